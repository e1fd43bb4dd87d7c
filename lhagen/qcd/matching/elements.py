"""The operator matrix elements of one power of a = α_s/4π, at a scale equal to the pole mass of the heavy quark h.

The coupling has the larger number of flavours. With q± = q ± q̄, and Σ and V the sums of the light q⁺ and q⁻:

    δq⁺ = ns q⁺ + (ps Σ + qg g) / n_f      for each of the n_f light quarks
    δq⁻ = ns_minus q⁻
    δg  = gq Σ + gg g + gh h⁺
    δh⁺ = hq Σ + hg g + hh h⁺
    δh⁻ = hv V + hh h⁻
"""

from typing import NamedTuple

from lhagen.arrays import ComplexArray


class Elements(NamedTuple):
    """Each is a transform with the shape of s, or zero."""

    ns: ComplexArray | float = 0.0
    gq: ComplexArray | float = 0.0
    gg: ComplexArray | float = 0.0
    hq: ComplexArray | float = 0.0
    hg: ComplexArray | float = 0.0
    ps: ComplexArray | float = 0.0
    qg: ComplexArray | float = 0.0
    hv: ComplexArray | float = 0.0
    gh: ComplexArray | float = 0.0
    hh: ComplexArray | float = 0.0
    ns_minus: ComplexArray | None = None  # None where it equals ns
