"""What a reader makes of a set, where that is not what the set means."""

from dataclasses import dataclass
from typing import Literal

from lhagen.errors import quoted

LHAPDF, NEOPDF, PARTON, PYTHIA = "LHAPDF", "NeoPDF", "parton", "Pythia"


@dataclass(frozen=True)
class Problem:
    """An error is a set that LHAPDF refuses, or from which it silently takes a wrong number.

    `kind` is equal for the same problem in several members, and `size` ranks them. `line` is a line of a member's file.
    """

    severity: Literal["error", "warning", "note"]
    message: str
    kind: str
    line: int | None = None
    flavour: int | None = None
    x: float | None = None
    q: float | None = None
    value: float | None = None
    size: float = 0.0


class Refusal(Exception):  # noqa: N818 - it is the model's result, not an error of ours
    """LHAPDF throws or crashes here. The cause continues a sentence that begins with the file and line."""

    def __init__(self, cause: str, kind: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.kind, self.line = cause, kind, line

    def problem(self, file: str) -> Problem:
        message = f"{place(file, self.line)} {self.cause}: LHAPDF cannot load the set."
        return Problem("error", message, self.kind, self.line)


def place(file: str, line: int | None) -> str:
    """The subject of a sentence."""
    return f"{file}, line {line}," if line else file


def listed(names: list[str] | tuple[str, ...], most: int = 6) -> str:
    """A, B and C."""
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def shown(data: bytes, most: int = 30) -> str:
    """Bytes of a file, with whatever is invisible spelt out."""
    try:
        text = data.decode()
        return ascii(text[:most]) + ("…" if len(text) > most else "")
    except UnicodeDecodeError:
        return quoted(data[:most].decode("latin-1").encode("unicode_escape").decode(), 4 * most).replace("\\\\", "\\")
