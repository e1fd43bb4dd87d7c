"""The points of a table to which a theory is fitted."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.grids import deviation
from lhagen.grids.region import Region
from lhagen.inference.parts import Part
from lhagen.inference.replay import Leg, Making, Replay
from lhagen.inference.sketch import Sketch
from lhagen.inference.table import Table, beside
from lhagen.qcd.flavours import PIDS
from lhagen.qcd.theory import Theory

X_POINTS, Q_POINTS = 14, 7
FAR = 1e3  # the residual of a theory that cannot be evolved at all


class Sample:
    """Knots along some legs, in a range of x. Those beside any of the `thresholds` are left out.

    Unless it is to be `whole`, it keeps a few knots, and those just above the thresholds, which tell the masses.
    """

    def __init__(
        self,
        table: Table,
        theory: Theory,
        along: Sequence[Leg],
        region: Region,
        thresholds: Sequence[float],
        whole: bool = False,
    ) -> None:
        self._table = table
        chosen = [Leg(leg.start, _chosen(table, leg, thresholds, whole)) for leg in along]
        self.legs = [leg for leg in chosen if leg.knots]
        knots = [knot for leg in self.legs for knot in leg.knots]
        used = {table.subgrid(knot) for leg in along for knot in (leg.start, *leg.knots)}
        x = reduce(np.intersect1d, [subgrid.x for subgrid in used]) if knots else np.zeros(0)
        x = x[region.has_x(x) & (x < 1)]
        self.x, self.q = x if whole else x[_thinned(np.log(x) + 8 * x, X_POINTS)], table.q[knots]
        self._sketch = Sketch(self.x)
        self._effects_of_qed: dict[tuple[int, int], RealArray] = {}

        stored, scales = {}, {}
        for subgrid in used:
            xf, rows = subgrid.select(subgrid.xf, theory.pids), np.searchsorted(subgrid.x, self.x)
            stored[subgrid] = xf[rows]
            scales[subgrid] = deviation.envelope_scale(xf, theory.kind.is_polarised, theory.pids)[rows]
        self._is_fitted = np.array([pid not in table.half_empty for pid in PIDS])
        self._stored, self._scale = np.ones((2, len(self.x), len(knots), len(theory.pids)))
        for place, knot in enumerate(knots):
            subgrid = table.subgrid(knot)
            iq = int(np.searchsorted(subgrid.q, table.q[knot]))
            self._stored[:, place], self._scale[:, place] = stored[subgrid][:, iq], scales[subgrid][:, iq]

    def __bool__(self) -> bool:
        return bool(self._stored.size)

    def residuals(self, making: Making) -> RealArray:
        """The envelope of the deviation at every point, as one list. Only quarks and gluon tell the theory of QCD."""
        qcd = slice(len(PIDS))
        differences = self._evolved(_without_qed(making)) + self._effect_of_qed(making) - self._stored[..., qcd]
        return (_relative(differences, self._scale[..., qcd]) * self._is_fitted).ravel()

    def deviations(self, making: Making, parts: Sequence[Part]) -> list[float]:
        """The largest envelope of all partons, and then of each of the parts."""
        differences = self._evolved(making) - self._stored
        of_parts = [_relative(differences @ part.matrix, self._scale @ part.matrix + 1e-300) for part in parts]
        return [float(np.abs(sizes).max()) for sizes in (_relative(differences, self._scale), *of_parts)]

    def _evolved(self, making: Making) -> RealArray:
        """xf[x, knot, pid]; not a number where the theory fails."""
        try:
            replay = Replay(making, self._table, self.legs, self.x, sketch=self._sketch)
            return replay.predictions([self._table])[0].xf
        except LhagenError:  # a Landau pole, or a combination of options that has no known matching
            return np.full((len(self.x), len(self.q), len(making.theory.pids)), np.nan)

    def _effect_of_qed(self, making: Making) -> RealArray | float:
        """On the quarks and the gluon. It is dear, small, and much the same for all theories of one order."""
        if not making.theory.qed:
            return 0.0
        key = making.theory.order, making.theory.scheme.heaviest
        if key not in self._effects_of_qed:
            self._effects_of_qed[key] = self._evolved(making)[..., : len(PIDS)] - self._evolved(_without_qed(making))
        return self._effects_of_qed[key]


def _without_qed(making: Making) -> Making:
    return replace(making, theory=replace(making.theory, qed=None)) if making.theory.qed else making


def _relative(differences: RealArray, scale: RealArray) -> RealArray:
    with np.errstate(over="ignore"):
        return np.clip(np.nan_to_num(differences / scale, nan=FAR), -FAR, FAR)


def _chosen(table: Table, leg: Leg, thresholds: Sequence[float], whole: bool) -> tuple[int, ...]:
    knots = np.array([knot for knot in leg.knots if knot > leg.start and not beside(table.q[knot], thresholds)], int)
    if whole or not len(knots):
        return tuple(knots.tolist())
    q = table.q[knots]
    kept = set(_thinned(np.log(np.log(q / min(0.2, q[0] / 2))), Q_POINTS))
    for threshold in thresholds:
        if threshold > table.q[leg.start]:
            kept |= set(np.flatnonzero(q > threshold)[:2].tolist())
    return tuple(knots[sorted(kept)].tolist())


def _thinned(coordinate: RealArray, most: int) -> list[int]:
    """The places of points that lie about evenly in an ascending coordinate."""
    if len(coordinate) <= most:
        return list(range(len(coordinate)))
    wanted = np.linspace(coordinate[0], coordinate[-1], most)
    return sorted(set(np.abs(coordinate - wanted[:, None]).argmin(axis=1).tolist()))
