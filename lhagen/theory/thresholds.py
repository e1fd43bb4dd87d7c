"""Where a table's heavy quarks begin, and on which side of a threshold each of its knots lies."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from lhagen.findings import ERROR, NOTE, Finding
from lhagen.grids.region import Mask, Region
from lhagen.grids.subgrid import Grid
from lhagen.qcd.flavours import HEAVY, PIDS
from lhagen.qcd.scheme import Scale, Scheme

ABSENT, PRESENT = 1e-7, 1e-3  # a heavy quark's largest share of all partons, for x ≤ 0.5
ON = 1e-3  # a border this near to a threshold, relatively, is meant for it: MSTW's subgrids begin so far above
BESIDE = 5e-3  # a knot this near to a threshold may hold either side of it


def beside(q: np.ndarray, scales: Sequence[float], distance: float = BESIDE) -> Mask:
    """Which of these Q lie by one of the scales."""
    return (np.abs(np.asarray(q)[..., None] / np.array(scales) - 1) <= distance).any(axis=-1)


class Thresholds:
    """Knots are indices of `grid.q`, where a border has two. Only the rows that an answer needs are parsed."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.q = grid, grid.q
        self.borders = [float(subgrid.q[0]) for subgrid in grid.subgrids[1:]]
        self._shares: dict[int, dict[int, float]] = {}

    def share(self, quark: int, knot: int) -> float:
        """The largest share that a heavy quark or its antiquark has of all partons at a knot."""
        if (knot := knot % len(self.q)) not in self._shares:
            x = self.grid.locate(knot)[0].x
            sizes = np.abs(self.grid.at_knot(knot, PIDS))[x <= max(0.5, x[0])]
            largest = (sizes / (sizes.sum(axis=1, keepdims=True) + 1e-300)).max(axis=0)
            self._shares[knot] = {heavy: float(largest[np.abs(PIDS) == heavy].max()) for heavy in HEAVY}
        return self._shares[knot][quark]

    def holds(self, quark: int, knot: int = -1) -> bool:
        """Whether the quark is there at a knot, by default the last."""
        return self.share(quark, knot) > ABSENT

    @property
    def heaviest(self) -> int:
        return max([3, *filter(self.holds, HEAVY)])

    def last_without(self, quark: int) -> int | None:
        """The last knot before a stored quark begins. None if it is there from the first."""
        knots = range(len(self.q) - 1, -1, -1) if self.holds(quark) else ()
        return next((knot for knot in knots if not self.holds(quark, knot)), None)

    @property
    def onsets(self) -> list[float]:
        """For each heavy quark that begins inside the table, the last scale without it."""
        return [float(self.q[knot]) for quark in HEAVY if (knot := self.last_without(quark)) is not None]

    def begins_at(self, quark: int, q: float) -> bool:
        """Whether the quark is absent at the last knot below q, and there at the first above."""
        below, above = np.flatnonzero(self.q < q * (1 - ON)), np.flatnonzero(self.q > q * (1 + ON))
        return bool(len(below) and len(above)) and not self.holds(quark, below[-1]) and self.holds(quark, above[0])

    def holds_inactive(self, scheme: Scheme) -> bool:
        """Whether a quark is stored below its threshold."""
        below = {quark: np.flatnonzero(self.q < scheme.threshold(quark) * (1 - BESIDE)) for quark in HEAVY}
        return any(self.share(quark, knot) > PRESENT / 100 for quark in HEAVY for knot in below[quark].tolist())

    def scale(self, knot: int, scheme: Scheme) -> Scale:
        """A knot with its number of flavours.

        On a threshold, the knot that begins a later subgrid holds the upper side. So does one that stands alone, if the
        quark jumps on the way to it. Every other holds the lower side.
        """
        q = scheme.snap(float(self.q[knot]))
        lower, upper = scheme.below(q), scheme.above(q)
        if lower == upper:
            return lower
        subgrid, iq = self.grid.locate(knot)
        if knot and (iq == 0 or iq == len(subgrid.q) - 1):
            return upper if iq == 0 else lower
        largest, pair = np.abs(self.grid.at_knot(knot, PIDS)).max(), (upper.nf, -upper.nf)
        if knot == 0:
            return upper if np.abs(self.grid.at_knot(0, pair)).max() > 1e-6 * largest else lower
        before, on, after = (self.grid.at_knot(knot + step, pair) for step in (-1, 0, 1))
        is_jump = np.abs(on - before).max() > 1e-2 * largest and np.abs(on - before).sum() > np.abs(after - on).sum()
        return upper if is_jump else lower

    def first_clear(self, scheme: Scheme, region: Region) -> int | None:
        """The first knot of a region from which an evolution can start, if another follows it there."""
        inside = np.flatnonzero(region.has_q(self.q))
        clear = inside[(inside == 0) | ~beside(self.q[inside], scheme.thresholds)]
        return int(clear[0]) if len(clear) and self.q[inside[-1]] > self.q[clear[0]] else None

    def contradictions(self, scheme: Scheme) -> list[Finding]:
        """Where the values belie the scheme. An error is certain, and a note may have another explanation."""
        return [*self._misplaced_borders(scheme), *self._misplaced_onsets(scheme)]

    def scheme_of_values(self, stated: Scheme, new: Scheme) -> Scheme:
        """The scheme that says how many flavours a slice has. A changed mass does not alter that; a corrected one does.

        A mass is corrected if the table contradicts the stated threshold and not the new one, or shows the new one.
        """

        @cache
        def contradicted(scheme: Scheme) -> set[int | None]:
            return {found.flavour for found in self.contradictions(scheme) if found.severity == ERROR}

        def threshold(quark: int) -> float:
            own, other = stated.threshold(quark), new.threshold(quark)
            if own == other or not new.lightest < quark <= new.heaviest:
                return own
            is_late = quark <= stated.below(float(self.q[0])).nf and not self.holds(quark, 0)
            is_shown = is_late and beside(np.array(other), [self.q[0], *self.borders], ON)
            return other if is_shown or quark in contradicted(stated) - contradicted(new) else own

        thresholds = tuple(map(threshold, range(stated.lightest + 1, stated.heaviest + 1)))
        return stated if thresholds == stated.thresholds else replace(stated, thresholds=thresholds, masses=())

    def _is_late(self, quark: int, knot: int) -> bool:
        """Whether the quark is absent at a knot, or its column or the antiquark's is still empty."""
        here, last = (self.grid.at_knot(at, (quark, -quark)).any(axis=0) for at in (knot, -1))
        is_fed = self.grid.at_knot(knot, (21, 1, 2)).any()  # else nothing is there yet that could make it
        return bool(is_fed and (not self.holds(quark, knot) or (last & ~here).any()))

    def _misplaced_borders(self, scheme: Scheme) -> Iterator[Finding]:
        ends = [float(subgrid.q[-1]) for subgrid in self.grid.subgrids[:-1]]
        stray = [end for end in ends if not beside(np.array(end), scheme.thresholds, ON)]
        for quark, stated in enumerate(scheme.thresholds, scheme.lightest + 1):
            if stray and self.q[0] * (1 + ON) < stated < self.q[-1] and not beside(np.array(stated), ends, ON):
                nearest = min(stray, key=lambda end: abs(np.log(end / stated)))
                severity = ERROR if abs(np.log(nearest / stated)) < 0.7 else NOTE
                code = "subgrid-edges/mass" if scheme.mass(quark) == stated else "subgrid-edges/threshold"
                yield Finding.of(code, severity, flavour=quark, q=nearest, stated=stated, subject=quark)

    def _misplaced_onsets(self, scheme: Scheme) -> Iterator[Finding]:
        for quark in HEAVY:
            stated = scheme.threshold(quark)
            facts: dict[str, object] = {"flavour": quark, "subject": quark}
            facts |= {"stated": stated} if 0 < stated < np.inf else {"scheme": scheme}
            above = np.flatnonzero(self.q > max(stated, self.q[0]) * (1 + 2 * BESIDE))
            if len(above) and self.holds(quark) and self._is_late(quark, int(above[0])):
                yield Finding.of("heavy-quark-onset/late", ERROR, q=float(self.q[above[0]]), **facts)
            below = np.flatnonzero(self.q < stated * (1 - ON))
            if len(below) and self.share(quark, below[-1]) > PRESENT:
                # A quark that was there from the start may be fitted, and carried along.
                code, severity = ("early", ERROR) if self.share(quark, 0) < PRESENT / 10 else ("carried", NOTE)
                yield Finding.of(f"heavy-quark-onset/{code}", severity, q=float(self.q[below[-1]]), **facts)
