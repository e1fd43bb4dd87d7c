"""Checks every line of a table without converting its numbers.

Evolution needs one row in fifty, but a garbled row anywhere must be noticed. Rows of fixed width are checked column by
column. Otherwise every digit is turned into 0 and every sign into +, which leaves a table's lines with only a few
distinct shapes, and each shape is examined once.
"""

import itertools
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from lhagen import limits
from lhagen.arrays import IntArray, RealArray
from lhagen.errors import LhagenError, quoted
from lhagen.grids import text
from lhagen.grids.text import Quirk

BLANK, COMMENT, SEPARATOR, UNTIDY = -1, -2, -3, -4
_TIDY_WORD = re.compile(rb"\+?(?:0+(?:\.0*)?|\.0+)(?:[eE]\+?0{1,3})?")
# What may follow a line's last number: a comment in another language's style, or words and marks without a digit.
_AFTER_NUMBERS = re.compile(r"(?<=[\d.])(?:\s*(?:!|%|//).*|[,;]\s*|\s+(?!.*(?i:nan|inf))[^\d\s][^\d]*)$")
# A mark may touch a number only if that is plainly whole: it has a full exponent, or is one of a line of ids.
_TOUCHING = re.compile(r"(?:.*[eEdD][+-]\d\d+|[-\d\s]*\d)((?!.*(?i:nan|inf))[^\d\s]\D*)")
_HEXADECIMAL = re.compile(r"[+-]?0x[0-9a-f]{1,20}(?:\.[0-9a-f]*)?p[+-]?\d{1,2}", re.IGNORECASE)
_CHUNK = 2**18
_ALIGNED_ROWS = 2**13


class DamagedTable(LhagenError):
    """`damage` is the same for members that are unreadable in the same way."""

    def __init__(self, message: str, damage: str | None = None) -> None:
        super().__init__(message)
        self.damage = damage


class Lines:
    """The lines of `data` from byte `start` on; the first of them is line `first` of the file.

    `widths[i]` is the count of numbers on line i, or one of the negative kinds above.
    """

    def __init__(self, data: bytes, start: int, first: int, label: str) -> None:
        self._data, self._first, self._label = data, first, label
        self._repaired: dict[int, bytes] = {}
        self.quirks: list[Quirk] = []
        runs = list(_runs(data, start, label))
        kinds, lengths, counts = np.array(runs, int).reshape(-1, 3).T
        self.widths: IntArray = np.repeat(kinds, counts)
        self._offsets = start + np.concatenate([[0], np.cumsum(np.repeat(lengths, counts))])
        for index in np.flatnonzero(self.widths == SEPARATOR).tolist():
            content, comment, _ = self.raw(index).partition(b"#")
            if content.strip() != b"---":
                self.widths[index] = UNTIDY
            elif comment:
                self.note("comment-on-separator", index)

    @property
    def are_plain(self) -> bool:
        """Whether nothing has had to be forgiven so far."""
        return not self.quirks and not self._repaired

    def number(self, index: int) -> int:
        return self._first + int(index)

    def error(self, index: int, cause: str, damage: str | None = None) -> DamagedTable:
        return DamagedTable(f"{self._label}, line {self.number(index)}: {cause}", damage)

    def raw(self, index: int) -> bytes:
        return self._data[self._offsets[index] : self._offsets[index + 1] - 1]

    def note(self, kind: str, index: int) -> None:
        if all(quirk.kind != kind for quirk in self.quirks):
            self.quirks.append(Quirk(kind, self.number(index)))

    def repair(self, index: int, where: str = "") -> None:
        """Rewrites an untidy line as plain numbers, or refuses it. `where` says what the line is."""
        content, comment, _ = self.raw(index).decode(errors="replace").partition("#")
        if comment:
            self.note("comment-in-rows", index)
        if remark := _AFTER_NUMBERS.search(content):
            content = content[: remark.start()]
            self.note("words-after-numbers", index)
        elif (marked := _TOUCHING.fullmatch(content)) and marked[1].strip() != ".":
            content = content[: marked.start(1)]
            self.note("words-after-numbers", index)
        if not content.isascii():
            self.note("lookalike", index)
        values = []
        for word in content.split():
            if _HEXADECIMAL.fullmatch(word):
                self.note("hexadecimal", index)
                word = repr(float.fromhex(word))
            parts = [word] if text.number(word) is not None else text.split_run(word)
            if len(parts) > 1:
                self.note("run-together", index)
            for part in parts:
                value = text.number(part)
                if value is None:
                    damage = "a NaN or infinity" if re.search("nan|inf", word, re.IGNORECASE) else "not a number"
                    cause = f"{quoted(word)}{where} is {damage}. Restore the file from where it came, or mend the line."
                    raise self.error(index, cause, damage)
                if re.search("[dDqQ]", part):
                    self.note("fortran-d", index)
                elif re.search(r"\d[+-]", part):
                    self.note("fortran-bare-exponent", index)
                values.append(value)
        self._repaired[int(index)] = " ".join(map(repr, values)).encode()
        self.widths[index] = len(values) or BLANK

    def values(self, indices: Iterable[int] | IntArray) -> RealArray:
        """The numbers on some lines of equal width, with axes [line, column]."""
        indices = np.asarray(indices)
        starts, ends = self._offsets[indices].tolist(), (self._offsets[indices + 1] - 1).tolist()
        rows = [
            self._repaired.get(index) or self._data[start:end]
            for index, start, end in zip(indices.tolist(), starts, ends, strict=True)
        ]
        values = _one_line(rows[0]).copy() if len(rows) == 1 else np.loadtxt(rows, ndmin=2, comments=None)
        if not np.abs(values).max() < 1e150:
            row = int(np.abs(values).max(axis=1).argmax())
            raise self.error(indices[row], "a number is too large to be meant. Restore the file, or mend the line.")
        return values


@lru_cache(maxsize=64)
def _one_line(line: bytes) -> RealArray:
    """Lines of knots and ids come again in every subgrid and member."""
    return np.loadtxt([line], ndmin=2, comments=None)


def _runs(data: bytes, position: int, label: str) -> Iterator[tuple[int, int, int]]:
    """(width or kind, bytes in each, count) for each run of like lines."""
    known: dict[bytes, int] = {}
    total, reach = 0, 0
    while position < len(data):
        if run := _aligned_rows(data, position):
            runs, reach = [run], 32 * run[1] * (run[2] < _ALIGNED_ROWS)
        else:  # line by line, and ever further while the rows stay ragged
            end = data.find(b"\n", position + reach) + 1 or len(data)
            shapes = _shape(data, position, end).split(b"\n")
            runs, reach = [], min(4 * reach + 8, _CHUNK)
            for shape, same in itertools.groupby(shapes if shapes[-1] else shapes[:-1]):
                if shape not in known:
                    known[shape] = _kind(shape)
                runs.append((known[shape], len(shape) + 1, len(list(same))))
        position += sum(length * count for _, length, count in runs)
        total += sum(count for _, _, count in runs)
        if total > limits.DATA_FILE_LINES:
            raise LhagenError(f"{label} has more lines than lhagen's limit of {limits.DATA_FILE_LINES:,}.")
        yield from runs


def _aligned_rows(data: bytes, start: int) -> tuple[int, int, int] | None:
    """The run of equally long lines from `start`, if there are many and they differ only in digits and signs."""
    length = data.find(b"\n", start) + 1 - start
    if length < 2 or data[start + length - 1 : start + 32 * length : length] != b"\n" * 32:
        return None
    ends = data[start + length - 1 : start + _ALIGNED_ROWS * length : length]
    count = (len(ends) - len(ends.lstrip(b"\n"))) // 32 * 32
    rows = np.frombuffer(data, np.uint8, count * length, start).reshape(count, length)
    wide = rows.reshape(-1, 32 * length)  # long rows suit the processor's vector instructions
    low, high = wide.min(axis=0).reshape(32, -1).min(axis=0), wide.max(axis=0).reshape(32, -1).max(axis=0)
    template = bytearray(low)
    for column in np.flatnonzero((low != high) & ((low < ord("0")) | (high > ord("9")))).tolist():
        before = template[column - 1] if column else ord(" ")
        if rows[:, column].tobytes().translate(None, b"+-" if before in b"eE" else b" +-") or before not in b"eE ":
            return None
        template[column] = ord("+")
    kind = _kind(_shape(bytes(template), 0, length))
    return (kind, length, count) if kind > 0 else None


def _shape(data: bytes, start: int, end: int) -> bytes:
    codes = np.frombuffer(data, np.uint8, end - start, start)
    digits = codes - np.uint8(ord("0"))
    digits *= (digits < 10).view(np.uint8)
    minus = (codes == ord("-")).view(np.uint8)
    digits += minus
    digits += minus  # '-' is two above '+'
    return (codes - digits).tobytes()


@lru_cache(maxsize=256)
def _kind(shape: bytes) -> int:
    words = shape.split()
    if not words:
        return BLANK
    if words[0].startswith((b"#", b"!", b"%", b"//")):
        return COMMENT
    if words[0] == b"+++":
        return SEPARATOR
    return len(words) if all(_TIDY_WORD.fullmatch(word) for word in set(words)) else UNTIDY
