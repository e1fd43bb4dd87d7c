"""Pulls: how far the centre of one set lies from that of another, in units of the other's one-sigma error."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.criteria import LARGE_X, Criteria
from lhagen.errors import LhagenError
from lhagen.findings import ERROR, NOTE, WARNING, Finding
from lhagen.grids import deviation
from lhagen.grids.errortype import ONE_SIGMA
from lhagen.grids.region import Region
from lhagen.grids.residuals import Residuals
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.pdfs import sets
from lhagen.pdfs.budget import ErrorBudget
from lhagen.pdfs.distributions import Distributions
from lhagen.pdfs.meaning import error_type_of, partial_use
from lhagen.pdfs.sets import OpenSet
from lhagen.validation.figures import FigureData
from lhagen.validation.overlap import Overlap, default_layout
from lhagen.workers import Workers

_ALWAYS_COMPARED = (21, 1, 2, 3)  # the other partons are absent from some schemes, and then no fit has an opinion
_MARGIN = 10.0  # the map reaches this factor beyond the main region


def error_set(source: Source, options: Options) -> OpenSet:
    """The members that give the errors. Raises, with the cause, if they give none."""
    picked = Options(members=options.members)
    try:
        source.members(picked.over(source.card))
        members = sets.opened(source, picked)
        error_type_of(members)
    except LhagenError as cause:
        raise LhagenError(f"--sigma needs the errors of B, the second set. {cause}") from None
    return members


class Pulls:
    """Of the central members in an `overlap`, with the errors of the second one's `members`, as LHAPDF gives them.

    Along each axis they are taken at the knots of the finer set, and on the edges of what is judged.
    """

    def __init__(self, overlap: Overlap, members: OpenSet, criteria: Criteria, pool: Workers) -> None:
        both, main = (overlap.a, overlap.b), criteria.main
        region = main.overlap(overlap.region)
        assert region is not None  # the comparison of the values has found knots in it
        self._region, self._budget = region, ErrorBudget.of(members, ONE_SIGMA)
        self._used = partial_use(members)
        x, q = _mesh(both, region, overlap.region)
        pids = overlap.pids

        def values(member: Distributions) -> RealArray:
            return np.asarray(member.xfxQ(pids, x[:, None, None], q[:, None]))

        of_a = values(overlap.a)
        of_b = np.array(pool.map("Reading", lambda at: values(members[at]), range(len(members))))
        errors = np.stack([self._budget.errors.uncertainty(of_b[..., at]).errsymm for at in range(len(pids))], axis=-1)
        counted = np.logical_and(*(criteria.counted(q, pids, member.scheme) for member in both))
        inside = region.mask(x, q)[..., None] & counted
        held = [((own != 0) & inside).any(axis=(0, 1)) for own in (of_a, of_b[0])]
        is_compared = (held[0] & held[1]) | np.isin(np.abs(pids), _ALWAYS_COMPARED)
        self._apart = np.array(pids)[(held[0] ^ held[1]) & ~is_compared].tolist()
        self._has_error = errors > criteria.no_error * np.abs(of_b[0])
        plain = Residuals(x, q, pids, of_a, of_b[0], deviation.scale(of_b[0])).counting(counted & is_compared)
        self._without_error = plain.counting(~self._has_error)
        self._is_unequal = self._without_error.sizes > criteria.equal_without_error
        self._pulls = replace(plain, scale=errors).counting(counted & is_compared & self._has_error)
        self._judged = inside & is_compared & ((of_a != 0) | (of_b[0] != 0))
        worst = self._pulls.worst(region)
        if worst is None or not (self._judged & self._has_error).any():
            raise LhagenError(f"--sigma needs the errors of B, and the members of {members.name} are all the same.")
        self._worst = worst

    @property
    def _value(self) -> float:
        return float(np.copysign(self._worst.deviation, self._worst.value - self._worst.expected))

    def as_dict(self) -> dict[str, object]:
        return {"value": self._value, "flavour": self._worst.flavour, "x": self._worst.x, "q": self._worst.q}

    def findings(self, sigma: float, names: tuple[str, str]) -> Iterator[Finding]:
        worst, errors, sides = self._worst, self._budget.errors, {"a": names[0], "b": names[1]}
        unexplained = self._without_error.worst(self._region)
        is_unexplained = bool(unexplained and unexplained.deviation > Criteria.equal_without_error)
        if is_unexplained:
            yield Finding.of("pull/no-error", ERROR, point=unexplained, subject="no error", **sides)
        facts = {"point": worst, "value": self._value, "sigma": sigma, "region": self._region, "errors": errors}
        facts |= {"side": "above" if self._value > 0 else "below", "is_partial": is_unexplained}
        facts |= {"error": abs(worst.value - worst.expected) / worst.deviation if worst.deviation else None}
        facts |= {"level": errors.stated_confidence if abs(errors.rescaling(ONE_SIGMA) - 1) > 0.01 else None}
        if worst.deviation > sigma:
            yield Finding.of("pull/over", ERROR, **facts, **sides)
        else:
            yield Finding.of("pull/within" if worst.deviation else "pull/equal", NOTE, **facts, **sides)
        if self._used:
            yield Finding.of("members/of-errors", WARNING, **self._used, **sides)
        if not self._budget.has_fit:
            yield Finding.of("members/no-fit", WARNING, subject="no fit", **sides)
        if self._apart:
            yield Finding.of("flavours/apart", WARNING, pids=sorted(self._apart))

    def summary(self, sigma: float) -> Finding:
        """How widely the sets agree, since one point says little of that."""
        over = self._judged & np.where(self._has_error, self._pulls.sizes > sigma, self._is_unequal)
        if not over.any():
            return Finding.of("summary/all-pulls", sigma=sigma)
        agrees = self._judged.any(axis=(0, 1)) & ~over.any(axis=(0, 1))
        agreeing = sorted(np.array(self._pulls.pids)[agrees].tolist(), key=lambda pid: (pid != 21, abs(pid), pid < 0))
        share = np.floor(1000 * (1 - over.sum() / self._judged.sum())) / 1000
        return Finding.of("summary/pulls", sigma=sigma, share=float(share), pids=agreeing)

    def drawn(self, data: FigureData, sigma: float) -> FigureData:
        """The figures of a comparison, with pulls in place of its deviations."""
        fault = self._worst if self._worst.deviation else None
        return replace(data, whole=self._pulls, region=self._region, trusted=None, fault=fault, sigma=sigma)


def _mesh(both: Sequence[Distributions], main: Region, shared: Region) -> tuple[RealArray, RealArray]:
    layouts = [default_layout(member) for member in both if member.extent.q is None]
    xs = [member.extent.x for member in both if member.extent.x is not None] + [layout.x for layout in layouts]
    qs = [member.extent.q for member in both if member.extent.q is not None]
    qs += [np.concatenate(list(layout.q.values())) for layout in layouts]
    begins = [Criteria.heavy_quark_from * q for member in both for q in member.scheme.thresholds]
    wider = Region(main.x_min / _MARGIN, max(LARGE_X, main.x_max), main.q_min / _MARGIN, main.q_max * _MARGIN)
    shown = wider.overlap(shared) or main
    x = max(xs, key=lambda knots: main.has_x(knots).sum())
    q = np.append(max(qs, key=lambda knots: main.has_q(knots).sum()), begins)
    x, q = x[(x > shown.x_min) & (x < shown.x_max)], q[(q > shown.q_min) & (q < shown.q_max)]
    return (
        np.union1d(x, [shown.x_min, main.x_min, main.x_max, shown.x_max]),
        np.union1d(q, [shown.q_min, main.q_min, main.q_max, shown.q_max]),
    )
