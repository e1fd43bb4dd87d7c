"""Paths: how a user's are taken and compared, LHAPDF's search path, and the data installed with lhagen."""

import os
import shutil
import sys
from importlib.machinery import PathFinder
from pathlib import Path

from lhagen.errors import LhagenError, quoted
from lhagen.findings import Finding, warn

_DATA = Path("share", "LHAPDF")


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
    """Where LHAPDF looks: LHAPDF_DATA_PATH (or else LHAPATH), then its own data folder, unless that ends in '::'.

    If the program has imported lhapdf, that is asked, since `pathsPrepend` and the like change its answer.
    """
    if ask := getattr(sys.modules.get("lhapdf"), "paths", None):
        return list(dict.fromkeys(Path(folder) for folder in ask()))
    own = [] if _variable().endswith("::") else _installations() or _usual_folders()
    return list(dict.fromkeys(listed_folders() + own))


def other_folders() -> list[Path]:
    """Where else lhagen looks for a set to read: where another LHAPDF may keep its own, and among the bundled sets."""
    return [*([] if _variable().endswith("::") else _installations() + _usual_folders()), bundled("sets")]


def install_folder() -> Path:
    """The first writable folder on the search path; failing that, the first one listed that does not exist yet."""
    writable = [folder for folder in search_path() if folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)]
    candidates = [*writable, *(folder for folder in listed_folders() if not folder.exists())]
    usable = [folder for folder in candidates if not str(folder).startswith("~")]
    if not usable:
        raise LhagenError(
            "--install found no writable folder on LHAPDF's search path "
            f"({', '.join(map(str, search_path())) or 'empty'}). Put one into LHAPDF_DATA_PATH, or use -o DIR/NAME."
            + tilde_hint()
        )
    if entry := _unexpanded():
        warn("assumption/tilde", folder=usable[0], entry=entry)
    return usable[0]


def tilde_hint() -> str:
    """A sentence to add to a message, if the search path has a ~ that no shell expanded."""
    return f" {Finding.of('reason/tilde', entry=_unexpanded())}" if _unexpanded() else ""


def _unexpanded() -> Path | None:
    return next((folder for folder in listed_folders() if str(folder).startswith("~")), None)


def is_found_by_name(folder: Path) -> bool:
    """Whether each LHAPDF that is installed would load this set by its name, from any working folder."""
    if lacks_configuration():
        return False
    listed = [entry for entry in listed_folders() if entry.is_absolute()]
    own = [] if _variable().endswith("::") else _installations()
    for searched in [[*listed, data] for data in own] or [listed]:
        sets = [entry / folder.name for entry in searched]
        first = next((path for path in sets if os.path.isfile(path / f"{folder.name}.info")), None)
        if first is None or not same_file(first, folder):
            return False
    return True


def lacks_configuration() -> bool:
    """Whether a final '::' keeps LHAPDF from every lhapdf.conf, without which it loads nothing."""
    return _variable().endswith("::") and not any(os.path.isfile(entry / "lhapdf.conf") for entry in listed_folders())


def listed_folders() -> list[Path]:
    return [Path(folder) for folder in _variable().split(os.pathsep) if folder]


def variable_name() -> str:
    """LHAPDF reads LHAPATH only if LHAPDF_DATA_PATH is not set."""
    return "LHAPATH" if "LHAPATH" in os.environ and "LHAPDF_DATA_PATH" not in os.environ else "LHAPDF_DATA_PATH"


def _variable() -> str:
    return os.environ.get(variable_name(), "")


def _installations() -> list[Path]:
    """The data folders that belong to the lhapdf-config on the PATH, and to the lhapdf that Python would import."""
    config = shutil.which("lhapdf-config")
    folders = [Path(config).resolve().parent.parent / _DATA] if config else []
    module = PathFinder.find_spec("lhapdf")
    if module and module.origin:
        beside = (prefix / _DATA for prefix in Path(module.origin).resolve().parents)
        folders += [folder for folder in beside if os.path.isfile(folder / "lhapdf.conf")][:1]
    return folders


def _usual_folders() -> list[Path]:
    return [Path(prefix) / _DATA for prefix in (sys.prefix, "/usr/local", "/usr")]
