"""Runs every check on every member of a set."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lhagen.audit import evolution, tables
from lhagen.audit.evolution import EvolutionCheck
from lhagen.audit.report import Presentation, Report, statuses
from lhagen.checks import consistency, coupling, readers, sums
from lhagen.checks.findings import ERROR, NOTE, WARNING, Finding, grouped, of_member
from lhagen.checks.inspection import MemberChecks, beyond_qcd
from lhagen.checks.views import FigureData
from lhagen.errors import LhagenError, LhagenWarning
from lhagen.evolution.operator import BATCH
from lhagen.grids.subgrid import Grid
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.starts import stated_coupling
from lhagen.starts.initial import InitialCondition
from lhagen.workers import Progress, Workers, silent, workers

TOLERANCE = 1e-2
GROUPS = {
    "format": ("format", "members"),
    "metadata": (
        *("metadata", "ranges", "flavours", "zero-columns", "error-type", "replica-mean"),
        *("subgrid-edges", "heavy-quark-onset", "threshold-jump"),
    ),
    "coupling": ("coupling-table", "coupling-coverage", "coupling-q-squared", "coupling-mz", "coupling-running"),
    "sum rules": ("momentum", "valence", "flavour-order"),
    "evolution": ("evolution", "evolution-large-x", "solution"),
    "shape": ("spikes", "kinks", "negative"),
}
_AT_ONCE = 4  # batches whose tables are in memory together


@dataclass(frozen=True)
class _ReadableMember:
    """A readable member. `start` may be the reason why it cannot be evolved; `key` is equal where one audit serves."""

    member: int
    start: InitialCondition | str
    key: object = None


def validate(source: Source, options: Options, progress: Progress = silent) -> Report:
    with _assumptions() as assumed, workers(options.jobs, progress) as pool:
        run = _Validation(source, options)
        run.check(pool)
    findings = grouped(run.findings + assumed, several=len(run.asked) > 1, first="evolution")
    details = {"source": source.name, "members": run.asked, "tolerance": run.tolerance, **run.details}
    descriptions = [source.description] if run.asked else []
    presentation = Presentation(run.tolerance, run.views, descriptions)
    return Report(source.name, findings, statuses(GROUPS, findings, run.skipped), details, presentation)


@contextmanager
def _assumptions() -> Iterator[list[Finding]]:
    """Collects what evolution would warn of, as findings."""
    findings: list[Finding] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LhagenWarning)
        yield findings
    messages = sorted({str(one.message) for one in caught if one.category is LhagenWarning})
    findings += [Finding("assumption", NOTE, message, _fault=message) for message in messages]


class _Validation:
    def __init__(self, source: Source, options: Options) -> None:
        self._source, self._options = source, options
        self.tolerance = options.tolerance or TOLERANCE
        self._inspection = MemberChecks(source, options, self.tolerance)
        self._table = None if source.files else tables.tabulated(source, options)
        self._shown: tuple[_ReadableMember, EvolutionCheck | None] | None = None
        self.asked: list[int] = []
        self.findings: list[Finding] = []
        self.details: dict[str, object] = {}
        self.skipped = set() if source.files else {"format"}

    def check(self, pool: Workers) -> None:
        mean = self._check_set()
        entries = self._entries(pool)
        if len(entries) < len(self.asked) or not entries:
            self.skipped |= set(GROUPS)
        audits: dict[int, tuple[_ReadableMember, EvolutionCheck | None]] = {}
        for key in dict.fromkeys(entry.key for entry in entries):
            group, audit = self._audit([entry for entry in entries if entry.key == key])
            batches = [group[at : at + BATCH] for at in range(0, len(group), BATCH)]
            for at in range(0, len(batches), _AT_ONCE):
                pool.report("Checking", len(audits) / len(entries))
                for results in pool.map(None, partial(self._check_batch, audit), batches[at : at + _AT_ONCE]):
                    for entry, grid, findings in results:
                        self.findings += of_member(entry.member, findings)
                        audits[entry.member] = entry, audit
                        if mean:
                            mean.add(entry.member, grid)
        self.findings += mean.findings(self.tolerance) if mean else []
        if audits:
            self._explain(audits)

    def _read(self, member: int) -> Grid:
        if self._source.files:
            return self._source.files.read(member)
        assert self._table is not None
        return self._table

    def _check_set(self) -> consistency.ReplicaMean | None:
        files = self._source.files
        try:
            if files:
                self.findings += readers.check_info(files)
                _ = files.size
        except LhagenError as error:
            self.findings.append(Finding("format", ERROR, str(error), _fault="info"))
            return None
        self.asked = self._source.requested(self._options)
        try:
            self.findings += consistency.check_members(files, self.asked) if files else []
            return consistency.ReplicaMean(files, self.asked) if files else None
        except LhagenError as error:
            self.findings.append(Finding("metadata", ERROR, str(error), _fault="set"))
            return None

    def _entries(self, pool: Workers) -> list[_ReadableMember]:
        files = self._source.files
        present = [member for member in self.asked if files is None or member in files.member_files]
        for member in present[:1]:
            with suppress(LhagenError):  # it is reported below
                self._inspection.recognise(self._read(member))
        results = pool.map("Reading", self._entry, present)
        self.findings += [result for result in results if isinstance(result, Finding)]
        return [result for result in results if isinstance(result, _ReadableMember)]

    def _entry(self, member: int) -> _ReadableMember | Finding:
        try:
            grid = self._read(member)
            for one in grid.subgrids:
                one.at_knots([0, len(one.q) - 1])
        except LhagenError as error:
            return _unreadable(error, member)
        start = self._inspection.start(member, grid)
        if isinstance(start, str):
            return _ReadableMember(member, start)
        return _ReadableMember(member, start, (start.key, grid.knots_key))

    def _audit(self, group: list[_ReadableMember]) -> tuple[list[_ReadableMember], EvolutionCheck | None]:
        starts = [entry.start for entry in group if isinstance(entry.start, InitialCondition)]
        if not starts:
            return group, None
        try:
            audit = EvolutionCheck(self._read(group[0].member), starts, self._options)
        except LhagenError as error:
            return [replace(entry, start=str(error).rstrip(".")) for entry in group], None
        self.findings += audit.solution_finding()
        return group, audit

    def _check_batch(
        self, audit: EvolutionCheck | None, batch: Sequence[_ReadableMember]
    ) -> list[tuple[_ReadableMember, Grid, list[Finding]]]:
        evolved = (
            audit.evolved([entry.start for entry in batch if isinstance(entry.start, InitialCondition)])
            if audit
            else None
        )
        results = []
        for entry in batch:
            grid, values = self._read(entry.member), next(evolved) if evolved else None
            try:
                findings = list(self._inspection.findings(grid))
            except LhagenError as error:
                self.findings.append(_unreadable(error, entry.member))
                self.skipped |= set(GROUPS)
                continue
            if not any(finding.check in GROUPS["coupling"] for finding in findings) and not self._has_formula(grid):
                self.skipped.add("coupling")
            found = (
                list(audit.findings(audit.patches(grid, values), self.tolerance))
                if audit and values is not None
                else []
            )
            reason = entry.start if isinstance(entry.start, str) else beyond_qcd(grid)
            if reason or not found:
                self.skipped.add("evolution")
                hint = f" QCD alone differs from it by {found[0].value:.1e}." if found else ""
                message = f"Not checked: {reason or 'it has no knots at x <= 0.5'}.{hint}"
                found = [Finding("evolution", WARNING, message, _fault="not checked")]
            results.append((entry, grid, findings + found))
        return results

    def _has_formula(self, grid: Grid) -> bool:
        """Whether the coupling was checked without leaving a finding, as only one that is not a table can."""
        with suppress(LhagenError):
            return bool(self._inspection.stated(grid).scheme and stated_coupling.kind(grid.metadata))
        return False

    def _explain(self, audits: dict[int, tuple[_ReadableMember, EvolutionCheck | None]]) -> None:
        """Picks the member to show, the worst, and says how much of its deviation is the input's own."""
        judged = [one for one in self.findings if one.check == "evolution" and one.value is not None]
        worst = max(judged, key=lambda finding: finding._size, default=None)
        self._shown = entry, audit = audits[worst.member or 0] if worst else audits[min(audits)]
        if worst and audit and isinstance(entry.start, InitialCondition):
            patches = audit.patches(self._read(entry.member), next(audit.evolved([entry.start])))
            text, knots, digits = audit.explanation(worst, entry.start, patches)
            self.findings[self.findings.index(worst)] = replace(worst, message=worst.message + text)
            self.details["evolution"] = {
                "member": entry.member,
                "solution": audit.theory.solution,
                "explained_by_resolution": knots,
                "explained_by_digits": digits,
                **evolution.profile(patches),
            }

    def views(self) -> FigureData | None:
        if self._shown is None:
            return None
        entry, audit = self._shown
        grid, views = self._read(entry.member), FigureData(entry.member, ("evolved", "stored"))
        if audit and isinstance(entry.start, InitialCondition) and "evolution" in self.details:
            views.patches = audit.patches(grid, next(audit.evolved([entry.start])))
        x = grid.subgrids[0].x
        usable = [one for one in grid.subgrids if np.array_equal(one.x, x) and len(x) > 3]
        if usable:
            xf = np.concatenate([one.select(one.xf, grid.pids) for one in usable], axis=1)
            views.sum_rules = sums.curves(x, np.concatenate([one.q for one in usable]), xf, grid.pids, "the set")
        with suppress(LhagenError), warnings.catch_warnings():  # both are among the findings already
            warnings.simplefilter("ignore", LhagenWarning)
            if (stated := self._inspection.stated(grid)).scheme:
                q_range = float(grid.q[0]), float(grid.q[-1])
                views.couplings = coupling.curves(grid.metadata, stated.scheme, stated.order or 0, q_range)
        return views


def _unreadable(error: LhagenError, member: int) -> Finding:
    kind = next((word for word in ("NaN", " row", "unsorted") if word in str(error)), "other")
    message = f"{error} LHAPDF and the other readers will refuse or misread it."
    return Finding("format", ERROR, message, member, _fault=f"unreadable {kind}")
