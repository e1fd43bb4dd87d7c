"""Central values and uncertainties of sets along x or Q, each by the set's own error type."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, warn
from lhagen.grids.errortype import ErrorType
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.pdfs import sets
from lhagen.pdfs.distributions import Distributions, checked_q, checked_x
from lhagen.pdfs.sets import Members
from lhagen.workers import Progress, silent, workers

POINTS = 300
LARGEST_X = 0.95


@dataclass(frozen=True)
class Sweep:
    """`points` along x at some `fixed` Q, or the other way round."""

    against_x: bool
    points: RealArray
    fixed: Sequence[float]
    pids: Sequence[int]
    confidence: float


@dataclass(frozen=True)
class Band:
    name: str
    values: RealArray  # [centre, lower, upper], each [fixed, point, flavour]
    has_errors: bool


def open_for_bands(source: Source, with_errors: bool) -> tuple[Members, ErrorType | None]:
    """All members if they give an uncertainty, and else just the one to draw."""
    errors = ErrorType.of(source.info) if with_errors and source.chosen is None and source.size > 1 else None
    members = source.requested(source.card)
    if errors and source.files and (missing := source.files.missing(members)):
        warn(f"No band is drawn: {missing.partition(' Complete')[0]}")
        errors = None
    elif with_errors and source.chosen is None and source.size > 1:
        errors = errors.of_subset(members, source.size) if errors and errors.fits(source.size) else None
        if errors is None:
            warn(f"No band is drawn: the members of {source.name} do not fit an ErrorType that LHAPDF knows.")
    return sets.opened(source, Options(members=tuple(members if errors else members[:1]))), errors


def points_along(
    members: Sequence[Distributions], against_x: bool, fixed: Sequence[float], ends: tuple[float, float] | None
) -> RealArray:
    """Points over the range that all sets cover, or between the `ends`."""
    extents = [member.extent for member in members]
    x_min, q_min = max(one.x_min for one in extents), max(one.q_min for one in extents)
    q_max = min(one.q_max for one in extents)
    low, high = ends or ((max(x_min, 1e-5), LARGEST_X) if against_x else (q_min, q_max))
    if not low < high:
        raise LhagenError(f"The range to plot, from {low:g} to {high:g}, is empty.")
    x, q = ([low, high], fixed) if against_x else (fixed, [low, high])
    if checked_x(x).min() < x_min or checked_q(q).min() < q_min or max(q) > q_max:
        warn(
            f"The sets cover x from {x_min:g} and Q from {q_min:g} to {q_max:g} GeV; beyond that they are extrapolated."
        )
    return np.geomspace(low, high, POINTS)


def band(members: Members, errors: ErrorType | None, sweep: Sweep, progress: Progress = silent) -> Band:
    along, fixed = sweep.points[:, None], np.array(sweep.fixed)[:, None, None]
    x, q = (along, fixed) if sweep.against_x else (fixed, along)
    with workers(None, progress) as pool:
        values = np.array(pool.map("Reading", lambda at: members[at].xfxQ(sweep.pids, x, q), range(len(members))))
    centre, below, above = (
        errors.band(values, sweep.confidence) if errors else (values[0], 0 * values[0], 0 * values[0])
    )
    name = members.name + ("" if members.source.chosen is None else f"/{members.source.chosen}")
    return Band(name, np.array([centre, centre - below, centre + above]), errors is not None)
