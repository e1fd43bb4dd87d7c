"""From the fit of one member to the hypothesis for each: what `validate` judges, and `evolve --match-source` runs."""

from dataclasses import replace
from functools import cached_property

from lhagen.criteria import Criteria
from lhagen.errors import LhagenError, UnknownTheory
from lhagen.evolution.hypothesis import Hypothesis
from lhagen.evolution.members import MemberReader
from lhagen.evolution.prediction import Prediction, Sample, adapted
from lhagen.findings import Finding, unheard
from lhagen.inference import differences
from lhagen.inference.conventions import USUAL_MASSES, as_in_table
from lhagen.inference.fit import Fitter, TheoryFit
from lhagen.inputs.options import Options
from lhagen.qcd.flavours import HEAVY
from lhagen.theory import keys, stated_coupling
from lhagen.theory.build import MZ, coupling_of, kind_of, missing_masses, scheme_of
from lhagen.theory.card import MASSES, QUARK_OF, SHIFTED, TheoryCard
from lhagen.theory.thresholds import Thresholds

USUAL_ALPHAS = 0.118
_GOOD_START = 3e-3  # a lower slice is preferred if it leaves no more deviation than this, or than half as much again


def assumed_card(hypothesis: Hypothesis, table: Thresholds) -> TheoryCard:
    """The card in the form in which a fit varies it. lhagen's own sets say where they began, and by which masses."""
    card, own_start = hypothesis.card, table.grid.metadata.number("Lhagen_Q0")
    origin = own_start if own_start and card.solution == "truncated" else hypothesis.q0 or float(table.q[0])
    return replace(
        card,
        running=SHIFTED,
        alphas=coupling_of(card).below(card.mz or MZ),
        approach=None,
        origin=card.origin or origin,
        mass_scheme=card.mass_scheme or ("pole" if own_start else None),
        by_stretch=kind_of(card).heavy_input or None,
    )


def with_guesses(reader: MemberReader, table: Thresholds, given: Options) -> MemberReader:
    """A reader that takes what the table leaves open from the `given` options, or else takes usual values."""
    metadata, stored = keys.usable_keys(table.grid.metadata, given), table.heaviest
    card = given.over(keys.stated_card(reader.source.name, metadata, stored, given))
    guesses = TheoryCard(order=None if card.order else "nlo")
    if not stated_coupling.coupling_type(metadata):
        guesses = replace(guesses, alphas=USUAL_ALPHAS)
    if missing_masses(card):
        unknown = {MASSES[quark]: USUAL_MASSES[quark] for quark in HEAVY if quark <= stored and not card.mass(quark)}
        guesses = guesses.having(unknown)
    return reader.under(given.over(guesses.over(Options())))


class Match:
    """The `fit` of one member, and what follows from it for all."""

    def __init__(self, reader: MemberReader, fit: TheoryFit) -> None:
        self.reader, self.fit, self._stated = reader, fit, fit.fitter.stated

    @classmethod
    def of(cls, reader: MemberReader, table: Thresholds, criteria: Criteria, is_guess: bool = False) -> "Match | None":
        """None if the main region holds too few knots."""
        with unheard():
            stated = assumed_card(reader.hypothesis(table), table)
        fit = Fitter(table, stated, adapted(criteria, table, scheme_of(stated)), is_guess).fit()
        return cls(reader, fit) if fit else None

    @classmethod
    def for_evolving(cls, reader: MemberReader, table: Thresholds) -> "Match":
        """Of what the keys state. The options only fill the gaps in that, and are laid over the result later."""
        options, is_guess = reader.options, False
        plain = reader.under(Options(kind=options.kind, qed=options.qed if options.qed == "none" else None))
        with unheard():
            try:
                kind = plain.hypothesis(table).theory.kind
            except LhagenError:
                plain, is_guess = with_guesses(reader, table, options.theory.over(Options())), True
                kind = plain.hypothesis(table).theory.kind
        match = cls.of(plain, table, Criteria.of(kind), is_guess)
        if match is None or not (match.fit.fits or match.fit.fits_but_for_photon):
            nearest = match and match.fit.agreement.deviation
            facts = {"name": reader.source.name, "nearest": nearest, "has_no_knots": match is None}
            raise UnknownTheory(Finding.of("source/no-match", **facts).message)
        return match

    @cached_property
    def differences(self) -> list[Finding]:
        return differences.differences(self.fit)

    @cached_property
    def corrected(self) -> TheoryCard:
        return differences.corrected(self.fit, self.differences)

    def value_of(self, name: str) -> tuple[float, float] | None:
        """A parameter and its error, if the values tell it.

        An imprecise table biases a mass. So another than the stated one is given only if it removes a deviation.
        """
        if (value := differences.measured(self.fit, name)) is None:
            return None
        error, stated = value * self.fit.precisions[name], getattr(self._stated, name)
        is_shown = self.fit.fitter.is_guess or name not in QUARK_OF or name in {own.subject for own in self.differences}
        return (
            (value, error) if is_shown or not stated or abs(value - stated) <= error else (stated, abs(value - stated))
        )

    @property
    def corrections(self) -> list[Finding]:
        """The differences that `as_made` puts right."""
        return [] if self.corrected == self.fit.accepted else self.differences

    @cached_property
    def lowest_q(self) -> float | None:
        """The start, if that is above the table's first scale and the evolution cannot go down to there."""
        first_knot = self.fit.fitter.sample.part(slice(None), slice(1))
        return self._way.q0 if self._way.q0 and self._deviation(self._way, first_knot) == float("inf") else None

    def as_stated(self, table: Thresholds) -> Hypothesis:
        """A member's stated theory under the conventions of the set, from its first slice."""
        return Hypothesis(self._for_member(self.fit.accepted, table))

    def as_made(self, table: Thresholds) -> Hypothesis:
        """A member as the values show that it was made."""
        card, from_first = self._for_member(self.corrected, table), self._way.q0 is None
        hypothesis = Hypothesis(replace(card, by_stretch=self._way.card.by_stretch))
        return hypothesis if from_first else hypothesis.starting_in(self.fit.fitter.criteria.main, table) or hypothesis

    @cached_property
    def _way(self) -> Hypothesis:
        """The simplest way that works: from the first slice, from the main region's, or stretch by stretch."""
        fitter, card = self.fit.fitter, as_in_table(self.corrected, self.fit.fitter.table)
        judged, least = Hypothesis(card, fitter.q0), fitter.agreement(self.corrected).deviation
        limit = min(max(_GOOD_START, 1.5 * least), differences.ROOM * Criteria.default_tolerance)
        whole = replace(card, by_stretch=None) if kind_of(card).heavy_input else card
        for hypothesis in dict.fromkeys([Hypothesis(whole), Hypothesis(whole, fitter.q0), Hypothesis(card)]):
            if hypothesis == judged or self._deviation(hypothesis, fitter.main) <= limit:
                return hypothesis
        return judged

    def _deviation(self, hypothesis: Hypothesis, sample: Sample) -> float:
        fitter = self.fit.fitter
        try:
            with unheard():
                (residuals,) = Prediction(hypothesis, digits=5).residuals([sample])
        except LhagenError:
            return float("inf")
        return float(
            residuals.counting(
                fitter.criteria.counted(residuals.q, residuals.pids, hypothesis.theory.scheme)
            ).sizes.max()
        )

    def _for_member(self, card: TheoryCard, table: Thresholds) -> TheoryCard:
        """The member's own card, changed as the first member's was. A value that it varies keeps its distance."""
        with unheard():
            own = assumed_card(self.reader.hypothesis(table), table)
        changes, varied = card.differences(self._stated), own.differences(self._stated)
        for name in changes.keys() & varied.keys():
            values = changes[name], varied[name], getattr(self._stated, name)
            is_shifted = name in ("alphas", *QUARK_OF) and None not in values
            changes[name] = values[0] + values[1] - values[2] if is_shifted else varied[name]
        result = replace(own, **changes)
        if table.grid.knots_key != self.fit.fitter.table.grid.knots_key and not self.differences:
            result = Fitter(table, own, self.fit.fitter.criteria).own_conventions(result)
        return as_in_table(result, table)
