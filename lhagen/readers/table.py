"""The table that LHAPDF builds from a member's bytes.

It splits lines at LF alone and trims only spaces from them. It skips lines that start with '#' and counts all others,
blank ones too. It keeps one list of x knots and ids, from the first block, and one list of Q knots for all blocks. A
row's place follows from its line's count, and nothing checks how many rows there are.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from lhagen.arrays import RealArray
from lhagen.readers import numbers
from lhagen.readers.problems import Refusal, shown

_INVISIBLE = bytes(range(0x21)) + bytes(range(0x7F, 0x100))
_MOST_VALUES = 2**28


@dataclass(frozen=True)
class Line:
    start: int  # in bytes
    text: bytes


@dataclass
class Block:
    """The lines between two separators: up to three of knots and ids, then rows from byte `rows_from` to `end`."""

    head: list[Line]
    rows_from: int
    end: int
    q: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class Oddity:
    """A line that LHAPDF takes without complaint, though it does not hold what its place calls for."""

    line: int
    what: str


class Table:
    """The knots and ids are read at once and the rows on demand. Both raise Refusal."""

    def __init__(self, raw: bytes) -> None:
        self._raw = raw
        self.x: list[float] = []
        self.pids: list[int] = []
        self.oddities: list[Oddity] = []
        self.blocks = list(self._blocks())
        if not self.blocks:
            raise self._no_separator()
        for block in self.blocks:
            self._read_head(block, is_first=block is self.blocks[0])
        if not self.pids:
            raise Refusal("has no flavour ids on the third line after its first '---'", "ids", self.ids_line)
        last_line = self._last_line()
        if last_line.text != b"---":
            what = shown(last_line.text[-30:]) if last_line.text else "a blank line"
            raise Refusal(f"ends with {what}, not with '---'", "end", self._number(last_line))

    @property
    def q(self) -> list[float]:
        return [knot for block in self.blocks for knot in block.q]

    @property
    def ids_line(self) -> int | None:
        head = self.blocks[0].head
        return self._number(head[2]) if len(head) == 3 else None

    def values(self) -> RealArray:
        """xf[x, q, column]. What no row fills stays 0."""
        width, q_count = len(self.pids), len(self.q)
        if len(self.x) * q_count * width > _MOST_VALUES:
            raise Refusal("has more knots than memory holds", "knots")
        flat = np.zeros(len(self.x) * q_count * width)
        q_before, q_here = 0, 0
        for block in self.blocks:
            q_here = len(block.q) if len(block.head) > 1 else q_here  # an empty block counts the last knots again
            ix, filled = 0, 0
            for count, line in enumerate(self._lines(block.rows_from, block.end), 1):
                row, rest = numbers.in_table(line.text)
                if len(row) % width or not q_here:
                    self._raise_unless_row_ends_x(line, row, rest, q_here, count)
                if len(row) != width or (rest and len(self.oddities) < 9):
                    self._note(line, f"gives {len(row)} of {width} numbers" * (len(row) != width), rest)
                start = (ix * q_count + q_before) * width + filled
                if row and start + len(row) > len(flat):
                    raise self._overrun(line)
                flat[start : start + len(row)] = row
                ix, filled = (ix + 1, 0) if count % q_here == 0 else (ix, filled + len(row))
            q_before += q_here
        return flat.reshape(len(self.x), q_count, width)

    def _raise_unless_row_ends_x(self, line: Line, row: list[float], rest: bytes, q_count: int, count: int) -> None:
        """A row of the wrong length is noticed, except at the last Q knot of its block."""
        if not q_count:
            raise Refusal("is a row of a subgrid without Q knots", "rows", self._number(line))
        if count % q_count:
            stop = f", as reading stops at {shown(rest)}" if rest else ""
            raise Refusal(f"gives {len(row)} numbers for {len(self.pids)} flavours{stop}", "rows", self._number(line))

    def _overrun(self, line: Line) -> Refusal:
        if self.oddities:
            first = self.oddities[0]
            return Refusal(f"{first.what}, so that later rows are written past the end of memory", "rows", first.line)
        return Refusal("is a row too many, which is written past the end of memory", "rows", self._number(line))

    def _read_head(self, block: Block, is_first: bool) -> None:
        for place, line in enumerate(block.head):
            found: list[float] | list[int]
            if place == 2:
                ids, rest = numbers.whole_in_table(line.text)
                found, self.pids = ids, ids if is_first else self.pids
            else:
                found, rest = numbers.in_table(line.text)
            name = ("x knots", "Q knots", "flavour ids")[place]
            stop = f", as reading stops at {shown(rest)}" if rest else ""
            if is_first and not found:
                raise Refusal(f"gives no {name}{stop or ', being blank'}", "knots", self._number(line))
            if place == 1:
                block.q = list(found)
            elif is_first and place == 0:
                self.x = list(found)
            elif list(found) != (self.pids if place else self.x)[: len(found)]:
                raise Refusal(f"gives other {name} than the first subgrid{stop}", name, self._number(line))
            if rest or not found:
                self._note(line, f"gives {len(found)} {name}", rest)

    def _note(self, line: Line, what: str, rest: bytes) -> None:
        if not line.text:
            what = "is blank, and yet counts as a line of the table"
        elif rest:
            what = f"{what}, being read only up to {shown(rest)}" if what else f"is read only up to {shown(rest)}"
        if len(self.oddities) < 10:
            self.oddities.append(Oddity(self._number(line), what))

    def _blocks(self) -> Iterator[Block]:
        separators = list(self._separators())
        starts = [self._line_end(line.start) + 1 for line in separators]
        for start, end in zip(starts, [line.start for line in separators[1:]] + [len(self._raw)], strict=False):
            if start >= len(self._raw):
                return
            head = [line for line, _ in zip(self._lines(start, end), range(3), strict=False)]
            yield Block(head, self._line_end(head[-1].start) + 1 if len(head) == 3 else end, end)

    def _separators(self) -> Iterator[Line]:
        for line in self._lines_with_dashes():
            if line.text == b"---":
                yield line

    def _lines_with_dashes(self) -> Iterator[Line]:
        position = 0
        while (position := self._raw.find(b"---", position)) >= 0:
            start, position = self._raw.rfind(b"\n", 0, position) + 1, self._line_end(position)
            yield Line(start, self._raw[start:position].strip(b" "))

    def passed_over(self) -> Oddity | None:
        """The first line that looks like a separator and is not taken for one."""
        for line in self._lines_with_dashes():
            if line.text != b"---" and line.text.partition(b"#")[0].translate(None, _INVISIBLE) == b"---":
                return Oddity(self._number(line), f"is {shown(line.text)}, which does not count as '---'")
        return None

    def _no_separator(self) -> Refusal:
        if first := self.passed_over():
            return Refusal(first.what, "separator", first.line)
        return Refusal("has no table after a line '---'", "separator")

    def _lines(self, position: int, end: int) -> Iterator[Line]:
        while position < end:
            stop = self._line_end(position)
            text = self._raw[position:stop].strip(b" ")
            if not text.startswith(b"#"):
                yield Line(position, text)
            position = stop + 1

    def _last_line(self) -> Line:
        end = len(self._raw) - self._raw.endswith(b"\n")
        start = self._raw.rfind(b"\n", 0, end) + 1
        return Line(start, self._raw[start:end].strip(b" "))

    def _line_end(self, position: int) -> int:
        end = self._raw.find(b"\n", position)
        return end if end >= 0 else len(self._raw)

    def _number(self, line: Line) -> int:
        return self._raw.count(b"\n", 0, line.start) + 1
