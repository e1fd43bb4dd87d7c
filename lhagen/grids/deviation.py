"""The one measure of difference between two sets of values."""

from collections.abc import Sequence

import numpy as np

from lhagen.arrays import RealArray
from lhagen.qcd.flavours import PHOTON

FLOOR = 0.01
PHOTON_FLOOR = 0.01  # of the usual floor, which is as large as a whole photon


def floor(reference: RealArray) -> RealArray:
    """A hundredth of the sum over flavours, the last axis. It keeps tiny and vanishing flavours from dominating."""
    return FLOOR * (np.abs(reference) @ np.ones((reference.shape[-1], 1))) + 1e-300


def scale(reference: RealArray) -> RealArray:
    return np.abs(reference) + floor(reference)


def deviation(values: RealArray, reference: RealArray) -> RealArray:
    """(values − reference) / (|reference| + 0.01 Σ|reference|), with its sign."""
    with np.errstate(over="ignore"):
        return np.clip((values - reference) / scale(reference), -1e99, 1e99)


def envelope_scale(reference: RealArray, changes_sign: bool = False, pids: Sequence[int] = ()) -> RealArray:
    """The scale of values [x, q, flavour], as the largest over each knot and its two neighbours in Q.

    A flavour that passes through zero as Q grows then keeps its size. Functions that `changes_sign` by nature have
    zeros that hardly move with Q, so for them the neighbours in x count too. A photon among the `pids` is measured
    against itself.
    """
    sizes = scale(reference)
    if PHOTON in pids:
        photon = pids.index(PHOTON)
        sizes[..., photon] = np.abs(reference[..., photon]) + PHOTON_FLOOR * floor(reference)[..., 0]
    sizes = largest_nearby(sizes, axis=1, reach=1)
    return largest_nearby(sizes, axis=0, reach=3) if changes_sign else sizes


def largest_nearby(sizes: RealArray, axis: int, reach: int) -> RealArray:
    largest = sizes.copy()
    own, result = np.moveaxis(sizes, axis, 0), np.moveaxis(largest, axis, 0)
    for shift in range(1, reach + 1):
        np.maximum(result[shift:], own[:-shift], out=result[shift:])
        np.maximum(result[:-shift], own[shift:], out=result[:-shift])
    return largest
