"""LHAPDF's table against ours: the knots, the values on them, the borders between subgrids and the flavours."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.compat import borders
from lhagen.compat.cascade import Cascade
from lhagen.compat.problems import Problem, Refusal, listed, place
from lhagen.compat.table import LoadedTable, Oddity
from lhagen.grids.subgrid import NARROW_GAP, Grid, Subgrid, narrow_cells
from lhagen.qcd.flavours import name_of
from lhagen.qcd.scheme import NOISE, same_scale

_OFF_AT_BORDER = 2e-3  # LHAPDF's own interpolation is seldom better
_OFF_IN_SUBGRID = 0.05  # close knots may be meant there, and then the slopes at them differ a little
_LARGEST_X = 0.7  # of those at which a border is judged


def check_flavours(table: LoadedTable, keys: Cascade, grid: Grid, file: str) -> Iterator[Problem]:
    """Raises Refusal. A list of other flavours than the columns' is left to the check of the metadata."""
    stated = keys.integers("Flavors")
    if {pid or 21 for pid in stated} != set(grid.pids) and _is_read_alike(stated, grid):
        return
    if len(stated) != len(table.pids):
        cause = f"gives {len(table.pids)} flavour ids, and Flavors {len(stated)}"
        if stop := next((oddity.what for oddity in table.oddities if oddity.line == table.ids_line), None):
            cause = f"{stop}, and Flavors gives {len(stated)}"
        raise Refusal(cause, "flavour count", table.ids_line)
    if lost := [pid for pid in grid.pids if pid not in table.pids or pid not in stated]:
        in_file = any(pid not in table.pids for pid in lost)
        where = place(file, table.ids_line) if in_file else f"Flavors in {keys['Flavors'].file}"
        cause = "labels the gluon 0 instead of 21" if lost == [21] else "is not read as it is meant"
        message = f"{where} {cause}: LHAPDF gives 0 for {listed([name_of(pid) for pid in lost])}."
        yield Problem("error", message, "lost flavours", table.ids_line if in_file else None)


def _is_read_alike(stated: list[int], grid: Grid) -> bool:
    entry = grid.metadata.entry("Flavors")
    return entry is not None and list(map(str, stated)) == entry.value


def check_table(table: LoadedTable, grid: Grid, file: str) -> Iterator[Problem]:
    """Raises Refusal. The rows are read only if ours were untidy, or the knots differ."""
    if repeated := [knot for knot, before in zip(table.x[1:], table.x, strict=False) if knot == before]:
        twice = Oddity(table.x_line, f"has the x knot {repeated[0]:g} twice")
        yield _misread(twice, file, "divides by zero beside it", "knots")
        return
    ours = [subgrid.past_one or subgrid for subgrid in grid.subgrids]
    ends = np.cumsum([len(block.q) for block in table.blocks])[:-1] - 1
    q = np.array(table.q)
    parts = [part for part in borders.pieces(q, ends[ends >= 0]) if len(part) > 1]
    if any(quirk.kind == "repeated-subgrid" for quirk in grid.quirks) and not borders.is_lost_beside_a_fall(q):
        parts = list({q[part].tobytes(): part for part in parts}.values())
    difference = _other_knots(table, [q[part] for part in parts], ours)
    if grid.has_plain_rows and not difference and len(table.pids) == len(ours[0].pids):
        return
    theirs = table.values()
    if difference:
        yield _misread(table.first_oddity(), file, difference, "knots")
        return
    columns = {pid or 21: column for column, pid in enumerate(table.pids) if pid or 21 not in table.pids}
    pids = [pid for pid in grid.pids if pid in columns]
    for part, subgrid in zip(parts, ours, strict=True):
        given, meant = theirs[:, part][..., [columns[pid] for pid in pids]], subgrid.select(subgrid.xf, pids)
        if not np.array_equal(given, meant):
            off = _deviation(given, meant)
            ix, iq, column = np.unravel_index(off.argmax(), off.shape)
            point = _Misread(pids[column], subgrid.x[ix], subgrid.q[iq], given[ix, iq, column], meant[ix, iq, column])
            cause = table.row_oddity(int(ix), int(part[iq])) or table.first_oddity()
            yield point.of(_misread(cause, file, point.told(), "values"), float(off.max()))
            return


def _other_knots(table: LoadedTable, their_q: list[RealArray], ours: list[Subgrid]) -> str | None:
    x = np.array(table.x)
    for subgrid in ours:
        if len(x) != len(subgrid.x):
            return f"has {len(x)} x knots for a subgrid of {len(subgrid.x)}"
        if len(other := np.flatnonzero((x != subgrid.x) & ~((subgrid.x == 1) & (np.abs(x - 1) < NOISE)))):
            return f"has the x knot {x[other[0]]:.9g} for {subgrid.x[other[0]]:.9g}"
    for q, subgrid in zip(their_q, ours, strict=False):
        if not np.array_equal(q, subgrid.q):
            return f"finds {_knots(q)} in place of {_knots(subgrid.q)}"
    return f"finds {len(their_q)} of {len(ours)} subgrids" if len(their_q) != len(ours) else None


def _knots(q: RealArray) -> str:
    return f"{len(q)} Q knots from {q[0]:g} to {q[-1]:g} GeV"


def _misread(cause: Oddity | None, file: str, effect: str, kind: str) -> Problem:
    if cause:
        return Problem("error", f"{place(file, cause.line)} {cause.what}: LHAPDF {effect}.", kind, cause.line)
    return Problem("error", f"{file} is misread: LHAPDF {effect}.", kind)


def check_sizes(table: LoadedTable, interpolator: str, file: str) -> Iterator[Problem]:
    """Tables that load, and are too small to be interpolated."""
    lengths = [len(part) for part in borders.pieces(np.array(table.q))]
    if interpolator.endswith("cubic") and len(table.x) < 4:
        yield Problem("error", f"{file} has fewer than 4 x knots: LHAPDF throws at every query.", "few x")
    if interpolator == "cubic" and (2 in lengths or len(table.q) < 4):
        message = f"{file} has too few Q knots in a subgrid for 'Interpolator: cubic': LHAPDF throws or gives nonsense."
        yield Problem("error", message, "few q")
    if lengths[-1] == 1:
        message = f"{file} ends with its last Q knot twice: LHAPDF gives NaN at and above {table.q[-1]:g} GeV."
        yield Problem("error", message, "last q")


def check_borders(grid: Grid, interpolator: str, file: str) -> Iterator[Problem]:
    """The table is one that LHAPDF reads as we do."""
    q = grid.q
    ends = np.cumsum([len(subgrid.q) for subgrid in grid.subgrids])[:-1] - 1
    open_ends = ends[q[ends] != q[ends + 1]]
    narrow = np.union1d(narrow_cells(q, borders.NARROW), np.intersect1d(open_ends, narrow_cells(q, NARROW_GAP)))
    for cell in np.setdiff1d(open_ends, narrow):
        message = f"{file} has a gap between subgrids, from Q = {q[cell]:g} to {q[cell + 1]:g} GeV"
        yield Problem("warning", f"{message}: LHAPDF interpolates across it.", "gap", q=float(q[cell]))
    if not len(narrow) or not interpolator.endswith("cubic"):
        return
    x = grid.subgrids[0].x
    judged = x <= max(_LARGEST_X, x[0])
    xf = np.concatenate([part.select(part.xf, grid.pids)[judged] for part in grid.subgrids], axis=1).swapaxes(0, 1)
    for cell in narrow.tolist():
        if (found := borders.overshoot(q, xf, cell, narrow, log=interpolator == "logcubic")) is None:
            continue
        off = _deviation(found.given, found.meant)
        at = np.unravel_index(off.argmax(), off.shape)
        point = _Misread(grid.pids[at[2]], x[at[1]], found.q[at[0]], found.given[at], found.meant[at])
        is_border = cell in open_ends or same_scale(*q[cell : cell + 2].tolist())
        is_error = off.max() > (_OFF_AT_BORDER if is_border else _OFF_IN_SUBGRID)
        if is_border or is_error:
            message = (
                f"{file} has the Q knots {float(q[cell])!r} and {float(q[cell + 1])!r}. LHAPDF sees a border only "
                f"between exactly equal knots, and {point.told()}. Write the same number twice."
            )
            yield point.of(Problem("error" if is_error else "warning", message, "border"), off.max())


def _deviation(given: RealArray, meant: RealArray) -> RealArray:
    scale = np.abs(meant) + 0.01 * np.abs(meant).sum(axis=-1, keepdims=True) + 1e-30
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.abs(given - meant) / scale, nan=1e300, posinf=1e300)


@dataclass(frozen=True)
class _Misread:
    """One value that LHAPDF gets wrong."""

    pid: int
    x: float
    q: float
    given: float
    meant: float

    def told(self) -> str:
        digits = next((count for count in range(4, 17) if f"{self.given:.{count}g}" != f"{self.meant:.{count}g}"), 4)
        values = f"{self.given:.{digits}g} for {self.meant:.{digits}g}"
        return f"gives x {name_of(self.pid)} = {values} at x = {self.x:.4g}, Q = {self.q:.5g} GeV"

    def of(self, problem: Problem, size: float) -> Problem:
        return replace(problem, flavour=self.pid, x=float(self.x), q=float(self.q), value=float(size), size=float(size))
