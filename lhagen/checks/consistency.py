"""Metadata against data."""

from collections.abc import Iterator

import numpy as np

from lhagen.arrays import RealArray
from lhagen.checks.findings import ERROR, NOTE, WARNING, Observation
from lhagen.checks.views import Patch, worst
from lhagen.errors import quoted, ranges
from lhagen.evolution.residuals import JUDGED_X
from lhagen.grids.errortype import ErrorType
from lhagen.grids.setfiles import SetFiles
from lhagen.grids.subgrid import Grid
from lhagen.qcd.flavours import PIDS, name_of
from lhagen.qcd.scheme import Scheme
from lhagen.starts.contradictions import contradictions


def check_members(files: SetFiles, asked: list[int]) -> Iterator[Observation]:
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
    if errors and not errors.fits(size):
        pairs = "member 0, then pairs" if errors.core == "hessian" else "member 0 first"
        variations = f", and {2 * len(errors.variations)} variations last" * bool(errors.variations)
        yield Observation("error-type", ERROR, f"{size} members do not fit ErrorType {errors}: {pairs}{variations}.")
    elif not errors and size > 1:
        stated = quoted(info.text("ErrorType")) if info.text("ErrorType") else "missing"
        yield Observation("error-type", WARNING, f"ErrorType is {stated}, so LHAPDF can give no uncertainty.")


def check_member(grid: Grid, seen: Grid, scheme: Scheme | None, order: int | None) -> Iterator[Observation]:
    yield from _ranges(grid)
    if scheme and (order or 0) >= 2:
        yield from _matching(seen, scheme)
    yield from _flavours(seen, scheme)
    for found in contradictions(grid, scheme) if scheme else ():
        message = f"{found.message[0].upper()}{found.message[1:]}."
        severity = ERROR if found.certain else NOTE
        yield Observation(found.check, severity, message, flavour=found.flavour, q=found.q, fault=str(found.flavour))


def _matching(grid: Grid, scheme: Scheme) -> Iterator[Observation]:
    for lower, upper in zip(grid.subgrids, grid.subgrids[1:], strict=False):
        q = float(upper.q[0])
        if scheme.snap(q) in scheme.thresholds and np.array_equal(lower.xf[:, -1], upper.xf[:, 0]):
            message = (
                f"Both sides of the threshold at {q:g} GeV hold the same values, though at NNLO the distributions jump "
                "there. One of the two knots is wrong, and so is the interpolation next to it."
            )
            yield Observation("threshold-jump", WARNING, message, q=q, fault=f"{q:.4g}")


def _ranges(grid: Grid) -> Iterator[Observation]:
    ends = {"XMin": grid.x_min, "XMax": min(float(subgrid.x[-1]) for subgrid in grid.subgrids)}
    for key, knot in (ends | {"QMin": float(grid.q[0]), "QMax": float(grid.q[-1])}).items():
        stated = grid.metadata.number(key)
        if stated is not None and abs(stated / knot - 1) > 2e-3:
            beyond = (stated < knot) == key.endswith("Min")
            severity = ERROR if beyond and abs(stated / knot - 1) > 0.02 else WARNING if beyond else NOTE
            effect = "so LHAPDF extrapolates inside the stated range" if beyond else "which is beyond the stated range"
            hint = " It looks like Q squared." * bool(key[0] == "Q" and abs(stated / knot**2 - 1) < 1e-2)
            message = f"{key} is {stated:g}, but the knots end at {knot:g}, {effect}.{hint}"
            yield Observation("ranges", severity, message, value=stated, fault=key)


def _flavours(grid: Grid, scheme: Scheme | None) -> Iterator[Observation]:
    listed = grid.metadata.numbers("Flavors")
    if listed is not None and {int(pid) or 21 for pid in listed} != set(grid.pids):
        message = (
            f"Flavors lists {[int(pid) for pid in listed]}, but the columns are {list(grid.pids)}: "
            "LHAPDF will refuse the set, or give 0 for some of them."
        )
        yield Observation("flavours", ERROR, message)
    filled = grid.filled_pids()
    nf = scheme.below(float(grid.q[-1])).nf if scheme else 3
    empty = [pid for pid in dict.fromkeys(grid.pids + PIDS) if pid not in filled]
    active = [pid for pid in empty if pid == 21 or abs(pid) <= nf]
    if active:
        message = f"Active, but zero everywhere or without a column: {', '.join(map(name_of, active))}."
        yield Observation("zero-columns", ERROR, message, flavour=active[0], fault="active")
    if idle := [pid for pid in empty if pid in grid.pids and pid not in active]:
        message = f"The columns for {', '.join(map(name_of, idle))} are zero everywhere."
        yield Observation("zero-columns", NOTE, message, flavour=idle[0])


class ReplicaMean:
    """Member 0 against the mean of the replicas, which are added one by one."""

    def __init__(self, files: SetFiles, asked: list[int]) -> None:
        errors = ErrorType.of(files.info)
        self._count = errors.core_size(files.size) if errors and errors.core == "replicas" else 0
        self._possible = set(asked) >= set(range(self._count + 1))
        self._is_subset = (files.info.integer("Lhagen_SourceMembers") or 0) > files.size
        self._central: Grid | None = None
        self._sums: list[RealArray] = []
        self._knots: set[tuple[bytes, ...]] = set()
        self._added = 0

    def add(self, member: int, grid: Grid) -> None:
        if not self._possible or self._count < 2 or member > self._count:
            return
        self._knots.add(grid.knots_key)
        if member == 0:
            self._central = grid
        elif len(self._knots) == 1:
            tables = [one.select(one.xf, PIDS) for one in grid.subgrids]
            self._sums = [a + b for a, b in zip(self._sums, tables, strict=True)] if self._sums else tables
            self._added += 1

    def findings(self, tolerance: float) -> Iterator[Observation]:
        if self._count < 2:
            return
        if self._central is None or self._added < self._count or len(self._knots) > 1:
            message = "Not checked: comparing member 0 with the mean needs all replicas, on the same knots."
            yield Observation("replica-mean", NOTE, message)
            return
        patches = [
            Patch(one.x, one.q, total / self._count, one.select(one.xf, PIDS))
            for one, total in zip(self._central.subgrids, self._sums, strict=True)
        ]
        found = worst(patches, [np.abs(patch.deviation) for patch in patches], 0, JUDGED_X)
        if found and found.value > tolerance / 10:
            severity = NOTE if self._is_subset else ERROR if found.value > tolerance else WARNING
            message = f"Member 0 differs from the mean of the replicas by {found.value:.2e}, for {found.place}."
            message += " The set says that it holds only some of its source's replicas." * self._is_subset
            yield Observation("replica-mean", severity, message, 0, **found.as_fields())
