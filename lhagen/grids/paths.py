"""Where sets and templates are found: LHAPDF's search path, and the data installed with lhagen."""

import os
import shutil
import sys
from pathlib import Path

from lhagen.errors import LhagenError, quoted


def user_path(path: str | os.PathLike[str]) -> Path:
    """A path as a user gave it, in a flag, a card or a keyword: ~ is the home folder, as in a shell."""
    text = os.fspath(path)
    if "\0" in text:
        raise LhagenError(f"{quoted(text)} is not a path.")
    return Path(os.path.expanduser(text))


def same_file(first: Path, second: Path) -> bool:
    """Whether two paths lead to one existing file or folder, through links, mounts or another letter case."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return False


def is_within(path: Path, folder: Path) -> bool:
    """Whether `path` is the existing `folder` or lies in it, however either is spelt."""
    real = Path(os.path.realpath(path))
    return any(same_file(ancestor, folder) for ancestor in (real, *real.parents))


def bundled(folder: str) -> Path:
    """`sets` or `templates`: inside the installed package, or beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def search_path() -> list[Path]:
    """LHAPDF_DATA_PATH (or else LHAPATH), then the data folders of LHAPDF installations, unless it ends in '::'."""
    folders = _listed()
    if not _variable().endswith("::"):
        config = shutil.which("lhapdf-config")
        prefixes = [Path(config).resolve().parent.parent] if config else []
        prefixes += [Path(sys.prefix), Path("/usr/local"), Path("/usr")]
        folders += [prefix / "share" / "LHAPDF" for prefix in prefixes]
        if "lhapdf" in sys.modules:
            folders += [Path(folder) for folder in getattr(sys.modules["lhapdf"], "paths", list)()]
    return list(dict.fromkeys(folders))


def install_folder() -> Path:
    """The first writable folder on the search path; failing that, the first one listed that does not exist yet."""
    writable = [folder for folder in search_path() if folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)]
    candidates = writable or [folder for folder in _listed() if not folder.exists()]
    if not candidates:
        raise LhagenError(
            "--install found no writable folder on LHAPDF's search path "
            f"({', '.join(map(str, search_path())) or 'empty'}). Put one into LHAPDF_DATA_PATH, or use -o DIR/NAME."
        )
    return candidates[0]


def _variable() -> str:
    return os.environ.get("LHAPDF_DATA_PATH", os.environ.get("LHAPATH", ""))


def _listed() -> list[Path]:
    return [Path(folder).expanduser() for folder in _variable().split(os.pathsep) if folder]
