"""The trapezoid rule on a hyperbola around the negative real axis (Weideman and Trefethen, Math. Comp. 76, 1341)."""

from dataclasses import dataclass

import numpy as np

from lhagen.arrays import ComplexArray, RealArray

ANGLE = 0.75  # the arms leave at 90° + this, about 133°
DAMPING = 40  # the arms end where e^(s u) has fallen to e^−40
BAND = 8.0  # one hyperbola serves this range of lags
LEAST_VERTEX = 0.3  # suits a kernel whose exponent has a pole of low order at s = 0; a higher order needs more room


@dataclass(frozen=True)
class Contour:
    """Nodes and weights such that L⁻¹[f](u) = Im Σ weights f(s) e^(s u), for a real function of u."""

    s: ComplexArray
    weights: ComplexArray


def hyperbola(vertex: float, u_min: float, step: float) -> Contour:
    """The upper half of the hyperbola that crosses the real axis at `vertex`, long enough for u ≥ u_min."""
    mu = vertex / (1 - np.sin(ANGLE))
    t = np.arange(0, np.arccosh((1 + DAMPING / (mu * u_min)) / np.sin(ANGLE)) + step, step)
    weights = step / np.pi * 1j * mu * np.cos(1j * t - ANGLE)
    weights[0] /= 2
    return Contour(mu * (1 + np.sin(1j * t - ANGLE)), weights)


def band_of(u: RealArray) -> RealArray:
    return np.floor(np.log(u) / np.log(BAND))


def band_contour(band: float, step: float = 0.07, least_vertex: float = LEAST_VERTEX) -> Contour:
    """The hyperbola for all u whose `band_of` is `band`."""
    return hyperbola(max(4 / BAND ** (band + 1), least_vertex), BAND**band, step)
