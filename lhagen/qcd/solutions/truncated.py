"""The truncated solution at fixed flavour number (Vogt, hep-ph/0408244), as NNPDF's sets use it.

In u = ln a the equation is dE/du = (R₀ + a R₁ + a² R₂ + …) E. Count the orders as E = E₀ + E₁ + … + E_n and drop the
rest. Then Y = (aⁿ E₀, …, a E_(n−1), E_n) obeys a linear equation with constant coefficients. Solving that avoids the
textbook U matrices, whose poles cancel in E but not in rounding.

QED has no place in that counting. What it adds to the exact solution is added to the truncated one.
"""

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.qcd.equation import Strengths
from lhagen.qcd.solutions import exact

TERMS = 22  # of the Taylor series in u, over steps that keep |u R₀| below 1.5


def solve(sectors: list[ComplexArray], strengths: Strengths, t0: float, t: RealArray) -> list[ComplexArray]:
    """As `exact.solve`, but dependent only on the coupling at the two ends."""
    a0, a = float(strengths.a(np.array([t0]))[0]), strengths.a(t)
    qcd = [terms[: strengths.theory.order + 1] for terms in sectors]
    rates = [_over_beta(terms, strengths.beta) for terms in qcd]
    kernels = [(_commuting if len(r[0]) == 1 else _mixing)(r, a0, a) for r in rates]
    if strengths.theory.qed:
        whole, without = exact.solve(sectors, strengths, t0, t), exact.solve(qcd, strengths, t0, t)
        kernels = [kernel + (more - less) for kernel, more, less in zip(kernels, whole, without, strict=True)]
    return kernels


def _over_beta(splitting: ComplexArray, beta: tuple[float, ...]) -> list[ComplexArray]:
    """The coefficients R_n of −Σ aⁿ P_n / Σ aⁿ β_n."""
    r: list[ComplexArray] = []
    for p in splitting:
        r.append((-p - sum(b * lower for b, lower in zip(beta[1:], r[::-1], strict=False))) / beta[0])
    return r


def _commuting(r: list[ComplexArray], a0: float, a: RealArray) -> ComplexArray:
    """(a/a₀)^R₀ times the series of exp Σ (aⁿ − a₀ⁿ) R_n / n, whose terms obey n E_n = Σ_k (aᵏ − a₀ᵏ) R_k E_(n−k)."""
    rates, a = [coefficient[:, :, None] for coefficient in r], a[:, None]
    series = [np.ones(1)]
    for n in range(1, len(r)):
        series.append(np.sum([(a**k - a0**k) * rates[k] * series[n - k] for k in range(1, n + 1)], axis=0) / n)
    return np.exp(np.log(a / a0) * rates[0]) * sum(series)


def _mixing(r: list[ComplexArray], a0: float, a: RealArray) -> ComplexArray:
    orders, size, nodes = len(r), len(r[0]), r[0].shape[-1]
    powers = np.arange(orders - 1, -1, -1)  # Y_n = a^power E_n
    blocks = np.zeros((nodes, orders, size, orders, size), complex)
    for n in range(orders):
        blocks[:, n, :, n] = powers[n] * np.eye(size)
        for m in range(n + 1):
            blocks[:, n, :, m] += r[n - m].transpose(2, 0, 1)
    generator = blocks.reshape(nodes, size * orders, size * orders)
    longest = 1.5 / (np.abs(r[0]).sum(axis=1).max() + orders)

    u = np.log(a / a0)
    steps = np.floor(np.abs(u) / longest)
    kernel = np.empty((len(a), nodes, size, size), complex)
    for sign, side in ((1, u >= 0), (-1, u < 0)):
        y = np.zeros((nodes, size * orders, size), complex)
        y[:, :size] = a0 ** powers[0] * np.eye(size)
        for step in range(int(steps[side].max(initial=-1)) + 1):
            series = [y]
            for term in range(1, TERMS):
                series.append(generator @ series[-1] * (sign * longest / term))
            here = side & (steps == step)
            fraction = np.abs(u[here]) / longest - step
            values = np.tensordot(fraction[:, None] ** np.arange(TERMS), np.array(series), axes=1)
            parts = values.reshape(-1, nodes, orders, size, size) / (a[here, None] ** powers)[:, None, :, None, None]
            kernel[here] = parts.sum(axis=2)
            y = np.sum(series[::-1], axis=0)
    kernel[u == 0] = np.eye(size)
    return kernel.transpose(2, 3, 0, 1)
