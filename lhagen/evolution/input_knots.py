"""Chooses the knots on which the input of an operator is given, before that input is known.

The error of some knots is measured: a trial input of the usual shape is evolved from them, and from finer ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, log10

import numpy as np

from lhagen.arrays import IntArray, RealArray
from lhagen.evolution.kernel_table import KernelTable
from lhagen.evolution.linear_map import LinearMap
from lhagen.evolution.operator import Operator
from lhagen.evolution.slices import Slice
from lhagen.grids import deviation
from lhagen.grids.knots import Density
from lhagen.qcd.scheme import Scale
from lhagen.qcd.theory import Theory

DEGREE = 7
FEWEST, MOST = 12, 400
_MARGIN = 2.5  # for inputs that are less smooth than the trial
_NOISE = 1e-9  # of a trial on somebody's own knots, which shows whether a spline of high degree rings on them


@dataclass(frozen=True)
class InputKnots:
    """Knots v = ln(1/x), from 0 on, with the spline's `degree` and the `error` that they leave on the trial input."""

    v: RealArray
    degree: int
    error: float
    worst_x: float


class KnotTrials:
    """Tries knots for the evolution from `start` to the ascending `x`, of which some are below 1, at the `targets`."""

    def __init__(self, theory: Theory, start: Scale, x: RealArray, targets: Sequence[Scale], accuracy: float) -> None:
        self._theory, self._start, self._x, self._targets = theory, start, x[x < 1], targets
        self._accuracy, self._digits = accuracy, ceil(2 - log10(accuracy))
        self._tables: list[KernelTable] = []
        self._density = _density(-np.log(self._x[-1]), -np.log(self._x[0]))

    def for_accuracy(self) -> InputKnots:
        """Few knots that reach the accuracy, or else the best that were found."""
        goal = self._accuracy / _MARGIN
        count = self._bounded(self._density.total * (1e-7 / goal) ** (1 / (DEGREE + 1)))
        tried: list[InputKnots] = []
        while True:
            exact = self._evolved(self._slice(self._knots(2 * count), DEGREE))
            tried.append(self._judged(self._slice(self._knots(count), DEGREE), exact))
            error = tried[-1].error
            if error <= goal or count == MOST or (len(tried) > 2 and error > tried[-3].error):
                return min(tried, key=lambda knots: knots.error)
            count = self._bounded(1.05 * count * min(error / goal, 100) ** (1 / DEGREE))

    def for_knots(self, v: RealArray) -> InputKnots:
        """Somebody's own knots, with the degree of spline that suits them best."""
        exact = self._evolved(self._slice(self._knots(self._bounded(3 * self._density.total)), DEGREE))
        trials = (self._judged(self._slice(v, degree, _NOISE), exact) for degree in (DEGREE, 5, 3))
        return min(trials, key=lambda knots: knots.error)

    def linear_map(self, knots: InputKnots, inputs: IntArray, points: IntArray) -> LinearMap:
        """The map from the knots at the places `inputs` to the x at the places `points`, as in `LinearMap.of`.

        Its rank is as low as the trial allows: an evolution in which much cancels needs a higher one.
        """
        trial = self._slice(knots.v, knots.degree)
        operator, inside = self._operator(trial), points < len(self._x)
        unfolded = next(operator.apply([trial]))[points[inside]].swapaxes(0, 1)
        for share in (3e-3, 1e-4, 1e-6):
            folded = LinearMap.of(operator, inputs, points, max(share * self._accuracy, 1e-15))
            errors = deviation.deviation(folded.apply(trial.xf[None, inputs])[0][:, inside], unfolded)
            if np.abs(errors).max() < self._accuracy / 8:
                break
        return folded

    @staticmethod
    def _bounded(count: float) -> int:
        return min(max(ceil(count), FEWEST), MOST)

    def _knots(self, count: int) -> RealArray:
        return self._density.knots(count)

    def _slice(self, v: RealArray, degree: int, noise: float = 0.0) -> Slice:
        xf = _trial_input(v, self._theory.pids) * (1 + noise * (-1) ** np.arange(len(v)))[:, None]
        return Slice(self._start, v, xf, degree, pids=self._theory.pids)

    def _operator(self, trial: Slice) -> Operator:
        operator = Operator(self._theory, [trial], self._x, self._targets, self._digits, reuse=self._tables)
        assert operator.table is not None
        self._tables.insert(0, operator.table)
        return operator

    def _evolved(self, trial: Slice) -> RealArray:
        return next(self._operator(trial).apply([trial]))

    def _judged(self, trial: Slice, exact: RealArray) -> InputKnots:
        by_x = np.abs(deviation.deviation(self._evolved(trial), exact)).max(axis=(1, 2))
        return InputKnots(trial.v, trial.degree, float(by_x.max()), float(self._x[by_x.argmax()]))


def _density(v_first: float, v_last: float) -> Density:
    """Knots per unit of v, for an error of about 1e-7 at outputs from `v_first` to `v_last`.

    Powers of 1 − x need them crowded toward v = 0, and a spline is least sure at its other end.
    """
    v = np.append(0, np.geomspace(1e-3 * v_first, v_last, 2000))
    toward_one = 4.4 / (v + min(0.12 * v_first, 0.1))
    return Density.of(v, 1.1 + toward_one + 1.5 / (v_last - v + 0.5))


def _trial_input(v: RealArray, pids: Sequence[int]) -> RealArray:
    """xf[knot, pid], shaped as fits are, with powers that are not whole. No combination of partons vanishes in it."""
    x, one_minus_x = np.exp(-v), -np.expm1(-v)

    def shape(small: float, large: float, root: float, linear: float) -> RealArray:
        return x**small * one_minus_x**large * (1 + root * np.sqrt(x) + linear * x)

    sea = 0.12 * shape(-0.2, 8.6, -1.5, 6)
    columns = {
        21: 1.5 * shape(-0.15, 4.6, -1, 5) + 0.05 * shape(-0.6, 9.5, 0, 0),
        2: sea + 1.8 * shape(0.55, 3.2, -1, 7),
    }
    columns[1] = sea + 1.5 * shape(0.6, 4.3, -0.5, 3)
    # The rest get shares of the sea that are unlike each other, and small for all but the light quarks.
    shares = {pid: (1 if abs(pid) <= 3 else 0.02) / np.sqrt(2 + place / 7) for place, pid in enumerate(pids)}
    return np.stack([columns.get(pid, shares[pid] * sea) for pid in pids], axis=1)
