"""The partons: their ids, names and charges, and sums over them."""

import numpy as np

from lhagen.arrays import IntArray, RealArray

PIDS = (-6, -5, -4, -3, -2, -1, 21, 1, 2, 3, 4, 5, 6)  # the partons of QCD, which begin every flavour axis
NAMES = dict(
    zip(PIDS, ("tbar", "bbar", "cbar", "sbar", "ubar", "dbar", "g", "d", "u", "s", "c", "b", "t"), strict=True)
)
GLUON = PIDS.index(21)
HEAVY = {4: "charm", 5: "bottom", 6: "top"}
PHOTON = 22
LEPTONS = (11, -11, 13, -13, 15, -15)
QED_NAMES = dict(zip((PHOTON, *LEPTONS), ("photon", "e-", "e+", "mu-", "mu+", "tau-", "tau+"), strict=True))


def name_of(pid: int) -> str:
    return NAMES.get(pid) or QED_NAMES.get(pid, f"id {pid}")


def charge_squared(quark: int) -> float:
    return 1 / 9 if quark % 2 else 4 / 9


def active(nf: int) -> tuple[int, ...]:
    return tuple(pid for pid in PIDS if pid == 21 or abs(pid) <= nf)


def singlet(xf: RealArray, nf: int | IntArray) -> RealArray:
    """F_s = Σ x(q + q̄) over the active flavours, for values [..., flavour]."""
    return np.sum(xf[..., : len(PIDS)] * (np.abs(PIDS) <= np.asarray(nf)[..., None]), axis=-1)


def f2(xf: RealArray, nf: int | IntArray) -> RealArray:
    """The LO structure function F₂^γp = Σ e_q² x(q + q̄) over the active flavours."""
    return singlet(xf[..., : len(PIDS)] * [charge_squared(pid) for pid in PIDS], nf)
