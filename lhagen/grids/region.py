"""A rectangle in x and Q."""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from lhagen.arrays import RealArray
from lhagen.wording.numbers import short

Mask = NDArray[np.bool_]
_SLACK = 1e-5  # a knot that was printed with six digits still counts as on a bound


@dataclass(frozen=True)
class Region:
    """The bounds belong to it. Q is in GeV."""

    x_min: float = 0.0
    x_max: float = 1.0
    q_min: float = 0.0
    q_max: float = inf

    def has_x(self, x: RealArray) -> Mask:
        return (x >= self.x_min * (1 - _SLACK)) & (x <= self.x_max * (1 + _SLACK))

    def has_q(self, q: RealArray) -> Mask:
        return (q >= self.q_min * (1 - _SLACK)) & (q <= self.q_max * (1 + _SLACK))

    def mask(self, x: RealArray, q: RealArray) -> Mask:
        """Which knots lie inside, with axes [x, q]."""
        return self.has_x(x)[:, None] & self.has_q(q)

    def contains(self, x: float, q: float) -> bool:
        return bool(self.mask(np.array([x]), np.array([q]))[0, 0])

    def overlap(self, other: "Region") -> "Region | None":
        x_min, x_max = max(self.x_min, other.x_min), min(self.x_max, other.x_max)
        q_min, q_max = max(self.q_min, other.q_min), min(self.q_max, other.q_max)
        return Region(x_min, x_max, q_min, q_max) if x_min <= x_max and q_min <= q_max else None

    def __str__(self) -> str:
        return f"{_span('x', self.x_min, self.x_max, 1)} and {_span('Q', self.q_min, self.q_max, inf, ' GeV')}"


def _span(name: str, low: float, high: float, end: float, unit: str = "") -> str:
    if high >= end:
        return f"{name} >= {short(low)}{unit}" if low else f"all {name}"
    if short(low) == short(high):
        return f"{name} = {short(low)}{unit}"
    below = f"{name} <= {short(high)}{unit}"
    return f"{short(low)} <= {below}" if low else below
