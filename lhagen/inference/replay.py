"""What a table would hold, had it been made in a certain way from one of its own slices."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lhagen.arrays import RealArray
from lhagen.evolution.operator import Operator
from lhagen.evolution.restart import restarted_kernel
from lhagen.grids.region import Region
from lhagen.inference.sketch import Sketch
from lhagen.inference.table import Table, beside
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.scheme import Scale
from lhagen.qcd.theory import Theory
from lhagen.starts import slices
from lhagen.starts.slices import Slice

DIGITS = 8
SYMMETRIES = {"antiquark": 0.0, "quark": 1.0, "mean": 0.5}  # what both columns hold, by the quark's weight in it


@dataclass(frozen=True)
class Conventions:
    """Harmless ways in which a table may differ from the distributions that were evolved."""

    hidden: tuple[int, ...] = ()  # quarks and leptons that were evolved, but are not stored
    ignores_inactive: bool = False  # quarks are stored below their thresholds, but were evolved from zero
    symmetric: tuple[int, ...] = ()  # quarks whose column is also that of the antiquark
    symmetry: str = "mean"
    own_matching: bool = False  # the table is matched at its thresholds in a way that lhagen does not have


@dataclass(frozen=True)
class Making:
    """One way in which a table may have been made. `origin` is the scale at which a truncated solution began."""

    theory: Theory
    origin: float
    conventions: Conventions = Conventions()


@dataclass(frozen=True)
class Leg:
    """Knots of a table, and the knot from which they are evolved."""

    start: int
    knots: tuple[int, ...]


def legs(table: Table, theory: Theory, region: Region, by_stretch: bool = False) -> list[Leg]:
    """From the region's first knot that is clear of thresholds, to its last.

    Where heavy quarks are put in by hand at their thresholds, or `by_stretch`, each stretch between those is a leg.
    """
    scheme = theory.scheme
    inside = np.flatnonzero(region.has_q(table.q)).tolist()
    runs = [inside]
    if theory.kind.heavy_input or by_stretch:
        clear = [knot for knot in inside if not beside(table.q[knot], scheme.thresholds)]
        runs = [[knot for knot in clear if table.scale(knot, scheme).nf == nf] for nf in range(3, 7)]
    result = []
    for run in runs:
        start = next((knot for knot in run if not knot or not beside(table.q[knot], scheme.thresholds)), None)
        if start is not None and table.q[run[-1]] > table.q[start]:
            result.append(Leg(start, tuple(knot for knot in run if knot >= start)))
    return result


@dataclass(frozen=True)
class Prediction:
    """xf[x, knot, pid] on the knots of the legs. `jumps` [x, pid] are those at the thresholds, by flavour number."""

    xf: RealArray
    jumps: dict[int, RealArray]


class Replay:
    """Evolves tables that have the knots of `table` along some legs, to the points x.

    `count` is how many tables are to come. It can be called from several threads. A `sketch` for the same x does the
    evolution roughly.
    """

    def __init__(
        self,
        making: Making,
        table: Table,
        along: Sequence[Leg],
        x: RealArray,
        count: int = 1,
        sketch: Sketch | None = None,
    ) -> None:
        self._sketch, self._kernel = sketch, partial(restarted_kernel, making.origin)
        self._making, self._legs, self._x, self._count = making, along, x, count
        scheme = making.theory.scheme
        self._scales = {knot: table.scale(knot, scheme) for leg in along for knot in (leg.start, *leg.knots)}
        self.knots = [knot for leg in along for knot in leg.knots]
        self._operators: dict[object, Operator] = {}
        self._lock = threading.Lock()

    def predictions(self, tables: Sequence[Table]) -> list[Prediction]:
        if not self._legs:
            return [Prediction(np.zeros((len(self._x), 0, len(self._making.theory.pids))), {}) for _ in tables]
        by_leg = [self._along(leg, tables) for leg in self._legs]
        results = []
        for place, table in enumerate(tables):
            parts = [predictions[place] for predictions in by_leg]
            xf = parts[0].xf if len(parts) == 1 else np.concatenate([part.xf for part in parts], axis=1)
            results.append(Prediction(self._as_stored(xf, table), parts[0].jumps))
        return results

    def _along(self, leg: Leg, tables: Sequence[Table]) -> list[Prediction]:
        scheme = self._making.theory.scheme
        targets = [self._scales[knot] for knot in leg.knots]
        reached = [
            nf
            for nf, q in enumerate(scheme.thresholds, scheme.lightest + 1)
            if nf > self._scales[leg.start].nf and beside(q, [target.q for target in targets])
        ]
        targets += [Scale(scheme.threshold(nf), side) for nf in reached for side in (nf - 1, nf)]

        starts = [self._slice(table, leg.start) for table in tables]
        keys = [(leg, one.degree, one.v.tobytes(), one.xf.any(axis=0).tobytes()) for one in starts]
        results: dict[int, Prediction] = {}
        for key in dict.fromkeys(keys):
            places = [place for place, own in enumerate(keys) if own == key]
            for place, xf in zip(places, self._evolved(key, [starts[place] for place in places], targets), strict=True):
                sides = xf[:, len(leg.knots) :]
                jumps = {nf: sides[:, 2 * at + 1] - sides[:, 2 * at] for at, nf in enumerate(reached)}
                results[place] = Prediction(xf[:, : len(leg.knots)], jumps)
        return [results[place] for place in range(len(tables))]

    def _evolved(self, key: object, starts: list[Slice], targets: list[Scale]) -> Iterable[RealArray]:
        if self._sketch:
            return [self._sketch.evolved(self._making.theory, start, targets, self._kernel) for start in starts]
        return self._operator(key, starts[0], targets).apply(starts)

    def _slice(self, table: Table, knot: int) -> Slice:
        pids, scale = self._making.theory.pids, self._scales[knot]
        xf = table.values(knot, pids)
        if self._making.conventions.ignores_inactive:
            xf[:, _inactive(pids, scale.nf)] = 0
        return slices.from_values(scale, table.subgrid(knot).x, xf, pids)

    def _operator(self, key: object, start: Slice, targets: list[Scale]) -> Operator:
        with self._lock:
            if key not in self._operators:
                # The operator skips combinations that vanish in its slices, as c − c̄ may in one member but not in all.
                uneven = replace(start, xf=start.xf * np.sqrt(np.arange(2, len(start.pids) + 2)))
                like = [start] if self._count == 1 else [uneven] * self._count
                self._operators[key] = Operator(
                    self._making.theory, like, self._x, targets, DIGITS, kernel=self._kernel
                )
            return self._operators[key]

    def _as_stored(self, xf: RealArray, table: Table) -> RealArray:
        conventions, pids = self._making.conventions, self._making.theory.pids
        xf[..., np.isin(np.abs(pids), conventions.hidden)] = 0
        weight = SYMMETRIES[conventions.symmetry]
        for quark in conventions.symmetric:
            own, anti = pids.index(quark), pids.index(-quark)
            xf[..., own] = xf[..., anti] = weight * xf[..., own] + (1 - weight) * xf[..., anti]
        for place, knot in enumerate(self.knots if conventions.ignores_inactive else ()):
            x, idle = table.subgrid(knot).x, _inactive(pids, self._scales[knot].nf)
            rows = np.minimum(np.searchsorted(x, self._x), len(x) - 1)
            xf[:, place, idle] = table.values(knot, pids)[rows][:, idle]
        return xf


def _inactive(pids: Sequence[int], nf: int) -> list[int]:
    return [place for place, pid in enumerate(pids) if abs(pid) in HEAVY and abs(pid) > nf]
