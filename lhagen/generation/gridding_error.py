"""Measures how far LHAPDF's interpolation of a grid is from the true evolved values between its knots."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.evolution.operator import Operator
from lhagen.generation.layout import Layout
from lhagen.grids import deviation, interpolation, knots
from lhagen.grids.subgrid import last_digit
from lhagen.starts.initial import InitialCondition

LARGEST_X = 0.8
QUARTERS = (0.25, 0.5, 0.75)
MARGIN = 1.08  # a cubic error that vanishes at both knots peaks up to 6% above its values at the quarters
_ROWS = 32


@dataclass(frozen=True)
class GriddingError:
    """The worst deviation and its place; and for each cell of x and of Q, the worst on the other's knots and the worst
    anywhere, with axes [2, cell]."""

    worst: float
    x: float
    q: float
    along_x: RealArray
    along_q: dict[int, RealArray]

    def merged(self, other: "GriddingError") -> "GriddingError":
        worse = self if self.worst >= other.worst else other
        along_q = {nf: np.maximum(errors, other.along_q[nf]) for nf, errors in self.along_q.items()}
        return GriddingError(worse.worst, worse.x, worse.q, np.maximum(self.along_x, other.along_x), along_q)


class Gauge:
    """Evolves starts with one `key` to the quarters of every cell, and more finely where each subgrid begins."""

    def __init__(self, starts: Sequence[InitialCondition], layout: Layout, digits: int) -> None:
        self._layout, self._digits = layout, digits
        x = np.union1d(knots.subdivided(layout.x, QUARTERS), [LARGEST_X])
        q = {
            nf: np.union1d(knots.subdivided(block, QUARTERS), knots.subdivided(block[:2], (1 / 32, 1 / 8)))
            for nf, block in layout.q.items()
        }
        self._fine = Layout(x[(x <= LARGEST_X) | np.isin(x, layout.x)], q)
        slices = [start.slice for start in starts]
        self._operator = Operator(starts[0].theory, slices, self._fine.x, self._fine.scales, digits=7)

    def measure(self, starts: Sequence[InitialCondition]) -> list[GriddingError]:
        return [self._compared(truth) for truth in self._operator.apply([start.slice for start in starts])]

    def _compared(self, truth: RealArray) -> GriddingError:
        layout, fine = self._layout, self._fine
        x = fine.x[fine.x <= LARGEST_X]
        x_knots, across_x = np.searchsorted(fine.x, layout.x), interpolation.matrix(layout.x, x)
        worst, along_x, along_q = (0.0, float(x[0]), fine.scales[0].q), np.zeros((2, len(x))), {}
        for (nf, block), subgrid in zip(layout.q.items(), fine.subgrids(truth, ()), strict=True):
            q_knots, across_q = np.searchsorted(subgrid.q, block), interpolation.matrix(block**2, subgrid.q**2)
            table = _printed(subgrid.xf[x_knots[:, None], q_knots], self._digits)
            at_q_knots = np.tensordot(across_x, table, axes=1)
            errors = np.zeros((len(x), len(subgrid.q)))
            for first in range(0, len(x), _ROWS):
                rows = slice(first, min(first + _ROWS + 1, len(x)))
                found = _deviations(across_q @ at_q_knots[rows], subgrid.xf[rows])
                errors[rows] = np.maximum(errors[rows], found)
            ix, iq = np.unravel_index(errors.argmax(), errors.shape)
            worst = max(worst, (float(errors[ix, iq]), float(x[ix]), float(subgrid.q[iq])))
            along_x = np.maximum(along_x, [errors[:, q_knots].max(axis=1), errors.max(axis=1)])
            by_q = np.array([errors[x_knots[x_knots < len(x)]].max(axis=0), errors.max(axis=0)])
            along_q[nf] = _by_cell(by_q, subgrid.q, block)
        return GriddingError(MARGIN * worst[0], *worst[1:], _by_cell(along_x, x, layout.x), along_q)


def _printed(values: RealArray, digits: int) -> RealArray:
    unit = last_digit(values, digits)
    return np.rint(values / unit) * unit


def _deviations(values: RealArray, truth: RealArray) -> RealArray:
    """The largest deviation over flavours, [x, q]. Where a flavour changes sign between two points, only the floor is
    left of the measure's scale, so the deviation peaks there."""
    error, size, floor = np.abs(values - truth), np.abs(truth), deviation.floor(truth)
    ratios = error / (size + floor)
    result = ratios[..., 0].copy()
    for column in range(1, ratios.shape[-1]):  # several times faster than a maximum over the short last axis
        np.maximum(result, ratios[..., column], out=result)
    if truth.min() < 0:
        for axis, step in enumerate(((1, 0), (0, 1))):
            lower, upper = np.delete(truth, -1, axis), np.delete(truth, 0, axis)
            ix, iq, flavour = np.nonzero(lower * upper < 0)
            here, there = (ix, iq, flavour), (ix + step[0], iq + step[1], flavour)
            t = size[here] / (size[here] + size[there])
            least = (1 - t) * floor[ix, iq, 0] + t * floor[there[0], there[1], 0]
            least -= deviation.FLOOR * ((1 - t) * size[here] + t * size[there])
            peak = ((1 - t) * error[here] + t * error[there]) / np.maximum(least, floor[ix, iq, 0] / 10)
            nearer = np.where(t < 0.5, here[:2], there[:2])
            np.maximum.at(result, tuple(nearer), peak)
    return result


def _by_cell(errors: RealArray, points: RealArray, edges: RealArray) -> RealArray:
    result = np.zeros((len(edges) - 1, len(errors)))
    np.maximum.at(result, np.clip(np.searchsorted(edges, points, side="right") - 1, 0, len(result) - 1), errors.T)
    return result.T
