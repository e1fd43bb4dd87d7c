"""Whatever a user may give as a source: a class for each kind, and `open_source`, which chooses among them."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from numbers import Integral
from pathlib import Path
from typing import Any

from lhagen import limits
from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, ranges
from lhagen.findings import warn
from lhagen.grids import paths, setfiles
from lhagen.grids.metadata import Metadata
from lhagen.grids.setfiles import SetFiles
from lhagen.grids.subgrid import Grid
from lhagen.inputs import card, objects, table
from lhagen.inputs.formulas import Input
from lhagen.inputs.options import OUTPUT, THEORY, Options
from lhagen.inputs.table import Table
from lhagen.inputs.variations import Variation
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.scheme import Scale
from lhagen.theory.card import TheoryCard

Sampler = Callable[[RealArray, Scale, Sequence[int]], RealArray]  # xf[x, pid], with zero for an absent parton
_DESCRIBING = ("description", "authors", "reference", "output")  # of the card's own set, and plainly not of a list


@dataclass(frozen=True, kw_only=True)
class Source:
    """What every source answers. Unless its class says otherwise, it is one member and has no stored table.

    Any source may come from a run card, whose options are `card`, and be a `variation` of that card's centre.
    """

    name: str
    recipe: dict[str, Any] = field(default_factory=dict)  # what a run card must say to have this source again
    pids: tuple[int, ...] = PIDS  # the partons that it is known to hold, without reading a table
    card: Options = field(default_factory=Options)
    card_file: Path | None = None
    variation: Variation | None = None
    formulas: Input | None = None  # of the card: the input itself, or an edit of the source's

    @property
    def is_edited(self) -> bool:
        """Whether a card changes the starting slice that the source holds."""
        return self.formulas is not None and self.formulas.edits

    @property
    def label(self) -> str:
        """What its values are called in tables and figures. Edited ones must not pass for the source's."""
        return self.card_file.name if self.card_file and self.is_edited else self.name

    @property
    def varied(self) -> dict[str, float]:
        """The parameters that differ from the centre's."""
        return self.variation.parameters if self.variation else {}

    @property
    def info(self) -> Metadata:
        return Metadata()

    @property
    def description(self) -> str:
        return self.card.description or self.info.text("SetDesc") or ""

    @property
    def size(self) -> int:
        return 1

    @property
    def chosen(self) -> int | None:
        """The number of the one member that was picked from a set, as in NAME/3."""
        return None

    @property
    def sets(self) -> list[SetFiles]:
        """The stored sets that it reads."""
        return []

    @property
    def paths(self) -> list[Path]:
        """The files and folders that it is read from."""
        sets = self.sets + ([lender.files for lender in self.formulas.lenders.values()] if self.formulas else [])
        own = [path for files in sets for path in (files.home, files.info_file, *files.member_files.values())]
        return [path for path in (self.card_file, *own) if path]

    def part(self, member: int) -> "Source":
        """The source that a member comes from."""
        return self

    def grid(self, member: int) -> Grid | None:
        """A member's stored table."""
        return None

    def requested(self, options: Options) -> list[int]:
        """The members that the options ask for, whether their files exist or not."""
        members = self._numbers(options)
        if max(members) >= self.size:
            if self.size == 1:
                raise LhagenError(f"{self.name} has only member 0. Leave out --members.")
            raise LhagenError(f"{self.name} has members {ranges(range(self.size))}, and no member {max(members)}.")
        return members

    def members(self, options: Options) -> list[int]:
        """The members that the options ask for, all of which exist."""
        return self.requested(options)

    def own_options(self, options: Options) -> Options:
        """The options of a part, from those of the whole. A card in a list keeps its theory unless they override it."""
        if self.card_file:
            options = options.over(Options(**self.card.given(THEORY)))
        return self.variation.applied(options) if self.variation else options

    def _numbers(self, options: Options) -> list[int]:
        return list(options.members) if isinstance(options.members, tuple) else list(range(self.size))


@dataclass(frozen=True, kw_only=True)
class StoredSet(Source):
    """An LHAPDF set, or its one `member`."""

    files: SetFiles
    member: int | None = None

    @property
    def info(self) -> Metadata:
        return self.files.info

    @property
    def size(self) -> int:
        return self.files.size

    @property
    def chosen(self) -> int | None:
        return self.member

    @property
    def sets(self) -> list[SetFiles]:
        return [self.files]

    def grid(self, member: int) -> Grid:
        return self.files.read(member)

    def requested(self, options: Options) -> list[int]:
        if self.member is None:
            return self._numbers(options)
        if options.members not in (None, "all", (self.member,)):
            raise LhagenError(f"The source is member {self.member} of {self.name} alone. Leave out --members.")
        return [self.member]

    def members(self, options: Options) -> list[int]:
        members = self.requested(options)
        if missing := self.files.missing(members):
            raise LhagenError(missing.message)
        return members


@dataclass(frozen=True, kw_only=True)
class InputFunction(Source):
    """The input at Q₀ as a Python function."""

    sample: Sampler


@dataclass(frozen=True, kw_only=True)
class InputFormulas(Source):
    """The input at Q₀ as a card's `formulas` alone."""


@dataclass(frozen=True, kw_only=True)
class InputTable(Source):
    """The input at Q₀ as the rows of a spreadsheet."""

    table: Table
    file: Path

    @property
    def paths(self) -> list[Path]:
        return [*super().paths, self.file]


@dataclass(frozen=True, kw_only=True)
class PDFObject(Source):
    """Another program's object, which gives x f at any Q. `keys` are what it tells of itself."""

    sample: Sampler
    keys: Metadata

    @property
    def info(self) -> Metadata:
        return self.keys


@dataclass(frozen=True, kw_only=True)
class EvolvedSource(PDFObject):
    """A member that lhagen evolved in memory. `sample_exactly` is by its own method, which may be slow."""

    theory: TheoryCard
    given_quarks: tuple[int, ...]
    sample_exactly: Sampler


@dataclass(frozen=True, kw_only=True)
class MemberList(Source):
    """Several sources of one member each."""

    parts: tuple[Source, ...]

    @classmethod
    def of(cls, name: str, parts: Sequence[Source]) -> "MemberList":
        if len(parts) > limits.MEMBERS:
            raise LhagenError(f"{name} has more members than lhagen's limit of {limits.MEMBERS:,}.")
        return cls(name=name, pids=tuple(dict.fromkeys(pid for part in parts for pid in part.pids)), parts=tuple(parts))

    @property
    def info(self) -> Metadata:
        return self.parts[0].info

    @property
    def size(self) -> int:
        return len(self.parts)

    @property
    def sets(self) -> list[SetFiles]:
        return list(dict.fromkeys(files for part in self.parts for files in part.sets))

    @property
    def paths(self) -> list[Path]:
        others = (path for part in self.parts for path in ([part.card_file] if part.sets else part.paths))
        return [path for path in dict.fromkeys([*super().paths, *others]) if path]

    def part(self, member: int) -> Source:
        return self.parts[member]

    def grid(self, member: int) -> Grid | None:
        return self.parts[member].grid(self.parts[member].chosen or 0)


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
        sample, keys = objects.object_sampler(source), objects.metadata(source, name)
        return PDFObject(name=name, sample=sample, keys=keys, pids=objects.partons(source))
    if callable(source):
        name = getattr(source, "__name__", "function").strip("<>")
        return InputFunction(name=name, sample=objects.function_sampler(source, name))
    if isinstance(source, list | tuple | Iterator):
        return _from_list(list(islice(source, limits.MEMBERS + 1)))
    raise LhagenError(
        "A source is a path, a set's name, a function of (pid, x), an object with xfxQ or a list of those, "
        f"not {type(source).__name__}."
    )


def single_members(source: Source, numbers: Sequence[int]) -> list[Source]:
    """A source of one member for each of these numbers."""
    if isinstance(source, StoredSet):
        return [replace(source, member=number) for number in numbers]
    return [source.part(number) for number in numbers]


def _is_file(source: Any, suffixes: tuple[str, ...]) -> bool:
    return os.fspath(source).lower().endswith(suffixes) and not os.path.isdir(paths.user_path(source))


def _from_name(name: str) -> Source:
    if not _is_file(name, table.SUFFIXES):
        files = setfiles.find(name)
        return StoredSet(name=files.name, recipe={"source": name}, files=files, member=files.chosen)
    path = paths.user_path(name)
    members = [
        InputTable(name=path.name, pids=rows.header.pids, table=rows, file=path) for rows in table.read_table(path)
    ]
    source: Source = MemberList.of(path.name, members) if members[1:] else members[0]
    return replace(source, recipe={"source": name})


def _from_card(path: Path) -> Source:
    content = card.read_card(path)
    options, formulas = content.options, content.input
    opened: Source
    if content.source is None:
        opened = InputFormulas(name=path.name, pids=formulas.pids if formulas else PIDS)
    elif _is_file(content.source, card.SUFFIXES):
        raise LhagenError(f"{path}: its source is another run card. Name a set or a table instead.")
    else:
        try:
            opened = _from_name(content.source)
        except LhagenError as error:
            raise LhagenError(f"{path}: source: {error}") from None
    if formulas:
        opened = replace(opened, formulas=formulas, recipe=opened.recipe | formulas.recipe)
        if isinstance(opened, MemberList):
            opened = replace(opened, parts=tuple(replace(part, formulas=formulas) for part in opened.parts))
    if content.variations:
        opened, options = _with_variations(opened, content, path)
    return replace(opened, card=options, card_file=path)


def _with_variations(source: Source, content: card.RunCard, path: Path) -> tuple[Source, Options]:
    """The card's `members` are those of its set, which the variations follow. Else they are picked from the whole."""
    options, asked = content.options, content.options.members
    is_of_set = isinstance(asked, tuple) and source.size > 1 and source.chosen is None and max(asked) < source.size
    members = single_members(source, source.requested(options if is_of_set else Options()))
    varied = range(len(members), len(members) + len(content.variations))
    if isinstance(asked, tuple) and not is_of_set and not set(asked) & set(varied):
        warn("assumption/variations-left-out", file=str(path), variations=tuple(varied))
    members += [replace(members[0], variation=variation) for variation in content.variations]
    whole = replace(MemberList.of(source.name, members), recipe=source.recipe, formulas=source.formulas)
    return whole, replace(options, members=None) if is_of_set else options


def _from_list(items: list[Any]) -> Source:
    if not items:
        raise LhagenError("The list of sources is empty. Give one for each member, the central one first.")
    members: list[Source] = []
    for place, item in enumerate(items):
        try:
            opened = open_source(item)
            parts = single_members(opened, opened.members(opened.card))
        except LhagenError as error:
            raise LhagenError(f"Item {place} of the list: {error}") from None
        if opened.card_file:
            if unused := [key for key in opened.card.given(OUTPUT) if key not in _DESCRIBING]:
                warn("assumption/card-in-list", file=str(opened.card_file), keys=unused)
            parts = [replace(part, card=opened.card, card_file=opened.card_file) for part in parts]
        members += parts
    names = list(dict.fromkeys(member.name for member in members))
    return MemberList.of(f"{names[0]} and others" if len(names) > 1 else names[0], members)
