"""The stored members that a new set is made from."""

from dataclasses import dataclass

import numpy as np

from lhagen.derived.keys import MemberKeys
from lhagen.errors import LhagenError
from lhagen.grids.errortype import ErrorType
from lhagen.grids.setfiles import SetFiles
from lhagen.grids.subgrid import Grid
from lhagen.inference.recognition import recognised
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source, StoredSet
from lhagen.workers import Workers


@dataclass(frozen=True, eq=False)
class OldMember:
    """Its table is read again when it is needed, as a large set does not fit in memory."""

    files: SetFiles
    number: int
    keys: MemberKeys
    knots: int  # equal for members that have the same knots and columns
    is_replica: bool

    def __str__(self) -> str:
        return f"{self.files.name}/{self.number}"

    def read(self) -> Grid:
        grid = self.files.read(self.number)
        if not all(np.isfinite(subgrid.xf).all() for subgrid in grid.subgrids):
            raise LhagenError(f"{grid.label} holds values that are not finite. Restore the file from where it came.")
        return grid


@dataclass(frozen=True, eq=False)
class Selection:
    """The members that one source names, and the error type that is true of them, if one is."""

    source: Source
    files: SetFiles
    members: list[OldMember]
    errors: ErrorType | None

    @classmethod
    def of(cls, source: Source, options: Options, pool: Workers) -> "Selection":
        files = stored_files(source)
        numbers, stated = source.members(options), ErrorType.of(files.info)

        def member(number: int) -> OldMember:
            grid = files.read(number)
            kind = stated.member_type(number, files.size) if stated else grid.metadata.word("PdfType")
            is_replica = number > 0 and kind == "replica"
            return OldMember(files, number, MemberKeys.of(grid), hash((grid.knots_key, grid.pids)), is_replica)

        errors = stated.of_subset(numbers, files.size) if stated and stated.fits(files.size) else None
        return cls(source, files, pool.map("Reading", member, numbers), errors)

    def __str__(self) -> str:
        return str(self.members[0]) if len(self.members) == 1 < self.files.size else self.files.name

    @property
    def kind(self) -> str | None:
        """What the keys or the values of the first member show it to hold."""
        kind = recognised(self.source, Options(qed="none"), self.members[0].read()).kind
        return kind.name if kind else None

    @property
    def core_type(self) -> str | None:
        return self.errors.core if self.errors else None

    @property
    def core(self) -> list[OldMember]:
        """The replicas or eigenvector members."""
        return self.members[1 : 1 + self.errors.core_size(len(self.members))] if self.errors else []

    @property
    def variations(self) -> list[OldMember]:
        return self.members[1 + len(self.core) :] if self.errors else []


def stored_files(source: Source) -> SetFiles:
    if not isinstance(source, StoredSet) or source.card_file:
        name = source.card_file.name if source.card_file else source.name
        raise LhagenError(f"{name} is not a stored set. Write it first, with 'lhagen evolve'.")
    return source.files
