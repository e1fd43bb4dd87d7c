"""The running of a = α_s/4π at fixed flavour number, in t = ln Q², and its jump at a threshold."""

from functools import cache
from math import log, pi

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.qcd.constants import CF, ZETA2, ZETA3

MOST_LOOPS = 4


def beta(nf: int, loops: int) -> tuple[float, ...]:
    """β_0, β_1, … in da/dt = −Σ β_n a^(n+2) (van Ritbergen, Vermaseren, Larin, hep-ph/9701390)."""
    return (
        11 - 2 / 3 * nf,
        102 - 38 / 3 * nf,
        2857 / 2 - 5033 / 18 * nf + 325 / 54 * nf**2,
        (149753 / 6 + 3564 * ZETA3)
        - (1078361 / 162 + 6508 / 27 * ZETA3) * nf
        + (50065 / 162 + 6472 / 81 * ZETA3) * nf**2
        + 1093 / 729 * nf**3,
    )[:loops]


@cache
def _partial_fractions(nf: int, loops: int) -> tuple[ComplexArray, ComplexArray]:
    """With u = 1/a, dt/du = u^(loops−1)/polynomial(u). These are its poles and their residues."""
    b = beta(nf, loops)
    roots = np.roots(b).astype(complex)
    return roots, roots ** (loops - 1) / np.polyval(np.polyder(b), roots)


def run(a0: float, dt: RealArray, nf: int, loops: int) -> RealArray:
    """The exact solution a(t₀ + dt) from a(t₀) = a0; NaN at and below the Landau pole."""
    b = beta(nf, loops)
    u0, dt = 1 / a0, np.asarray(dt, float)
    roots, residues = _partial_fractions(nf, loops)

    def elapsed(u: RealArray) -> RealArray:
        return (u - u0) / b[0] + (np.log((u[..., None] - roots) / (u0 - roots)) @ residues).real

    strongest = np.array(4 * pi / 10)  # α_s = 10 counts as the pole
    beyond = dt <= elapsed(strongest)
    dt = np.where(beyond, 0, dt)
    u = np.maximum(u0 + b[0] * dt, strongest)
    for _ in range(50):
        du_dt = sum(coefficient / u**power for power, coefficient in enumerate(b))
        step = (elapsed(u) - dt) * du_dt
        u = np.maximum(u - step, strongest)
        if (np.abs(step) < 1e-9 * u).all():  # Newton's next step would be the square of this one
            break
    return np.where(beyond, np.nan, 1 / u)


def expanded(log: RealArray, nf: int, loops: int) -> RealArray:
    """The solution expanded in 1/log, where log = ln(Q²/Λ²) (Chetyrkin, Kniehl, Steinhauser, hep-ph/9706430)."""
    b0, b1, b2, b3 = beta(nf, MOST_LOOPS)
    c1, c2, c3 = b1 / b0, b2 / b0, b3 / b0
    log = np.where(log > 0, log, np.nan)
    y, ll = 1 / (b0 * log), np.log(log)
    terms = (
        y,
        -(y**2) * c1 * ll,
        y**3 * (c1**2 * (ll**2 - ll - 1) + c2),
        y**4 * (c1**3 * (-(ll**3) + 5 / 2 * ll**2 + 2 * ll - 1 / 2) - 3 * c1 * c2 * ll + c3 / 2),
    )
    return np.sum(terms[:loops], axis=0)


def series(a0: float, dt: RealArray, nf: int, loops: int) -> RealArray:
    """The solution expanded around the one-loop one from a0, as NNPDF uses it, up to three loops (hep-ph/0408244)."""
    b0, b1, b2 = beta(nf, 3)
    c1, c2 = b1 / b0, b2 / b0
    with np.errstate(all="ignore"):
        a1 = a0 / (1 + b0 * a0 * dt)
        a2 = a1 * (1 + c1 * a1 * np.log(a1 / a0))
        a3 = a1 * (1 + a1 * (a1 - a0) * (c2 - c1**2) + a2 * c1 * np.log(a2 / a0))
    return (a1, a2, a3)[min(loops, 3) - 1]


def step_polynomials(nf: int) -> tuple[tuple[float, ...], ...]:
    """c_1, c_2 and c_3 in a' = a (1 + Σ c_n aⁿ), by powers of L = ln(μ²/m²) for the pole mass m.

    a has nf flavours and a' one more (Chetyrkin, Kniehl, Steinhauser, hep-ph/9706430).
    """
    three = 58933 / 1944 + 128 / 3 * ZETA2 * (1 + log(2) / 3) + 80507 / 432 * ZETA3 - nf * (2479 / 486 + 64 / 9 * ZETA2)
    return (0, 2 / 3), (14 / 3, 38 / 3, 4 / 9), (three, (8941 - 409 * nf) / 27, 511 / 9, 8 / 27)


def step_up(a: float, nf: int, loops: int, big_l: float = 0.0, msbar: bool = False) -> float:
    """a with nf + 1 flavours from a with nf, at L = ln(μ²/m²). With `msbar`, m is m(m), which holds to three loops."""
    c = [sum(part * big_l**power for power, part in enumerate(c_n)) for c_n in step_polynomials(nf)]
    if msbar:  # the pole mass is m(m) (1 + 4 C_F a), which shifts L in c_1
        c[1] -= 8 * CF * 2 / 3
    return a * (1 + sum(c[n - 1] * a**n for n in range(1, loops)))


def step_down(a: float, nf: int, loops: int, big_l: float = 0.0, msbar: bool = False) -> float:
    """a with nf flavours from a with nf + 1: the exact inverse of `step_up`."""
    lower = a
    for _ in range(100):
        lower, previous = lower * a / step_up(lower, nf, loops, big_l, msbar), lower
        if not abs(lower - previous) > 1e-16 * lower:
            break
    return lower
