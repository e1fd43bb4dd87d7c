"""Places knots for LHAPDF's cubic interpolation.

That rule is of third order where the spacing changes smoothly, but only of second order in the cells at the edges of
a subgrid. So knots follow a smooth density that rises toward the edges.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError

FEWEST = 4  # knots each way in a subgrid: NeoPDF and parton need them
X_KNOTS, Q_KNOTS = 196, 50  # the default grid, for x from 1e-9 and Q to 1e5

Span = tuple[float, float]


@dataclass(frozen=True)
class Density:
    """Knots per unit of a coordinate, given by their running count at many points of it."""

    coordinate: RealArray
    count: RealArray

    @classmethod
    def of(cls, coordinate: RealArray, density: RealArray) -> "Density":
        return cls(coordinate, np.append(0, np.cumsum((density[1:] + density[:-1]) / 2 * np.diff(coordinate))))

    @property
    def total(self) -> float:
        return float(self.count[-1])

    def knots(self, cells: int, through: float | None = None) -> RealArray:
        """Evenly counted knots, shifted a little so that one lies on `through` if that is clearly inside."""
        places = np.linspace(0, self.total, cells + 1)
        if through is not None:
            mark = float(np.interp(through, self.coordinate, self.count))
            if 0.2 < mark / places[1] < cells - 0.2:
                nearest = min(max(round(mark / places[1]), 1), cells - 1)
                places = np.interp(np.arange(cells + 1), [0, nearest, cells], [0, mark, self.total])
        return np.interp(places, self.count, self.coordinate)


def crowded(low: float, high: float) -> RealArray:
    """Points for a `Density`, dense enough near both ends to follow it there."""
    return low + (high - low) * np.sin(np.linspace(0, np.pi / 2, 4001)) ** 2


def x_density(x_min: float) -> Density:
    """In ln x. Large x needs most knots, as the distributions fall like powers of 1 − x."""
    log = crowded(np.log(x_min), 0)
    v = np.abs(log)
    return Density.of(log, 1 + 14 / (v + 0.25) + 0.25 / (v + 0.002) + 0.8 / (log - log[0] + 0.3))


def q_density(span: Span, lowest: float) -> Density:
    """In ln Q. It follows the coupling, like ln ln Q, and rises where a subgrid begins."""
    log = crowded(*np.log(span))
    distance = log - np.log(min(0.3, lowest / 2))
    u = np.log(distance)
    edges = 0.12 / np.sqrt(distance) / (u - u[0] + 0.012) + 0.05 / (u[-1] - u + 0.012)
    return Density.of(log, (0.6 + 2.5 / distance**2 + edges) / distance)


def rounded(logs: RealArray, span: Span, exact: float | None = None) -> RealArray:
    """Knots from their logarithms, with seven digits where that keeps them apart; the ends and `exact` in full."""
    knots = np.exp(logs)
    short = np.array([float(f"{knot:.6e}") for knot in knots])
    knots = short if np.diff(logs).min() > 1e-5 else knots
    if exact is not None and np.abs(logs - np.log(exact)).min() < 1e-9:
        knots[np.abs(logs - np.log(exact)).argmin()] = exact
    knots[0], knots[-1] = span
    return knots


def x_knots(x_min: float, count: int | None = None) -> RealArray:
    density = x_density(x_min)
    cells = count - 1 if count else round((X_KNOTS - 1) * max(1, density.total / x_density(1e-9).total))
    return rounded(density.knots(cells), (x_min, 1.0))


def q_knots(spans: Sequence[Span], count: int | None = None, through: float | None = None) -> list[RealArray]:
    """The knots of each subgrid, `count` in all. Each next knot goes to the subgrid that is coarsest so far."""
    count = count or max(Q_KNOTS, round(Q_KNOTS * np.log(spans[-1][1] / spans[0][0]) / 14))
    if count < FEWEST * len(spans):
        raise LhagenError(f"--q-knots must be at least {FEWEST * len(spans)}: {FEWEST} for each flavour number.")
    densities = [q_density(span, spans[0][0]) for span in spans]
    totals, cells = np.array([density.total for density in densities]), np.full(len(spans), FEWEST - 1)
    for _ in range(count - FEWEST * len(spans)):
        cells[np.argmax(totals / cells)] += 1
    mark = None if through is None else float(np.log(through))
    return [
        rounded(density.knots(int(share), mark), span, through)
        for density, share, span in zip(densities, cells, spans, strict=True)
    ]


def within(knots: RealArray, span: Span) -> RealArray:
    """Somebody's knots inside a span, with its two ends, and with the widest cells halved until there are enough."""
    knots = np.unique(knots)
    knots = knots[(knots > span[0] * (1 + 2e-6)) & (knots < span[1] * (1 - 2e-6))]
    knots = np.concatenate([span[:1], knots[np.diff(knots, prepend=0) > 2e-6 * knots], span[1:]])
    while len(knots) < FEWEST:
        widest = int(np.diff(np.log(knots)).argmax())
        knots = np.insert(knots, widest + 1, np.sqrt(knots[widest] * knots[widest + 1]))
    return knots


def subdivided(knots: RealArray, fractions: Sequence[float]) -> RealArray:
    """The knots and, in every cell, points at these fractions of it in the logarithm."""
    between = knots[:-1, None] * (knots[1:] / knots[:-1])[:, None] ** np.array(fractions)
    return np.unique(np.concatenate([knots, between.ravel()]))
