"""The truncated solution at fixed flavour number (Vogt, hep-ph/0408244), as NNPDF's sets use it.

In u = ln a the equation is dE/du = (R₀ + a R₁ + a² R₂) E. Count the orders as E = E₀ + E₁ + E₂ and drop the rest.
Then Y = (a² E₀, a E₁, E₂) obeys a linear equation with constant coefficients. Solving that avoids the textbook U
matrices, whose poles cancel in E but not in rounding.
"""

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.qcd.coupling import running
from lhagen.qcd.coupling.forms import Coupling

TERMS = 22  # of the Taylor series in u, over steps that keep |u R₀| below 1.5


def solve(
    singlet: ComplexArray, nonsinglet: ComplexArray, coupling: Coupling, nf: int, t0: float, t: RealArray
) -> tuple[ComplexArray, ComplexArray]:
    """As `exact.solve`, but dependent only on the coupling at the two ends."""
    a0, a = float(coupling.a(np.array([t0]), nf)[0]), coupling.a(t, nf)
    beta = running.beta(nf, coupling.loops)
    return _singlet(_over_beta(singlet, beta), a0, a), _nonsinglet(_over_beta(nonsinglet, beta), a0, a[:, None])


def _over_beta(splitting: ComplexArray, beta: tuple[float, ...]) -> list[ComplexArray]:
    """The coefficients R_n of −Σ aⁿ P_n / Σ aⁿ β_n."""
    r: list[ComplexArray] = []
    for p in splitting:
        r.append((-p - sum(b * lower for b, lower in zip(beta[1:], r[::-1], strict=False))) / beta[0])
    return r


def _nonsinglet(r: list[ComplexArray], a0: float, a: RealArray) -> ComplexArray:
    r = [coefficient[:, None] for coefficient in r]
    series = 1 + (a - a0) * r[1]
    if len(r) > 2:
        series = series + (a - a0) ** 2 * r[1] ** 2 / 2 + (a**2 - a0**2) * r[2] / 2
    return np.exp(np.log(a / a0) * r[0]) * series


def _singlet(r: list[ComplexArray], a0: float, a: RealArray) -> ComplexArray:
    orders, nodes = len(r), r[0].shape[-1]
    powers = np.arange(orders - 1, -1, -1)  # Y_n = a^power E_n
    blocks = np.zeros((nodes, orders, 2, orders, 2), complex)
    for n in range(orders):
        blocks[:, n, :, n] = powers[n] * np.eye(2)
        for m in range(n + 1):
            blocks[:, n, :, m] += r[n - m].transpose(2, 0, 1)
    generator = blocks.reshape(nodes, 2 * orders, 2 * orders)
    longest = 1.5 / (np.abs(r[0]).sum(axis=1).max() + orders)

    u = np.log(a / a0)
    kernel = np.empty((len(a), nodes, 2, 2), complex)
    for sign, side in ((1, u >= 0), (-1, u < 0)):
        steps = np.floor(np.abs(u) / longest)
        y = np.zeros((nodes, 2 * orders, 2), complex)
        y[:, :2] = a0 ** powers[0] * np.eye(2)
        for step in range(int(steps[side].max(initial=-1)) + 1):
            series = [y]
            for term in range(1, TERMS):
                series.append(generator @ series[-1] * (sign * longest / term))
            here = side & (steps == step)
            fraction = np.abs(u[here]) / longest - step
            values = np.tensordot(fraction[:, None] ** np.arange(TERMS), np.array(series), axes=1)
            parts = values.reshape(-1, nodes, orders, 2, 2) / (a[here, None] ** powers)[:, None, :, None, None]
            kernel[here] = parts.sum(axis=2)
            y = np.sum(series[::-1], axis=0)
    kernel[u == 0] = np.eye(2)
    return kernel.transpose(2, 3, 0, 1)
