"""The trapezoid rule on a hyperbola around the negative real axis (Weideman and Trefethen, Math. Comp. 76, 1341)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lhagen.arrays import ComplexArray, RealArray

ANGLE = 0.75  # the arms leave at 90° + this, about 133°
DAMPING = 40  # the arms end where e^(s u) has fallen to e^−40
BAND = 8.0  # one hyperbola serves this range of lags
LEAST_VERTEX = 0.3  # suits a kernel whose exponent has a pole of low order at s = 0; a higher order needs more room
FAR_STEP, NEAR_STEP = 0.045, 0.07
GUARD_BAND = -3  # always among the contours: its vertex, 256, is how far to the right the guard looks for poles


@dataclass(frozen=True)
class Contour:
    """Nodes and weights such that L⁻¹[f](u) = Im Σ weights f(s) e^(s u), for a real function of u."""

    s: ComplexArray
    weights: ComplexArray

    def needed(self, u: float) -> int:
        """How many of the nodes, from the vertex on, count at this u and beyond."""
        return min(int(np.searchsorted(-self.s.real, 1.1 * DAMPING / u)) + 1, len(self.s))


def hyperbola(vertex: float, u_min: float, step: float) -> Contour:
    """The upper half of the hyperbola that crosses the real axis at `vertex`, long enough for u ≥ u_min."""
    mu = vertex / (1 - np.sin(ANGLE))
    t = np.arange(0, np.arccosh((1 + DAMPING / (mu * u_min)) / np.sin(ANGLE)) + step, step)
    weights = step / np.pi * 1j * mu * np.cos(1j * t - ANGLE)
    weights[0] /= 2
    return Contour(mu * (1 + np.sin(1j * t - ANGLE)), weights)


def band_of(u: RealArray) -> RealArray:
    return np.floor(np.log(u) / np.log(BAND))


def band_contour(band: float, step: float = NEAR_STEP, least_vertex: float = LEAST_VERTEX) -> Contour:
    """The hyperbola for all u whose `band_of` is `band`."""
    return hyperbola(max(4 / BAND ** (band + 1), least_vertex), BAND**band, step)


@dataclass(frozen=True)
class Lags:
    """What an inversion asks of its contours: near parts from `shortest` to `longest`, and far parts to `reach`."""

    shortest: float
    longest: float
    reach: float

    def covers(self, other: "Lags") -> bool:
        return self.shortest <= other.shortest and self.longest >= other.longest and self.reach >= other.reach


@dataclass(frozen=True)
class Contours:
    """One long hyperbola for the far parts, and one for each band of the near parts' lags."""

    lags: Lags
    far: Contour
    near: dict[int, Contour]

    @classmethod
    def serving(cls, lags: Lags, fineness: float = 1, least_vertex: float = LEAST_VERTEX) -> "Contours":
        """`fineness` divides the step of the quadrature, and no contour crosses the real axis below `least_vertex`."""
        # A vertex closer to the kernel's essential singularity at s = 0 would make the sum cancel badly.
        vertex = max(6 / lags.reach, least_vertex)
        first, last = band_of(np.array([lags.shortest, lags.longest])).astype(int).tolist()
        far_shortest = min(lags.shortest, BAND ** (GUARD_BAND + 1))
        bands = sorted({*range(first, last + 1), GUARD_BAND})
        return cls(
            Lags(max(far_shortest, BAND**first), max(0.999 * BAND ** (last + 1), lags.longest), lags.reach),
            hyperbola(vertex, far_shortest, FAR_STEP / fineness),
            {band: band_contour(band, NEAR_STEP / fineness, least_vertex) for band in bands},
        )

    @cached_property
    def s(self) -> ComplexArray:
        """The nodes of all contours, on which kernels are to be given."""
        return np.concatenate([self.far.s, *(contour.s for contour in self.near.values())])

    def on_far(self, kernels: ComplexArray) -> ComplexArray:
        """The part of kernels[..., s] that lies on the far contour."""
        return kernels[..., : len(self.far.s)]

    def on_near(self, kernels: ComplexArray, band: int) -> ComplexArray:
        first = len(self.far.s) + sum(len(contour.s) for other, contour in self.near.items() if other < band)
        return kernels[..., first : first + len(self.near[band].s)]
