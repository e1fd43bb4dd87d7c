"""The strong coupling: run from a reference value, or given by Λ. `table` holds the tabulated form."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from math import exp, log, pi

import numpy as np

from lhagen.arrays import IntArray, RealArray
from lhagen.errors import LandauPole
from lhagen.qcd.coupling import running
from lhagen.qcd.scheme import NOISE, Scale, Scheme

LOOP_NAMES = {1: "one-loop", 2: "two-loop", 3: "three-loop", 4: "four-loop"}


class Coupling(ABC):
    """α_s(Q) on either side of each threshold. Equal couplings compare and hash as equal."""

    scheme: Scheme
    loops: int

    @abstractmethod
    def branch(self, t: RealArray, nf: int) -> RealArray:
        """α_s/4π with nf flavours at t = ln Q²; NaN at and below the Landau pole."""

    def joints(self) -> tuple[float, ...]:
        """The scales, other than its thresholds, at which the coupling may bend."""
        return ()

    def table_knots(self) -> tuple[float, ...]:
        """The scales at which only its higher derivatives may jump."""
        return ()

    def stepped(self, a: float, nf: int, upward: bool) -> float:
        """α_s/4π on the other side of the threshold above nf flavours."""
        big_l = 2 * log(self.scheme.threshold(nf + 1) / self.scheme.mass(nf + 1))
        return (running.step_up if upward else running.step_down)(a, nf, self.loops, big_l, self.scheme.msbar)

    def flavours(self, t: RealArray, nf: int | IntArray) -> IntArray:
        """The coupling's own flavour number at t = ln Q². On a threshold, it is the one nearest to nf."""
        edges, slack, lightest = 2 * np.log(self.scheme.thresholds), 2.1 * NOISE, self.scheme.lightest
        return lightest + np.clip(nf - lightest, np.searchsorted(edges, t - slack), np.searchsorted(edges, t + slack))

    def a(self, t: RealArray, nf: int | IntArray) -> RealArray:
        """α_s/4π at t = ln Q². Where the coupling's own scheme leaves a choice, it takes the side nearest to nf."""
        t = np.asarray(t, float)
        return self.branches(t, self.flavours(t, nf))

    def branches(self, t: RealArray, nf: IntArray) -> RealArray:
        """α_s/4π with these flavour numbers, even beyond their thresholds."""
        a = np.empty(t.shape)
        for branch in np.flatnonzero(np.bincount(np.ravel(nf))).tolist():
            a[nf == branch] = self.branch(t[nf == branch], branch)
        unusable = ~((a > 0) & (a < 10 / (4 * pi)))
        if unusable.any():
            raise LandauPole(
                f"Q = {np.exp(t[unusable].max() / 2):.6g} GeV is at or below the Landau pole of the coupling "
                f"({self}). Choose a higher scale, or a smaller --alphas."
            )
        return a

    def at(self, q: RealArray, nf: int | IntArray) -> RealArray:
        """α_s at scales in GeV."""
        return 4 * pi * self.a(2 * np.log(q), nf)

    def alphas(self, scale: Scale) -> float:
        return float(self.at(np.array([scale.q]), scale.nf)[0])

    def below(self, q: float) -> float:
        """α_s(q) with the coupling's own flavours there; on a threshold, the fewer."""
        return self.alphas(self.scheme.below(q))


@dataclass(frozen=True)
class RunningCoupling(Coupling):
    """The exact solution of the renormalisation group through α_s(reference) = value."""

    value: float
    reference: Scale
    loops: int
    scheme: Scheme
    _anchors: dict[int, tuple[float, float]] = field(default_factory=dict, init=False, compare=False, repr=False)
    _run = staticmethod(running.run)

    def branch(self, t: RealArray, nf: int) -> RealArray:
        t0, a = self._anchor(nf)
        return np.full(t.shape, np.nan) if np.isnan(a) else self._run(a, t - t0, nf, self.loops)

    def _anchor(self, nf: int) -> tuple[float, float]:
        """t and a where the running from the reference first has nf flavours."""
        if nf == self.reference.nf:
            return 2 * log(self.reference.q), self.value / (4 * pi)
        if nf not in self._anchors:
            upward = nf > self.reference.nf
            before = nf - 1 if upward else nf + 1
            edge = 2 * log(self.scheme.threshold(max(nf, before)))
            arriving = float(self.branch(np.array(edge), before))
            self._anchors[nf] = edge, self.stepped(arriving, min(nf, before), upward)
        return self._anchors[nf]

    def __str__(self) -> str:
        return f"{LOOP_NAMES[self.loops]} running from alpha_s({self.reference.q:.7g} GeV) = {self.value:.7g}"


class SeriesCoupling(RunningCoupling):
    """The same, by the series in the coupling at the start of each flavour range."""

    _run = staticmethod(running.series)

    def __str__(self) -> str:
        return f"the {LOOP_NAMES[self.loops]} series from alpha_s({self.reference.q:.7g} GeV) = {self.value:.7g}"


@dataclass(frozen=True)
class LambdaCoupling(Coupling):
    """The expanded formula, with one Λ for each flavour number of the scheme."""

    lambdas: tuple[float, ...]
    loops: int
    scheme: Scheme

    @classmethod
    def through(cls, value: float, reference: Scale, loops: int, scheme: Scheme) -> "LambdaCoupling":
        """The formula with α_s(reference) = value, each Λ chosen so that it is matched at the thresholds."""
        matching, first = RunningCoupling(value, reference, loops, scheme), reference.nf
        lambdas = {first: _lambda(value / (4 * pi), reference.q, first, loops)}
        for nf in (*range(first - 1, scheme.lightest - 1, -1), *range(first + 1, scheme.heaviest + 1)):
            known = nf + 1 if nf < first else nf - 1
            q = scheme.threshold(max(nf, known))
            arriving = float(running.expanded(np.array(2 * log(q / lambdas[known])), known, loops))
            lambdas[nf] = _lambda(matching.stepped(arriving, min(nf, known), nf > known), q, nf, loops)
        return cls(tuple(lambdas[nf] for nf in sorted(lambdas)), loops, scheme)

    def branch(self, t: RealArray, nf: int) -> RealArray:
        return running.expanded(t - 2 * log(self.lambdas[nf - self.scheme.lightest]), nf, self.loops)

    def __str__(self) -> str:
        values = ", ".join(f"Lambda{nf} = {value:g}" for nf, value in enumerate(self.lambdas, self.scheme.lightest))
        return f"expanded {LOOP_NAMES[self.loops]} formula with {values} GeV"


def _lambda(a: float, q: float, nf: int, loops: int) -> float:
    """The Λ for which the expanded formula gives a = α_s/4π at q."""
    logs = np.geomspace(200, 0.8, 2000)
    inverse = np.interp(-1 / max(np.nan_to_num(a), 1e-9), -1 / running.expanded(logs, nf, loops), logs)
    return q * exp(-float(inverse) / 2)


@dataclass(frozen=True)
class RescaledCoupling(Coupling):
    """Another coupling a = α_s/4π, with a shift added to 1/a, and then multiplied by a factor."""

    original: Coupling
    factor: float
    shift: float
    loops: int
    scheme: Scheme

    @classmethod
    def through(cls, original: Coupling, value: float, q: float, by_factor: bool) -> Coupling:
        """With α_s(q) = value: by a factor, or else by a shift, as another Λ would change it."""
        own = original.below(q)
        if value == own:
            return original
        factor, shift = (value / own, 0.0) if by_factor else (1.0, 4 * pi * (1 / value - 1 / own))
        return cls(original, factor, shift, original.loops, original.scheme)

    def branch(self, t: RealArray, nf: int) -> RealArray:
        return self.factor / (1 / self.original.branch(t, nf) + self.shift)

    def joints(self) -> tuple[float, ...]:
        return self.original.joints()

    def table_knots(self) -> tuple[float, ...]:
        return self.original.table_knots()

    def __str__(self) -> str:
        if self.shift:
            return f"{self.original}, with 1/alpha_s shifted by {self.shift / (4 * pi):+.4g}"
        return f"{self.original}, times {self.factor:.5g}"
