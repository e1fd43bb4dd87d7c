"""What NeoPDF 0.4.0, parton 0.2.2 and Pythia 8.317 are known to refuse or misread. These are lists, not models.

What is said of POWHEG and Sherpa was read in their interfaces to LHAPDF, and not tried, so it gives only notes.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import yaml

from lhagen.compat.problems import NEOPDF as N
from lhagen.compat.problems import PARTON as P
from lhagen.compat.problems import PYTHIA as Y
from lhagen.errors import LhagenError
from lhagen.grids.metadata import KEYS, QUARKS, Metadata
from lhagen.grids.subgrid import Grid
from lhagen.grids.text import Quirk
from lhagen.qcd.scheme import same_scale


@dataclass(frozen=True)
class Obstacle:
    """`what` continues a sentence that begins with the file and line. `readers` may be empty."""

    what: str
    readers: tuple[str, ...]
    line: int | None = None
    kind: str = ""

    @property
    def is_encoding(self) -> bool:
        return self.kind.startswith(("cr ", "crlf ", "utf-16 "))


_IN_DATA = {
    "crlf": ("has CRLF line ends", ()),
    "cr": ("has CR line ends", (N, P, Y)),
    "utf-16": ("is in UTF-16", (N, P, Y)),
    "latin-1": ("is not in UTF-8", (N, P)),
    "byte-order-mark": ("begins with a byte-order mark", ()),
    "lookalike": ("has a character that only looks like a space or a minus", (Y,)),
    "control-z": ("ends with a Ctrl-Z", (N, P, Y)),
    "leading-separator": ("begins with a line '---'", (N, Y)),
    "comment-on-separator": ("has a comment on a line '---'", (N, P)),
    "separator-in-header": ("has '---' inside its header", (N, Y)),
    "blank-after-separator": ("has a blank line after '---'", (Y,)),
    "blank-in-rows": ("has a blank line among its rows", (Y,)),
    "blank-at-end": ("has a blank line after the last '---'", (Y,)),
    "comment-after-separator": ("has a comment after '---'", (N, P, Y)),
    "comment-in-rows": ("has a comment among its rows", (N, Y)),
    "comment-at-end": ("has a comment after the last '---'", (N, P, Y)),
    "words-after-numbers": ("has other text after its numbers", (P,)),
    "fortran-d": ("has a Fortran exponent like 1.0D+02", (N, P, Y)),
    "fortran-bare-exponent": ("has a Fortran exponent like 1.0-100", (N, P, Y)),
    "hexadecimal": ("has a hexadecimal number", (N, P, Y)),
    "run-together": ("has numbers that run together", (N, P)),
    "decimal-ids": ("writes its flavour ids with a decimal point", (N, P, Y)),
    "gluon-zero": ("labels the gluon 0 instead of 21", (P,)),
    "damaged-head": ("has a damaged line of x knots or ids", (N, P, Y)),
    "repeated-q": ("repeats a Q knot inside a subgrid", (N, P, Y)),
    "repeated-x": ("repeats an x knot", (N, P)),
}
_IN_INFO = {
    "crlf": ("has CRLF line ends", ()),
    "cr": ("has CR line ends", ()),
    "utf-16": ("is in UTF-16", (N, P)),
    "latin-1": ("is not in UTF-8", (N, P)),
    "byte-order-mark": ("begins with a byte-order mark", (N,)),
}
_NEEDED_BY_NEOPDF = ("Flavors", "NumMembers", "Format", "SetDesc", "SetIndex", "XMin", "XMax", "QMin", "QMax")
_FORTRAN = re.compile(r"\d\.?[dD][+-]?\d|\.\d+[+-]\d{3}")


def check_info(info: Metadata) -> Iterator[Obstacle]:
    yield from _quirks(info.quirks, _IN_INFO)
    yield from _yaml(info.source, (N, P))
    spelt = [entry.key for entry in info.entries]
    for place, entry in enumerate(info.entries):
        proper = KEYS.get(entry.key.lower())
        if entry.key in spelt[:place]:
            yield Obstacle(f"has {entry.key} a second time", (N,), entry.line)
        if proper in ("SetIndex", "Particle", "OrderQCD"):
            is_signed = proper == "Particle"
            if not re.fullmatch(r"[+-]?\d+" if is_signed else r"\+?\d+", written := str(entry.value).strip()):
                what = f"has {proper} {written[:20]}," if written else f"has an empty {proper}, which is"
                wanted = "a whole number" if is_signed else "a whole number from 0"
                yield Obstacle(f"{what} not {wanted}", (N,), entry.line, proper)
        elif proper not in (None, "SetDesc", "Authors", "Reference", "Note") and _FORTRAN.search(entry.text):
            yield Obstacle(f"has a Fortran exponent in {proper}", (N,), entry.line)
    for key in _NEEDED_BY_NEOPDF:
        if key not in spelt:
            yield Obstacle(f"has no {key}", (N,))
    if info.text("SetType") == "pdf":
        yield Obstacle("has 'SetType: pdf'", (N,))


def check_member(grid: Grid) -> Iterator[Obstacle]:
    header, subgrids, first = grid.metadata, grid.subgrids, grid.subgrids[0]
    yield from _quirks(grid.quirks, _IN_DATA)
    yield from _yaml(grid.header, (P,))
    if any(len(subgrid.x) < 4 for subgrid in subgrids):
        yield Obstacle("has fewer than 4 x knots", (N, P, Y))
    if any(len(subgrid.q) < 4 for subgrid in subgrids):
        yield Obstacle("has a subgrid with fewer than 4 Q knots", (N, P))
    if any(not np.array_equal(subgrid.x, first.x) for subgrid in subgrids):
        yield Obstacle("has x knots that differ between subgrids", (Y,))
    if any(set(subgrid.pids) != set(first.pids) for subgrid in subgrids):
        yield Obstacle("has flavours that differ between subgrids", (N, P))
    elif any(subgrid.pids != first.pids for subgrid in subgrids):
        yield Obstacle("orders its flavours differently between subgrids", (N,))
    for lower, upper in zip(subgrids, subgrids[1:], strict=False):
        if not same_scale(lower.q[-1], upper.q[0]):
            yield Obstacle(
                f"has a gap between subgrids, from Q = {lower.q[-1]:g} to {upper.q[0]:g}", (N, P, Y), kind="gap"
            )
    has_own_table = any(entry.key == "AlphaS_Vals" for entry in header.entries)
    if has_own_table and header.parent and header.parent.entry("AlphaS_Vals"):
        yield Obstacle("has a coupling of its own, apart from the table in the .info", (N,))


def check_coupling(metadata: Metadata) -> Iterator[Obstacle]:
    """About the set, after one member's header."""
    kind = (metadata.text("AlphaS_Type") or "analytic").lower()
    if kind in ("ode", "analytic") and not metadata.entry("AlphaS_Vals"):
        yield Obstacle(f"has an {kind} coupling and no table of it", (N,))
    if metadata.text("SetType") not in ("timelike", "fragfn"):
        with suppress(LhagenError):  # a garbled key is another check's finding
            yield from _generators(metadata)


def _generators(metadata: Metadata) -> Iterator[Obstacle]:
    """Event generators that run a coupling of their own, from the set's keys."""
    if (order := metadata.integer("OrderQCD") or 0) > 2:
        what = f"has OrderQCD {order}: POWHEG derives the Λ of its own coupling only for 0, 1 and 2, and has none here"
        yield Obstacle(what, (), kind="POWHEG order")
    moved = []
    for quark in QUARKS[3 : metadata.integer("NumFlavors") or 5]:
        mass, threshold = metadata.number(f"M{quark}"), metadata.number(f"Threshold{quark}")
        if mass and threshold and not same_scale(mass, threshold):
            moved.append(f"Threshold{quark} {threshold:g} and M{quark} {mass:g}")
    if moved:
        what = f"has {', '.join(moved)}: Sherpa ignores the thresholds, and its own coupling changes at the masses"
        yield Obstacle(what, (), kind="Sherpa thresholds")


def _quirks(quirks: list[Quirk], known: dict[str, tuple[str, tuple[str, ...]]]) -> Iterator[Obstacle]:
    for quirk in quirks:
        if quirk.kind in known:
            what, readers = known[quirk.kind]
            yield Obstacle(what, readers, quirk.line, f"{quirk.kind} {known is _IN_INFO}")


@lru_cache(maxsize=16)
def _yaml(source: str, readers: tuple[str, ...]) -> tuple[Obstacle, ...]:
    """Only scans the text, so nothing in it is built or expanded. parton's parser is the stricter one."""
    for loader, affected in ((getattr(yaml, "CBaseLoader", yaml.BaseLoader), readers), (yaml.BaseLoader, (P,))):
        try:
            for _ in yaml.parse(source, loader):
                pass
        except yaml.YAMLError as error:
            mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "unprintable characters")
            line = mark.line + 1 if mark else None
            return (Obstacle(f"is not valid YAML ({problem})", affected, line, f"yaml {len(readers)}"),)
    return ()
