"""The one-loop transversity splitting function."""

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import CF
from lhagen.qcd.harmonics import harmonic_sum


def nonsinglet(s: ComplexArray, nf: int) -> ComplexArray:
    """[δP_plus, δP_minus, δP_valence], in units of α_s/4π. At this order all three are equal."""
    return np.array([CF * (3 - 4 * harmonic_sum(1, s + 1.0))] * 3)
