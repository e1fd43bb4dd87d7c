"""The third-order change of the distributions when a heavy quark becomes active, at a scale equal to its pole mass."""

from collections.abc import Callable
from functools import cache

from lhagen.arrays import ComplexArray
from lhagen.qcd.matching import three_loop_fits as fits
from lhagen.qcd.matching.elements import Elements
from lhagen.qcd.mellin import XFunction, transforms


def three_loop(s: ComplexArray, nf: int) -> Elements:
    """The coefficients of (α_s/4π)³ in Laplace space, with nf light flavours. All are fits to the exact ones."""
    elements = (fits.ns, fits.ns_minus, fits.ps, fits.qg, fits.gq, fits.gg, fits.hq, fits.hg, fits.hv)
    ns, ns_minus, ps, qg, gq, gg, hq, hg, hv = transforms([_formula(fit, nf) for fit in elements], s)
    return Elements(ns=ns, ns_minus=ns_minus, ps=ps, qg=qg, gq=gq, gg=gg, hq=hq, hg=hg, hv=hv)


@cache
def _formula(fit: Callable[[], fits.Fit], nf: int) -> XFunction:
    column = fits.LIGHT_FLAVOURS.index(nf)
    formula = XFunction({})
    for term, coefficients in fit():
        formula += term * coefficients[column]
    return formula
