"""Momentum and valence integrals over the stored range, with the tail below it estimated apart."""

from dataclasses import dataclass, field, fields

import numpy as np

from lhagen.arrays import RealArray
from lhagen.splines import SplineSpace

DEGREE = 5  # of the spline that is integrated
SLOWEST = 0.03  # a tail that falls more slowly than this power of x is not estimated, and counts as doubt
ASYMPTOTIC_X = 1e-4  # a table must reach this far for its tail to be called divergent
NEGLIGIBLE = 1e-3  # for each unit of ln x: a tail that stays below this may be noise in the printed digits


@dataclass(frozen=True)
class Integral:
    """Each field has the axes that the integrand has after the first."""

    stored: RealArray
    tail: RealArray
    doubt: RealArray  # how far the tail's estimate may be off
    # Of the tail, if the integrand keeps one over its last two decades; else 0.
    sign: RealArray = field(default_factory=lambda: np.array(0.0))
    # Whether the integrand settles on a power of x that cannot be integrated.
    diverges: RealArray = field(default_factory=lambda: np.array(False))

    def __getitem__(self, index: int | tuple[int | slice, ...]) -> "Integral":
        return Integral(*(array[index] for array in np.broadcast_arrays(*vars(self).values())))

    def __format__(self, style: str) -> str:
        """One integral as its stored part and its tail, which is '?' if it cannot be estimated and may matter."""
        unknown = self.tail == 0 and float(format(self.doubt, style)) > 0
        return (
            f"{self.stored:{style}} {'-' if self.tail < 0 else '+'} {'?' if unknown else format(abs(self.tail), style)}"
        )

    @property
    def total(self) -> RealArray:
        return self.stored + self.tail

    @property
    def least(self) -> RealArray:
        """The lowest value that the doubt allows. Doubt cannot give the tail the other sign."""
        return np.where(self.sign > 0, np.maximum(self.total - self.doubt, self.stored), self.total - self.doubt)

    @property
    def most(self) -> RealArray:
        return np.where(self.sign < 0, np.minimum(self.total + self.doubt, self.stored), self.total + self.doubt)

    def miss(self, expected: RealArray | float) -> RealArray:
        """How far the integral is from a value at the least; negative if that value is within the doubt."""
        return np.maximum(self.least - expected, expected - self.most)

    @classmethod
    def joined(cls, parts: list["Integral"]) -> "Integral":
        """Several, end to end along their first axis."""
        return cls(*(np.concatenate([getattr(part, own.name) for part in parts]) for own in fields(cls)))


def momentum(x: RealArray, xf: RealArray) -> Integral:
    """∫ x f dx summed over the last axis, for xf[x, …, flavour] on ascending x."""
    return _integral(x, (xf.sum(axis=-1).T * x).T)


def valence(x: RealArray, xf: RealArray, pids: tuple[int, ...]) -> Integral:
    """∫ (q − q̄) dx, with d, u, s, c and b on the last axis."""
    return _integral(x, xf @ valence_signs(pids))


def valence_signs(pids: tuple[int, ...]) -> RealArray:
    """The matrix [pid, quark] that gives q − q̄ for d, u, s, c and b."""
    ids = np.array(pids)[:, None]
    return np.sign(ids) * (np.abs(ids) == np.arange(1, 6)).astype(float)


def _integral(x: RealArray, values: RealArray) -> Integral:
    """∫ values d ln x. The tail continues the power law of the last decade, if that converges."""
    inside = x < 1 - 1e-9
    v = np.append(0, -np.log(x[inside][::-1]))
    values = np.concatenate([np.zeros((1, *values.shape[1:])), values[inside][::-1]])
    stored = SplineSpace(v, DEGREE).integral(values)

    last = values[-1]
    near, far = (_power(v, values, reach) for reach in (2.3, 4.6))
    with np.errstate(all="ignore"):
        tail, other = (np.where(power > SLOWEST, last / power, np.nan) for power in (near, far))
    doubt = 0.3 * np.abs(tail) + np.abs(tail - other)
    doubt = np.where(np.isnan(doubt), np.abs(last) / SLOWEST, doubt)
    last_decades = values[v >= v[-1] - 4.6] * np.sign(last)
    sign = np.sign(last) * np.all(last_decades > 0, axis=0)
    # An integrand that is rounding a peak rises too, but ever more slowly; and noise rises and falls.
    settled = (near < SLOWEST / 6) & (far < SLOWEST / 6) & (near < 0.7 * far + SLOWEST / 6)
    steady = np.all(last_decades[1:] > 0.98 * last_decades[:-1], axis=0)
    diverges = settled & steady & (np.abs(last) > NEGLIGIBLE) & (x[0] <= ASYMPTOTIC_X * 1.01)
    return Integral(stored, np.nan_to_num(tail), doubt, sign, diverges)


def _power(v: RealArray, values: RealArray, reach: float) -> RealArray:
    """The p in values ∝ x^p over the last `reach` of v = ln(1/x), or less of a short table; NaN across a zero."""
    knot = min(int(np.searchsorted(v, v[-1] - min(reach, v[-1] * reach / 12))), len(v) - 2)
    with np.errstate(all="ignore"):
        return np.log(values[knot] / values[-1]) / (v[-1] - v[knot])
