"""LHAPDF's pdfsets.index, through which a set loads by number: member m of a set has the set's number plus m.

LHAPDF merges the index of every folder on its search path, and the first line for a number wins.
"""

import os
import re
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from lhagen.errors import LhagenError, quoted, warn
from lhagen.grids import paths, staging
from lhagen.grids.metadata import Metadata

FILE = "pdfsets.index"
LARGEST_PUBLISHED = 1001  # members; a listed set that is not installed may reach this far beyond its number
_LINE = re.compile(rb"\s*(\d{1,10})\s+(\S+)")


@dataclass(frozen=True)
class Listing:
    """One line of an index."""

    number: int
    name: str
    file: Path


def listings() -> list[Listing]:
    """The lines that count, by ascending number."""
    by_number: dict[int, Listing] = {}
    for folder in paths.search_path():
        for line in _lines(folder / FILE):
            if match := _LINE.match(line):
                by_number.setdefault(int(match[1]), Listing(int(match[1]), os.fsdecode(match[2]), folder / FILE))
    return [by_number[number] for number in sorted(by_number)]


def lookup(number: int) -> tuple[str, int] | None:
    """The name of the set and the member that LHAPDF takes a number for. That member need not exist."""
    earlier = [listing for listing in listings() if listing.number <= number]
    return (earlier[-1].name, number - earlier[-1].number) if earlier else None


def numbered_folder() -> Path:
    """Where a set with a number is installed: beside the index that MadGraph reads, or else the first one writable."""
    folders = paths.search_path()
    if own := _data_folder():
        folders = [own, *folders] if any(paths.same_file(own, folder) for folder in folders) else folders
    indexed = (folder for folder in folders if os.path.isfile(folder / FILE))
    writable = (folder for folder in indexed if os.access(folder, os.W_OK) and os.access(folder / FILE, os.W_OK))
    return next(writable, None) or paths.install_folder()


def tell_if_madgraph_misses(folder: Path) -> None:
    """MadGraph checks a number against the index of the LHAPDF installation alone, and looks for the set in one folder.

    That is the only one in LHAPDF_DATA_PATH, or the first of several that has an index, or else the installation's.
    """
    own = _data_folder()
    listed = [Path(entry) for entry in os.environ.get("LHAPDF_DATA_PATH", "").split(os.pathsep) if entry]
    indexed = [entry for entry in listed if paths.same_file(entry, folder) or os.path.isfile(entry / FILE)]
    if own and not paths.same_file(own, folder):
        warn(
            f"The set loads by number in LHAPDF, but not in MadGraph, which reads only {own / FILE}. "
            "That is not writable, or not on the search path."
        )
    elif listed and not (indexed and paths.same_file(indexed[0], folder)):
        warn(f"For MadGraph to find the set, unset LHAPDF_DATA_PATH, or put {folder} first in it.")


def check_free(number: int, members: int, folder: Path) -> None:
    """Refuses a number under which the set in `folder` would hide a member of another set, or be hidden."""
    name, last = folder.name, number + members - 1
    if re.search(r"\s", name):
        raise LhagenError(f"{quoted(name)} cannot have a number, as {FILE} allows no space in a name. Choose another.")
    listed = listings()
    others = [listing for listing in listed if listing.name != name]
    wanted = f"--set-index {number}" + (f", with members up to {last}," if members > 1 else "")
    way_out = f"Choose another, such as {(max([last, *(line.number for line in listed)]) // 10_000 + 2) * 10_000}."
    for other in others:
        if number <= other.number <= last:
            raise LhagenError(f"{wanted} is in use: {other.file} gives {other.number} to {other.name}. {way_out}")
    if before := next((other for other in reversed(others) if other.number < number), None):
        member, size = number - before.number, _installed_size(before.name)
        if size is not None and member < size:
            raise LhagenError(f"--set-index {number} is in use: it is member {member} of {before.name}. {way_out}")
        if size is None and member < LARGEST_PUBLISHED:
            warn(f"--set-index {number} would hide member {member} of {before.name}, if that has so many. {way_out}")


def check_name(number: int, folder: Path) -> None:
    """Refuses to install under a name that has another number, unless that is of our own set which is replaced."""
    for listing in listings():
        if listing.name == folder.name and listing.number != number:
            is_ours = "Lhagen_Version" in _info(folder).as_dict()
            if not (is_ours and paths.same_file(listing.file.parent, folder.parent)):
                raise LhagenError(
                    f"{listing.file} already lists {folder.name} as {listing.number}. Choose another name, or "
                    "remove that line."
                )


@contextmanager
def listing_added(number: int, members: int, folder: Path) -> Iterator[None]:
    """Lists the set in the index beside it, in one step, and takes that back if the block fails."""
    file = folder.parent / FILE
    with _locked(folder.parent):
        check_free(number, members, folder)  # another run may have taken it meanwhile
        existed, old = file.exists(), _lines(file)
        name = os.fsencode(folder.name)
        kept = [line for line in old if not ((match := _LINE.match(line)) and match[2] == name)]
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


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Waits for other runs that change the index of this folder, where the file system has locks."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def _lines(file: Path) -> list[bytes]:
    try:
        return file.read_bytes().splitlines(keepends=True) if os.path.isfile(file) else []
    except OSError as error:
        raise LhagenError(f"Cannot read {file}: {error.strerror}.") from None


def _info(folder: Path) -> Metadata:
    file = folder / f"{folder.name}.info"
    with suppress(LhagenError):
        return Metadata.read(file, str(file))
    return Metadata()


def _installed_size(name: str) -> int | None:
    for folder in paths.search_path():
        with suppress(LhagenError):
            if size := _info(folder / name).integer("NumMembers"):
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
