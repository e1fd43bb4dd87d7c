"""A few kernels whose real combinations give many, so that the inversion need only be prepared for the few."""

from random import Random

import numpy as np

from lhagen.arrays import ComplexArray, RealArray

FEW = 48


def compress(kernels: ComplexArray, s: ComplexArray, tolerance: float) -> tuple[RealArray, ComplexArray]:
    """Real weights [kernel, r] and a basis [r, s] whose product is `kernels`, to about `tolerance`.

    Kernels that grow at large |s|, as in devolution, would drown the others, so each rate of growth gets its own basis.
    """
    growth = np.abs(kernels[:, np.abs(s) > min(100, np.abs(s).max() / 2)]).max(axis=1)
    rates = np.floor(np.log10(np.maximum(growth, 1)) / 3)
    weights, bases = [], []
    for rate in np.unique(rates):
        own, basis = _compress(kernels[rates == rate], tolerance)
        weights.append(np.zeros((len(kernels), len(basis))))
        weights[-1][rates == rate] = own
        bases.append(basis)
    return np.concatenate(weights, axis=1), np.concatenate(bases)


def _compress(kernels: ComplexArray, tolerance: float) -> tuple[RealArray, ComplexArray]:
    """From a seeded random sketch (Halko, Martinsson and Tropp, arXiv:0909.4061), grown until it has rank to spare."""
    if len(kernels) <= FEW:
        return np.eye(len(kernels)), kernels
    # Kernels grow by many orders toward s = 0. Scale them so that those nodes and the largest kernels do not drown
    # the others: the nodes only halfway, since an error there costs the small kernels in proportion to the scale.
    node_scale = np.sqrt(np.maximum(np.abs(kernels).max(axis=0), 1e-3))
    rows = np.ascontiguousarray(kernels / node_scale).view(float)
    norms = np.sqrt(np.einsum("ij,ij->i", rows, rows)) + 1e-300
    random = Random(0)  # numpy's generators take longer to import than this takes to run
    size = 2 * FEW
    while True:
        mixtures = np.frombuffer(random.randbytes(size * len(rows)), np.int8).reshape(size, -1) + 0.5
        sketch = (mixtures / norms) @ rows
        directions, strengths, _ = np.linalg.svd(sketch.T, full_matrices=False)
        rank = max(1, int(np.sum(strengths > tolerance * strengths[0])))
        if rank <= size - 16:
            basis = np.ascontiguousarray(directions[:, :rank].T)
            return rows @ basis.T, basis.view(complex) * node_scale
        size *= 2
