"""Format: what would make LHAPDF, Pythia, NeoPDF or parton refuse or misread a set."""

import re
from collections.abc import Iterator

import numpy as np
import yaml

from lhagen import limits
from lhagen.checks.findings import ERROR, NOTE, WARNING, Finding
from lhagen.grids import text
from lhagen.grids.metadata import KEYS, Metadata
from lhagen.grids.setfiles import SetFiles
from lhagen.grids.subgrid import Grid
from lhagen.grids.text import Quirk

L, N, P, Y = "LHAPDF", "NeoPDF", "parton", "Pythia"

_IN_DATA = {
    "crlf": ("has CRLF line ends", (L,)),
    "cr": ("has CR line ends", (L, N, P, Y)),
    "utf-16": ("is in UTF-16", (L, N, P, Y)),
    "latin-1": ("is not in UTF-8", (N, P)),
    "leading-separator": ("begins with a line '---'", (L, N, Y)),
    "untidy-first-separator": ("indents the '---' that ends its header", (L,)),
    "comment-on-separator": ("has a comment on a line '---'", (L, N, P)),
    "separator-in-header": ("has '---' inside its header", (N, Y)),
    "blank-after-separator": ("has a blank line after '---'", (L, Y)),
    "blank-in-rows": ("has a blank line among its rows", (L, Y)),
    "blank-at-end": ("has a blank line after the last '---'", (L, Y)),
    "comment-after-separator": ("has a comment after '---'", (N, P, Y)),
    "comment-in-rows": ("has a comment among its rows", (N, Y)),
    "comment-at-end": ("has a comment after the last '---'", (L, N, P, Y)),
    "no-last-separator": ("lacks the last '---'", (L,)),
    "fortran-d": ("has a Fortran exponent like 1.0D+02", (L, N, P, Y)),
    "fortran-bare-exponent": ("has a Fortran exponent like 1.0-100", (L, N, P, Y)),
    "run-together": ("has numbers that run together", (N, P)),
    "gluon-zero": ("labels the gluon 0 instead of 21", (L, P)),
    "two-gluons": ("has two equal gluon columns, 0 and 21", ()),
    "lone-q": ("repeats a Q knot at the end of a subgrid, so that one of its two rows is never used", ()),
    "x-above-one": ("has x knots above 1", ()),
    "repeated-q": ("repeats a Q knot inside a subgrid", (N, P, Y)),
    "repeated-x": ("repeats an x knot", (L, N, P, Y)),
}
_IN_INFO = {
    "cr": ("has CR line ends", (L,)),
    "utf-16": ("is in UTF-16", (N, P)),
    "latin-1": ("is not in UTF-8", (N, P)),
    "byte-order-mark": ("begins with a byte-order mark", (N,)),
}
_NEEDED = {"Flavors": (L, N), "NumMembers": (L, N)} | dict.fromkeys(
    ("Format", "SetDesc", "SetIndex", "XMin", "XMax", "QMin", "QMax"), (N,)
)
_SILENT_DEFAULTS = re.compile("AlphaS_(Type|Qs|Vals)|Flavors|NumMembers|M(Charm|Bottom)|Format|ErrorType|ForcePositive")


def fault(where: str, what: str, readers: tuple[str, ...], key: str = "") -> Finding:
    """An error if LHAPDF is among the readers, and else a warning."""
    names = " and ".join(filter(None, (", ".join(readers[:-1]), readers[-1])))
    message = f"{where} {what}: {names} will refuse or misread it."
    return Finding("format", ERROR if L in readers else WARNING, message, _fault=key or what)


def check_info(files: SetFiles) -> Iterator[Finding]:
    name, info = f"{files.name}.info", files.info
    if files.info_file is None:
        if files.chosen is None:
            yield fault(name, "is missing", (L, N, P))
        else:
            yield Finding("format", WARNING, f"There is no {name} beside this table, so only Pythia can read it.")
        return
    if files.chosen is None and files.home.is_dir() and files.home.resolve().name != files.name != files.home.name:
        yield fault(f"The folder {files.home.name}", f"is not named {files.name}, like its files", (L, N, P))
    data, quirks = text.read_tidy(files.info_file, limits.TEXT_FILE_BYTES, name)
    yield from _quirks(name, quirks, _IN_INFO)
    yield from _check_yaml(name, data.decode(), (L, N, P))
    if cut := re.search(r"^---$", data.decode(), re.MULTILINE):
        line = data.decode().count("\n", 0, cut.start()) + 1
        if any(entry.line > line for entry in info.entries):
            yield fault(f"{name}, line {line},", "is '---', which hides the keys after it", (L,))
    yield from _check_keys(name, info, in_info=True)
    for key, readers in _NEEDED.items():
        if not any(entry.key.lower() == key.lower() for entry in info.entries):
            yield fault(name, f"has no {key}", readers)
    for key, least in (("SetIndex", 0), ("Particle", -np.inf), ("OrderQCD", 0)):
        if (value := info.text(key)) and not (re.fullmatch(r"[+-]?\d+", value) and int(value) >= least):
            yield fault(name, f"has {key} {value[:20]}, not a whole number{' from 0' * (least == 0)}", (N,))
    if (
        (listed := info.entry("Flavors"))
        and isinstance(listed.value, list)
        and {"0", "21"} & set(map(str, listed.value)) == {"0"}
    ):
        yield fault(name, "lists the gluon as 0 in Flavors", (L,))
    if info.text("SetType") == "pdf":
        yield fault(name, "has 'SetType: pdf'", (N,))
    if not (text.number(info.text("DataVersion") or "") or 0) >= 1:
        yield Finding("format", NOTE, f"{name} has no DataVersion of 1 or more: LHAPDF will call the set unvalidated.")


def check_member(grid: Grid, name: str, has_info: bool) -> Iterator[Finding]:
    header, subgrids = grid.metadata, grid.subgrids
    yield from _quirks(name, grid.quirks, _IN_DATA)
    yield from _check_keys(name, header, in_info=False)
    yield from _check_yaml(name, grid.header, (L, P))
    if not any(entry.key.lower() == "format" for entry in header.entries):
        yield fault(name, "has no 'Format: lhagrid1' in its header", (L,))
    first = subgrids[0]
    if any(len(subgrid.x) < 4 for subgrid in subgrids):
        yield fault(name, "has fewer than 4 x knots", (L, N, P, Y))
    if any(len(subgrid.q) < 4 for subgrid in subgrids):
        yield fault(name, "has a subgrid with fewer than 4 Q knots", (N, P))
    if any(not np.array_equal(subgrid.x, first.x) for subgrid in subgrids):
        yield fault(name, "has x knots that differ between subgrids", (L, Y))
    if any(set(subgrid.pids) != set(first.pids) for subgrid in subgrids):
        yield fault(name, "has flavours that differ between subgrids", (L, N, P))
    elif any(subgrid.pids != first.pids for subgrid in subgrids):
        yield fault(name, "orders its flavours differently between subgrids", (L, N))
    for lower, upper in zip(subgrids, subgrids[1:], strict=False):
        if upper.q[0] > lower.q[-1] * (1 + 1e-5):
            yield fault(
                name, f"has a gap between subgrids, from Q = {lower.q[-1]:g} to {upper.q[0]:g}", (N, P, Y), "gap"
            )
    if has_info:
        yield from _check_coupling_keys(header, name)


def _quirks(name: str, quirks: list[Quirk], known: dict[str, tuple[str, tuple[str, ...]]]) -> Iterator[Finding]:
    for quirk in quirks:
        where = f"{name}, line {quirk.line}," if quirk.line else name
        if quirk.kind in known and not known[quirk.kind][1]:
            yield Finding("format", WARNING, f"{where} {known[quirk.kind][0]}.", _fault=quirk.kind)
        elif quirk.kind in known:
            yield fault(where, *known[quirk.kind], key=f"{quirk.kind} {known is _IN_INFO}")
        else:
            what = {"crlf": "has CRLF line ends"}.get(quirk.kind, "begins with a byte-order mark")
            yield Finding("format", NOTE, f"{name} {what}, which these readers accept and others may not.", _fault=what)


def _check_yaml(name: str, source: str, readers: tuple[str, ...]) -> Iterator[Finding]:
    """Only scans the text, so nothing in it is built or expanded. parton's parser is the stricter one."""
    loaders = [(getattr(yaml, "CBaseLoader", yaml.BaseLoader), readers)] + [(yaml.BaseLoader, (P,))] * (P in readers)
    for loader, affected in loaders:
        try:
            for _ in yaml.parse(source, loader):
                pass
        except yaml.YAMLError as error:
            mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "unprintable characters")
            where = f"{name}, line {mark.line + 1}," if mark else name
            yield fault(where, f"is not valid YAML ({problem})", affected, f"yaml {len(readers)}")
            return


def _check_keys(name: str, metadata: Metadata, in_info: bool) -> Iterator[Finding]:
    spelled = [entry.key for entry in metadata.entries]
    for place, entry in enumerate(metadata.entries):
        where, proper = f"{name}, line {entry.line},", KEYS.get(entry.key.lower())
        if in_info and entry.key in spelled[:place]:
            yield fault(where, f"has {entry.key} a second time", (N,))
        if proper and proper not in spelled:
            if _SILENT_DEFAULTS.fullmatch(proper):
                yield fault(where, f"spells {proper} as {entry.key}", (L, N))
            else:
                message = f"{where} spells {proper} as {entry.key}: LHAPDF and NeoPDF will not find it."
                yield Finding("format", WARNING, message, _fault=proper)
        if proper in ("Flavors", "AlphaS_Qs", "AlphaS_Vals") and not re.match(r"\s*(&\S+\s+)?[\[*]", entry.text):
            yield fault(where, f"does not write {proper} as a list in brackets", (L,))
        elif proper not in (None, "SetDesc", "Authors", "Reference", "Note") and re.search(
            r"\d\.?[dD][+-]?\d|\.\d+[+-]\d{3}", entry.text
        ):
            yield fault(where, f"has a Fortran exponent in {proper}", (L, N))


def _check_coupling_keys(metadata: Metadata, name: str) -> Iterator[Finding]:
    """LHAPDF builds the coupling while it loads a member."""
    kind = (metadata.text("AlphaS_Type") or "analytic").lower()
    needed = {
        "ipol": ("AlphaS_Qs", "AlphaS_Vals"),
        "ode": ("AlphaS_MZ", "AlphaS_Reference", "AlphaS_MassReference"),
    }.get(kind, ())
    if missing := [key for key in needed if not metadata.entry(key)]:
        yield fault("The set", f"has AlphaS_Type {kind} without {' and '.join(missing)}", (L,))
    if kind == "analytic" and not any(metadata.entry(f"AlphaS_Lambda{nf}") for nf in (3, 4, 5)):
        yield fault("The set", "has an analytic coupling, stated or by default, and no AlphaS_Lambda", (L,))
    if kind in ("ode", "analytic"):
        if metadata.text("AlphaS_OrderQCD") == "0":
            yield fault("The set", f"has AlphaS_OrderQCD 0, which makes an {kind} coupling a constant", (L,))
        if not metadata.entry("AlphaS_Vals"):
            yield fault("The set", f"has an {kind} coupling and no table of it", (N,))
    own = [entry for entry in metadata.entries if entry.key == "AlphaS_Vals"]
    if own and metadata.parent and metadata.parent.entry("AlphaS_Vals"):
        yield fault(name, "has a coupling of its own, apart from the table in the .info", (N,))
