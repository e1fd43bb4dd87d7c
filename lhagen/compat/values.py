"""LHAPDF's table against ours: the knots, the values on them, the borders between subgrids and the flavours."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lhagen.arrays import RealArray
from lhagen.compat import borders
from lhagen.compat.cascade import Cascade
from lhagen.compat.faults import Refusal, fault
from lhagen.compat.table import LoadedTable
from lhagen.findings import ERROR, WARNING, Finding
from lhagen.grids.subgrid import NARROW_GAP, Grid, Subgrid, narrow_cells
from lhagen.qcd.flavours import name_of
from lhagen.qcd.scheme import NOISE, same_scale

_OFF_AT_BORDER = 2e-3  # LHAPDF's own interpolation is seldom better
_OFF_IN_SUBGRID = 0.05  # close knots may be meant there, and then the slopes at them differ a little
_LARGEST_X = 0.7  # of those at which a border is judged


def check_flavours(table: LoadedTable, keys: Cascade, grid: Grid, file: str) -> Iterator[Finding]:
    """Raises Refusal. A list of other flavours than the columns' is left to the check of the metadata."""
    stated = keys.integers("Flavors")
    if {pid or 21 for pid in stated} != set(grid.pids) and _is_read_alike(stated, grid):
        return
    if len(stated) != len(table.pids):
        if cut := next((oddity for oddity in table.oddities if oddity.facts["line"] == table.ids_line), None):
            raise Refusal("table/cut-ids", table.ids_line, what=cut, stated=len(stated))
        raise Refusal("table/id-count", table.ids_line, count=len(table.pids), stated=len(stated))
    if lost := [pid for pid in grid.pids if pid not in table.pids or pid not in stated]:
        what = Finding.of("table/gluon-zero" if lost == [21] else "table/misread-ids", line=table.ids_line)
        names = [name_of(pid) for pid in lost]
        if any(pid not in table.pids for pid in lost):
            yield _misread("format/misread-flavours", file, what, lost=names)
        else:
            yield fault("format/unlisted-flavours", ERROR, keys["Flavors"].file, what=what, lost=names)


def _is_read_alike(stated: list[int], grid: Grid) -> bool:
    entry = grid.metadata.entry("Flavors")
    return entry is not None and list(map(str, stated)) == entry.value


def check_table(table: LoadedTable, grid: Grid, file: str) -> Iterator[Finding]:
    """Raises Refusal. The rows are read only if ours were untidy, or the knots differ."""
    if repeated := [knot for knot, before in zip(table.x[1:], table.x, strict=False) if knot == before]:
        yield _misread(
            "format/misread-zero-cell", file, Finding.of("table/x-twice", line=table.x_line, knot=repeated[0])
        )
        return
    ours = grid.whole_subgrids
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
        code, their_knots, our_knots = difference
        yield _misread(code, file, table.first_oddity(), given=their_knots, meant=our_knots)
        return
    columns = {pid or 21: column for column, pid in enumerate(table.pids) if pid or 21 not in table.pids}
    pids = [pid for pid in grid.pids if pid in columns]
    for part, subgrid in zip(parts, ours, strict=True):
        given, meant = theirs[:, part][..., [columns[pid] for pid in pids]], subgrid.select(subgrid.xf, pids)
        if not np.array_equal(given, meant):
            off = _deviation(given, meant)
            ix, iq, column = np.unravel_index(off.argmax(), off.shape)
            point = {"flavour": pids[column], "x": float(subgrid.x[ix]), "q": float(subgrid.q[iq])}
            cause = table.row_oddity(int(ix), int(part[iq])) or table.first_oddity()
            yield _misread("format/misread-value", file, cause, **point, **_worst(off, given, meant))
            return


def _other_knots(table: LoadedTable, their_q: list[RealArray], ours: list[Subgrid]) -> tuple[str, Any, Any] | None:
    """How the knots differ: a code, what LHAPDF has, and what is meant."""
    x = np.array(table.x)
    for subgrid in ours:
        if len(x) != len(subgrid.x):
            return "format/misread-x-count", len(x), len(subgrid.x)
        if len(other := np.flatnonzero((x != subgrid.x) & ~((subgrid.x == 1) & (np.abs(x - 1) < NOISE)))):
            return "format/misread-x-knot", x[other[0]], subgrid.x[other[0]]
    for q, subgrid in zip(their_q, ours, strict=False):
        if not np.array_equal(q, subgrid.q):
            return "format/misread-q-knots", q.tolist(), subgrid.q.tolist()
    return ("format/misread-subgrids", len(their_q), len(ours)) if len(their_q) != len(ours) else None


def _misread(code: str, file: str, cause: Finding | None, **facts: Any) -> Finding:
    what = cause or Finding.of("table/misread", line=None)
    return fault(code, ERROR, file, what.facts["line"], what=what, **facts)


def check_sizes(table: LoadedTable, interpolator: str, file: str) -> Iterator[Finding]:
    """Tables that load, and are too small to be interpolated."""
    lengths = [len(part) for part in borders.pieces(np.array(table.q))]
    if interpolator.endswith("cubic") and len(table.x) < 4:
        yield fault("format/few-x", ERROR, file)
    if interpolator == "cubic" and (2 in lengths or len(table.q) < 4):
        yield fault("format/few-q", ERROR, file)
    if lengths[-1] == 1:
        yield fault("format/last-q", ERROR, file, last=table.q[-1])


def check_borders(grid: Grid, interpolator: str, file: str) -> Iterator[Finding]:
    """The table is one that LHAPDF reads as we do."""
    q = grid.q
    ends = np.cumsum([len(subgrid.q) for subgrid in grid.subgrids])[:-1] - 1
    open_ends = ends[q[ends] != q[ends + 1]]
    narrow = np.union1d(narrow_cells(q, borders.NARROW), np.intersect1d(open_ends, narrow_cells(q, NARROW_GAP)))
    for cell in np.setdiff1d(open_ends, narrow):
        yield fault("format/gap", WARNING, file, q=float(q[cell]), high=q[cell + 1])
    if not len(narrow) or not interpolator.endswith("cubic"):
        return
    x = grid.subgrids[0].x
    judged = x <= max(_LARGEST_X, x[0])
    xf = np.concatenate([part.select(part.xf, grid.pids)[judged] for part in grid.subgrids], axis=1).swapaxes(0, 1)
    for cell in narrow.tolist():
        if (found := borders.overshoot(q, xf, cell, narrow, log=interpolator == "logcubic")) is None:
            continue
        scales, given, meant = found
        off, (low, high) = _deviation(given, meant), q[cell : cell + 2].tolist()
        iq, ix, column = np.unravel_index(off.argmax(), off.shape)
        point = {"flavour": grid.pids[column], "x": float(x[ix]), "q": float(scales[iq]), **_worst(off, given, meant)}
        is_border = cell in open_ends or same_scale(low, high)
        is_error = off.max() > (_OFF_AT_BORDER if is_border else _OFF_IN_SUBGRID)
        if is_border or is_error:
            yield fault("format/border", ERROR if is_error else WARNING, file, low=low, high=high, **point)


def _deviation(given: RealArray, meant: RealArray) -> RealArray:
    scale = np.abs(meant) + 0.01 * np.abs(meant).sum(axis=-1, keepdims=True) + 1e-30
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.abs(given - meant) / scale, nan=1e300, posinf=1e300)


def _worst(off: RealArray, given: RealArray, meant: RealArray) -> dict[str, Any]:
    at = off.argmax()
    return {"values": (given.flat[at], meant.flat[at]), "value": float(off.max()), "size": float(off.max())}
