"""The one place where a user's bytes become text, and text becomes numbers."""

import codecs
import math
import re
import stat
from dataclasses import dataclass
from pathlib import Path

from lhagen.errors import LhagenError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACES = (0xA0, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000)
_LOOKALIKES = {**dict.fromkeys(_SPACES, " "), 0x2212: "-", 0xFEFF: None, 0x200B: None}

# Fortran writes 1.0D+02, and drops the letter before a three-digit exponent: 1.0-100.
_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[eEdDqQ]([+-]?\d+))?|([+-]?\d*\.\d+)([+-]\d{3})", re.ASCII)
_BEFORE_SIGN = re.compile(r"(?<=\d)(?=[+-]\d*\.\d)")
_REPEATED = re.compile(r"[+-]?\d\.(\d+)[eEdD][+-](\d{2,3})(?=\d\.)")


@dataclass(frozen=True)
class Quirk:
    """Something untidy that our reader forgave, and another may not."""

    kind: str
    line: int | None = None


def read_tidy(path: Path, limit: int, label: str) -> tuple[bytes, list[Quirk]]:
    """A file as UTF-8 with LF line ends, and what it took to get there. `label` names the file in messages."""
    return tidy(read_raw(path, limit, label), label)


def read_raw(path: Path, limit: int, label: str) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise LhagenError(f"{label} is not an ordinary file.")
        if status.st_size > limit:
            raise LhagenError(
                f"{label} has {status.st_size:,} bytes, over lhagen's limit of {limit:,} for such a file."
            )
        return path.read_bytes()
    except OSError as error:
        raise LhagenError(f"Cannot read {label}: {error.strerror}.") from None


def tidy(data: bytes, label: str) -> tuple[bytes, list[Quirk]]:
    quirks = []
    if not data.isascii() or b"\0" in data[:64]:
        text, kind = _decode(data, label)
        data = text.translate(_LOOKALIKES).encode()
        quirks += [Quirk(kind)] if kind else []
        if (last := max(text.rfind(chr(code), 1) for code in _LOOKALIKES)) >= 0:
            quirks.append(Quirk("lookalike", text.count("\n", 0, last) + 1))
    if b"\r" in data:
        quirks.append(Quirk("crlf" if b"\n" in data else "cr"))
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    if data[-4:].rstrip(b"\n").endswith(b"\x1a"):
        data = data[: data.rindex(b"\x1a")]
        quirks.append(Quirk("control-z", data.count(b"\n") + 1))
    return data, quirks


def _decode(data: bytes, label: str) -> tuple[str, str | None]:
    wide = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if wide is None and 0 in data[:2]:
        wide = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if wide:
        try:
            return data.decode(wide), "utf-16"
        except UnicodeDecodeError:
            raise LhagenError(f"{label} is not a text file, or its UTF-16 is cut short.") from None
    try:
        return data.decode(), "byte-order-mark" if data.startswith(codecs.BOM_UTF8) else None
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace"), "latin-1"


def number(text: str) -> float | None:
    """The finite number that a word spells, in C's or Fortran's way."""
    match = _NUMBER.fullmatch(text.strip())
    if match is None:
        return None
    value = float(f"{match[1] or match[3]}e{match[2] or match[4] or 0}")
    return value if math.isfinite(value) else None


def split_run(word: str) -> list[str]:
    """Numbers that ran together, split where that is certain: at a sign, or where one fixed format repeats."""
    if re.fullmatch(r"(?:-\d{1,2}){2,}", word):  # flavour ids, two columns wide
        return re.findall(r"-\d+", word)
    parts = []
    for part in _BEFORE_SIGN.split(word):
        if match := _REPEATED.match(part):
            number = rf"[+-]?\d\.\d{{{len(match[1])}}}[eEdD][+-]\d{{{len(match[2])}}}"
            if re.fullmatch(f"(?:{number})+", part):
                parts += re.findall(number, part)
                continue
        parts.append(part)
    return parts if all("." in part for part in parts) else [word]
