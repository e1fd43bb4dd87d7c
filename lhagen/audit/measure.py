"""Tables against their own evolution, at their own knots, where interpolation plays no part.

Three comparisons are made of each member:

- the *plain* one evolves its first slice under the stated theory, and takes the deviation as it is;
- the *whole* one does the same under the set's conventions, and takes the envelope;
- the *core* one does so from the first knot of the judged region, so that nothing below that counts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.audit.trusted import SizeMap
from lhagen.checks.views import Patch, Worst
from lhagen.evolution.evolver import evolver
from lhagen.evolution.residuals import JUDGED_X
from lhagen.grids import deviation
from lhagen.grids.region import Mask, Region
from lhagen.inference.replay import Conventions, Making, Prediction, Replay, legs
from lhagen.inference.table import Table, beside
from lhagen.inputs.options import Options
from lhagen.qcd.flavours import LEPTONS, PIDS
from lhagen.qcd.theory import Theory
from lhagen.starts.initial import InitialCondition

LARGE_X = 0.9
JUMP_ALLOWANCE = 1.5  # a knot on a threshold may be off by this many times the jump there
USUAL = Region(x_max=JUDGED_X)
LARGE = Region(x_min=JUDGED_X * (1 + 1e-4), x_max=LARGE_X)


@dataclass(frozen=True)
class Comparison:
    """`sizes` [x, q, pid] are those of each patch's deviations. `on_threshold` marks its Q knots that lie on one."""

    patches: list[Patch]
    sizes: list[RealArray]
    on_threshold: list[Mask]

    def worst(self, region: Region, thresholds: bool | None = None) -> Worst | None:
        """The worst knot in a region; with `thresholds`, among those that are, or are not, on one."""
        found = []
        for patch, sizes, on_threshold in zip(self.patches, self.sizes, self.on_threshold, strict=True):
            rows = np.flatnonzero(region.has_x(patch.x))
            columns = np.flatnonzero(region.has_q(patch.q) & (thresholds is None or on_threshold == thresholds))
            if len(rows) and len(columns):
                inside = sizes[rows[0] : rows[-1] + 1, columns]
                ix, iq, at = np.unravel_index(inside.argmax(), inside.shape)
                x, q = float(patch.x[rows[ix]]), float(patch.q[columns[iq]])
                found.append(Worst(float(inside[ix, iq, at]), patch.pids[at], x, q))
        return max(found, key=lambda one: one.value, default=None)

    @property
    def map(self) -> SizeMap:
        pairs = zip(self.patches, self.sizes, strict=True)
        return SizeMap.joined([SizeMap(patch.x, patch.q, sizes.max(axis=2)) for patch, sizes in pairs])


@dataclass(frozen=True)
class Comparisons:
    """Those of one member. `core` has an allowance on thresholds, which `strict_core` lacks."""

    plain: Comparison
    whole: Comparison
    core: Comparison
    strict_core: Comparison


class Gauge:
    """Compares members that share their theory and all their knots. `table` is the first of them."""

    def __init__(
        self, table: Table, starts: Sequence[InitialCondition], making: Making, region: Region, options: Options
    ) -> None:
        first, self.making = starts[0], making
        self.theory = theory = replace(first.theory, solution=making.theory.solution)
        self._x = evolved_x(table, first.slice.x_min, region)
        self._all_knots = list(range(len(table.q)))
        self._plain = None
        if not theory.kind.heavy_input:
            scales = [table.scale(knot, theory.scheme) for knot in self._all_knots]
            scales[0] = first.slice.scale if scales[0].q == first.slice.scale.q else scales[0]
            starts = [replace(start, theory=theory) for start in starts]
            self._plain = evolver(starts, self._x, scales, options, digits=10)

        by_stretch = making.conventions.own_matching
        whole_legs, core_legs = (legs(table, making.theory, part, by_stretch) for part in (Region(), region))
        self._unstored_leptons = tuple(pid for pid in making.conventions.hidden if pid in LEPTONS)
        is_plain = self._plain and making == Making(theory, first.slice.scale.q, Conventions(self._unstored_leptons))
        self._whole = None if is_plain else Replay(making, table, whole_legs, self._x, len(starts))
        self._core = Replay(making, table, core_legs, self._x, len(starts))

    def comparisons(self, starts: Sequence[InitialCondition], tables: Sequence[Table]) -> list[Comparisons]:
        slices, theory = [start.slice for start in starts], self.making.theory
        plains = list(self._plain.apply(slices, theory.pids)) if self._plain else []
        for xf in plains:
            xf[..., np.isin(np.abs(theory.pids), self._unstored_leptons)] = 0
        wholes = self._whole.predictions(tables) if self._whole else []
        results = []
        for place, (table, core) in enumerate(zip(tables, self._core.predictions(tables), strict=True)):
            plain_patches = self._patches(table, self._all_knots, plains[place]) if plains else []
            whole_patches = self._patches(table, self._whole.knots, wholes[place].xf) if self._whole else plain_patches
            plain_patches = plain_patches or whole_patches
            strict_core = _compared(self._patches(table, self._core.knots, core.xf), theory)
            plain = _compared(plain_patches, self.theory, envelope=False)
            whole = _compared(whole_patches, theory)
            results.append(Comparisons(plain, whole, _with_allowance(strict_core, core, self._x, theory), strict_core))
        return results

    def _patches(self, table: Table, knots: list[int], xf: RealArray) -> list[Patch]:
        return patches(table, self.making.theory, self._x, knots, xf)


class Restarted:
    """Compares `count` members that have the knots of `table` with the evolution of their first slice in a region."""

    def __init__(self, making: Making, table: Table, region: Region, count: int) -> None:
        self._theory, self._x = making.theory, evolved_x(table, table.grid.x_min, region)
        along = legs(table, making.theory, region, making.conventions.own_matching)
        self._replay = Replay(making, table, along, self._x, count)

    def comparisons(self, tables: Sequence[Table]) -> list[Comparison]:
        theory, x, results = self._theory, self._x, []
        for table, prediction in zip(tables, self._replay.predictions(tables), strict=True):
            strict = _compared(patches(table, theory, x, self._replay.knots, prediction.xf), theory)
            results.append(_with_allowance(strict, prediction, x, theory))
        return results


def evolved_x(table: Table, x_min: float, region: Region) -> RealArray:
    x = np.unique(np.concatenate([subgrid.x for subgrid in table.grid.subgrids]))
    x_min = max(x_min, table.grid.x_min)
    return x[
        Region(x_min, max(LARGE_X, region.x_max, x[0])).has_x(x) & (x >= x_min * (1 - 1e-9)) & ((x < 1) | (x == x[0]))
    ]


def patches(table: Table, theory: Theory, x: RealArray, knots: Sequence[int], xf: RealArray) -> list[Patch]:
    """Evolved values xf[x, knot, pid] beside the stored ones, subgrid by subgrid."""
    result, first, numbers = [], 0, np.array(knots, int)
    for subgrid in table.grid.subgrids:
        places = np.flatnonzero((numbers >= first) & (numbers < first + len(subgrid.q)))
        rows, columns = np.flatnonzero(np.isin(subgrid.x, x)), numbers[places] - first
        if len(places) and len(rows):
            stored = subgrid.select(subgrid.xf[rows[0] : rows[-1] + 1, columns], theory.pids)
            evolved = xf[np.searchsorted(x, subgrid.x[rows]), places[0] : places[-1] + 1]
            changes_sign = theory.kind.is_polarised
            result.append(Patch(subgrid.x[rows], subgrid.q[columns], evolved, stored, theory.pids, changes_sign))
        first += len(subgrid.q)
    return result


def _compared(compared: list[Patch], theory: Theory, envelope: bool = True) -> Comparison:
    sizes = [np.abs(patch.envelope if envelope else patch.deviation) for patch in compared]
    thresholds = theory.scheme.thresholds
    return Comparison(compared, sizes, [np.array([beside(q, thresholds) for q in one.q.tolist()]) for one in compared])


def _with_allowance(strict: Comparison, prediction: Prediction, x: RealArray, theory: Theory) -> Comparison:
    """A knot on a threshold may hold either side of it, and anything for the quark that begins there."""
    all_sizes = []
    for patch, sizes, on_threshold in zip(strict.patches, strict.sizes, strict.on_threshold, strict=True):
        all_sizes.append(sizes := sizes.copy() if on_threshold.any() else sizes)
        for iq in np.flatnonzero(on_threshold):
            nf = theory.scheme.above(float(patch.q[iq]) * 1.01).nf
            if nf in prediction.jumps:
                jump = np.abs(prediction.jumps[nf][np.searchsorted(x, patch.x)])
                allowance = JUMP_ALLOWANCE * jump / deviation.scale(patch.reference[:, iq])
                sizes[:, iq] = np.maximum(sizes[:, iq] - allowance, 0)
            sizes[:, iq, np.abs(patch.pids) == nf] = 0
    return replace(strict, sizes=all_sizes)


def without_thresholds(comparison: Comparison) -> Comparison:
    pairs = zip(comparison.sizes, comparison.on_threshold, strict=True)
    return replace(comparison, sizes=[sizes * ~on_threshold[:, None] for sizes, on_threshold in pairs])


def of_qcd(comparison: Comparison) -> Comparison:
    """Without the photon and the leptons."""
    return replace(comparison, sizes=[sizes[..., : len(PIDS)] for sizes in comparison.sizes])


def as_plain(comparison: Comparison) -> Comparison:
    return replace(comparison, sizes=[np.abs(patch.deviation) for patch in comparison.patches])
