"""From the measured deviations to the findings on a set's evolution. A cause is named only if it has been tested."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from lhagen.criteria import LARGE_X, USUAL_X
from lhagen.errors import LhagenError
from lhagen.evolution.prediction import dense_from
from lhagen.evolution.resolution import source_error
from lhagen.findings import ERROR, NOTE, WARNING, Finding, Point
from lhagen.grids import deviation
from lhagen.grids.region import Region
from lhagen.grids.residuals import DeviationMap
from lhagen.grids.subgrid import last_digit
from lhagen.inference import appearance
from lhagen.inference.conventions import as_in_table
from lhagen.inference.matching import Match
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.kinds import MOMENTUM
from lhagen.theory.build import kind_of, scheme_of, theory_of
from lhagen.theory.keys import OWN_KEYS
from lhagen.validation.measure import LARGE, RESTART, Deviations

MUCH_SMALLER = 3


class EvolutionVerdict:
    """The deviations must hold a judged point. `match` is the fit of a member that fails, or else of the first."""

    def __init__(self, deviations: Deviations) -> None:
        self.deviations = deviations
        self._criteria = deviations.criteria
        self._tolerance = deviations.criteria.tolerance
        judged = deviations.worst("judged")
        assert judged is not None
        (self.worst_member, self.worst), self.over = judged, deviations.over("judged")
        self.plain_member, self._plain = deviations.worst("plain") or judged
        self.match, self.fitted_member = deviations.match, deviations.first
        is_explained = deviations.is_within_scatter or (self.match and self.match.differences)
        if self.over and deviations.first not in self.over and not is_explained:
            self.fitted_member = self.worst_member
            self.match = Match.of(deviations.reader, deviations.table(self.worst_member), self._criteria)

    @cached_property
    def fails(self) -> bool:
        """Whether the judged region is over the tolerance. Error members have leeway, as has QED that we only infer."""
        deviations, reader = self.deviations, self.deviations.reader
        if not self.over or deviations.is_within_scatter:
            return False
        is_stated = reader.source.info.entry(OWN_KEYS["qed"]) or reader.options.alpha or self._criteria.given_tolerance
        is_slight = self.worst.deviation <= self._criteria.photon_leeway * self._tolerance
        return bool(is_stated or deviations.over("qcd") or not is_slight)

    @cached_property
    def causes(self) -> list[Finding]:
        """How the stated theory is at fault, if it is. Under a given tolerance, that decides whether it matters."""
        found = self.match.differences if self.match else []
        is_certain = any(finding.severity == ERROR for finding in found) and not self._criteria.given_tolerance
        member = self.fitted_member if self.fitted_member != self.deviations.first else None
        return [finding.with_facts(of_member=member) for finding in found] if is_certain or self.fails else []

    @cached_property
    def restart(self) -> DeviationMap | None:
        """The deviations from a higher scale on, if the set fails for no known cause and is sound from there."""
        fit = self.match and self.match.fit
        if not self.fails or not fit or fit.fits or fit.agreement.part:
            return None
        return self.deviations.restarted(self.fitted_member)

    @cached_property
    def combination(self) -> Finding | None:
        """The evidence that the set is a combination of fits."""
        if not (self.restart and self.match):
            return None
        if len(set(self.deviations.knots.values())) > 1:
            return Finding.of("phrase/unlike-members")
        left = self.match.fit.fitter.as_mixture(self.match.fit.best)
        return None if left is None else Finding.of("phrase/mixture", left=left)

    def findings(self) -> Iterator[Finding]:
        yield self._main()
        if self.match and not self.causes:
            member = self.fitted_member
            for doubt in self.match.differences:
                yield replace(doubt, severity=WARNING, member=member, members=(member,)).with_facts(is_tolerated=True)
        if not self._criteria.given_tolerance:
            yield from self._of_knots()
        if (large := self.deviations.worst("large_x")) and (over := self.deviations.over("large_x")):
            region = self.deviations.map("whole").over(self._tolerance, LARGE)
            facts = {"point": large[1], "member": large[0], "members": over, "region": region}
            yield Finding.of(
                "evolution-large-x/off", WARNING, low=USUAL_X, high=LARGE_X, tolerance=self._tolerance, **facts
            )
        yield from _conventions(self.deviations.match) if self.deviations.match else ()

    def _main(self) -> Finding:
        """Its numbers are always those of the largest plain deviation, whichever point its message leads with."""
        deviations, members = self.deviations, self.over
        facts: dict[str, Any] = {"worst": self.worst, "region": self._criteria.region, "tolerance": self._tolerance}
        whole = deviations.worst("whole")
        if self.causes and self.match:
            code, level = "theory", ERROR
            left = self.match.fit.fitter.agreement(self.match.corrected).deviation
            facts |= {"cause": self.causes, "left": left, "is_partial": left > self._criteria.default_tolerance}
            facts |= {"worst": whole[1]} if whole and not self.over else {}
        elif self.fails:
            code, level = self._failure(facts), ERROR
        elif self.over:
            code, level = "scatter" if deviations.is_within_scatter else "qed", WARNING
        elif whole and deviations.over("whole") and not self._criteria.given_tolerance:
            code, level, members = "outside", WARNING, deviations.over("whole")
            from_main, point = deviations.map("main"), whole[1]
            start, is_early = float(from_main.q[0]), not from_main.over(self._tolerance, Region(point.x, point.x))
            facts |= {"outside": point, "start": start if is_early and start > deviations.map("whole").q[0] else None}
        else:
            code, level = ("near", WARNING) if self.worst.deviation > self._tolerance / 2 else ("sound", NOTE)
            members = tuple(sorted(deviations.points)) if level == NOTE else ()
        facts |= {
            "others": members if level != NOTE and len(members) > 1 else None,
            "explained": self._explained_if_asked,
        }
        members = members or (self.plain_member,)
        return Finding.of(
            f"evolution/{code}", level, point=self._plain, member=self.plain_member, members=members, **facts
        )

    def _failure(self, facts: dict[str, Any]) -> str:
        """The code of what is known of it. The facts gain where it lies."""
        fit, clear = self.match and self.match.fit, self.deviations.worst("clear")
        facts["over"] = self.deviations.map("judged").over(self._tolerance, self._criteria.region)
        facts["clear"] = clear[1] if clear and clear[1].deviation < self.worst.deviation / 2 else None
        facts["is_n3lo"] = bool(fit and fit.fitter.stated.order == "n3lo")
        if self.restart:
            # A deviation that builds up all the way is smaller over any part of it, and does not arise below that.
            left = float(self.restart.within(replace(self._criteria.main, q_min=RESTART)).sizes.max(initial=0))
            if self.combination or MUCH_SMALLER * left < self.worst.deviation:
                facts |= {"restart": RESTART, "left": left, "evidence": self.combination}
        if self.combination:
            return "combination"
        if fit and fit.agreement.part and not self._criteria.given_tolerance:
            facts |= {"of_part": fit.agreement.of_part, "empty": appearance.half_empty(fit.fitter.table.grid)}
            return f"only-{fit.agreement.part}"
        if fit and fit.between_thresholds is not None:
            facts["between"] = fit.between_thresholds
            return "matching"
        return "over-tolerance" if self._criteria.given_tolerance else "unknown"

    def _of_knots(self) -> Iterator[Finding]:
        """A knot that holds the wrong side of a threshold fails no set, but spoils the interpolation beside it."""
        deviations = self.deviations
        if (
            (found := deviations.worst("on_thresholds"))
            and (over := deviations.over("on_thresholds"))
            and not self.over
        ):
            member, point = found
            q = np.unique(deviations.table(member).q)
            end = float(q[q > point.q * 1.01][:2].max(initial=point.q))
            yield Finding.of("threshold-knots/off", WARNING, point=point, member=member, members=over, end=end)
        x = self._criteria.main.x_min
        if not self._criteria.x_is_chosen and 0 < x == dense_from(deviations.table(deviations.first)):
            yield Finding.of("sparse-knots/below", WARNING, x=x, factor=self._criteria.widest_x_cell)

    @property
    def _explained_if_asked(self) -> Finding | None:
        knots, digits = self._explained[1:]
        return Finding.of("phrase/explained", knots=knots, digits=digits) if self._criteria.given_tolerance else None

    def details(self) -> dict[str, object]:
        """The JSON's `evolution`."""
        of_member, knots, digits = self._explained
        return {
            "member": self.plain_member,
            "explained_by_resolution": knots,
            "explained_by_digits": digits,
        } | of_member

    @cached_property
    def _explained(self) -> tuple[dict[str, Any], float, float]:
        """How much of the largest plain deviation the input's resolution and the printed digits could explain."""
        table, point = self.deviations.table(self.plain_member), self._plain
        hypothesis, ((plain, _, _),) = self.deviations.hypotheses(table)[0], self.deviations.compared([table])
        start, column = hypothesis.initial_condition(table), plain.pids.index(point.flavour)
        of_member = {"solution": hypothesis.theory.solution, **plain.profile()}
        scales = [table.scale(knot, start.theory.scheme) for knot in np.flatnonzero(table.q == point.q).tolist()]
        try:
            error = source_error(start, np.array([point.x]), scales)
        except LhagenError:
            return of_member, 0.0, 0.0
        stored = plain.values[plain.x == point.x][0, plain.q == point.q][0]
        printing = (last_digit(stored, start.slice.digits) / 2 / deviation.scale(stored))[column]
        return of_member, float(error.knots[..., column].max()), float(error.digits[..., column].max() + printing)

    @property
    def shown(self) -> tuple[int, Point]:
        """The member and the point for the figures."""
        return (
            (self.worst_member, self.worst)
            if self.over
            else self.deviations.worst("whole") or (self.worst_member, self.worst)
        )


def _conventions(match: Match) -> Iterator[Finding]:
    """The harmless choices that a set made and does not state."""
    fit, stated = match.fit, match.fit.fitter.stated
    card = as_in_table(fit.accepted, fit.fitter.table)
    if card.order != "lo" and not stated.solution:
        origin = card.origin if card.origin != stated.origin else None
        yield Finding.of("solution/fitted", NOTE, solution=theory_of(card).solution, origin=origin)
    if not fit.fits:
        return
    kind, heaviest = kind_of(card), scheme_of(stated).heaviest
    for quark in set(card.unstored or ()).intersection(HEAVY):
        if quark > heaviest:  # otherwise the check of the columns says it
            level = WARNING if MOMENTUM in kind.conserved else NOTE
            yield Finding.of(
                "convention/unstored", level, flavour=quark, threshold=card.threshold(quark), stated=heaviest
            )
    if card.ignores_inactive and not kind.heavy_input:
        yield Finding.of("convention/ignored", WARNING)
    if card.by_stretch:
        yield (
            Finding.of("convention/heavy-inputs", NOTE)
            if kind.heavy_input
            else Finding.of("convention/matching", WARNING)
        )
    if card.mass_scheme == "msbar" != stated.mass_scheme:
        yield Finding.of("convention/msbar", NOTE)
    if card.symmetric:
        yield Finding.of("convention/symmetric", NOTE, pids=card.symmetric, symmetry=card.symmetry)
