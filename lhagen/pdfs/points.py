"""Values at chosen points: what `lhagen eval` shows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, warn
from lhagen.evolution.resolution import worst_source_error
from lhagen.grids.errortype import ErrorType, Uncertainty
from lhagen.inputs.options import RUN, Options, flag
from lhagen.inputs.source import Source
from lhagen.pdfs import sets
from lhagen.pdfs.distributions import Distributions, EvolvedDistributions, checked_q, checked_x
from lhagen.pdfs.meaning import error_type_of, kind_of
from lhagen.pdfs.sets import OpenSet
from lhagen.qcd.kinds import UNPOLARISED, Kind
from lhagen.starts import stated_coupling
from lhagen.workers import Progress, silent

Value = TypeVar("Value")


@dataclass(frozen=True)
class Quantities(Generic[Value]):
    """Values, or their uncertainties, with the axes [q, x]; the coupling has only the first."""

    alphas: Value | None
    xf: dict[int, Value]
    singlet: Value
    f2: Value | None

    def as_dict(self, listed: Callable[[Value], object]) -> dict[str, object]:
        return {
            "alphas": None if self.alphas is None else listed(self.alphas),
            "xf": {str(pid): listed(table) for pid, table in self.xf.items()},
            "singlet": listed(self.singlet),
        } | ({} if self.f2 is None else {"f2": listed(self.f2)})


@dataclass(frozen=True)
class PointErrors:
    errors: ErrorType
    confidence: float
    values: Quantities[Uncertainty]


@dataclass(frozen=True)
class Evaluation:
    """The values of some members, by number, and the uncertainty that they give if that was asked for."""

    x: list[float]
    q: list[float]
    kind: Kind
    members: dict[int, Quantities[RealArray]]
    spread: PointErrors | None = None
    approximation: str | None = None  # what stands for N3LO in the first member

    def as_dict(self, every_member: bool = True) -> dict[str, object]:
        numbers = list(self.members) if every_member else list(self.members)[:1]
        members = [self._member_as_dict(number) for number in numbers]
        result = members[0] | ({"members": members} if members[1:] else {})
        if self.approximation:
            result["approximation"] = self.approximation
        if spread := self.spread:
            values = spread.values.as_dict(lambda errors: {key: part.tolist() for key, part in vars(errors).items()})
            result["uncertainty"] = {"error_type": str(spread.errors), "cl": spread.confidence} | values
        return result

    def _member_as_dict(self, number: int) -> dict[str, object]:
        values = self.members[number].as_dict(lambda table: table.tolist())
        values["alphas"] = values["alphas"] or [None] * len(self.q)
        return {"member": number, "x": self.x, "q": self.q} | values


def evaluate(
    source: Source,
    flags: Options,
    x: Sequence[float],
    q: Sequence[float],
    stored: bool,
    confidence: float | None = None,
    progress: Progress = silent,
) -> Evaluation:
    """Member 0, unless the options or the source name others; with a `confidence` level all, and their uncertainty."""
    xs, qs = checked_x(x), checked_q(q)
    options = flags.over(source.card)
    if options.members is None and source.chosen is None and confidence is None:
        options = replace(options, members=(0,))
    if stored:
        members = _stored(source, flags, options, xs, qs)
    else:
        members, run = sets.evolved(source, options, progress)
        run.tell_if_flavours_end(max(q))
    errors = None if confidence is None else error_type_of(members)
    if errors and len(members) < source.size:
        warn(f"Only {len(members)} of {source.size} members are used, so the uncertainty is theirs alone.")
    kind = kind_of(members[0])
    values: dict[int, Quantities[RealArray]] = {}
    for number, member in zip(members.numbers, members, strict=True):
        progress("Reading" if stored else "Evolving", len(values) / len(members))
        values[number] = _quantities(member, kind, xs, qs)
    approximation = source.info.text("Lhagen_N3LOApproximation")
    if isinstance(first := members[0], EvolvedDistributions):
        approximation = first.start.theory.approximation
        start = first.start.reaching(min(x))
        error, where = worst_source_error(start, np.unique(xs), [first.scale(value) for value in q], 1.0)
        if error > 1e-3:
            warn(f"The source's knots and digits leave these values uncertain by up to {error:.0e}, at x = {where:g}.")
    spread = _spread(list(values.values()), errors, confidence) if errors and confidence else None
    return Evaluation(list(x), list(q), kind, values, spread, approximation)


def _stored(source: Source, flags: Options, options: Options, x: RealArray, q: RealArray) -> OpenSet:
    if unused := [flag(key) for key in flags.given() if key != "members" and key not in flags.given(RUN)]:
        raise LhagenError(f"--stored evolves nothing, so {', '.join(unused)} would have no effect. Leave one out.")
    source.members(options)  # names every missing file at once
    members = sets.stored(source, options)
    extent = members[0].extent
    if x.min() < extent.x_min or q.min() < extent.q_min or q.max() > extent.q_max:
        warn(
            f"{source.name} covers x from {extent.x_min:g}, and Q from {extent.q_min:g} to {extent.q_max:g} GeV. "
            "Values outside that are LHAPDF's extrapolation."
        )
    return members


def _quantities(member: Distributions, kind: Kind, x: RealArray, q: RealArray) -> Quantities[RealArray]:
    has_coupling = isinstance(member, EvolvedDistributions) or stated_coupling.kind(member.statement.metadata)
    return Quantities(
        np.asarray(member.alphasQ(q)) if has_coupling else None,
        {pid: np.asarray(member.xfxQ(pid, x, q[:, None])) for pid in member.pids},
        np.asarray(member.singlet(x, q[:, None])),
        np.asarray(member.f2(x, q[:, None])) if member.order == 0 and kind == UNPOLARISED else None,
    )


def _spread(members: Sequence[Quantities[RealArray]], errors: ErrorType, confidence: float) -> PointErrors:
    def of(tables: Sequence[RealArray]) -> Uncertainty:
        return errors.uncertainty(np.array(tables), confidence)

    def if_all_have(tables: Sequence[RealArray | None]) -> Uncertainty | None:
        present = [table for table in tables if table is not None]
        return of(present) if len(present) == len(tables) else None

    absent = np.zeros_like(members[0].singlet)
    pids = dict.fromkeys(pid for member in members for pid in member.xf)
    values = Quantities(
        if_all_have([member.alphas for member in members]),
        {pid: of([member.xf.get(pid, absent) for member in members]) for pid in pids},
        of([member.singlet for member in members]),
        if_all_have([member.f2 for member in members]),
    )
    return PointErrors(errors, confidence, values)
