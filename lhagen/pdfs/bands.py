"""Central values and uncertainties of sets along x, Q or a mass, each by the set's own error type."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.initial import Extent
from lhagen.findings import warn
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source, StoredSet
from lhagen.pdfs import luminosity, sets
from lhagen.pdfs.budget import ErrorBudget, ErrorParts
from lhagen.pdfs.combinations import Combination
from lhagen.pdfs.distributions import Distributions
from lhagen.pdfs.kinematics import checked_q, checked_x
from lhagen.pdfs.sets import OpenSet
from lhagen.pdfs.structure import StructureFunction
from lhagen.workers import Progress, silent, workers

POINTS = 300
MASSES = 60
X_RANGE = (1e-5, 0.95)
SCALE = 100.0
LIGHTEST_MASS = 10.0

Ends = tuple[float, float]
Quantity = Combination | StructureFunction


@dataclass(frozen=True)
class PartonSweep:
    """`points` along x at some `fixed` Q, or the other way round."""

    against_x: bool
    points: RealArray
    fixed: Sequence[float]
    quantities: Sequence[Quantity]

    @classmethod
    def along_x(
        cls, quantities: Sequence[Quantity], q: Sequence[float] | None, ends: Ends | None, covered: Extent
    ) -> "PartonSweep":
        q = q or [min(SCALE, covered.q_max)]
        x = _spaced(ends or (max(covered.x_min, X_RANGE[0]), X_RANGE[1]), POINTS)
        _warn_if_beyond(covered, x, q)
        return cls(True, x, q, quantities)

    @classmethod
    def along_q(
        cls, quantities: Sequence[Quantity], x: Sequence[float], ends: Ends | None, covered: Extent
    ) -> "PartonSweep":
        q = _spaced(ends or (covered.q_min, covered.q_max), POINTS)
        _warn_if_beyond(covered, x, q)
        return cls(False, q, x, quantities)

    def values(self, member: Distributions) -> RealArray:
        """[fixed, point, quantity]"""
        along, fixed = self.points, np.array(self.fixed)[:, None]
        x, q = (along, fixed) if self.against_x else (fixed, along)
        return np.stack([quantity.of(member, x, q) for quantity in self.quantities], axis=-1)


@dataclass(frozen=True)
class LuminositySweep:
    """The luminosities of some channels at `points` along the mass, for some `fixed` √s."""

    points: RealArray
    fixed: Sequence[float]
    quantities: Sequence[str]
    y_max: float | None

    @classmethod
    def of(
        cls, channels: Sequence[str], sqrt_s: Sequence[float], y_max: float | None, ends: Ends | None, covered: Extent
    ) -> "LuminositySweep":
        lightest = max(LIGHTEST_MASS, covered.q_min, max(sqrt_s) * covered.x_min**0.5 * (1 + 1e-12))
        heaviest = min(min(sqrt_s) / 2, covered.q_max)
        if not ends and lightest >= heaviest:
            raise LhagenError(
                f"At sqrt(s) = {min(sqrt_s):g} GeV there are no masses from {lightest:.4g} GeV on to draw. "
                "Give --sqrt-s in GeV or as 13.6TeV, or choose the masses with --range."
            )
        masses = _spaced(ends or (lightest, heaviest), MASSES)
        luminosity.checked(masses[-1], min(sqrt_s))
        _warn_if_beyond(covered, luminosity.smallest_x(masses, max(sqrt_s), y_max), masses)
        return cls(masses, sqrt_s, channels, y_max)

    def values(self, member: Distributions) -> RealArray:
        """[fixed, point, quantity]"""
        return np.array(
            [luminosity.curves(member, self.quantities, self.points, sqrt_s, self.y_max) for sqrt_s in self.fixed]
        )


Sweep = PartonSweep | LuminositySweep


@dataclass(frozen=True)
class Band:
    """Values [fixed, point, quantity] of one set, and their `errors` if it has a `budget`."""

    name: str
    centre: RealArray
    budget: ErrorBudget | None = None
    errors: ErrorParts | None = None


def open_for_bands(source: Source, confidence: float | None, flags: Options) -> tuple[OpenSet, ErrorBudget | None]:
    """All members if they give an uncertainty and a `confidence` level asks for it, and else just the one to draw.

    Under --vary they are evolved, even if they are stored.
    """
    numbers, options = source.requested(source.card), flags.over(source.card)
    missing = source.files.missing(numbers) if isinstance(source, StoredSet) and numbers[1:] else None
    if confidence and missing:
        warn("assumption/no-band", missing=missing, is_of_fit=bool(options.vary))
    if confidence and options.vary:
        first_alone = replace(options, members=tuple(numbers[:1]), error_type=None)
        members = sets.evolved(source, first_alone if missing else options)[0]
    elif confidence and numbers[1:] and not missing:
        members = sets.opened(source)
    else:
        return sets.opened(source, Options(members=tuple(numbers[:1]))), None
    try:
        return members, ErrorBudget.of(members, confidence)
    except LhagenError as cause:
        warn("assumption/no-band", reason=str(cause))
        return members, None


def common_extent(members: Sequence[Distributions]) -> Extent:
    extents = [member.extent for member in members]
    x_min, q_min = max(extent.x_min for extent in extents), max(extent.q_min for extent in extents)
    return Extent(x_min, q_min, min(extent.q_max for extent in extents))


def band(members: OpenSet, budget: ErrorBudget | None, sweep: Sweep, progress: Progress = silent) -> Band:
    name = members.name + ("" if members.source.chosen is None else f"/{members.source.chosen}")
    if budget is None:
        return Band(name, sweep.values(members[0]))
    with workers(None, progress) as pool:
        values = np.array(pool.map("Reading", lambda at: sweep.values(members[at]), range(len(members))))
    errors = budget.split(values)
    return Band(name, errors.total.central, budget, errors)


def _spaced(ends: Ends, count: int) -> RealArray:
    low, high = ends
    if not low < high:
        raise LhagenError(f"The range to plot, from {low:g} to {high:g}, is empty.")
    return np.geomspace(low, high, count)


def _warn_if_beyond(covered: Extent, x: RealArray | Sequence[float], q: RealArray | Sequence[float]) -> None:
    if checked_x(x).min() < covered.x_min or checked_q(q).min() < covered.q_min or max(q) > covered.q_max:
        warn("assumption/beyond-sets", extent=covered)
