"""Measures every member against its own evolution, and judges nothing.

Three comparisons are made of each:

- the *plain* one evolves its first slice under the stated theory, and takes the deviation as it is;
- the *whole* one does the same under the set's conventions, and takes the envelope;
- the *main* one does so from the first knot of the main region, so that nothing below that counts.
"""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from lhagen.criteria import LARGE_X, USUAL_X, Criteria
from lhagen.errors import LhagenError
from lhagen.evolution.hypothesis import Hypothesis
from lhagen.evolution.members import MemberReader, header_key
from lhagen.evolution.prediction import Prediction, Sample
from lhagen.findings import Point, unheard
from lhagen.grids.region import Region
from lhagen.grids.residuals import DeviationMap, Residuals
from lhagen.grids.subgrid import Grid
from lhagen.inference.matching import Match, assumed_card
from lhagen.qcd.flavours import LEPTONS, PIDS
from lhagen.qcd.theory import SOLUTIONS
from lhagen.theory.thresholds import Thresholds, beside

USUAL, LARGE = Region(x_max=USUAL_X), Region(x_min=USUAL_X * (1 + 1e-4), x_max=LARGE_X)
RESTART = 10.0  # GeV: above the thresholds that differ from fit to fit
SCATTER_SAMPLE = 20  # members from which their scatter is taken
_SOME = 8  # members that are expected to share a theory which is not the first member's


class Deviations:
    """Of the `members` of a set, by the conventions that the `match` of the first found, if that could be fitted.

    For each member that has been added, `points` hold the worst knot of these sorts, and `maps` the deviations:

    - "judged": what decides the verdict, and "clear" the same without the knots on thresholds;
    - "on_thresholds": those knots, strictly;
    - "plain" and "whole" for x ≤ 0.5, and "large_x" beyond;
    - "qcd": as judged, for the quarks and the gluon alone.
    """

    def __init__(
        self,
        reader: MemberReader,
        match: Match | None,
        criteria: Criteria,
        first: int,
        count: int,
        read: Callable[[int], Grid],
    ) -> None:
        self._read = read
        self.reader, self.match, self.criteria, self.first, self._count = reader, match, criteria, first, count
        self.points: dict[int, dict[str, Point | None]] = {}
        self.maps: dict[int, dict[str, DeviationMap]] = {}
        self.knots: dict[int, object] = {}  # equal for members with the same knots
        self._predictions: dict[object, list[Prediction]] = {}
        self._lock = threading.Lock()

    def add(self, tables: dict[int, Thresholds]) -> None:
        """Members that share their `key`. Threads may call this at once."""
        for (number, table), comparisons in zip(tables.items(), self.compared(list(tables.values())), strict=True):
            points, maps = self._summarised(*comparisons, table)
            if points["judged"]:
                self.points[number], self.maps[number], self.knots[number] = points, maps, table.grid.knots_key

    @staticmethod
    def key(table: Thresholds) -> object:
        return header_key(table.grid), table.grid.knots_key

    def worst(self, sort: str) -> tuple[int, Point] | None:
        """The worst member and its point, which names it if there are several."""
        points = {number: point for number in sorted(self.points) if (point := self.points[number][sort])}
        number = max(points, key=lambda number: points[number].deviation, default=None)
        return None if number is None else (number, replace(points[number], member=number if self._count > 1 else None))

    def over(self, sort: str) -> tuple[int, ...]:
        """The members that are over the tolerance."""
        points = ((number, own[sort]) for number, own in sorted(self.points.items()))
        return tuple(number for number, point in points if point and point.deviation > self.criteria.tolerance)

    def map(self, sort: str) -> DeviationMap:
        return DeviationMap.joined([own[sort] for own in self.maps.values()])

    def table(self, number: int) -> Thresholds:
        return Thresholds(self._read(number))

    def hypotheses(self, table: Thresholds) -> list[Hypothesis]:
        """The plain, the whole and the main one."""
        plain = self.reader.hypothesis(table)
        whole = self.match.as_stated(table) if self.match else Hypothesis(assumed_card(plain, table))
        unstored = tuple(pid for pid in whole.card.unstored or () if pid in LEPTONS) or None
        plain = replace(plain, card=replace(plain.card, solution=whole.card.solution, unstored=unstored), stated=None)
        main = whole.starting_in(self.criteria.main, table) or whole
        return [whole if whole.theory.kind.heavy_input else plain, whole, main]

    def compared(self, tables: Sequence[Thresholds]) -> list[tuple[Residuals, Residuals, Residuals]]:
        plain, whole, main = self._predictions_for(tables[0])
        samples = [
            Sample.of(table, whole.hypothesis.theory, max(LARGE_X, self.criteria.main.x_max)) for table in tables
        ]
        last_q = self.criteria.main.q_max if self.criteria.q_is_chosen else np.inf
        later = Region(q_min=main.hypothesis.q0 or 0.0, q_max=last_q)
        of_whole = whole.residuals(samples)
        of_plain = of_whole if plain is whole else plain.residuals(samples)
        of_main = main.residuals([sample.within(later) for sample in samples])
        return list(zip((own.plain() for own in of_plain), of_whole, of_main, strict=True))

    def _predictions_for(self, table: Thresholds) -> list[Prediction]:
        with self._lock:
            if (key := self.key(table)) not in self._predictions:
                count = min(self._count, _SOME) if self._predictions else self._count
                plain, whole, main = self.hypotheses(table)
                of_plain = Prediction(plain, count, digits=10, options=self.reader.options)
                of_whole = of_plain if _are_alike(plain, whole, table) else Prediction(whole, count)
                self._predictions[key] = [of_plain, of_whole, Prediction(main, count, forgives_jumps=True)]
            return self._predictions[key]

    def judged(self, plain: Residuals, main: Residuals, table: Thresholds) -> Residuals:
        """The comparison that decides the verdict."""
        if not self.criteria.given_tolerance:
            scheme = self._predictions_for(table)[2].hypothesis.theory.scheme
            return main.counting(self.criteria.counted(main.q, main.pids, scheme))
        return main.plain() if self.criteria.q_is_chosen else plain

    def _summarised(
        self, plain: Residuals, whole: Residuals, main: Residuals, table: Thresholds
    ) -> tuple[dict[str, Point | None], dict[str, DeviationMap]]:
        region, thresholds = self.criteria.region, self._predictions_for(table)[1].hypothesis.theory.scheme.thresholds
        judged = self.judged(plain, main, table)
        if self.criteria.given_tolerance:
            whole, from_main = plain, judged
        else:
            whole, from_main = whole.counting(~beside(whole.q, thresholds)[:, None]), main
        is_qcd = np.isin(judged.pids, PIDS)
        sorts = {
            "judged": (judged, region),
            "clear": (judged.counting(~beside(judged.q, thresholds)[:, None]), region),
            "on_thresholds": (replace(main, allowance=0.0).counting(beside(main.q, thresholds)[:, None]), region),
            "plain": (plain, USUAL),
            "whole": (whole, USUAL),
            "large_x": (whole, LARGE),
            "qcd": (judged if is_qcd.all() else judged.counting(is_qcd), region),
        }
        with unheard():
            floor = table.grid.rules.floor
        points = {sort: residuals.worst(where, floor) for sort, (residuals, where) in sorts.items()}
        maps = {"judged": judged.map, "main": from_main.map, "whole": whole.map}
        return points, maps | {"qcd": maps["main"] if is_qcd.all() else from_main.counting(is_qcd).map}

    @cached_property
    def is_within_scatter(self) -> bool:
        """Whether member 0 passes, and each flavour of the others is off by much less than the members scatter.

        Single replicas can be too jagged for their knots, most of all where no data constrain them.
        """
        criteria, over, worst = self.criteria, self.over("judged"), self.worst("judged")
        if criteria.given_tolerance or not (over and worst) or 0 not in self.points or 0 in over:
            return False
        alike = [number for number in sorted(self.knots) if self.knots[number] == self.knots[0]]
        if worst[1].deviation > criteria.scatter_leeway * criteria.tolerance or not set(over) <= set(alike):
            return False

        def judged(number: int) -> Residuals:
            ((plain, _, main),) = self.compared([table := self.table(number)])
            return self.judged(plain, main, table)

        central, *others = (judged(number).values for number in alike[: SCATTER_SAMPLE + 1])
        scatter = np.sqrt(np.mean((np.array(others) - central) ** 2, axis=0))
        for residuals in map(judged, over):
            is_over = (residuals.sizes > criteria.tolerance) & criteria.region.mask(residuals.x, residuals.q)[..., None]
            missed = (np.abs(residuals.values - residuals.expected) * is_over).sum(axis=(0, 1))
            if (missed > criteria.scatter_share * (scatter * is_over).sum(axis=(0, 1))).any():
                return False
        return True

    def restarted(self, suspect: int) -> DeviationMap | None:
        """All members evolved from a higher scale, if all pass from there. That explains, but proves no masses.

        Each is taken by the first solution under which it passes, as the fits in a combination differ in that too.
        """
        region, maps = replace(self.criteria.main, q_min=RESTART), []
        predictions: dict[object, Prediction] = {}
        for number in dict.fromkeys([suspect, *self.points]):
            table = self.table(number)
            whole = self._predictions_for(table)[1].hypothesis
            start, theory = whole.starting_in(region, table), whole.theory
            if start is None or self.criteria.main.q_min >= RESTART or table.q[-1] < 5 * RESTART:
                return None
            sample = Sample.of(table, theory, max(LARGE_X, region.x_max)).within(Region(q_min=start.q0 or 0.0))
            for solution in dict.fromkeys([theory.solution, *(SOLUTIONS if theory.order else ())]):
                new = Prediction(
                    replace(start, card=replace(start.card, solution=solution)), _SOME, forgives_jumps=True
                )
                try:
                    (residuals,) = predictions.setdefault((self.key(table), solution), new).residuals([sample])
                except LhagenError:
                    return None
                if (worst := residuals.worst(region)) and worst.deviation <= self.criteria.tolerance:
                    maps.append(residuals.map)
                    break
            else:
                return None
        return DeviationMap.joined(maps)


def _are_alike(first: Hypothesis, second: Hypothesis, table: Thresholds) -> bool:
    conventions = {(own.card.unstored, own.card.symmetric, own.card.ignores_inactive) for own in (first, second)}
    return len(conventions) == 1 and first.initial_condition(table).key == second.initial_condition(table).key
