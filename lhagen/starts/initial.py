"""Prepares the members of a source for evolution: each gets its theory and its starting slice."""

import threading
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.grids.metadata import KEYS, Metadata
from lhagen.grids.subgrid import Grid
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.inputs.table import Table
from lhagen.inputs.variations import SHIFTED
from lhagen.qcd.flavours import HEAVY, PIDS
from lhagen.qcd.scheme import NOISE, Scale, Scheme, same_scale
from lhagen.qcd.theory import Theory
from lhagen.starts import contradictions, heavy_inputs, slices, tables
from lhagen.starts.chosen_theory import resolve
from lhagen.starts.slices import Slice
from lhagen.starts.stated_theory import StatedTheory, UnknownTheory

FORMULA_Q_MAX = 1e5
_PRINTED = 1e-3  # a table's column Q may hold few digits
_NOT_THEORY = ("pdftype", "format", "setdesc", "note")


@dataclass(frozen=True)
class Extent:
    """The range that a member covers, with its knots if it has any."""

    x_min: float
    q_min: float
    q_max: float
    x: RealArray | None = None
    q: RealArray | None = None


@dataclass(frozen=True)
class InitialCondition:
    member: int
    statement: StatedTheory
    theory: Theory
    slice: Slice
    extent: Extent
    left_out: tuple[int, ...] = ()  # ids of columns that the theory does not evolve
    header: Metadata = field(default_factory=Metadata)  # the member's own; `statement` may be shared with others

    def reaching(self, x: float) -> "InitialCondition":
        return replace(self, slice=self.slice.reaching(x))

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for the members that one operator serves."""
        return self.theory, self.slice.scale, self.slice.degree, self.slice.v.tobytes()

    def carried(self) -> list[int]:
        """The heavy quarks that the slice holds below their thresholds, and that stay as they are until then."""
        if self.theory.kind.heavy_input:
            return []
        size = np.abs(self.slice.xf).T @ np.exp(-self.slice.v)
        inactive = [quark for quark in HEAVY if quark > self.slice.scale.nf]
        return [quark for quark in inactive if size[np.abs(self.slice.pids) == quark].sum() > 1e-6 * size.sum()]


@dataclass(frozen=True)
class _Resolved:
    """What members with the same header and knots share. `scheme` is the one that their values are in."""

    statement: StatedTheory
    theory: Theory
    scheme: Scheme
    q0: float | None  # None is the lowest knot


class StartMaker:
    """Makes the starts of one source under one set of options. Members that state the same share one theory."""

    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.options = source, options
        self._theories: dict[object, _Resolved] = {}
        self._makers: dict[object, StartMaker] = {}
        self._sizes = Counter(part.files for part in source.parts if not part.variation)
        self._central: StatedTheory | None = None
        self._lock = threading.Lock()

    def theory(self, grid: Grid) -> tuple[StatedTheory, Theory]:
        resolved = self._resolved(grid)
        return resolved.statement, resolved.theory

    def _resolved(self, grid: Grid) -> _Resolved:
        header = [entry for entry in grid.metadata.entries if _bears_on_theory(entry.key.lower())]
        key = tuple((entry.key, repr(entry.value)) for entry in header), grid.q.tobytes(), grid.pids
        with self._lock:
            if key not in self._theories:
                statement = self._statement(grid)
                q0 = self.options.q0 or _own_start(grid, statement, self.options)
                theory = resolve(statement, replace(self.options, q0=q0), central=self._centre(grid))
                scheme = _scheme_of_values(grid, statement.own_scheme(self.options), theory.scheme)
                self._theories[key] = _Resolved(statement, theory, scheme, q0)
            return self._theories[key]

    def _statement(self, grid: Grid) -> StatedTheory:
        stated = StatedTheory(self.source.name, grid.metadata, contradictions.heaviest_stored(grid))
        return stated.overridden_by(self.options)

    def _centre(self, grid: Grid) -> StatedTheory | None:
        """What member 0 states, if options move it: members that vary its coupling or masses move along."""
        files = self.source.files
        if not files or self.source.chosen is not None or not any(getattr(self.options, key) for key in SHIFTED):
            return None
        if self._central is None and 0 in files.member_files:
            self._central = self._statement(grid if grid.label == files.label(0) else files.read(0))
        return self._central or replace(self._statement(grid), metadata=files.info)

    def start(self, member: int) -> InitialCondition:
        if grid := self.source.grid(member):
            return self.from_grid(member, grid)
        if self.source.parts:
            return self._of_part(member, None)
        return self._from_table(self.source.table) if self.source.table else self._from_function()

    def from_grid(self, member: int, grid: Grid) -> InitialCondition:
        if self.source.parts:
            return self._of_part(member, grid)
        resolved = self._resolved(grid)
        statement, theory = resolved.statement, resolved.theory
        first = slices.from_grid(grid, resolved.scheme, resolved.q0, self.options.q0_side, theory.pids)
        q = grid.q
        x = next(subgrid.x for subgrid in grid.subgrids if subgrid.q[-1] * (1 + NOISE) >= first.scale.q)
        extent = Extent(max(float(x[0]), grid.x_min), float(q[0]), float(q[-1]), x, q)
        first = heavy_inputs.from_table(first, grid, statement, theory)
        theory, left_out = heavy_inputs.given(theory, first), _filled(grid, _left_out(grid.pids, theory))
        return InitialCondition(member, statement, theory, _snapped(first, theory), extent, left_out, grid.metadata)

    def _of_part(self, member: int, grid: Grid | None) -> InitialCondition:
        part = self.source.parts[member]
        try:
            options = part.own_options(self.options)
            if grid is None:
                return replace(StartMaker(part, options).start(0), member=member)
            # The members of one set share a maker, and so their theory and their centre.
            is_alone = part.variation is not None or self._sizes[part.files] == 1
            maker = StartMaker(part if is_alone else replace(part, chosen=None), options)
            with self._lock:
                maker = self._makers.setdefault((part.files, options, is_alone), maker)
            return maker.from_grid(member, grid)
        except LhagenError as error:
            if member == 0 and isinstance(error, UnknownTheory):
                raise
            raise type(error)(f"Member {member}: {error}") from error.__cause__

    def _from_table(self, table: Table) -> InitialCondition:
        statement, q0 = StatedTheory(self.source.name, self.source.stated), self.options.q0 or table.q
        theory = resolve(statement, self.options, () if q0 else ("q0",))
        assert q0 is not None
        if table.q and abs(q0 / table.q - 1) > _PRINTED:
            raise LhagenError(f"q0 is {q0:g} GeV, but {table.label} states Q = {table.q:g} GeV. Leave out q0.")
        scale = _on_side(theory.scheme, q0, self.options.q0_side or "lower")
        extent = Extent(float(table.x[0]), scale.q, FORMULA_Q_MAX, table.x)
        first = tables.from_table(table, scale, theory.pids)
        theory = heavy_inputs.given(theory, first)
        return InitialCondition(0, statement, theory, first, extent, _left_out(self.source.pids, theory))

    def _from_function(self) -> InitialCondition:
        source, options, stated = self.source, self.options, self.source.stated
        statement = StatedTheory(source.name, stated, theory=source.theory)
        low, high, x_min = stated.number("QMin"), stated.number("QMax"), stated.number("XMin")
        q0 = options.q0 or low
        theory = resolve(statement, options, () if q0 else ("q0",))
        assert q0 is not None
        if not source.theory and low and high and not low * (1 - NOISE) <= q0 <= high * (1 + NOISE):
            raise LhagenError(f"q0 = {q0:g} is outside {source.name}, which covers Q from {low:g} to {high:g} GeV.")
        # Another program's object gives the upper side of a threshold, as LHAPDF does; formulas are the lower side.
        side = options.q0_side or ("upper" if source.depends_on_q and not source.theory else "lower")
        scale = _on_side(statement.own_scheme(options) if source.depends_on_q else theory.scheme, q0, side)
        source = heavy_inputs.from_function(source, scale, statement, theory)
        first = slices.from_function(source, scale, x_min or slices.FORMULA_X_MIN, bool(x_min), theory.pids)
        theory = heavy_inputs.given(theory, first)
        extent = Extent(x_min or theory.kind.default_x_min, min(low or np.inf, scale.q), high or FORMULA_Q_MAX)
        return InitialCondition(0, statement, theory, _snapped(first, theory), extent, _left_out(source.pids, theory))


def _own_start(grid: Grid, statement: StatedTheory, options: Options) -> float | None:
    """The knot from which lhagen made the set, if that matters: truncation and intrinsic matching do not invert."""
    recorded, q0 = statement.recorded, grid.metadata.number("Lhagen_Q0")
    is_truncated = recorded.solution == "truncated" and options.solution != "exact"
    is_intrinsic = recorded.intrinsic and options.intrinsic is not False
    if q0 and (is_truncated or is_intrinsic):
        return next((knot for knot in grid.q.tolist() if same_scale(knot, q0)), None)
    return None


def _scheme_of_values(grid: Grid, stated: Scheme, new: Scheme) -> Scheme:
    """The scheme that says how many flavours a slice has. A changed mass does not alter that, but a corrected one does.

    A mass is corrected if the table contradicts the stated threshold and not the new one, or shows the new one.
    """
    shared = range(max(stated.lightest, new.lightest) + 1, min(stated.heaviest, new.heaviest) + 1)
    moved = {quark for quark in shared if stated.threshold(quark) != new.threshold(quark)}
    if not moved:
        return stated

    def contradicted(scheme: Scheme) -> set[int]:
        return {found.flavour for found in contradictions.contradictions(grid, scheme) if found.certain}

    def begins_at_new(quark: int) -> bool:
        """The quark is absent at the first knot, though stated active, and a subgrid begins at its new threshold."""
        is_absent = contradictions.shares(grid, 0)[:, np.abs(PIDS) == quark].max() < contradictions.ABSENT
        is_border = any(abs(part.q[0] / new.threshold(quark) - 1) < contradictions.NEAR for part in grid.subgrids)
        return is_absent and is_border and quark <= stated.below(float(grid.q[0])).nf

    corrected = (moved & contradicted(stated)) - contradicted(new) | set(filter(begins_at_new, moved))
    if not corrected:
        return stated
    quarks = range(stated.lightest + 1, stated.heaviest + 1)
    return Scheme(tuple((new if quark in corrected else stated).threshold(quark) for quark in quarks), stated.lightest)


def _filled(grid: Grid, pids: tuple[int, ...]) -> tuple[int, ...]:
    """Those of these columns that are not zero at both ends of the range of Q."""
    if not pids:
        return ()
    first, last = grid.subgrids[0], grid.subgrids[-1]
    ends = [part.select(part.at_knots([iq])[:, 0], pids) for part, iq in ((first, 0), (last, len(last.q) - 1))]
    return tuple(pid for pid, column in zip(pids, np.concatenate(ends).T, strict=True) if column.any())


def _on_side(scheme: Scheme, q: float, side: str) -> Scale:
    return (scheme.above if side == "upper" else scheme.below)(scheme.snap(q))


def _snapped(first: Slice, theory: Theory) -> Slice:
    """The slice exactly on a threshold of the new theory, if it is within noise of one."""
    return replace(first, scale=first.scale._replace(q=theory.scheme.snap(first.scale.q)))


def _left_out(pids: tuple[int, ...], theory: Theory) -> tuple[int, ...]:
    return tuple(pid for pid in pids if pid not in theory.pids)


def _bears_on_theory(key: str) -> bool:
    return (key in KEYS and key not in _NOT_THEORY) or key.startswith(("lhagen_", "alphas_"))
