"""The theory that a table's values follow.

A cheap test comes first: the stated theory with the best conventions, and one linear step in the coupling and the
masses. Only if that finds something are the order, the solution, the coupling and the masses all fitted.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from lhagen.criteria import Criteria
from lhagen.evolution.hypothesis import Hypothesis
from lhagen.evolution.prediction import Sample
from lhagen.findings import unheard
from lhagen.inference import appearance, charm, conventions, photon
from lhagen.inference.objective import CLEARLY, PERFECT, Objective, Trial, thinned
from lhagen.inference.search import Search
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.theory import SOLUTIONS
from lhagen.theory.build import scheme_of, theory_of
from lhagen.theory.card import MASSES, SCALED, THRESHOLDS, TheoryCard
from lhagen.theory.thresholds import Thresholds

SOUND = Criteria.default_tolerance
APART = 5  # a part of a table follows by itself if the whole is this many times further off
LONG_STEP = 2.5e-3  # relatively
VAGUE = 0.05  # a mass that is known no better than this is not known
BOTTOM_MASSES = (4.0, 4.18, 4.35, 4.5, 4.75, 4.92, 5.2)  # GeV; they span those of today's fits


@dataclass(frozen=True)
class Agreement:
    """The largest `deviation` of the main region from a card. If that is too large, a `part` may still follow it.

    The parts are the "qcd" partons without the photon, the "filled" columns, and the "sums" q + q̄ with the gluon.
    """

    deviation: float
    part: str | None = None
    of_part: float = 0.0

    @property
    def least(self) -> float:
        return self.of_part if self.part else self.deviation


@dataclass(frozen=True)
class TheoryFit:
    """`accepted` is the stated card with the conventions that the table shows, and `best` the nearest card.

    `precisions` are relative, for the parameters that the values tell. There is a `coupling_gap`, with the Q at which
    it is largest, only if the values clearly prefer another coupling than the stated one.
    """

    fitter: "Fitter"
    accepted: TheoryCard
    best: TheoryCard
    agreement: Agreement
    precisions: dict[str, float] = field(default_factory=dict)
    coupling_gap: tuple[float, float] | None = None
    charm_is_bound: bool = False
    between_thresholds: float | None = None  # the deviation there, if the table is sound but for its matching

    @property
    def fits(self) -> bool:
        return self.agreement.deviation <= Criteria.fit

    @property
    def fits_but_for_photon(self) -> bool:
        """Whether only the photon is off, and by no more than programs differ."""
        return self.agreement.part == "qcd" and self.agreement.deviation <= Criteria.photon_leeway * SOUND


class Fitter:
    """Fits one table in the main region. The `stated` card is one that `assumed_card` gave; it may be only a guess."""

    def __init__(self, table: Thresholds, stated: TheoryCard, criteria: Criteria, is_guess: bool = False) -> None:
        self.table, self.stated, self.criteria, self.is_guess = table, stated, criteria, is_guess
        theory, region = theory_of(stated), criteria.main
        start = Hypothesis(stated).starting_in(region, table)
        self.q0 = start.q0 if start else None
        thresholds = [*theory.scheme.thresholds, *table.borders, *table.onsets]
        self.sample = Sample.of(table, theory)
        self.main = self.sample.within(region, thresholds)
        later = self.main.part(slice(None), (self.main.q > (self.q0 or table.q[0])) & (start is not None))
        few = thinned(later, thresholds, bool(stated.by_stretch)) if later else later
        self._objective, self._whole = Objective(few, self.q0), Objective(later, self.q0)
        self._search = Search(self._objective, stated)
        self.with_stated_coupling = self._search.with_stated_coupling
        self._agreements: dict[TheoryCard, Agreement] = {}

    def fit(self) -> TheoryFit | None:
        """None if the main region holds too few knots."""
        if not self._objective.sample:
            return None
        with unheard():  # of theories that are only tried
            found = (None if self.is_guess else self.cheap_fit()) or self._full()
            if self.is_guess:
                return self._with_fitted_qed(found) if found.agreement.part == "qcd" else found
            if found.agreement.least <= SOUND or self.stated.by_stretch:
                return found
            if len({scheme_of(self.stated).below(q).nf for q in self._whole.sample.q}) < 2:
                return found
            unmatched = Fitter(self.table, replace(self.stated, by_stretch=True), self.criteria).cheap_fit()
        if unmatched is None or not unmatched.fits:
            return found
        if self.stated.order == "n3lo":  # there the matching is itself a matter of approximation
            return replace(unmatched, fitter=self)
        return replace(found, between_thresholds=unmatched.agreement.deviation)

    def own_conventions(self, shared: TheoryCard) -> TheoryCard:
        """For a member that may come from another program: its set's `shared` ones, unless it clearly has others."""
        if not self._objective.sample:
            return shared
        with unheard():
            trial = self._objective.trial(shared)
            is_better = trial.worst > SOUND / 5 and CLEARLY * self._first_choice.cost < trial.cost
        return self._first_choice.card if is_better else shared

    def agreement(self, card: TheoryCard) -> Agreement:
        if card not in self._agreements:
            with unheard():
                self._agreements[card] = self._agreement(card)
        return self._agreements[card]

    def deviation_near_thresholds(self, card: TheoryCard) -> float:
        """As in the main region, but with the heavy quarks counted from where they begin."""
        with unheard():
            return float(self._whole.residuals(card).sizes.max())

    def as_mixture(self, nearest: TheoryCard) -> float | None:
        """The deviation from an average over bottom masses and solutions, if it is small and far less than from each.

        Fits resemble each other, so their combination evolves as one slice does under the average of their theories.
        """
        from scipy.optimize import nnls

        if not scheme_of(nearest).lightest < 5 <= scheme_of(nearest).heaviest or (self.q0 or self.table.q[0]) > 4:
            return None
        name = conventions.threshold_name(nearest, 5)
        cards = [nearest.having({"solution": how, name: mass}) for mass in BOTTOM_MASSES for how in SOLUTIONS]
        with unheard():
            residuals = np.array([self._objective.trial(card).residuals for card in [nearest, *cards]]).T
        heavy = 100 * np.linalg.norm(residuals, axis=0).min()  # the weight of the row that makes the shares sum to 1
        shares, _ = nnls(np.vstack([residuals, np.full(len(cards) + 1, heavy)]), np.append(0 * residuals[:, 0], heavy))
        left = float(np.abs(residuals @ shares).max())
        return left if left < min(3 * SOUND, 0.4 * np.abs(residuals).max(axis=0).min()) else None

    @cached_property
    def _first_choice(self) -> Trial:
        return self._search.conventions()

    @cached_property
    def _rival(self) -> Trial | None:
        """The other solution, if that is clearly better with a factor on the coupling: each can mimic the other so."""
        first = self._first_choice
        if self.stated.solution or self.stated.order == "lo" or first.worst < PERFECT:
            return None
        other = next(solution for solution in SOLUTIONS if solution != first.card.solution)
        rival = self._search.rescaled(replace(first.card, solution=other))
        return rival if CLEARLY * rival.cost < first.cost else None

    def cheap_fit(self) -> TheoryFit | None:
        """The stated theory, if the table follows it and asks for no other value of any parameter."""
        if not self._objective.sample:
            return None
        trial = self._first_choice
        agreement = self.agreement(trial.card)
        if agreement.least > SOUND or (precisions := self._confirmed(trial)) is None or self._rival:
            return None
        return self._with_charm(TheoryFit(self, trial.card, trial.card, agreement, precisions))

    def _confirmed(self, trial: Trial) -> dict[str, float] | None:
        """How well the values confirm each parameter; None if they ask clearly for another value of one.

        A truncated solution hardly feels a factor on the coupling, so that can be wrong by more than the values show.
        """
        all_slopes = [self._objective.slopes(trial, self._search.parameters(trial.card))]
        if theory_of(trial.card).solution == "truncated":
            scaled = Trial(replace(trial.card, running=SCALED), trial.residuals)
            all_slopes.insert(0, self._objective.slopes(scaled, ["alphas"]))
        for slopes in all_slopes:
            step = slopes.step(trial.residuals)
            precisions = slopes.precisions(slopes.left_after(step, trial.residuals))
            if any(abs(step[name]) > max(LONG_STEP, precisions[name]) for name in slopes):
                return None
        return {name: abs(step[name]) + precisions[name] for name in slopes}

    def _full(self) -> TheoryFit:
        first = self._first_choice
        best, slopes = self._search.best(self._rival or first)
        stated, agreement = self.agreement(first.card), self.agreement(best.card)
        if stated.part and agreement.least > stated.least:  # the fit was led astray by the rest
            return TheoryFit(self, first.card, first.card, stated)
        precisions, gap = slopes.precisions(best.residuals), self._coupling_gap(best)
        found = self._with_charm(TheoryFit(self, self._accepted(best), best.card, agreement, precisions, gap))
        return replace(found, accepted=found.best) if self.is_guess else found

    def _with_fitted_qed(self, fit: TheoryFit) -> TheoryFit:
        """The photon of a table that states no theory can be fitted only once its QCD is known."""
        card = fit.best
        nearest = list(photon.misfits(self.table.grid, theory_of(card)))[:2]
        cards = [
            replace(card, qed=qed.order, leptons=qed.leptons, alpha=qed.alpha, alpha_q=qed.alpha_q) for qed in nearest
        ]
        usual = [other for other in cards if abs((other.alpha or 0) / photon.MEASURED_ALPHA - 1) < Criteria.usual_alpha]
        best = min([card, *usual], key=lambda other: self.agreement(other).deviation)
        return replace(fit, accepted=best, best=best, agreement=self.agreement(best))

    def _accepted(self, best: Trial) -> TheoryCard:
        """The conventions are chosen again: under a wrong coupling, the wrong solution may have looked better."""
        found, first = best.card, self._first_choice
        if CLEARLY * best.cost > first.cost:
            return first.card
        with_unstored = conventions.with_unstored_quark(self.stated, self.table)
        card = next((card for card in with_unstored if card.nf_max == found.nf_max), self.stated)
        names = ("origin", "symmetric", "symmetry", "ignores_inactive", "mass_scheme")
        solution = self.stated.solution or (first.card if found.order == "lo" else found).solution
        return replace(card, solution=solution, **{name: getattr(found, name) for name in names})

    def _with_charm(self, fit: TheoryFit) -> TheoryFit:
        is_asked = not self.criteria.q_is_chosen or self.criteria.main.q_min < scheme_of(self.stated).threshold(4)
        if is_asked and not self.stated.by_stretch and not {MASSES[4], THRESHOLDS[4]} & set(fit.precisions):
            cut = replace(fit.best, coupling=self.with_stated_coupling(fit.best).coupling)
            best, precisions, is_bound = charm.fitted(self.sample, cut, self.criteria.main)
            accepted = replace(fit.accepted, ignores_inactive=best.ignores_inactive)
            fit = replace(fit, accepted=accepted, best=best, precisions=fit.precisions | precisions)
            fit = replace(fit, charm_is_bound=is_bound)
        known = {name: precision for name, precision in fit.precisions.items() if precision < VAGUE or name == "alphas"}
        return replace(fit, precisions=known)

    def _coupling_gap(self, best: Trial) -> tuple[float, float] | None:
        own = self._objective.trial(self._search.with_stated_coupling(best.card))
        if own.cost < CLEARLY * best.cost:
            return None
        stated, followed = theory_of(own.card), theory_of(best.card)
        scales = [self.table.scale(knot, followed.scheme) for knot in self.main.knots.tolist()]
        gaps = [(stated.alphas(scale) / followed.alphas(scale) - 1, scale.q) for scale in scales]
        return max(gaps, key=lambda gap: abs(gap[0]))

    def _agreement(self, card: TheoryCard) -> Agreement:
        residuals, pids = self._whole.residuals(card), np.array(self.sample.pids)
        counted = self.criteria.counted(residuals.q, self.sample.pids, scheme_of(card)) & np.isfinite(residuals.scale)
        differences, scale = (residuals.values - residuals.expected) * counted, np.minimum(residuals.scale, 1e200)

        def worst(matrix: np.ndarray) -> float:
            return float(np.abs(differences @ matrix / (scale @ matrix + 1e-300)).max())

        is_qcd, is_pair = np.isin(pids, PIDS), np.abs(pids)[:, None] == np.abs(pids)
        deviation, empty = worst(np.eye(len(pids))), appearance.half_empty(self.table.grid)
        parts = {} if is_qcd.all() else {"qcd": np.diag(1.0 * is_qcd)}
        parts |= {"filled": np.diag(1.0 * (is_qcd & ~np.isin(pids, empty)))} if empty else {}
        parts |= {"sums": is_qcd * is_pair / is_pair.sum(axis=0)}
        for part, matrix in parts.items():
            of_part = worst(matrix)
            is_apart = deviation > Criteria.fit and of_part <= min(Criteria.fit, deviation / APART)
            if is_apart or (part == "qcd" and of_part <= SOUND < deviation):
                return Agreement(deviation, part, of_part)
        return Agreement(deviation)
