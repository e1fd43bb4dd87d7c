"""Momentum and valence integrals over the stored range, with the tail below it estimated apart."""

from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.splines import SplineSpace

SLOWEST = 0.03  # a tail that falls more slowly than this power of x is not estimated, and counts as doubt


@dataclass(frozen=True)
class Integral:
    """Each field has the axes that the integrand has after the first."""

    stored: RealArray
    tail: RealArray
    doubt: RealArray  # how far the tail's estimate may be off

    def __getitem__(self, index: int | tuple[int | slice, ...]) -> "Integral":
        return Integral(self.stored[index], self.tail[index], self.doubt[index])

    def __format__(self, style: str) -> str:
        """One integral as its stored part and its tail, which is '?' if it cannot be estimated and may matter."""
        unknown = self.tail == 0 and float(format(self.doubt, style)) > 0
        return (
            f"{self.stored:{style}} {'-' if self.tail < 0 else '+'} {'?' if unknown else format(abs(self.tail), style)}"
        )

    @property
    def total(self) -> RealArray:
        return self.stored + self.tail


def momentum(x: RealArray, xf: RealArray) -> Integral:
    """∫ x f dx summed over the last axis, for xf[x, …, flavour] on ascending x."""
    return _integral(x, (xf.sum(axis=-1).T * x).T)


def valence(x: RealArray, xf: RealArray, pids: tuple[int, ...]) -> Integral:
    """∫ (q − q̄) dx, with d, u, s, c and b on the last axis."""
    signs = np.array([[np.sign(pid) * (abs(pid) == quark) for quark in range(1, 6)] for pid in pids], float)
    return _integral(x, xf @ signs)


def _integral(x: RealArray, values: RealArray) -> Integral:
    """∫ values d ln x. The tail continues the power law of the last decade, if that converges."""
    inside = x < 1 - 1e-9
    v = np.append(0, -np.log(x[inside][::-1]))
    values = np.concatenate([np.zeros((1, *values.shape[1:])), values[inside][::-1]])
    stored = SplineSpace(v, 5).integral(values)

    last, tails = values[-1], []
    for reach in (2.3, 4.6):
        knot = min(int(np.searchsorted(v, v[-1] - min(reach, v[-1] * reach / 12))), len(v) - 2)
        with np.errstate(all="ignore"):
            power = np.log(values[knot] / last) / (v[-1] - v[knot])
            tails.append(np.where(power > SLOWEST, last / power, np.nan))
    doubt = np.nan_to_num(0.3 * np.abs(tails[0]) + np.abs(tails[0] - tails[1]), nan=-1)
    return Integral(stored, np.nan_to_num(tails[0]), np.where(doubt < 0, np.abs(last) / SLOWEST, doubt))
