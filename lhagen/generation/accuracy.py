"""--accuracy: places knots until LHAPDF's interpolation between them is as good as was asked."""

from collections.abc import Sequence
from functools import reduce
from math import ceil, floor, log10

import numpy as np

from lhagen import limits
from lhagen.arrays import RealArray
from lhagen.criteria import USUAL_X
from lhagen.errors import LhagenError
from lhagen.evolution.evolver import grouped
from lhagen.evolution.initial import InitialCondition
from lhagen.evolution.operator import BATCH
from lhagen.evolution.resolution import worst_source_error
from lhagen.findings import Finding, warn
from lhagen.generation.gridding_error import LARGEST_X, GriddingCheck, GriddingError
from lhagen.generation.layout import Layout
from lhagen.grids import knots
from lhagen.workers import Workers

SAMPLE = 3  # members that the first rounds refine on
ROUNDS = 16
# A cell may be this much wider than its neighbour, since uneven cells spoil LHAPDF's slopes. The cell at an edge is
# narrow for another reason, and its neighbours have room to spare.
GROWTH, EDGE_GROWTH = 0.1, 0.4
SHARE = 0.45  # of the accuracy, for the error along x and for that along Q


def digits_for(accuracy: float, asked: int) -> int:
    needed = min(ceil(2 - log10(accuracy)), 17)
    if needed > asked:
        warn("assumption/more-digits", asked=asked, accuracy=accuracy, needed=needed)
    return max(asked, needed)


def refined(
    starts: Sequence[InitialCondition], layout: Layout, accuracy: float, digits: int, pool: Workers
) -> tuple[Layout, GriddingError]:
    """Knots that serve all these starts, which share a flavour scheme, and the worst error among them."""
    sample = sorted({round(place) for place in np.linspace(0, len(starts) - 1, SAMPLE)})
    _refuse_if_source_is_worse([starts[place] for place in sample], layout, accuracy)
    share = SHARE
    for turn in range(ROUNDS):
        chosen = [starts[place] for place in sample]
        error = reduce(GriddingError.merged, _measured(chosen, layout, digits, pool, "Placing knots"))
        if error.worst <= accuracy and turn >= 2 and len(sample) < len(starts):
            errors = _measured(starts, layout, digits, pool, "Verifying")
            error = reduce(GriddingError.merged, errors)
            worst = sorted(range(len(starts)), key=lambda place: -errors[place].worst)[: 2 * SAMPLE]
            sample = sorted({*sample, *worst})
        if error.worst <= accuracy and turn >= 2:
            return layout, error
        share *= 0.9 if turn >= 3 else 1
        better = _redistributed(layout, error, share * accuracy, starts[0].slice.scale.q, coarsen=turn < 2)
        if len(better.x) > limits.X_KNOTS or better.q_count > limits.Q_KNOTS or better.size > limits.ACCURACY_KNOTS:
            # The error falls about as the cube of the spacing, so as the number of knots to the power 3/2.
            reachable = 2 * max(error.worst * (layout.size / limits.ACCURACY_KNOTS) ** 1.5, accuracy)
            cause = f"it takes more than lhagen's limit of {limits.ACCURACY_KNOTS:,} knots"
            raise _unreachable(accuracy, cause, min(reachable, error.worst) if error.worst > accuracy else reachable)
        layout = better
    raise _unreachable(accuracy, f"the values are too noisy near x = {error.x:.3g}, Q = {error.q:.4g}", error.worst)


def _unreachable(accuracy: float, cause: str | Finding, reachable: float) -> LhagenError:
    unit = 10.0 ** floor(log10(reachable))
    return LhagenError(
        f"--accuracy {accuracy:g} cannot be met: {cause}. About {ceil(reachable / unit) * unit:.0e} can be; ask for "
        "that, or for a narrower range."
    )


def _refuse_if_source_is_worse(starts: Sequence[InitialCondition], layout: Layout, accuracy: float) -> None:
    """Tables are often rough at large x, where they are all but zero; that alone only earns a warning."""
    is_formula = all(start.slice.resample for start in starts)  # which has neither knots nor digits
    for x_max in (USUAL_X, LARGEST_X):
        error, x = max(worst_source_error(start, layout.x, layout.scales, x_max) for start in starts)
        cause = Finding.of("reason/uncertain-source", value=error, x=x, is_formula=is_formula, is_table=not is_formula)
        if error > max(accuracy, 1e-8):  # below that it is the size limit that binds
            if x_max == USUAL_X:
                raise _unreachable(accuracy, cause, 1.05 * error)
            warn("assumption/rough-at-large-x", x_max=USUAL_X, reason=cause)


def _measured(
    starts: Sequence[InitialCondition], layout: Layout, digits: int, pool: Workers, stage: str
) -> list[GriddingError]:
    errors: dict[int, GriddingError] = {}
    for places in grouped(starts):
        check = GriddingCheck([starts[place] for place in places], layout, digits)
        size = BATCH if len(places) > 4 * BATCH else 1
        batches = [[starts[place] for place in places[first : first + size]] for first in range(0, len(places), size)]
        measured = pool.map(stage, check.measure, batches)
        errors.update(zip(places, (error for batch in measured for error in batch), strict=True))
    return [errors[place] for place in range(len(starts))]


def _redistributed(layout: Layout, error: GriddingError, goal: float, q0: float, coarsen: bool) -> Layout:
    widest = 1.3 if coarsen else 1.0
    # Nothing is measured beyond LARGEST_X, so cells there never grow.
    along_x = np.where(layout.x[:-1] >= LARGEST_X, goal * np.array([[1], [0]]), error.along_x)
    x = _equidistributed(layout.x, along_x, goal, widest, None)
    return Layout(x, {nf: _equidistributed(q, error.along_q[nf], goal, widest, q0) for nf, q in layout.q.items()})


def _equidistributed(old: RealArray, errors: RealArray, goal: float, widest: float, through: float | None) -> RealArray:
    """Knots whose cells should all have the error `goal`, their widths changing smoothly."""
    logs = np.log(old)
    # Where a flavour changes sign, the deviation peaks on a line that may pass between the knots: both axes answer.
    errors = np.maximum(errors[0], np.where(errors[1] > 2 * goal, errors[1] / 2, 0))
    inner = errors[1:-1]
    if len(inner):  # where a derivative happens to vanish, one cell looks better than its region is
        errors[1:-1] = np.max([inner, np.append(inner[1:], 0), np.append(0, inner[:-1])], axis=0)
    orders = np.full(len(errors), 3.0)
    orders[[0, -1]] = 2  # LHAPDF's slope is one-sided at an edge
    wanted = np.diff(logs) * np.clip((goal / (errors + 1e-300)) ** (1 / orders), 1 / 3, widest)
    # Each cell asks for its width at its middle, but an edge cell at the edge, which stays put.
    places = (logs[1:] + logs[:-1]) / 2
    places[[0, -1]], wanted[[0, -1]] = logs[[0, -1]], wanted[[0, -1]] / (1 + EDGE_GROWTH / 2)
    to_edge = np.minimum(places - logs[0], logs[-1] - places)
    growth = np.where(wanted > EDGE_GROWTH / 2 * to_edge, EDGE_GROWTH, GROWTH)
    fine = np.unique(np.concatenate([knots.crowded(logs[0], logs[-1]), np.log(knots.subdivided(old, (0.5,)))]))
    widths = np.minimum(np.interp(fine, places, wanted), (wanted + growth * np.abs(fine[:, None] - places)).min(axis=1))
    density = knots.Density.of(fine, 1 / widths)
    cells = max(ceil(density.total), knots.FEWEST - 1)
    return knots.rounded(density.knots(cells, through and float(np.log(through))), (old[0], old[-1]), through)
