"""Evolves one slice under many theories, roughly and quickly, for a fit.

The inversion is linear in the kernel. So the slice's response to each node of the contours is computed once, and a
theory then costs only its kernel, on nodes that are fewer than a result to full precision would need.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.operator import sources_of
from lhagen.evolution.restart import kernel_from_origin
from lhagen.evolution.slices import Slice
from lhagen.laplace.contour import Contours
from lhagen.laplace.inversion import Inversion, lags_between
from lhagen.qcd.scheme import Scale
from lhagen.qcd.theory import Theory

FINENESS = 0.45  # of the contours; it gives about 1e-6
SMALL_X, SMALL_X_FINENESS = 1e-5, 0.7
NEGLIGIBLE = 1e-10  # a node's response, relative to the largest at the same x
HUGE = 1e100

# Nodes s, and weights[source][x, node]. A source's part of the result is those times its kernel, both as real pairs.
_Responses = tuple[ComplexArray, dict[int, RealArray]]


class Sketch:
    """Evolves to the ascending points `x`, all below 1. Nothing guards it against a theory that cannot be inverted."""

    def __init__(self, x: RealArray) -> None:
        self._v, self._fineness = -np.log(x[::-1]), FINENESS
        if len(x) and x[0] < SMALL_X:
            self._fineness = SMALL_X_FINENESS
        self._known: dict[object, _Responses] = {}

    def apply(
        self, theory: Theory, targets: Sequence[Scale], slices: Sequence[Slice], pids: Sequence[int]
    ) -> Iterator[RealArray]:
        """Yields xf[x, target, pid] for each slice. A parton that the theory lacks is zero."""
        for start in slices:
            yield self._evolved(theory, start, targets) @ np.equal.outer(theory.pids, pids)

    def _evolved(self, theory: Theory, start: Slice, targets: Sequence[Scale]) -> RealArray:
        key = start.v.tobytes(), start.xf.tobytes(), theory.least_vertex
        if key not in self._known:
            self._known[key] = self._responses(theory, start)
        s, weights = self._known[key]
        combinations = np.zeros((len(self._v), len(targets), len(theory.pids)))
        if weights:
            with np.errstate(over="ignore", invalid="ignore"):
                k = kernel_from_origin(theory, start.scale, targets, s, list(weights))
                for to, source, channel in k.links:
                    combinations[..., to] += weights[source] @ k.values[channel].view(float).T
        if not np.abs(combinations).max() < HUGE:
            raise LhagenError("The evolution diverges.")
        return combinations[::-1] @ theory.basis.to_flavours.T

    def _responses(self, theory: Theory, start: Slice) -> _Responses:
        lags = lags_between(start.v, self._v[0], self._v[-1])
        contours = Contours.serving(lags, self._fineness, theory.least_vertex)
        sources, nodes = list(sources_of(theory, [start])), len(contours.s)
        if not sources:
            return contours.s, {}
        coefficients = start.space.fit(start.xf @ theory.basis.to_combinations[sources].T)
        unit_kernels = np.eye(2 * nodes).view(complex)  # 1, and then i, on each node in turn
        by_node = Inversion(start.v, self._v, contours=contours).invert(unit_kernels, start.space, coefficients)
        by_node = by_node.reshape(len(self._v), len(sources), nodes, 2)
        sizes = np.abs(by_node).max(axis=(1, 3))
        needed = (sizes > NEGLIGIBLE * sizes.max(axis=1, keepdims=True)).any(axis=0)
        weights = by_node[:, :, needed].reshape(len(self._v), len(sources), -1)
        return contours.s[needed], {source: weights[:, at].copy() for at, source in enumerate(sources)}
