"""Writes a set whose members are copied or added up from those of others."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path
from typing import cast

import numpy as np

from lhagen import limits
from lhagen.derived.keys import MemberKeys, shared_keys
from lhagen.derived.members import OldMember, Selection, stored_files
from lhagen.derived.mesh import KnotMesh
from lhagen.errors import LhagenError
from lhagen.grids import staging, writing
from lhagen.grids.destination import Destination
from lhagen.grids.errortype import ErrorType
from lhagen.grids.subgrid import Subgrid
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.kinds import KINDS
from lhagen.version import VERSION
from lhagen.workers import Workers

NEW_DIGITS = 11  # a small difference between two members is then still good to 1e-6


@dataclass(frozen=True)
class Batch:
    """`count` members with the same keys, whose `tables` are made when they are written.

    Without `digits`, they get as many as leave every value unchanged.
    """

    keys: MemberKeys
    tables: Callable[[], Iterable[list[Subgrid]]]
    count: int = 1
    digits: int | None = None

    @classmethod
    def copy_of(cls, member: OldMember) -> "Batch":
        def tables() -> list[list[Subgrid]]:
            grid = member.read()
            mesh = KnotMesh.of(grid)
            return [mesh.subgrids(mesh.vector(grid))]

        return cls(member.keys, tables)


@dataclass(frozen=True)
class Plan:
    """A new set. Its `derivation` is sentences on how it was made; `rows` say more to whoever made it."""

    sources: Sequence[Selection]
    batches: Sequence[Batch]
    errors: ErrorType | None
    derivation: str
    rows: Sequence[tuple[str, str]] = ()
    keys: Mapping[str, object] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return sum(batch.count for batch in self.batches)


@dataclass(frozen=True)
class Derived:
    destination: Destination
    plan: Plan
    size: int  # in bytes


def checked_destination(sources: Sequence[Source], options: Options) -> Destination:
    """Refuses what can be refused before the number of members is known."""
    destination = Destination.of(options.output, options.force, options.install, options.set_index)
    for source in sources:
        staging.check_destination(destination.folder, destination.force, stored_files(source).home)
    return destination


def write(plan: Plan, destination: Destination, options: Options, pool: Workers) -> Derived:
    count, name = plan.count, destination.folder.name
    if count > limits.MEMBERS:
        raise LhagenError(f"The new set would have {count:,} members; file names allow {limits.MEMBERS:,}.")
    destination.check(count)
    if options.force_positive and (kind := plan.sources[0].kind) and KINDS[kind].is_polarised:
        raise LhagenError(f"--force-positive would clip {KINDS[kind].description}, which change sign.")
    changes = {} if options.force_positive is None else {"ForcePositive": options.force_positive}
    keys = [batch.keys.with_values(changes) for batch in plan.batches]
    shared = shared_keys(keys)
    firsts = [0, *accumulate(batch.count for batch in plan.batches)]

    def write_batch(stage: Path, index: int) -> None:
        batch, own = plan.batches[index], keys[index].header(shared)
        for member, tables in enumerate(batch.tables(), firsts[index]):
            kind = plan.errors.member_type(member, count) if plan.errors else "central"
            header = {"PdfType": kind, "Format": "lhagrid1", **own}
            digits = batch.digits or _exact_digits(tables)
            writing.write_member(stage / f"{name}_{member:04d}.dat", header, tables, digits)

    with destination.staged(count) as stage, pool.finishing():
        pool.map("Writing", lambda index: write_batch(stage, index), range(len(plan.batches)))
        info = _info(plan, shared, options, destination.number)
        pids = {pid for member in keys for pid in cast(list[int], member.values["Flavors"])}
        writing.write_info(stage / f"{name}.info", info, pids)  # last: a part is not yet a set
        size = sum(file.stat().st_size for file in stage.iterdir())
    return Derived(destination, plan, size)


def _info(plan: Plan, shared: Mapping[str, object], options: Options, number: int | None) -> dict[str, object]:
    infos = [selection.files.info for selection in plan.sources]
    history = [infos[0].text("SetDesc"), infos[0].text("Lhagen_SourceDesc")]

    def of_all(key: str) -> str | None:
        return "; ".join(dict.fromkeys(filter(None, (info.text(key) for info in infos)))) or None

    return {
        "SetDesc": " ".join(filter(None, (options.description, plan.derivation))),
        "SetIndex": number or 0,
        "Authors": options.authors or of_all("Authors"),
        "Reference": options.reference or of_all("Reference"),
        "Format": "lhagrid1",
        "DataVersion": 1,
        "NumMembers": plan.count,
        "ErrorType": str(plan.errors) if plan.errors else None,
        "ErrorConfLevel": plan.errors.confidence if plan.errors else None,
        **shared,
        "Lhagen_Version": VERSION,
        "Lhagen_Source": ", ".join(dict.fromkeys(selection.files.name for selection in plan.sources)),
        "Lhagen_SourceDesc": " Before that: ".join(filter(None, history)) or None,
        **plan.keys,
    }


def _exact_digits(tables: Sequence[Subgrid]) -> int:
    """The fewest significant digits that give these values back."""
    values = np.abs(np.concatenate([table.xf.ravel() for table in tables]))
    values = values[values > 1e-290]
    mantissas = values / 10 ** np.floor(np.log10(values))
    for digits in range(3, 13):
        scaled = mantissas * 10 ** (digits - 1)
        if np.all(np.abs(scaled - np.rint(scaled)) <= 1e-15 * scaled):
            return digits
    return 17
