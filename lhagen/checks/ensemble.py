"""What a set says of its members and their errors, against its files, their headers and their values."""

import threading
from collections.abc import Iterator

import numpy as np

from lhagen.arrays import RealArray
from lhagen.criteria import USUAL_X, Criteria
from lhagen.findings import ERROR, NOTE, WARNING, Finding
from lhagen.grids import deviation
from lhagen.grids.errortype import ErrorType
from lhagen.grids.residuals import Residuals
from lhagen.grids.setfiles import SetFiles
from lhagen.grids.subgrid import Grid
from lhagen.qcd.flavours import PIDS

MIRRORED = -0.9  # the cosine of the angle between the shifts of two members that are opposite
_PROBED_X = np.geomspace(1e-3, USUAL_X, 16)


def check_files(files: SetFiles, asked: list[int]) -> Iterator[Finding]:
    size, info = files.size, files.info
    if missing := files.missing(asked):
        yield missing
    elif files.chosen is None and (absent := sorted(set(range(size)) - set(files.member_files))):
        yield Finding.of("members/not-asked", NOTE, absent=absent)
    if extra := [member for member in sorted(files.member_files) if member >= size]:
        yield Finding.of("members/extra", ERROR, count=size, extra=extra, member=extra[0], subject="extra")
    errors = ErrorType.of(info)
    if errors and (misfit := errors.misfit(size)):
        yield misfit
    elif not errors and size > 1:
        stated = info.text("ErrorType")
        yield Finding.of("error-type/unknown" if stated else "error-type/missing", WARNING, stated=stated)


class Ensemble:
    """Takes the members one by one, in any order and from any thread. It keeps little of each."""

    def __init__(self, files: SetFiles, asked: list[int], criteria: Criteria) -> None:
        self._criteria = criteria
        self._errors = errors = ErrorType.of(files.info)
        self._core = range(1, errors.core_size(files.size) + 1) if errors and errors.fits(files.size) else range(0)
        self._has_mean = bool(errors and errors.core == "replicas") and len(self._core) > 1
        self._is_whole = set(asked) >= {0, *self._core}
        self._is_subset = (files.info.integer("Lhagen_SourceMembers") or 0) > files.size
        self._is_drawn_in_pairs = bool(files.info.entry("Lhagen_Seed"))  # as `convert` draws its replicas
        self._types: dict[int, str | None] = {}
        self._probes: dict[int, tuple[float, RealArray]] = {}  # the first Q knot, and xf[x, flavour] at `_PROBED_X`
        self._central: Grid | None = None
        self._sums: list[RealArray] = []
        self._knots: set[tuple[bytes, ...]] = set()
        self._lock = threading.Lock()

    def add(self, member: int, grid: Grid) -> None:
        """The table may be a sample, if it holds the same Q knots for every member."""
        if not self._core or member > len(self._core):
            return
        first = grid.subgrids[0]
        nearest = np.searchsorted(first.x, _PROBED_X).clip(1, len(first.x) - 1)
        below, above = first.x[nearest - 1], first.x[nearest]
        weight = ((_PROBED_X - below) / (above - below)).clip(0, 1)[:, None]
        xf = first.select((1 - weight) * first.xf[nearest - 1, 0] + weight * first.xf[nearest, 0], PIDS)
        with self._lock:
            self._types[member], self._probes[member] = grid.metadata.word("PdfType"), (float(first.q[0]), xf)
            self._knots.add(grid.knots_key)
            if not (self._has_mean and self._is_whole and len(self._knots) == 1):
                return
            if member == 0:
                self._central = grid
            else:
                tables = [part.select(part.xf, PIDS) for part in grid.subgrids]
                self._sums = [a + b for a, b in zip(self._sums, tables, strict=True)] if self._sums else tables

    def findings(self) -> Iterator[Finding]:
        yield from self._member_types()
        if self._has_mean:
            yield from self._replica_mean()

    def _member_types(self) -> Iterator[Finding]:
        if not (errors := self._errors):
            return
        expected, other = ("replica", "error") if errors.core == "replicas" else ("error", "replica")
        wrong = sorted(member for member, pdf_type in self._types.items() if member and pdf_type == other)
        shifts = self._shifts()
        pairs = [(shifts[first], shifts[first + 1]) for first in self._core[::2] if {first, first + 1} <= set(shifts)]
        typical, evidence = float(np.median([_cosine(*pair) for pair in pairs])) if pairs else np.nan, None
        # Real pairs can be lopsided, so it takes more to doubt them if their headers agree.
        if errors.core == "hessian" and typical > (-0.7 if wrong else -0.3):
            evidence = Finding.of("phrase/unpaired")
        elif errors.core != "hessian" and typical < MIRRORED and not self._is_drawn_in_pairs:
            evidence = Finding.of("phrase/paired")
        elif errors.core == "symmhessian" and wrong and self._centre_on_member_0(shifts):
            evidence = Finding.of("phrase/centred")
        if wrong:
            facts = {"other": other, "wrong": wrong, "expected": expected, "evidence": evidence}
            yield Finding.of("member-types/headers", ERROR if evidence else WARNING, errors=errors, **facts)
        elif evidence and len(pairs) > 2:
            yield Finding.of("member-types/values", WARNING, errors=errors, evidence=evidence)

    def _shifts(self) -> dict[int, RealArray]:
        """Each member's deviation from member 0, where it has one at the same scale."""
        if 0 not in self._probes:
            return {}
        q0, centre = self._probes[0]
        shifts = {
            member: deviation.deviation(xf, centre).ravel() for member, (q, xf) in self._probes.items() if q == q0
        }
        return {member: shift for member, shift in shifts.items() if np.abs(shift).max() > 1e-6}

    def _centre_on_member_0(self, shifts: dict[int, RealArray]) -> bool:
        """The sum of independent shifts is as long as their root sum of squares. That of replicas vanishes."""
        if len(shifts) < max(len(self._core), 2):
            return False
        table = np.array(list(shifts.values()))
        return bool(np.linalg.norm(table.sum(axis=0)) < 0.1 * np.linalg.norm(table))

    def _replica_mean(self) -> Iterator[Finding]:
        count, criteria, parts = len(self._core), self._criteria, []
        if self._central is None or len(self._probes) <= count or len(self._knots) > 1:
            yield Finding.of("replica-mean/unchecked", NOTE)
            return
        for part, total in zip(self._central.subgrids, self._sums, strict=True):
            xf = part.select(part.xf, PIDS)
            parts.append(Residuals(part.x, part.q, PIDS, xf, total / count, deviation.scale(xf)))
        point, fails = Residuals.joined(parts).worst_for_verdict(criteria.region, criteria.tolerance, USUAL_X)
        if point and point.deviation > criteria.tolerance / 10:
            level = NOTE if self._is_subset else ERROR if fails else WARNING
            yield Finding.of("replica-mean/differs", level, point=point, member=0, is_subset=self._is_subset)


def _cosine(first: RealArray, second: RealArray) -> float:
    return float(first @ second / (np.linalg.norm(first) * np.linalg.norm(second)))
