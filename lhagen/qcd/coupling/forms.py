"""The strong coupling: run from a reference value, or given by Λ. `coupling_table` holds the tabulated kind."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import log, pi

import numpy as np

from lhagen.arrays import IntArray, RealArray
from lhagen.errors import LhagenError
from lhagen.qcd.coupling import running
from lhagen.qcd.scheme import Scale, Scheme

LOOP_NAMES = {1: "one-loop", 2: "two-loop", 3: "three-loop", 4: "four-loop"}


class Coupling(ABC):
    """α_s(Q) on either side of each threshold. Equal couplings compare and hash as equal."""

    scheme: Scheme
    loops: int

    @abstractmethod
    def _branch(self, t: RealArray, nf: int) -> RealArray:
        """α_s/4π with nf flavours at t = ln Q²; NaN at and below the Landau pole."""

    def breaks(self) -> tuple[float, ...]:
        """The scales at which the coupling is not smooth."""
        return self.scheme.thresholds

    def a(self, t: RealArray, nf: int | IntArray) -> RealArray:
        """α_s/4π at t = ln Q². Where the coupling's own scheme leaves a choice, it takes the side nearest to nf."""
        t = np.asarray(t, float)
        edges, slack = 2 * np.log(self.scheme.thresholds), 2.1e-6
        own = self.scheme.lightest + np.clip(
            nf - self.scheme.lightest, np.searchsorted(edges, t - slack), np.searchsorted(edges, t + slack)
        )
        a = np.empty(t.shape)
        for branch in np.unique(own):
            a[own == branch] = self._branch(t[own == branch], int(branch))
        unusable = ~((a > 0) & (a < 10 / (4 * pi)))
        if unusable.any():
            raise LhagenError(
                f"Q = {np.exp(t[unusable].max() / 2):.6g} GeV is at or below the Landau pole of the coupling "
                f"({self}). Choose a higher scale, or a smaller --alphas."
            )
        return a

    def at(self, q: RealArray, nf: int | IntArray) -> RealArray:
        """α_s at scales in GeV."""
        return 4 * pi * self.a(2 * np.log(q), nf)

    def alphas(self, scale: Scale) -> float:
        return float(self.at(np.array([scale.q]), scale.nf)[0])


@dataclass(frozen=True)
class RunningCoupling(Coupling):
    """The exact solution of the renormalisation group through α_s(reference) = value."""

    value: float
    reference: Scale
    loops: int
    scheme: Scheme
    _run = staticmethod(running.run)

    def _branch(self, t: RealArray, nf: int) -> RealArray:
        a, t0, here = self.value / (4 * pi), 2 * log(self.reference.q), self.reference.nf
        while here != nf:
            upward = nf > here
            edge = 2 * log(self.scheme.threshold(here + upward))
            a = float(self._run(a, np.array(edge - t0), here, self.loops))
            if np.isnan(a):
                return np.full(t.shape, np.nan)
            a = running.step_up(a, here, self.loops) if upward else running.step_down(a, here - 1, self.loops)
            t0, here = edge, here + (1 if upward else -1)
        return self._run(a, t - t0, nf, self.loops)

    def __str__(self) -> str:
        return f"{LOOP_NAMES[self.loops]} running from alpha_s({self.reference.q:.7g} GeV) = {self.value:.7g}"


class SeriesCoupling(RunningCoupling):
    """The same, by the series in the coupling at the start of each flavour range."""

    _run = staticmethod(running.series)


@dataclass(frozen=True)
class LambdaCoupling(Coupling):
    """The expanded formula, with one Λ for each flavour number of the scheme."""

    lambdas: tuple[float, ...]
    loops: int
    scheme: Scheme

    def _branch(self, t: RealArray, nf: int) -> RealArray:
        return running.expanded(t - 2 * log(self.lambdas[nf - self.scheme.lightest]), nf, self.loops)

    def __str__(self) -> str:
        values = ", ".join(f"Lambda{nf} = {value:g}" for nf, value in enumerate(self.lambdas, self.scheme.lightest))
        return f"expanded {LOOP_NAMES[self.loops]} formula with {values} GeV"
