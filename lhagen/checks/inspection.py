"""All the checks of one member that need no evolution, and whether its evolution can be checked."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from lhagen.checks import consistency, coupling, readers, shape, sums
from lhagen.checks.findings import ERROR, Finding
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


@dataclass(frozen=True)
class Stated:
    """A member's flavour scheme and order, where the metadata or the options give them."""

    scheme: Scheme | None
    order: int | None


class MemberChecks:
    def __init__(self, source: Source, options: Options, tolerance: float) -> None:
        self._source, self._options, self._tolerance = source, options, tolerance
        self._preparations: dict[float | None, StartMaker] = {}
        self._couplings: dict[object, list[Finding]] = {}
        self._lock = threading.Lock()
        self.other_kind: str | None = None

    def recognise(self, grid: Grid) -> None:
        """Decides from the first member whether the set holds unpolarised parton densities."""
        if self._source.files and not self._options.assume_pdf and len(grid.subgrids[0].x) >= FEWEST:
            self.other_kind = kind.other_kind(grid, self._source.name)

    def stated(self, grid: Grid) -> Stated:
        statement = StatedTheory(self._source.name, grid.metadata, heaviest_stored(grid), self._source.theory)
        scheme, missing = statement.scheme(self._options)
        return Stated(None if missing else scheme, statement.order)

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
        files = self._source.files
        if files:
            yield from readers.check_member(grid, Path(grid.label).name, files.info_file is not None)
        stated = Stated(None, None)
        try:
            stated = self.stated(grid)
            yield from consistency.check_member(grid, stated.scheme, stated.order)
            if stated.scheme and stated_coupling.kind(grid.metadata):
                yield from self._coupling(grid, stated.scheme, stated.order or 0)
        except LhagenError as error:
            yield Finding("metadata", ERROR, str(error))
        is_described = bool(files and files.info_file) or grid.metadata.entry("Particle") is not None
        if min(len(one.x) for one in grid.subgrids) >= FEWEST:
            yield from sums.check(grid, self._source.name, is_described, self.other_kind)
        yield from shape.check(grid, stated.scheme.thresholds if stated.scheme else (), self._tolerance)

    def _coupling(self, grid: Grid, scheme: Scheme, order: int) -> list[Finding]:
        q_range = float(grid.q[0]), float(grid.q[-1])
        header = tuple(entry.text for entry in grid.metadata.entries if entry.key.lower() != "pdftype")
        with self._lock:
            if (key := (header, scheme, q_range)) not in self._couplings:
                self._couplings[key] = list(coupling.check(grid.metadata, scheme, order, q_range))
            return self._couplings[key]


def beyond_qcd(grid: Grid) -> str | None:
    """Why the set's evolution is not pure QCD, if it has other partons."""
    filled = grid.filled_pids() - set(PIDS)
    names = ", ".join(map(name_of, sorted(filled)))
    return f"the set holds other partons ({names}), so it was evolved with QED, which lhagen lacks" if filled else None
