"""The one entry to the checks that need no evolution: those of a set, of a member, and of a starting slice."""

import re
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from lhagen.checks import consistency, coupling, ensemble, kinds, momentum, samples, shape, thresholds, valence
from lhagen.checks.catalogue import folded
from lhagen.checks.ensemble import Ensemble
from lhagen.checks.findings import ERROR, Observation
from lhagen.checks.member import Member, Standard
from lhagen.checks.region import judged
from lhagen.errors import LhagenError
from lhagen.grids.knots import FEWEST
from lhagen.grids.metadata import Metadata
from lhagen.grids.subgrid import Grid
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.kinds import KINDS, MOMENTUM, UNPOLARISED, Kind
from lhagen.qcd.scheme import Scheme
from lhagen.qcd.theory import Theory
from lhagen.starts import stated_coupling
from lhagen.starts.contradictions import heaviest_stored
from lhagen.starts.initial import StartMaker
from lhagen.starts.stated_theory import StatedTheory

_OF_THEORY = re.compile("alphas_|m|threshold|numflavors|flavorscheme|orderqcd|lhagen_", re.IGNORECASE)


@dataclass(frozen=True)
class Stated:
    """A member's flavour scheme and order, where the metadata or the options give them."""

    scheme: Scheme | None
    order: int | None
    metadata: Metadata  # without the keys that make no sense and that an option replaces


class SourceChecks:
    """The options are those that `completed` gives; `has_kind` is false if it found that no sum rules hold.

    To `validate`, options say what the source's theory is. When `evolving`, they say what it shall become.
    """

    def __init__(self, source: Source, options: Options, evolving: bool = False, has_kind: bool = True) -> None:
        self._source, self._options, self._evolving = source, options, evolving
        kind = source.theory.kind if source.theory and not options.kind else KINDS[options.kind or UNPOLARISED.name]
        self._kind: Kind | None = kind if has_kind else None
        region = judged(options, kind.name)
        self._standard = Standard(region, options.tolerance, options.x_range is not None, options.q_range is not None)
        self._couplings: dict[object, list[Observation]] = {}
        self._starts = StartMaker(source, options)
        self._stated: dict[object, Stated] = {}
        self._lock = threading.Lock()

    @property
    def kind(self) -> Kind | None:
        """Whose sum rules the source is held to."""
        return self._kind

    def of_set(self, asked: list[int]) -> list[Observation]:
        """The .info and the files, of which the members `asked` are wanted."""
        files = self._source.files
        if files is None:
            return []
        from lhagen.checks import readers  # not for run cards, which start sooner without it

        found = list(readers.check_info(files, others=not self._evolving))
        try:
            found += ensemble.check_files(files, asked)
        except LhagenError as error:
            found.append(Observation("metadata", ERROR, str(error), fault="set"))
        return found

    def ensemble(self, asked: list[int]) -> Ensemble | None:
        """What compares the members with each other, once each has been added to it."""
        with suppress(LhagenError):  # `of_set` reports it
            if files := self._source.files:
                return Ensemble(files, asked, Standard() if self._evolving else self._standard)
        return None

    def of_member(self, grid: Grid, seen: Grid | None = None) -> list[Observation]:
        """A member's header and table. If only a sample of its Q knots is to be `seen`, its shape is not checked."""
        member, found = self._member(grid, seen or grid)
        if files := self._source.files:
            from lhagen.checks import readers

            name, has_info = Path(grid.label).name, files.info_file is not None
            found += readers.check_member(grid, name, has_info, others=not self._evolving)
        try:
            found += consistency.ranges(grid)
            found += consistency.columns(member, self._standard)
            found += thresholds.check(member, self._standard)
            found += self._coupling(member)
        except LhagenError as error:
            found.append(Observation("metadata", ERROR, str(error)))
        found += consistency.placeholders(member.seen)
        found += self._sums(member, self._standard)
        if seen is None:
            wrong_knots = [one.q for one in found if one.check == "threshold-jump" and one.q]
            found += shape.check(member, self._standard, wrong_knots)
        return folded(found)

    def of_header(self, grid: Grid) -> list[Observation]:
        """The theory and coupling that a member states."""
        member, found = self._member(grid, grid)
        with suppress(LhagenError):  # resolving the theory raises it
            found += self._coupling(member)
        return found

    def of_start(self, grid: Grid, knot: int, seen: Grid) -> list[Observation]:
        """The values `seen` at the one Q knot that an evolution builds on, judged at any x."""
        member, _ = self._member(grid, seen)
        if unfit := [replace(one, fault="start") for one in consistency.placeholders(seen)]:
            return unfit
        found = list(self._sums(member, Standard()))
        (part,) = seen.subgrids
        if len(grid.q) > 1 and shape.SpikeSieve(part.x).catches(part.xf[:, 0]):
            around = samples.at_knots(grid, range(knot - shape.REACH, knot + shape.REACH + 1))
            found += [one for one in shape.spikes(around, member) if one.q == grid.q[knot]]
        return found

    def stated(self, grid: Grid) -> Stated:
        key = _theory_keys(grid), grid.q.tobytes(), grid.pids
        if key not in self._stated:
            statement = StatedTheory(self._source.name, grid.metadata, heaviest_stored(grid), self._source.theory)
            statement = statement.overridden_by(self._options)
            scheme, missing = statement.scheme(self._options)
            scheme = statement.own_scheme(self._options) if self._evolving else scheme
            self._stated[key] = Stated(None if missing else scheme, statement.order, statement.metadata)
        return self._stated[key]

    def scheme(self, grid: Grid) -> Scheme | None:
        """The member's flavours, unless they are not stated or cannot be understood."""
        with suppress(LhagenError):
            return self.stated(grid).scheme
        return None

    def _member(self, grid: Grid, seen: Grid) -> tuple[Member, list[Observation]]:
        """The member, and any fault in the keys that say what its theory is."""
        files = self._source.files
        member = Member(grid, seen, self._kind, is_described=bool(files and files.info_file))
        try:
            stated = self.stated(grid)
        except LhagenError as error:  # without partons the keys mean something else, as NumFlavors the columns
            return member, [Observation("metadata", ERROR, str(error))] * member.has_partons
        return replace(member, scheme=stated.scheme, order=stated.order), []

    def _sums(self, member: Member, standard: Standard) -> Iterator[Observation]:
        if member.kind is None or min(len(one.x) for one in member.seen.subgrids) < FEWEST:
            return
        if member.conserves(MOMENTUM):
            found = list(momentum.check(member, standard))
            yield from found
            if not any(one.fault == "diverges" for one in found):  # else the valence sums are absurd for that reason
                yield from valence.check(member, standard)
        else:
            yield from kinds.check(member.seen, member.kind, self._theory(member.grid))

    def _theory(self, grid: Grid) -> Theory | None:
        """For the integrals that run with Q. `evolve` goes without, since its options may ask for another theory."""
        with suppress(LhagenError):
            return None if self._evolving else self._starts.theory(grid)[1]
        return None

    def _coupling(self, member: Member) -> list[Observation]:
        if member.scheme is None or (self._evolving and self._options.alphas):
            return []
        metadata, q = self.stated(member.grid).metadata, member.grid.q
        if not stated_coupling.kind(metadata):
            return []
        key = _theory_keys(member.grid), member.scheme, q[0], q[-1]
        with self._lock:
            if key not in self._couplings:
                found = coupling.check(metadata, member, self._standard.region, errors_only=self._evolving)
                self._couplings[key] = list(found)
            return self._couplings[key]


def _theory_keys(grid: Grid) -> tuple[tuple[str, str], ...]:
    """What a member's own header says of its theory."""
    return tuple((entry.key, repr(entry.value)) for entry in grid.metadata.entries if _OF_THEORY.match(entry.key))
