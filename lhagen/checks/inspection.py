"""The one entry to the checks that need no evolution: those of a set, of a member, and of a starting slice."""

import re
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from lhagen.checks import consistency, coupling, readers, samples, shape, sums
from lhagen.checks.findings import ERROR, Finding, Observation
from lhagen.errors import LhagenError
from lhagen.evolution.residuals import recorded_solution
from lhagen.grids.knots import FEWEST
from lhagen.grids.subgrid import Grid
from lhagen.inference import kind
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.flavours import PIDS, name_of
from lhagen.qcd.scheme import Scheme
from lhagen.starts import stated_coupling
from lhagen.starts.contradictions import heaviest_stored
from lhagen.starts.initial import InitialCondition, StartMaker
from lhagen.starts.stated_theory import StatedTheory, UnknownTheory

_OF_COUPLING = re.compile("alphas_|m|threshold|numflavors|flavorscheme|orderqcd|lhagen_", re.IGNORECASE)


@dataclass(frozen=True)
class Stated:
    """A member's flavour scheme and order, where the metadata or the options give them."""

    scheme: Scheme | None
    order: int | None


class SourceChecks:
    """To `validate`, the options say what the source's theory is. When `evolving`, they say what it shall become."""

    def __init__(self, source: Source, options: Options, evolving: bool = False) -> None:
        self._source, self._options, self._evolving = source, options, evolving
        self._couplings: dict[object, list[Observation]] = {}
        self._lock = threading.Lock()
        self.other_kind: str | None = None

    def of_set(self, asked: list[int]) -> list[Observation]:
        """The .info and the files, of which the members `asked` are wanted."""
        files = self._source.files
        if files is None:
            return []
        found = list(map(Observation.of, readers.check_info(files)))
        try:
            found += consistency.check_members(files, asked)
        except LhagenError as error:
            found.append(Observation("metadata", ERROR, str(error), fault="set"))
        return found

    def of_member(self, grid: Grid, seen: Grid | None = None) -> list[Observation]:
        """A member's header and table. If only a sample of its Q knots is to be `seen`, its shape is not checked."""
        return list(self._of_member(grid, seen or grid))

    def of_start(self, start: InitialCondition, grid: Grid | None) -> list[Observation]:
        """What an evolution builds on: the values at the start, and the header of the member's table if it has one."""
        if grid is None:
            return list(self._sums(samples.of_slice(start)))
        return [
            *self._coupling(grid, self.stated(grid)),
            *self._sums(samples.at_knots(grid, [samples.starting_knot(grid, start)])),
        ]

    def stated(self, grid: Grid) -> Stated:
        statement = StatedTheory(self._source.name, grid.metadata, heaviest_stored(grid), self._source.theory)
        if self._evolving:
            with suppress(LhagenError):  # an option may replace the key at fault
                scheme, missing = statement.scheme(Options())
                if not missing:
                    return Stated(scheme, statement.order)
        scheme, missing = statement.scheme(self._options)
        return Stated(None if missing else scheme, statement.order)

    def _of_member(self, grid: Grid, seen: Grid) -> Iterator[Observation]:
        files = self._source.files
        if files:
            found = readers.check_member(grid, Path(grid.label).name, files.info_file is not None)
            yield from map(Observation.of, found)
        stated = Stated(None, None)
        try:
            stated = self.stated(grid)
            yield from consistency.check_member(grid, seen, stated.scheme, stated.order)
            yield from self._coupling(grid, stated)
        except LhagenError as error:
            yield Observation("metadata", ERROR, str(error))
        yield from self._sums(seen)
        if seen is grid:
            thresholds = stated.scheme.thresholds if stated.scheme else ()
            yield from shape.check(grid, thresholds, self._options.tolerance or 1e-2)

    def _sums(self, grid: Grid) -> Iterator[Observation]:
        files = self._source.files
        is_described = bool(files and files.info_file) or grid.metadata.entry("Particle") is not None
        if min(len(one.x) for one in grid.subgrids) >= FEWEST:
            yield from sums.check(grid, self._source.name, is_described, self.other_kind)

    def _coupling(self, grid: Grid, stated: Stated) -> list[Observation]:
        if (self._evolving and self._options.alphas) or not (stated.scheme and stated_coupling.kind(grid.metadata)):
            return []
        q_range = float(grid.q[0]), float(grid.q[-1])
        header = tuple((entry.key, entry.text) for entry in grid.metadata.entries if _OF_COUPLING.match(entry.key))
        with self._lock:
            if (key := (header, stated.scheme, q_range)) not in self._couplings:
                self._couplings[key] = list(coupling.check(grid.metadata, stated.scheme, stated.order or 0, q_range))
            return self._couplings[key]


class MemberChecks(SourceChecks):
    def __init__(self, source: Source, options: Options, tolerance: float) -> None:
        super().__init__(source, options)
        self._preparations: dict[float | None, StartMaker] = {}

    def recognise(self, grid: Grid) -> None:
        """Decides from the first member whether the set holds unpolarised parton densities."""
        if self._source.files and not self._options.assume_pdf and len(grid.subgrids[0].x) >= FEWEST:
            self.other_kind = kind.other_kind(grid, self._source.name)

    def start(self, member: int, grid: Grid) -> InitialCondition | str:
        """The member's start, or why its evolution cannot be checked. Options that make no sense are raised."""
        if self._source.files is None and (self._source.theory or not self._source.depends_on_q):
            return "the source stores no evolved values, and lhagen's own would prove nothing"
        if self.other_kind:
            return f"the set looks like {self.other_kind}. If it holds unpolarised densities, pass --assume-pdf"
        if min(len(one.x) for one in grid.subgrids) < FEWEST:
            return "it has too few x knots"
        q0 = self._options.q0
        try:
            # The truncated solution from one scale is not that from another, so start where the set was started.
            if q0 is None and recorded_solution(grid) == "truncated" and grid.metadata.number("Lhagen_Q0") in grid.q:
                q0 = grid.metadata.number("Lhagen_Q0")
            with self._lock:
                preparation = self._preparations.setdefault(q0, StartMaker(self._source, replace(self._options, q0=q0)))
            preparation.theory(grid)
        except LhagenError as error:
            if self._options.method == "paper" and not isinstance(error, UnknownTheory):
                raise
            return str(error).rstrip(".")
        return preparation.from_grid(member, grid)

    def findings(self, grid: Grid) -> Iterator[Finding]:
        return iter(self.of_member(grid))


def beyond_qcd(grid: Grid) -> str | None:
    """Why the set's evolution is not pure QCD, if it has other partons."""
    filled = grid.filled_pids() - set(PIDS)
    names = ", ".join(map(name_of, sorted(filled)))
    return f"the set holds other partons ({names}), so it was evolved with QED, which lhagen lacks" if filled else None
