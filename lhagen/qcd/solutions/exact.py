"""The exact, path-ordered solution of the evolution equation at fixed flavour number."""

from math import log

import numpy as np

from lhagen.arrays import ComplexArray, IntArray, RealArray
from lhagen.errors import LhagenError
from lhagen.qcd.coupling.forms import Coupling
from lhagen.qcd.solutions import matrices

TOLERANCE = 1e-8  # on the relative change of the kernel when the steps are halved
PROBE = 12  # the steps are chosen on every twelfth node
GAUSS_3 = 0.5 + np.sqrt(0.15) * np.array([-1.0, 0.0, 1.0])


def solve(
    singlet: ComplexArray, nonsinglet: ComplexArray, coupling: Coupling, nf: int, t0: float, t: RealArray
) -> tuple[ComplexArray, ComplexArray]:
    """Singlet [2, 2, t, s] and non-singlet [3, t, s] kernels from t0 to each t = ln Q², which lead away from t0.

    The splitting functions come with the order as their first axis.
    """
    edges, ends = _mesh(coupling, nf, t0, t)
    integrals = _integrals(coupling, nf, edges, len(singlet))[:, ends]  # τ = ∫ a dt, then ∫ a² dt, …
    scalars = np.exp(np.einsum("nt,ncs->cts", integrals, nonsinglet))
    if len(singlet) == 1:
        return matrices.exp(singlet[0, :, :, None] * integrals[0, :, None]), scalars

    # Every node takes the same steps, so that the error is analytic in s and the inversion does not amplify it.
    probe = singlet[..., ::PROBE]
    coarse = _ordered_product(probe, coupling, nf, edges, ends)
    for _ in range(8):
        finer = np.interp(np.arange(2 * len(edges) - 1) / 2, np.arange(len(edges)), edges)
        fine = _ordered_product(probe, coupling, nf, finer, 2 * ends)
        if np.all(np.abs(fine - coarse).max(axis=(0, 1)) <= TOLERANCE * np.abs(fine).max(axis=(0, 1))):
            return _ordered_product(singlet, coupling, nf, edges, ends), scalars
        edges, ends, coarse = finer, 2 * ends, fine
    raise LhagenError(
        f"The evolution does not converge between Q = {np.exp(t0 / 2):.6g} and {np.exp(t[-1] / 2):.6g} GeV, "
        "because the coupling is too strong there. Choose a higher scale."
    )


def tau(coupling: Coupling, nf: int, t0: float, t: RealArray) -> RealArray:
    """The paper's τ = ∫ α_s/4π d ln Q², from t0 to each t."""
    edges, ends = _mesh(coupling, nf, t0, t)
    return _integrals(coupling, nf, edges, 1)[0, ends]


def _mesh(coupling: Coupling, nf: int, t0: float, t: RealArray) -> tuple[RealArray, IntArray]:
    """Edges from t0 through every t, between which the coupling is smooth and changes little; and where the t are."""
    sign = 1 if t[-1] >= t0 else -1
    breaks = np.array([2 * log(q) for q in coupling.breaks()])
    marks = sign * np.concatenate([[t0], t])
    edges = np.unique(np.concatenate([marks, sign * breaks[(sign * breaks > marks[0]) & (sign * breaks < marks[-1])]]))
    for _ in range(12):
        wide = np.abs(np.diff(np.log(coupling.a(sign * edges, nf)))) > 0.08
        if not wide.any():
            break
        edges = np.unique(np.concatenate([edges, (edges[:-1] + edges[1:])[wide] / 2]))
    return sign * edges, np.searchsorted(edges, marks[1:])


def _integrals(coupling: Coupling, nf: int, edges: RealArray, orders: int) -> RealArray:
    """∫ a^(n+1) dt from the first edge to each, with axes [n, edge]."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    half = np.diff(edges) / 2
    a = coupling.a((edges[:-1] + half)[:, None] + half[:, None] * nodes, nf)
    panels = np.array([a ** (n + 1) @ weights * half for n in range(orders)])
    return np.concatenate([np.zeros((orders, 1)), np.cumsum(panels, axis=1)], axis=1)


def _ordered_product(
    singlet: ComplexArray, coupling: Coupling, nf: int, edges: RealArray, ends: IntArray
) -> ComplexArray:
    """One sixth-order Magnus step per panel (Blanes, Casas, Oteo, Ros, arXiv:0810.5488), kept at the `ends`."""
    h = np.diff(edges)
    a = coupling.a(edges[:-1, None] + h[:, None] * GAUSS_3, nf)
    first, middle, last = h * a.T[:, None] ** np.arange(1, len(singlet) + 1)[:, None]  # each [n, panel]
    moments = np.array([middle, np.sqrt(15) / 3 * (last - first), 10 / 3 * (last - 2 * middle + first)])

    kernel = matrices.identity(singlet.shape[-1:])
    kept = {0: kernel}
    wanted = set(ends.tolist())
    chunk = max(1, 4096 // singlet.shape[-1])
    for start in range(0, len(h), chunk):
        a1, a2, a3 = moments[:, None, None, :, start : start + chunk].swapaxes(-1, -2) @ singlet.transpose(1, 2, 0, 3)
        c1 = matrices.commutator(a1, a2)
        c2 = -matrices.commutator(a1, 2 * a3 + c1) / 60
        steps = matrices.exp(a1 + a3 / 12 + matrices.commutator(-20 * a1 - a3 + c1, a2 + c2) / 240)
        for panel in range(steps.shape[2]):
            kernel = matrices.product(steps[:, :, panel], kernel)
            if start + panel + 1 in wanted:
                kept[start + panel + 1] = kernel
    return np.stack([kept[end] for end in ends], axis=2)
