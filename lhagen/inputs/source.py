"""Whatever a user may give as a source, behind one face."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.grids import setfiles
from lhagen.grids.metadata import Metadata
from lhagen.grids.setfiles import SetFiles
from lhagen.inputs import card, objects
from lhagen.inputs.options import Options
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.scheme import Scale
from lhagen.qcd.theory import Theory


class Sampler(Protocol):
    def __call__(self, x: RealArray, scale: Scale, pids: Sequence[int] = PIDS, /) -> RealArray:
        """xf[x, pid] at a scale, with zero for a parton that the source lacks."""


@dataclass(frozen=True)
class Source:
    """Either the `files` of a set, or one member that `sample` gives at any x.

    `recipe` is what a run card must say to have this source again.
    """

    name: str
    recipe: dict[str, Any]
    files: SetFiles | None = None
    sample: Sampler | None = None
    sample_exactly: Sampler | None = None  # too slow for many points, where `sample` stands in for it
    depends_on_q: bool = True
    stated: Metadata = field(default_factory=Metadata)
    theory: Theory | None = None  # of a member that lhagen evolved in memory
    chosen: int | None = None
    card: Options = field(default_factory=Options)
    card_file: Path | None = None
    pids: tuple[int, ...] = PIDS  # the partons that a source without files is known to hold

    @property
    def info(self) -> Metadata:
        return self.files.info if self.files else self.stated

    @property
    def size(self) -> int:
        return self.files.size if self.files else 1

    @property
    def paths(self) -> list[Path]:
        """The files that the source is read from."""
        own = [self.files.home, self.files.info_file, *self.files.member_files.values()] if self.files else []
        return [path for path in (self.card_file, *own) if path]

    @property
    def description(self) -> str:
        return self.card.description or self.info.text("SetDesc") or ""

    def requested(self, options: Options) -> list[int]:
        """The members that the options ask for, whether they exist or not."""
        if self.chosen is not None:
            if options.members not in (None, "all", (self.chosen,)):
                raise LhagenError(f"The source is member {self.chosen} of {self.name} alone. Leave out --members.")
            return [self.chosen]
        members = list(options.members) if isinstance(options.members, tuple) else list(range(self.size))
        if self.files is None and members != [0]:
            raise LhagenError(f"{self.name} has only member 0. Leave out --members.")
        return members

    def members(self, options: Options) -> list[int]:
        """The members that the options ask for, all of which exist."""
        members = self.requested(options)
        if self.files and (message := self.files.missing(members)):
            raise LhagenError(message)
        return members


def open_source(source: Any) -> Source:
    if isinstance(source, Source):
        return source
    if isinstance(source, str | os.PathLike):
        return _from_card(Path(source).expanduser()) if _is_card(source) else _from_files(os.fspath(source))
    if hasattr(source, "__lhagen_source__"):
        return source.__lhagen_source__()  # one of our own sets or members
    if hasattr(source, "xfxQ"):
        if place := objects.lhapdf_file(source):
            return _from_files(place)
        name = type(source).__name__
        return Source(name, {}, sample=objects.object_sampler(source), stated=objects.metadata(source, name))
    if callable(source):
        name = getattr(source, "__name__", "function").strip("<>")
        return Source(name, {}, sample=objects.function_sampler(source, name), depends_on_q=False)
    raise LhagenError(
        f"A source is a path, a set's name, a function of (pid, x) or an object with xfxQ, not {type(source).__name__}."
    )


def _is_card(source: Any) -> bool:
    return os.fspath(source).lower().endswith(card.SUFFIXES) and not os.path.isdir(source)


def _from_files(source: str) -> Source:
    files = setfiles.find(source)
    return Source(files.name, {"source": source}, files=files, chosen=files.chosen)


def _from_card(path: Path) -> Source:
    content = card.read_card(path)
    if (formulas := content.input) is not None:
        recipe = {"input": {name: formula.text for name, formula in formulas.formulas.items()}}
        source = Source(path.name, recipe, sample=formulas.sample, depends_on_q=False, pids=formulas.pids)
    elif _is_card(content.source):
        raise LhagenError(f"{path}: its source is another run card. Name a set instead.")
    else:
        try:
            source = _from_files(str(content.source))
        except LhagenError as error:
            raise LhagenError(f"{path}: source: {error}") from None
    return replace(source, card=content.options, card_file=path)
