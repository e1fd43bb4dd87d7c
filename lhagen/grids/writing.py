"""Writes .info and .dat files in the form that LHAPDF, Pythia, NeoPDF and parton all read."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
import yaml

from lhagen.grids.digits import format_table
from lhagen.grids.subgrid import Subgrid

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


def write_info(path: Path, values: Mapping[str, object]) -> None:
    path.write_bytes(metadata_text(values).encode())


def write_member(path: Path, header: Mapping[str, object], subgrids: Sequence[Subgrid], digits: int) -> None:
    with path.open("wb") as file:
        file.write(metadata_text(header).encode() + b"---\n")
        for subgrid in subgrids:
            file.write(_knot_line(subgrid.x.tobytes()) + _knot_line(subgrid.q.tobytes()))
            file.write(" ".join(map(str, subgrid.pids)).encode() + b"\n")
            file.write(format_table(subgrid.xf.reshape(-1, len(subgrid.pids)), digits))
            file.write(b"---\n")


@lru_cache(maxsize=16)
def _knot_line(knots: bytes) -> bytes:
    """Knots in full, whatever the digits of the values: they are the points at which the values hold."""
    words = (np.format_float_scientific(knot, min_digits=6) for knot in np.frombuffer(knots))
    return " ".join(words).encode() + b"\n"
