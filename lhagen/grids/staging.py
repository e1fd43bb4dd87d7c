"""Makes a set, or a single file, appear whole or not at all."""

import ctypes
import os
import platform
import re
import shutil
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lhagen.errors import LhagenError
from lhagen.grids import locks, paths
from lhagen.grids.setfiles import MEMBER_FILE

_PREFIX = ".lhagen-partial-"
_LITTER = re.compile(r"\._.*|\.DS_Store|Thumbs\.db|desktop\.ini|\.nfs[0-9a-f]+")  # of macOS, Windows and NFS


def check_destination(folder: Path, force: bool, source: Path | None) -> None:
    """Refuses a destination that holds the source, or something that may not be replaced."""
    with _reported(folder):
        if not os.path.lexists(folder):
            return
        if source is not None and any(paths.is_within(part, folder) for part in _with_links(source)):
            raise LhagenError(f"The output {folder} would overwrite its own source. Choose another name.")
        if folder.is_symlink() or not folder.is_dir():
            raise LhagenError(f"{folder} exists and is not a set's folder, so it is not replaced. Choose another name.")
        entries = sorted(entry for entry in folder.iterdir() if entry.is_dir() or not _LITTER.fullmatch(entry.name))
        foreign = [
            entry
            for entry in entries
            if entry.is_dir() or not (entry.suffix == ".info" or MEMBER_FILE.match(entry.name))
        ]
        if foreign or (entries and sum(entry.suffix == ".info" for entry in entries) != 1):
            cause = f"it holds {foreign[0].name}" if foreign else "it does not have exactly one .info file"
            raise LhagenError(
                f"{folder} exists and is not just a set ({cause}), so even --force does not remove it. "
                "Choose another name, or remove it yourself."
            )
        if entries and not force:
            raise LhagenError(f"{folder} already exists. Pass --force to replace it.")


def _with_links(source: Path) -> list[Path]:
    """A source, and those of its files that lie somewhere else."""
    return [source, *(entry for entry in (source.iterdir() if source.is_dir() else ()) if entry.is_symlink())]


@contextmanager
def staged_folder(folder: Path, force: bool) -> Iterator[Path]:
    """Yields a hidden folder beside `folder`, which takes its place if the block ends well."""
    with _staging(folder) as stage, locks.held(stage.with_name(f"{stage.name}.lock")):
        _remove_abandoned(folder.parent)
        stage.mkdir()
        yield stage
        check_destination(folder, force, None)
        if not folder.exists():
            stage.rename(folder)
        elif not _exchange(stage, folder):
            old = folder.with_name(f".lhagen-replaced-{os.urandom(6).hex()}")
            try:
                folder.rename(old)
                stage.rename(folder)
            finally:
                if old.exists():
                    old.rename(stage if folder.exists() else folder)


def write_file(path: Path, content: bytes) -> None:
    """Writes a report, figure or card, making its folder if need be."""
    with _reported(path):
        if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
            path.write_bytes(content)
            return
    with _staging(path.resolve()) as stage:
        stage.write_bytes(content)
        stage.replace(path.resolve())


@contextmanager
def _staging(path: Path) -> Iterator[Path]:
    """Yields an unused name beside `path`; afterwards removes what is there, and any folder made in vain."""
    stage = path.with_name(_own_prefix() + os.urandom(6).hex())
    with _reported(path):
        made = [parent for parent in path.parents if not parent.exists()]
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            yield stage
        finally:
            shutil.rmtree(stage, ignore_errors=True)
            for remove in (stage.unlink, *(parent.rmdir for parent in made)):
                with suppress(OSError):
                    remove()


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LhagenError(f"Cannot write {path}: {error.strerror or error}. Nothing was changed.") from None


def _own_prefix() -> str:
    """Begins the names of this host's staging folders. On NFS, the lock of another host's live run cannot be seen.

    Linux's boot id tells apart machines that share a name, as clones of one image do.
    """
    host = platform.node().encode(errors="replace")
    with suppress(OSError):
        host += Path("/proc/sys/kernel/random/boot_id").read_bytes()
    return f"{_PREFIX}{zlib.crc32(host):08x}-"


def _remove_abandoned(parent: Path) -> None:
    """Removes what a killed run on this machine left: a staging folder whose lock nobody holds."""
    prefix = _own_prefix()
    for folder in parent.glob(f"{prefix}*"):
        if re.fullmatch(re.escape(prefix) + "[0-9a-f]{12}", folder.name) and os.path.isdir(folder):
            with locks.held(folder.with_name(f"{folder.name}.lock"), wait=False) as is_abandoned:
                if is_abandoned:
                    shutil.rmtree(folder, ignore_errors=True)


def _exchange(first: Path, second: Path) -> bool:
    """Swaps two folders in one step, where the system can (Linux's renameat2)."""
    if sys.platform != "linux":
        return False
    here, exchange = -100, 2
    call = getattr(ctypes.CDLL(None), "renameat2", None)
    return call is not None and call(here, os.fsencode(first), here, os.fsencode(second), exchange) == 0
