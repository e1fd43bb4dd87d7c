"""Checks every line of a table without converting its numbers.

Evolution needs one row in fifty, but a garbled row anywhere must be noticed. With every digit turned into 0 and every
sign into +, the lines of a table have only a few distinct shapes, and each shape is examined once.
"""

import itertools
import re
from collections.abc import Iterable

import numpy as np

from lhagen import limits
from lhagen.arrays import IntArray, RealArray
from lhagen.errors import LhagenError, quoted
from lhagen.grids import text
from lhagen.grids.text import Quirk

BLANK, COMMENT, SEPARATOR, UNTIDY = -1, -2, -3, -4
_TIDY_WORD = re.compile(rb"\+?(?:0+(?:\.0*)?|\.0+)(?:[eE]\+?0{1,3})?")
_CHUNK = 2**18


class Lines:
    """The lines of `data` from byte `start` on; the first of them is line `first` of the file.

    `widths[i]` is the count of numbers on line i, or one of the negative kinds above.
    """

    def __init__(self, data: bytes, start: int, first: int, label: str) -> None:
        self._data, self._first, self._label = data, first, label
        self._repaired: dict[int, bytes] = {}
        self.quirks: list[Quirk] = []
        known: dict[bytes, int] = {}
        kinds, lengths, counts = [], [], []
        total, position = 0, start
        while position < len(data):
            end = data.find(b"\n", position + _CHUNK) + 1 or len(data)
            shapes = _shape(data, position, end).split(b"\n")
            total += len(shapes)
            if total > limits.DATA_FILE_LINES:
                raise LhagenError(f"{label} has more lines than lhagen's limit of {limits.DATA_FILE_LINES:,}.")
            for shape, run in itertools.groupby(shapes if shapes[-1] else shapes[:-1]):
                if shape not in known:
                    known[shape] = _kind(shape)
                kinds.append(known[shape])
                lengths.append(len(shape) + 1)
                counts.append(len(list(run)))
            position = end
        self.widths: IntArray = np.repeat(np.array(kinds, int), counts)
        self._offsets = start + np.concatenate([[0], np.cumsum(np.repeat(np.array(lengths, int), counts))])
        for index in np.flatnonzero(self.widths == SEPARATOR):
            if self.raw(index).split(b"#")[0].strip() != b"---":
                self.widths[index] = UNTIDY

    def number(self, index: int) -> int:
        return self._first + int(index)

    def error(self, index: int, cause: str) -> LhagenError:
        return LhagenError(f"{self._label}, line {self.number(index)}: {cause}")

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
        values = []
        for word in content.split():
            parts = [word] if text.number(word) is not None else text.split_run(word)
            if len(parts) > 1:
                self.note("run-together", index)
            for part in parts:
                value = text.number(part)
                if value is None:
                    cause = "a NaN or infinity" if re.search("nan|inf", word, re.IGNORECASE) else "not a number"
                    raise self.error(
                        index,
                        f"{quoted(word)}{where} is {cause}. Restore the file from where it came, or mend the line.",
                    )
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
        values = np.fromstring(b" ".join(rows), sep=" ").reshape(len(indices), -1)
        if not np.abs(values).max() < 1e150:
            row = int(np.abs(values).max(axis=1).argmax())
            raise self.error(indices[row], "a number is too large to be meant. Restore the file, or mend the line.")
        return values


def _shape(data: bytes, start: int, end: int) -> bytes:
    codes = np.frombuffer(data, np.uint8, end - start, start)
    digits = codes - np.uint8(ord("0"))
    digits *= (digits < 10).view(np.uint8)
    minus = (codes == ord("-")).view(np.uint8)
    digits += minus
    digits += minus  # '-' is two above '+'
    return (codes - digits).tobytes()


def _kind(shape: bytes) -> int:
    words = shape.split()
    if not words:
        return BLANK
    if words[0].startswith(b"#"):
        return COMMENT
    if words[0] == b"+++":
        return SEPARATOR
    return len(words) if all(_TIDY_WORD.fullmatch(word) for word in set(words)) else UNTIDY
