"""The fast inversion: L⁻¹[k(s) f(s)] at chosen v, where f is the transform of a spline.

The result at v depends only on the spline below v. That range is split at a knot v_j at least half an interval
before v. The far part, φ_j(s) = ∫₀^v_j e^(s(v_j − w)) F(w) dw, is bounded in the left half-plane, so k φ_j is
inverted on one hyperbola. The near part is Σ_p F⁽ᵖ⁾(v_j) L⁻¹[k/s^(p+1)], which absorbs the kernel's singularity at
zero lag.
"""

from collections.abc import Iterator

import numpy as np

from lhagen.arrays import ComplexArray, IntArray, RealArray
from lhagen.laplace.contour import LEAST_VERTEX, Contours, Lags, band_of
from lhagen.laplace.pieces import piece_transforms
from lhagen.splines import SplineSpace

ROWS = 32  # targets in one block of the result
_INTERVALS = 48  # whose transforms are computed together
_PRODUCT_ROWS = 256  # of one matrix product in the far part, which then stays in the cache

# Some targets, and their result [target, column, kernel] without the last columns if those are still zero there.
Block = tuple[slice, RealArray]


def lags_between(v: RealArray, first: float, last: float) -> Lags:
    """The lags that occur for any targets from `first` to `last`, on the knots `v`."""
    lowest, highest = _intervals(v, np.array([first, last]))
    h = np.diff(v)[max(lowest - 1, 0) : highest + 1]
    shortest = min(h.min() / 2, first) if lowest == 0 else h.min() / 2
    return Lags(float(shortest), float(1.5 * h.max()), float(last))


def _intervals(v: RealArray, targets: RealArray) -> IntArray:
    return np.clip(np.searchsorted(v, targets) - 1, 0, len(v) - 2)


class Inversion:
    """Inverts at the ascending `targets`, all in (0, v[-1]], for splines on the knots `v`, which start at 0.

    Kernels are given by their values on `self.s`, with axes [kernel, s]. They must be real on the real axis and
    singular only near its negative half; `guard` checks that. Given `contours` must cover the `lags_between` the
    targets. Otherwise they are made, with this `fineness` and `least_vertex`.
    """

    def __init__(
        self,
        v: RealArray,
        targets: RealArray,
        fineness: int = 1,
        least_vertex: float = LEAST_VERTEX,
        contours: Contours | None = None,
    ) -> None:
        self.v, self.targets = v, targets
        self.contours = contours or Contours.serving(lags_between(v, targets[0], targets[-1]), fineness, least_vertex)
        self.s = self.contours.s
        h = np.diff(v)
        self._inside = inside = _intervals(v, targets)
        past_knot = targets - v[inside]
        too_close = (past_knot < h[inside - 1] / 2) & (inside > 0)
        self._split = inside - too_close
        self._lag = targets - v[self._split]
        # The near zone may hold one knot. Only the top derivative jumps there, which a short lag makes negligible.
        self._jump_lag = past_knot
        self._jumps = too_close & (past_knot > 1e-4 * h[inside])
        self._bands = np.clip(band_of(self._lag), min(self.contours.near), max(self.contours.near)).astype(int)

    def invert(self, kernels: ComplexArray, space: SplineSpace, coefficients: RealArray) -> RealArray:
        """The inverse transforms [target, column, kernel], for spline coefficients [basis, column]."""
        result = np.zeros((len(self.targets), coefficients.shape[1], len(kernels)))
        for rows, values in self._blocks(kernels, space, coefficients):
            result[rows, : values.shape[1]] = values
        return result

    def matrices(self, kernels: ComplexArray, space: SplineSpace) -> "Matrices":
        """The same map as real matrices, which is faster to apply to many columns."""
        return Matrices(list(self._blocks(kernels, space, np.eye(len(self.v)))))

    def _blocks(self, kernels: ComplexArray, space: SplineSpace, coefficients: RealArray) -> Iterator[Block]:
        pieces = _Pieces(space.derivatives(coefficients, self.v[: self._inside[-1] + 1], space.degree + 1))
        # Im(φ k) is the scalar product of φ and i k̄, each taken as a real vector.
        far_kernels = np.ascontiguousarray(1j * self.contours.on_far(kernels).conj())
        near_kernels = {band: self._near_kernels(kernels, band, space.degree) for band in set(self._bands.tolist())}
        transforms = self._far_transforms(pieces)
        for first in range(0, len(self.targets), ROWS):
            rows = slice(first, first + ROWS)
            width = pieces.widths[self._inside[rows][-1]]
            values = self._near_part(rows, pieces.taylor[..., :width], near_kernels)
            self._add_far_part(values, self._lag[rows], transforms, far_kernels)
            yield rows, values

    def _near_kernels(self, kernels: ComplexArray, band: int, degree: int) -> RealArray:
        """The real matrices [p, node, kernel] that turn e^(s u) on a band's contour into L⁻¹[k/s^(p+1)](u)."""
        contour = self.contours.near[band]
        weights = contour.weights * (1 / contour.s) ** np.arange(1, degree + 2)[:, None]
        return _for_imaginary_part(weights[:, None] * self.contours.on_near(kernels, band))

    def _near_part(self, rows: slice, taylor: RealArray, near_kernels: dict[int, RealArray]) -> RealArray:
        bands, lag, jump_lag = self._bands[rows], self._lag[rows], self._jump_lag[rows]
        orders, kernels = taylor.shape[1], near_kernels[bands[0]].shape[-1]
        responses = np.zeros((len(lag), orders + 1, kernels))  # to each derivative, and then to the jump
        for band in set(bands.tolist()):
            s, mine = self.contours.near[band].s, bands == band
            responses[mine, :-1] = (np.exp(lag[mine, None] * s).view(float) @ near_kernels[band]).swapaxes(0, 1)
            mine &= self._jumps[rows]
            responses[mine, -1] = np.exp(jump_lag[mine, None] * s).view(float) @ near_kernels[band][-1]
        derivatives = taylor[self._split[rows]]
        jump = taylor[self._inside[rows], -1:] - derivatives[:, -1:]
        return np.concatenate([derivatives, jump], axis=1).swapaxes(1, 2) @ responses

    def _add_far_part(
        self, values: RealArray, lags: RealArray, transforms: Iterator[ComplexArray], far_kernels: ComplexArray
    ) -> None:
        """Adds to values[target, column, kernel], taking each target's φ from `transforms`.

        A target's quadrature weights multiply its columns or the kernels, whichever are fewer.
        """
        far, width = self.contours.far, values.shape[1]
        nodes = far.needed(lags.min())
        weights = far.weights[:nodes] * np.exp(lags[:, None] * far.s[:nodes])
        kernels = far_kernels[:, :nodes]
        if width > len(kernels):
            for own, own_weights in zip(values, weights.conj(), strict=True):
                own += next(transforms)[:width, :nodes].view(float) @ (kernels * own_weights).view(float).T
            return
        together = max(1, _PRODUCT_ROWS // width)
        terms = np.empty((min(together, len(lags)), width, nodes), complex)
        for first in range(0, len(lags), together):
            part = values[first : first + together]
            for row in range(len(part)):
                np.multiply(next(transforms)[:width, :nodes], weights[first + row], out=terms[row])
            flat = terms[: len(part)].reshape(-1, nodes).view(float)
            part += (flat @ kernels.view(float).T).reshape(part.shape)

    def _far_transforms(self, pieces: "_Pieces") -> Iterator[ComplexArray]:
        """φ[column, s] for each target in turn, in one array that is updated from knot to knot.

        Nodes that no later target needs are left behind, with values that stay finite but mean nothing.
        """
        far, h, splits = self.contours.far, np.diff(self.v), self._split
        later_lags = np.minimum.accumulate(self._lag[::-1])[::-1]
        targets_at = np.bincount(splits).tolist()
        phi = np.zeros((pieces.taylor.shape[2], len(far.s)), complex)
        yield from [phi] * targets_at[0]
        for first in range(0, splits[-1], _INTERVALS):
            # Whole runs of intervals, on the nodes that any target could need, are the same for every inversion.
            run, most_nodes = slice(first, first + _INTERVALS), far.needed(h[first:].min() / 2)
            transforms, decays = piece_transforms(h[run], far.s[:most_nodes], pieces.taylor.shape[1] - 1)
            intervals = slice(first, min(run.stop, splits[-1]))
            nodes = min(far.needed(later_lags[np.searchsorted(splits, first + 1)]), most_nodes)
            columns = pieces.columns(intervals)
            derivatives = pieces.taylor[intervals, :, columns].swapaxes(1, 2)
            gains = (derivatives @ transforms[: len(derivatives), :, :nodes].view(float)).view(complex)
            begun, growing = phi[: columns.stop, :nodes], phi[columns, :nodes]
            for count, decay, gain in zip(targets_at[first + 1 :], decays[:, :nodes], gains, strict=False):
                begun *= decay
                growing += gain
                yield from [phi] * count


class _Pieces:
    """Splines as their derivatives `taylor[interval, order, column]` at the left end of each interval.

    B-splines are zero on most intervals. Up to interval j, only the first `widths[j]` columns have begun.
    """

    def __init__(self, taylor: RealArray) -> None:
        self.taylor = taylor
        nonzero = taylor.any(axis=1)
        self._firsts = nonzero.argmax(axis=1)
        self.widths = np.maximum.accumulate(np.where(nonzero, np.arange(1, nonzero.shape[1] + 1), 1).max(axis=1))

    def columns(self, intervals: slice) -> slice:
        """The columns that are not zero on all of these intervals."""
        return slice(self._firsts[intervals].min(), self.widths[intervals][-1])


class Matrices:
    """An inversion as block-triangular real matrices that act on spline coefficients."""

    def __init__(self, blocks: list[Block]) -> None:
        self._blocks = blocks

    def invert(self, coefficients: RealArray) -> RealArray:
        """The inverse transforms [target, column, kernel], for spline coefficients [basis, column]."""
        columns = np.ascontiguousarray(coefficients.T)
        targets = sum(len(values) for _, values in self._blocks)
        result = np.empty((targets, len(columns), self._blocks[0][1].shape[2]))
        for rows, values in self._blocks:
            np.matmul(columns[:, : values.shape[1]], values, out=result[rows])
        return result


def _for_imaginary_part(kernels: ComplexArray) -> RealArray:
    """For kernels[..., kernel, s], the real matrices R such that Im(z @ kernels.T) = z.view(float) @ R."""
    by_node = kernels.swapaxes(-1, -2)
    return np.stack([by_node.imag, by_node.real], axis=-2).reshape(*kernels.shape[:-2], -1, kernels.shape[-2])
