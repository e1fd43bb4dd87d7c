"""The evolution equation between two thresholds: df/dt = Σ_term strength(t) P(s) f, with t = ln μ_F²."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import log

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.qcd.basis import Subspace
from lhagen.qcd.coupling import running
from lhagen.qcd.flavour_matrix import FlavourMatrix, among_equals
from lhagen.qcd.memo import remembered
from lhagen.qcd.theory import N3LO, Theory


@dataclass(frozen=True)
class Strengths:
    """The couplings of one stretch with nf flavours: a, a², … for each order, and then those of QED."""

    theory: Theory
    nf: int

    def a(self, t: RealArray) -> RealArray:
        return self.theory.a(t, self.nf)

    def __call__(self, t: RealArray) -> RealArray:
        """Axes [term, *t.shape]."""
        theory, a = self.theory, self.a(t)
        powers = [a ** (order + 1) for order in range(theory.order + 1)]
        return np.array(powers + (theory.qed.strengths(t, a, self.nf, theory.scheme) if theory.qed else []))

    @property
    def beta(self) -> tuple[float, ...]:
        return running.beta(self.nf, self.theory.coupling.loops)

    @property
    def breaks(self) -> RealArray:
        """The t at which a strength may jump or bend."""
        return 2 * np.log(self.theory.breaks)

    @property
    def knots(self) -> RealArray:
        """The t at which only its higher derivatives may: the knots of a table."""
        return 2 * np.log(np.array(self.theory.coupling.table_knots()) / self.theory.scale_ratio)


@dataclass(frozen=True)
class Splitting:
    """The splitting functions with nf flavours, on the nodes s."""

    theory: Theory
    nf: int
    s: ComplexArray

    @cached_property
    def qcd(self) -> list[FlavourMatrix]:
        """The coefficients of a(μ_F), a(μ_F)², …"""
        return [self._of_order(order) for order in range(self.theory.order + 1)]

    def in_sectors(self, sectors: list[Subspace]) -> list[ComplexArray]:
        """For each sector, the terms [term, to, from, s] that the `Strengths` multiply."""
        theory = self.theory
        qed = theory.qed.splitting(self.s, self.nf) if theory.qed else []
        result = []
        for sector in sectors:
            at_mu_r = re_expanded([matrix.within(sector) for matrix in self.qcd], self.nf, theory.scale_ratio)
            result.append(np.array(at_mu_r + [matrix.within(sector) for matrix in qed]))
        return result

    def _of_order(self, order: int) -> FlavourMatrix:
        module, s = self.theory.kind.splitting(order), self.s
        arguments = (s, self.nf, self.theory.n3lo_variation) if order == N3LO else (s, self.nf)
        plus, minus, valence = _evaluated(module.nonsinglet, *arguments)
        has_gluon = hasattr(module, "singlet")
        singlet = _evaluated(module.singlet, *arguments).reshape(4, -1) if has_gluon else (plus, 0, 0, 0)
        return among_equals([*singlet, plus, minus, valence], self.nf, self.theory.pids, s)


@remembered(calls=32)
def _evaluated(formula: Callable[..., ComplexArray], *arguments: object) -> ComplexArray:
    """A fit of the coupling or the masses asks for the same values in every step."""
    return formula(*arguments)


def re_expanded(terms: list[ComplexArray], nf: int, ratio: float) -> list[ComplexArray]:
    """Σ a(μ_F)^(k+1) terms[k] as a series in a(μ_R), to the same order, for μ_R = ratio μ_F."""
    if ratio == 1:
        return terms
    b0, b1, b2 = running.beta(nf, 3)
    ell = 2 * log(ratio)
    a_at_mu_f = [0, 1, b0 * ell, b1 * ell + (b0 * ell) ** 2, b2 * ell + 5 / 2 * b0 * b1 * ell**2 + (b0 * ell) ** 3]
    powers = [np.polynomial.polynomial.polypow(a_at_mu_f, k + 1) for k in range(len(terms))]
    return [np.sum([powers[k][n + 1] * terms[k] for k in range(n + 1)], axis=0) for n in range(len(terms))]
