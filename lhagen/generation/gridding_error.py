"""Measures how far LHAPDF's interpolation of a grid is from the true evolved values between its knots."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.evolution.initial import InitialCondition
from lhagen.evolution.kernel_table import KernelTable
from lhagen.evolution.mixing import FlavourMixer
from lhagen.evolution.operator import Operator
from lhagen.evolution.resolution import rounding_floor
from lhagen.generation.layout import Layout
from lhagen.grids import deviation, interpolation, knots
from lhagen.grids.subgrid import last_digit
from lhagen.qcd.scheme import Scale

LARGEST_X = 0.8
QUARTERS = (0.25, 0.5, 0.75)
MARGIN = 1.08  # a cubic error that vanishes at both knots peaks up to 6% above its values at the quarters
_DIGITS = 7  # to which the true values are computed
_TILE_X, _TILE_Q = 48, 128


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


class GriddingCheck:
    """Evolves starts with one `key` to the quarters of every cell, and more finely where each subgrid begins.

    Those are sixteen times as many points as the grid has, so they are compared a tile at a time. The `operator`
    serves the points of `also` too.
    """

    def __init__(
        self,
        starts: Sequence[InitialCondition],
        layout: Layout,
        digits: int,
        reuse: Sequence[KernelTable] = (),
        also: Layout | None = None,
    ) -> None:
        self._layout, self._digits = layout, digits
        x = np.union1d(knots.subdivided(layout.x, QUARTERS), [LARGEST_X])
        q = {
            nf: np.union1d(knots.subdivided(block, QUARTERS), knots.subdivided(block[:2], (1 / 32, 1 / 8)))
            for nf, block in layout.q.items()
        }
        self._fine = fine = Layout(x[(x <= LARGEST_X) | np.isin(x, layout.x)], q)
        self._x = fine.x[fine.x <= LARGEST_X]
        self._x_knots = np.searchsorted(fine.x, layout.x)
        self._x_stencils = _stencils(layout.x, self._x, _TILE_X)
        slices = [start.slice for start in starts]
        all_x, scales = (np.union1d(fine.x, also.x), fine.scales + also.scales) if also else (fine.x, fine.scales)
        self.operator = Operator(starts[0].theory, slices, all_x, scales, digits=_DIGITS, reuse=reuse)

    def measure(self, starts: Sequence[InitialCondition]) -> list[GriddingError]:
        if self.operator.table is None:
            return [self.compared(start, None) for start in starts]
        responses = self.operator.responses([start.slice for start in starts])
        return [self.compared(start, own) for start, own in zip(starts, responses, strict=True)]

    def compared(self, start: InitialCondition, responses: RealArray | None) -> GriddingError:
        """From the `operator`'s responses to a start, which are None if it holds only zeros."""
        layout, x, least = self._layout, self._x, rounding_floor(start.slice, self._x)
        if responses is not None and len(responses) > len(self._fine.x):
            responses = responses[np.searchsorted(self.operator.x, self._fine.x)]
        x_knots = self._x_knots[self._x_knots < len(x)]
        worst, along_x, along_q = (0.0, float(x[0]), float(self._fine.scales[0].q)), np.zeros((2, len(x))), {}
        for nf, block in layout.q.items():
            q = self._fine.q[nf]
            errors = np.zeros((len(x), len(q))) if responses is None else self._in_subgrid(responses, nf, least)
            ix, iq = np.unravel_index(errors.argmax(), errors.shape)
            worst = max(worst, (float(errors[ix, iq]), float(x[ix]), float(q[iq])))
            on_q_knots = errors[:, np.searchsorted(q, block)]
            along_x = np.maximum(along_x, [on_q_knots.max(axis=1), errors.max(axis=1)])
            along_q[nf] = _by_cell(np.array([errors[x_knots].max(axis=0), errors.max(axis=0)]), q, block)
        return GriddingError(MARGIN * worst[0], *worst[1:], _by_cell(along_x, x, layout.x), along_q)

    def _in_subgrid(self, responses: RealArray, nf: int, least: RealArray) -> RealArray:
        """The largest deviation over flavours, [x, q], at the fine points of one subgrid."""
        block, q = self._layout.q[nf], self._fine.q[nf]
        errors, on_x_knots = np.zeros((len(self._x), len(q))), responses[self._x_knots]
        for q_points, q_knots, q_weights in _stencils(block**2, q**2, _TILE_Q):
            table = printed(mixer_for(self.operator, block[q_knots], nf)(on_x_knots), self._digits)
            mixer = mixer_for(self.operator, q[q_points], nf)
            for x_points, x_knots, x_weights in self._x_stencils:
                read = x_weights @ table[:, x_knots] @ q_weights.T
                tile = errors[x_points, q_points]
                np.maximum(tile, _deviations(read, mixer(responses[x_points]), least[x_points]), out=tile)
        return errors


def mixer_for(operator: Operator, q: RealArray, nf: int) -> FlavourMixer:
    assert operator.table is not None
    return FlavourMixer(operator.table, [Scale(value, nf) for value in q.tolist()])


def _stencils(axis_knots: RealArray, at: RealArray, size: int) -> list[tuple[slice, slice, RealArray]]:
    """Runs of points along one axis, the knots that LHAPDF draws on for them, and its weights [point, knot].

    Each run ends on the first point of the next, so that no change of sign is missed.
    """
    parts = []
    for first in range(0, max(len(at) - 1, 1), size):
        points = slice(first, min(first + size + 1, len(at)))
        weights = interpolation.matrix(axis_knots, at[points])
        used = np.flatnonzero(weights.any(axis=0))
        drawn_on = slice(used[0], used[-1] + 1)
        parts.append((points, drawn_on, weights[:, drawn_on].copy()))
    return parts


def printed(values: RealArray, digits: int) -> RealArray:
    unit = last_digit(values, digits)
    return np.rint(values / unit) * unit


def _deviations(read: RealArray, truth: RealArray, least: RealArray) -> RealArray:
    """The largest deviation over flavours, [x, q], of values [flavour, x, q], with a floor of at `least` [x].

    Where a flavour changes sign between two points, only the floor is left of the measure's scale, so the deviation
    peaks there.
    """
    error, size = np.abs(read - truth), np.abs(truth)
    floor = np.maximum(deviation.FLOOR * size.sum(axis=0), least[:, None])
    result = (error / (size + floor)).max(axis=0)
    if truth.min() >= 0:
        return result
    negative, columns = truth < 0, truth.shape[2]
    error, size, floor, peaks = error.ravel(), size.ravel(), floor.ravel(), result.ravel()
    across_x, across_q = np.zeros((2, *truth.shape), bool)
    across_x[:, :-1], across_q[..., :-1] = negative[:, :-1] != negative[:, 1:], negative[..., :-1] != negative[..., 1:]
    for changes, step in ((across_x, columns), (across_q, 1)):
        here = np.flatnonzero(changes)
        here = here[(size[here] > 0) & (size[here + step] > 0)]
        there, point = here + step, here % len(floor)
        t = size[here] / (size[here] + size[there])  # how far along the flavour vanishes
        floor_at_zero = (1 - t) * floor[point] + t * floor[point + step]
        floor_at_zero -= deviation.FLOOR * ((1 - t) * size[here] + t * size[there])
        peak = ((1 - t) * error[here] + t * error[there]) / np.maximum(floor_at_zero, floor[point] / 10)
        np.maximum.at(peaks, np.where(t < 0.5, point, point + step), peak)
    return result


def _by_cell(errors: RealArray, points: RealArray, edges: RealArray) -> RealArray:
    result = np.zeros((len(edges) - 1, len(errors)))
    np.maximum.at(result, np.clip(np.searchsorted(edges, points, side="right") - 1, 0, len(result) - 1), errors.T)
    return result.T
