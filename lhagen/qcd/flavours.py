"""The thirteen partons, and the combinations of them that evolve apart from each other.

With q± = q ± q̄, and u, d and s always active, the combinations are

    even    g, u⁺ + d⁺ + s⁺, c⁺, b⁺, t⁺     which mix
    odd     u⁻ + d⁻ + s⁻, c⁻, b⁻, t⁻        which mix at NNLO
    plus    u⁺ − d⁺, u⁺ + d⁺ − 2s⁺          each on its own
    minus   u⁻ − d⁻, u⁻ + d⁻ − 2s⁻          likewise
"""

import numpy as np

from lhagen.arrays import IntArray, RealArray

PIDS = (-6, -5, -4, -3, -2, -1, 21, 1, 2, 3, 4, 5, 6)  # the order of every flavour axis of length 13
NAMES = dict(
    zip(PIDS, ("tbar", "bbar", "cbar", "sbar", "ubar", "dbar", "g", "d", "u", "s", "c", "b", "t"), strict=True)
)
GLUON = PIDS.index(21)
HEAVY = {4: "charm", 5: "bottom", 6: "top"}

EVEN, ODD, PLUS, MINUS = range(5), range(5, 9), range(9, 11), range(11, 13)


def _combination(sign: int, weights: dict[int, int]) -> list[float]:
    return [weights.get(abs(pid), 0) * (sign if pid < 0 else 1) for pid in PIDS]


_MIXING = ({1: 1, 2: 1, 3: 1}, {4: 1}, {5: 1}, {6: 1})
_ALONE = ({1: -1, 2: 1}, {1: 1, 2: 1, 3: -2})
TO_COMBINATIONS = np.array(  # [combination, flavour]
    [_combination(1, {21: 1})]
    + [_combination(sign, weights) for group in (_MIXING, _ALONE) for sign in (1, -1) for weights in group],
    dtype=float,
)
TO_FLAVOURS = TO_COMBINATIONS.T / (TO_COMBINATIONS**2).sum(axis=1)  # the inverse, as the rows are orthogonal


def name_of(pid: int) -> str:
    return NAMES.get(pid, "photon" if pid == 22 else f"id {pid}")


def active(nf: int) -> tuple[int, ...]:
    return tuple(pid for pid in PIDS if pid == 21 or abs(pid) <= nf)


def singlet(xf: RealArray, nf: int | IntArray) -> RealArray:
    """F_s = Σ x(q + q̄) over the active flavours, for values [..., flavour]."""
    return np.sum(xf * (np.abs(PIDS) <= np.asarray(nf)[..., None]), axis=-1)


def f2(xf: RealArray, nf: int | IntArray) -> RealArray:
    """The LO structure function F₂^γp = Σ e_q² x(q + q̄) over the active flavours."""
    return singlet(xf * np.where(np.array(PIDS) % 2, 1 / 9, 4 / 9), nf)
