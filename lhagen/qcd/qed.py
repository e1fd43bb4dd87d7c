"""QED beside QCD: its coupling, and its splitting functions laid out over the partons.

α runs at one loop, and neither coupling affects the other. The electron and the muon are always active.
"""

from dataclasses import dataclass
from math import log, pi

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.errors import LhagenError
from lhagen.qcd.basis import GAMMA, WITH_LEPTONS, WITH_PHOTON, Basis, G, plus
from lhagen.qcd.flavour_matrix import FlavourMatrix, diagonal, pattern
from lhagen.qcd.flavours import charge_squared
from lhagen.qcd.scheme import Scheme
from lhagen.qcd.splitting.qed import lo, mixed

COLOURS = 3
TAU_MASS = 1.77693
FINE_STRUCTURE = 1 / 137.035999178
# Σ N_c e² and the mass in GeV of the electron, the muon, and u, d and s together. The quarks' is the effective mass of
# Karlberg, Nason, Salam, Zanderighi and Dreyer (arXiv:2510.09310), with which one-loop running gives the measured α at
# m_τ and M_Z. It was read from HOPPET 2.3 and its manual.
LIGHT_FERMIONS = ((1, 0.51099895e-3), (1, 0.1056583755), (2, 0.1055))
DEFAULT_Q = 1.0
DEFAULT_ALPHA = 1 / (
    1 / FINE_STRUCTURE - sum(2 * charges * log(DEFAULT_Q / mass) for charges, mass in LIGHT_FERMIONS) / (3 * pi)
)


@dataclass(frozen=True)
class QED:
    """`order` is "lo" for α, or "mixed" for α and αα_s. The coupling is `alpha` at the scale `alpha_q`."""

    order: str
    leptons: bool = False
    alpha: float = DEFAULT_ALPHA
    alpha_q: float = DEFAULT_Q

    @property
    def basis(self) -> Basis:
        return WITH_LEPTONS if self.leptons else WITH_PHOTON

    def a(self, t: RealArray, nf: int, scheme: Scheme) -> RealArray:
        """α/4π at t = ln Q², with nf quarks."""
        at_reference = _screening(np.array(2 * log(self.alpha_q)), scheme.below(self.alpha_q).nf, scheme)
        inverse = 4 * pi / self.alpha - 4 / 3 * (_screening(t, nf, scheme) - at_reference)
        if np.any(inverse < 4 * pi):
            raise LhagenError(f"The QED coupling, {self.alpha:g} at {self.alpha_q:g} GeV, grows beyond 1. See --alpha.")
        return 1 / inverse

    def strengths(self, t: RealArray, a_s: RealArray, nf: int, scheme: Scheme) -> list[RealArray]:
        """What multiplies each of the `splitting` terms."""
        a = self.a(t, nf, scheme)
        terms = [a, a * (t > 2 * log(TAU_MASS))] if self.leptons else [a]
        return [*terms, a * a_s] if self.order == "mixed" else terms

    def splitting(self, s: ComplexArray, nf: int) -> list[FlavourMatrix]:
        """The terms of order α, then the tau's apart, and those of order αα_s."""
        pids, quarks = self.basis.pids, {quark: charge_squared(quark) for quark in range(1, nf + 1)}
        terms = [_leading(s, quarks, COLOURS, pids)]
        if self.leptons:
            terms = [terms[0] + _leading(s, {11: 1, 13: 1}, 1, pids), _leading(s, {15: 1}, 1, pids)]
        return [*terms, _mixed(s, quarks, pids)] if self.order == "mixed" else terms

    def of_quark(self, s: ComplexArray, quark: int, weight: float) -> FlavourMatrix:
        """What one quark adds to the splitting functions of order α, times a weight."""
        return _leading(s, {quark: weight * charge_squared(quark)}, COLOURS, self.basis.pids)

    def __str__(self) -> str:
        orders = "orders alpha and alpha alpha_s" if self.order == "mixed" else "order alpha"
        leptons = " with leptons" if self.leptons else ""
        return f"QED at {orders}{leptons} (1/alpha = {1 / self.alpha:.6g} at {self.alpha_q:g} GeV)"


def _screening(t: RealArray, nf: int, scheme: Scheme) -> RealArray:
    """∫ Σ N_c e² dt over the active fermions, up to a constant. Each counts from its mass, whatever its threshold."""
    total = 2 * t + np.maximum(t - 2 * log(TAU_MASS), 0)
    for quark in range(1, nf + 1):
        begins = 2 * log(scheme.mass(quark)) if quark > scheme.lightest else 0.0
        total = total + COLOURS * charge_squared(quark) * (t - begins)
    return total


def _by_charge(charges: dict[int, float], pids: tuple[int, ...], boson: dict[int, int]) -> RealArray:
    """Each fermion and antifermion receives the boson, times its squared charge."""
    return sum((charge * pattern(plus(pid), boson, pids) for pid, charge in charges.items()), np.zeros((1, 1)))


def _leading(s: ComplexArray, charges: dict[int, float], colours: int, pids: tuple[int, ...]) -> FlavourMatrix:
    p = lo.functions(s)
    itself = diagonal({pid: charges.get(abs(pid), 0) for pid in pids}, pids)
    from_photon = _by_charge(charges, pids, GAMMA)
    terms = [
        (itself, p.fermion),
        (colours * from_photon, p.fermion_from_photon),
        (from_photon.T, p.photon_from_fermion),
        (colours * sum(charges.values()) * pattern(GAMMA, GAMMA, pids), p.photon),
    ]
    return FlavourMatrix.of(terms, s)


def _mixed(s: ComplexArray, charges: dict[int, float], pids: tuple[int, ...]) -> FlavourMatrix:
    p = mixed.functions(s)
    itself = diagonal({pid: charges.get(abs(pid), 0) for pid in pids}, pids)
    conjugate = itself[[pids.index(-pid if -pid in pids else pid) for pid in pids]]
    from_photon, from_gluon = _by_charge(charges, pids, GAMMA), _by_charge(charges, pids, G)
    loops = sum(charges.values())
    terms = [
        ((itself + conjugate) / 2, p.plus),
        ((itself - conjugate) / 2, p.minus),
        (from_photon, p.quark_from_photon),
        (from_gluon, p.quark_from_gluon),
        (from_photon.T, p.photon_from_quark),
        (from_gluon.T, p.gluon_from_quark),
        (loops * pattern(G, G, pids), p.gluon),
        (loops * pattern(G, GAMMA, pids), p.gluon_from_photon),
        (loops * pattern(GAMMA, G, pids), p.photon_from_gluon),
        (loops * pattern(GAMMA, GAMMA, pids), p.photon),
    ]
    return FlavourMatrix.of(terms, s)
