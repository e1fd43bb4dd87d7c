"""Where a new set goes: into the folder that the user names, or onto LHAPDF's search path, perhaps with a number."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from lhagen.errors import LhagenError, warn
from lhagen.grids import index, paths, staging


@dataclass(frozen=True)
class Destination:
    """`folder` ends in the set's name. `number` is its LHAPDF ID, which is listed in the index if it is `installed`."""

    folder: Path
    force: bool = False
    installed: bool = False
    number: int | None = None

    @classmethod
    def of(cls, output: str | None, force: bool | None, install: bool | None, set_index: int | None) -> "Destination":
        """From the options of these names."""
        if not output:
            raise LhagenError(f"Say where the set goes: -o {'NAME' if install else 'DIR/NAME'}.")
        folder = paths.user_path(output)
        if folder.name in ("", "..") or folder.name.startswith("."):
            raise LhagenError(f"-o {output} does not end in a name for the set. Give it as DIR/NAME.")
        if "." in folder.name:
            warn(f"Fortran's InitPDFsetByName cannot load {folder.name}: it takes the dot for an extension.")
        if install:
            if len(folder.parts) > 1:
                warn(f"--install chooses the folder, so of -o {output} only the name {folder.name} is used.")
            folder = (index.numbered_folder() if set_index else paths.install_folder()) / folder.name
        return cls(folder, bool(force), bool(install), set_index)

    def check(self, members: int, *sources: Path) -> None:
        """Refuses, before any work is done, what may not be written. `sources` are the homes of the sets being read."""
        for source in (*sources, None):
            staging.check_destination(self.folder, self.force, source)
        if self.number:
            index.check_free(self.number, members, self.folder)
        if self.installed:
            self._check_hidden()
        if self.installed and self.number:
            index.check_name(self.number, self.folder)
            index.tell_if_madgraph_misses(self.folder.parent)

    def _check_hidden(self) -> None:
        """LHAPDF loads the first set of a name on its search path, by number too."""
        name = self.folder.name
        for earlier in paths.search_path():
            if earlier == self.folder.parent or paths.same_file(earlier, self.folder.parent):
                return
            if os.path.isfile(earlier / name / f"{name}.info"):
                message = f"LHAPDF would load {earlier / name} instead of {self.folder}. Choose another name."
                if self.number:
                    raise LhagenError(message)
                warn(message)
                return

    @contextmanager
    def staged(self, members: int) -> Iterator[Path]:
        """Yields a hidden folder to write into. If the block ends well, the set appears with its line in the index."""
        with ExitStack() as listing, staging.staged_folder(self.folder, self.force) as stage:
            yield stage
            if self.installed and self.number:
                listing.enter_context(index.listing_added(self.number, members, self.folder))
