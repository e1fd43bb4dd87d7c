"""The check of a set's evolution: the fit of its theory, then every member under the conventions that the fit found."""

from collections.abc import Sequence
from dataclasses import replace

from lhagen.audit.followed import Followed
from lhagen.audit.measure import Comparisons, Gauge
from lhagen.audit.members import Member, Members
from lhagen.audit.survey import Rule, Summary, Survey
from lhagen.checks.member import TOLERANCE
from lhagen.checks.region import judged
from lhagen.errors import LhagenError
from lhagen.grids.region import Region
from lhagen.inference import schemes
from lhagen.inference.candidate import Candidate
from lhagen.inference.replay import Making, legs
from lhagen.inference.table import Table
from lhagen.inference.theory_fit import Claim, infer, own_conventions
from lhagen.starts.initial import InitialCondition

LEAST_CORE = 3  # a core that is cut off still spans this factor in x


class Examination:
    """`first` is the member from which the theory and the conventions are taken. It must have a start."""

    def __init__(self, members: Members, first: Member) -> None:
        self.members, self.first = members, first
        options, theory = members.options, start_of(first).theory
        table = Table(members.grid(first.number))
        # The core is where a theory is fitted and a range is sought, even if a given tolerance is held everywhere.
        self.core = judged(replace(options, tolerance=None), theory.kind.name)
        if not options.q_range and not legs(table, theory, self.core):
            self.core = replace(self.core, q_min=0.0)
        if not options.x_range and not self.core.has_x(table.subgrid(0).x).any():
            self.core = replace(self.core, x_min=0.0, x_max=0.5)
        self.sparse_below = 0.0  # the x below which the core was cut off for want of knots
        if not options.x_range and self.core.x_min < table.dense_from <= self.core.x_max / LEAST_CORE:
            self.sparse_below, self.core = table.dense_from, replace(self.core, x_min=table.dense_from)
        region = judged(options, theory.kind.name) if options.tolerance else self.core
        rule = Rule(region, options.tolerance or TOLERANCE, bool(options.tolerance), bool(options.q_range))
        if options.x_range or options.q_range:
            _require_knots(table, first, region)
        self.survey = Survey(rule)
        self.followed = self.fit(first)
        self._accepted: dict[object, Candidate] = {}
        self.gauges: dict[int, tuple[Member, Gauge]] = {}

    def fit(self, member: Member) -> Followed | None:
        table, claim = Table(self.members.grid(member.number)), self.members.claim(member)
        q_range = self.members.options.q_range
        with_charm = q_range is None or q_range[0] < claim.candidate.scheme.threshold(4)
        inference = infer(table, claim, self.core, with_charm)
        return Followed(member.number, table, claim, inference) if inference else None

    def accepted(self, member: Member) -> Candidate:
        """The member's stated theory, under the conventions of the set. One with other knots may have its own."""
        claim = self.members.claim(member)
        if self.followed is None:
            return claim.candidate
        if member.key not in self._accepted:
            found = self._with_shared_conventions(claim, self.followed)
            if member.knots_key != self.first.knots_key:
                found = own_conventions(Table(self.members.grid(member.number)), claim, found, self.core)
            self._accepted[member.key] = found
        return self._accepted[member.key]

    @staticmethod
    def _with_shared_conventions(claim: Claim, followed: Followed) -> Candidate:
        found, stated = followed.inference.accepted, followed.claim.candidate
        if claim.candidate == stated:
            return found
        own = replace(claim.candidate.with_conventions_of(found), solution=claim.solution or found.solution)
        if found.origin != stated.origin:
            own = replace(own, origin=found.origin)
        if found.scheme.heaviest > stated.scheme.heaviest == own.scheme.heaviest:
            own = replace(own, scheme=schemes.extended(own.scheme, found.scheme.thresholds[-1]))
        return own

    def making(self, member: Member) -> Making:
        return self.accepted(member).making(Table(self.members.grid(member.number)))

    def gauge(self, group: Sequence[Member], sound: Member) -> Gauge:
        """For members with one key, of which `sound` can be read in full."""
        table, starts = Table(self.members.grid(sound.number)), list(map(start_of, group))
        making = self.accepted(sound).making(table)
        gauge = Gauge(table, starts, making, self.core, self.members.options)
        self.gauges |= {member.number: (member, gauge) for member in group}
        return gauge

    def summaries(self, gauge: Gauge, batch: Sequence[Member], tables: Sequence[Table]) -> list[Summary]:
        return [Summary.of(one, self.survey.rule) for one in gauge.comparisons(list(map(start_of, batch)), tables)]

    def comparisons(self, number: int) -> Comparisons:
        """Those of a member that has been surveyed, once more and in full."""
        member, gauge = self.gauges[number]
        return gauge.comparisons([start_of(member)], [Table(self.members.grid(number))])[0]


def start_of(member: Member) -> InitialCondition:
    assert member.start is not None
    return member.start


def _require_knots(table: Table, member: Member, region: Region) -> None:
    x, q = table.subgrid(0).x, table.q
    if not (region.has_x(x[x < 1]).any() and legs(table, start_of(member).theory, region)):
        raise LhagenError(
            f"{table.grid.label} has too few knots for {region}: it covers x from {x[0]:g} and Q from {q[0]:g} to "
            f"{q[-1]:g} GeV, and evolution needs two Q knots. Widen --x-range or --q-range."
        )
