"""How strongly each exchanged boson sees each quark, in HOPPET's normalisation.

For the photon and the Z that is also the Particle Data Group's. For the W theirs is twice as large.
"""

import numpy as np

from lhagen.arrays import RealArray
from lhagen.qcd.flavours import PIDS

W_BOSONS = ("W+", "W-")
BOSONS = ("photon", "Z", "photon-Z", *W_BOSONS)
SIN2_THETA_W = 1 - (80.377 / 91.1876) ** 2  # on shell, with the masses that HOPPET takes by default


def parton_weights(boson: str, nf: int, parity_odd: bool) -> RealArray:
    """The weight of each x f in the LO F₂, or in x F₃ if `parity_odd`."""
    return np.array([_weight(boson, pid, nf, parity_odd) if abs(pid) <= nf else 0.0 for pid in PIDS])


def _weight(boson: str, pid: int, nf: int, parity_odd: bool) -> float:
    is_up, sign = pid % 2 == 0, 1 if pid > 0 else -1
    charge, axial = (2 / 3, 1 / 2) if is_up else (-1 / 3, -1 / 2)
    vector = axial - 2 * charge * SIN2_THETA_W
    if boson == "photon":
        even, odd = charge**2, 0.0
    elif boson == "Z":
        even, odd = vector**2 + axial**2, 2 * vector * axial
    elif boson == "photon-Z":
        even, odd = 2 * charge * vector, 2 * charge * axial
    else:
        # A W⁺ is absorbed by a parton of negative charge, and only if the other quark of its doublet is active too.
        is_struck = (sign * charge < 0) == (boson == "W+") and abs(pid) <= nf - nf % 2
        even = odd = float(is_struck)
    return sign * odd if parity_odd else even
