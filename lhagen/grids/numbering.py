"""Gives a new set its LHAPDF ID, so that pdfsets.index and the key SetIndex agree and no numbers overlap."""

import os
import re
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lhagen.errors import LhagenError, quoted
from lhagen.findings import WARNING, Finding, report, warn
from lhagen.grids import index, locks, paths, staging
from lhagen.grids.index import FILE, IndexLine
from lhagen.grids.metadata import Metadata

LARGEST_PUBLISHED = 1001  # members; a listed set that is not installed may reach this far beyond its number


def own_line(name: str, folders: list[Path]) -> IndexLine | None:
    """The line of a set that lhagen wrote beside the index of one of these folders."""
    named = (line for line in index.merged(folders) if line.name == name)
    return next((line for line in named if "Lhagen_Version" in _info(line.file.parent / name).as_dict()), None)


def numbered_folder() -> Path:
    """Where a set with a number is installed: beside the index that MadGraph reads, or else the first one writable."""
    folders = paths.search_path()
    if own := _data_folder():
        folders = [own, *folders] if any(paths.same_file(own, folder) for folder in folders) else folders
    indexed = (folder for folder in folders if os.path.isfile(folder / FILE))
    writable = (folder for folder in indexed if os.access(folder, os.W_OK) and os.access(folder / FILE, os.W_OK))
    return next(writable, None) or paths.install_folder()


def warn_if_madgraph_misses(folder: Path) -> None:
    """MadGraph checks a number against the index of the LHAPDF installation alone, and looks for the set in one folder.

    That is the only one in LHAPDF_DATA_PATH, or the first of several that has an index, or else the installation's.
    """
    own = _data_folder()
    listed = [Path(entry) for entry in os.environ.get("LHAPDF_DATA_PATH", "").split(os.pathsep) if entry]
    indexed = [entry for entry in listed if paths.same_file(entry, folder) or os.path.isfile(entry / FILE)]
    if own and not paths.same_file(own, folder):
        warn("assumption/not-for-madgraph", index=own / FILE)
    elif listed and not (indexed and paths.same_file(indexed[0], folder)):
        warn("assumption/madgraph-path", folder=folder)


def check_free(number: int, members: int, folder: Path) -> None:
    """Refuses a number under which the set in `folder` would hide a member of another set, or be hidden."""
    name, last = folder.name, number + members - 1
    if re.search(r"\s", name):
        raise LhagenError(f"{quoted(name)} cannot have a number, as {FILE} allows no space in a name. Choose another.")
    listed = index.merged([*paths.search_path(), folder.parent])
    others = [line for line in listed if line.name != name]
    wanted = f"The number {number}" + (f", with members up to {last}," if members > 1 else "")
    highest = max([last, *(line.number for line in listed)])
    free = (highest // 10_000 + 2) * 10_000
    way_out = f"Choose another, such as --set-index {free}."
    for other in others:
        if number <= other.number <= last:
            raise LhagenError(f"{wanted} is in use: {other.file} gives {other.number} to {other.name}. {way_out}")
    if before := next((other for other in reversed(others) if other.number < number), None):
        member, size = number - before.number, _installed_size(before)
        if size is not None and member < size:
            raise LhagenError(f"The number {number} is in use: it is member {member} of {before.name}. {way_out}")
        if size is None and member < LARGEST_PUBLISHED:
            warn("assumption/hidden-member", number=number, hidden=member, name=before.name, free=free)


def check_name(number: int | None, folder: Path, installed: bool) -> None:
    """A name that is listed with another number would have the new set load under that, and state a different one."""
    replaced = own_line(folder.name, [folder.parent])
    for line in index.merged(paths.search_path()):
        if line.name != folder.name or line.number == number:
            continue
        if replaced and paths.same_file(line.file, replaced.file):
            continue
        listed = Finding.of("assumption/listed-name", WARNING, line=line)
        if installed:
            raise LhagenError(listed.message)
        report(listed)


@contextmanager
def line_added(number: int, members: int, folder: Path) -> Iterator[None]:
    """Lists the set in the index beside it, in one step, and takes that back if the block fails."""
    file = folder.parent / FILE
    with locks.held(folder.parent / f".{FILE}.lock"):
        check_free(number, members, folder)  # another run may have taken it meanwhile
        existed, old = file.exists(), index.raw_lines(file)
        name = os.fsencode(folder.name)
        kept = [line for line in old if not ((match := index.LINE.match(line)) and match[2] == name)]
        ended = [line if line.endswith(b"\n") else line + b"\n" for line in kept]
        _replace(file, [*ended, b"%d %s 1\n" % (number, name)])  # the last field is the set's DataVersion
        try:
            yield
        except BaseException:
            if existed:
                _replace(file, old)
            else:
                file.unlink()
            raise


def _replace(file: Path, lines: list[bytes]) -> None:
    """Whoever could write to the index before still can."""
    before = file.stat() if file.exists() else None
    staging.write_file(file, b"".join(lines))
    if before and sys.platform != "win32":
        with suppress(OSError):
            file.chmod(stat.S_IMODE(before.st_mode))
            os.chown(file, -1, before.st_gid)


def _info(folder: Path) -> Metadata:
    file = folder / f"{folder.name}.info"
    with suppress(LhagenError):
        return Metadata.read(file, str(file))
    return Metadata()


def _installed_size(line: IndexLine) -> int | None:
    for folder in (*paths.search_path(), line.file.parent):
        with suppress(LhagenError):
            if size := _info(folder / line.name).integer("NumMembers"):
                return size
    return None


def _data_folder() -> Path | None:
    """What `lhapdf-config --datadir` says, if LHAPDF is installed."""
    if program := shutil.which("lhapdf-config"):
        import subprocess

        with suppress(OSError, subprocess.SubprocessError):
            answer = subprocess.run([program, "--datadir"], capture_output=True, check=True, timeout=10).stdout.strip()
            return Path(os.fsdecode(answer)) if answer else None
    return None
