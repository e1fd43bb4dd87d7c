"""The evolution operator: from slices on given knots to values at given x and scales.

The kernels of all channels and scales are combinations of a few dozen basis kernels. So an evolution has three steps:

1. the slice is split into its *sources*, the combinations of partons that are not zero in it;
2. each basis kernel is inverted on each source, which gives the *responses* at every x;
3. a `Mixer` weights the responses for each scale, and returns to flavours.
"""

import threading
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from lhagen.arrays import IntArray, RealArray
from lhagen.evolution.kernel_table import KernelFunction, KernelTable, Request, tabulated
from lhagen.evolution.mixing import Mixer
from lhagen.evolution.restart import kernel_from_origin
from lhagen.evolution.slices import Slice
from lhagen.laplace.inversion import Inversion, Matrices, lags_between
from lhagen.qcd.scheme import Scale
from lhagen.qcd.theory import Theory
from lhagen.splines import SplineSpace

BATCH = 4  # members in one matrix product; fixed, so that the digits do not depend on the number of workers
MATRIX_BYTES = 2**30
_SCATTERED_POINTS = 4096  # in one inversion
_SCATTERED_ROWS = 256  # in one mixing


class Operator:
    """Evolves slices like these, which share their scale and knots, to the ascending points `x` at every target.

    Asking for fewer `digits` saves time. So does `reuse`, the `table`s of earlier operators: one is taken if it is
    of this theory and start, and holds all that is needed. `kernel` replaces the solution of the DGLAP equations.
    """

    def __init__(
        self,
        theory: Theory,
        slices: Sequence[Slice],
        x: RealArray,
        targets: Sequence[Scale],
        digits: int = 17,
        kernel: KernelFunction = kernel_from_origin,
        reuse: Sequence[KernelTable] = (),
    ) -> None:
        self.theory, self.x, self.targets = theory, x, targets
        first = slices[0]
        self._knots, self._degree = first.v, first.space.degree
        self._v = -np.log(x[x < 1][::-1])
        self._matrices: Matrices | None = None
        self._uses_matrices, self._lock = False, threading.Lock()
        self.table: KernelTable | None = None  # there is none if all values are zero
        request = Request(theory, first.scale, sources_of(theory, slices), digits, kernel)
        if not request.sources or not len(self._v):
            return

        lags = lags_between(first.v, self._v[0], self._v[-1])
        usable = (table for table in reuse if table.request.includes(request) and table.serves(lags, targets))
        self.table = next(usable, None) or tabulated(request, lags, targets)

        # Matrices cost as much as inverting half a column for each knot, and then make every column cheap.
        pay_off = len(slices) * len(request.sources) > len(first.v) / 2
        triangle_bytes = 8 * len(self._v) * len(first.v) * len(self.table.basis) / 2
        self._uses_matrices = pay_off and triangle_bytes < MATRIX_BYTES

    def apply(self, slices: Sequence[Slice], pids: Sequence[int] | None = None) -> Iterator[RealArray]:
        """Yields xf[x, target, pid] for each slice, by default for all the theory's partons."""
        pids = self.theory.pids if pids is None else tuple(pids)
        if self.table is None:
            yield from (np.zeros((len(self.x), len(self.targets), len(pids))) for _ in slices)
        else:
            yield from (self._mixer.flavours(responses, pids) for responses in self.responses(slices))

    def responses(self, slices: Sequence[Slice]) -> Iterator[RealArray]:
        """Yields the responses [x, source, r] of each slice. They must share one spline degree."""
        assert self.table is not None
        for first in range(0, len(slices), BATCH):
            batch = slices[first : first + BATCH]
            space, coefficients = batch[0].space, self._coefficients(batch)
            if self._uses_matrices and space.degree == self._degree:
                by_v = self._built_matrices(space).invert(coefficients)
            else:
                by_v = self._inversion(self._v).invert(self.table.basis, space, coefficients)
            for own in np.split(by_v, len(batch), axis=1):
                by_x = np.empty((len(self.x), *own.shape[1:]))
                by_x[: len(own)], by_x[len(own) :] = own[::-1], 0  # all vanishes at x = 1
                yield by_x

    def responses_to_knots(self) -> RealArray:
        """The responses [x, knot, r] to a source that is 1 on one knot and 0 on the others, for x below 1."""
        assert self.table is not None
        space = SplineSpace(self._knots, self._degree)
        return self._inversion(self._v).invert(self.table.basis, space, space.fit(np.eye(len(self._knots))))[::-1]

    def mixer(self, targets: Sequence[Scale]) -> Mixer:
        """Turns responses into values at some of the targets, for callers that cannot hold all of them at once."""
        assert self.table is not None
        return Mixer(self.table, self.table.sampling.weights(targets))

    def at_points(self, start: Slice, ix: IntArray, itarget: IntArray) -> RealArray:
        """xf[point, flavour] at the points (x[ix], targets[itarget]), without the rest of the mesh."""
        xf = np.zeros((len(ix), len(self.theory.pids)))
        if self.table is None:
            return xf
        sampling, coefficients = self.table.sampling, self._coefficients([start])
        at_samples = Mixer(self.table, np.eye(len(sampling.scales)))
        to_flavours = at_samples.to_flavours(self.theory.pids)
        inside = np.flatnonzero(self.x[ix] < 1)
        by_v = inside[np.argsort(-ix[inside], kind="stable")]
        for points in _chunks(by_v, _SCATTERED_POINTS):
            responses = self._inversion(-np.log(self.x[ix[points]])).invert(self.table.basis, start.space, coefficients)
            weights = sampling.weights([self.targets[place] for place in itarget[points].tolist()])
            for rows in _chunks(np.arange(len(points)), _SCATTERED_ROWS):
                combinations = np.einsum("cps,ps->pc", at_samples.combinations(responses[rows]), weights[rows])
                xf[points[rows]] = combinations @ to_flavours.T
        return xf

    @cached_property
    def _mixer(self) -> Mixer:
        return self.mixer(self.targets)

    def _built_matrices(self, space: SplineSpace) -> Matrices:
        """On first use, so that work which needs only the `table` can go on meanwhile."""
        assert self.table is not None
        with self._lock:
            self._matrices = self._matrices or self._inversion(self._v).matrices(self.table.basis, space)
            return self._matrices

    def _inversion(self, v: RealArray) -> Inversion:
        assert self.table is not None
        return Inversion(self._knots, v, contours=self.table.contours)

    def _coefficients(self, slices: Sequence[Slice]) -> RealArray:
        """The splines [basis function, slice · source] through the sources of each slice."""
        assert self.table is not None
        to_sources = self.theory.basis.to_combinations[list(self.table.request.sources)]
        return slices[0].space.fit(np.concatenate([start.xf @ to_sources.T for start in slices], axis=1))


def sources_of(theory: Theory, slices: Sequence[Slice]) -> tuple[int, ...]:
    """The combinations that are not zero in all of these slices."""
    present = np.any([(start.xf @ theory.basis.to_combinations.T).any(axis=0) for start in slices], axis=0)
    return tuple(np.flatnonzero(present).tolist())


def _chunks(places: IntArray, size: int) -> list[IntArray]:
    return [places[first : first + size] for first in range(0, len(places), size)]
