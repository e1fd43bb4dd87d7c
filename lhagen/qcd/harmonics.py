"""Harmonic sums, continued to complex argument.

Each is its limit at infinity less a tail Σ_j (±1)^j f(z + j). In the right half-plane a tail is its first terms plus an
asymptotic series, and a reflection formula carries it to the left. All poles lie on the negative real axis.
"""

from functools import cache
from math import comb, factorial, pi

import numpy as np
from numpy.typing import ArrayLike

from lhagen.arrays import ComplexArray, IntArray
from lhagen.qcd.constants import ZETA2, ZETA3, ZETA4
from lhagen.qcd.memo import remembered

_ZETA = {1: np.euler_gamma, 2: ZETA2, 3: ZETA3, 4: ZETA4}
_BERNOULLI = {2: 1 / 6, 4: -1 / 30, 6: 1 / 42, 8: -1 / 30, 10: 5 / 66, 12: -691 / 2730, 14: 7 / 6, 16: -3617 / 510}

# Boole's summation formula: Σ_j (−1)^j f(z + j) ~ Σ_p _BOOLE[p] f⁽ᵖ⁾(z).
_BOOLE = {0: 1 / 2} | {p - 1: (1 - 2**p) * b / factorial(p) for p, b in _BERNOULLI.items()}

# Terms summed one by one, after which the asymptotic series are good to rounding. Even, so that no sign changes.
_SHIFT = 16
_SIGNS = (-1.0) ** np.arange(_SHIFT)


def harmonic_sum(k: int, n: ArrayLike) -> ComplexArray:
    """S_k(n) = Σ_{j=1}^n 1/j^k for k ≥ 1. In particular S_1(n) = ψ(n + 1) + γ_E."""
    return zeta(k) - harmonic_tail(k, n)


@remembered(32)
def harmonic_tail(k: int, n: ArrayLike) -> ComplexArray:
    """ζ_k − S_k(n), without the loss of digits that the subtraction suffers at large n."""
    z = np.asarray(n) + 1.0
    left = z.real < 0
    tail = _tail(k, np.where(left, 1 - z, z))
    if left.any():
        tail[left] = _periodic_sum(k, z[left]) - (-1) ** k * tail[left]
    return tail


@cache
def zeta(k: int) -> float:
    """Riemann's ζ(k), and in place of ζ(1) Euler's constant, which is what S_1(n) − ln n tends to."""
    return _ZETA[k] if k in _ZETA else float(_tail(k, np.array(1.0)))


@remembered(32)
def alternating_sum(k: int, n: ArrayLike, parity: int | IntArray) -> ComplexArray:
    """S_{−k}(n) = Σ_{j=1}^n (−1)^j/j^k for k = 2 or 3, continued from even n (parity +1) or from odd n (−1)."""
    z = np.asarray(n) + 1.0
    return (2.0 ** (1 - k) - 1) * _ZETA[k] + parity * _reflected_alternating_tail(k, z)


@remembered(32)
def nested_sum(n: ArrayLike, parity: int | IntArray) -> ComplexArray:
    """S_{−2,1}(n) = Σ_{j=1}^n (−1)^j S_1(j)/j², continued from even n (parity +1) or from odd n (−1)."""
    z = np.asarray(n) + 1.0
    left = z.real < 0
    tail = _nested_tail(np.where(left, 1 - z, z))
    if left.any():
        # The first two terms restore the recurrence in z, and the third cancels their poles at z = 1, 2, ...
        cot, csc = _cot_csc(z[left])
        squares, cubes = (_reflected_alternating_tail(k, z[left]) for k in (2, 3))
        tail[left] += cubes - cot * squares - 3 / 2 * ZETA2 * csc
    return -5 / 8 * ZETA3 + parity * tail


def _first_reciprocals(z: ComplexArray) -> ComplexArray:
    """1/(z + j) for the terms that are summed one by one, along a new last axis."""
    return 1 / (z[..., None] + np.arange(_SHIFT))


def _power_series(coefficients: dict[int, float], u: ComplexArray) -> ComplexArray:
    """Σ_p coefficients[p] u^p."""
    total = np.zeros_like(u)
    for p in range(max(coefficients), -1, -1):
        total *= u
        if p in coefficients:
            total += coefficients[p]
    return total


def _rising(k: int, p: int) -> int:
    """k (k + 1) ... (k + p − 1)."""
    return comb(k + p - 1, p) * factorial(p)


def _tail(k: int, z: ComplexArray) -> ComplexArray:
    """Σ_j 1/(z + j)^k, or −ψ(z) for k = 1, at Re z ≥ 0, by the Euler-Maclaurin formula."""
    u = 1 / (z + _SHIFT)
    integral = np.log(u) if k == 1 else u ** (k - 1) / (k - 1)
    series = 1 / 2 + u * _power_series(_euler_maclaurin_series(k), u * u)
    return np.asarray((_first_reciprocals(z) ** k).sum(axis=-1) + integral + u**k * series)


@cache
def _euler_maclaurin_series(k: int) -> dict[int, float]:
    """Coefficients of 1/z^2p in the Bernoulli terms of z^(k + 1) Σ_j 1/(z + j)^k."""
    return {p // 2 - 1: b * _rising(k, p - 1) / factorial(p) for p, b in _BERNOULLI.items()}


def _boole_series(k: int) -> dict[int, float]:
    """Coefficients of 1/z^p in the asymptotic series of z^k Σ_j (−1)^j/(z + j)^k."""
    return {p: (-1) ** p * weight * _rising(k, p) for p, weight in _BOOLE.items()}


def _reflected_alternating_tail(k: int, z: ComplexArray) -> ComplexArray:
    """Σ_j (−1)^j/(z + j)^k for k = 2 or 3, at any z."""
    left = z.real < 0
    w = np.where(left, 1 - z, z)
    u = 1 / (w + _SHIFT)
    tail = np.asarray((_SIGNS * _first_reciprocals(w) ** k).sum(axis=-1) + u**k * _power_series(_boole_series(k), u))
    if left.any():
        cot, csc = _cot_csc(z[left])
        both_ways = csc * cot if k == 2 else csc * (cot**2 + csc**2) / 2
        tail[left] = both_ways + (-1) ** k * tail[left]
    return tail


def _nested_series() -> dict[int, float]:
    """Coefficients of 1/z^p in z² Σ_j (−1)^j [S_1(z + j) − ln z − γ_E]/(z + j)², asymptotically."""
    series = dict.fromkeys(range(max(_BOOLE) + 1), 0.0)
    for p, coefficient in _boole_series(2).items():
        series[p] -= coefficient * sum(1 / j for j in range(2, p + 2))  # from the derivatives of ln z
    for q, weight in ({1: 1 / 2} | {q: -b / q for q, b in _BERNOULLI.items()}).items():  # from the powers in S_1
        for p, coefficient in _boole_series(2 + q).items():
            if p + q in series:
                series[p + q] += weight * coefficient
    return series


_NESTED_SERIES = _nested_series()


def _nested_tail(z: ComplexArray) -> ComplexArray:
    """Σ_j (−1)^j S_1(z + j)/(z + j)² at Re z ≥ 0."""
    reciprocals = _first_reciprocals(z)
    s1 = harmonic_sum(1, z - 1)[..., None] + reciprocals.cumsum(axis=-1)
    u = 1 / (z + _SHIFT)
    rest = (np.euler_gamma - np.log(u)) * _power_series(_boole_series(2), u) + _power_series(_NESTED_SERIES, u)
    return np.asarray((_SIGNS * s1 * reciprocals**2).sum(axis=-1) + u**2 * rest)


def _periodic_sum(k: int, z: ComplexArray) -> ComplexArray:
    """Σ 1/(z + j)^k over all integers j."""
    cot, csc = _cot_csc(z)
    return cot if k == 1 else csc**2 * _power_series(_periodic_polynomial(k), cot)


@cache
def _periodic_polynomial(k: int) -> dict[int, float]:
    """The periodic sum over csc², as a polynomial in cot. Each sum is the derivative of the last, divided by 1 − k."""
    if k == 2:
        return {0: 1.0}
    last = _periodic_polynomial(k - 1)  # (csc²)' = −2 cot csc², and cot' = −π² − cot²
    return {p: ((p + 1) * (last.get(p - 1, 0) + pi**2 * last.get(p + 1, 0))) / (k - 1) for p in range(k % 2, k - 1, 2)}


def _cot_csc(z: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """π cot πz and π/sin πz, without overflow far from the real axis or loss of digits far along it."""
    whole = np.round(z.real)
    angle = pi * (z - whole)
    if np.iscomplexobj(angle):
        angle = angle.real + 1j * np.clip(angle.imag, -100, 100)  # beyond, both have reached their limits
    return pi / np.tan(angle), pi * (1 - 2 * (whole % 2)) / np.sin(angle)
