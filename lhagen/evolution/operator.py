"""The evolution operator: from slices on given knots to values at given x and scales."""

from collections.abc import Iterator, Sequence

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.laplace.compression import compress
from lhagen.laplace.inversion import Inversion, Matrices
from lhagen.qcd import flavours
from lhagen.qcd.kernel import Kernel, kernel
from lhagen.qcd.scheme import Scale
from lhagen.qcd.theory import Theory
from lhagen.splines import SplineSpace
from lhagen.starts.slices import Slice

BATCH = 4  # members in one matrix product; fixed, so that the digits do not depend on the number of workers
MATRIX_BYTES = 2**30
QUADRATURE_GOAL, QUADRATURE_LIMIT = 1e-10, 1e-7


class Operator:
    """Evolves slices like these, which share their scale and knots, to the ascending points `x` at every target.

    The kernels of all targets are combinations of a few dozen. Only those are inverted, and for many members that
    inversion is turned into matrices first. Asking for fewer `digits` saves time.
    """

    def __init__(
        self, theory: Theory, slices: Sequence[Slice], x: RealArray, targets: Sequence[Scale], digits: int = 17
    ) -> None:
        first = slices[0]
        self._shape = len(x), len(targets)
        self._degree = first.degree
        v = -np.log(x[x < 1][::-1])
        present = np.any([(one.xf @ flavours.TO_COMBINATIONS.T).any(axis=0) for one in slices], axis=0)
        self._sources = np.flatnonzero(present).tolist() if len(v) else []
        if not self._sources:
            return
        self._inversion, k = _resolved_kernel(theory, first, v, targets, self._sources)
        s = self._inversion.s
        weights, self._basis = compress(k.values.reshape(-1, len(s)), s, max(10.0 ** -(digits + 4), 1e-14))
        self._weights = _weights_by_destination(k, weights.reshape(len(k.values), len(targets), -1), self._sources)

        self._matrices: Matrices | None = None
        size = 4 * len(v) * len(first.v) * len(self._basis)
        if len(slices) * len(self._sources) > len(first.v) / 2 and size < MATRIX_BYTES:
            self._matrices = self._inversion.matrices(self._basis, first.space)

    def apply(self, slices: Sequence[Slice], pids: Sequence[int] = flavours.PIDS) -> Iterator[RealArray]:
        """Yields xf[x, target, pid] for each slice. They must share one spline degree."""
        if not self._sources:
            yield from (np.zeros((*self._shape, len(pids))) for _ in slices)
            return
        to_flavours = flavours.TO_FLAVOURS[[flavours.PIDS.index(pid) for pid in pids]][:, list(self._weights)]
        for first in range(0, len(slices), BATCH):
            batch = slices[first : first + BATCH]
            responses = self._responses(batch[0].space, np.stack([one.xf for one in batch], axis=1))
            for member in range(len(batch)):
                yield self._combined(responses[::-1, member], to_flavours)

    def _responses(self, space: SplineSpace, xf: RealArray) -> RealArray:
        """Each basis kernel applied to each source combination of xf[knot, member, flavour]: [v, member, source, r]."""
        coefficients = space.fit((xf @ flavours.TO_COMBINATIONS[self._sources].T).reshape(len(xf), -1))
        if self._matrices and space.degree == self._degree:
            responses = self._matrices.invert(coefficients)
        else:
            responses = self._inversion.invert(self._basis, space, coefficients)
        return responses.reshape(len(responses), xf.shape[1], len(self._sources), -1)

    def _combined(self, responses: RealArray, to_flavours: RealArray) -> RealArray:
        responses = np.ascontiguousarray(responses)
        xf = np.empty((*self._shape, len(to_flavours)))
        xf[len(responses) :] = 0  # x = 1
        rows = max(16, 2**13 // self._shape[1])  # so that the combinations stay in the cache
        for first in range(0, len(responses), rows):
            part = responses[first : first + rows]
            combinations = np.empty((len(self._weights), len(part), self._shape[1]))
            for out, (sources, weights) in zip(combinations, self._weights.values(), strict=True):
                np.matmul(part[:, sources].reshape(len(part), -1), weights, out=out)
            flat = xf[first : first + len(part)].reshape(-1, len(to_flavours))
            np.matmul(combinations.reshape(len(combinations), -1).T, to_flavours.T, out=flat)
        return xf


def _resolved_kernel(
    theory: Theory, start: Slice, v: RealArray, targets: Sequence[Scale], sources: list[int]
) -> tuple[Inversion, Kernel]:
    """The kernel on contours fine enough for it. A path too long for double precision is refused."""
    previous = np.inf
    for fineness in (1, 2, 4):
        inversion = Inversion(start.v, v, fineness)
        with np.errstate(over="ignore", invalid="ignore"):
            k = kernel(theory, start.scale, targets, inversion.s, sources)
            error = inversion.quadrature_error(k.values.reshape(-1, len(inversion.s)))
        if error < QUADRATURE_GOAL or not error < previous / 10:
            break
        previous = error
    if not (error < QUADRATURE_LIMIT and np.isfinite(k.values).all()):
        qs = [start.scale.q, *(target.q for target in targets)]
        raise LhagenError(
            f"The inversion loses its accuracy between Q = {min(qs):.4g} and {max(qs):.4g} GeV, where the coupling "
            f"reaches {theory.coupling.alphas(theory.scheme.above(min(qs))):.3g}. Choose a narrower range of Q."
        )
    return inversion, k


def _weights_by_destination(k: Kernel, weights: RealArray, sources: list[int]) -> dict[int, tuple[slice, RealArray]]:
    """For each combination that receives something: the run of sources that feed it, and weights [source·r, target]."""
    result = {}
    for destination in sorted({to for to, _, _ in k.links}):
        channels = {sources.index(source): channel for to, source, channel in k.links if to == destination}
        run = range(min(channels), max(channels) + 1)
        blocks = [weights[channels[place]].T if place in channels else 0 * weights[0].T for place in run]
        result[destination] = slice(run.start, run.stop), np.concatenate(blocks)
    return result
