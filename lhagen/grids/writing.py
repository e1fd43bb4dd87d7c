"""Writes .info and .dat files in the form that LHAPDF, Pythia, NeoPDF and parton all read."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import yaml

from lhagen.grids.digits import cell_width, format_table
from lhagen.grids.subgrid import Subgrid

_SEPARATOR = b"---\n"
_NUMBERS_AT_ONCE = 2**18
_WORDS = ("lhagrid1", "central", "replica", "error", "variable", "fixed", "ipol", "exact", "truncated")  # unquoted


def metadata_text(values: Mapping[str, object]) -> str:
    """One ASCII line for each key, with lists in brackets: LHAPDF misreads block lists."""
    return "".join(f"{key}: {_spelled(value)}\n" for key, value in values.items() if value is not None)


def _spelled(value: object) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(_spelled, value)) + "]"
    if isinstance(value, float):
        # PyYAML takes 1e-09 for a string, and 1.0e-09 for a number.
        return spelled if "." in (spelled := repr(float(value))) else spelled.replace("e", ".0e")
    if isinstance(value, str):
        if value in _WORDS or re.fullmatch(r"(replicas|hessian|symmhessian)(\+[a-z]+)*", value):
            return value
        # LHAPDF's parser misreads the escapes of U+0085 and U+00A0, and nothing reads a lone surrogate.
        clean = re.sub("[\0\x85\xa0]", " ", value.encode(errors="replace").decode())
        return yaml.dump(clean, default_style='"', width=2**30).strip()
    return str(value)


def write_info(path: Path, values: Mapping[str, Any], more_pids: Iterable[int] = ()) -> None:
    """Adds MinLHAPDFVersion if the set needs it. `more_pids` are flavours that only members' headers list."""
    needed = _least_version([*values.get("Flavors", ()), *more_pids], values.get("ErrorType") or "")
    path.write_bytes(metadata_text({**values, "MinLHAPDFVersion": needed}).encode())


def _least_version(pids: Iterable[int], error_type: str) -> int | None:
    """LHAPDF before 6.5.2 crashes on leptons or misreads them; before 6.5.0 it takes *, $ and # for letters."""
    if any(abs(pid) > 6 and pid not in (21, 22) for pid in pids):
        return 60502
    return 60500 if re.search(r"[*$#]", error_type) else None


def write_member(path: Path, header: Mapping[str, object], subgrids: Sequence[Subgrid], digits: int) -> None:
    head = metadata_text(header).encode() + _SEPARATOR
    openings = [_opening(subgrid) for subgrid in subgrids]
    numbers = sum(subgrid.xf.size for subgrid in subgrids)
    with path.open("wb") as file:
        _reserve(file, len(head) + sum(map(len, openings)) + numbers * cell_width(digits))
        file.write(head)
        for subgrid, opening in zip(subgrids, openings, strict=True):
            file.write(opening)
            step = max(1, _NUMBERS_AT_ONCE // max(1, len(subgrid.q) * len(subgrid.pids)))
            for first in range(0, len(subgrid.xf), step):
                file.write(format_table(subgrid.xf[first : first + step].reshape(-1, len(subgrid.pids)), digits))
            file.write(_SEPARATOR)
        file.truncate()


def _opening(subgrid: Subgrid) -> bytes:
    """The three lines before a subgrid's rows."""
    ids = " ".join(map(str, subgrid.pids)).encode() + b"\n"
    return _knot_line(subgrid.x.tobytes()) + _knot_line(subgrid.q.tobytes()) + ids


def _reserve(file: BinaryIO, size: int) -> None:
    """A file system takes the bytes several times faster if it knows how many will come."""
    if hasattr(os, "posix_fallocate"):
        with suppress(OSError):  # a full disk is reported by the writing
            os.posix_fallocate(file.fileno(), 0, size)


@lru_cache(maxsize=16)
def _knot_line(knots: bytes) -> bytes:
    """Knots in full, whatever the digits of the values: they are the points at which the values hold."""
    words = (np.format_float_scientific(knot, min_digits=6) for knot in np.frombuffer(knots))
    return " ".join(words).encode() + b"\n"
