"""Looks for the card that a sample follows best: its discrete choices one by one, and its parameters between."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from lhagen.criteria import Criteria
from lhagen.inference import conventions
from lhagen.inference.objective import CLEARLY, PERFECT, Objective, Slopes, Trial, mass_parameters
from lhagen.qcd.coupling.table import TableCoupling
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.kinds import ORDERS
from lhagen.qcd.theory import N3LO, SOLUTIONS
from lhagen.theory.build import MZ, heavy_quarks, kind_of, scheme_of
from lhagen.theory.card import EXACT, EXPANDED, SCALED, SERIES, SHIFTED, TheoryCard

BETTER = 0.8  # a choice replaces another if it leaves this share of the cost
ROUNDS = 3
HIGHEST_ORIGIN = 200  # GeV
LEAST_RATIO = 1.15  # a ratio of scales that is nearer to 1 only mimics the imprecision of a table


class Search:
    """Starts from the `stated` card, whose coupling is SHIFTED by nothing."""

    def __init__(self, objective: Objective, stated: TheoryCard) -> None:
        self._objective, self._stated, self._table = objective, stated, objective.sample.table
        self._best: Trial
        self._slopes: Slopes

    def conventions(self) -> Trial:
        """The stated card, with the best of those choices that a set cannot state."""
        stated = self._stated
        solutions = [stated.solution] if stated.solution else SOLUTIONS if stated.order != "lo" else SOLUTIONS[:1]
        trials = []
        for solution in solutions:  # under a wrong convention, the wrong solution may look better
            best = self._objective.trial(replace(stated, solution=solution))
            best = self._better(best, conventions.with_unstored_quark(best.card, self._table))
            trials.append(self._better(best, conventions.other_inactive(best.card, self._table)))
        best = min(trials, key=_cost)
        best = self._better(best, conventions.other_symmetries(best.card, self._table))
        return self._better(best, self._mass_schemes(best.card) if best.worst > PERFECT else ())

    def rescaled(self, card: TheoryCard) -> Trial:
        """The card with the best factor on its coupling."""
        own = Trial(replace(card, running=SCALED), self._objective.trial(card).residuals)
        return self._objective.stepped(own, self._objective.slopes(own, ["alphas"]))

    def parameters(self, card: TheoryCard) -> list[str]:
        """The coupling, the masses that the sample crosses, and an origin or a ratio of scales not as stated."""
        start, end = self._objective.q0 or self._table.q[0], self._objective.sample.q[-1]
        crossed = [quark for quark in heavy_quarks(card) if start < (card.threshold(quark) or 0) < end]
        names = ["alphas", *mass_parameters(card, [] if card.by_stretch else list(filter(self._table.holds, crossed)))]
        if card.order != "lo" and card.solution == "truncated" and card.origin != self._table.q[0]:
            names.append("origin")
        return names if card.scale_ratio == self._stated.scale_ratio else [*names, "scale_ratio"]

    def with_stated_coupling(self, card: TheoryCard) -> TheoryCard:
        """Under other thresholds, a tabulated coupling is cut where it jumps."""
        stated, own = self._stated, self._stated.coupling
        assert own is not None
        ratio = card.coupling_ratio / stated.coupling_ratio
        if isinstance(own, TableCoupling):
            own = replace(own, scheme=own.scheme.scaled(ratio)).cut_at_its_jumps if ratio != 1 else own.cut_at_its_jumps
        alphas, order = own.below(stated.mz or MZ), stated.alphas_order
        return replace(card, coupling=own, running=SHIFTED, alphas=alphas, alphas_order=order, coupling_threshold=None)

    def best(self, start: Trial) -> tuple[Trial, Slopes]:
        """The best of all, except that a stated order or coupling is kept unless another is clearly better."""
        table, stated = self._table, self._stated
        first = replace(start.card, coupling=self.with_stated_coupling(start.card).coupling, nf_max=stated.nf_max)
        self._settle(self._better(start, conventions.other_flavours(first, stated, table)))
        self._best = self._objective.trial(replace(self._best.card, coupling=first.coupling))
        families: list[Callable[[TheoryCard], Iterator[TheoryCard]]]
        families = [self._flavours, partial(conventions.other_inactive, table=table)]
        families += [partial(conventions.other_symmetries, table=table), self._mass_schemes]
        if not self._is_mostly_perfect():
            families = [self._couplings, self._orders, *families, self._origins]
        unchanged = 0  # families in a row
        for family in families * ROUNDS:
            if unchanged == len(families) or self._best.worst < PERFECT:
                break
            unchanged = 0 if self._adopts(family(self._best.card)) else unchanged + 1
        if self._best.card.order == "nnlo" and kind_of(stated).highest_order >= N3LO and self._best.cost > PERFECT:
            self._adopts(self._at_order(self._best.card, N3LO))
        if start.worst > Criteria.default_tolerance / 2 and self._best.worst > PERFECT:
            self._try_scale_ratios(first)
        self._return_to_stated()
        return self._best, self._slopes

    def _is_mostly_perfect(self) -> bool:
        """Whether most of the table follows the theory so well that the rest is a local fault, or one of flavours."""
        residuals = np.abs(self._best.residuals).reshape(-1, len(PIDS))
        return bool(np.quantile(residuals[:, [PIDS.index(21), PIDS.index(2)]].max(axis=1), 0.6) < PERFECT / 20)

    def _try_scale_ratios(self, first: TheoryCard) -> None:
        """At LO a ratio of scales is just another α_s(M_Z), which has been tried."""
        if first.order == "lo" or first.scale_ratio:
            return
        plain = replace(first, running=EXACT, alphas=self._stated.alphas)
        choices = product((0.5, 2.0), ("muf", "mur"), [first.solution] if self._stated.solution else SOLUTIONS)
        cards = [replace(plain, scale_ratio=ratio, coupling_switch=at, solution=how) for ratio, at, how in choices]
        nearest = sorted(map(self._objective.trial, cards), key=_cost)[:3]
        best = min((self._objective.settled(trial, ["scale_ratio"])[0] for trial in nearest), key=_cost)
        if CLEARLY * best.cost < self._best.cost and abs(np.log(best.card.scale_ratio or 1)) > np.log(LEAST_RATIO):
            self._settle(best)

    def _return_to_stated(self) -> None:
        found, slopes, order = self._best, self._slopes, self._stated.order_number or 0
        if found.card.order_number != order:
            self._settle(min(map(self._adjusted, self._at_order(found.card, order)), key=_cost))
            if self._best.cost > CLEARLY * found.cost:
                self._best, self._slopes = found, slopes
        own = self._objective.trial(self.with_stated_coupling(self._best.card))
        if BETTER * own.cost <= self._best.cost:
            self._best = own

    def _better(self, best: Trial, cards: Iterable[TheoryCard]) -> Trial:
        return best if best.worst < PERFECT / 20 else _best_of(best, map(self._objective.trial, cards))

    def _adopts(self, cards: Iterable[TheoryCard]) -> bool:
        chosen = _best_of(self._best, map(self._adjusted, cards))
        if is_new := chosen is not self._best:
            self._settle(chosen)
        return is_new

    def _settle(self, trial: Trial) -> None:
        self._best, self._slopes = self._objective.settled(trial, self.parameters(trial.card))

    def _adjusted(self, card: TheoryCard) -> Trial:
        """The card after a step or two, which is enough to rank it. It borrows the slopes of the best.

        A truncated solution hardly feels a factor on the coupling, so that has a slope of its own.
        """
        trial, columns, names = self._objective.trial(card), dict(self._slopes), self.parameters(card)
        if SCALED in (card.running, self._best.card.running):
            columns |= self._objective.slopes(trial, ["alphas"])
        slopes = Slopes({name: column for name, column in columns.items() if name in names})
        for _ in range(2):
            if slopes.promise(trial.residuals) < max(1.2 * self._best.cost, 0.15 * trial.cost):
                trial = self._objective.stepped(trial, slopes)
        return trial

    def _orders(self, best: TheoryCard) -> Iterator[TheoryCard]:
        """N3LO is dear, so unless it is stated it is tried only at the end."""
        for order in range(min(max(N3LO - 1, self._stated.order_number or 0), kind_of(best).highest_order) + 1):
            yield from self._at_order(best, order)

    def _at_order(self, best: TheoryCard, order: int) -> Iterator[TheoryCard]:
        base = self.with_stated_coupling(best) if best.running == SCALED else best
        for solution in SOLUTIONS if order else SOLUTIONS[:1]:
            if (other := replace(base, order=ORDERS[order], solution=solution)) != best:
                yield other
            if best.alphas_order != ORDERS[order]:
                yield replace(other, running=EXACT, alphas_order=ORDERS[order])

    def _couplings(self, best: TheoryCard) -> Iterator[TheoryCard]:
        own = self.with_stated_coupling(best)
        others = [own, replace(own, running=SCALED)]
        for order in dict.fromkeys([best.order, own.alphas_order]):
            forms = (EXACT,) if order == "lo" else (EXACT, SERIES, EXPANDED)
            others += [replace(best, running=form, alphas_order=order, coupling_threshold=None) for form in forms]
        if mass := conventions.next_mass(best, self._table):
            others.append(
                replace(best, running=best.running if best.running in forms else EXACT, coupling_threshold=mass)
            )
        return (other for other in others if replace(other, alphas=best.alphas) != best)

    def _flavours(self, best: TheoryCard) -> Iterator[TheoryCard]:
        """Other numbers of flavours, or thresholds apart from the masses. The masses alone have been fitted."""

        def outline(card: TheoryCard) -> tuple[int, int, bool]:
            return scheme_of(card).lightest, scheme_of(card).heaviest, bool(scheme_of(card).masses)

        for other in conventions.other_flavours(replace(best, coupling_threshold=None), self._stated, self._table):
            if outline(other) != outline(best):
                yield other
                if best.running in (SHIFTED, SCALED):
                    yield replace(other, running=EXACT)

    def _mass_schemes(self, best: TheoryCard) -> Iterator[TheoryCard]:
        """From NNLO on, the matching tells MS-bar masses from pole masses."""
        is_open = not self._stated.mass_scheme and not kind_of(best).heavy_input
        if best.order == "nnlo" and heavy_quarks(best) and is_open:
            yield replace(best, mass_scheme=None if best.mass_scheme else "msbar")

    def _origins(self, best: TheoryCard) -> Iterator[TheoryCard]:
        """A truncated solution may have begun inside the table, or below it."""
        q, scheme, truncated = self._table.q, scheme_of(best), replace(best, solution="truncated")
        if best.order != "lo" and best.origin == q[0] and self._adjusted(truncated).cost <= 4 * self._best.cost:
            low = max(0.7 * q[0], min(scheme.threshold(scheme.below(2.0).nf) * 1.15, 2.0), 1.0)
            for origin in np.geomspace(low, min(HIGHEST_ORIGIN, q[-1]), 400)[[0, 25, 55, 110, 170, 330]]:
                yield replace(truncated, origin=float(origin))


def _cost(trial: Trial) -> float:
    return trial.cost


def _best_of(best: Trial, others: Iterable[Trial]) -> Trial:
    """A choice that acts in one corner only, as the top quark does, shows more in the worst residual."""
    rivals = [
        other
        for other in others
        if other.cost < BETTER * best.cost or (other.worst < BETTER**3 * best.worst and BETTER * other.cost < best.cost)
    ]
    return min(rivals, key=_cost, default=best)
