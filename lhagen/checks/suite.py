"""The one entry to the checks that need no evolution: those of a set, of a member, and of a starting slice."""

import threading
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from lhagen.checks import consistency, coupling, ensemble, momentum, other_kinds, shape, thresholds, valence
from lhagen.checks.catalogue import CONSEQUENCES
from lhagen.checks.ensemble import Ensemble
from lhagen.checks.member import CheckedMember
from lhagen.criteria import Criteria
from lhagen.errors import LhagenError
from lhagen.evolution.members import MemberReader, header_key
from lhagen.findings import ERROR, NOTE, Finding, unheard
from lhagen.grids.knots import FEWEST
from lhagen.grids.region import Region
from lhagen.grids.subgrid import Grid
from lhagen.inference.kind import Recognition
from lhagen.inputs.options import Options
from lhagen.inputs.source import EvolvedSource, Source, StoredSet
from lhagen.qcd.kinds import UNPOLARISED
from lhagen.qcd.theory import Theory
from lhagen.theory import changes, keys, stated_coupling
from lhagen.theory.build import known_scheme
from lhagen.theory.card import TheoryCard
from lhagen.theory.thresholds import Thresholds

_EVERYWHERE = Criteria(Region())


class SourceChecks:
    """To `validate`, options say what the source's theory is. When `evolving`, they say what it shall become."""

    def __init__(self, source: Source, options: Options, recognition: Recognition, evolving: bool = False) -> None:
        self._source, self._options, self._evolving = source, options, evolving
        self._files = source.files if isinstance(source, StoredSet) else None
        self.kind = recognition.kind if recognition.has_sum_rules else None  # whose sum rules the source is held to
        self.criteria = Criteria.of(
            recognition.kind or UNPOLARISED, options.tolerance, options.x_range, options.q_range
        )
        self._reader = MemberReader(source, options, recognition.card)
        self._cards: dict[object, TheoryCard] = {}
        self._couplings: dict[object, list[Finding]] = {}
        self._lock = threading.Lock()

    def of_set(self, asked: list[int]) -> list[Finding]:
        """The .info and the files, of which the members `asked` are wanted."""
        if self._files is None:
            return []
        from lhagen.checks import formats  # not for run cards, which start sooner without it

        found = list(formats.check_info(self._files, others=not self._evolving))
        try:
            found += ensemble.check_files(self._files, asked)
            found += consistency.release(self._files.info)
        except LhagenError as error:
            found.append(Finding.of("metadata/unusable", ERROR, reason=str(error), subject="set"))
        return found

    def ensemble(self, asked: list[int]) -> Ensemble | None:
        """What compares the members with each other, once each has been added to it."""
        with suppress(LhagenError):  # `of_set` reports it
            if self._files:
                return Ensemble(self._files, asked, _EVERYWHERE if self._evolving else self.criteria)
        return None

    def of_member(self, grid: Grid, seen: Grid | None = None) -> list[Finding]:
        """A member's header and table. If only a sample of its Q knots is to be `seen`, its shape is not checked."""
        member, found = self._member(grid, seen or grid)
        if self._files:
            from lhagen.checks import formats

            found += formats.check_member(grid, Path(grid.label).name, member.is_described, others=not self._evolving)
        try:
            found += consistency.ranges(grid)
            found += consistency.columns(member)
            found += thresholds.check(member)
            found += self._coupling(member)
        except LhagenError as error:
            found.append(Finding.of("metadata/unusable", ERROR, reason=str(error)))
        found += [*consistency.placeholders(member.seen), *self._sums(member)]
        if seen is None:
            found += shape.check(member, [jump.q for jump in found if jump.check == "threshold-jump" and jump.q])
        return _without_consequences(found)

    def of_header(self, grid: Grid) -> list[Finding]:
        """The theory and coupling that a member states."""
        member, found = self._member(grid, grid)
        with suppress(LhagenError):  # reading the member raises it
            found += self._coupling(member)
        return found

    def of_start(self, grid: Grid, knot: int) -> list[Finding]:
        """The values at the one Q knot that an evolution builds on, judged at any x."""
        member = replace(self._member(grid, grid.only_knots([knot]))[0], criteria=_EVERYWHERE)
        if unfit := [replace(finding, subject="start") for finding in consistency.placeholders(member.seen)]:
            return unfit
        found, (part,) = list(self._sums(member)), member.seen.subgrids
        if len(grid.q) > 1 and shape.may_hold_spike(part.x, part.xf[:, 0]):
            around = replace(member, seen=grid.only_knots(range(knot - shape.REACH, knot + shape.REACH + 1)))
            found += [spike for spike in shape.spikes(around) if spike.q == grid.q[knot]]
        return found

    def card(self, table: Thresholds, with_options: bool | None = None) -> TheoryCard:
        """A member's card, without its coupling."""
        with_options = not self._evolving if with_options is None else with_options
        if (key := (header_key(table.grid), with_options)) not in self._cards:
            given, metadata = self._options.theory, keys.usable_keys(table.grid.metadata, self._options)
            card = keys.stated_card(self._source.name, metadata, table.heaviest, given)
            card = self._source.theory if isinstance(self._source, EvolvedSource) else card
            given = replace(changes.with_implied_flavours(card, given, metadata), order=None, scale_ratio=None)
            self._cards[key] = replace(given, coupling_switch=None).over(card) if with_options else card
        return self._cards[key]

    def _member(self, grid: Grid, seen: Grid) -> tuple[CheckedMember, list[Finding]]:
        """The member, and any fault in the keys that say what its theory is."""
        member = CheckedMember(
            Thresholds(grid), seen, self.criteria, self.kind, bool(self._files and self._files.info_file)
        )
        try:
            card = self.card(member.table)
            return replace(member, scheme=known_scheme(card), order=card.order_number), []
        except LhagenError as error:  # without partons the keys mean something else, as NumFlavors the columns
            return member, [Finding.of("metadata/unusable", ERROR, reason=str(error))] if member.has_partons else []

    def _sums(self, member: CheckedMember) -> Iterator[Finding]:
        if member.kind is None or min(len(part.x) for part in member.seen.subgrids) < FEWEST:
            return
        if member.is_density:
            yield from (found := list(momentum.check(member)))
            if found[0].subject != "diverges":  # else the valence sums are absurd for that reason
                yield from valence.check(member)
        else:
            yield from other_kinds.check(member.seen, member.kind, self._theory(member.table))

    def _theory(self, table: Thresholds) -> Theory | None:
        """For the integrals that run with Q. `evolve` goes without, since its options may ask for another theory."""
        with suppress(LhagenError):
            return None if self._evolving else self._reader.hypothesis(table).theory
        return None

    def _coupling(self, member: CheckedMember) -> list[Finding]:
        if member.scheme is None or (self._evolving and self._options.alphas):
            return []
        with self._lock, unheard() if self._evolving else nullcontext():  # reading the member reports what is assumed
            if (key := header_key(member.grid)) not in self._couplings:
                metadata, card = keys.usable_keys(member.grid.metadata, self._options), self.card(member.table)
                has_coupling = stated_coupling.coupling_type(metadata)
                self._couplings[key] = (
                    list(coupling.check(metadata, card, member, self._evolving)) if has_coupling else []
                )
            return self._couplings[key]


def _without_consequences(findings: list[Finding]) -> list[Finding]:
    """The findings of one member, with each cause naming its consequences in their place."""
    for check, consequences in CONSEQUENCES.items():
        cause = next((finding for finding in findings if (finding.check, finding.severity) == (check, ERROR)), None)
        following = [finding for finding in findings if finding.check in consequences and finding.severity != NOTE]
        if cause and following:
            whole = cause.with_facts(also=list(dict.fromkeys(finding.check for finding in following)))
            kept = (finding for finding in findings if not any(finding is other for other in following))
            findings = [whole if finding is cause else finding for finding in kept]
    return findings
