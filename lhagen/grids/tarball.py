"""Opens a .tar.gz of a set. Its files go to a private folder under names of our own, never those in the archive."""

import gzip
import shutil
import tarfile
import zlib
from pathlib import Path, PurePosixPath

from lhagen import limits
from lhagen.errors import LhagenError, quoted


class _Bounded(gzip.GzipFile):
    """Refuses the oversized extended headers that tarfile would otherwise read whole."""

    def read(self, size: int | None = -1) -> bytes:
        if size is None or not 0 <= size <= 2 * limits.TEXT_FILE_BYTES:
            raise tarfile.TarError("an entry's header is over lhagen's limit")
        return super().read(size)


def unpack(archive: Path, folder: Path) -> dict[str, Path]:
    files: dict[str, Path] = {}
    homes = set()
    total = 0
    try:
        with _Bounded(archive) as stream, tarfile.open(fileobj=stream, mode="r:") as tar:
            for count, entry in enumerate(tar):
                total += entry.size
                _refuse_if_unfit(archive, entry, count, total)
                name = PurePosixPath(entry.name)
                content = tar.extractfile(entry) if entry.isfile() else None
                if content and name.suffix in (".info", ".dat") and not name.name.startswith("."):
                    homes.add(str(name.parent))
                    files[name.name] = folder / str(count)
                    with files[name.name].open("wb") as copy:
                        shutil.copyfileobj(content, copy, 2**20)
            while stream.read(2**20) and stream.tell() < total + 2**26:
                pass  # gzip verifies its checksum only at the end
    except (tarfile.TarError, EOFError, zlib.error, gzip.BadGzipFile, ValueError, RecursionError) as error:
        raise LhagenError(f"{archive} is not a whole .tar.gz archive ({error}). Download it again.") from None
    except OSError as error:
        raise LhagenError(f"Cannot unpack {archive} into {folder.parent}: {error.strerror}.") from None
    if len(homes) > 1:
        raise LhagenError(f"{archive} holds several sets ({', '.join(sorted(homes)[:3])}). Unpack it and name one.")
    return files


def _refuse_if_unfit(archive: Path, entry: tarfile.TarInfo, count: int, total: int) -> None:
    name = PurePosixPath(entry.name)
    cause = None
    if name.is_absolute() or ".." in name.parts:
        cause = "points outside the set"
    elif not (entry.isfile() or entry.isdir()):
        cause = "is a link or a device, which a set does not hold"
    elif entry.size > limits.DATA_FILE_BYTES:
        cause = f"unpacks to {entry.size:,} bytes, over lhagen's limit of {limits.DATA_FILE_BYTES:,} for a file"
    elif total > limits.UNPACKED_BYTES or count >= limits.ARCHIVE_ENTRIES:
        cause = f"is past lhagen's limit of {limits.UNPACKED_BYTES:,} bytes in {limits.ARCHIVE_ENTRIES:,} entries"
    if cause:
        raise LhagenError(f"{archive}: the entry {quoted(entry.name)} {cause}.")
