"""A set as Python users see it: a sequence of members."""

import operator
from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path

from lhagen.errors import LhagenError
from lhagen.evolution.job import Job
from lhagen.evolution.members import EvolvedMember, Member, ObjectMember, StoredMember
from lhagen.evolution.starts import Extent
from lhagen.evolution.workers import Progress, silent, workers
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source


class PDFSet:
    """The members of a set, by index. `path` is its folder or archive, if it has one."""

    def __init__(self, source: Source, numbers: list[int], member: Callable[[int], Member], stored: bool) -> None:
        self._source, self._numbers, self._stored = source, numbers, stored
        self._member = lru_cache(maxsize=128)(member)
        self.name: str = source.name
        self.path: Path | None = source.files.home if source.files and stored else None

    @property
    def info(self) -> dict[str, object]:
        """The set's metadata by LHAPDF's keys. A set evolved in memory has only its order and number of members."""
        if self._stored:
            return self._source.info.as_dict()
        return {"NumMembers": len(self), "OrderQCD": self[0]._order}

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: int) -> Member:
        return self._member(range(len(self))[operator.index(index)])

    def __iter__(self) -> Iterator[Member]:
        return map(self._member, range(len(self)))

    def __repr__(self) -> str:
        return f"<PDFSet {self.name}, {len(self)} member{'s' * (len(self) != 1)}>"

    def _as_source(self) -> Source:
        if self._stored:
            return self._source
        if len(self) > 1:
            raise LhagenError("A set evolved in memory is a source one member at a time: index it, or write it first.")
        return self[0]._as_source()


def stored(source: Source, options: Options) -> PDFSet:
    """A set as it stands. Members are read when they are first used."""
    numbers = source.requested(options)
    if (files := source.files) is not None:
        return PDFSet(source, numbers, lambda at: StoredMember(source, numbers[at], files.read(numbers[at])), True)
    if not source.depends_on_q:
        raise LhagenError(f"{source.name} gives a starting slice, and has no stored values.")
    return PDFSet(source, numbers, lambda _: ObjectMember(source), True)


def evolved(source: Source, options: Options, progress: Progress = silent) -> tuple[PDFSet, Job]:
    """A source evolved in memory, with no grid."""
    with workers(options.jobs, progress) as pool:
        job = Job.prepare(source, options, pool)
        job.tell_if_source_differs()

    def member(at: int) -> Member:
        start = job.starts[at]
        own = start.extent
        extent = Extent(options.x_min or own.x_min, options.q_min or own.q_min, options.q_max or own.q_max)
        return EvolvedMember(start, options, extent)

    return PDFSet(source, [start.member for start in job.starts], member, False), job


def opened(source: Source, members: Options | None = None) -> PDFSet:
    """What a source stands for: a set as it is stored, and a run card as it evolves."""
    options = (members or Options()).over(source.card)
    if source.card_file or not source.depends_on_q or source.theory:
        return evolved(source, options)[0]
    return stored(source, options)
