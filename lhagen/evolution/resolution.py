"""Estimates the error that comes from the source: its finite number of knots, and its printed digits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.evolution.initial import InitialCondition
from lhagen.evolution.kernel_table import KernelTable
from lhagen.evolution.operator import Operator
from lhagen.evolution.slices import Slice
from lhagen.grids import deviation
from lhagen.grids.subgrid import last_digit
from lhagen.qcd.scheme import Scale

TRIALS = 4
DIGITS = 7  # of the kernel, whose own error is the same in every trial
ROUNDING_FLOOR = 1e-7  # of the input's peak; the inversion's rounding noise is up to 1e-12 of it


@dataclass(frozen=True)
class SourceError:
    """Sizes of deviations from the evolved `values`, all with axes [x, target, flavour]."""

    knots: RealArray
    digits: RealArray
    values: RealArray

    def worst(self, x: RealArray) -> tuple[float, float]:
        """The largest error, and which of its `x` that is at."""
        by_x = (self.knots + self.digits).max(axis=(1, 2))
        return float(by_x.max()), float(x[by_x.argmax()])


def rounding_floor(given: Slice, x: RealArray) -> RealArray:
    """The least that a deviation is measured against, at each x.

    Evolution draws on the input at larger x. An input that vanishes toward small x, as intrinsic charm does, leaves
    only rounding noise there until evolution fills it.
    """
    peaks = np.maximum.accumulate(np.abs(given.xf).max(axis=1))
    return ROUNDING_FLOOR * np.interp(-np.log(x), given.v, peaks) + 1e-300


def source_error(
    start: InitialCondition,
    x: RealArray,
    targets: list[Scale],
    x_max: float = 1.0,
    reuse: Sequence[KernelTable] = (),
) -> SourceError:
    """Evolves the slice again under other splines, and with its last digit rounded at random.

    A spline of higher degree is the better judge, unless it rings; then one of lower degree is nearer. The errors end
    at `x_max`, or at the first x if that is larger; the values go on.
    """
    given = start.slice
    whole = Operator(start.theory, [given], x, targets, DIGITS, reuse=reuse)
    all_values = next(whole.apply([given]))
    judged = x[x <= max(x_max, x[0])]
    operator = Operator(start.theory, [given], judged, targets, DIGITS, reuse=[whole.table] if whole.table else [])
    values, degree = all_values[: len(judged)], given.space.degree

    degrees = [other for other in (degree - 2, degree + 2) if 0 < other < len(given.v)]
    changes = [np.abs(next(operator.apply([replace(given, degree=other)])) - values) for other in degrees]
    scale = np.maximum(deviation.scale(values), rounding_floor(given, judged)[:, None, None])
    noise = np.zeros_like(values)
    if given.digits < 17:
        signs = np.random.default_rng(0).choice([-0.5, 0.5], (TRIALS, *given.xf.shape))
        for shift in operator.apply([replace(given, xf=sign * last_digit(given.xf, given.digits)) for sign in signs]):
            np.maximum(noise, np.abs(shift), out=noise)
    return SourceError(np.min(changes, axis=0) / scale, noise / scale, all_values)


def few_of(targets: Sequence[Scale]) -> list[Scale]:
    """The lowest, some in between, and the highest. The source error is smooth in Q, so those are enough."""
    ordered = sorted(targets)
    return list(dict.fromkeys([*ordered[:: len(ordered) // 3 + 1], ordered[-1]]))


def worst_source_error(
    start: InitialCondition, x: RealArray, targets: list[Scale], x_max: float
) -> tuple[float, float]:
    """The largest error for x ≤ x_max, and its x."""
    x = x[x <= max(x_max, x[0])]
    return source_error(start, x, few_of(targets)).worst(x)
