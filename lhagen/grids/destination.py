"""Where a new set goes: into the folder that the user names, or onto LHAPDF's search path, perhaps with a number."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from lhagen.errors import LhagenError
from lhagen.findings import WARNING, Finding, report, warn
from lhagen.grids import index, numbering, paths, staging

_written_names: set[str] = set()  # by this process


@dataclass(frozen=True)
class Destination:
    """`folder` ends in the set's name. `number` is its LHAPDF ID, and `is_listed` says that the index gets it."""

    folder: Path
    force: bool = False
    installed: bool = False
    number: int | None = None
    is_listed: bool = False

    @classmethod
    def of(cls, output: str | None, force: bool | None, install: bool | None, set_index: int | None) -> "Destination":
        """From the options of these names. A set that replaces a listed one of lhagen's keeps its number and place."""
        if not output:
            raise LhagenError(f"Say where the set goes: -o {'NAME' if install else 'DIR/NAME'}.")
        folder = paths.user_path(output)
        if folder.name in ("", "..") or folder.name.startswith("."):
            raise LhagenError(f"-o {output} does not end in a name for the set. Give it as DIR/NAME.")
        if "." in folder.name:
            warn("assumption/dot-in-name", name=folder.name)
        if install and len(folder.parts) > 1:
            warn("assumption/folder-ignored", output=output, name=folder.name)
        replaced = numbering.own_line(folder.name, paths.search_path() if install else [folder.parent])
        if install and set_index:
            folder = numbering.numbered_folder() / folder.name
        elif install:
            folder = (replaced.file.parent if replaced else paths.install_folder()) / folder.name
        number = set_index or (replaced.number if replaced else None)
        return cls(folder, bool(force), bool(install), number, is_listed=bool(number and (install or replaced)))

    def check(self, members: int, *sources: Path) -> None:
        """Refuses, before any work is done, what may not be written. `sources` are the homes of the sets being read."""
        for source in (*sources, None):
            staging.check_destination(self.folder, self.force, source)
        if self.number:
            numbering.check_free(self.number, members, self.folder)
        if self.installed:
            self._check_hidden()
        if self.installed or any(paths.same_file(self.folder.parent, entry) for entry in paths.search_path()):
            numbering.check_name(self.number, self.folder, self.installed)
        if self.installed and self.number:
            numbering.warn_if_madgraph_misses(self.folder.parent)
        if "lhapdf" in sys.modules:
            self._warn_if_cached()

    def _warn_if_cached(self) -> None:
        """LHAPDF reads a name's .info, and the index, once in a process. To ask whether it has would make it do so."""
        name = self.folder.name
        namesakes = [parent / name / f"{name}.info" for parent in (self.folder.parent, *paths.search_path())]
        if name in _written_names or any(map(os.path.isfile, namesakes)):
            warn("assumption/cached-name", name=name)
        if self.is_listed and self.number and index.lookup(self.number) != (name, 0):
            warn("assumption/cached-index", number=self.number)

    def _check_hidden(self) -> None:
        """LHAPDF loads the first set of a name on its search path, by number too."""
        name = self.folder.name
        for earlier in paths.search_path():
            if earlier == self.folder.parent or paths.same_file(earlier, self.folder.parent):
                return
            if os.path.isfile(earlier / name / f"{name}.info"):
                hidden = Finding.of("assumption/hidden-set", WARNING, earlier=earlier / name, folder=self.folder)
                if self.number:
                    raise LhagenError(hidden.message)
                report(hidden)
                return

    @contextmanager
    def staged(self, members: int) -> Iterator[Path]:
        """Yields a hidden folder to write into. If the block ends well, the set appears with its line in the index."""
        with ExitStack() as listing, staging.staged_folder(self.folder, self.force) as stage:
            yield stage
            if self.is_listed and self.number:
                listing.enter_context(numbering.line_added(self.number, members, self.folder))
        _written_names.add(self.folder.name)
