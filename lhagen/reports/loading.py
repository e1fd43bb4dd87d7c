"""How to load a set that was just written: three lines at most, which work as they are printed."""

import json
import os
import shlex
from pathlib import Path

from lhagen.grids import index, paths, setfiles
from lhagen.reports.terminal import TO_COPY, Row, unbroken


def loading_rows(folder: Path) -> list[Row]:
    """Generators are mentioned only for unpolarised parton densities, which alone can be their beams."""
    folder = folder.absolute()
    info = setfiles.find(folder).info
    is_beam = info.word("SetType") != "timelike" and info.word("Polarized") != "true"
    lines = [] if paths.is_found_by_name(folder) else [_export(folder.parent)]
    name = json.dumps(folder.name, ensure_ascii=False)
    comment = _about_number(folder, info.integer("SetIndex"), is_beam)
    lines.append(f"LHAPDF: lhapdf.mkPDF({name}, 0){comment}")
    if is_beam:
        lines.append(f"Pythia: PDF:pSet = LHAGrid1:{folder / folder.name}_0000.dat")
    return [("" if place else TO_COPY, unbroken(line)) for place, line in enumerate(lines)]


def _export(parent: Path) -> str:
    """The command that puts a folder first on the search path, and keeps what is on it."""
    if os.pathsep in str(parent):
        return f"LHAPDF cannot search a folder with '{os.pathsep}' in its path: move the set, and then"
    if paths.lacks_configuration():
        listed = os.pathsep.join(map(str, dict.fromkeys([parent, *paths.listed_folders()])))
        return f"export LHAPDF_DATA_PATH={shlex.quote(listed)}  # without '::', which hides lhapdf.conf"
    return f"export LHAPDF_DATA_PATH={shlex.quote(str(parent))}:${paths.variable_name()}"


def _about_number(folder: Path, number: int | None, is_beam: bool) -> str:
    """A comment. LHAPDF finds a number in the index, but reports SetIndex + m as the ID of member m."""
    if not number:
        return "  # no --set-index, so generators record member m as ID m" if is_beam else ""
    lines = index.merged([folder.parent, *paths.search_path()])
    if any((line.number, line.name) == (number, folder.name) for line in lines):
        return f"  # or by number: lhaid = {number}"
    return f"  # by number only once --install has put {number} into {index.FILE}"
