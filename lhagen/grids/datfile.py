"""Reads a member's .dat file, in the format lhagrid1."""

import itertools
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from lhagen import limits
from lhagen.arrays import IntArray, RealArray
from lhagen.errors import LhagenError, quoted
from lhagen.findings import warn
from lhagen.grids import text
from lhagen.grids.lines import BLANK, COMMENT, SEPARATOR, UNTIDY, Lines
from lhagen.grids.metadata import Metadata
from lhagen.grids.subgrid import Grid, Subgrid
from lhagen.grids.text import Quirk

_SEPARATOR = re.compile(rb"^[ \t]*---[ \t]*(?:#.*)?$", re.MULTILINE)
_CONTENT = re.compile(rb"^[ \t]*([^\s#])", re.MULTILINE)
# A CR inside a line, which is a space to LHAPDF, or a character of no width between two numbers.
_MAY_BE_A_SPACE = re.compile(rb"\r(?!\r*\n)|(?<=\d)(?:\xe2\x80\x8b|\xef\xbb\xbf)(?=[-\d])")
_TOO_FEW = "a subgrid needs at least two different knots each way."
_RESTORE = "Restore the file from where it came."
_ROUNDED_ONE = 1 + 1e-6  # an x knot up to here is 1, written in single precision
# The quirks about which lhagen has to assume something.
ASSUMED = ("two-gluons", "lone-q", "damaged-head", "repeated-subgrid", "x-above-one")


class _FileSubgrid(Subgrid):
    """A subgrid whose rows are parsed when they are asked for. `rows[x, q]` are their lines."""

    def __init__(self, x: RealArray, q: RealArray, pids: tuple[int, ...], lines: Lines, rows: IntArray) -> None:
        super().__init__(x, q, pids, None)
        self._lines, self._rows = lines, rows
        self._last_request: tuple[tuple[int, ...], RealArray] = (), np.empty((len(x), 0, len(pids)))

    @property
    def xf(self) -> RealArray:
        if self._xf is None:
            self._xf = self._lines.values(self._rows.ravel()).reshape(*self._rows.shape, -1)
        return self._xf

    def at_knots(self, iq: Sequence[int]) -> RealArray:
        if self._xf is not None:
            return super().at_knots(iq)
        wanted = tuple(iq)
        last_wanted, values = self._last_request
        if wanted != last_wanted:
            values = self._lines.values(self._rows[:, list(wanted)].ravel()).reshape(len(self.x), len(wanted), -1)
            self._last_request = wanted, values
        return values.copy()


def read_member(path: Path, label: str, info: Metadata) -> Grid:
    """A member, its header laid over `info`. The structure of the whole file is checked now."""
    raw = text.read_raw(path, limits.DATA_FILE_BYTES, label)
    try:
        return _read(raw, *text.tidy(raw, label), label, info)
    except LhagenError:
        spaced = _MAY_BE_A_SPACE.sub(b" ", raw) if b"\n" in raw and b"\0" not in raw else raw
        if spaced != raw:
            with suppress(LhagenError):
                return _read(raw, *text.tidy(spaced, label), label, info)
        raise


def _read(raw: bytes, data: bytes, quirks: list[Quirk], label: str, info: Metadata) -> Grid:
    end = _header_end(data, label, quirks)
    header = data[: end.start()].decode(errors="replace")
    metadata = Metadata.parse(header, label, info)
    if (stated := metadata.word("Format")) not in (None, "lhagrid1"):
        raise metadata.required("Format").error(f"is {quoted(stated)}, and lhagen reads only lhagrid1.")

    lines = Lines(data, end.end() + 1, header.count("\n") + 2, label)
    separators = np.flatnonzero(lines.widths == SEPARATOR).tolist()
    subgrids: list[Subgrid] = []
    first_block: IntArray | None = None
    previous = np.zeros(0, int)
    lone: list[int] = []  # the lines of Q knots of blocks with only one
    for first, last in zip([0, *(index + 1 for index in separators)], [*separators, len(lines.widths)], strict=True):
        content = _content(lines, first, last)
        if _are_equal(lines, content, previous):
            lines.note("repeated-subgrid", content[0])
        elif len(content):
            previous = content
            first_block = content if first_block is None else first_block
            found = _read_or_mend(lines, content, first_block, subgrids)
            subgrids += found
            lone += [] if found else [content[1]]
            if last == len(lines.widths):
                lines.note("no-last-separator", last - 1)
        elif last < len(lines.widths):
            lines.note("blank-after-separator", last)
    for index in lone:
        if not any(lines.values([index])[0, 0] in subgrid.q[[0, -1]] for subgrid in subgrids):
            raise lines.error(index, _TOO_FEW)
    if not subgrids:
        raise LhagenError(f"{label} has no table after its header. {_RESTORE}")
    for quirk in lines.quirks:
        if quirk.kind in ASSUMED:
            warn(f"assumption/{quirk.kind}", name=re.sub(r"_[0-9]{4}.dat$", "", Path(label).name))
    quirks = [quirk for quirk in quirks if quirk.kind != "lookalike" or (quirk.line or 0) >= lines.number(-1)]
    is_unchanged = data is raw or raw.endswith(memoryview(data)[end.start() :])
    return Grid(label, metadata, subgrids, header, quirks + lines.quirks, raw, is_unchanged and lines.are_plain)


def _header_end(data: bytes, label: str, quirks: list[Quirk]) -> re.Match[bytes]:
    end = _SEPARATOR.search(data, 0, limits.TEXT_FILE_BYTES)
    if end and not _CONTENT.search(data, 0, end.start()):
        following = _CONTENT.search(data, end.end())
        if following and following[1].isalpha():
            quirks.append(Quirk("leading-separator", 1))
            end = _SEPARATOR.search(data, end.end(), limits.TEXT_FILE_BYTES)
    if end is None or b"\0" in data[: end.start()]:
        if end is None and _SEPARATOR.search(data, limits.TEXT_FILE_BYTES) and _is_long_header(data):
            raise LhagenError(
                f"{label} has a header longer than lhagen's limit of {limits.TEXT_FILE_BYTES:,} bytes. Shorten it."
            )
        cause = "has no line '---' to end its header" if data.strip() else "is empty"
        is_member = re.search(r"_\d{4}\.dat$", label)
        hint = "" if is_member else " A table of x and partons must be named .csv, .tsv or .txt."
        raise LhagenError(f"{label} {cause}, so it is not an LHAPDF member in the format lhagrid1.{hint}")
    header = data[: end.start()]
    if b"#" in end[0]:
        quirks.append(Quirk("comment-on-separator", header.count(b"\n") + 1))
    if inner := re.search(rb"\S.*---", header):
        quirks.append(Quirk("separator-in-header", header.count(b"\n", 0, inner.start()) + 1))
    return end


def _is_long_header(data: bytes) -> bool:
    """Whether the text before the first '---' is all header, and not a header that runs on into its table."""
    end = _SEPARATOR.search(data)
    assert end is not None
    last_line = data[data.rfind(b"\n", 0, end.start() - 1) + 1 : end.start()]
    words = last_line.decode(errors="replace").split()[:3]
    return not words or any(text.number(word) is None for word in words)


def _content(lines: Lines, first: int, last: int) -> IntArray:
    """The lines of a block that are neither blank nor comments."""
    widths = lines.widths[first:last]
    content = first + np.flatnonzero((widths != BLANK) & (widths != COMMENT))
    for kind, name in ((BLANK, "blank"), (COMMENT, "comment")):
        for index in first + np.flatnonzero(widths == kind)[:1]:
            if not len(content):
                lines.note(f"{name}-at-end", index)
            else:
                lines.note(f"{name}-after-separator" if index < content[0] else f"{name}-in-rows", index)
    return content


def _are_equal(lines: Lines, block: IntArray, other: IntArray) -> bool:
    pairs = zip(block, other, strict=True)
    return 0 < len(block) == len(other) and all(lines.raw(a).split() == lines.raw(b).split() for a, b in pairs)


def _read_or_mend(lines: Lines, content: IntArray, first_block: IntArray, earlier: list[Subgrid]) -> list[Subgrid]:
    """LHAPDF takes x knots and ids from the first block. Later ones need only agree with it as far as they go."""
    try:
        return _read_block(lines, content, earlier)
    except LhagenError:
        for place in (0, 2) if content is not first_block and len(content) > 3 else ():
            own, first = (_leading_numbers(lines.raw(block[place])) for block in (content, first_block))
            if len(own) < len(first) and own == first[: len(own)]:
                with suppress(LhagenError):
                    found = _read_block(
                        lines, np.where(content == content[place], first_block[place], content), earlier
                    )
                    lines.note("damaged-head", content[place])
                    return found
        raise


def _leading_numbers(line: bytes) -> list[float | None]:
    values = map(text.number, line.decode(errors="replace").split())
    return list(itertools.takewhile(lambda value: value is not None, values))


def _read_block(lines: Lines, content: IntArray, earlier: list[Subgrid]) -> list[Subgrid]:
    if len(content) < 4:
        raise lines.error(content[0], f"a subgrid needs lines of x knots, Q knots and ids, and then rows. {_RESTORE}")
    x = _knots(lines, content[0], "x", limits.X_KNOTS)
    q = _knots(lines, content[1], "Q", limits.Q_KNOTS)
    pids = _pids(lines, content[2])
    if np.count_nonzero(x <= _ROUNDED_ONE) < min(len(x), 2):
        raise lines.error(content[0], f"the x knots must be momentum fractions, but run from {x[0]:g} to {x[-1]:g}.")
    if x[0] < 1e-100 or not 1e-3 < q[0] <= q[-1] <= limits.LARGEST_Q:
        raise lines.error(content[0] if x[0] < 1e-100 else content[1], "the knots are beyond any physical range.")
    if earlier and q[0] < earlier[-1].q[-1] * (1 - 1e-5):
        cause = f"the Q knots are unsorted: this subgrid starts at {q[0]:g}, below the end of the one before."
        raise lines.error(content[1], cause, "unsorted")

    rows = content[3:]
    for place in np.flatnonzero(lines.widths[rows] != len(pids)):
        index, (ix, iq) = rows[place], divmod(int(place), len(q))
        where = f" in the row for x = {x[ix]:g}, Q = {q[iq]:g}" if ix < len(x) else ""
        if lines.widths[index] == UNTIDY:
            lines.repair(index, where)
        if lines.widths[index] != len(pids):
            count = max(lines.widths[index], 0)
            length = "short" if count < len(pids) else "long"
            cause = f"a {length} row: {count} values for {len(pids)} flavours{where}. {_RESTORE}"
            raise lines.error(index, cause, "rows")
    if len(rows) != len(x) * len(q):
        raise lines.error(
            rows[-1],
            f"the subgrid that starts on line {lines.number(content[0])} ends here with {len(rows)} rows, but "
            f"{len(x)} x knots and {len(q)} Q knots need {len(x) * len(q)}. {_RESTORE}",
            "rows",
        )
    rows = rows.reshape(len(x), len(q))
    x, rows = _without_repeated_x(lines, content[0], np.where(x <= _ROUNDED_ONE, np.minimum(x, 1.0), x), rows)

    borders = np.flatnonzero(q[1:] == q[:-1]) + 1  # LHAPDF takes a repeated Q knot as a border
    if len(borders):
        lines.note("repeated-q", content[1])
    parts = np.split(np.arange(len(q)), borders)
    if min(map(len, parts)) < 2:  # a knot between two borders, on which no interpolation draws
        lines.note("lone-q", content[1])
        parts = [part for part in parts if len(part) > 1]
    if len(x) < 2:
        raise lines.error(content[0], _TOO_FEW)
    subgrids: list[Subgrid] = [_FileSubgrid(x, q[part], pids, lines, rows[:, part]) for part in parts]
    if pids.count(21) == 2:
        subgrids = [_with_one_gluon(lines, content[2], subgrid) for subgrid in subgrids]
    if x[-1] > 1:
        lines.note("x-above-one", content[0])
        subgrids = [_up_to_one(subgrid) for subgrid in subgrids]
    return subgrids


def _with_one_gluon(lines: Lines, index: int, subgrid: Subgrid) -> Subgrid:
    """xFitter writes the gluon twice, as 0 and as 21."""
    first, second = np.flatnonzero(np.array(subgrid.pids) == 21)
    if not np.array_equal(subgrid.xf[..., first], subgrid.xf[..., second]):
        raise lines.error(index, "the columns 0 and 21 are both the gluon, but differ. Remove the wrong one.")
    pids = subgrid.pids[:first] + subgrid.pids[first + 1 :]
    return Subgrid(subgrid.x, subgrid.q, pids, np.delete(subgrid.xf, first, axis=-1))


def _up_to_one(whole: Subgrid) -> Subgrid:
    physical = whole.x <= 1
    subgrid = Subgrid(whole.x[physical], whole.q, whole.pids, whole.xf[physical])
    subgrid.past_one = whole
    return subgrid


def _numbers(lines: Lines, index: int, what: str, limit: int) -> RealArray:
    if lines.widths[index] == UNTIDY and len(lines.raw(index)) < 100 * limit:
        lines.repair(index, f" among the {what}")
    if not 0 < lines.widths[index] <= limit:
        raise lines.error(index, f"expected from 1 to {limit:,} {what}, which is lhagen's limit.")
    return lines.values([index])[0]


def _knots(lines: Lines, index: int, name: str, limit: int) -> RealArray:
    knots = _numbers(lines, index, f"{name} knots", limit)
    if len(falling := np.flatnonzero(knots[1:] < knots[:-1])):
        before, after = knots[falling[0] : falling[0] + 2]
        cause = f"the {name} knots are unsorted: {after:g} follows {before:g}. They must ascend."
        raise lines.error(index, cause, "unsorted")
    if knots[0] <= 0:
        raise lines.error(index, f"the {name} knot {knots[0]:g} is not positive.")
    return knots


def _pids(lines: Lines, index: int) -> tuple[int, ...]:
    values = _numbers(lines, index, "flavour ids", limits.COLUMNS)
    if np.any(values != np.rint(values)):
        raise lines.error(index, f"expected whole numbers, the flavour ids, on a subgrid's third line. {_RESTORE}")
    if re.search(rb"[.eE]", lines.raw(index).partition(b"#")[0]):
        lines.note("decimal-ids", index)
    if 0 in values:
        lines.note("two-gluons" if 21 in values else "gluon-zero", index)
    if len(set(values)) < len(values):
        raise lines.error(index, "a flavour id stands twice.")
    return tuple(int(value) or 21 for value in values)


def _without_repeated_x(lines: Lines, index: int, x: RealArray, rows: IntArray) -> tuple[RealArray, IntArray]:
    """Drops an x knot that repeats its neighbour, if its rows do too."""
    repeats = np.flatnonzero(x[1:] == x[:-1])
    if not len(repeats):
        return x, rows
    for ix in repeats:
        first, second = lines.values(rows[ix]), lines.values(rows[ix + 1])
        if np.any(np.abs(first - second) > 1e-6 * np.abs(first).max(axis=1, keepdims=True)):
            raise lines.error(index, f"the x knots must ascend, but {x[ix]:g} stands twice, with different values.")
        lines.note("repeated-x", index)
    return np.delete(x, repeats), np.delete(rows, repeats, axis=0)
