"""The few directions that hold most of an uncertainty, and what is lost with the others."""

import numpy as np

from lhagen.arrays import IntArray, RealArray
from lhagen.derived.mesh import KnotMesh
from lhagen.findings import Finding

X_RANGE = (1e-5, 0.8)  # where the uncertainty is kept first
_NEGLIGIBLE = 1e-3  # of the largest error at a point: smaller errors are mostly the noise of a parton that is not there
_COLUMNS_AT_ONCE = 8192


class Covariance:
    """An uncertainty whose covariance is the sum of the outer products of directions[direction, value]."""

    def __init__(self, mesh: KnotMesh, directions: RealArray) -> None:
        self._mesh, self._directions = mesh, directions
        self._errors = np.sqrt(np.einsum("dv,dv->v", directions, directions)).reshape(-1, len(mesh.pids))
        self._x, self._q = mesh.points()
        self._matters = self._errors > _NEGLIGIBLE * self._errors.max(axis=1, keepdims=True)
        self._matters &= (self._x < 1)[:, None]
        self._inside = ((self._x >= X_RANGE[0]) & (self._x <= X_RANGE[1]))[:, None]
        if not (self._matters & self._inside).any():
            self._inside = np.ones_like(self._inside)

    @property
    def judged(self) -> IntArray:
        """The values [row, column] within X_RANGE whose error matters."""
        return self._matters & self._inside

    def principal_axes(self, basis: RealArray) -> RealArray:
        """Orthonormal weights [axis, direction] in the span of `basis`, by falling share of the uncertainty.

        Every value counts relative to its own error, so that no parton and no x wins by its size.
        """
        chosen = np.flatnonzero(self.judged)
        overlaps = np.zeros((len(self._directions),) * 2)
        for start in range(0, len(chosen), _COLUMNS_AT_ONCE):
            columns = chosen[start : start + _COLUMNS_AT_ONCE]
            relative = self._directions[:, columns] / self._errors.ravel()[columns]
            overlaps += relative @ relative.T
        axes = np.linalg.eigh(basis @ overlaps @ basis.T)[1].T[::-1] @ basis
        largest = np.take_along_axis(axes, np.abs(axes).argmax(axis=1, keepdims=True), axis=1)
        return axes * np.sign(largest)  # the sign of an eigenvector is otherwise the library's whim

    def losses(self, axes: RealArray) -> tuple[float, list[Finding], Finding | None]:
        """The share of the standard deviation that is lost if only these axes are kept.

        Gives its median within X_RANGE, the worst of each parton there with the worst first, and the worst outside.
        """
        starts = range(0, self._directions.shape[1], _COLUMNS_AT_ONCE)
        parts = (axes @ self._directions[:, start : start + _COLUMNS_AT_ONCE] for start in starts)
        kept = np.concatenate([np.linalg.norm(part, axis=0) for part in parts]).reshape(self._errors.shape)
        lost = np.maximum(1 - kept / np.where(self._matters, self._errors, 1), 0)
        inside, columns = self.judged, np.arange(len(self._mesh.pids))
        partons = filter(None, (self._worst(lost, inside & (columns == column)) for column in columns))
        return (
            float(np.median(lost[inside])) if inside.any() else 0.0,
            sorted(partons, key=lambda loss: -loss.size),
            self._worst(lost, self._matters & ~self._inside),
        )

    def _worst(self, lost: RealArray, where: IntArray) -> Finding | None:
        if not where.any():
            return None
        row, column = np.unravel_index(np.where(where, lost, -1).argmax(), lost.shape)
        share, x, q = float(lost[row, column]), float(self._x[row]), float(self._q[row])
        return Finding.of("reason/loss", value=share, size=share, flavour=self._mesh.pids[column], x=x, q=q)


def contrasts(count: int) -> RealArray:
    """Helmert's orthonormal rows [count − 1, count], each of which sums to zero."""
    size = np.arange(1, count)[:, None]
    rows = np.tri(count - 1, count) - size * np.eye(count - 1, count, 1)
    return rows / np.sqrt(size * (size + 1))
