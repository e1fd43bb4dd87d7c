"""What NeoPDF 0.4.0, parton 0.2.2 and Pythia 8.317 are known to refuse or misread. These are lists, not models.

What is said of POWHEG and Sherpa was read in their interfaces to LHAPDF, and not tried, so it gives only notes.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import yaml

from lhagen.compat.faults import fault
from lhagen.errors import LhagenError
from lhagen.findings import NOTE, WARNING, Finding
from lhagen.grids.metadata import KEYS, QUARKS, Metadata
from lhagen.grids.subgrid import Grid
from lhagen.grids.text import Quirk
from lhagen.qcd.scheme import same_scale

N, P, Y = "NeoPDF", "parton", "Pythia"
# Which readers fail on each quirk that ours forgives.
_IN_DATA = {
    **dict.fromkeys(("crlf", "byte-order-mark"), ()),
    **dict.fromkeys(("lookalike", "blank-after-separator", "blank-in-rows", "blank-at-end"), (Y,)),
    **dict.fromkeys(("words-after-numbers", "gluon-zero"), (P,)),
    **dict.fromkeys(("latin-1", "comment-on-separator", "run-together", "repeated-x"), (N, P)),
    **dict.fromkeys(("leading-separator", "separator-in-header", "comment-in-rows"), (N, Y)),
    **dict.fromkeys(("cr", "utf-16", "control-z", "comment-after-separator", "comment-at-end"), (N, P, Y)),
    **dict.fromkeys(("fortran-d", "fortran-bare-exponent", "hexadecimal", "decimal-ids"), (N, P, Y)),
    **dict.fromkeys(("damaged-head", "repeated-q"), (N, P, Y)),
}
_IN_INFO = {"crlf": (), "cr": (), "utf-16": (N, P), "latin-1": (N, P), "byte-order-mark": (N,)}
_NEEDED_BY_NEOPDF = ("Flavors", "NumMembers", "Format", "SetDesc", "SetIndex", "XMin", "XMax", "QMin", "QMax")
_FORTRAN = re.compile(r"\d\.?[dD][+-]?\d|\.\d+[+-]\d{3}")


def check_info(info: Metadata, file: str) -> Iterator[Finding]:
    yield from _quirks(info.quirks, _IN_INFO, file)
    yield from _yaml(info.source, (N, P), file)
    spelt = [entry.key for entry in info.entries]
    for place, entry in enumerate(info.entries):
        proper = KEYS.get(entry.key.lower())
        if entry.key in spelt[:place]:
            yield _fails("keys/twice", (N,), file, entry.line, key=entry.key)
        if proper in ("SetIndex", "Particle", "OrderQCD"):
            least, text = None if proper == "Particle" else 0, str(entry.value).strip()
            if not re.fullmatch(r"[+-]?\d+" if least is None else r"\+?\d+", text):
                facts: dict[str, Any] = {"key": proper, "text": text[:20], "is_empty": not text, "least": least}
                yield _fails("keys/not-whole", (N,), file, entry.line, **facts)
        elif proper not in (None, "SetDesc", "Authors", "Reference", "Note") and _FORTRAN.search(entry.text):
            yield _fails("keys/fortran", (N,), file, entry.line, key=proper)
    yield from (_fails("keys/absent", (N,), file, key=key) for key in _NEEDED_BY_NEOPDF if key not in spelt)
    if info.text("SetType") == "pdf":
        yield _fails("keys/set-type", (N,), file)


def check_member(grid: Grid, file: str) -> Iterator[Finding]:
    header, subgrids, first = grid.metadata, grid.subgrids, grid.subgrids[0]
    yield from _quirks(grid.quirks, _IN_DATA, file)
    yield from _yaml(grid.header, (P,), file)
    if any(len(subgrid.x) < 4 for subgrid in subgrids):
        yield _fails("table/few-x", (N, P, Y), file)
    if any(len(subgrid.q) < 4 for subgrid in subgrids):
        yield _fails("table/few-q", (N, P), file)
    if any(not np.array_equal(subgrid.x, first.x) for subgrid in subgrids):
        yield _fails("table/own-x", (Y,), file)
    if any(set(subgrid.pids) != set(first.pids) for subgrid in subgrids):
        yield _fails("table/own-flavours", (N, P), file)
    elif any(subgrid.pids != first.pids for subgrid in subgrids):
        yield _fails("table/own-order", (N,), file)
    for lower, upper in pairwise(subgrids):
        if not same_scale(lower.q[-1], upper.q[0]):
            yield _fails("table/gap", (N, P, Y), file, low=lower.q[-1], high=upper.q[0])
    has_own_table = any(entry.key == "AlphaS_Vals" for entry in header.entries)
    if has_own_table and header.parent and header.parent.entry("AlphaS_Vals"):
        yield _fails("keys/own-coupling", (N,), file)


def check_coupling(metadata: Metadata) -> Iterator[Finding]:
    """About the set, after one member's header."""
    kind = (metadata.text("AlphaS_Type") or "analytic").lower()
    if kind in ("ode", "analytic") and not metadata.entry("AlphaS_Vals"):
        yield _fails("keys/no-table", (N,), kind=kind)
    if metadata.text("SetType") not in ("timelike", "fragfn"):
        with suppress(LhagenError):  # a garbled key is another check's finding
            yield from _generators(metadata)


def _generators(metadata: Metadata) -> Iterator[Finding]:
    """Event generators that run a coupling of their own, from the set's keys."""
    if (order := metadata.integer("OrderQCD") or 0) > 2:
        yield fault("format/powheg", NOTE, order=order)
    moved = []
    for quark in QUARKS[3 : metadata.integer("NumFlavors") or 5]:
        mass, threshold = metadata.number(f"M{quark}"), metadata.number(f"Threshold{quark}")
        if mass and threshold and not same_scale(mass, threshold):
            moved.append((quark, threshold, mass))
    if moved:
        yield fault("format/sherpa", NOTE, moved=moved)


def _fails(
    code: str, readers: tuple[str, ...], file: str | None = None, line: int | None = None, **facts: Any
) -> Finding:
    """The `code` is that of a clause. What no reader fails on is only a note."""
    what, key = Finding.of(code, **facts), (code, facts.get("key"))
    return fault("format/others", WARNING if readers else NOTE, file, line, what=what, readers=readers, key=key)


def _quirks(quirks: list[Quirk], failing: Mapping[str, tuple[str, ...]], file: str) -> list[Finding]:
    return [
        _fails(f"table/{quirk.kind}", failing[quirk.kind], file, quirk.line)
        for quirk in quirks
        if quirk.kind in failing
    ]


def _yaml(source: str, readers: tuple[str, ...], file: str) -> Iterator[Finding]:
    """parton's parser is the stricter one."""
    for loader, failing in ((getattr(yaml, "CBaseLoader", yaml.BaseLoader), readers), (yaml.BaseLoader, (P,))):
        if error := _yaml_error(source, loader):
            mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "unprintable characters")
            yield _fails("header/invalid", failing, file, mark.line + 1 if mark else None, problem=problem)
            return


@lru_cache(maxsize=32)
def _yaml_error(source: str, loader: type) -> yaml.YAMLError | None:
    """Only scans the text, so nothing in it is built or expanded."""
    try:
        for _ in yaml.parse(source, loader):
            pass
    except yaml.YAMLError as error:
        return error
    return None
