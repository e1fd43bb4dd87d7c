"""Loads a set as LHAPDF 6.5.6 would, step by step, and says where that fails or differs from our own reading."""

import re
from collections.abc import Iterator

from lhagen.compat import cascade, coupling, document, keys, values
from lhagen.compat.cascade import Cascade
from lhagen.compat.problems import Problem, Refusal, listed, place
from lhagen.compat.table import LoadedTable
from lhagen.errors import quoted
from lhagen.grids.errortype import CORES, ErrorType
from lhagen.grids.metadata import Metadata
from lhagen.grids.rules import EXTRAPOLATORS, INTERPOLATORS
from lhagen.grids.subgrid import Grid

NEWEST_VERSION = 60506
_MEMBER_TYPES = ("central", "error", "replica")
_ASKED_FOR = {"PdfType": "the member's type", "OrderQCD": "the order", "NumFlavors": "the number of flavours"}


def check_name(name: str) -> Iterator[Problem]:
    """Fortran's InitPDFsetByName drops what follows the last dot, and all spaces."""
    stem = name.rpartition(".")[0] if "." in name[:-1] else name
    if (sought := re.sub(r"\s", "", stem)) != name:
        message = f"Fortran's InitPDFsetByName looks for {quoted(sought)} when it is given {quoted(name)}."
        yield Problem("warning", f"{message} Choose a name without dots or spaces.", "name")


def check_info(info: Metadata, file: str) -> Iterator[Problem]:
    try:
        configuration = cascade.configuration()
    except Refusal as refusal:
        yield refusal.problem("lhapdf.conf")
        return
    try:
        found = document.read(info.raw, file)
    except Refusal as refusal:
        yield refusal.problem(file)
        return
    of_set = Cascade(found.keys, configuration)
    yield from keys.check(info, found, of_set, file, is_header=False)
    if "NumMembers" not in of_set and not info.entry("NumMembers"):
        yield Problem("error", f"{file} has no NumMembers: LHAPDF cannot load the set as a whole.", "NumMembers")
    if "NumMembers" in of_set and of_set["NumMembers"].text == "0":
        where = place(file, of_set["NumMembers"].line)
        yield Problem("error", f"{where} has NumMembers 0: LHAPDF finds no member in the set as a whole.", "NumMembers")
    yield from _check_errors(of_set, info, file)
    if of_set.integer("DataVersion") < 1:
        message = f"{file} has no DataVersion of 1 or more: LHAPDF will call the set unvalidated."
        yield Problem("note", message, "DataVersion")


def check_member(grid: Grid, file: str, info: Metadata | None) -> Iterator[Problem]:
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
        yield refusal.problem(file)
        if refusal.kind != "format key":
            return
    try:
        yield from _check_table(grid, file, of_member)
    except Refusal as refusal:
        yield refusal.problem(file)
    if of_member:
        yield from _check_settings(of_member)
        yield from _check_absent(of_member, grid.metadata, file)
        try:
            yield from coupling.check(of_member, float(grid.q[0]), float(grid.q[-1]))
        except Refusal as refusal:
            yield refusal.problem("The set")


def outcome(raw: bytes, file: str) -> str:
    """What LHAPDF does with a member that we cannot read, in a sentence."""
    try:
        header = document.read(raw, file)
        if (stated := header.keys.get("Format")) is None or stated.text != "lhagrid1":
            return "LHAPDF cannot load it either."
        LoadedTable(raw).values()
    except Refusal:
        return "LHAPDF cannot load it either."
    return "LHAPDF does not check this: it loads the table, and may give wrong values."


def _of_set(info: Metadata | None, file: str) -> Cascade | None:
    """None also if LHAPDF gets no keys from the .info, which `check_info` reports."""
    try:
        found = document.read(info.raw, file).keys if info else {}
        return Cascade(found, cascade.configuration()) if found or (info and not info.entries) else None
    except Refusal:
        return None


def _check_errors(of_set: Cascade, ours: Metadata, file: str) -> Iterator[Problem]:
    """What keeps LHAPDF from giving the uncertainty of a set whose members fit its ErrorType."""
    stated = of_set.word("ErrorType")
    ends_in_comment = (entry := ours.entry("ErrorType")) and stated and re.search(r"[+*]\s+#", entry.text)
    if re.search(r"\s[+*]|[+*]\s", stated) or ends_in_comment:
        where = place(file, of_set["ErrorType"].line)
        yield Problem(
            "error", f"{where} has spaces in ErrorType: LHAPDF's uncertainty is wrong or throws.", "ErrorType"
        )
        return
    core, *variations = stated.split("+")
    if core not in CORES or (size := of_set.integer("NumMembers")) < 2:
        return
    if ErrorType(core, tuple(variations)).core_size(size) == 0:
        message = f"All members after the first are variations of ErrorType {stated}: LHAPDF throws for an uncertainty."
        yield Problem("warning", message, "no core")
    elif core != "replicas" and "ErrorConfLevel" in of_set and not 1 < (level := of_set.number("ErrorConfLevel")) < 100:
        where = place(file, of_set["ErrorConfLevel"].line)
        effect = "throws for an uncertainty" if level < 0 or level > 100 else "scales uncertainties by a wrong factor"
        message = (
            f"{where} gives ErrorConfLevel {level:g}, which must be a percentage such as 68 or 90: LHAPDF {effect}."
        )
        yield Problem("warning" if level < 0 else "error", message, "confidence")


def _check_format(header: document.Document, grid: Grid) -> None:
    """The one key that must be in the header itself, and whose letter case counts."""
    stated = header.keys.get("Format")
    if stated is None:
        written = next((entry for entry in grid.metadata.entries if entry.key == "Format"), None)
        if written and written.line >= header.end:
            raise Refusal("ends the header before its 'Format: lhagrid1'", "format key", header.end)
        raise Refusal("has no 'Format: lhagrid1' in its header", "format key")
    if stated.text.lstrip('"').startswith("lhagrid1 ---"):
        raise Refusal("runs on into the table, as the '---' after it is indented", "header runs on", stated.line)
    if stated.text != "lhagrid1":
        raise Refusal(f"has the Format {quoted(stated.text, 30)}, not 'lhagrid1'", "format key", stated.line)


def _check_table(grid: Grid, file: str, of_member: Cascade | None) -> Iterator[Problem]:
    table = LoadedTable(grid.raw)
    if of_member is None:
        stated = Cascade({"Flavors": document.Key(str(table.pids), file, 0)})
    elif "Flavors" in of_member:
        stated = of_member
    else:
        raise Refusal("has no Flavors in its header, and there is none in the .info", "no flavours")
    yield from values.check_flavours(table, stated, grid, file)
    differences = list(values.check_table(table, grid, file))
    yield from differences
    if not differences:
        interpolator = of_member.word("Interpolator") if of_member else "logcubic"
        yield from values.check_sizes(table, interpolator, file)
        yield from values.check_borders(grid, interpolator, file)


def _check_settings(of_member: Cascade) -> Iterator[Problem]:
    def refusal(name: str, cause: str) -> Problem:
        key = of_member[name]
        return Problem("error", Refusal(cause, name, key.line).problem(key.file).message, name)

    if (least := of_member.integer("MinLHAPDFVersion")) > NEWEST_VERSION:
        message = (
            f"MinLHAPDFVersion is {least}: the newest LHAPDF that lhagen knows is {NEWEST_VERSION}, which refuses the "
            "set. Check the number, or use a newer LHAPDF."
        )
        yield Problem("warning", message, "MinLHAPDFVersion")
    for name, known in (("Interpolator", INTERPOLATORS), ("Extrapolator", EXTRAPOLATORS)):
        if name not in of_member:
            yield Refusal(f"has no {name}, and neither has lhapdf.conf", name).problem("The set")
        elif of_member.word(name) not in known:
            yield refusal(name, f"has the {name} {quoted(of_member[name].text, 30)}, which is none of {listed(known)}")
    if (kind := of_member.word("PdfType", "~")) not in ("~", *_MEMBER_TYPES):
        key = of_member["PdfType"]
        message = (
            f"{place(key.file, key.line)} has the PdfType {quoted(kind, 30)}: LHAPDF's are {listed(_MEMBER_TYPES)}."
        )
        yield Problem("warning", message, "member type")
    if (mode := of_member.integer("ForcePositive")) not in (0, 1, 2):
        key = of_member["ForcePositive"]
        message = f"{place(key.file, key.line)} has ForcePositive {mode}, not 0, 1 or 2: LHAPDF throws at every query."
        yield Problem("error", message, "ForcePositive")


def _check_absent(of_member: Cascade, ours: Metadata, file: str) -> Iterator[Problem]:
    """Keys that LHAPDF loads a set without, and that programs ask it for."""
    absent = [name for name in _ASKED_FOR if name not in of_member and not ours.entry(name)]
    for name in absent:
        subject = f"{file} has no PdfType in its header" if name == "PdfType" else f"The set has no {name}"
        yield Problem("warning", f"{subject}: LHAPDF throws when it is asked for {_ASKED_FOR[name]}.", name)
    masses = [name for name in ("MCharm", "MBottom") if name in of_member and not ours.entry(name)]
    if masses := [name for name in masses if of_member.is_default(name) and of_member.word("AlphaS_Type") == "ipol"]:
        given = listed([f"{of_member.number(name):g}" for name in masses])
        message = f"The set has no {listed(masses)}: asked for the masses, LHAPDF gives {given} GeV from lhapdf.conf."
        yield Problem("warning", message, "default masses")
