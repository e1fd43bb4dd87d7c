"""Chooses the scales at which the kernel is computed, so that many scales cost little more than a few.

Between two of a theory's breaks the kernel is analytic in ln α_s. There it is computed at the Chebyshev points of a
panel, and interpolated. The inversion is linear, so that is the same as interpolating the evolved distributions.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import expm1, factorial, log

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.qcd.scheme import Scale
from lhagen.qcd.theory import Theory

FEWEST, MOST = 5, 26  # points in a panel
MANY = 32  # from so many targets on, smooth stretches are always interpolated, so that other scales come free
_STEEPNESS = 11.0, 16.0  # about the largest |d ln k / d ln α_s| on the nodes that are judged, upward and downward


@dataclass(frozen=True)
class Panel:
    """A range of Q with nf flavours, over which ln α_s falls by `fall`.

    Its coordinate goes from −1 to 1. It is linear in the logarithm of the one-loop coupling that falls as much, which
    unlike the true coupling is always smooth and easy to invert.
    """

    nf: int
    low: float
    high: float
    fall: float
    count: int

    @property
    def points(self) -> RealArray:
        return -np.cos(np.linspace(0, np.pi, self.count))

    @cached_property
    def q(self) -> RealArray:
        """The scales of the points; the ends exactly."""
        fractions = np.expm1(self.fall * (1 + self.points[1:-1]) / 2) / expm1(self.fall)
        return np.concatenate([[self.low], self.low * (self.high / self.low) ** fractions, [self.high]])

    def coordinate(self, q: RealArray) -> RealArray:
        fractions = np.log(q / self.low) / log(self.high / self.low)
        return 2 * np.log1p(fractions * expm1(self.fall)) / self.fall - 1

    def weights(self, q: RealArray) -> RealArray:
        """The weights [q, point] of the polynomial through the points, in its barycentric form."""
        distances = self.coordinate(q)[:, None] - self.coordinate(self.q)
        on_point = distances == 0
        terms = np.where(on_point.any(axis=1, keepdims=True), on_point, self._signs / np.where(on_point, 1, distances))
        return terms / terms.sum(axis=1, keepdims=True)

    def tail(self, values: ComplexArray) -> RealArray:
        """The size of the last two Chebyshev coefficients of values[..., point], which bounds the error."""
        last_two = np.array([self._signs, 2 * self._signs * self.points]) / (self.count - 1)
        return np.abs(values @ last_two.T).max(axis=-1)

    @property
    def _signs(self) -> RealArray:
        signs = (-1.0) ** np.arange(self.count)
        signs[[0, -1]] /= 2
        return signs


@dataclass(frozen=True)
class Sampling:
    """The points of some panels, and then single scales."""

    panels: list[Panel]
    singles: list[Scale]

    @property
    def scales(self) -> list[Scale]:
        return [Scale(q, panel.nf) for panel in self.panels for q in panel.q.tolist()] + self.singles

    def places(self) -> Iterator[tuple[Panel, slice]]:
        """Each panel with its places in `scales`."""
        first = 0
        for panel in self.panels:
            yield panel, slice(first, first + panel.count)
            first += panel.count

    def covers(self, targets: Sequence[Scale]) -> bool:
        def in_panel(target: Scale) -> bool:
            return any(panel.nf == target.nf and panel.low <= target.q <= panel.high for panel in self.panels)

        return all(map(in_panel, set(targets) - set(self.singles)))

    def weights(self, targets: Sequence[Scale]) -> RealArray:
        """The weights [target, scale] that give the kernel at targets which this `covers`."""
        q, nf = np.array([target.q for target in targets]), np.array([target.nf for target in targets])
        interpolated = sum(panel.count for panel in self.panels)
        weights = np.zeros((len(targets), interpolated + len(self.singles)))
        left = np.ones(len(targets), bool)
        for panel, places in self.places():
            mine = left & (nf == panel.nf) & (q >= panel.low) & (q <= panel.high)
            weights[mine, places] = panel.weights(q[mine])
            left &= ~mine
        single_places = {scale: place for place, scale in enumerate(self.singles, interpolated)}
        for row in np.flatnonzero(left).tolist():
            weights[row, single_places[targets[row]]] = 1
        return weights


class Sampler:
    """Plans the sampling for some targets, to a relative `tolerance`."""

    def __init__(self, theory: Theory, start: Scale, targets: Sequence[Scale], tolerance: float) -> None:
        self._theory, self._start, self._tolerance = theory, start, tolerance
        self._targets = list(dict.fromkeys(targets))
        by_nf: dict[int, list[float]] = {}
        for target in self._targets:
            by_nf.setdefault(target.nf, []).append(target.q)
        self._q = {nf: np.sort(qs) for nf, qs in sorted(by_nf.items())}

    def first(self) -> Sampling:
        panels: list[Panel] = []
        if len(self._targets) > FEWEST:
            cuts = sorted({self._start.q, *self._theory.breaks})
            for nf, q in self._q.items():
                edges = sorted({float(q[0]), *(cut for cut in cuts if q[0] < cut < q[-1]), float(q[-1])})
                for low, high in zip(edges, edges[1:], strict=False):
                    panels += self._panels(nf, low, high, always=len(self._targets) >= MANY)
        return self._completed(panels)

    def refined(self, sampling: Sampling, failed: Sequence[Panel]) -> Sampling:
        """The same with more points where some panels proved too coarse."""
        panels = [panel for panel in sampling.panels if panel not in failed]
        for panel in failed:
            finer = replace(panel, count=panel.count * 3 // 2)
            if finer.count > 2 * MOST:
                panels += [replace(half, count=panel.count) for half in self._halves(panel, always=False)]
            else:
                panels.append(finer)
        return self._completed([panel for panel in panels if panel not in failed and self._is_worth(panel)])

    def _is_worth(self, panel: Panel) -> bool:
        return panel.count <= MOST or self._demand(panel.nf, panel.low, panel.high) > panel.count / 2

    def _completed(self, panels: list[Panel]) -> Sampling:
        covered = {nf: np.zeros(len(q), bool) for nf, q in self._q.items()}
        for panel in panels:
            covered[panel.nf] |= (self._q[panel.nf] >= panel.low) & (self._q[panel.nf] <= panel.high)
        return Sampling(panels, [Scale(q, nf) for nf, qs in self._q.items() for q in qs[~covered[nf]].tolist()])

    def _demand(self, nf: int, low: float, high: float) -> int:
        return int(np.count_nonzero((self._q[nf] >= low) & (self._q[nf] <= high)))

    def _panels(self, nf: int, low: float, high: float, always: bool) -> list[Panel]:
        """Panels for those parts of a range that hold more targets than they need points, or `always` if smooth."""
        demand = self._demand(nf, low, high)
        if (demand <= FEWEST and not always) or high < low * (1 + 1e-4):
            return []
        a_low, a_high = self._theory.a(2 * np.log([low, high]), nf)
        fall = max(log(a_low / a_high), 1e-6)
        panel = Panel(nf, low, high, fall, self._points_needed(fall, a_low, is_downward=low < self._start.q))
        if panel.count > MOST:
            return self._halves(panel, always)
        if demand <= panel.count and not always:
            return []
        # A tabulated coupling is only a spline. That shows in the coupling itself, before any kernel is computed.
        roughness = panel.tail(np.log(self._theory.a(2 * np.log(panel.q), nf)))
        return self._halves(panel, always=False) if roughness > self._tolerance else [panel]

    def _points_needed(self, fall: float, a: float, is_downward: bool) -> int:
        """The Chebyshev coefficients of e^(z u) are about 2 (z/2)^n/n!. A strong coupling adds higher orders to z."""
        z = _STEEPNESS[is_downward] * fall / 2 * (1 + 4 * a * self._theory.order)
        enough = (n + 2 for n in range(FEWEST - 2, MOST) if 2 * (z / 2) ** n / factorial(n) < self._tolerance)
        return next(enough, MOST + 1)

    def _halves(self, panel: Panel, always: bool) -> list[Panel]:
        """The panels on either side of the middle, or of the coupling's knot nearest to it."""
        knots = np.array(self._theory.coupling.table_knots()) / self._theory.scale_ratio
        knots = knots[(knots > panel.low * (1 + 1e-4)) & (knots < panel.high * (1 - 1e-4))]
        cuts = knots if len(knots) else panel.q
        cut = float(cuts[np.abs(panel.coordinate(cuts)).argmin()])
        return self._panels(panel.nf, panel.low, cut, always) + self._panels(panel.nf, cut, panel.high, always)
