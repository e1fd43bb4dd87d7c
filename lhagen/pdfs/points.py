"""Values at chosen points, and luminosities at chosen masses: what `lhagen eval` shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.resolution import worst_source_error
from lhagen.findings import warn
from lhagen.grids.errortype import Uncertainty
from lhagen.inputs.options import RUN, Options, flag
from lhagen.inputs.source import Source
from lhagen.pdfs import luminosity, sets, structure
from lhagen.pdfs.budget import ErrorBudget, ErrorParts
from lhagen.pdfs.distributions import Distributions, EvolvedDistributions
from lhagen.pdfs.kinematics import checked_q, checked_x
from lhagen.pdfs.meaning import kind_of, partial_use
from lhagen.pdfs.sets import OpenSet
from lhagen.qcd.kinds import UNPOLARISED, Kind
from lhagen.theory import stated_coupling
from lhagen.workers import Progress, silent

# A quantity is known by its place in the JSON, such as ("xf", "21"). Its values have the axes [q, x], except that the
# coupling has only [q], and a luminosity [mass]. The key of a structure function ends in its boson, after its place.
Key = tuple[str, ...]
Quantities = dict[Key, RealArray]
LUMINOSITY, STRUCTURE_FUNCTIONS = "luminosity", "structure_functions"


@dataclass(frozen=True)
class PartonPoints:
    """Every x at every Q. Beside the partons, the `functions` of a `boson` may be asked for, by their names."""

    x: list[float]
    q: list[float]
    functions: Sequence[str] = ()
    boson: str = "photon"

    def span(self) -> tuple[RealArray, RealArray]:
        """The x and the Q at which the partons are needed. Raises if they cannot be."""
        return checked_x(self.x), checked_q(self.q)

    def values(self, member: Distributions, kind: Kind) -> Quantities:
        x, q = self.span()
        values: dict[Key, Any] = {}
        if isinstance(member, EvolvedDistributions) or stated_coupling.coupling_type(member.metadata):
            values[("alphas",)] = member.alphasQ(q)
        partons = member.partons(x, q[:, None])
        values |= {("xf", str(pid)): partons[..., place] for place, pid in enumerate(member.pids)}
        values[("singlet",)] = member.singlet(x, q[:, None])
        if member.order == 0 and kind == UNPOLARISED:
            values[("f2",)] = member.f2_at_lo(x, q[:, None])
        if self.functions:
            found = structure.structure_functions(member, self.functions, x, q[:, None], self.boson)
            values |= {(STRUCTURE_FUNCTIONS, name, self.boson): table for name, table in found.items()}
        return values

    def as_dict(self) -> dict[str, object]:
        asked: dict[str, object] = {"x": self.x, "q": self.q, "alphas": [None] * len(self.q)}
        return asked | ({"boson": self.boson} if self.functions else {})


@dataclass(frozen=True)
class LuminosityPoints:
    """Every channel at every mass."""

    channels: list[str]
    mass: list[float]
    sqrt_s: float
    y_max: float | None

    def span(self) -> tuple[RealArray, RealArray]:
        masses, _ = luminosity.checked(self.mass, self.sqrt_s)
        return luminosity.smallest_x(masses, self.sqrt_s, self.y_max), masses

    def values(self, member: Distributions, kind: Kind) -> Quantities:
        luminosity.require_hadrons(kind)
        values = luminosity.luminosities(member, self.channels, self.mass, self.sqrt_s, self.y_max)
        return {(LUMINOSITY, channel): values[:, place] for place, channel in enumerate(self.channels)}

    def as_dict(self) -> dict[str, object]:
        return {"mass": self.mass, "sqrt_s": self.sqrt_s, "y_max": self.y_max}


Points = PartonPoints | LuminosityPoints


@dataclass(frozen=True)
class Evaluation:
    """The values of some members, by number; and, if a `budget` was asked for, the `errors` that they give."""

    name: str
    points: Sequence[Points]
    kind: Kind
    members: dict[int, Quantities]
    budget: ErrorBudget | None
    errors: dict[Key, ErrorParts]
    approximation: str | None  # what stands for N3LO in the first member

    def as_dict(self, every_member: bool = True) -> dict[str, object]:
        numbers = list(self.members) if every_member else list(self.members)[:1]
        members = [self._member_as_dict(number) for number in numbers]
        result = members[0] | ({"members": members} if members[1:] else {})
        if self.approximation:
            result["approximation"] = self.approximation
        if self.budget:
            result["uncertainty"] = self._errors_as_dict(self.budget)
        return result

    def _member_as_dict(self, number: int) -> dict[str, object]:
        result: dict[str, object] = {"member": number}
        for points in self.points:
            result |= points.as_dict()
        return result | _nested({key: values.tolist() for key, values in self.members[number].items()})

    def _errors_as_dict(self, budget: ErrorBudget) -> dict[str, object]:
        result: dict[str, object] = {"error_type": str(budget.errors), "cl": budget.confidence}
        if any(isinstance(points, PartonPoints) for points in self.points):
            result["alphas"] = None
        result |= _listed({key: parts.as_lhapdf for key, parts in self.errors.items()})
        result["fit"] = _listed({key: parts.fit for key, parts in self.errors.items() if parts.fit}) or None
        numbers = list(self.members)
        result["variations"] = {
            variation.name: {"members": [numbers[at] for at in variation.members], "same_input": variation.keeps_input}
            | _listed({key: parts.variations[variation.name] for key, parts in self.errors.items()})
            for variation in budget.variations
        }
        return result


def evaluate(
    source: Source,
    flags: Options,
    points: Sequence[Points],
    stored: bool,
    confidence: float | None = None,
    progress: Progress = silent,
) -> Evaluation:
    """Member 0, unless the options or the source name others; with a `confidence` level all, and their uncertainty."""
    x, q = map(np.concatenate, zip(*(each.span() for each in points), strict=True))
    options = flags.over(source.card)
    if options.members is None and source.chosen is None and confidence is None:
        options = replace(options, members=(0,))
    if stored:
        members = _stored(source, flags, options, x, q)
    else:
        members, run = sets.evolved(source, options, progress)
        run.warn_if_flavours_end(q.max())
    budget = None if confidence is None else ErrorBudget.of(members, confidence)
    if budget and (used := partial_use(members)):
        warn("assumption/partial-uncertainty", **used)
    kind = kind_of(members[0])
    values: dict[int, Quantities] = {}
    for number, member in zip(members.numbers, members, strict=True):
        progress("Reading" if stored else "Evolving", len(values) / len(members))
        values[number] = {key: table for each in points for key, table in each.values(member, kind).items()}
    approximation = source.info.text("Lhagen_N3LOApproximation")
    if isinstance(first := members[0], EvolvedDistributions):
        approximation = first.start.theory.approximation
        _warn_if_source_is_coarse(first, x, q)
    errors = _errors(list(values.values()), budget) if budget else {}
    return Evaluation(source.label, points, kind, values, budget, errors, approximation)


def _stored(source: Source, flags: Options, options: Options, x: RealArray, q: RealArray) -> OpenSet:
    if unused := [flag(key) for key in flags.given() if key != "members" and key not in flags.given(RUN)]:
        raise LhagenError(f"--stored evolves nothing, so {', '.join(unused)} would have no effect. Leave one out.")
    source.members(options)  # names every missing file at once
    members = sets.stored(source, options)
    extent = members[0].extent
    if x.min() < extent.x_min or q.min() < extent.q_min or q.max() > extent.q_max:
        warn("assumption/beyond-set", name=source.name, extent=extent)
    return members


def _warn_if_source_is_coarse(member: EvolvedDistributions, x: RealArray, q: RealArray) -> None:
    start = member.start.reaching(float(x.min()))
    error, where = worst_source_error(start, np.unique(x), [member.scale(value) for value in q.tolist()], 1.0)
    if error > 1e-3:
        warn("assumption/coarse-for-points", value=error, x=where)


def _errors(members: Sequence[Quantities], budget: ErrorBudget) -> dict[Key, ErrorParts]:
    """A parton that only some members have is zero in the others. Any other such quantity is left out."""
    errors = {}
    for key, example in {key: table for member in members for key, table in member.items()}.items():
        if key[0] == "xf" or all(key in member for member in members):
            errors[key] = budget.split(np.array([member.get(key, np.zeros_like(example)) for member in members]))
    return errors


def _listed(errors: Mapping[Key, Uncertainty]) -> dict[str, object]:
    names = ("central", "errplus", "errminus", "errsymm")
    return _nested({key: {name: getattr(error, name).tolist() for name in names} for key, error in errors.items()})


def _nested(values: Mapping[Key, object]) -> dict[str, object]:
    result: dict[str, Any] = {}
    for (first, *rest), value in values.items():
        if rest:
            result.setdefault(first, {})[rest[0]] = value
        else:
            result[first] = value
    return result
