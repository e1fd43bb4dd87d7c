"""A table against the evolution of its own first slice, at its own knots, where interpolation plays no part."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.findings import ERROR, NOTE, WARNING, Finding
from lhagen.checks.views import Patch, worst
from lhagen.evolution import residuals
from lhagen.evolution.evolver import evolver
from lhagen.evolution.residuals import JUDGED_X
from lhagen.evolution.resolution import source_error
from lhagen.grids import deviation
from lhagen.grids.subgrid import Grid, last_digit
from lhagen.inputs.options import Options
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.theory import SOLUTIONS
from lhagen.starts.initial import InitialCondition

LARGE_X = 0.9


class EvolutionCheck:
    """Checks members that share their theory and all their knots. `grid` is the first of them."""

    def __init__(self, grid: Grid, starts: Sequence[InitialCondition], options: Options) -> None:
        first = starts[0]
        self.fits: list[residuals.Fit] = []
        solution = options.solution or residuals.recorded_solution(grid)
        if first.theory.order and solution is None:
            self.fits = residuals.fits(grid, first, SOLUTIONS)
            solution = self.fits[0].solution
        self.theory = replace(first.theory, solution=solution or "exact") if first.theory.order else first.theory
        self._scales = residuals.knot_scales(grid, first)
        x = np.unique(np.concatenate([one.x for one in grid.subgrids]))
        self._x = x[(x >= first.slice.x_min * (1 - 1e-9)) & ((x <= LARGE_X) | (x == x[0]))]
        starts = [replace(start, theory=self.theory) for start in starts]
        self._operator = evolver(starts, self._x, self._scales, options, digits=10)

    def evolved(self, starts: Sequence[InitialCondition]) -> Iterator[RealArray]:
        return self._operator.apply([start.slice for start in starts])

    def patches(self, grid: Grid, evolved: RealArray) -> list[Patch]:
        patches, first = [], 0
        for one in grid.subgrids:
            mine = np.isin(one.x, self._x)
            ours = evolved[np.searchsorted(self._x, one.x[mine]), first : first + len(one.q)]
            patches.append(Patch(one.x[mine], one.q, ours, one.select(one.xf[mine], PIDS)))
            first += len(one.q)
        return patches

    def findings(self, patches: list[Patch], tolerance: float) -> Iterator[Finding]:
        sizes = [np.abs(patch.deviation) for patch in patches]
        if found := worst(patches, sizes, 0, JUDGED_X):
            severity = ERROR if found.value > tolerance else WARNING if found.value > tolerance / 2 else NOTE
            message = (
                f"The largest deviation from the evolution of the set's own starting slice ({self.theory.evolution}), "
                f"for x <= {JUDGED_X}, is {found.value:.2e}: {found.place}."
            )
            by_x = profile(patches)
            over = np.array(by_x["x"])[np.array(by_x["deviation"]) > tolerance]
            if len(over := over[over <= JUDGED_X]) > 1:
                message += f" It is over {tolerance:g} at {len(over)} x knots, from {over[0]:.3g} to {over[-1]:.3g}."
            if severity == ERROR:
                message += self._away_from_thresholds(patches, sizes, found.value)
            yield Finding("evolution", severity, message, **found.as_fields())
        if (found := worst(patches, sizes, JUDGED_X, LARGE_X)) and found.value > tolerance:
            message = f"For {JUDGED_X} < x <= {LARGE_X} the deviation reaches {found.value:.2e}: {found.place}."
            yield Finding("evolution-large-x", WARNING, message, **found.as_fields())

    def _away_from_thresholds(self, patches: list[Patch], sizes: list[RealArray], largest: float) -> str:
        """One wrong knot at a threshold should not hide how good the rest of the table is."""
        scheme = self.theory.scheme
        away = [np.array([scheme.snap(q) not in scheme.thresholds for q in patch.q.tolist()]) for patch in patches]
        rest = worst(patches, [size * mask[:, None] for size, mask in zip(sizes, away, strict=True)], 0, JUDGED_X)
        if rest is None or rest.value > largest / 2:
            return ""
        return f" Apart from the knots on thresholds, it is at most {rest.value:.2e}: {rest.place}."

    def explanation(self, finding: Finding, start: InitialCondition, patches: list[Patch]) -> tuple[str, float, float]:
        """How much of a deviation the input's resolution and the printed digits could explain."""
        assert finding.flavour is not None
        column = PIDS.index(finding.flavour)
        scales = [scale for scale in self._scales if abs(scale.q / (finding.q or 1) - 1) < 1e-5]
        error = source_error(replace(start, theory=self.theory), np.array([finding.x]), scales)
        patch = next(patch for patch in patches if finding.x in patch.x and finding.q in patch.q)
        stored = patch.reference[patch.x == finding.x][0, patch.q == finding.q][0]
        printing = (last_digit(stored, start.slice.digits) / 2 / deviation.scale(stored))[column]
        knots, digits = float(error.knots[..., column].max()), float(error.digits[..., column].max() + printing)
        text = f" At the worst point the input's resolution could explain {knots:.0e}, and its digits {digits:.0e}."
        return text, knots, digits

    def solution_finding(self) -> Iterator[Finding]:
        if self.fits:
            best, other = self.fits
            message = (
                f"The set is judged by the {best.solution} solution, which fits a sample of it to "
                f"{best.deviation:.1e}; the {other.solution} one fits to {other.deviation:.1e}."
            )
            yield Finding("solution", NOTE, message, _fault=best.solution)


def profile(patches: list[Patch]) -> dict[str, list[float]]:
    """The largest deviation at each x knot."""
    x = np.concatenate([patch.x for patch in patches])
    knots, index = np.unique(x, return_inverse=True)
    largest = np.zeros(len(knots))
    np.maximum.at(largest, index, np.concatenate([np.abs(patch.deviation).max(axis=(1, 2)) for patch in patches]))
    return {"x": knots.tolist(), "deviation": largest.tolist()}
