"""Reads LHAPDF's pdfsets.index, through which a set loads by number: member m has the set's number plus m.

LHAPDF merges the index of every folder on its search path, and the first line for a number wins.
"""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from lhagen.errors import LhagenError
from lhagen.grids import paths

FILE = "pdfsets.index"
LINE = re.compile(rb"\s*(\d{1,10})\s+(\S+)")


@dataclass(frozen=True)
class IndexLine:
    number: int
    name: str
    file: Path


def merged(folders: Iterable[Path]) -> list[IndexLine]:
    """The lines that count in the indexes of these folders, by ascending number."""
    by_number: dict[int, IndexLine] = {}
    for folder in folders:
        for line in raw_lines(folder / FILE):
            if match := LINE.match(line):
                number = int(match[1])
                by_number.setdefault(number, IndexLine(number, os.fsdecode(match[2]), folder / FILE))
    return [by_number[number] for number in sorted(by_number)]


def lookup(number: int) -> tuple[str, int] | None:
    """The name of the set and the member that LHAPDF takes a number for. That member need not exist."""
    earlier = [line for line in merged(paths.search_path()) if line.number <= number]
    return (earlier[-1].name, number - earlier[-1].number) if earlier else None


def raw_lines(file: Path) -> list[bytes]:
    try:
        return file.read_bytes().splitlines(keepends=True) if os.path.isfile(file) else []
    except OSError as error:
        raise LhagenError(f"Cannot read {file}: {error.strerror}.") from None
