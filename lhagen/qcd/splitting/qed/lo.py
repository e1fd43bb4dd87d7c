"""Splitting functions of order α: those of one-loop QCD, with other charges."""

from typing import NamedTuple

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import CF, TR
from lhagen.qcd.splitting.unpolarised.lo import phi_f, theta_f, theta_g


class PhotonFunctions(NamedTuple):
    """Transforms in units of α/4π. A fermion has the charge e and N_c colours."""

    fermion: ComplexArray  # per e²
    fermion_from_photon: ComplexArray  # to one fermion or antifermion, per N_c e²
    photon_from_fermion: ComplexArray  # per e²
    photon: ComplexArray  # per Σ N_c e² over the active flavours, without counting antiparticles again


def functions(s: ComplexArray) -> PhotonFunctions:
    """The coefficients of α/4π (de Florian, Sborlini and Rodrigo, arXiv:1512.00612)."""
    return PhotonFunctions(
        fermion=phi_f(s) / CF,
        fermion_from_photon=theta_f(s, nf=1) / (2 * TR),
        photon_from_fermion=theta_g(s) / CF,
        photon=np.zeros_like(s) - 4 / 3,
    )
