"""Looks for the candidate that a sample follows best: its discrete choices one by one, and its parameters between."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from lhagen.inference import schemes
from lhagen.inference.candidate import ALPHAS, EXPANDED, ORIGIN, RUNNING, SCALED, SERIES, STATED, Candidate, Knob
from lhagen.inference.descent import Descent, Slopes, Trial, mass_knobs
from lhagen.inference.replay import SYMMETRIES
from lhagen.inference.sample import Sample
from lhagen.inference.table import Table
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.theory import N3LO, SOLUTIONS

BETTER = 0.8  # a choice replaces another if it leaves this share of the residual
CLEARLY = 2  # the values contradict a stated choice if it leaves this many times the residual
EXACT = 2e-4  # residuals that leave nothing to look for
ROUNDS = 3
HIGHEST_ORIGIN = 200  # GeV


class Search:
    """`masses` are those that the set states, of active quarks or not. With `is_pole`, they are not MS-bar ones."""

    def __init__(self, table: Table, sample: Sample, masses: Mapping[int, float], is_pole: bool) -> None:
        self._table, self._sample, self._masses, self._is_pole = table, sample, masses, is_pole
        self.descent = Descent(table, sample)
        self._best: Trial
        self._slopes: Slopes

    def conventions(self, candidate: Candidate, solutions: Iterable[str]) -> Trial:
        """The candidate with the best of those choices that a set cannot state."""
        trials = [self._with_conventions(replace(candidate, solution=solution)) for solution in solutions]
        best = min(trials, key=lambda trial: trial.cost)
        best = _better(best, map(self.descent.trial, self._symmetries(best.candidate)))
        return _better(best, map(self.descent.trial, self._mass_schemes(best.candidate) if best.worst > EXACT else ()))

    def _with_conventions(self, candidate: Candidate) -> Trial:
        """Under the wrong one of these, the wrong solution may look better."""
        best = self.descent.trial(candidate)
        for scheme in schemes.with_hidden(self._table, candidate.scheme, self._masses):
            best = _better(best, [self.descent.trial(replace(candidate, scheme=scheme))])
        return _better(best, map(self.descent.trial, self._inactive(best.candidate)))

    def rescaled(self, candidate: Candidate) -> Trial:
        """The candidate with the best factor on its coupling."""
        own = Trial(replace(candidate, form=SCALED), self.descent.trial(candidate).residuals)
        return self.descent.stepped(own, self.descent.slopes(own, [ALPHAS]))

    def knobs(self, candidate: Candidate) -> list[Knob]:
        """The coupling, the masses that the sample crosses, and an origin that is not the table's first scale."""
        scheme, start, end = candidate.scheme, self._table.q[self._sample.legs[0].start], self._sample.q[-1]
        crossed = [nf for nf in range(scheme.lightest + 1, scheme.heaviest + 1) if start < scheme.threshold(nf) < end]
        stored = [] if candidate.stated.kind.heavy_input else list(filter(self._table.stores, crossed))
        has_origin = candidate.order and candidate.solution == "truncated" and candidate.origin != self._table.q[0]
        return [ALPHAS, *mass_knobs(candidate, stored), *[ORIGIN] * bool(has_origin)]

    def best(self, start: Trial) -> tuple[Trial, Slopes]:
        """The best of all, except that a stated order or coupling is kept unless another is clearly better."""
        flavours = schemes.alternatives(self._table, start.candidate.stated.scheme, self._masses)
        self._settle(_better(start, (self.descent.trial(replace(start.candidate, scheme=one)) for one in flavours)))
        families = [self._schemes, self._inactive, self._symmetries, self._mass_schemes]
        if not self._is_mostly_exact():
            families = [self._couplings, self._orders, *families, self._origins]
        unchanged = 0  # families in a row
        for family in families * ROUNDS:
            if unchanged == len(families) or self._best.worst < EXACT:
                break
            unchanged = 1 if self._adopts(family(self._best.candidate)) else unchanged + 1
        best = self._best.candidate
        if best.order == N3LO - 1 < best.stated.kind.highest_order and self._best.cost > EXACT:
            self._adopts(self._at_order(best, N3LO))
        self._return_to_stated()
        return self._best, self._slopes

    def _is_mostly_exact(self) -> bool:
        """Whether most of the table follows the theory so well that the rest is a local fault, or one of flavours."""
        residuals = np.abs(self._best.residuals).reshape(-1, len(PIDS))
        return bool(np.quantile(residuals[:, [PIDS.index(21), PIDS.index(2)]].max(axis=1), 0.6) < EXACT / 20)

    def _return_to_stated(self) -> None:
        found, slopes, order = self._best, self._slopes, self._best.candidate.stated.order
        if found.candidate.order != order:
            self._settle(min(map(self._adjusted, self._at_order(found.candidate, order)), key=lambda one: one.cost))
            if self._best.cost > CLEARLY * found.cost:
                self._best, self._slopes = found, slopes
        own = self.descent.trial(self._best.candidate.with_stated_coupling())
        if BETTER * own.cost <= self._best.cost:
            self._best = own

    def _adopts(self, candidates: Iterable[Candidate]) -> bool:
        chosen = _better(self._best, map(self._adjusted, candidates))
        if is_new := chosen is not self._best:
            self._settle(chosen)
        return is_new

    def _settle(self, trial: Trial) -> None:
        self._best, self._slopes = self.descent.settled(trial, self.knobs(trial.candidate))

    def _adjusted(self, candidate: Candidate) -> Trial:
        """The candidate after a step or two, which is enough to rank it. It borrows the slopes of the best.

        A truncated solution hardly feels a factor on the coupling, so that has a slope of its own.
        """
        trial, own = self.descent.trial(candidate), self.knobs(candidate)
        columns = dict(zip(self._slopes.knobs, self._slopes.matrix.T, strict=True))
        if SCALED in (candidate.form, self._best.candidate.form):
            columns |= dict(zip([ALPHAS], self.descent.slopes(trial, [ALPHAS]).matrix.T, strict=False))
        slopes = Slopes.of({knob: column for knob, column in columns.items() if knob in own}, len(trial.residuals))
        for _ in range(2):
            if slopes.promise(trial.residuals) < max(1.2 * self._best.cost, 0.15 * trial.cost):
                trial = self.descent.stepped(trial, slopes)
        return trial

    def _orders(self, best: Candidate) -> Iterator[Candidate]:
        """N3LO is dear, so unless it is stated it is tried only at the end."""
        for order in range(min(max(N3LO - 1, best.stated.order), best.stated.kind.highest_order) + 1):
            yield from self._at_order(best, order)

    def _at_order(self, best: Candidate, order: int) -> Iterator[Candidate]:
        for solution in SOLUTIONS if order else SOLUTIONS[:1]:
            other = replace(
                best.with_stated_coupling() if best.form == SCALED else best, order=order, solution=solution
            )
            if other != best:
                yield other
            if best.loops != order + 1:
                yield replace(other, form=RUNNING, loops=order + 1)

    def _couplings(self, best: Candidate) -> Iterator[Candidate]:
        plain = replace(best, coupling_threshold=None)
        others = [best.with_stated_coupling(), replace(best.with_stated_coupling(), form=SCALED)]
        for loops in dict.fromkeys([best.order + 1, best.stated.coupling.loops]):
            forms = (RUNNING, SERIES, EXPANDED) if loops > 1 else (RUNNING,)
            others += [replace(plain, form=form, loops=loops) for form in forms]
        if mass := schemes.next_mass(self._table, best.scheme, self._masses):
            others.append(replace(best, form=best.form if best.form in forms else RUNNING, coupling_threshold=mass))
        return (other for other in others if replace(other, alphas=best.alphas) != best)

    def _schemes(self, best: Candidate) -> Iterator[Candidate]:
        """Those of another build: within one, the fit has moved the masses."""

        def build(candidate: Candidate) -> tuple[int, int, bool]:
            return candidate.scheme.lightest, candidate.scheme.heaviest, bool(candidate.scheme.masses)

        for scheme in schemes.alternatives(self._table, best.scheme, self._masses):
            if build(other := replace(best, scheme=scheme, coupling_threshold=None)) != build(best):
                yield other
                if best.form in (STATED, SCALED):
                    yield replace(other, form=RUNNING)

    def _inactive(self, best: Candidate) -> Iterator[Candidate]:
        """A quark that is stored below its threshold may have been carried along, or ignored."""
        if self._table.has_inactive(best.scheme) and not best.stated.kind.heavy_input:
            yield replace(best, ignores_inactive=not best.ignores_inactive)

    def _symmetries(self, best: Candidate) -> Iterator[Candidate]:
        """From NNLO on, evolution tells a sea quark from its antiquark, and a table that does not has chosen."""
        if best.order >= 2 and self._table.symmetric:
            yield from (replace(best, symmetry=symmetry) for symmetry in SYMMETRIES if symmetry != best.symmetry)

    def _mass_schemes(self, best: Candidate) -> Iterator[Candidate]:
        """From NNLO on, the matching tells MS-bar masses from pole masses."""
        stated = best.stated
        is_open = not stated.scheme.msbar and not stated.kind.heavy_input and not self._is_pole
        if best.order >= 2 and best.scheme.thresholds and is_open:
            yield replace(best, scheme=replace(best.scheme, msbar=not best.scheme.msbar))

    def _origins(self, best: Candidate) -> Iterator[Candidate]:
        """A truncated solution may have begun inside the table, or below it."""
        q = self._table.q
        if best.order and best.origin == q[0]:
            if self._adjusted(replace(best, solution="truncated")).cost > 4 * self._best.cost:
                return
            low = max(0.7 * q[0], min(best.scheme.threshold(best.scheme.below(2.0).nf) * 1.15, 2.0), 1.0)
            for origin in np.geomspace(low, min(HIGHEST_ORIGIN, q[-1]), 400)[[0, 25, 55, 110, 170, 330]]:
                yield replace(best, solution="truncated", origin=float(origin))


def _better(best: Trial, others: Iterable[Trial]) -> Trial:
    """A choice that acts in one corner only, as the top quark does, shows more in the worst residual."""
    rivals = [
        other
        for other in others
        if other.cost < BETTER * best.cost or (other.worst < BETTER**3 * best.worst and BETTER * other.cost < best.cost)
    ]
    return min(rivals, key=lambda trial: trial.cost, default=best)
