"""Tables as sources: a column x and a column for each parton at Q₀, as spreadsheets and numpy save them."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lhagen import limits
from lhagen.arrays import IntArray, RealArray
from lhagen.errors import LhagenError, quoted, ranges
from lhagen.findings import warn
from lhagen.grids import knots, text
from lhagen.inputs import columns
from lhagen.inputs.columns import Header
from lhagen.qcd.scheme import NOISE, same_scale

SUFFIXES = (".csv", ".tsv", ".txt")
_DELIMITERS = (";", "\t", ",", "|", " ")  # a space stands for any run of white space
_MOST_ABOVE = 1000  # lines above the header
_ROW = re.compile(r"""[\s"',;|]*[+-]?[.,]?\d""")
_COMMENT = re.compile(r"(?<![,;|\t]) +#.*")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED_WITH_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,'’\s])\d{3}((?P=mark)\d{3})*(?!(?P=mark))[.,]\d+")


@dataclass(frozen=True)
class Table:
    """One member: values[x, column] on ascending x, for the partons of the `header`.

    `central` is member 0, if this is a further member of its file.
    """

    label: str
    header: Header
    x: RealArray
    values: RealArray
    q: float | None = None
    central: "Table | None" = None

    def xf(self, pids: Sequence[int], plain_is_f: bool) -> RealArray:
        """xf[x, pid]. Columns that are named without an x, like g, hold either f or x f."""
        lacks_x = np.array([plain_is_f and not parton.times_x for parton in self.header.partons])
        return np.where(lacks_x, self.x[:, None] * self.values, self.values) @ self.header.to_flavours(pids)


@dataclass(frozen=True)
class _Line:
    number: int
    text: str


def read_table(path: Path) -> list[Table]:
    """The members of a file, from member 0 on."""
    data, _ = text.read_tidy(path, limits.DATA_FILE_BYTES, str(path))
    if data.count(b"\n") > limits.DATA_FILE_LINES:
        raise LhagenError(f"{path} has more lines than lhagen's limit of {limits.DATA_FILE_LINES:,}.")
    lines = [_Line(number, line) for number, line in enumerate(data.decode().split("\n"), 1)]
    heading, names = _find_header(lines, path)
    header = columns.header(names, f"{path}, line {heading.number}")
    # Files that were joined repeat the header.
    rows = [line for line in lines[heading.number :] if not _is_filler(line.text) and line.text != heading.text]
    if not rows:
        raise LhagenError(f"{path} has no rows below its header on line {heading.number}.")
    values, numbers = _cells(path, header, rows), np.array([row.number for row in rows])
    members = _member_numbers(path, header, values, numbers)
    tables = []
    for member in range(members.max() + 1):
        mine = members == member
        label = f"{path}, member {member}" if members.any() else str(path)
        tables.append(_member(label, header, values[mine], numbers[mine]))
    return [tables[0], *(replace(table, central=tables[0]) for table in tables[1:])]


def _is_filler(line: str) -> bool:
    return line.lstrip(" \t\"'").startswith(("#", "```")) or not line.strip(" \t,;|\"'-")


def _split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without empty ones at its end."""
    if delimiter == " ":
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if line else []
    except csv.Error:
        cells = [line]
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _find_header(lines: list[_Line], path: Path) -> tuple[_Line, list[str]]:
    """The header, which may be a comment, and its names. A title may look like one: the nearest to the rows counts."""
    found = None
    for line in lines[:_MOST_ABOVE]:
        plain = columns.without_arguments(line.text.strip(" ").lstrip("#%").lstrip(" "))
        names = max((_split(plain, delimiter) for delimiter in _DELIMITERS), key=columns.understood)
        is_comment = line.text.lstrip().startswith("#")
        if columns.understood(names) > (columns.understood(found[1]) if found and is_comment else 0):
            found = line, names
        elif found and not _is_filler(line.text) and _ROW.match(line.text):
            break
    if not found:
        raise LhagenError(
            f"{path} has no header. Above the rows it needs a line that names x and the partons, such as "
            "'x, xg, xu, xubar, xd, xdbar, xs, xsbar'."
        )
    return found


def _cells(path: Path, header: Header, rows: list[_Line]) -> RealArray:
    """The numbers [row, column], with zero in the columns that are not used."""
    width, x_column = len(header.names), header.others["x"]
    used = sorted([*header.others.values(), *(parton.column for parton in header.partons)])

    def numbers_found(delimiter: str) -> int:
        return sum(_number(cell.replace(",", ".")) is not None for cell in _split(rows[0].text, delimiter))

    delimiter = max(_DELIMITERS, key=lambda mark: (len(_split(rows[0].text, mark)) == width, numbers_found(mark)))
    cells = [_split(_COMMENT.sub("", row.text), delimiter) for row in rows]
    for row, own in zip(rows, cells, strict=True):
        if delimiter != " " and delimiter in row.text:  # where spaces separate them, no cell can be empty
            own += [""] * (width - len(own))
        if len(own) != width:
            has_decimal_commas = delimiter == "," and len(own) > width
            hint = " With decimal commas, separate the cells by semicolons." if has_decimal_commas else ""
            raise LhagenError(f"{path}, line {row.number} has {len(own)} cells, but the header has {width}.{hint}")
    has_commas = any("," in own[x_column] for own in cells)
    values = np.zeros((len(rows), width))
    for row, own, out in zip(rows, cells, values, strict=True):
        for column in used:
            number = _in_either_style(own[column], has_commas)
            if number is None and _number(own[x_column].replace(",", ".")) != 0:  # nothing need be finite at x = 0
                held = f"holds {quoted(own[column])}" if own[column] else "is empty"
                raise LhagenError(
                    f"{path}, line {row.number}: the column {quoted(header.names[column])} {held}. It needs a finite "
                    f"number, with a decimal {'comma' if has_commas else 'point'} like x and no thousands separator."
                )
            out[column] = number or 0
    return values


def _in_either_style(cell: str, has_commas: bool) -> float | None:
    """With a decimal point or comma. But 1,234 in a file of decimal points may be a thousand, and the reverse."""
    if ("." if has_commas else ",") in cell and _GROUPED.fullmatch(cell):
        return None
    if grouped := _GROUPED_WITH_DECIMALS.fullmatch(cell):
        cell = cell.replace(grouped["mark"], "")
    return _number(cell.replace(",", "."))


def _number(cell: str) -> float | None:
    try:
        value = float(cell)
    except ValueError:
        return text.number(cell)
    return value if abs(value) < 1e100 and "_" not in cell else None


def _member_numbers(path: Path, header: Header, values: RealArray, lines: IntArray) -> IntArray:
    if "member" not in header.others:
        return np.zeros(len(values), int)
    members = values[:, header.others["member"]]
    if (bad := (members != np.rint(members)) | (members < 0) | (members >= limits.MEMBERS)).any():
        raise LhagenError(
            f"{path}, line {lines[bad][0]}: a member is a whole number from 0 to lhagen's limit of "
            f"{limits.MEMBERS - 1:,}, not {members[bad][0]:g}."
        )
    if absent := sorted(set(range(int(members.max()))) - set(members.tolist())):
        raise LhagenError(
            f"{path} has no rows for member {ranges(absent)}. Members are numbered from 0, the central one (for "
            "replicas, their mean), without gaps."
        )
    return members.astype(int)


def _member(label: str, header: Header, values: RealArray, lines: IntArray) -> Table:
    q = _scale(label, header, values)
    order = np.argsort(values[:, header.others["x"]], kind="stable")
    x, lines = values[order, header.others["x"]], lines[order]
    values = values[order][:, [parton.column for parton in header.partons]]
    if (bad := (x != 0) & ~((x >= limits.SMALLEST_X) & (x <= 1 + NOISE))).any():
        raise LhagenError(
            f"{label}, line {lines[bad][0]}: x must be from {limits.SMALLEST_X:g} to 1, not {x[bad][0]:g}."
        )
    if x[0] == 0:
        warn("assumption/row-at-zero", file=label, line=int(lines[0]))
    repeated = np.append(False, np.diff(x) <= NOISE * x[1:]) & (x > 0)
    for row in np.flatnonzero(repeated):
        if not np.allclose(values[row], values[row - 1], rtol=1e-4, atol=1e-12):
            raise LhagenError(
                f"{label}, lines {lines[row - 1]} and {lines[row]} give different values at x = {x[row]:g}. Print x "
                "with more digits; or, for several members, add a column 'member'."
            )
    kept = (x > 0) & ~repeated
    if not knots.FEWEST <= kept.sum() <= limits.X_KNOTS:
        raise LhagenError(
            f"{label} has {kept.sum()} values of x, and needs {knots.FEWEST} to lhagen's limit of {limits.X_KNOTS:,}."
        )
    return Table(label, header, np.minimum(x[kept], 1), values[kept], q)


def _scale(label: str, header: Header, values: RealArray) -> float | None:
    """The scale in GeV that a column Q or Q2 states."""
    if "q" in header.others:
        q = values[:, header.others["q"]]
    elif "q2" in header.others:
        q = np.sqrt(np.maximum(values[:, header.others["q2"]], 0))
    else:
        return None
    if not (q.min() > 0 and same_scale(q.min(), q.max())):
        raise LhagenError(
            f"{label} has Q from {q.min():g} to {q.max():g} GeV. A table holds one starting scale: keep its rows alone."
        )
    return float(q[0])
