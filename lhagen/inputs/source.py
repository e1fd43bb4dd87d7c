"""Whatever a user may give as a source, behind one face."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from numbers import Integral
from pathlib import Path
from typing import Any, Protocol

from lhagen import limits
from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, ranges
from lhagen.grids import paths, setfiles
from lhagen.grids.metadata import Metadata
from lhagen.grids.setfiles import SetFiles
from lhagen.grids.subgrid import Grid
from lhagen.inputs import card, objects, table
from lhagen.inputs.options import THEORY, Options
from lhagen.inputs.table import Table
from lhagen.inputs.variations import Variation
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.scheme import Scale
from lhagen.qcd.theory import Theory


class Sampler(Protocol):
    def __call__(self, x: RealArray, scale: Scale, pids: Sequence[int] = PIDS, /) -> RealArray:
        """xf[x, pid] at a scale, with zero for a parton that the source lacks."""


@dataclass(frozen=True)
class Source:
    """The `files` of a set, one member that `sample` gives at any x or a `table` at some, or several `parts`.

    Each part is a source of one member, perhaps a `variation` of another.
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
    table: Table | None = None
    parts: tuple["Source", ...] = ()
    variation: Variation | None = None
    table_file: Path | None = None

    @property
    def info(self) -> Metadata:
        return self.files.info if self.files else self.stated

    @property
    def size(self) -> int:
        return self.files.size if self.files else len(self.parts) or 1

    @property
    def paths(self) -> list[Path]:
        """The files that the source is read from."""
        own = [self.files.home, self.files.info_file, *self.files.member_files.values()] if self.files else []
        inner = [path for part in self._distinct_parts() for path in part.paths]
        return [path for path in (self.card_file, self.table_file, *own, *inner) if path]

    @property
    def homes(self) -> list[Path]:
        """The folders and archives of the sets that it reads."""
        return [one.files.home for one in (self, *self._distinct_parts()) if one.files]

    def _distinct_parts(self) -> list["Source"]:
        return list({(part.files, part.card_file, part.table_file): part for part in self.parts}.values())

    def part(self, member: int) -> "Source":
        """The source that a member comes from: one of the parts, or else this one."""
        return self.parts[member] if self.parts else self

    def grid(self, member: int) -> Grid | None:
        """A member's stored table, if it comes from a set."""
        if self.parts:
            return self.parts[member].grid(self.parts[member].chosen or 0)
        return self.files.read(member) if self.files else None

    def own_options(self, options: Options) -> Options:
        """The options of a part, from those of the whole. A card in a list keeps its theory unless they override it."""
        if self.card_file:
            options = options.over(replace(Options(), **self.card.given(THEORY)))
        return self.variation.applied(options) if self.variation else options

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
        if self.parts and max(members) >= self.size:
            raise LhagenError(f"{self.name} has members {ranges(range(self.size))}, and no member {max(members)}.")
        if self.files is None and not self.parts and members != [0]:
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
        return _from_card(paths.user_path(source)) if _is_file(source, card.SUFFIXES) else _from_name(os.fspath(source))
    if isinstance(source, Integral) and not isinstance(source, bool):
        return _from_name(str(source))  # an LHAPDF ID
    if hasattr(source, "__lhagen_source__"):
        return source.__lhagen_source__()  # one of our own sets or members
    if hasattr(source, "xfxQ"):
        if place := objects.lhapdf_file(source):
            return _from_name(place)
        name = type(source).__name__
        sample, stated = objects.object_sampler(source), objects.metadata(source, name)
        return Source(name, {}, sample=sample, stated=stated, pids=objects.partons(source))
    if callable(source):
        name = getattr(source, "__name__", "function").strip("<>")
        return Source(name, {}, sample=objects.function_sampler(source, name), depends_on_q=False)
    if isinstance(source, list | tuple | Iterator):
        return _from_list(list(islice(source, limits.MEMBERS + 1)))
    raise LhagenError(
        "A source is a path, a set's name, a function of (pid, x), an object with xfxQ or a list of those, "
        f"not {type(source).__name__}."
    )


def _is_file(source: Any, suffixes: tuple[str, ...]) -> bool:
    return os.fspath(source).lower().endswith(suffixes) and not os.path.isdir(paths.user_path(source))


def _from_name(source: str) -> Source:
    if _is_file(source, table.SUFFIXES):
        path = paths.user_path(source)
        members = [
            Source(path.name, {}, depends_on_q=False, pids=one.header.pids, table=one, table_file=path)
            for one in table.read_table(path)
        ]
        return replace(_joined(path.name, members) if members[1:] else members[0], recipe={"source": source})
    files = setfiles.find(source)
    return Source(files.name, {"source": source}, files=files, chosen=files.chosen)


def _from_card(path: Path) -> Source:
    content = card.read_card(path)
    if (formulas := content.input) is not None:
        sections = {"parameters": formulas.parameters.formulas, "input": formulas.formulas}
        recipe = {key: {name: one.text for name, one in own.items()} for key, own in sections.items() if own}
        source = Source(path.name, recipe, sample=partial(formulas.sample, {}), depends_on_q=False, pids=formulas.pids)
    elif _is_file(content.source, card.SUFFIXES):
        raise LhagenError(f"{path}: its source is another run card. Name a set or a table instead.")
    else:
        try:
            source = _from_name(str(content.source))
        except LhagenError as error:
            raise LhagenError(f"{path}: source: {error}") from None
    if content.variations:
        members = _members(source)
        for variation in content.variations:
            sample = partial(formulas.sample, variation.parameters) if formulas else None
            members.append(replace(members[0], sample=sample, variation=variation))
        source = replace(_joined(source.name, members), recipe=source.recipe)
    return replace(source, card=content.options, card_file=path)


def _from_list(items: list[Any]) -> Source:
    if not items:
        raise LhagenError("The list of sources is empty. Give one for each member, the central one first.")
    members: list[Source] = []
    for place, item in enumerate(items):
        try:
            opened = open_source(item)
            chosen = opened.members(opened.card)
        except LhagenError as error:
            raise LhagenError(f"Item {place} of the list: {error}") from None
        own = _members(opened, chosen)
        members += (
            [replace(one, card=opened.card, card_file=opened.card_file) for one in own] if opened.card_file else own
        )
    names = list(dict.fromkeys(member.name for member in members))
    return _joined(names[0] + " and others" * (len(names) > 1), members)


def _members(source: Source, numbers: list[int] | None = None) -> list[Source]:
    """A source of one member for each of these numbers, by default for all."""
    numbers = numbers or source.requested(Options())
    if source.parts:
        return [source.parts[number] for number in numbers]
    return [replace(source, chosen=number) for number in numbers] if source.files else [source]


def _joined(name: str, members: list[Source]) -> Source:
    if len(members) > limits.MEMBERS:
        raise LhagenError(f"{name} has more members than lhagen's limit of {limits.MEMBERS:,}.")
    pids = tuple(dict.fromkeys(pid for member in members for pid in member.pids))
    return Source(name, {}, depends_on_q=False, stated=members[0].info, pids=pids, parts=tuple(members))
