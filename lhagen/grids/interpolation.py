"""LHAPDF 6.5's interpolators, extrapolators and coupling table (`ipol`)."""

from collections.abc import Sequence

import numpy as np

from lhagen.arrays import IntArray, RealArray
from lhagen.errors import LhagenError
from lhagen.grids.rules import Rules
from lhagen.grids.subgrid import Grid, Subgrid


def stencil(knots: RealArray, at: RealArray, linear: bool = False, log: bool = True) -> tuple[IntArray, RealArray]:
    """The four knots [point, 4] that the interpolation, by default in the logarithm, draws on, and their weights.

    It is a cubic Hermite rule whose slope at a knot is the plain mean of the two secants beside it.
    """
    last = len(knots) - 1
    cell = np.clip(np.searchsorted(knots, at, side="right") - 1, 0, last - 1)
    u = np.log(knots) if log else knots
    h = np.diff(u)
    t = ((np.log(at) if log else at) - u[cell]) / h[cell]
    indices = np.clip(cell[:, None] + np.arange(-1, 3), 0, last)
    if linear:
        return indices, np.stack([0 * t, 1 - t, t, 0 * t], axis=1)
    left, right = t * (1 - t) ** 2, -(t**2) * (1 - t)  # the weights of the two slopes, in units of the cell
    first, final = cell == 0, cell == last - 1
    before = np.where(first, 0, left / 2 * h[cell] / h[cell - 1])
    after = np.where(final, 0, right / 2 * h[cell] / h[np.minimum(cell + 1, last - 1)])
    own = t**2 * (3 - 2 * t) + np.where(first, left, left / 2) + np.where(final, right, right / 2)
    return indices, np.stack([-before, 1 - own + before, own - after, after], axis=1)


def matrix(knots: RealArray, at: RealArray, linear: bool = False, log: bool = True) -> RealArray:
    """The same rule as a matrix [point, knot]."""
    indices, weights = stencil(knots, at, linear, log)
    result = np.zeros((len(at), len(knots)))
    np.add.at(result, (np.arange(len(at))[:, None], indices), weights)
    return result


def on_mesh(subgrid: Subgrid, x: RealArray, q: RealArray, linear: bool = False) -> RealArray:
    """xf[x, q, column] at every pair of x and Q inside one subgrid, without ForcePositive."""
    linear = linear or len(subgrid.q) == 2
    along_x = np.tensordot(matrix(subgrid.x, x, linear), subgrid.xf, axes=1)
    return matrix(subgrid.q**2, q**2, linear) @ along_x


def xf(grid: Grid, pids: Sequence[int], x: RealArray, q: RealArray) -> RealArray:
    """Values [point, pid] at the points (x, Q), as LHAPDF returns them."""
    rules, q0 = grid.rules, grid.subgrids[0].q[0]
    if rules.extrapolator != "continuation":
        x, q = _within_knots(grid, x, q)
    below = q < q0
    values = _at_or_above(grid, pids, x, np.maximum(q, q0))
    if below.any():
        start = values[below]
        next_to = _at_or_above(grid, pids, x[below], np.full(below.sum(), q0 * np.sqrt(1.01)))
        usable = np.abs(start) >= 1e-5
        power = np.where(usable, np.maximum(-2.5, 100 * (next_to / np.where(usable, start, 1) - 1)), 1)
        ratio = (q[below, None] / q0) ** 2
        values[below] = start * ratio ** (power * ratio + 1 - ratio)
    if rules.floor is None:
        return values
    return np.where(np.isin(pids, grid.pids), np.maximum(values, rules.floor), 0.0)


def _within_knots(grid: Grid, x: RealArray, q: RealArray) -> tuple[RealArray, RealArray]:
    """The extrapolator `nearest` moves a point to the table's edge, and `error` refuses it."""
    x_max = min(float(subgrid.x[-1]) for subgrid in grid.interpolated)
    q_min, q_max = grid.q[[0, -1]]
    near_x, near_q = np.clip(x, grid.x_min, x_max), np.clip(q, q_min, q_max)
    if grid.rules.extrapolator == "error" and len(outside := np.flatnonzero((near_x != x) | (near_q != q))):
        raise LhagenError(
            f"x = {x[outside[0]]:g}, Q = {q[outside[0]]:g} GeV is outside the knots of {grid.label}, whose "
            f"Extrapolator is 'error'. Keep to x from {grid.x_min:g} to {x_max:g} and Q from {q_min:g} to {q_max:g}."
        )
    return near_x, near_q


def continued(u: RealArray, u0: float, u1: float, y0: RealArray, y1: RealArray) -> RealArray:
    """The straight line through two outermost knots: in ln y where both values exceed 1e-3, else in y."""
    t = ((u - u0) / (u1 - u0))[:, None]
    positive = (y0 > 1e-3) & (y1 > 1e-3)
    ratio = np.where(positive, y1, 1) / np.where(positive, y0, 1)
    return np.where(positive, y0 * ratio**t, y0 + t * (y1 - y0))


def _at_or_above(grid: Grid, pids: Sequence[int], x: RealArray, q: RealArray) -> RealArray:
    values = np.empty((len(x), len(pids)))
    which = np.searchsorted([subgrid.q[0] for subgrid in grid.interpolated], q, side="right") - 1
    for index in np.unique(which):
        subgrid, mine = grid.interpolated[index], which == index
        if x[mine].max() > subgrid.x[-1]:
            raise LhagenError(f"x = {x[mine].max():g} is above {subgrid.x[-1]:g}, the last x knot of {grid.label}.")
        if len(pids) == 1:  # spares the work on all other columns
            subgrid = Subgrid(subgrid.x, subgrid.q, tuple(pids), subgrid.select(subgrid.xf, pids))
        values[mine] = subgrid.select(_continued_in_x(subgrid, x[mine], q[mine], grid.rules), pids)
    return values


def _continued_in_x(subgrid: Subgrid, x: RealArray, q: RealArray, rules: Rules) -> RealArray:
    x0, x1 = subgrid.x[:2]
    values = _continued_in_q(subgrid, np.maximum(x, x0), q, rules)
    if (out := x < x0).any():
        inner = _continued_in_q(subgrid, np.full(out.sum(), x1), q[out], rules)
        values[out] = continued(np.log(x[out]), np.log(x0), np.log(x1), values[out], inner)
    return values


def _continued_in_q(subgrid: Subgrid, x: RealArray, q: RealArray, rules: Rules) -> RealArray:
    q1, q0 = subgrid.q[-2:]
    values = _inside(subgrid, x, np.minimum(q, q0), rules)
    if (out := q > q0).any():
        inner = _inside(subgrid, x[out], np.full(out.sum(), q1), rules)
        values[out] = continued(np.log(q[out]), np.log(q0), np.log(q1), values[out], inner)
    return values


def is_linear(subgrid: Subgrid, rules: Rules) -> bool:
    """With only two Q knots, LHAPDF's logcubic rule is linear in x too."""
    return not rules.is_cubic or (rules.is_log and len(subgrid.q) == 2)


def _inside(subgrid: Subgrid, x: RealArray, q: RealArray, rules: Rules) -> RealArray:
    linear = is_linear(subgrid, rules)
    ix, wx = stencil(subgrid.x, x, linear, rules.is_log)
    iq, wq = stencil(subgrid.q**2, q**2, linear, rules.is_log)
    values = np.zeros((len(x), len(subgrid.pids)))
    rows, first = subgrid.xf.reshape(-1, len(subgrid.pids)), ix * len(subgrid.q)
    for j in range(4):
        values += wq[:, j, None] * np.einsum("pi,pic->pc", wx, rows.take(first + iq[:, j, None], axis=0))
    return values


def alphas(qs: RealArray, values: RealArray, q: RealArray) -> RealArray:
    """α_s from a table that is cut at each repeated Q; constant above it, and a power law below."""
    pieces = [piece for piece in np.split(np.arange(len(qs)), np.flatnonzero(np.diff(qs) == 0) + 1) if len(piece) > 1]
    which = np.searchsorted([qs[piece[0]] for piece in pieces], q, side="right") - 1
    result = np.empty(len(q))
    for index, piece in enumerate(pieces):
        mine = which == index
        indices, weights = stencil(qs[piece] ** 2, np.minimum(q[mine], qs[-1]) ** 2)
        result[mine] = (weights * values[piece][indices]).sum(axis=1)
    first, second = pieces[0][:2]
    power = np.log(values[second] / values[first]) / np.log(qs[second] / qs[first])
    result[which < 0] = values[first] * (q[which < 0] / qs[first]) ** power
    return result
