"""A theory with knobs: the choices that a fit makes, and the parameters that it varies."""

from dataclasses import dataclass, replace
from math import exp, log, pi
from typing import NamedTuple

import numpy as np

from lhagen.arrays import RealArray
from lhagen.inference.replay import Conventions, Making
from lhagen.inference.schemes import extended
from lhagen.inference.table import Table
from lhagen.qcd.coupling import running
from lhagen.qcd.coupling.forms import LOOP_NAMES, Coupling, LambdaCoupling, RunningCoupling, SeriesCoupling
from lhagen.qcd.coupling.table import TableCoupling
from lhagen.qcd.flavours import HEAVY, LEPTONS
from lhagen.qcd.scheme import Scheme
from lhagen.qcd.theory import Theory

# The forms of the coupling. The stated one changes as another α_s(M_Z) would change it, the scaled one by a factor.
STATED, SCALED, RUNNING, SERIES, EXPANDED = ("stated", "scaled", "running", "series", "expanded")


class Knob(NamedTuple):
    """A parameter, which is varied by factors. A `mass` takes its threshold along, unless the scheme has them apart."""

    name: str
    quark: int = 0


ALPHAS, ORIGIN = Knob("alphas"), Knob("origin")


@dataclass(frozen=True)
class Candidate:
    """`stated` gives all that is not fitted: the kind, QED, the ratio of scales. `alphas` is at the scale `mz`."""

    stated: Theory
    mz: float
    order: int
    solution: str
    scheme: Scheme
    form: str
    loops: int
    alphas: float
    origin: float
    symmetry: str | None = None
    ignores_inactive: bool = False
    own_matching: bool = False
    coupling_threshold: float | None = None  # of one more flavour, which the coupling has but the partons do not

    @classmethod
    def of(cls, theory: Theory, mz: float, origin: float) -> "Candidate":
        loops, alphas = theory.coupling.loops, at_z_mass(theory.coupling, mz)
        plain = cls(theory, mz, theory.order, theory.solution, theory.scheme, STATED, loops, alphas, origin)
        return replace(plain, ignores_inactive=theory.kind.heavy_input)

    @property
    def theory(self) -> Theory:
        solution = self.solution if self.order else "exact"
        return replace(self.stated, order=self.order, solution=solution, scheme=self.scheme, coupling=self.coupling)

    @property
    def coupling(self) -> Coupling:
        if self.form in (STATED, SCALED):
            own = self.stated.coupling
            at_mz = at_z_mass(own, self.mz)
            if isinstance(own, TableCoupling) and self.scheme.thresholds != self.stated.scheme.thresholds:
                own = own.cut_at_its_jumps
            if self.alphas == at_mz:
                return own
            if self.form == SCALED:
                return _Changed(own, self.alphas / at_mz, 0)
            return _Changed(own, 1, 4 * pi * (1 / self.alphas - 1 / at_mz))
        scheme = self.scheme
        if self.coupling_threshold:
            scheme = extended(scheme, self.coupling_threshold)
        scheme = scheme.scaled(self.stated.scale_ratio if self.stated.coupling_switch == "muf" else 1)
        if self.form == EXPANDED:
            return _expanded(self.alphas, self.mz, self.loops, scheme)
        form = SeriesCoupling if self.form == SERIES else RunningCoupling
        return form(self.alphas, scheme.below(self.mz), self.loops, scheme)

    @property
    def running(self) -> str:
        """The form of the coupling, in words."""
        loops = LOOP_NAMES[self.loops]
        if self.form in (STATED, SCALED):
            if not isinstance(self.coupling, _Changed):
                return "the set's own coupling"
            factor = self.alphas / at_z_mass(self.stated.coupling, self.mz)
            return f"{factor:.4f} times the set's coupling" if self.form == SCALED else "the set's own running"
        words = {RUNNING: "{} running", SERIES: "the {} series from M_Z", EXPANDED: "the expanded {} formula"}
        more = f" with {self.scheme.heaviest + 1} flavours above {self.coupling_threshold or 0:g} GeV"
        return words[self.form].format(loops) + more * bool(self.coupling_threshold)

    def making(self, table: Table) -> Making:
        active = self.scheme.below(float(table.q[-1])).nf
        leptons = [pid for pid in self.stated.pids if pid in LEPTONS and pid > 0 and pid not in table.filled]
        conventions = Conventions(
            hidden=(*(quark for quark in HEAVY if quark <= active and not table.stores(quark)), *leptons),
            ignores_inactive=self.ignores_inactive and table.has_inactive(self.scheme),
            symmetric=table.symmetric if self.symmetry else (),
            symmetry=self.symmetry or "mean",
            own_matching=self.own_matching,
        )
        return Making(self.theory, self.origin, conventions)

    def with_conventions_of(self, other: "Candidate") -> "Candidate":
        """With those choices of another that no key of LHAPDF's can state, but for the solution and its origin."""
        scheme = replace(self.scheme, msbar=self.scheme.msbar or other.scheme.msbar)
        same = replace(self, ignores_inactive=other.ignores_inactive, own_matching=other.own_matching)
        return replace(same, scheme=scheme, symmetry=other.symmetry)

    def with_stated_coupling(self) -> "Candidate":
        own = self.stated.coupling
        return replace(self, form=STATED, loops=own.loops, alphas=at_z_mass(own, self.mz), coupling_threshold=None)

    def value(self, knob: Knob) -> float:
        if knob.quark:
            return self.scheme.mass(knob.quark) if knob.name == "mass" else self.scheme.threshold(knob.quark)
        return self.alphas if knob == ALPHAS else self.origin

    def set(self, knob: Knob, value: float) -> "Candidate":
        if not knob.quark:
            return replace(self, alphas=value) if knob == ALPHAS else replace(self, origin=value)
        field = "masses" if knob.name == "mass" and self.scheme.masses else "thresholds"
        values = list(getattr(self.scheme, field))
        values[knob.quark - self.scheme.lightest - 1] = value
        return replace(self, scheme=replace(self.scheme, **{field: tuple(values)}))  # type: ignore[arg-type]

    def moved(self, knobs: list[Knob], logs: RealArray) -> "Candidate":
        """With each knob multiplied by the exponential of its entry in `logs`."""
        result = self
        for knob, step in zip(knobs, logs.tolist(), strict=True):
            result = result.set(knob, self.value(knob) * exp(step))
        return result


def at_z_mass(coupling: Coupling, mz: float) -> float:
    return coupling.alphas(coupling.scheme.below(mz))


class _Changed(Coupling):
    """Another coupling a = α_s/4π, with a shift added to 1/a, and then multiplied by a factor."""

    def __init__(self, coupling: Coupling, factor: float, shift: float) -> None:
        self._coupling, self._factor, self._shift = coupling, factor, shift
        self.scheme, self.loops = coupling.scheme, coupling.loops

    def branch(self, t: RealArray, nf: int) -> RealArray:
        return self._factor / (1 / self._coupling.branch(t, nf) + self._shift)

    def joints(self) -> tuple[float, ...]:
        return self._coupling.joints()

    def table_knots(self) -> tuple[float, ...]:
        return self._coupling.table_knots()


def _expanded(alphas: float, mz: float, loops: int, scheme: Scheme) -> LambdaCoupling:
    """The expanded formula through α_s(M_Z), with each Λ chosen so that it is matched at the thresholds."""
    matching = RunningCoupling(alphas, scheme.below(mz), loops, scheme)
    first = matching.reference.nf
    lambdas = {first: _lambda(alphas / (4 * pi), mz, first, loops)}
    for nf in (*range(first - 1, scheme.lightest - 1, -1), *range(first + 1, scheme.heaviest + 1)):
        known = nf + 1 if nf < first else nf - 1
        q = scheme.threshold(max(nf, known))
        arriving = float(running.expanded(np.array(2 * log(q / lambdas[known])), known, loops))
        lambdas[nf] = _lambda(matching.stepped(arriving, min(nf, known), nf > known), q, nf, loops)
    return LambdaCoupling(tuple(lambdas[nf] for nf in sorted(lambdas)), loops, scheme)


def _lambda(a: float, q: float, nf: int, loops: int) -> float:
    """The Λ for which the expanded formula gives a = α_s/4π at q."""
    logs = np.geomspace(200, 0.8, 2000)
    inverse = np.interp(-1 / max(np.nan_to_num(a), 1e-9), -1 / running.expanded(logs, nf, loops), logs)
    return q * exp(-float(inverse) / 2)
