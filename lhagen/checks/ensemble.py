"""What a set says of its members and their errors, against its files, their headers and their values."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation, percent
from lhagen.checks.member import Standard
from lhagen.checks.peaks import peak_of
from lhagen.checks.views import Patch
from lhagen.errors import quoted, ranges
from lhagen.grids import deviation
from lhagen.grids.errortype import ErrorType
from lhagen.grids.setfiles import SetFiles
from lhagen.grids.subgrid import Grid
from lhagen.qcd.flavours import PIDS

LARGEST_X = 0.5
MIRRORED = -0.9  # the cosine of the angle between the shifts of two members that are opposite
_PROBED_X = np.geomspace(1e-3, LARGEST_X, 16)


def check_files(files: SetFiles, asked: list[int]) -> Iterator[Observation]:
    size, info = files.size, files.info
    if message := files.missing(asked):
        absent = [member for member in asked if member not in files.member_files]
        yield Observation("members", ERROR, message, member=absent[0], fault="missing")
    elif files.chosen is None and (absent := sorted(set(range(size)) - set(files.member_files))):
        yield Observation("members", NOTE, f"Members {ranges(absent)} were not asked for, and their files are missing.")
    if extra := [member for member in sorted(files.member_files) if member >= size]:
        message = f"NumMembers is {size}, but there are also files for members {ranges(extra)}."
        yield Observation("members", ERROR, message, member=extra[0], fault="extra")
    errors = ErrorType.of(info)
    if errors and (message := errors.misfit(size)):
        yield Observation("error-type", ERROR, message)
    elif not errors and size > 1:
        stated = quoted(info.text("ErrorType")) if info.text("ErrorType") else "missing"
        yield Observation("error-type", WARNING, f"ErrorType is {stated}, so LHAPDF can give no uncertainty.")


@dataclass(frozen=True)
class _Probe:
    """A member's PdfType, and its values [x, flavour] at `_PROBED_X` and its first Q knot."""

    pdf_type: str | None
    q: float
    xf: RealArray


class Ensemble:
    """Takes the members one by one, in any order and from any thread. It keeps little of each."""

    def __init__(self, files: SetFiles, asked: list[int], standard: Standard) -> None:
        self._standard = standard
        self._errors = errors = ErrorType.of(files.info)
        self._core = range(1, errors.core_size(files.size) + 1) if errors and errors.fits(files.size) else range(0)
        self._has_mean = bool(errors and errors.core == "replicas") and len(self._core) > 1
        self._is_whole = set(asked) >= {0, *self._core}
        self._is_subset = (files.info.integer("Lhagen_SourceMembers") or 0) > files.size
        self._probes: dict[int, _Probe] = {}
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
            self._probes[member] = _Probe(grid.metadata.word("PdfType"), float(first.q[0]), xf)
            self._knots.add(grid.knots_key)
            if not (self._has_mean and self._is_whole and len(self._knots) == 1):
                return
            if member == 0:
                self._central = grid
            else:
                tables = [one.select(one.xf, PIDS) for one in grid.subgrids]
                self._sums = [a + b for a, b in zip(self._sums, tables, strict=True)] if self._sums else tables

    def findings(self) -> Iterator[Observation]:
        yield from self._member_types()
        if self._has_mean:
            yield from self._replica_mean()

    def _member_types(self) -> Iterator[Observation]:
        if not (errors := self._errors):
            return
        expected, other = ("replica", "error") if errors.core == "replicas" else ("error", "replica")
        wrong = sorted(member for member, probe in self._probes.items() if member and probe.pdf_type == other)
        shifts = self._shifts()
        cosines = [_cosine(shifts[one], shifts[one + 1]) for one in self._core[::2] if {one, one + 1} <= set(shifts)]
        typical = float(np.median(cosines)) if cosines else np.nan
        if errors.core == "hessian":
            # Real pairs can be lopsided, so it takes more to doubt them if their headers agree.
            belied = "the members do not come in opposite pairs" if typical > (-0.7 if wrong else -0.3) else ""
        else:
            belied = "the members come in opposite pairs, as in a hessian set" if typical < MIRRORED else ""
        if errors.core == "symmhessian" and wrong and not belied and self._centre_on_member_0(shifts):
            belied = "member 0 is the mean of the others, as it is of replicas"

        is_certain = bool(wrong and belied)
        if wrong:
            message = f"PdfType is '{other}' in members {ranges(wrong)}, but ErrorType {errors} calls for '{expected}'."
            message += f" The values side with PdfType: {belied}." * is_certain
        elif belied and len(cosines) > 2:
            message = f"ErrorType is {errors}, but {belied}."
        else:
            return
        message += f" LHAPDF goes by ErrorType, so its uncertainties {'are' if is_certain else 'may be'} wrong."
        yield Observation("member-types", ERROR if is_certain else WARNING, message)

    def _shifts(self) -> dict[int, RealArray]:
        """Each member's deviation from member 0, where it has one at the same scale."""
        if (centre := self._probes.get(0)) is None:
            return {}
        comparable = {member: probe for member, probe in self._probes.items() if probe.q == centre.q}
        shifts = {member: deviation.deviation(probe.xf, centre.xf).ravel() for member, probe in comparable.items()}
        return {member: shift for member, shift in shifts.items() if np.abs(shift).max() > 1e-6}

    def _centre_on_member_0(self, shifts: dict[int, RealArray]) -> bool:
        """The sum of independent shifts is as long as their root sum of squares. That of replicas vanishes."""
        if len(shifts) < max(len(self._core), 2):
            return False
        table = np.array(list(shifts.values()))
        return bool(np.linalg.norm(table.sum(axis=0)) < 0.1 * np.linalg.norm(table))

    def _replica_mean(self) -> Iterator[Observation]:
        count, tolerance = len(self._core), self._standard.tolerance
        if self._central is None or len(self._probes) <= count or len(self._knots) > 1:
            message = "Not checked: comparing member 0 with the mean needs all replicas, on the same knots."
            yield Observation("replica-mean", NOTE, message)
            return
        patches = [
            Patch(one.x, one.q, total / count, one.select(one.xf, PIDS))
            for one, total in zip(self._central.subgrids, self._sums, strict=True)
        ]
        sizes = [np.abs(patch.deviation) for patch in patches]
        peak = peak_of(patches, sizes, LARGEST_X, self._standard.region, tolerance)
        if peak and peak.value > tolerance / 10:
            severity = NOTE if self._is_subset else ERROR if peak.fails else WARNING
            message = f"Member 0 differs from the mean of the replicas by {percent(peak.value)}, for {peak.place}."
            message += " The set says that it holds only some of its source's replicas." * self._is_subset
            yield peak.observation("replica-mean", severity, message, member=0)


def _cosine(first: RealArray, second: RealArray) -> float:
    return float(first @ second / (np.linalg.norm(first) * np.linalg.norm(second)))
