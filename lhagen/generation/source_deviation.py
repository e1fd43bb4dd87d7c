"""How far the first member of a result is from the source's, on the source's own knots."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.criteria import USUAL_X, Criteria
from lhagen.errors import LhagenError
from lhagen.evolution.hypothesis import Hypothesis
from lhagen.evolution.prediction import Prediction, Sample, adapted
from lhagen.findings import NOTE, WARNING, Finding, Point, unheard
from lhagen.generation.gridding_error import printed
from lhagen.generation.layout import Layout
from lhagen.generation.run import Run
from lhagen.grids import interpolation
from lhagen.grids.region import Region
from lhagen.grids.residuals import Residuals
from lhagen.inference.objective import CLEARLY, thinned
from lhagen.qcd.flavours import LEPTONS
from lhagen.qcd.theory import SOLUTIONS
from lhagen.theory.thresholds import Thresholds

SMALLEST_X = 1e-5  # that is looked at outside the main region
WORTH_A_TRIAL = 3e-3  # a larger deviation may come from the wrong solution


class SourceComparison:
    """For a run whose first member has a table. Knots on thresholds may hold either side, and are left out."""

    def __init__(self, run: Run) -> None:
        assert run.grid is not None
        self._run, self._first, table = run, run.starts[0], Thresholds(run.grid)
        theory = self._first.theory
        self._criteria = adapted(Criteria.of(theory.kind), table, theory.scheme)
        is_cut_off = self._criteria.main.x_min > Criteria.main.x_min
        region = Region(self._criteria.main.x_min if is_cut_off else SMALLEST_X, USUAL_X)
        self._sample = Sample.of(table, theory, USUAL_X).within(region, [*theory.scheme.thresholds, *table.borders])

    def of_written(self, layout: Layout, xf: RealArray, pids: tuple[int, ...], digits: int) -> Finding | None:
        """Of the values xf[x, scale, pid] as LHAPDF interpolates them. None if they lie outside the main region."""
        subgrids = layout.subgrids(xf if digits > 8 else printed(xf, digits), pids)
        sample = self._sample.within(Region(float(layout.x[0]), 1.0, subgrids[0].q[0], subgrids[-1].q[-1]))
        new = np.zeros_like(sample.values)
        for subgrid in subgrids if sample else ():
            inside = Region(q_min=subgrid.q[0], q_max=subgrid.q[-1]).has_q(sample.q)
            new[:, inside] = subgrid.select(interpolation.on_mesh(subgrid, sample.x, sample.q[inside]), sample.pids)
        found = self._finding(sample.against(new), sample)
        if found and found.code == "source/differs" and self._evolution_is_nearer(found.size):
            return replace(found, code="source/coarse", severity=NOTE)
        return found

    def of_evolution(self) -> Finding | None:
        """Of the evolution itself, at a few knots."""
        if not self._sample:
            return None
        return self._finding(self._predicted(self._few, self._first.theory.solution), self._few)

    @property
    def _few(self) -> Sample:
        return thinned(self._sample, [*self._first.theory.scheme.thresholds, self._first.slice.scale.q])

    def _evolution_is_nearer(self, of_written: float) -> bool:
        """Whether the evolution itself agrees with the source, so that the new grid is at fault."""
        point = self._worst(self._predicted(self._few, self._first.theory.solution), self._criteria.main)
        return point is not None and point.deviation < min(of_written / CLEARLY, Criteria.default_tolerance)

    def _predicted(self, sample: Sample, solution: str) -> Residuals:
        first = self._first
        hypothesis = Hypothesis(
            replace(first.card, solution=solution), first.slice.scale.q, self._run.options.q0_side, first.stated
        )
        with unheard():
            return Prediction(hypothesis, digits=4).residuals([sample])[0]

    def _worst(self, residuals: Residuals, region: Region) -> Point | None:
        """Leptons that were evolved need not be stored."""
        assert self._run.grid is not None
        counted = self._criteria.counted(residuals.q, residuals.pids, self._first.theory.scheme)
        is_stored = ~np.isin(residuals.pids, LEPTONS) | np.isin(residuals.pids, self._run.grid.pids)
        return residuals.counting(counted & is_stored).swapped().worst(region)

    def _finding(self, residuals: Residuals, sample: Sample) -> Finding | None:
        run, main, tolerance = self._run, self._criteria.main, Criteria.default_tolerance
        if (point := self._worst(residuals, main)) is None:
            return None
        facts = {"point": point, "name": run.source.name, "region": main}
        if not run.regenerates:
            return Finding.of("source/changed", NOTE, **facts)
        solution = self._first.theory.solution
        if point.deviation > WORTH_A_TRIAL and self._first.theory.order and not run.match:
            other = next(other for other in SOLUTIONS if other != solution)
            with suppress(LhagenError):
                better = self._worst(self._predicted(sample.within(main), other), main)
                if better and CLEARLY * better.deviation < point.deviation and better.deviation < tolerance:
                    return Finding.of(
                        "source/solution", WARNING, other=other, own=solution, left=better.deviation, **facts
                    )
        if point.deviation > tolerance:
            return Finding.of("source/differs", WARNING, is_plain=not run.match, **facts)
        outside = self._worst(residuals, Region())
        if outside and outside.deviation > Criteria.outside_main_region:
            return Finding.of("source/outside", WARNING, outside=outside, **facts)
        return Finding.of("source/agrees", NOTE, **facts)
