"""Format: what would make LHAPDF, Pythia, NeoPDF or parton refuse or misread a set."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from lhagen import limits
from lhagen.compat import lhapdf
from lhagen.compat import others as other_readers
from lhagen.compat.others import Obstacle
from lhagen.compat.problems import LHAPDF, NEOPDF, PARTON, Problem, listed, place
from lhagen.errors import LhagenError
from lhagen.findings import ERROR, NOTE, WARNING, Finding
from lhagen.grids import text
from lhagen.grids.datfile import ASSUMED
from lhagen.grids.setfiles import SetFiles
from lhagen.grids.subgrid import Grid
from lhagen.wording.sets import MENDED

_OF_THE_BYTES = ("yaml", "separator", "format key")  # the problems that line ends and encodings cause


def Observation(check, severity, message, member=None, fault="", **fields):  # type: ignore[no-untyped-def]
    return Finding.of("format/text", severity, text=message, member=member, subject=fault, **fields)


def fault(where: str, what: str, readers: tuple[str, ...], key: str = "") -> Finding:
    """An error if LHAPDF is among the readers, and else a warning."""
    message = f"{where} {what}: {listed(readers)} will refuse or misread it."
    return Observation("format", ERROR if LHAPDF in readers else WARNING, message, fault=key or what)


def check_info(files: SetFiles, others: bool = True) -> Iterator[Finding]:
    """With `others` false, only what concerns LHAPDF."""
    name = f"{files.name}.info"
    if files.info_file is None:
        if files.chosen is None:
            yield fault(name, "is missing", (LHAPDF, NEOPDF, PARTON))
        else:
            yield Observation("format", WARNING, f"There is no {name} beside this table, so only Pythia can read it.")
        return
    if files.chosen is None and files.home.is_dir() and files.home.resolve().name != files.name != files.home.name:
        what = f"is not named {files.name}, like its files"
        yield fault(f"The folder {files.home.name}", what, (LHAPDF, NEOPDF, PARTON))
    yield from map(_observed, lhapdf.check_name(files.name))
    yield from _together(
        name, lhapdf.check_info(files.info, name), other_readers.check_info(files.info) if others else ()
    )


def check_member(grid: Grid, name: str, has_info: bool, others: bool = True) -> Iterator[Finding]:
    """A table that no file holds is checked only for its shape."""
    problems = lhapdf.check_member(grid, name, grid.metadata.parent if has_info else None) if grid.raw else ()
    yield from _together(name, problems, other_readers.check_member(grid) if others else ())
    if has_info and others:
        yield from _together("The set", (), other_readers.check_coupling(grid.metadata))
    for quirk in grid.quirks:
        if quirk.kind in ASSUMED:
            yield Observation("format", WARNING, f"{place(name, quirk.line)} {MENDED[quirk.kind]}.", fault=quirk.kind)


def unreadable(error: LhagenError, files: SetFiles | None, member: int) -> Finding:
    """A member that our own reader refuses, with what LHAPDF makes of it."""
    kind = next((word for word in ("NaN", " row", "unsorted") if word in str(error)), "other")
    message = str(error)
    if files and member in files.member_files:
        with suppress(LhagenError):
            raw = text.read_raw(files.member_files[member], limits.DATA_FILE_BYTES, files.label(member))
            if raw.count(b"\n") <= limits.DATA_FILE_LINES:
                message += f" {lhapdf.outcome(raw, files.label(member))}"
    return Observation("format", ERROR, message, member, fault=f"unreadable {kind}")


def _together(file: str, problems: Iterable[Problem], obstacles: Iterable[Obstacle]) -> Iterator[Finding]:
    """One finding for a line on which LHAPDF and other readers fail alike."""
    remaining = list(obstacles)
    for problem in problems:
        alike = [one for one in remaining if one.line and one.line == problem.line and one.readers]
        if alike and problem.severity == ERROR:
            remaining.remove(alike[0])
            problem = replace(problem, message=f"{problem.message} It is a fault for {listed(alike[0].readers)} too.")
        elif problem.severity == ERROR and problem.kind in _OF_THE_BYTES:
            for cause in [one for one in remaining if one.is_encoding][:1]:
                remaining.remove(cause)
                too = f", which is a fault for {listed(cause.readers)} too" if cause.readers else ""
                problem = replace(problem, message=f"{problem.message} The file {cause.what}{too}.")
        yield _observed(problem)
    for obstacle in remaining:
        where, key = place(file, obstacle.line), obstacle.kind or obstacle.what
        if obstacle.readers:
            yield fault(where, obstacle.what, obstacle.readers, key)
        else:
            yield Observation("format", NOTE, f"{where} {obstacle.what}.", fault=key)


def _observed(problem: Problem) -> Finding:
    return Observation(
        "format",
        problem.severity,
        problem.message,
        flavour=problem.flavour,
        x=problem.x,
        q=problem.q,
        value=problem.value,
        fault=problem.kind,
        size=problem.size,
    )
