"""--method paper: the algorithm of the paper's appendix, in mpmath. An independent check of the fast inversion."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import Any

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.errors import LhagenError
from lhagen.evolution.operator import Operator
from lhagen.evolution.slices import Slice
from lhagen.findings import warn
from lhagen.grids.deviation import deviation
from lhagen.inputs.options import Options
from lhagen.laplace import chebyshev, pade
from lhagen.qcd import flavours, paper_kernel
from lhagen.qcd.kernel import Path
from lhagen.qcd.scheme import Scale
from lhagen.qcd.solutions import exact
from lhagen.qcd.stretch import Stretch
from lhagen.qcd.theory import Theory
from lhagen.workers import Progress

NODES, POINTS, DIGITS, V_MAX = 38, 50, 80, 14.0
NODES_DOWNWARD = 64  # the kernels are then more singular at v = 0, and 38 nodes leave 1e-7


class _PaperStretch(Stretch):
    """An LO stretch with the kernels as the paper prints them."""

    def __init__(self, theory: Theory, nf: int, s: ComplexArray, psi: list[Any], mp: Any) -> None:
        super().__init__(theory, nf, s)
        self._mp = mp
        self._rates = [paper_kernel.coefficients(node, value, nf, mp) for node, value in zip(s, psi, strict=True)]

    def patterns(self) -> list[RealArray]:
        singlet, *nonsinglets = self.theory.basis.sectors(self.nf)
        return [singlet.patterns, np.sum([sector.patterns for sector in nonsinglets], axis=0)]

    def kernels(self, t0: float, t: RealArray) -> list[ComplexArray]:
        mp, taus = self._mp, exact.tau(self.strengths, t0, t).tolist()
        values = [[paper_kernel.kernels(*rate, mp.mpf(tau), mp) for rate in self._rates] for tau in taus]
        k = np.array(values, object).transpose(2, 0, 1)
        return [k[:4].reshape(2, 2, *k.shape[1:]), k[None, 4:]]


class PaperOperator:
    """Has the `apply` of `Operator`."""

    def __init__(
        self, theory: Theory, q0: float, x: RealArray, targets: Sequence[Scale], options: Options, progress: Progress
    ) -> None:
        self._theory, self._x, self._targets, self._progress = theory, x, targets, progress
        self._to_flavours = theory.basis.to_flavours
        self._v_max = V_MAX if -np.log(x[0]) <= V_MAX else -np.log(x[0]) + 0.15
        self._points = options.paper_points or ceil(POINTS * self._v_max / V_MAX)
        fewest = NODES_DOWNWARD if any(target.q < q0 for target in targets) else NODES
        nodes = options.paper_nodes or max(fewest, 2 * ceil(self._points / 4))
        if nodes % 2:
            raise LhagenError(f"--paper-nodes must be even, since the nodes come in conjugate pairs; {nodes} is not.")
        digits = options.paper_digits or max(DIGITS, nodes + self._points - 8)
        self._mp, self._rule = pade.context(digits), pade.rule(nodes, digits)

    def apply(self, slices: Sequence[Slice], pids: Sequence[int] = flavours.PIDS) -> Iterator[RealArray]:
        for start in slices:
            transforms = self._transforms(start)
            xf = np.zeros((len(self._x), len(self._targets), len(flavours.PIDS)))
            for place, x in enumerate(self._x[self._x < 1]):
                self._progress("Inverting", place / len(self._x))
                xf[place] = self._inverted(start.scale, transforms, -self._mp.log(float(x))) @ self._to_flavours.T
            self._warn_if_unsettled(start, xf)
            yield xf[..., [flavours.PIDS.index(pid) for pid in pids]]

    def _transforms(self, start: Slice) -> list[list[Any]]:
        """For each combination, the coefficients of its transform in 1/s; none if it is zero."""
        v = chebyshev.points(self._v_max if start.resample else min(self._v_max, start.v[-1]), self._points)
        xf = start.function(np.exp(-v[::-1]))[::-1] if start.function else start.space.interpolate(start.xf, v)
        values = xf @ self._theory.basis.to_combinations.T
        return [chebyshev.transform(v, column, self._mp) if column.any() else [] for column in values.T]

    def _inverted(self, start: Scale, transforms: list[list[Any]], v: Any) -> RealArray:
        """The combinations [target, combination] at one v."""
        mp = self._mp
        s = np.array([alpha / v for alpha, _ in self._rule], object)
        weights = np.array([-2 * omega / v for _, omega in self._rule], object)
        psi = [mp.psi(0, node + 1) + mp.euler for node in s]
        powers = [np.cumprod([1 / node] * self._points).tolist() for node in s]
        f0 = np.array([[mp.fdot(zip(row, at_node, strict=False)) for at_node in powers] for row in transforms], object)

        def stretch(theory: Theory, nf: int, s: ComplexArray) -> Stretch:
            return _PaperStretch(theory, nf, s, psi, mp)

        numbers = self._theory.basis.places
        partons = [f0[group.T] for group in numbers]  # each copy of a group is a column
        result = np.empty((len(self._targets), len(f0)))
        for places, groups in Path(self._theory, s, stretch).transport(start, self._targets, partons):
            for group, f in zip(numbers, groups, strict=True):
                for number, rows in zip(group.T.ravel(), f.reshape(-1, *f.shape[2:]), strict=True):
                    result[places, number] = [float(mp.fdot(row, weights).real) for row in rows]
        return result

    def _warn_if_unsettled(self, start: Slice, xf: RealArray) -> None:
        fast = next(Operator(self._theory, [start], self._x, self._targets).apply([start]))
        differences = np.abs(deviation(xf, fast)).max(axis=(1, 2)) * (self._x < 1)
        if (over := differences > 1e-5).any():
            worst = int(np.argmax(differences * (self._x <= 0.5)) if over[self._x <= 0.5].any() else over.argmax())
            warn("assumption/unsettled-paper", value=differences[worst], x=self._x[worst], points=self._points)
