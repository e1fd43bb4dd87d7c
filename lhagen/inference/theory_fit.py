"""The theory that a table's values follow.

A cheap test comes first: the stated theory with the best conventions, and one linear step in the coupling and the
masses. Only if that finds something are the order, the solution, the coupling and the masses all fitted.
"""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lhagen.errors import LhagenWarning
from lhagen.grids.region import Region
from lhagen.inference import charm, schemes
from lhagen.inference.candidate import ALPHAS, SCALED, Candidate, Knob
from lhagen.inference.descent import Trial
from lhagen.inference.parts import Part, parts
from lhagen.inference.replay import legs
from lhagen.inference.sample import Sample
from lhagen.inference.search import CLEARLY, EXACT, Search
from lhagen.inference.table import Table
from lhagen.qcd.theory import N3LO, SOLUTIONS

SOUND = 1e-2  # a table within this of its stated theory needs no fit, unless the linear step is long
FOLLOWS = 2e-2  # a table follows a theory if it is within this of it, at every knot of the region
APART = 5  # a part of a table follows by itself if the whole is this many times further off
LONG_STEP = 2.5e-3  # relatively
VAGUE = 0.05  # a mass that is known no better than this is not known


@dataclass(frozen=True)
class Claim:
    """What a set says of itself. `masses` include those of inactive quarks; `solution` is None if it does not say."""

    candidate: Candidate
    masses: Mapping[int, float]
    solution: str | None = None
    is_guess: bool = False  # the set leaves its theory open, and this is only where the fit starts
    is_pole: bool = False  # the masses are known not to be MS-bar masses


@dataclass(frozen=True)
class CouplingGap:
    """The largest relative difference between the stated coupling and the followed one, and where."""

    size: float
    q: float


@dataclass(frozen=True)
class Agreement:
    """The largest `deviation` of a table from a theory. If that is too large, a `part` of it may still follow."""

    deviation: float
    part: Part | None = None
    of_part: float = 0.0

    @property
    def least(self) -> float:
        return self.of_part if self.part else self.deviation


@dataclass(frozen=True)
class Inference:
    """`accepted` is the stated theory with the conventions that the table shows, and `best` the theory nearest to it.

    The `agreement` is with `best`. `precisions` are relative, for the parameters that the values tell. There
    is a `coupling_gap` only if the values clearly prefer another coupling than the stated one.
    """

    accepted: Candidate
    best: Candidate
    agreement: Agreement
    precisions: dict[Knob, float]
    coupling_gap: CouplingGap | None = None
    charm_is_bound: bool = False
    mends: bool = False  # the table is sound under `best`, but not under `accepted`
    between_thresholds: float | None = None  # the deviation there, if the table is sound but for its matching

    @property
    def deviation(self) -> float:
        return self.agreement.deviation

    @property
    def fits(self) -> bool:
        return self.deviation <= FOLLOWS


def infer(table: Table, claim: Claim, region: Region, with_charm: bool = True) -> Inference | None:
    """None if the region holds too few knots. `with_charm` looks below the region for the charm mass."""
    fit, by_stretch = _Fit(table, claim, region, with_charm), None
    if not fit:
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LhagenWarning)  # of theories that are only tried
        found = fit.full()
        if found.agreement.least > SOUND and not claim.is_guess and not claim.candidate.stated.kind.heavy_input:
            unmatched = replace(claim, candidate=replace(claim.candidate, own_matching=True))
            by_stretch = _Fit(table, unmatched, region, with_charm=False).between_thresholds()
    if by_stretch and claim.candidate.order == N3LO:  # there the matching is itself a matter of approximation
        return by_stretch
    return replace(found, between_thresholds=by_stretch.deviation) if by_stretch else found


def own_conventions(table: Table, claim: Claim, shared: Candidate, region: Region) -> Candidate:
    """For a member that may come from another program: its set's `shared` ones, unless it clearly has others."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LhagenWarning)
        fit = _Fit(table, claim, region, with_charm=False)
        return fit.rather_than(shared) if fit else shared


class _Fit:
    def __init__(self, table: Table, claim: Claim, region: Region, with_charm: bool) -> None:
        self._table, self._claim, theory = table, claim, claim.candidate.stated
        along = legs(table, theory, region, claim.candidate.own_matching)
        thresholds = [*theory.scheme.thresholds, *table.borders, *schemes.onsets(table)]
        self._sample, self._whole = (Sample(table, theory, along, region, thresholds, every) for every in (False, True))
        self._charm_region = region if with_charm and not theory.kind.heavy_input else None
        self._search = Search(table, self._sample, claim.masses, claim.is_pole)

    def __bool__(self) -> bool:
        return bool(self._sample)

    def between_thresholds(self) -> Inference | None:
        """The stated theory, if there are several stretches and all follow it."""
        found = self._cheap() if self and len(self._sample.legs) > 1 else None
        return found if found and found.fits else None

    def rather_than(self, shared: Candidate) -> Candidate:
        trial = self._search.descent.trial(shared)
        is_better = trial.worst > SOUND / 5 and CLEARLY * self._first_choice.cost < trial.cost
        return self._first_choice.candidate if is_better else shared

    def full(self) -> Inference:
        if not self._claim.is_guess and (found := self._cheap()):
            return found
        accepted, stated = self._first_choice, self._stated_agreement
        best, slopes = self._search.best(self._rival or accepted)
        agreement = self._agreement(best.candidate)
        if stated.part and agreement.least > stated.least:  # the fit was led astray by the rest
            return Inference(accepted.candidate, accepted.candidate, stated, {})
        precisions = slopes.precisions(best.residuals)
        found = self._with_charm(self._accepted(accepted, best), best.candidate, agreement, precisions)
        mends = found.deviation <= SOUND < stated.deviation
        found = replace(found, coupling_gap=self._coupling_gap(best), mends=mends)
        return replace(found, accepted=found.best) if self._claim.is_guess else found

    @cached_property
    def _first_choice(self) -> Trial:
        """The stated theory with the best conventions."""
        claim = self._claim
        solutions = [claim.solution] if claim.solution else SOLUTIONS if claim.candidate.order else SOLUTIONS[:1]
        return self._search.conventions(claim.candidate, solutions)

    @cached_property
    def _rival(self) -> Trial | None:
        """The other solution, if that is clearly better with a factor on the coupling: each can mimic the other so."""
        first = self._first_choice
        if self._claim.solution or not first.candidate.order or first.worst < EXACT:
            return None
        other = next(solution for solution in SOLUTIONS if solution != first.candidate.solution)
        rival = self._search.rescaled(replace(first.candidate, solution=other))
        return rival if CLEARLY * rival.cost < first.cost else None

    @cached_property
    def _stated_agreement(self) -> Agreement:
        return self._agreement(self._first_choice.candidate)

    def _cheap(self) -> Inference | None:
        """The stated theory, if the table follows it and asks for no other value of any parameter."""
        trial, agreement = self._first_choice, self._stated_agreement
        if agreement.least > SOUND or (precisions := self._confirmed(trial)) is None or self._rival:
            return None
        return self._with_charm(trial.candidate, trial.candidate, agreement, precisions)

    def _confirmed(self, trial: Trial) -> dict[Knob, float] | None:
        """How well the values confirm each parameter; None if they ask clearly for another value of one.

        A truncated solution hardly feels a factor on the coupling, so that can be wrong by more than the values show.
        """
        descent, knobs = self._search.descent, self._search.knobs(trial.candidate)
        all_slopes = [descent.slopes(trial, knobs)]
        if trial.candidate.theory.solution == "truncated":
            scaled = Trial(replace(trial.candidate, form=SCALED), trial.residuals)
            all_slopes.insert(0, descent.slopes(scaled, [ALPHAS]))
        for slopes in all_slopes:
            steps = slopes.step(trial.residuals)
            precisions = slopes.precisions(trial.residuals + slopes.matrix @ steps)
            lengths = dict(zip(slopes.knobs, np.abs(steps).tolist(), strict=True))
            if any(lengths[knob] > max(LONG_STEP, precisions[knob]) for knob in slopes.knobs):
                return None
        return {knob: lengths[knob] + precisions[knob] for knob in slopes.knobs}

    def _agreement(self, candidate: Candidate) -> Agreement:
        tried = parts(self._table, candidate.stated.pids)
        deviation, *of_parts = self._whole.deviations(candidate.making(self._table), tried)
        for part, of_part in zip(tried, of_parts, strict=True):
            is_apart = deviation > FOLLOWS and of_part <= min(FOLLOWS, deviation / APART)
            if is_apart or (part.is_qcd and of_part <= SOUND < deviation):
                return Agreement(deviation, part, of_part)
        return Agreement(deviation)

    def _accepted(self, first_choice: Trial, best: Trial) -> Candidate:
        """The conventions are chosen again: under a wrong coupling, the wrong solution may have looked better."""
        found, stated = best.candidate, self._claim.candidate
        if CLEARLY * best.cost > first_choice.cost:
            return first_choice.candidate
        solution = self._claim.solution or (found.solution if found.order else first_choice.candidate.solution)
        hidden = schemes.with_hidden(self._table, stated.scheme, self._claim.masses)
        scheme = hidden[0] if hidden and hidden[0].heaviest == found.scheme.heaviest else stated.scheme
        conventions = replace(stated, scheme=scheme).with_conventions_of(found)
        return replace(conventions, solution=solution, origin=found.origin)

    def _with_charm(
        self, accepted: Candidate, best: Candidate, agreement: Agreement, precisions: dict[Knob, float]
    ) -> Inference:
        is_bound = False
        if self._charm_region and all(knob.quark != charm.CHARM for knob in precisions):
            found = charm.fitted(self._table, best, self._charm_region)
            best, precisions, is_bound = found.candidate, precisions | found.precisions, found.is_bound
            accepted = replace(accepted, ignores_inactive=best.ignores_inactive)
        known = {knob: precision for knob, precision in precisions.items() if precision < VAGUE or knob == ALPHAS}
        return Inference(accepted, best, agreement, known, charm_is_bound=is_bound)

    def _coupling_gap(self, best: Trial) -> CouplingGap | None:
        own = self._search.descent.trial(best.candidate.with_stated_coupling())
        if own.cost < CLEARLY * best.cost:
            return None
        stated, followed = own.candidate.theory, best.candidate.theory
        knots = [knot for leg in self._whole.legs for knot in (leg.start, *leg.knots)]
        scales = [self._table.scale(knot, followed.scheme) for knot in knots]
        gaps = [CouplingGap(stated.alphas(scale) / followed.alphas(scale) - 1, scale.q) for scale in scales]
        return max(gaps, key=lambda gap: abs(gap.size))
