"""Finds the files of a set from whatever names it: a folder, an .info, a .dat, an archive, NAME, NAME/3 or an ID."""

import os
import re
import shutil
import tempfile
import weakref
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from lhagen import limits
from lhagen.errors import LhagenError, suggestion
from lhagen.findings import ERROR, Finding, warn
from lhagen.grids import datfile, index, paths
from lhagen.grids.metadata import Metadata
from lhagen.grids.subgrid import Grid

ARCHIVES = (".tar.gz", ".tgz")
MEMBER_FILE = re.compile(r"(.+)_(\d{4})\.dat", re.DOTALL)


@dataclass(eq=False)
class SetFiles:
    """`chosen` is the member that the source named, if it named one. `home` is the folder or archive."""

    name: str
    home: Path
    info_file: Path | None
    member_files: dict[int, Path]
    chosen: int | None = None

    @property
    def info_label(self) -> str:
        return str(self.home / f"{self.name}.info")

    @cached_property
    def info(self) -> Metadata:
        return Metadata.read(self.info_file, self.info_label) if self.info_file else Metadata()

    @cached_property
    def size(self) -> int:
        """The number of members that the set announces, or else has."""
        announced = self.info.integer("NumMembers")
        if announced == 0 and self.member_files:  # as older versions of xFitter wrote it
            warn("assumption/counted-members", place=self.info.required("NumMembers").place)
        elif announced is not None and not 1 <= announced <= limits.MEMBERS:
            raise self.info.required("NumMembers").error(f"is {announced}; lhagen's limit is 1 to {limits.MEMBERS:,}.")
        return announced or max(self.member_files, default=0) + 1

    def label(self, member: int) -> str:
        """A member's file, as messages name it."""
        file = self.member_files.get(member)
        return str(file if file and file.parent == self.home else self.home / f"{self.name}_{member:04d}.dat")

    def missing(self, members: list[int]) -> Finding | None:
        """The fault, if some of these members have no file."""
        absent = [member for member in members if member not in self.member_files]
        if not absent:
            return None
        code = "members/beyond" if absent[-1] >= self.size else "members/missing"
        facts = {"name": self.name, "home": self.home, "count": self.size, "present": sorted(self.member_files)}
        return Finding.of(
            code, ERROR, **facts, member=absent[0], last=absent[-1], more=len(absent) - 1, subject="missing"
        )

    def read(self, member: int) -> Grid:
        if missing := self.missing([member]):
            raise LhagenError(missing.message)
        return datfile.read_member(self.member_files[member], self.label(member), self.info)


def find(source: str | Path) -> SetFiles:
    try:
        path = _locate(str(source))
        if path is not None:
            return _open(path)
        if (member := re.fullmatch(r"(.+)/(\d{1,9})", str(source))) and (path := _locate(member[1])):
            files = _open(path)
            files.chosen = int(member[2])
            return files
        if numbered := re.fullmatch(r"([0-9]{1,10})(?:/([0-9]{1,9}))?", str(source)):
            files = _numbered(int(numbered[1]))
            if numbered[2] and files.chosen:
                raise LhagenError(f"The ID {numbered[1]} is one member of {files.name}. Leave out /{numbered[2]}.")
            files.chosen = int(numbered[2]) if numbered[2] else files.chosen
            return files
        folders = [folder for folder in _folders() if os.access(folder, os.R_OK)]
        names = [entry.name for folder in folders if folder.is_dir() for entry in folder.iterdir()]
    except OSError as error:
        raise LhagenError(f"Cannot open {source}: {error.strerror}.") from None
    if len(Path(source).parts) > 1 or Path(source).suffix in (".yaml", ".yml", ".info", ".dat", ".gz"):
        raise LhagenError(f"Cannot find {source}: there is no such file or folder.")
    raise LhagenError(
        f"Cannot find '{source}': it is not a file or folder here, a set on LHAPDF's search path (LHAPDF_DATA_PATH) "
        f"or a bundled set.{paths.tilde_hint() or suggestion(str(source), names)}"
    )


def _folders() -> list[Path]:
    return list(dict.fromkeys([*paths.search_path(), *paths.other_folders()]))


def _locate(source: str) -> Path | None:
    if not source:
        return None
    here = paths.user_path(source)
    if os.path.exists(here):
        return here
    return _installed(source) if len(here.parts) == 1 else None


def _installed(name: str) -> Path | None:
    """As in LHAPDF, a folder without an .info does not hide a set further down the search path."""
    named = [folder / name for folder in _folders() if os.path.isdir(folder / name)]
    return next((path for path in named if os.path.isfile(path / f"{name}.info")), named[0] if named else None)


def _numbered(number: int) -> SetFiles:
    """The whole set that has this LHAPDF ID, or the one member that has it."""
    listed = index.lookup(number)
    if listed is None:
        raise LhagenError(
            f"Cannot find {number}: it is not a file or folder here, and no pdfsets.index on LHAPDF's search path "
            f"(LHAPDF_DATA_PATH) has this ID.{paths.tilde_hint()}"
        )
    name, member = listed
    meaning = f"By pdfsets.index, the ID {number} is {f'member {member} of ' if member else ''}{name}"
    if (path := _installed(name)) is None:
        raise LhagenError(f"{meaning}, which is not on LHAPDF's search path. Install it, or check the number.")
    files = _open(path)
    if member >= files.size:
        raise LhagenError(f"{meaning}, whose last member is {files.size - 1}. Check the number.")
    files.chosen = member or None
    return files


def _open(path: Path) -> SetFiles:
    if path.is_dir():
        return _among(path, _listing(path), path.resolve().name)
    if path.name.lower().endswith(ARCHIVES):
        from lhagen.grids import tarball  # whose libraries are slow to load

        folder = Path(tempfile.mkdtemp(prefix="lhagen-"))
        try:
            files = _among(path, tarball.unpack(path, folder), re.sub(r"(?i)\.(tar\.gz|tgz)$", "", path.name))
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        weakref.finalize(files, shutil.rmtree, folder, ignore_errors=True)
        return files
    if path.suffix.lower() == ".info":
        return _named(path.parent, _listing(path.parent), path.stem, path)
    if path.suffix.lower() != ".dat":
        raise LhagenError(
            f"{path} is not a source that lhagen knows: give a set's folder, an .info, a .dat, a .tar.gz, a set's "
            "name or a run card (.yaml)."
        )
    match = MEMBER_FILE.fullmatch(path.name)
    name, member = (match[1], int(match[2])) if match else (path.stem, 0)
    info = path.with_name(f"{name}.info")
    return SetFiles(name, path.parent, info if info.exists() else None, {member: path}, member)


def _listing(folder: Path) -> dict[str, Path]:
    return {entry.name: entry for entry in folder.iterdir() if not entry.name.startswith(".")}


def _among(home: Path, files: dict[str, Path], preferred: str) -> SetFiles:
    """The one set among some files, whatever its folder is now called."""
    names = sorted(name.removesuffix(".info") for name in files if name.endswith(".info"))
    names = names or sorted({match[1] for name in files if (match := MEMBER_FILE.fullmatch(name))})
    if not names:
        inner = [name for name in sorted(files) if os.path.exists(files[name] / f"{name}.info")]
        hint = f" Did you mean {home / inner[0]}?" if inner else ""
        raise LhagenError(f"{home} is not a set: it holds no NAME.info and no NAME_0000.dat.{hint}")
    if len(names) > 1 and preferred not in names:
        raise LhagenError(f"{home} holds several sets ({', '.join(names[:3])}). Name one .info or .dat file.")
    name = preferred if preferred in names else names[0]
    return _named(home, files, name, files.get(f"{name}.info"))


def _named(home: Path, files: dict[str, Path], name: str, info: Path | None) -> SetFiles:
    matches = [(match, path) for file, path in files.items() if (match := MEMBER_FILE.fullmatch(file))]
    return SetFiles(name, home, info, {int(match[2]): path for match, path in matches if match[1] == name})
