"""Loads a set as LHAPDF 6.5.6 would, step by step, and says where that fails or differs from our own reading."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from lhagen.compat import cascade, coupling, document, keys, values
from lhagen.compat.cascade import Cascade
from lhagen.compat.faults import Refusal, fault
from lhagen.compat.table import LoadedTable
from lhagen.findings import ERROR, NOTE, WARNING, Finding
from lhagen.grids.errortype import CORES, ErrorType
from lhagen.grids.metadata import Metadata
from lhagen.grids.rules import EXTRAPOLATORS, INTERPOLATORS
from lhagen.grids.subgrid import Grid

NEWEST_VERSION = 60506
_MEMBER_TYPES = ("central", "error", "replica")
_OF_THE_FORMAT_KEY = ("header/early-end", "header/no-format", "header/other-format")  # the table may still be checked
_ASKED_FOR = ("PdfType", "OrderQCD", "NumFlavors")


def check_name(name: str) -> Iterator[Finding]:
    """Fortran's InitPDFsetByName drops what follows the last dot, and all spaces."""
    stem = name.rpartition(".")[0] if "." in name[:-1] else name
    if (sought := re.sub(r"\s", "", stem)) != name:
        yield fault("format/name", WARNING, name=name, sought=sought)


def check_info(info: Metadata, file: str) -> Iterator[Finding]:
    try:
        configuration = cascade.configuration()
    except Refusal as refusal:
        yield refusal.finding("lhapdf.conf")
        return
    try:
        found = document.read(info.raw, file)
    except Refusal as refusal:
        yield refusal.finding(file)
        return
    of_set = Cascade(found.keys, configuration)
    yield from keys.check(info, found, of_set, file, is_header=False)
    if "NumMembers" not in of_set and not info.entry("NumMembers"):
        yield fault("format/no-count", ERROR, file)
    if "NumMembers" in of_set and of_set["NumMembers"].text == "0":
        yield fault("format/zero-count", ERROR, file, of_set["NumMembers"].line)
    yield from _check_errors(of_set, info, file)
    if of_set.integer("DataVersion") < 1:
        yield fault("format/unvalidated", NOTE, file)


def check_member(grid: Grid, file: str, info: Metadata | None) -> Iterator[Finding]:
    """Without an .info, only the header and the table are checked."""
    of_set = _of_set(info, f"{file.rpartition('_')[0]}.info")
    of_member = None
    try:
        header = document.read(grid.raw, file)
        of_member = Cascade(header.keys, of_set) if of_set else None
        _check_format(header, grid)
        if of_member:
            yield from keys.check(grid.metadata, header, of_member, file, is_header=True)
    except Refusal as refusal:
        yield refusal.finding(file)
        if refusal.what.code not in _OF_THE_FORMAT_KEY:
            return
    try:
        yield from _check_table(grid, file, of_member)
    except Refusal as refusal:
        yield refusal.finding(file)
    if of_member:
        yield from _check_settings(of_member)
        yield from _check_absent(of_member, grid.metadata, file)
        try:
            yield from coupling.check(of_member, float(grid.q[0]), float(grid.q[-1]))
        except Refusal as refusal:
            yield refusal.finding()


def loads(raw: bytes, file: str) -> bool:
    """Whether LHAPDF loads a member that we cannot read."""
    with suppress(Refusal):
        stated = document.read(raw, file).keys.get("Format")
        if stated and stated.text == "lhagrid1":
            LoadedTable(raw).values()
            return True
    return False


def _of_set(info: Metadata | None, file: str) -> Cascade | None:
    """None also if LHAPDF gets no keys from the .info, which `check_info` reports."""
    try:
        found = document.read(info.raw, file).keys if info else {}
        return Cascade(found, cascade.configuration()) if found or (info and not info.entries) else None
    except Refusal:
        return None


def _check_errors(of_set: Cascade, ours: Metadata, file: str) -> Iterator[Finding]:
    """What keeps LHAPDF from giving the uncertainty of a set whose members fit its ErrorType."""
    stated = of_set.word("ErrorType")
    ends_in_comment = (entry := ours.entry("ErrorType")) and stated and re.search(r"[+*]\s+#", entry.text)
    if re.search(r"\s[+*]|[+*]\s", stated) or ends_in_comment:
        yield fault("format/error-spaces", ERROR, file, of_set["ErrorType"].line)
        return
    core, *variations = stated.split("+")
    if core not in CORES or (size := of_set.integer("NumMembers")) < 2:
        return
    if ErrorType(core, tuple(variations)).core_size(size) == 0:
        yield fault("format/no-core", WARNING, stated=stated)
    elif core != "replicas" and "ErrorConfLevel" in of_set and not 1 < (level := of_set.number("ErrorConfLevel")) < 100:
        severity, line, throws = WARNING if level < 0 else ERROR, of_set["ErrorConfLevel"].line, not 0 <= level <= 100
        yield fault("format/confidence", severity, file, line, level=level, throws=throws, scales=not throws)


def _check_format(header: document.Document, grid: Grid) -> None:
    """The one key that must be in the header itself, and whose letter case counts."""
    stated = header.keys.get("Format")
    if stated is None:
        written = next((entry for entry in grid.metadata.entries if entry.key == "Format"), None)
        if written and written.line >= header.end:
            raise Refusal("header/early-end", header.end)
        raise Refusal("header/no-format")
    if stated.text.lstrip('"').startswith("lhagrid1 ---"):
        raise Refusal("table/runs-on", stated.line)
    if stated.text != "lhagrid1":
        raise Refusal("header/other-format", stated.line, stated=stated.text)


def _check_table(grid: Grid, file: str, of_member: Cascade | None) -> Iterator[Finding]:
    table = LoadedTable(grid.raw)
    if of_member is None:
        stated = Cascade({"Flavors": document.Key(str(table.pids), file, 0)})
    elif "Flavors" in of_member:
        stated = of_member
    else:
        raise Refusal("keys/no-flavours")
    yield from values.check_flavours(table, stated, grid, file)
    differences = list(values.check_table(table, grid, file))
    yield from differences
    if not differences:
        interpolator = of_member.word("Interpolator") if of_member else "logcubic"
        yield from values.check_sizes(table, interpolator, file)
        yield from values.check_borders(grid, interpolator, file)


def _check_settings(of_member: Cascade) -> Iterator[Finding]:
    def of_key(code: str, severity: str, name: str, **facts: Any) -> Finding:
        return fault(code, severity, of_member[name].file, of_member[name].line, key=name, **facts)

    if (least := of_member.integer("MinLHAPDFVersion")) > NEWEST_VERSION:
        yield fault("format/version", WARNING, least=least, newest=NEWEST_VERSION)
    for name, known in (("Interpolator", INTERPOLATORS), ("Extrapolator", EXTRAPOLATORS)):
        if name not in of_member:
            yield fault("format/no-setting", ERROR, key=name)
        elif of_member.word(name) not in known:
            yield of_key("format/setting", ERROR, name, stated=of_member[name].text, known=known)
    if (kind := of_member.word("PdfType", "~")) not in ("~", *_MEMBER_TYPES):
        yield of_key("format/member-type", WARNING, "PdfType", stated=kind, known=_MEMBER_TYPES)
    if (mode := of_member.integer("ForcePositive")) not in (0, 1, 2):
        yield of_key("format/force-positive", ERROR, "ForcePositive", stated=mode)


def _check_absent(of_member: Cascade, ours: Metadata, file: str) -> Iterator[Finding]:
    """Keys that LHAPDF loads a set without, and that programs ask it for."""
    for name in _ASKED_FOR:
        if name not in of_member and not ours.entry(name):
            yield fault(f"format/no-{name}", WARNING, file)
    masses = [name for name in ("MCharm", "MBottom") if name in of_member and not ours.entry(name)]
    if masses := [name for name in masses if of_member.is_default(name) and of_member.word("AlphaS_Type") == "ipol"]:
        yield fault("format/default-masses", WARNING, keys=masses, given=[of_member.number(name) for name in masses])
