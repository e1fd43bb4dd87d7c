"""Format: what would make LHAPDF, Pythia, NeoPDF or parton refuse or misread a set."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from lhagen import limits
from lhagen.compat import lhapdf
from lhagen.compat import others as other_readers
from lhagen.compat.faults import fault
from lhagen.errors import LhagenError
from lhagen.findings import ERROR, WARNING, Finding
from lhagen.grids import text
from lhagen.grids.datfile import ASSUMED
from lhagen.grids.lines import DamagedTable
from lhagen.grids.setfiles import SetFiles
from lhagen.grids.subgrid import Grid

_ENCODINGS = ("table/cr", "table/crlf", "table/utf-16")  # which keep LHAPDF from getting through a header


def check_info(files: SetFiles, others: bool = True) -> Iterator[Finding]:
    """With `others` false, only what concerns LHAPDF."""
    name = f"{files.name}.info"
    if files.info_file is None:
        yield (
            fault("format/no-info", ERROR, name) if files.chosen is None else fault("format/lone-table", WARNING, name)
        )
        return
    if files.chosen is None and files.home.is_dir() and files.home.resolve().name != files.name != files.home.name:
        yield fault("format/folder", ERROR, folder=files.home.name, name=files.name)
    yield from lhapdf.check_name(files.name)
    of_others = other_readers.check_info(files.info, name) if others else ()
    yield from _together(lhapdf.check_info(files.info, name), of_others)


def check_member(grid: Grid, name: str, has_info: bool, others: bool = True) -> Iterator[Finding]:
    """A table that no file holds is checked only for its shape."""
    of_lhapdf = lhapdf.check_member(grid, name, grid.metadata.parent if has_info else None) if grid.raw else ()
    yield from _together(of_lhapdf, other_readers.check_member(grid, name) if others else ())
    if has_info and others:
        yield from other_readers.check_coupling(grid.metadata)
    yield from (
        fault(f"format/{quirk.kind}", WARNING, name, quirk.line) for quirk in grid.quirks if quirk.kind in ASSUMED
    )


def unreadable(error: LhagenError, files: SetFiles | None, member: int) -> Finding:
    """A member that our own reader refuses, with what LHAPDF makes of it."""
    damage = error.damage if isinstance(error, DamagedTable) else None
    finding = fault("format/unreadable", ERROR, reason=str(error), member=member, key=damage)
    if files and member in files.member_files:
        with suppress(LhagenError):
            raw = text.read_raw(files.member_files[member], limits.DATA_FILE_BYTES, files.label(member))
            if raw.count(b"\n") <= limits.DATA_FILE_LINES:
                is_loaded = lhapdf.loads(raw, files.label(member))
                return finding.with_facts(is_loaded=is_loaded, is_refused=not is_loaded)
    return finding


def _together(of_lhapdf: Iterable[Finding], of_others: Iterable[Finding]) -> Iterator[Finding]:
    """One finding for a line on which LHAPDF and other readers fail alike."""
    remaining = list(of_others)
    for finding in of_lhapdf:
        what, line = finding.facts.get("what"), finding.facts["line"]
        alike = [other for other in remaining if other.facts["line"] == line and other.facts["readers"]]
        encodings = [other for other in remaining if other.facts["what"].code in _ENCODINGS]
        if what and line and alike:
            remaining.remove(alike[0])
            finding = finding.with_facts(others=alike[0].facts["readers"])
        elif finding.code == "format/refused" and what and what.check == "header" and encodings:
            remaining.remove(encodings[0])
            finding = finding.with_facts(
                encoding=encodings[0].facts["what"], encoding_readers=encodings[0].facts["readers"]
            )
        yield finding
    yield from remaining
