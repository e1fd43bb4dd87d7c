"""Fits the parameters of a candidate to a sample, by Gauss–Newton steps on the mean absolute residual.

The mean absolute residual is not led astray by a few bad knots, of which published tables have many.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lhagen.arrays import RealArray
from lhagen.inference.candidate import Candidate, Knob
from lhagen.inference.sample import Sample
from lhagen.inference.table import Table

PROBE = 2e-3  # the relative change from which a derivative is taken
LONGEST_STEP = 0.2
BLIND = 1e-4  # a knob is of no account if no residual changes by more, per unit of its logarithm


@dataclass(frozen=True)
class Trial:
    candidate: Candidate
    residuals: RealArray

    @cached_property
    def cost(self) -> float:
        return float(np.abs(self.residuals).mean())

    @property
    def worst(self) -> float:
        return float(np.abs(self.residuals).max())


@dataclass(frozen=True)
class Slopes:
    """The derivatives [point, knob] of the residuals, by the logarithms of the knobs that matter."""

    knobs: list[Knob]
    matrix: RealArray

    @classmethod
    def of(cls, columns: dict[Knob, RealArray], points: int) -> "Slopes":
        return cls(list(columns), np.array(list(columns.values())).reshape(len(columns), points).T)

    def promise(self, residuals: RealArray) -> float:
        """The mean absolute residual that a step would leave, if the problem were linear."""
        return float(np.abs(residuals + self.matrix @ self.step(residuals)).mean())

    def step(self, residuals: RealArray) -> RealArray:
        """The change of the logarithms that would leave the least mean absolute residual."""
        step, left = np.zeros(len(self.knobs)), residuals
        for _ in range(12 if self.knobs else 0):
            weighted = self.matrix / np.maximum(np.abs(left), 0.3 * np.abs(left).mean() + 1e-12)[:, None]
            step = -np.linalg.lstsq(weighted.T @ self.matrix, weighted.T @ residuals, rcond=1e-12)[0]
            left = residuals + self.matrix @ step
        return step

    def precisions(self, residuals: RealArray) -> dict[Knob, float]:
        """For each knob, the relative change that would explain the residuals at the points which it moves.

        A table's errors are systematic, so they are not taken to average out over its knots.
        """
        solver = np.linalg.pinv(self.matrix)
        return dict(zip(self.knobs, (np.abs(solver) @ np.abs(residuals)).tolist(), strict=True))


class Descent:
    """`least` holds lower bounds of knobs."""

    def __init__(self, table: Table, sample: Sample, least: dict[Knob, float] | None = None) -> None:
        self._table, self._sample, self._least = table, sample, least or {}
        self._trials: dict[Candidate, Trial] = {}

    def trial(self, candidate: Candidate) -> Trial:
        if candidate not in self._trials:
            self._trials[candidate] = Trial(candidate, self._sample.residuals(candidate.making(self._table)))
        return self._trials[candidate]

    def slopes(self, at: Trial, knobs: list[Knob]) -> Slopes:
        probes = [self.trial(at.candidate.moved([knob], np.array([PROBE]))) for knob in knobs]
        columns = {knob: (probe.residuals - at.residuals) / PROBE for knob, probe in zip(knobs, probes, strict=True)}
        columns = {knob: column for knob, column in columns.items() if np.abs(column).max() > BLIND}
        return Slopes.of(columns, len(at.residuals))

    def stepped(self, at: Trial, slopes: Slopes) -> Trial:
        """One step, if it helps. The slopes may be those of a similar candidate."""
        step = np.clip(slopes.step(at.residuals), -LONGEST_STEP, LONGEST_STEP)
        if slopes.promise(at.residuals) > 0.98 * at.cost:
            return at
        for length in (1, 0.3):
            candidate = at.candidate.moved(slopes.knobs, length * step)
            for knob, least in self._least.items():
                candidate = candidate.set(knob, max(least, candidate.value(knob)))
            ordered = candidate.scheme.thresholds == tuple(sorted(set(candidate.scheme.thresholds)))
            if ordered and (trial := self.trial(candidate)).cost < at.cost:
                return trial
        return at

    def settled(self, at: Trial, knobs: list[Knob]) -> tuple[Trial, Slopes]:
        """The best trial near this one, and the slopes there."""
        slopes, taken_at = self.slopes(at, knobs), at
        for _ in range(10):
            before, at = at, self.stepped(at, slopes)
            if at is before:
                break
            moved = [np.log(at.candidate.value(knob) / taken_at.candidate.value(knob)) for knob in slopes.knobs]
            if np.abs(moved).max() > 0.05:
                slopes, taken_at = self.slopes(at, knobs), at
        return at, slopes


def mass_knobs(candidate: Candidate, quarks: list[int]) -> list[Knob]:
    """The masses of some quarks, and their thresholds if the scheme has those apart."""
    names = ("threshold", "mass") if candidate.scheme.masses else ("mass",)
    return [Knob(name, quark) for quark in quarks for name in names]
