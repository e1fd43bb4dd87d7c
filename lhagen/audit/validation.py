"""Runs every check on every member of a set."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial

from lhagen.audit import figures
from lhagen.audit.conclusion import Conclusion, concluded
from lhagen.audit.examination import Examination
from lhagen.audit.measure import Gauge
from lhagen.audit.members import Member, Members
from lhagen.audit.report import Presentation, Report, statuses
from lhagen.audit.survey import Summary
from lhagen.checks import catalogue, readers
from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation, grouped, of_member
from lhagen.checks.inspection import SourceChecks
from lhagen.checks.member import TOLERANCE
from lhagen.checks.views import FigureData
from lhagen.errors import LhagenError, LhagenWarning
from lhagen.evolution.operator import BATCH
from lhagen.grids.subgrid import Grid
from lhagen.inference.table import Table
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.qcd.kinds import KINDS, UNPOLARISED
from lhagen.starts import stated_coupling
from lhagen.workers import Progress, Workers, silent, workers

__all__ = ["GROUPS", "TOLERANCE", "validate"]

_OF_EVOLUTION = (
    *("evolution", "evolution-large-x", "threshold-knots", "sparse-knots"),
    *("theory", "convention", "solution", "kind"),
)
GROUPS = {
    **{group: checks for group, checks in catalogue.GROUPS.items() if group != "shape"},
    "evolution": _OF_EVOLUTION,
    "shape": catalogue.GROUPS["shape"],
}
_AT_ONCE = 4  # batches whose tables are in memory together


def validate(source: Source, options: Options, progress: Progress = silent) -> Report:
    with _assumptions() as assumed, workers(options.jobs, progress) as pool:
        validation = _Validation(source, options, pool)
        validation.run()
        findings = grouped(validation.observations, several=len(validation.asked) > 1, first="evolution")
        conclusion = concluded(source, options, findings, validation.examination, validation.readable)
    tolerance = options.tolerance or TOLERANCE
    presentation = Presentation(
        tolerance,
        partial(validation.figures, conclusion),
        [source.description] if validation.asked else [],
        conclusion.headline,
        conclusion.parameters,
        conclusion.range,
        conclusion.cause,
    )
    details = {"source": source.name, "members": validation.asked, "tolerance": tolerance, **conclusion.details}
    checks = statuses(GROUPS, conclusion.unfolded, validation.skipped)
    return Report(source.name, conclusion.findings + grouped(assumed, several=False), checks, details, presentation)


@contextmanager
def _assumptions() -> Iterator[list[Observation]]:
    """Collects what evolution would warn of, as findings."""
    assumed: list[Observation] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LhagenWarning)
        yield assumed
    messages = sorted({str(one.message) for one in caught if one.category is LhagenWarning})
    assumed += [Observation("assumption", NOTE, message, fault=message) for message in messages]


@dataclass
class _Checked:
    """What came of one member. `skipped` are the groups of checks that could not run on it."""

    number: int
    grid: Grid | None
    observations: list[Observation]
    skipped: set[str] = field(default_factory=set)
    summary: Summary | None = None


class _Validation:
    def __init__(self, source: Source, options: Options, pool: Workers) -> None:
        self._source, self._pool = source, pool
        self._members = Members(source, options)
        self._checks = SourceChecks(source, options)
        self.asked: list[int] = []
        self.readable: list[int] = []
        self.observations: list[Observation] = []
        self.skipped = set() if source.files else {"format"}
        self.examination: Examination | None = None

    def run(self) -> None:
        members = self._read()
        if len(members) < len(self.asked) or not members:
            self.skipped |= set(GROUPS)
        members = self._with_examination(members)
        ensemble = self._checks.ensemble(self.asked) if self.asked else None
        for done, checked in enumerate(self._checked(members)):
            self._pool.report("Checking", done / len(members))
            self.observations += of_member(checked.number, checked.observations)
            self.skipped |= checked.skipped
            if checked.grid:
                self.readable.append(checked.number)
                if ensemble:
                    ensemble.add(checked.number, checked.grid)
            if checked.summary and self.examination:
                self.examination.survey.members[checked.number] = checked.summary
        self.readable.sort(key=self.asked.index)
        self.observations += ensemble.findings() if ensemble else []

    def figures(self, conclusion: Conclusion) -> FigureData | None:
        if not self.readable:
            return None
        member = self.readable[0] if conclusion.shown is None else conclusion.shown
        kind = KINDS[self._members.options.kind or UNPOLARISED.name]
        found = figures.of_table(member, self._members.grid(member), kind, self._checks)
        if self.examination and conclusion.shown is not None:
            figures.add_evolution(found, self.examination, conclusion.trusted)
        return found

    def _read(self) -> list[Member]:
        """Checks the set as a whole, and gives the members that can be read."""
        files = self._source.files
        try:
            _ = self._source.size
        except LhagenError as error:
            self.observations.append(Observation("format", ERROR, str(error), fault="info"))
            return []
        self.asked = self._source.requested(self._members.options)
        present = [number for number in self.asked if files is None or number in files.member_files]
        for number in present[:1]:
            self._recognise(number)
        self.observations += self._checks.of_set(self.asked)
        results = self._pool.map("Reading", self._member, present)
        self.observations += [result for result in results if isinstance(result, Observation)]
        return [result for result in results if isinstance(result, Member)]

    def _recognise(self, number: int) -> None:
        with suppress(LhagenError):  # reading the member reports it
            self._members.recognise(number)
        completion = self._members.completion
        self._checks = SourceChecks(self._source, completion.options, has_kind=completion.has_sum_rules)
        self.skipped |= set() if self._checks.kind else {"sum rules"}
        self.observations += [Observation("kind", WARNING, doubt, fault=doubt) for doubt in completion.doubts]
        self.observations += [Observation("kind", NOTE, reason, fault=reason) for reason in completion.reasons]
        if completion.kind not in (None, UNPOLARISED.name):
            message = f"The set is taken to hold {KINDS[completion.kind].description}: {completion.kind_reason}."
            self.observations.append(Observation("kind", NOTE, message))

    def _member(self, number: int) -> Member | Observation:
        try:
            grid = self._members.grid(number)
            for subgrid in grid.subgrids:
                subgrid.at_knots([0, len(subgrid.q) - 1])
        except LhagenError as error:
            return readers.unreadable(error, self._source.files, number)
        return self._members.member(number, grid)

    def _with_examination(self, members: list[Member]) -> list[Member]:
        """Fits the theory to the first member that can be evolved. If none states its theory, a guess will do."""
        if members and not any(member.start for member in members):
            members = [self._members.with_guess(members[0]), *members[1:]]
        self._pool.report("Fitting the theory", 0)
        for member in sorted((member for member in members if member.start), key=lambda one: bool(one.obstacle)):
            if self._is_whole(member):
                self.examination = Examination(self._members, member)
                break
        return members

    def _is_whole(self, member: Member) -> bool:
        try:
            self._members.grid(member.number).filled_pids()
        except LhagenError:  # checking the member reports it
            return False
        return True

    def _checked(self, members: list[Member]) -> Iterator[_Checked]:
        for key in dict.fromkeys(member.key for member in members):
            group, gauge = self._gauged([member for member in members if member.key == key])
            batches = [group[at : at + BATCH] for at in range(0, len(group), BATCH)]
            for at in range(0, len(batches), _AT_ONCE):
                for results in self._pool.map(None, partial(self._check_batch, gauge), batches[at : at + _AT_ONCE]):
                    yield from results

    def _gauged(self, group: list[Member]) -> tuple[list[Member], Gauge | None]:
        """A member with an obstacle is evolved only to see what theory it follows."""
        examination, first = self.examination, group[0]
        if not (examination and first.start) or (first.obstacle and examination.first not in group):
            return group, None
        sound = next((member for member in group if self._is_whole(member)), None)
        try:
            return group, examination.gauge(group, sound) if sound else None
        except LhagenError as error:
            return [replace(member, obstacle=str(error).rstrip(".")) for member in group], None

    def _check_batch(self, gauge: Gauge | None, batch: Sequence[Member]) -> list[_Checked]:
        results = {member.number: self._without_evolution(member.number) for member in batch}
        tables = {number: Table(checked.grid) for number, checked in results.items() if checked.grid}
        sound = [member for member in batch if member.number in tables]
        obstacles = {member.number: member.obstacle for member in sound}
        if gauge and self.examination and sound:
            try:
                summaries = self.examination.summaries(gauge, sound, list(tables.values()))
                for member, summary in zip(sound, summaries, strict=True):
                    results[member.number].summary = summary if summary.judged else None
            except LhagenError as error:
                obstacles = dict.fromkeys(obstacles, str(error).rstrip("."))
        for number, obstacle in obstacles.items():
            if obstacle or results[number].summary is None:
                told = next((one for one in results[number].observations if obstacle and obstacle in one.message), None)
                reason = f"see '{told.check}'" if told else obstacle or "it has no knots to judge"
                message = f"Not checked: {reason}."
                results[number].observations.append(Observation("evolution", WARNING, message, fault="not checked"))
                results[number].skipped.add("evolution")
        return list(results.values())

    def _without_evolution(self, number: int) -> _Checked:
        try:
            grid = self._members.grid(number)
            checked = _Checked(number, grid, self._checks.of_member(grid))
            grid.filled_pids()
        except LhagenError as error:
            return _Checked(number, None, [readers.unreadable(error, self._source.files, number)], set(GROUPS))
        if not any(one.check in GROUPS["coupling"] for one in checked.observations) and not self._has_formula(grid):
            checked.skipped.add("coupling")
        return checked

    def _has_formula(self, grid: Grid) -> bool:
        """Whether the coupling was checked without leaving a finding, as only one that is not a table can."""
        with suppress(LhagenError):
            return bool(self._checks.stated(grid).scheme and stated_coupling.kind(grid.metadata))
        return False
