"""The one measure of difference between two sets of values."""

import numpy as np

from lhagen.arrays import RealArray

FLOOR = 0.01


def floor(reference: RealArray) -> RealArray:
    """A hundredth of the sum over flavours, the last axis. It keeps tiny and vanishing flavours from dominating."""
    return FLOOR * (np.abs(reference) @ np.ones((reference.shape[-1], 1))) + 1e-300


def scale(reference: RealArray) -> RealArray:
    return np.abs(reference) + floor(reference)


def deviation(values: RealArray, reference: RealArray) -> RealArray:
    """(values − reference) / (|reference| + 0.01 Σ|reference|), with its sign."""
    with np.errstate(over="ignore"):
        return np.clip((values - reference) / scale(reference), -1e99, 1e99)
