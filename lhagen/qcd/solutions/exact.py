"""The exact, path-ordered solution of the evolution equation at fixed flavour number."""

from functools import cached_property

import numpy as np

from lhagen.arrays import ComplexArray, IntArray, RealArray
from lhagen.errors import LhagenError
from lhagen.qcd.equation import Strengths
from lhagen.qcd.solutions import matrices

TOLERANCE = 1e-8  # on the relative change of the kernel when the steps are halved
PROBE = 12  # the steps are chosen on every twelfth node
WIDEST = 0.08  # the change of ln a over a first step
AT_ONCE = 2**14  # matrix entries, so that they stay in the cache

# Gauss and Legendre's rule with six points, on [−1, 1]
_HALF_NODES = np.array([0.2386191860831969, 0.6612093864662645, 0.9324695142031521])
_HALF_WEIGHTS = np.array([0.46791393457269104, 0.3607615730481386, 0.17132449237917036])
NODES, WEIGHTS = np.append(-_HALF_NODES[::-1], _HALF_NODES), np.append(_HALF_WEIGHTS[::-1], _HALF_WEIGHTS)


def solve(sectors: list[ComplexArray], strengths: Strengths, t0: float, t: RealArray) -> list[ComplexArray]:
    """The kernels [to, from, t, s] from t0 to each t = ln Q², which lead away from t0.

    Each sector is given by its splitting functions [term, to, from, s]. It may leave out the last terms.
    """
    steps = Steps.through(strengths, t0, t)
    return [_kernel(terms, steps) for terms in sectors]


def tau(strengths: Strengths, t0: float, t: RealArray) -> RealArray:
    """The paper's τ = ∫ α_s/4π d ln Q², from t0 to each t."""
    return Steps.through(strengths, t0, t).integrals[0]


class Steps:
    """`edges` in t, over each of which the couplings change little. Those at the places `ends` are the targets."""

    def __init__(self, strengths: Strengths, edges: RealArray, ends: IntArray) -> None:
        self.strengths, self.edges, self.ends = strengths, edges, ends

    @classmethod
    def through(cls, strengths: Strengths, t0: float, t: RealArray) -> "Steps":
        sign = 1 if t[-1] >= t0 else -1
        marks = sign * np.concatenate([[t0], t])
        edges = _joined(marks, sign * strengths.breaks)
        for _ in range(12):
            wide = np.abs(np.diff(np.log(strengths.a(sign * edges)))) > WIDEST
            if not wide.any():
                break
            edges = _joined(edges, (edges[:-1] + edges[1:])[wide] / 2)
        return cls(strengths, sign * edges, np.searchsorted(edges, marks[1:]))

    @cached_property
    def halved(self) -> "Steps":
        count = len(self.edges)
        edges = np.interp(np.arange(2 * count - 1) / 2, np.arange(count), self.edges)
        return Steps(self.strengths, edges, 2 * self.ends)

    @cached_property
    def moments(self) -> RealArray:
        """∫ strength u^k dt over each step, in which u goes from −½ to ½, with axes [k, term, step] for k ≤ 2."""
        sign = 1 if self.edges[-1] >= self.edges[0] else -1
        edges = sign * self.edges
        pieces = _joined(edges, sign * self.strengths.knots)
        step = np.minimum(np.searchsorted(edges, pieces[:-1], side="right") - 1, len(edges) - 2)
        half = np.diff(pieces)[:, None] / 2
        points = pieces[:-1, None] + half * (1 + NODES)
        u = (points - edges[step, None]) / np.diff(edges)[step, None] - 0.5
        weighted = self.strengths(sign * points) * (sign * half * WEIGHTS)
        in_step = step[:, None] == np.arange(len(edges) - 1)
        return np.array([(weighted * u**k).sum(axis=-1) @ in_step for k in range(3)])

    @property
    def integrals(self) -> RealArray:
        """∫ strength dt from the first edge to each target, with axes [term, target]."""
        return np.cumsum(np.insert(self.moments[0], 0, 0, axis=1), axis=1)[:, self.ends]


def _joined(edges: RealArray, more: RealArray) -> RealArray:
    """Ascending edges, with those of `more` that lie between their ends."""
    return np.unique(np.concatenate([edges, more[(more > edges[0]) & (more < edges[-1])]]))


def _kernel(terms: ComplexArray, steps: Steps) -> ComplexArray:
    if len(terms) == 1 or terms.shape[1] == 1:  # then all commutes
        return matrices.exp(_weighted(terms, steps.integrals))

    # Every node takes the same steps, so that the error is analytic in s and the inversion does not amplify it.
    probe = np.ascontiguousarray(terms[..., ::PROBE])
    coarse = _ordered_product(probe, steps)
    for _ in range(8):
        fine = _ordered_product(probe, steps.halved)
        if np.all(np.abs(fine - coarse).max(axis=(0, 1)) <= TOLERANCE * np.abs(fine).max(axis=(0, 1))):
            return _ordered_product(terms, steps)
        steps, coarse = steps.halved, fine
    first, last = np.exp(steps.edges[[0, -1]] / 2)
    raise LhagenError(
        f"The evolution does not converge between Q = {first:.6g} and {last:.6g} GeV, "
        "because the coupling is too strong there. Choose a higher scale."
    )


def _weighted(terms: ComplexArray, weights: RealArray) -> ComplexArray:
    """Σ weights[term, t] terms[term, to, from, s], with axes [to, from, t, s]."""
    as_real = np.ascontiguousarray(terms, complex).view(float)
    return (weights[: len(terms)].T @ as_real.transpose(1, 2, 0, 3)).view(complex)


def _ordered_product(terms: ComplexArray, steps: Steps) -> ComplexArray:
    """One sixth-order Magnus step after another (Blanes, Casas, Oteo, Ros, arXiv:0810.5488), kept at the targets."""
    size, nodes = terms.shape[-2:]
    m0, m1, m2 = steps.moments
    weights = 9 / 4 * m0 - 15 * m2, 12 * m1, 180 * m2 - 15 * m0

    kernel = matrices.identity(size, (nodes,))
    result = np.empty((size, size, len(steps.ends), nodes), complex)
    result[:, :, steps.ends == 0] = kernel[:, :, None]
    chunk = max(1, AT_ONCE // (size**2 * nodes))
    for first in range(0, len(steps.edges) - 1, chunk):
        a1, a2, a3 = (_weighted(terms, at_node[:, first : first + chunk]) for at_node in weights)
        c1 = matrices.commutator(a1, a2)
        c2 = matrices.commutator(a1, 2 * a3 + c1) * (-1 / 60)
        exponent = a1 + a3 * (1 / 12) + matrices.commutator(c1 - 20 * a1 - a3, a2 + c2) * (1 / 240)
        for done, step in enumerate(np.moveaxis(matrices.exp(exponent), 2, 0), first + 1):
            kernel = matrices.product(step, kernel)
            result[:, :, steps.ends == done] = kernel[:, :, None]
    return result
