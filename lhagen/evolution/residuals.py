"""A table against the evolution of its own starting slice, on its own knots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import warn
from lhagen.evolution.operator import Operator
from lhagen.grids import deviation
from lhagen.grids.subgrid import Grid
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.scheme import Scale
from lhagen.qcd.theory import SOLUTIONS
from lhagen.starts.initial import InitialCondition

JUDGED_X = 0.5
FOLLOWS = 3e-2  # a table that is further than this from a solution does not follow it


def knot_scales(grid: Grid, start: InitialCondition) -> list[Scale]:
    """The scale of each of `grid.q`. A threshold is the upper side where a later subgrid begins, else the lower."""
    scheme, scales = start.theory.scheme, []
    for index, subgrid in enumerate(grid.subgrids):
        for iq, knot in enumerate(subgrid.q):
            q = scheme.snap(float(knot))
            if index == iq == 0 and q == start.slice.scale.q:
                scales.append(start.slice.scale)
            else:
                scales.append(scheme.above(q) if iq == 0 else scheme.below(q))
    return scales


@dataclass(frozen=True)
class Fit:
    """`deviation` is at 2 and 20 times Q₀, where the solutions differ most; `overall` takes in the highest Q too."""

    solution: str
    deviation: float
    overall: float


def fits(grid: Grid, start: InitialCondition, solutions: Sequence[str]) -> list[Fit]:
    """How well each solution reproduces a few Q knots of the table, for 1e-5 ≤ x ≤ 0.5; the best first."""
    scales, q = knot_scales(grid, start), grid.q
    near = {int(np.abs(np.log(q / (factor * start.slice.scale.q))).argmin()) for factor in (2, 20)}
    wanted = sorted({*near, len(q) - 1})
    knots = [(subgrid, iq) for subgrid in grid.subgrids for iq in range(len(subgrid.q))]
    x = knots[wanted[0]][0].x
    rows = np.flatnonzero((x >= max(1e-5, start.slice.x_min)) & (x <= JUDGED_X))
    wanted = [knot for knot in wanted if np.array_equal(knots[knot][0].x, x)]
    stored: RealArray = np.stack(
        [subgrid.select(subgrid.at_knots([iq])[rows, 0], PIDS) for subgrid, iq in map(knots.__getitem__, wanted)],
        axis=1,
    )
    results = []
    for solution in solutions:
        theory = replace(start.theory, solution=solution)
        evolved = next(Operator(theory, [start.slice], x[rows], [scales[knot] for knot in wanted]).apply([start.slice]))
        by_knot = np.abs(deviation.deviation(evolved, stored)).max(axis=(0, 2), initial=0)
        results.append(Fit(solution, float(by_knot[np.isin(wanted, list(near))].max()), float(by_knot.max())))
    return sorted(results, key=lambda fit: fit.deviation)


def tell_if_source_differs(grid: Grid, start: InitialCondition) -> None:
    """Warns if the table follows the other solution, or neither."""
    theory = start.theory
    ours = best = fits(grid, start, [theory.solution])[0]
    if theory.order and ours.deviation > 1e-5:
        best = fits(grid, start, [other for other in SOLUTIONS if other != theory.solution])[0]
    if ours.deviation > 2 * best.deviation and best.deviation < FOLLOWS:
        warn(
            f"{start.statement.name} follows the {best.solution} solution (to {best.deviation:.1e}), but is evolved "
            f"here with the {ours.solution} one, which differs from it by {ours.deviation:.1e}. "
            f"Pass --solution {best.solution} to reproduce it."
        )
    elif ours.overall > FOLLOWS:
        warn(
            f"{start.statement.name} differs from the evolution of its own starting slice by {ours.overall:.1e}, so "
            "the result will differ from it. 'lhagen validate' shows where."
        )


def recorded_solution(grid: Grid) -> str | None:
    word = grid.metadata.word("Lhagen_Solution")
    return word if word in SOLUTIONS else None
