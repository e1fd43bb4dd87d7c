"""An operator folded into a few plain matrices, for the quickest evolution of many inputs on few knots.

An `Operator` has one basis of kernels for all sources. On fixed knots each source needs far fewer, so here each has
its own.
"""

from dataclasses import dataclass, field, replace
from math import prod
from typing import NamedTuple

import numpy as np

from lhagen.arrays import IntArray, RealArray
from lhagen.evolution.operator import Operator

_VALUES_AT_ONCE = 2**18  # of the output, so that the intermediate results stay in the cache
_PLANS = 32


class Factors(NamedTuple):
    """What one source gives the combinations of its group: weights[to, q, r] times responses[knot, r · x]."""

    responses: RealArray
    weights: RealArray


class _Products(NamedTuple):
    """The products for inputs in which only some combinations are not zero."""

    responses: list[tuple[int, RealArray, slice]]  # a source, times a matrix, fills some places among the responses
    mixings: list[tuple[slice, slice, RealArray]]  # rows of the combinations, from rows of the responses, by weights
    to_flavours: RealArray  # [combination that is fed, flavour]


@dataclass(frozen=True)
class LinearMap:
    """`groups` hold combinations that mix, `factors` go by combination, and a result has the `shape` [q, x, pid]."""

    to_combinations: RealArray
    groups: list[list[int]]
    factors: dict[int, Factors]
    to_flavours: RealArray
    shape: tuple[int, int, int]
    _plans: dict[bytes, _Products] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, operator: Operator, knots: IntArray, points: IntArray, tolerance: float) -> "LinearMap":
        """The map from some of an operator's `knots` to some of its x, by their places, to a relative `tolerance`.

        All partons must be sources of the operator. Knot 0 and the place after the last x stand for x = 1. To there and
        from there nothing is evolved.
        """
        basis, table = operator.theory.basis, operator.table
        assert table is not None
        responses = np.pad(operator.responses_to_knots(), ((0, 1), (0, 0), (0, 0)))[points][:, knots]
        responses[:, knots == 0] = 0
        factoring = _Factoring(responses, tolerance)

        by_channel = table.sampling.weights(operator.targets) @ table.weights  # [channel, q, r]
        linked = {(to, source): by_channel[channel] for to, source, channel in table.links}
        unlinked = np.zeros(by_channel.shape[1:])
        factors: dict[int, Factors] = {}
        for copies in basis.places:
            first = copies[0].tolist()
            for source, alike in zip(first, copies.T.tolist(), strict=True):
                weights = np.array([linked.get((to, source), unlinked) for to in first])
                factors |= dict.fromkeys(alike, factoring.factors(weights))
        groups = [copy for copies in basis.places for copy in copies.tolist()]
        shape = len(operator.targets), len(points), len(basis.pids)
        return cls(basis.to_combinations, groups, factors, basis.to_flavours, shape)

    def bare(self) -> "LinearMap":
        """The same map without the plans that it has remembered, which another thread may be changing."""
        return replace(self, _plans={})

    def apply(self, inputs: RealArray) -> RealArray:
        """From inputs[n, knot, flavour] to results[n, q, x, flavour]."""
        sources = self.to_combinations @ inputs.swapaxes(1, 2)
        plan = self._plan(np.asarray(sources.any(axis=(0, 2))))
        results = np.empty((len(inputs), *self.shape))
        step = max(1, _VALUES_AT_ONCE // prod(self.shape))
        for first in range(0, len(inputs), step):
            _evolve(plan, sources[first : first + step], results[first : first + step])
        return results

    def at_scale(self, place: int) -> RealArray:
        """The map to one of its Q, as the array [flavour, x, flavour, knot]."""
        knots, size = len(self.factors[0].responses), len(self.to_combinations)
        between = np.zeros((size, self.shape[1], size, knots))  # combinations
        for group in self.groups:
            for source in group:
                responses, weights = self.factors[source]
                by_rank = responses.reshape(knots, weights.shape[2], self.shape[1])
                between[group, :, source] = np.einsum("tr,krx->txk", weights[:, place], by_rank)
        return np.einsum("at,txsk,sb->axbk", self.to_flavours, between, self.to_combinations, optimize=True)

    def _plan(self, present: RealArray) -> _Products:
        """Most inputs lack the heavy quarks, which halves the work. Two threads may both make a plan, to no harm."""
        key = present.tobytes()
        if (plan := self._plans.get(key)) is None:
            if len(self._plans) >= _PLANS:
                self._plans.clear()
            plan = self._plans[key] = self._planned(present)
        return plan

    def _planned(self, present: RealArray) -> _Products:
        q_count, x_count = self.shape[:2]
        fed: list[int] = []
        responses, mixings, rank = [], [], 0
        for group in self.groups:
            sources = [source for source in group if present[source] and self.factors[source].weights.size]
            if not sources:
                continue
            first_row, first_fed = rank, len(fed)
            for source in sources:
                matrix = self.factors[source].responses
                responses.append((source, matrix, slice(rank * x_count, rank * x_count + matrix.shape[1])))
                rank += matrix.shape[1] // x_count
            weights = np.concatenate([self.factors[source].weights for source in sources], axis=2)
            receives = weights.any(axis=(1, 2))
            fed += np.array(group)[receives].tolist()
            to = slice(first_fed * q_count, len(fed) * q_count)
            mixings.append((to, slice(first_row, rank), weights[receives].reshape(-1, rank - first_row)))
        return _Products(responses, mixings, np.ascontiguousarray(self.to_flavours[:, fed].T))


def _evolve(plan: _Products, sources: RealArray, results: RealArray) -> None:
    """Fills results[n, q, x, flavour] from sources[n, combination, knot]."""
    if not plan.responses:
        results[:] = 0
        return
    count, q_count, x_count, flavours = results.shape
    (*_, last_places), (last_rows, *_) = plan.responses[-1], plan.mixings[-1]
    responses = np.empty((count, last_places.stop))
    for source, matrix, places in plan.responses:
        np.matmul(sources[:, source], matrix, out=responses[:, places])
    by_row = responses.reshape(count, -1, x_count)
    combinations = np.empty((count, last_rows.stop, x_count))
    for to, rows, weights in plan.mixings:
        np.matmul(weights, by_row[:, rows], out=combinations[:, to])
    by_point = combinations.reshape(count, -1, q_count * x_count).swapaxes(1, 2)
    np.matmul(by_point, plan.to_flavours, out=results.reshape(count, -1, flavours))


class _Factoring:
    """Lowers the rank of products with responses[x, knot, r], keeping each x and each Q to a relative `tolerance`."""

    def __init__(self, responses: RealArray, tolerance: float) -> None:
        self._by_knot, self._tolerance = np.ascontiguousarray(responses.transpose(1, 2, 0)), tolerance
        sizes = np.abs(responses).max(axis=(1, 2), keepdims=True) + 1e-300
        # Weights times this small triangle have the same singular values as weights times all the responses.
        rows = (responses / sizes).reshape(-1, responses.shape[2])
        self._triangle = np.transpose(np.linalg.qr(rows, mode="r"))

    def factors(self, weights: RealArray) -> Factors:
        """For weights[to, q, r]."""
        effects = weights @ self._triangle
        sizes = np.linalg.norm(effects, axis=2).max(axis=0)[:, None] + 1e-300
        vectors, strengths, _ = np.linalg.svd((effects / sizes).reshape(-1, effects.shape[2]), full_matrices=False)
        kept = vectors[:, strengths > self._tolerance]
        recombination = kept.T @ (weights / sizes).reshape(len(kept), -1)
        responses = (recombination @ self._by_knot).reshape(len(self._by_knot), -1)
        is_linked = weights.any(axis=2, keepdims=True)  # what is not, stays exactly zero
        return Factors(responses, kept.reshape(*weights.shape[:2], kept.shape[1]) * sizes * is_linked)
