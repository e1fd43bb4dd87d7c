"""What a table would hold under a hypothesis, beside what it does hold, on its own knots."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import IntArray, RealArray
from lhagen.criteria import Criteria
from lhagen.evolution.evolver import Evolver
from lhagen.evolution.hypothesis import Hypothesis
from lhagen.evolution.initial import InitialCondition
from lhagen.evolution.sketch import Sketch
from lhagen.grids import deviation
from lhagen.grids.region import Mask, Region
from lhagen.grids.residuals import Residuals
from lhagen.inputs.options import Options
from lhagen.qcd.flavours import HEAVY
from lhagen.qcd.scheme import Scale, Scheme
from lhagen.qcd.theory import Theory
from lhagen.theory.thresholds import BESIDE, Thresholds, beside

JUMP_ALLOWANCE = 1.5  # a knot on a threshold may be off by this many times the jump there
ROUNDING = 1e-7  # of the largest value at any larger x, whose rounding the evolution carries down
LEAST_X_SPAN = 3  # a main region that is cut off still spans this factor in x


@dataclass(frozen=True)
class Sample:
    """A table's `values` [x, knot, pid] at some of its knots, with the `envelope` that deviations are measured in."""

    table: Thresholds
    x: RealArray
    knots: IntArray
    pids: tuple[int, ...]
    values: RealArray
    envelope: RealArray

    @classmethod
    def of(cls, table: Thresholds, theory: Theory, x_max: float = 1.0) -> "Sample":
        """All knots below x = 1, from the first that every subgrid has."""
        parts, pids = [], theory.pids
        for subgrid in table.grid.subgrids:
            rows = Region(table.grid.x_min * (1 + 1e-5 - 1e-9), max(x_max, subgrid.x[0])).has_x(subgrid.x) & (
                subgrid.x < 1
            )
            xf = subgrid.select(subgrid.xf, pids)
            envelope = deviation.envelope_scale(xf, theory.kind.is_polarised, pids)
            envelope += ROUNDING * np.maximum.accumulate(np.abs(xf).max(axis=2, keepdims=True)[::-1])[::-1]
            parts.append(Residuals(subgrid.x[rows], subgrid.q, pids, xf[rows], xf[rows], envelope[rows]))
        whole = Residuals.joined(parts)
        return cls(table, whole.x, np.arange(len(whole.q)), pids, whole.values, whole.scale)

    @property
    def q(self) -> RealArray:
        return self.table.q[self.knots]

    def __bool__(self) -> bool:
        return bool(self.values.size)

    def part(self, rows: Mask | IntArray | slice, columns: Mask | IntArray | slice) -> "Sample":
        values, envelope = self.values[rows][:, columns], self.envelope[rows][:, columns]
        return Sample(self.table, self.x[rows], self.knots[columns], self.pids, values, envelope)

    def within(self, region: Region, clear_of: Sequence[float] = ()) -> "Sample":
        return self.part(region.has_x(self.x), region.has_q(self.q) & ~beside(self.q, clear_of))

    def against(self, expected: RealArray) -> Residuals:
        return Residuals(self.x, self.q, self.pids, self.values, expected, self.envelope)


class Prediction:
    """Of samples that share their knots. `count` is how many are to come, and threads may bring them at once.

    The precision is that of so many `digits`, or of a `sketch`. With `forgives_jumps`, a knot on a threshold may hold
    either side of it, and anything for the quark that begins there.
    """

    def __init__(
        self,
        hypothesis: Hypothesis,
        count: int = 1,
        digits: int = 8,
        sketch: Sketch | None = None,
        options: Options | None = None,
        forgives_jumps: bool = False,
    ) -> None:
        self.hypothesis, self._count, self._forgives_jumps = hypothesis, count, forgives_jumps
        self._precision = digits, sketch, options
        self._evolvers: dict[object, Evolver] = {}
        self._lock = threading.Lock()

    def residuals(self, samples: Sequence[Sample]) -> list[Residuals]:
        first, scheme = samples[0], self.hypothesis.theory.scheme
        conditions = [self.hypothesis.initial_condition(sample.table) for sample in samples]
        targets = [first.table.scale(knot, scheme) for knot in first.knots.tolist()]
        start = conditions[0].slice.scale
        targets[0] = start if first.knots[0] == 0 and targets[0].q == start.q else targets[0]
        crossed = [
            nf for nf in HEAVY if self._forgives_jumps and beside(first.q, [scheme.threshold(nf) or np.inf]).any()
        ]
        sides = [Scale(scheme.threshold(nf), side) for nf in crossed for side in (nf - 1, nf)]
        keys = [(own.key, own.slice.xf.any(axis=0).tobytes()) for own in conditions]
        results = {}
        for key in dict.fromkeys(keys):
            places = [place for place, own in enumerate(keys) if own == key]
            evolver = self._evolver(key, conditions[places[0]], first.x, targets + sides)
            for place, xf in zip(
                places, evolver.apply([conditions[place] for place in places], first.pids), strict=True
            ):
                results[place] = self._compared(samples[place], xf, targets, crossed)
        return [results[place] for place in range(len(samples))]

    def _evolver(self, key: object, condition: InitialCondition, x: RealArray, targets: list[Scale]) -> Evolver:
        with self._lock:
            if key not in self._evolvers:
                if self._count > 1:  # an operator skips what vanishes in its slices, as c − c̄ may in some members
                    weights = np.sqrt(np.arange(2, len(condition.slice.pids) + 2))
                    first, *restarts = (replace(part, xf=part.xf * weights) for part in condition.slices)
                    condition = replace(condition, slice=first, restarts=tuple(restarts))
                self._evolvers[key] = Evolver([condition] * self._count, x, targets, *self._precision)
            return self._evolvers[key]

    def _compared(self, sample: Sample, xf: RealArray, targets: list[Scale], crossed: list[int]) -> Residuals:
        card, theory, quarks = self.hypothesis.card, self.hypothesis.theory, np.abs(sample.pids)
        expected, sides = xf[:, : len(targets)], xf[:, len(targets) :]
        if card.ignores_inactive or theory.kind.heavy_input:
            is_inactive = np.isin(quarks, list(HEAVY)) & (quarks > np.array([[target.nf] for target in targets]))
            expected = np.where(is_inactive, sample.values, expected)
        residuals = sample.against(expected)
        if card.by_stretch:
            return residuals.counting(~beside(sample.q, theory.scheme.thresholds)[:, None])
        allowance = np.zeros_like(expected) if crossed else 0.0
        for place, nf in enumerate(crossed):
            jump = JUMP_ALLOWANCE * np.abs(sides[:, 2 * place + 1] - sides[:, 2 * place])
            jump[:, quarks == nf] = 1e99
            allowance[:, beside(sample.q, [theory.scheme.threshold(nf)], BESIDE)] = jump[:, None]  # type: ignore[index]
        return replace(residuals, allowance=allowance)


def adapted(criteria: Criteria, table: Thresholds, scheme: Scheme) -> Criteria:
    """The criteria with a main region that this table has knots for, unless the user chose the range."""
    main, x = criteria.main, table.grid.subgrids[0].x
    if not criteria.q_is_chosen and table.first_clear(scheme, main) is None:
        main = replace(main, q_min=0.0, q_max=np.inf)
    if not criteria.x_is_chosen and not main.has_x(x).any():
        main = replace(main, x_min=0.0, x_max=0.5)
    if not criteria.x_is_chosen and main.x_min < dense_from(table) <= main.x_max / LEAST_X_SPAN:
        main = replace(main, x_min=dense_from(table))
    return replace(criteria, main=main)


def dense_from(table: Thresholds) -> float:
    """The x knot above which no cell is too wide to be interpolated; 0 if none is."""
    all_x = [subgrid.x for subgrid in table.grid.subgrids]
    return float(max(x[1:][x[1:] > Criteria.widest_x_cell * x[:-1]].max(initial=0) for x in all_x))
