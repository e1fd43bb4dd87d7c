"""The members of a source, each read or evolved when it is first used."""

import operator
from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path

from lhagen.errors import LhagenError
from lhagen.evolution.initial import Extent
from lhagen.evolution.reuse import Operators
from lhagen.findings import NOTE, WARNING, report
from lhagen.generation.run import Run
from lhagen.generation.source_deviation import SourceComparison
from lhagen.grids.errortype import ErrorType
from lhagen.inputs.options import Options
from lhagen.inputs.source import EvolvedSource, PDFObject, Source, StoredSet
from lhagen.pdfs.distributions import Distributions, EvolvedDistributions, ObjectDistributions, StoredDistributions
from lhagen.workers import Progress, silent, workers


class OpenSet:
    """The members of a set, by index. `path` is its folder or archive, if it has one.

    `run` is what a set evolved in memory came from, and None for one that is stored.
    """

    def __init__(
        self, source: Source, numbers: list[int], member: Callable[[int], Distributions], run: Run | None = None
    ) -> None:
        self.source, self.numbers, self.run = source, numbers, run
        self._stored = run is None
        self._member = lru_cache(maxsize=128)(member)
        self.name: str = source.label
        self.path: Path | None = source.files.home if isinstance(source, StoredSet) and self._stored else None

    @property
    def info(self) -> dict[str, object]:
        """The set's metadata by LHAPDF's keys. A set evolved in memory has only its order and number of members."""
        if self._stored:
            return self.source.info.as_dict()
        return {"NumMembers": len(self), "OrderQCD": self[0].order}

    @property
    def errors(self) -> ErrorType | None:
        """The error type that is true of these members, if there is one."""
        if self.run:
            return self.run.errors
        stated, size = ErrorType.of(self.source.info), self.source.size
        return stated.of_subset(self.numbers, size) if stated and stated.fits(size) else None

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: int) -> Distributions:
        return self._member(range(len(self))[operator.index(index)])

    def __iter__(self) -> Iterator[Distributions]:
        return map(self._member, range(len(self)))

    def as_source(self) -> Source:
        if self._stored:
            return self.source
        if len(self) > 1:
            raise LhagenError("A set evolved in memory is a source one member at a time: index it, or write it first.")
        return self[0].as_source()


def stored(source: Source, options: Options) -> OpenSet:
    """A set as it stands. Members are read when they are first used."""
    numbers = source.requested(options)
    if isinstance(source, StoredSet):
        return OpenSet(source, numbers, lambda at: StoredDistributions(source, numbers[at], source.grid(numbers[at])))
    if not isinstance(source, PDFObject):
        raise LhagenError(f"{source.name} gives a starting slice, and has no stored values.")
    return OpenSet(source, numbers, lambda _: ObjectDistributions(source))


def prepared(source: Source, options: Options, progress: Progress = silent) -> Run:
    """A run in memory, with a warning if it should reproduce the source and does not."""
    with workers(options.jobs, progress) as pool:
        run = Run.prepare(source, options, pool)
    from_source = SourceComparison(run).of_evolution() if run.grid and run.regenerates else None
    if from_source and from_source.severity == WARNING:
        report(from_source)
    return run


def evolved(source: Source, options: Options, progress: Progress = silent) -> tuple[OpenSet, Run]:
    """A source evolved in memory, with no grid."""
    run = prepared(source, options, progress)
    report(*(note for note in run.recognition.findings if note.severity == NOTE))  # no summary follows to give them
    options = run.options
    operators = Operators()

    def member(at: int) -> Distributions:
        start = run.starts[at]
        own = start.extent
        extent = Extent(options.x_min or own.x_min, options.q_min or own.q_min, options.q_max or own.q_max)
        return EvolvedDistributions(start, options, extent, operators)

    appended = range(max(run.members) + 1, max(run.members) + 1 + len(run.starts) - len(run.members))
    return OpenSet(source, [*run.members, *appended], member, run), run


def opened(source: Source, members: Options | None = None) -> OpenSet:
    """What a source stands for: a set as it is stored, and a run card as it evolves."""
    options = (members or Options()).over(source.card)
    if source.card_file or isinstance(source, EvolvedSource) or not isinstance(source, StoredSet | PDFObject):
        return evolved(source, options)[0]
    return stored(source, options)
