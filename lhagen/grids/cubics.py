"""The rules of `interpolation` for one point at a time, in plain floats: a single call of numpy would take longer."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from math import inf, log
from struct import Struct
from typing import Any

import numpy as np

from lhagen.arrays import RealArray
from lhagen.grids.interpolation import is_linear
from lhagen.grids.subgrid import Grid, Subgrid

_CUBIC_BYTES = 4 * 8
_four_cubics = Struct("16d").unpack_from


class PointInterpolator:
    """x f of one member at single points. Each parton's cubics in x are prepared when it is first asked for."""

    def __init__(self, grid: Grid) -> None:
        self._rules, self._subgrids = grid.rules, grid.interpolated
        self._coordinate: Callable[[float], float] = log if grid.rules.is_log else float
        self._floor = -inf if grid.rules.floor is None else grid.rules.floor
        self._pids = set(grid.pids)
        self._cubics: dict[int, bytes] = {}
        self._q_knots: list[float] = []
        self._q_cells: list[tuple[Any, ...]] = []
        self._q_end = 0.0
        first = 0
        for subgrid in self._subgrids:
            if self._q_end not in (0, subgrid.q[0]):
                break  # subgrids that do not meet are left to the general rule
            self._add_cells(subgrid, first)
            first += _CUBIC_BYTES * (len(subgrid.x) - 1) * (len(subgrid.q) + 2)

    def xf(self, pids: Iterable[int], x: float, q: float) -> list[float] | None:
        """A value for each id. None beyond the knots, and on the last of them."""
        iq = bisect_right(self._q_knots, q) - 1
        if iq < 0 or not q < self._q_end:
            return None
        x_knots, u_knots, first, stride, start, width, a, b, c, d = self._q_cells[iq]
        if not x_knots[0] <= x < x_knots[-1]:
            return None
        ix = bisect_right(x_knots, x) - 1
        coordinate, floor, place = self._coordinate, self._floor, first + stride * ix
        u, t = coordinate(x) - u_knots[ix], (coordinate(q * q) - start) / width
        left, right = t * (1.0 - t) * (1.0 - t), t * t * (t - 1.0)  # the weights of the two slopes
        before, after = a * left, d * right
        own = t * t * (3.0 - 2.0 * t) + b * left + c * right
        lower, upper = 1.0 - own + before, own - after
        values = []
        for pid in pids:
            cubics = self._cubics.get(pid) or self._prepare(pid)
            if cubics is None:
                values.append(0.0)
                continue
            k0, k1, k2, k3, l0, l1, l2, l3, m0, m1, m2, m3, n0, n1, n2, n3 = _four_cubics(cubics, place)
            value = (
                lower * (l0 + u * (l1 + u * (l2 + u * l3)))
                + upper * (m0 + u * (m1 + u * (m2 + u * m3)))
                - before * (k0 + u * (k1 + u * (k2 + u * k3)))
                + after * (n0 + u * (n1 + u * (n2 + u * n3)))
            )
            values.append(value if value > floor else floor)
        return values

    def _add_cells(self, subgrid: Subgrid, first: int) -> None:
        """For each cell in Q: its x knots, where its cubics lie, its start and width, and the weights of its slopes."""
        x_knots, u_knots = subgrid.x.tolist(), self._coordinates(subgrid.x).tolist()
        stride = _CUBIC_BYTES * (len(subgrid.q) + 2)
        knots = self._coordinates(subgrid.q**2)
        slopes = _slope_weights(knots, is_linear(subgrid, self._rules))
        for iq, numbers in enumerate(np.column_stack([knots[:-1], np.diff(knots), *slopes]).tolist()):
            self._q_cells.append((x_knots, u_knots, first + _CUBIC_BYTES * iq, stride, *numbers))
        self._q_knots += subgrid.q[:-1].tolist()
        self._q_end = float(subgrid.q[-1])

    def _prepare(self, pid: int) -> bytes | None:
        """Each subgrid's coefficients [x cell, Q knot, power], padded at both ends in Q. None for an absent parton."""
        column = pid or 21
        if column not in self._pids:
            return None
        parts = []
        for subgrid in self._subgrids:
            values = np.pad(subgrid.select(subgrid.xf, [column])[..., 0], ((0, 0), (1, 1)), mode="edge")
            parts.append(_cubics(self._coordinates(subgrid.x), values, is_linear(subgrid, self._rules)))
        self._cubics[pid] = b"".join(part.tobytes() for part in parts)
        return self._cubics[pid]

    def _coordinates(self, knots: RealArray) -> RealArray:
        return np.array([self._coordinate(knot) for knot in knots.tolist()])


class CouplingInterpolator:
    """α_s at single scales, from a table that is cut at each repeated Q."""

    def __init__(self, qs: RealArray, values: RealArray) -> None:
        self._knots: list[float] = []
        self._cells: list[list[float]] = []
        self._end = float(qs[-1])
        for piece in np.split(np.arange(len(qs)), np.flatnonzero(np.diff(qs) == 0) + 1):
            if len(piece) > 1:
                knots = np.log(qs[piece])
                self._knots += qs[piece[:-1]].tolist()
                self._cells += np.column_stack([knots[:-1], _cubics(knots, values[piece, None])[:, 0]]).tolist()

    def alphas(self, q: float) -> float | None:
        """None beyond the knots."""
        cell = bisect_right(self._knots, q) - 1
        if cell < 0 or not q <= self._end:
            return None
        start, c0, c1, c2, c3 = self._cells[cell]
        u = log(q) - start
        return c0 + u * (c1 + u * (c2 + u * c3))


def _slope_weights(knots: RealArray, linear: bool) -> RealArray:
    """a, b, c and d [cell]: the slopes at a cell's two ends, times its width, are a Δ₋ + b Δ and c Δ + d Δ₊.

    Δ is the step in the values across the cell, and Δ₋ and Δ₊ are those across its neighbours.
    """
    widths = np.diff(knots)
    weights = np.outer([0.0, 1.0, 1.0, 0.0], np.ones(len(widths)))
    if not linear:
        weights[0, 1:], weights[1, 1:] = widths[1:] / widths[:-1] / 2, 0.5
        weights[2, :-1], weights[3, :-1] = 0.5, widths[:-1] / widths[1:] / 2
    return weights


def _cubics(knots: RealArray, values: RealArray, linear: bool = False) -> RealArray:
    """From values [knot, column], the coefficients [cell, column, power] in the distance from each cell's start."""
    a, b, c, d = _slope_weights(knots, linear)[..., None]
    step, width = np.diff(values, axis=0), np.diff(knots)[:, None]
    left = a * np.roll(step, 1, axis=0) + b * step
    right = c * step + d * np.roll(step, -1, axis=0)
    bend = left + right - 2 * step
    return np.stack([values[:-1], left / width, (step - left - bend) / width**2, bend / width**3], axis=-1)
