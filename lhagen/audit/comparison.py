"""Compares two sets where both are defined, on the knots of each."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from lhagen.arrays import RealArray
from lhagen.audit import tables
from lhagen.audit.evolution import LARGE_X, profile
from lhagen.audit.report import Presentation, Report, statuses
from lhagen.audit.validation import TOLERANCE
from lhagen.checks import sums
from lhagen.checks.findings import ERROR, NOTE, WARNING, Finding, grouped, of_member
from lhagen.checks.views import Curve, FigureData, Patch, worst
from lhagen.errors import LhagenError, ranges
from lhagen.evolution.residuals import JUDGED_X
from lhagen.grids import deviation, interpolation
from lhagen.grids.subgrid import Subgrid
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.pdfs import sets
from lhagen.pdfs.distributions import Distributions, StoredDistributions
from lhagen.qcd.flavours import PIDS, name_of
from lhagen.qcd.scheme import same_scale
from lhagen.workers import Progress, silent, workers

GROUPS = {"values": ("values", "values-between-knots", "values-large-x"), "coupling": ("coupling",)}
COUPLING_SHARE = 0.1  # of the tolerance: the distributions feel a change in the coupling several times over


def compare(a: Source, b: Source, options: Options, progress: Progress = silent) -> Report:
    tolerance = options.tolerance or TOLERANCE
    numbers = [_available(source, options) for source in (a, b)]
    if a.chosen is not None or b.chosen is not None or not (a.files and b.files):
        pairs = [(numbers[0][0], numbers[1][0])]
    else:
        pairs = [(member, member) for member in numbers[0] if member in numbers[1]]
    if not pairs:
        raise LhagenError(f"{a.name} and {b.name} have no member in common.")

    def opened(pair: tuple[int, int]) -> _Pair:
        first, second = (sets.opened(s, Options(members=(n,)))[0] for s, n in zip((a, b), pair, strict=True))
        return _Pair(first, second, (a.name, b.name) if a.name != b.name else (f"{a.name} (A)", f"{b.name} (B)"))

    with workers(options.jobs, progress) as pool:
        results = pool.map("Comparing", lambda pair: of_member(pair[0], opened(pair).findings(tolerance)), pairs)
    found = [finding for result in results for finding in result]
    if options.members is None and a.chosen is b.chosen is None and len(pairs) < max(a.size, b.size):
        message = (
            f"Only members {ranges(member for member, _ in pairs)} were compared: {a.name} has {len(numbers[0])} of "
            f"{a.size}, and {b.name} has {len(numbers[1])} of {b.size}."
        )
        found.append(Finding("members", WARNING, message))
    findings = grouped(found, several=len(pairs) > 1, first="values")
    member = next(finding.member for finding in findings if finding.check == "values")
    shown = opened(next(pair for pair in pairs if pair[0] == member))
    details = {"sources": [a.name, b.name], "members": [pair[0] for pair in pairs], "tolerance": tolerance}
    details["values"] = {"member": member, **profile(shown.patches(shown.hosts[0])[0])}
    skipped = {"coupling"} if any(one.check == "coupling" and one.value is None for one in findings) else set()
    views, descriptions = partial(shown.views, member or 0), [f"{one.name}: {one.description}" for one in (a, b)]
    presentation = Presentation(tolerance, views, descriptions)
    return Report(f"{a.name} against {b.name}", findings, statuses(GROUPS, findings, skipped), details, presentation)


def _available(source: Source, options: Options) -> list[int]:
    """The members asked for, or without --members those that are there."""
    if source.files is None or source.chosen is not None:
        return source.members(Options())
    if options.members or source.card.members:
        return source.members(options.over(source.card))
    return [member for member in range(source.size) if member in source.files.member_files] or source.members(options)


@dataclass
class _Pair:
    a: Distributions
    b: Distributions
    names: tuple[str, str]

    def __post_init__(self) -> None:
        both = self.a, self.b
        self.x_min = max(member.extent.x_min for member in both)
        self.x_max = min([LARGE_X, *(one.x[-1] for member in both for one in _subgrids(member))])
        self.q_min, self.q_max = max(m.extent.q_min for m in both), min(m.extent.q_max for m in both)
        self.pids = tuple(pid for pid in self.a.pids if pid in self.b.pids)
        # Whose knots to compare on: the coarser table's first, since there the finer one interpolates well.
        self.hosts = sorted(filter(_subgrids, both), key=lambda m: sum(one.xf[..., 0].size for one in _subgrids(m)))
        self.hosts = self.hosts or [self.a]

    def patches(self, host: Distributions) -> tuple[list[Patch], list[RealArray]]:
        """Both members on the host's knots, and the deviation that the other's interpolation could explain there."""
        layout = None if _subgrids(host) else tables.default_layout(host)
        knots = [(layout.x, q) for q in layout.q.values()] if layout else [(one.x, one.q) for one in _subgrids(host)]
        patches, allowances = [], []
        for all_x, all_q in knots:
            x = all_x[(all_x >= self.x_min * (1 - 1e-9)) & (all_x <= self.x_max)]
            inside = (all_q >= self.q_min * (1 - 1e-6)) & (all_q <= self.q_max * (1 + 1e-6))
            q, upper = all_q[inside], (all_q == all_q[0])[inside]
            if len(x) and len(q):
                (a, rough_a), (b, rough_b) = (_on_mesh(m, x, q, upper, self.pids) for m in (self.a, self.b))
                patches.append(Patch(x, q, a, b, self.pids))
                allowances.append((rough_a + rough_b) / deviation.scale(b))
        return patches, allowances

    def findings(self, tolerance: float) -> Iterator[Finding]:
        patches, _ = self.patches(self.hosts[0])
        sizes = [np.abs(patch.deviation) for patch in patches]
        found = worst(patches, sizes, 0, JUDGED_X)
        if found is None:
            raise LhagenError(f"{' and '.join(self.names)} have no knot in a common range of Q, at x <= {JUDGED_X}.")
        message = f"The largest deviation for x <= {JUDGED_X} is {found.value:.2e}: {found.place}."
        yield Finding("values", ERROR if found.value > tolerance else NOTE, message, **found.as_fields())
        if (large := worst(patches, sizes, JUDGED_X, LARGE_X)) and large.value > tolerance:
            message = f"For {JUDGED_X} < x <= {LARGE_X} the deviation reaches {large.value:.2e}: {large.place}."
            yield Finding("values-large-x", WARNING, message, **large.as_fields())
        if found.value <= tolerance and len(self.hosts) > 1:
            yield from self._between_knots(tolerance)
        yield from self._coupling(np.concatenate([patch.q for patch in patches]), tolerance)
        yield from self._coverage()

    def _between_knots(self, tolerance: float) -> Iterator[Finding]:
        patches, allowances = self.patches(self.hosts[1])
        sizes = [np.abs(patch.deviation) for patch in patches]
        unexplained = [size * (size > tolerance + extra) for size, extra in zip(sizes, allowances, strict=True)]
        coarser = self.names[self.hosts[0] is self.b]
        for candidates, severity, verb in ((unexplained, ERROR, "cannot"), (sizes, WARNING, "could")):
            if (found := worst(patches, candidates, 0, JUDGED_X)) and found.value > tolerance:
                message = (
                    f"Between the knots of {coarser} the deviation reaches {found.value:.2e}, which its interpolation "
                    f"{verb} explain: {found.place}."
                )
                yield Finding("values-between-knots", severity, message, **found.as_fields())
                return

    def _coupling(self, q: RealArray, tolerance: float) -> Iterator[Finding]:
        try:
            off = np.abs(np.asarray(self.a.alphasQ(q)) / self.b.alphasQ(q) - 1)
        except LhagenError as error:
            yield Finding("coupling", WARNING, f"Not checked: {error}")
            return
        value, where = float(off.max()), float(q[off.argmax()])
        severity = ERROR if value > tolerance else WARNING if value > COUPLING_SHARE * tolerance else NOTE
        message = f"The couplings differ by up to {value:.2e}, relatively, at Q = {where:.5g} GeV."
        yield Finding("coupling", severity, message, q=where, value=value, _size=value)

    def _coverage(self) -> Iterator[Finding]:
        if apart := set(self.a.pids) ^ set(self.b.pids):
            message = f"Only one of the sets has {', '.join(map(name_of, sorted(apart)))}, which is not compared."
            yield Finding("flavours", WARNING, message)
        ends = [(one.x_min, one.q_min, one.q_max) for one in (self.a.extent, self.b.extent)]
        if not np.allclose(ends[0], ends[1], rtol=1e-4, atol=0):
            message = (
                f"The ranges differ. Compared: x from {self.x_min:g}, Q from {self.q_min:g} to {self.q_max:g} GeV."
            )
            yield Finding("ranges", NOTE, message)

    def views(self, member: int) -> FigureData:
        views = FigureData(member, self.names, self.patches(self.hosts[0])[0])
        q = np.unique(np.concatenate([patch.q for patch in views.patches]))
        for one, name in zip((self.a, self.b), self.names, strict=True):
            x = one.extent.x if one.extent.x is not None else tables.default_layout(one).x
            x = x[x >= one.extent.x_min]
            values, _ = _on_mesh(one, x, q, q == q[0], one.pids)
            for rule, curves in sums.curves(x, q, values, one.pids, name).items():
                views.sum_rules.setdefault(rule, []).extend(curves)
            with suppress(LhagenError):
                views.couplings.append(Curve(name, q, np.asarray(one.alphasQ(q))))
        return views


def _subgrids(member: Distributions) -> list[Subgrid]:
    return member.grid.subgrids if isinstance(member, StoredDistributions) else []


def _on_mesh(
    member: Distributions, x: RealArray, q: RealArray, upper: RealArray, pids: tuple[int, ...]
) -> tuple[RealArray, RealArray]:
    """Values [x, q, pid], at a threshold on the `upper` side or the lower; and a bound on their interpolation error.

    The bound is the difference from straight lines. Just above a threshold inside one block there is none.
    """
    scheme, subgrids = member.scheme, _subgrids(member)
    if not subgrids:
        scales = [
            (scheme.above if up else scheme.below)(scheme.snap(float(one))) for one, up in zip(q, upper, strict=True)
        ]
        values = member.on_mesh(x, scales)[..., [PIDS.index(pid) for pid in pids]]
        return values, np.zeros_like(values)
    values, bound = np.zeros((2, len(x), len(q), len(pids)))
    nudged = q * np.where(upper, 1 + 2e-6, 1 - 2e-6)
    which = np.maximum(np.searchsorted([one.q[0] for one in subgrids], nudged) - 1, 0)
    for index in np.unique(which):
        one, mine = subgrids[index], which == index
        at = np.clip(q[mine], one.q[0], one.q[-1])
        cubic, straight = interpolation.on_mesh(one, x, at), interpolation.on_mesh(one, x, at, linear=True)
        values[:, mine], bound[:, mine] = one.select(cubic, pids), one.select(np.abs(cubic - straight), pids)
        for mass in scheme.thresholds:
            if one.q[0] <= mass < one.q[-1] and not same_scale(mass, one.q[0]):
                bound[:, (nudged > mass) & (q < one.q[one.q > mass * (1 + 2e-6)][:2].max(initial=0))] = 1e100
    return values, bound
