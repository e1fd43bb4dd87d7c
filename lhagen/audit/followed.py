"""The theory that the values follow, set beside the stated one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import floor, log10

from lhagen.audit.report import Parameter
from lhagen.checks.findings import percent
from lhagen.grids.region import short
from lhagen.inference.candidate import ALPHAS, Candidate, Knob
from lhagen.inference.table import BESIDE, Table
from lhagen.inference.theory_fit import SOUND, Claim, Inference
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.kinds import ORDERS
from lhagen.qcd.scheme import Scheme
from lhagen.qcd.theory import Theory
from lhagen.starts.stated_theory import MASS_OPTIONS, THRESHOLD_OPTIONS

# Relative differences. Published tables are imprecise enough to bias a fit by the first of each pair.
COUPLING_DOUBTFUL, COUPLING_WRONG = 3e-3, 7e-3
MASS_DOUBTFUL, MASS_WRONG = 6e-3, 2.5e-2
SIGNIFICANT, BEYOND_DOUBT = 3, 50  # times the precision


@dataclass(frozen=True)
class Contradiction:
    """The values follow `followed`, and the set states `stated`. One that is not `certain` fails no set by itself."""

    subject: str  # order, solution, coupling, flavours, or the option of a mass or threshold
    followed: str
    stated: str
    certain: bool = True
    onset: str = ""  # such as 'bottom starts early', if the stated mass is likely right and the first step imprecise

    def __str__(self) -> str:
        return f"{self.onset}, as if " * bool(self.onset) + f"{self.followed}, not {self.stated}"


@dataclass(frozen=True)
class Followed:
    """The outcome of the fit for one member."""

    member: int
    table: Table
    claim: Claim
    inference: Inference

    @property
    def best(self) -> Candidate:
        return self.inference.best

    @cached_property
    def contradictions(self) -> list[Contradiction]:
        if not self.inference.fits or self.claim.is_guess:
            return []
        found, masses = [*self._of_equation(), *self._of_coupling(), *self._of_flavours()], list(self._of_masses())
        if any(one.certain for one in (*found, *masses)):  # beside a real fault, a doubtful mass is only noise
            masses = [one for one in masses if one.certain]
        return found + masses

    @property
    def quarks(self) -> list[int]:
        """The heavy quarks whose thresholds the followed scheme has."""
        return list(range(self.best.scheme.lightest + 1, self.best.scheme.heaviest + 1))

    def measured(self, knob: Knob) -> float | None:
        """A parameter's value, if the values tell it."""
        is_bound = knob.quark == 4 and self.inference.charm_is_bound
        return self.best.value(knob) if knob in self.inference.precisions and not is_bound else None

    def rounded(self, knob: Knob) -> float:
        """A parameter with no more digits than are known. A threshold near a knot of the table is put on it."""
        value, precision = self.best.value(knob), self.inference.precisions.get(knob, 1e-4)
        near = [q for q in self.table.borders if abs(q / value - 1) <= max(2 * precision, 1e-3)] if knob.quark else []
        return near[0] if near else round(value, _decimals(knob, value * precision))

    def as_dict(self) -> dict[str, object] | None:
        """By the options' names. A mass that the values do not tell is None."""
        if not self.inference.fits:
            return None
        theory, scheme = self.best.theory, self.best.scheme
        knobs = {"alphas": ALPHAS} | {key: Knob("mass", quark) for quark, key in MASS_OPTIONS.items()}
        if scheme.masses:
            knobs |= {THRESHOLD_OPTIONS[quark]: Knob("threshold", quark) for quark in self.quarks}
        values = {key: self.measured(knob) for key, knob in knobs.items()}
        precisions = {key: value * self.inference.precisions[knobs[key]] for key, value in values.items() if value}
        return {
            "kind": theory.kind.name,
            "order": ORDERS[theory.order],
            "solution": theory.solution,
            **values,
            "alphas_order": ORDERS[self.best.loops - 1],
            "nf_max": scheme.heaviest,
            **({} if scheme.thresholds else {"ffns": scheme.heaviest}),
            **theory.option_values(),
            "precision": precisions,
            "deviation": self.inference.deviation,
            "member": self.member,
        }

    @property
    def sentence(self) -> str:
        agreement = self.inference.agreement
        if (part := agreement.part) and not self.inference.fits:
            theory = self._theory_words(replace(self.best.theory, qed=None) if part.is_qcd else self.best.theory)
            rest = f"{part.kept[0].upper()}{part.kept[1:]} follow {theory}, to {percent(agreement.of_part)}"
            return f"For {part.left_out}, no theory that lhagen knows. {rest}."
        if not self.inference.fits:
            return f"No theory that lhagen knows; the nearest is off by {percent(agreement.deviation)}."
        is_stated = not self.claim.is_guess and self.best.scheme.heaviest == self.claim.candidate.scheme.heaviest
        as_stated = ", with QCD as stated" if self.best.theory.qed else ", as stated"
        relation = as_stated * (is_stated and not self.contradictions)
        quality = "fits only" if agreement.deviation > SOUND else "fits"
        where = " between thresholds" * self.best.own_matching
        return f"{self._theory_words(self.best.theory)}{relation}; {quality} to {percent(agreement.deviation)}{where}."

    def cause(self, whose: str) -> str:
        """The contradictions in one sentence. `whose` are 'the values', or those of some member."""
        wrong = "; and ".join(str(one) for one in self.contradictions if not one.onset)
        clauses = [f"{whose} follow {wrong}"] * bool(wrong) + [str(one) for one in self.contradictions if one.onset]
        sentence = "; and ".join(clauses)
        return f"{sentence[0].upper()}{sentence[1:]}."

    def _theory_words(self, theory: Theory) -> str:
        knobs = [knob for knob in self._mass_knobs() if knob.name == "mass" or self._is_apart(knob.quark)]
        values = [self._named(knob) for knob in (ALPHAS, *knobs) if self.measured(knob)]
        return ", ".join(
            [theory.evolution, *values, *["MS-bar masses"] * theory.scheme.msbar, _flavours(theory.scheme)]
        )

    def _is_apart(self, quark: int) -> bool:
        return abs(self.best.scheme.threshold(quark) / self.best.scheme.mass(quark) - 1) > BESIDE

    def parameters(self) -> list[Parameter]:
        if not self.inference.fits:
            return []
        stated, best = self.claim.candidate, self.best
        rows = {
            "order": ("Order", ORDERS[stated.order].upper(), ORDERS[best.order].upper()),
            "solution": ("Solution", self.claim.solution or "not stated", best.theory.solution),
            "coupling": ("alpha_s(M_Z)", f"{stated.alphas:.6g}", f"{self._value(ALPHAS)}, by {best.running}"),
            "flavours": ("Flavours", _flavours(stated.scheme), _flavours(best.scheme)),
        }
        for knob in self._mass_knobs():
            rows[_option(knob)] = _symbol(knob), f"{self._stated(knob) or 0:g} GeV", self._value(knob)
        differing = {one.subject for one in self.contradictions}
        return [
            Parameter(name, "not stated" if self.claim.is_guess else own, followed, subject in differing)
            for subject, (name, own, followed) in rows.items()
        ]

    def _of_equation(self) -> Iterator[Contradiction]:
        stated, best = self.claim.candidate, self.best
        if best.order != stated.order:
            yield Contradiction("order", f"{ORDERS[best.order].upper()} evolution", ORDERS[stated.order].upper())
        elif best.order and self.claim.solution not in (None, best.solution):
            yield Contradiction("solution", f"the {best.solution} solution", f"the {self.claim.solution} one", False)

    def _of_coupling(self) -> Iterator[Contradiction]:
        gap, stated = self.inference.coupling_gap, self.claim.candidate.alphas
        if gap is None or abs(gap.size) < COUPLING_DOUBTFUL:
            return
        apart = f"{percent(abs(gap.size))} {'higher' if gap.size > 0 else 'lower'} at Q = {short(gap.q)} GeV"
        if abs(stated / self.best.alphas - 1) > COUPLING_DOUBTFUL / 2:
            followed, own = self._named(ALPHAS), f"the stated coupling, which has {stated:.4f} and is {apart}"
        else:
            followed = f"{self.best.running} through {self._named(ALPHAS)}"
            own = f"the stated coupling, which is {apart}"
        yield Contradiction("coupling", followed, own, abs(gap.size) > COUPLING_WRONG)

    def _of_flavours(self) -> Iterator[Contradiction]:
        """A quark that was evolved but is not stored is a convention. Thresholds beyond the table do not show."""
        ends = float(self.table.q[0]), float(self.table.q[-1])
        accepted, best = (one.scheme for one in (self.inference.accepted, self.best))
        stated_range, best_range = ((one.above(ends[0]).nf, one.below(ends[1]).nf) for one in (accepted, best))
        if stated_range[1] != best_range[1] or (
            stated_range[0] != best_range[0] and accepted.lightest != best.lightest
        ):
            yield Contradiction("flavours", _flavours(best), _flavours(self.claim.candidate.scheme))

    def _of_masses(self) -> Iterator[Contradiction]:
        for knob in self._mass_knobs():
            stated, precision = self._stated(knob), self.inference.precisions.get(knob)
            if stated is None or precision is None:
                continue
            off = abs(self.best.value(knob) / stated - 1)
            if off > max(MASS_DOUBTFUL, precision * (1 if self.inference.mends else SIGNIFICANT)):
                is_large = off > max(MASS_WRONG, SIGNIFICANT * precision)
                certain = is_large or off > max(2 * MASS_DOUBTFUL, BEYOND_DOUBT * precision)
                onset = self._onset(knob, stated) if off < MASS_WRONG and not certain else ""
                yield Contradiction(_option(knob), self._named(knob), f"{stated:g} GeV", certain, onset)

    def _onset(self, knob: Knob, stated: float) -> str:
        """How a quark starts, if its column begins where the stated mass would have it all the same."""
        knot, q = self.table.last_without(knob.quark), self.table.q
        if knot is None or not q[knot] * (1 - BESIDE) <= stated <= q[knot + 1] * (1 + BESIDE):
            return ""
        return f"{HEAVY[knob.quark]} starts {'early' if self.best.value(knob) < stated else 'late'}"

    def _mass_knobs(self) -> list[Knob]:
        names = ("mass", "threshold") if self.best.scheme.masses else ("mass",)
        return [Knob(name, quark) for quark in self.quarks for name in names]

    def _stated(self, knob: Knob) -> float | None:
        scheme = self.claim.candidate.scheme
        if scheme.lightest < knob.quark <= scheme.heaviest:
            return self.claim.candidate.value(knob)
        return self.claim.masses.get(knob.quark)

    def _named(self, knob: Knob) -> str:
        is_bound = knob.quark == 4 and self.inference.charm_is_bound
        return f"{_symbol(knob)} {'<=' if is_bound else '='} {self._value(knob)}"

    def _value(self, knob: Knob) -> str:
        """With the uncertainty of the last digits in brackets."""
        if knob not in self.inference.precisions:
            return "not seen in the values"
        value = self.best.value(knob)
        error = value * self.inference.precisions[knob]
        decimals = _decimals(knob, error)
        return f"{value:.{decimals}f}({max(round(error * 10**decimals), 1)}){' GeV' * bool(knob.quark)}"


def _decimals(knob: Knob, error: float) -> int:
    fewest, most = (1, 3) if knob.quark else (4, 5)
    return min(max(-floor(log10(error + 1e-12)), fewest), most)


def _symbol(knob: Knob) -> str:
    if not knob.quark:
        return "alpha_s(M_Z)"
    return f"m_{HEAVY[knob.quark][0]}" if knob.name == "mass" else f"the {HEAVY[knob.quark]} threshold"


def _option(knob: Knob) -> str:
    return (MASS_OPTIONS if knob.name == "mass" else THRESHOLD_OPTIONS)[knob.quark]


def _flavours(scheme: Scheme) -> str:
    return f"up to {scheme.heaviest} flavours" if scheme.thresholds else f"{scheme.heaviest} fixed flavours"
