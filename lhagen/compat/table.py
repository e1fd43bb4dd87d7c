"""The table that LHAPDF builds from a member's bytes.

It splits lines at LF alone and trims only spaces from them. It skips lines that start with '#' and counts all others,
blank ones too. It keeps one list of x knots and ids, from the first block, and one list of Q knots for all blocks. A
row's place follows from its line's count, and nothing checks how many rows there are.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lhagen.arrays import RealArray
from lhagen.compat import numbers
from lhagen.compat.faults import Refusal
from lhagen.findings import Finding

_INVISIBLE = bytes(range(0x21)) + bytes(range(0x7F, 0x100))
_MOST_VALUES = 2**28
_MOST_ODDITIES = 10


@dataclass(frozen=True)
class TableLine:
    start: int  # in bytes
    text: bytes


@dataclass
class SubgridLines:
    """The lines between two separators: up to three of knots and ids, then rows from byte `rows_from` to `end`."""

    head: list[TableLine]
    rows_from: int
    end: int
    q: list[float] = field(default_factory=list)


class LoadedTable:
    """The knots and ids are read at once and the rows on demand. Both raise Refusal.

    `oddities` are clauses about lines that LHAPDF takes without complaint, though they do not hold what they should.
    """

    def __init__(self, raw: bytes) -> None:
        self._raw = raw
        self.x: list[float] = []
        self.pids: list[int] = []
        self.oddities: list[Finding] = []
        self._rows: dict[int, TableLine] = {}
        self.blocks = list(self._blocks())
        if not self.blocks:
            first = self._passed_over()
            raise Refusal(first.code, **first.facts) if first else Refusal("header/no-separator")
        for block in self.blocks:
            self._read_head(block, is_first=block is self.blocks[0])
        if not self.pids:
            raise Refusal("table/no-ids", self.ids_line)
        last_line = self._last_line()
        if last_line.text != b"---":
            is_row = len(numbers.in_table(last_line.text)[0]) > 1
            text = None if is_row else last_line.text or None
            raise Refusal("table/end", self._number(last_line), is_row=is_row, text=text, is_blank=not last_line.text)

    @property
    def q(self) -> list[float]:
        return [knot for block in self.blocks for knot in block.q]

    @property
    def x_line(self) -> int:
        return self._number(self.blocks[0].head[0])

    @property
    def ids_line(self) -> int | None:
        head = self.blocks[0].head
        return self._number(head[2]) if len(head) == 3 else None

    def values(self) -> RealArray:
        """xf[x, q, column]. What no row fills stays 0."""
        width, q_count = len(self.pids), len(self.q)
        if len(self.x) * q_count * width > _MOST_VALUES:
            raise Refusal("table/huge")
        flat = np.zeros(len(self.x) * q_count * width)
        q_before, q_here = 0, 0
        for block in self.blocks:
            q_here = len(block.q) if len(block.head) > 1 else q_here  # an empty block counts the last knots again
            ix, filled = 0, 0
            for count, line in enumerate(self._lines(block.rows_from, block.end), 1):
                if not q_here:
                    raise self._refusal("table/no-q", line)
                row, rest = numbers.in_table(line.text)
                ends_x = count % q_here == 0
                if len(row) % width and not ends_x:  # at the last Q knot a row's length goes unchecked
                    raise self._refusal("table/row-length", line, rest, count=len(row), width=width)
                if len(row) != width:
                    self._note("table/row-length", line, rest, count=len(row), width=width)
                start = (ix * q_count + q_before) * width + filled
                if row and start + len(row) > len(flat):
                    raise self._refusal("table/extra-row", line)
                flat[start : start + len(row)] = row
                self._rows[start // width] = line
                ix, filled = (ix + 1, 0) if ends_x else (ix, filled + len(row))
            q_before += q_here
        return flat.reshape(len(self.x), q_count, width)

    def first_oddity(self) -> Finding | None:
        """The likely cause of whatever goes wrong after it."""
        found = [oddity for oddity in (self._passed_over(), *self.oddities[:1]) if oddity]
        return min(found, key=lambda oddity: oddity.facts["line"], default=None)

    def row_oddity(self, ix: int, iq: int) -> Finding | None:
        """The line from which `values` filled a knot, if it is not made of ordinary numbers."""
        if (line := self._rows.get(ix * len(self.q) + iq)) is None:
            return None
        row, rest = numbers.in_table(line.text)
        if rest:
            return Finding.of("table/cut-row", line=self._number(line), rest=rest)
        is_split_otherwise = len(row) != len(line.text.split())
        return Finding.of("table/run-together", line=self._number(line)) if is_split_otherwise else None

    def _refusal(self, code: str, line: TableLine, rest: bytes = b"", **facts: Any) -> Refusal:
        """`rest` is the part of the line at which reading stopped."""
        first, number = self.first_oddity(), self._number(line)
        refusal = Refusal(code, number, rest=rest or None, **facts)
        if first and first.facts["line"] < number:
            return Refusal("table/then", first.facts["line"], first=first, later=number, what=refusal.what)
        return refusal

    def _read_head(self, block: SubgridLines, is_first: bool) -> None:
        for place, line in enumerate(block.head):
            found: list[float] | list[int]
            if place == 2:
                ids, rest = numbers.whole_in_table(line.text)
                found, self.pids = ids, ids if is_first else self.pids
            else:
                found, rest = numbers.in_table(line.text)
            name = ("x knots", "Q knots", "flavour ids")[place]
            if is_first and not found:
                raise self._refusal("table/empty-head", line, rest, name=name, is_blank=not rest)
            if place == 1:
                block.q = list(found)
            elif is_first and place == 0:
                self.x = list(found)
            elif list(found) != (self.pids if place else self.x)[: len(found)]:
                raise self._refusal("table/other-head", line, rest, name=name)
            if not found or re.search(rb"[0-9]", rest):
                self._note("table/cut-head", line, rest, count=len(found), name=name)

    def _note(self, code: str, line: TableLine, rest: bytes, **facts: Any) -> None:
        if len(self.oddities) < _MOST_ODDITIES:
            code = code if line.text.strip() else "table/blank"
            self.oddities.append(Finding.of(code, line=self._number(line), rest=rest or None, **facts))

    def _blocks(self) -> Iterator[SubgridLines]:
        separators = list(self._separators())
        starts = [self._line_end(line.start) + 1 for line in separators]
        for start, end in zip(starts, [line.start for line in separators[1:]] + [len(self._raw)], strict=False):
            if start >= len(self._raw):
                return
            head = [line for line, _ in zip(self._lines(start, end), range(3), strict=False)]
            yield SubgridLines(head, self._line_end(head[-1].start) + 1 if len(head) == 3 else end, end)

    def _separators(self) -> Iterator[TableLine]:
        for line in self._lines_with_dashes():
            if line.text == b"---":
                yield line

    def _lines_with_dashes(self) -> Iterator[TableLine]:
        position = 0
        while (position := self._raw.find(b"---", position)) >= 0:
            start, position = self._raw.rfind(b"\n", 0, position) + 1, self._line_end(position)
            yield TableLine(start, self._raw[start:position].strip(b" "))

    def _passed_over(self) -> Finding | None:
        """The first line that looks like a separator and is not taken for one."""
        for line in self._lines_with_dashes():
            if line.text != b"---" and line.text.partition(b"#")[0].translate(None, _INVISIBLE) == b"---":
                return Finding.of("header/false-separator", line=self._number(line), text=line.text)
        return None

    def _lines(self, position: int, end: int) -> Iterator[TableLine]:
        while position < end:
            stop = self._line_end(position)
            text = self._raw[position:stop].strip(b" ")
            if not text.startswith(b"#"):
                yield TableLine(position, text)
            position = stop + 1

    def _last_line(self) -> TableLine:
        end = len(self._raw) - self._raw.endswith(b"\n")
        start = self._raw.rfind(b"\n", 0, end) + 1
        return TableLine(start, self._raw[start:end].strip(b" "))

    def _line_end(self, position: int) -> int:
        end = self._raw.find(b"\n", position)
        return end if end >= 0 else len(self._raw)

    def _number(self, line: TableLine) -> int:
        return self._raw.count(b"\n", 0, line.start) + 1
