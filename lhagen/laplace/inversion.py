"""The fast inversion: L⁻¹[k(s) f(s)] at chosen v, where f is the transform of a spline.

The result at v depends only on the spline below v. That range is split at a knot v_j at least half an interval
before v. The far part, φ_j(s) = ∫₀^v_j e^(s(v_j − w)) F(w) dw, is bounded in the left half-plane, so k φ_j is
inverted on one hyperbola. The near part is Σ_p F⁽ᵖ⁾(v_j) L⁻¹[k/s^(p+1)], which absorbs the kernel's singularity at
zero lag.
"""

import numpy as np

from lhagen.arrays import ComplexArray, RealArray
from lhagen.laplace.contour import LEAST_VERTEX, band_contour, band_of, hyperbola
from lhagen.laplace.pieces import piece_transforms
from lhagen.splines import SplineSpace

ROWS = 32  # targets in one block of the result


class Inversion:
    """Inverts at the ascending `targets`, all in (0, v[-1]], for splines on the knots `v`, which start at 0.

    Kernels are given by their values on `self.s`, with axes [kernel, s]. They must be real on the real axis and
    singular only near its negative half. `fineness` divides the step of the quadrature, and no contour crosses
    the real axis below `least_vertex`.
    """

    def __init__(self, v: RealArray, targets: RealArray, fineness: int = 1, least_vertex: float = LEAST_VERTEX) -> None:
        self.v, self.targets = v, targets
        h = np.diff(v)
        self._inside = inside = np.clip(np.searchsorted(v, targets) - 1, 0, len(h) - 1)
        self._start = np.where((targets - v[inside] < h[inside - 1] / 2) & (inside > 0), inside - 1, inside)
        self._lag = targets - v[self._start]
        # The near zone may hold one knot. Only the top derivative jumps there, which a short lag makes negligible.
        self._jump_lag = targets - v[inside]
        self._jumps = (self._start < inside) & (self._jump_lag > 1e-4 * h[inside])

        # A vertex closer to the kernel's essential singularity at s = 0 would make the sum cancel badly.
        vertex = max(6 / targets[-1], least_vertex)
        self._far = hyperbola(vertex, self._lag.min(), 0.045 / fineness)
        bands = np.unique(band_of(np.concatenate([self._lag, self._jump_lag[self._jumps]])))
        self._near = {band: band_contour(band, 0.07 / fineness, least_vertex) for band in bands}
        self.s = np.concatenate([self._far.s, *(contour.s for contour in self._near.values())])

    def invert(self, kernels: ComplexArray, space: SplineSpace, coefficients: RealArray) -> RealArray:
        """The inverse transforms [target, column, kernel], for spline coefficients [basis, column]."""
        result = np.zeros((len(self.targets), coefficients.shape[1], len(kernels)))
        for rows, block in self._blocks(kernels, space, coefficients):
            result[rows, : block.shape[1]] = block
        return result

    def matrices(self, kernels: ComplexArray, space: SplineSpace) -> "Matrices":
        """The same map as real matrices, which is faster to apply to many columns."""
        return Matrices(self._blocks(kernels, space, np.eye(len(self.v))))

    def quadrature_error(self, kernels: ComplexArray) -> float:
        """Estimated error of the far part, relative to the largest kernel's response to a unit step."""
        s, weights = self._far.s, self._far.weights
        lags = np.geomspace(min(self.targets[-1], max(self.targets[0], 0.2)), self.targets[-1], 8)
        terms = weights / s * np.exp(lags[:, None] * s)
        k = kernels[:, : len(s)]
        whole, halved = (terms @ k.T).imag, (2 * terms[:, ::2] @ k[:, ::2].T).imag
        size = np.abs(whole).max(axis=1) + 1e-300
        # The rule converges faster than geometrically: against finer steps, its error stays below 2e-7 times the
        # square of that with every other node, from mild kernels to those for which the step is too coarse.
        truncation = 2e-7 * (np.abs(whole - halved).max(axis=1) / size) ** 2
        rounding = 1e-16 * (np.abs(terms) @ np.abs(k).T).max(axis=1) / size
        return float(np.max(truncation + rounding))

    def _blocks(
        self, kernels: ComplexArray, space: SplineSpace, coefficients: RealArray
    ) -> list[tuple[slice, RealArray]]:
        """Blocks [target, column, kernel] of the result, each without the columns that are still zero there."""
        taylor = space.derivatives(coefficients, self.v[: self._inside[-1] + 1], space.degree + 1)
        nonzero = taylor.any(axis=1)
        firsts = nonzero.argmax(axis=1)
        widths = np.maximum.accumulate(np.where(nonzero, np.arange(1, nonzero.shape[1] + 1), 1).max(axis=1))

        s, h = self._far.s, np.diff(self.v)[: self._start[-1]]
        pieces, decay = piece_transforms(h, s, space.degree), np.exp(h[:, None] * s)
        far_kernels = _for_imaginary_part(kernels[:, : len(s)])
        far_weights = self._far.weights * np.exp(self._lag[:, None] * s)
        near = self._near_responses(kernels, space.degree)

        blocks = []
        phi = np.zeros((coefficients.shape[1], len(s)), complex)
        j = 0
        for first in range(0, len(self.targets), ROWS):
            rows = slice(first, first + ROWS)
            start, inside = self._start[rows], self._inside[rows]
            width = widths[inside[-1]]
            jump = taylor[inside, -1:, :width] - taylor[start, -1:, :width]
            block = np.concatenate([taylor[start, :, :width], jump], axis=1).transpose(0, 2, 1) @ near[rows]
            for row, knot in enumerate(start):
                while j < knot:
                    phi[: widths[j]] *= decay[j]
                    phi[firsts[j] : widths[j]] += taylor[j, :, firsts[j] : widths[j]].T @ pieces[j]
                    j += 1
                block[row] += (phi[:width] * far_weights[first + row]).view(float) @ far_kernels
            blocks.append((rows, block))
        return blocks

    def _near_responses(self, kernels: ComplexArray, degree: int) -> RealArray:
        """L⁻¹[k/s^(p+1)] at each target's lag for p ≤ degree, then the jump's term: [target, term, kernel]."""
        responses = np.zeros((len(self.targets), degree + 2, len(kernels)))
        offset = len(self._far.s)
        for band, contour in self._near.items():
            s = contour.s
            k = _for_imaginary_part(kernels[:, offset : offset + len(s)])
            offset += len(s)
            weights = contour.weights * (1 / s) ** np.arange(1, degree + 2)[:, None]
            mine = band_of(self._lag) == band
            responses[mine, :-1] = (weights * np.exp(self._lag[mine, None, None] * s)).view(float) @ k
            mine = self._jumps & (band_of(np.where(self._jumps, self._jump_lag, 1)) == band)
            responses[mine, -1] = (weights[-1] * np.exp(self._jump_lag[mine, None] * s)).view(float) @ k
        return responses


class Matrices:
    """An inversion as block-triangular real matrices that act on spline coefficients."""

    def __init__(self, blocks: list[tuple[slice, RealArray]]) -> None:
        self._blocks = blocks

    def invert(self, coefficients: RealArray) -> RealArray:
        """The inverse transforms [target, column, kernel], for spline coefficients [basis, column]."""
        columns = np.ascontiguousarray(coefficients.T)
        targets = sum(len(block) for _, block in self._blocks)
        result = np.empty((targets, len(columns), self._blocks[0][1].shape[2]))
        for rows, block in self._blocks:
            np.matmul(columns[:, : block.shape[1]], block, out=result[rows])
        return result


def _for_imaginary_part(kernels: ComplexArray) -> RealArray:
    """The real matrix R such that Im(z @ kernels.T) = z.view(float) @ R."""
    return np.stack([kernels.imag.T, kernels.real.T], axis=1).reshape(-1, len(kernels))
