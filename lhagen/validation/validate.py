"""Runs every check on every member of a set, and makes the report."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from lhagen.checks import formats
from lhagen.checks.catalogue import GROUPS
from lhagen.checks.suite import SourceChecks
from lhagen.criteria import Criteria
from lhagen.errors import LhagenError, UnknownTheory
from lhagen.evolution.members import MemberReader
from lhagen.evolution.operator import BATCH
from lhagen.evolution.prediction import adapted
from lhagen.findings import ERROR, NOTE, WARNING, Finding, listening, merged, of_member, unheard
from lhagen.grids.knots import FEWEST
from lhagen.grids.subgrid import Grid
from lhagen.inference.kind import Recognition
from lhagen.inference.matching import Match, with_guesses
from lhagen.inference.recognition import recognised
from lhagen.inputs.options import Options
from lhagen.inputs.source import PDFObject, Source, StoredSet
from lhagen.qcd.kinds import UNPOLARISED
from lhagen.theory import stated_coupling
from lhagen.theory.build import known_scheme
from lhagen.theory.thresholds import Thresholds
from lhagen.validation import advice, causes, overlap, trusted
from lhagen.validation.figures import FigureData
from lhagen.validation.measure import Deviations
from lhagen.validation.report import Report, statuses
from lhagen.validation.verdict import EvolutionVerdict
from lhagen.workers import Progress, Workers, silent, workers

NO_RESULTS = dict.fromkeys(("core", "trusted", "follows", "command", "command_deviation"))


def validate(source: Source, options: Options, progress: Progress = silent) -> Report:
    if options.match_source and not source.card.match_source:
        raise LhagenError("--match-source is for evolve: validate always looks for the theory that the values follow.")
    if source.sets and source.part(0).is_edited:
        raise LhagenError(
            f"{source.card_file} edits {source.name}. Write that set with 'lhagen evolve', and validate it."
        )
    assumed: list[Finding] = []
    with listening(assumed.append), workers(options.jobs, progress) as pool:
        report = _Validation(source, options, pool).report()
    once = {finding.message: finding for finding in assumed}  # however many members give it
    notes = [Finding.of("assumption/noted", NOTE, assumed=finding) for finding in once.values()]
    return replace(report, findings=[*report.findings, *notes])


class _Validation:
    def __init__(self, source: Source, options: Options, pool: Workers) -> None:
        self._source, self._options, self._pool = source, options, pool
        self._table = None if isinstance(source, StoredSet) else overlap.tabulated(source, options)
        self._recognition = Recognition.of(UNPOLARISED, "default")
        self._findings: list[Finding] = []
        self._skipped = {"format"} if self._table else set()  # groups of checks that could not run
        self._asked: list[int] = []
        self._readable: list[int] = []
        self._deviations: Deviations | None = None
        self._is_open = False  # the set leaves its theory open, so its first member is evolved only to find one
        self._check_all()

    def _grid(self, number: int) -> Grid:
        """Every row is parsed, so that a fault in any is raised here."""
        grid = self._table or self._source.grid(number)
        assert grid is not None
        grid.filled_pids()
        return grid

    def _check_all(self) -> None:
        source, options = self._source, self._options
        try:
            _ = source.size
        except LhagenError as error:
            self._findings.append(Finding.of("format/info", ERROR, reason=str(error)))
            self._skipped |= set(GROUPS)
            return
        self._asked = source.requested(options)
        present = [number for number in self._asked if self._table or number in source.sets[0].member_files]
        with suppress(LhagenError):  # checking the member reports it
            if present:
                self._recognition = recognised(source, options, None if self._table else self._grid(present[0]))
        self._checks = SourceChecks(source, options, self._recognition)
        self._reader = MemberReader(source, options, self._recognition.card)
        self._findings += [*self._recognition.findings, *self._checks.of_set(self._asked)]
        if self._recognition.kind not in (None, UNPOLARISED):
            self._findings.append(
                Finding.of("kind/taken", NOTE, kind=self._recognition.kind, reason=self._recognition.reason)
            )
        self._ensemble = self._checks.ensemble(self._asked)
        self._pool.report("Fitting the theory", 0)
        self._deviations = self._fitted(present)
        batches = [present[at : at + BATCH] for at in range(0, len(present), BATCH)]
        for found in self._pool.map("Checking", self._check_batch, batches):
            self._findings += found
        self._readable.sort(key=self._asked.index)
        self._findings += self._ensemble.findings() if self._ensemble else []
        self._skipped |= set(GROUPS) if not self._readable else set() if self._checks.kind else {"sum rules"}

    def _fitted(self, present: list[int]) -> Deviations | None:
        """Fits the theory to the first member that can be evolved. If none states its theory, a guess will do."""
        first_open = None
        for number in present:
            try:
                table = Thresholds(self._grid(number))
            except LhagenError:
                continue
            if (obstacle := self._obstacle(table)) is None:
                return self._deviations_from(self._reader, number, table, len(present))
            if first_open is None and obstacle.code in ("evolution/unstated", "evolution/left-out"):
                first_open = number, table
        if first_open is None:
            return None
        with unheard():  # they would speak of the guess
            reader, self._is_open = with_guesses(self._reader, first_open[1], self._options), True
            try:
                reader.hypothesis(first_open[1])
            except LhagenError:
                return None
            return self._deviations_from(reader, *first_open, 1)

    def _deviations_from(self, reader: MemberReader, number: int, table: Thresholds, count: int) -> Deviations:
        scheme, x, q = reader.hypothesis(table).theory.scheme, table.grid.subgrids[0].x, table.q
        criteria = adapted(self._checks.criteria, table, scheme)
        region = criteria.region
        has_knots = region.has_x(x[x < 1]).any() and table.first_clear(scheme, region) is not None
        if (criteria.x_is_chosen or criteria.q_is_chosen) and not has_knots:
            raise LhagenError(
                f"{table.grid.label} has too few knots for {region}: it covers x from {x[0]:g} and Q from {q[0]:g} to "
                f"{q[-1]:g} GeV, and evolution needs two Q knots. Widen --x-range or --q-range."
            )
        return Deviations(reader, Match.of(reader, table, criteria, self._is_open), criteria, number, count, self._grid)

    def _obstacle(self, table: Thresholds) -> Finding | None:
        """Why a member's evolution cannot be checked. Options that make no sense are raised."""
        unchecked, grid, kind = partial(Finding.of, subject="not checked"), table.grid, self._recognition
        if self._table and type(self._source) is not PDFObject:
            return unchecked("evolution/no-values", WARNING)
        if (count := min(len(part.x) for part in grid.subgrids)) <= FEWEST:
            return unchecked("evolution/few-knots", ERROR, count=count)
        if kind.kind is None:
            return unchecked(
                "evolution/no-kind", ERROR if kind.reason.facts.get("is_tried") else WARNING, reason=kind.reason
            )
        try:
            pids = self._reader.hypothesis(table).theory.pids
        except UnknownTheory as error:
            return unchecked("evolution/unstated", WARNING, reason=str(error))
        except LhagenError as error:
            if self._options.method == "paper":
                raise
            return unchecked("evolution/refused", WARNING, reason=str(error))
        left_out = sorted(grid.filled_pids() - set(pids))
        return unchecked("evolution/left-out", WARNING, pids=left_out) if left_out else None

    def _check_batch(self, numbers: Sequence[int]) -> list[Finding]:
        found: list[Finding] = []
        obstacles: dict[int, Finding | None] = {}
        groups: dict[object, dict[int, Thresholds]] = {}
        deviations = self._deviations
        for number in numbers:
            try:
                table = Thresholds(self._grid(number))
                own = self._checks.of_member(table.grid)
            except LhagenError as error:
                found.append(formats.unreadable(error, next(iter(self._source.sets), None), number))
                continue
            found += of_member(number, own)
            self._readable.append(number)
            if self._ensemble:
                self._ensemble.add(number, table.grid)
            if not any(finding.check in GROUPS["coupling"] for finding in own) and not self._has_formula(table):
                self._skipped.add("coupling")
            obstacles[number] = self._obstacle(table)
            if deviations and (number == deviations.first or not (obstacles[number] or self._is_open)):
                groups.setdefault(deviations.key(table), {})[number] = table
        for tables in groups.values():
            try:
                assert deviations is not None
                deviations.add(tables)
            except LhagenError as error:
                obstacles |= dict.fromkeys(
                    tables, Finding.of("evolution/refused", WARNING, reason=str(error), subject="not checked")
                )
        for number, obstacle in obstacles.items():
            if obstacle or not (deviations and number in deviations.points):
                found += of_member(
                    number, [obstacle or Finding.of("evolution/no-knots", WARNING, subject="not checked")]
                )
                self._skipped.add("evolution")
        return found

    def _has_formula(self, table: Thresholds) -> bool:
        """Whether the coupling was checked without leaving a finding, as only one that is not a table can."""
        with suppress(LhagenError):
            return bool(known_scheme(self._checks.card(table)) and stated_coupling.coupling_type(table.grid.metadata))
        return False

    def report(self) -> Report:
        source = self._source
        evolution_first = sorted(self._findings, key=lambda finding: finding.check != "evolution")
        findings = merged(evolution_first, several=len(self._asked) > 1)
        tolerance = self._options.tolerance or Criteria.default_tolerance
        details: dict[str, Any] = {"source": source.name, "members": self._asked, "tolerance": tolerance, **NO_RESULTS}
        details["checked_members"] = self._readable
        checks, descriptions = statuses(GROUPS, findings, self._skipped), [source.description] if self._asked else []
        report = Report(source.name, findings, checks, details, descriptions=descriptions)
        if not self._readable:
            return report
        if len(self._readable) < source.size:
            report.summary["members"] = Finding.of("summary/members", numbers=self._readable, count=source.size)
        if self._deviations and self._deviations.points:
            return self._with_evolution(report, self._deviations)
        return replace(report, figures=partial(self._figures, self._readable[0]))

    def _with_evolution(self, report: Report, deviations: Deviations) -> Report:
        """A set that states its theory gets a verdict on it. One that does not must follow some theory."""
        verdict = None if self._is_open else EvolutionVerdict(deviations)
        match, details, summary = (verdict or deviations).match, report.details, report.summary
        shown = verdict.shown if verdict else deviations.worst("judged")
        assert shown is not None
        if verdict:
            own = list(verdict.findings())
            findings = causes.ordered(own, report.findings, verdict, self._recognition.has_sum_rules)
            details["evolution"] = verdict.details()
            details["core"] = verdict.worst.as_dict() | {"member": verdict.worst_member}
        else:
            is_unexplained = match and not _is_explained(match, details["tolerance"])
            own = [Finding.of("evolution/no-theory", ERROR, point=shown[1])] if is_unexplained else []
            findings = own + report.findings

        region = None
        if verdict or (match and match.fit.fits):
            region, summary["range"] = trusted.of_set(deviations, verdict, findings)
            details["trusted"] = asdict(region) if region else None
        if match:
            details["follows"] = advice.follows(match, verdict.fitted_member if verdict else deviations.first)
            summary["theory"] = advice.fitted_theory(match)
        if match and match is deviations.match:
            tried = advice.command(self._source, self._options, findings, match, self._readable, self._pool)
            if tried:
                details["command"], details["command_deviation"] = tried
                summary["advice"] = Finding.of("summary/advice", deviation=tried[1])
        figures = partial(self._figures, shown[0], fault=shown[1], trusted=region, match=match)
        checks = statuses(GROUPS, own + report.findings, self._skipped)
        return replace(report, findings=findings, checks=checks, figures=figures)

    def _figures(self, member: int, **marks: Any) -> FigureData:
        data = FigureData(member, ("stored", "evolved"), self._recognition.kind or UNPOLARISED, **marks)
        with unheard():  # all that is among the findings already
            grid = self._grid(member)
            table, x = Thresholds(grid), grid.subgrids[0].x
            if len(x) >= FEWEST and self._checks.kind:
                parts = [part for part in grid.subgrids if np.array_equal(part.x, x)]
                xf = np.concatenate([part.select(part.xf, grid.pids) for part in parts], axis=1)
                data.add_sum_rules("the set", x, np.concatenate([part.q for part in parts]), xf, grid.pids)
            with suppress(LhagenError):
                if known_scheme(card := self._checks.card(table)):
                    data.add_couplings(grid.metadata, card, np.geomspace(table.q[0], table.q[-1], 200))
            if self._deviations and data.fault:
                data.add_deviations(self._deviations, table)
        return data


def _is_explained(match: Match, tolerance: float) -> bool:
    """Whether some theory fits a table that states none."""
    return match.fit.agreement.deviation <= max(tolerance, Criteria.default_tolerance) or match.fit.fits_but_for_photon
