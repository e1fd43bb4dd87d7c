"""The x, Q and Q² that a caller gives, as arrays that are safe to compute with."""

from typing import Any

import numpy as np

from lhagen import limits
from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted


def checked_x(x: Any) -> RealArray:
    """The values as an array. Rounding above 1 counts as 1."""
    return np.minimum(_checked(x, 1e-300, 1 + 1e-12, "x must be above 0 and at most 1"), 1.0)


def checked_q(q: Any) -> RealArray:
    return _checked(q, 1e-3, limits.LARGEST_Q, f"Q must be from 0.001 to {limits.LARGEST_Q:g} GeV")


def _checked(given: Any, low: float, high: float, rule: str) -> RealArray:
    try:
        values = np.asarray(given, float)
    except (TypeError, ValueError):
        raise LhagenError(f"{rule}, not {quoted(given)}.") from None
    if (bad := ~((values >= low) & (values <= high))).any():
        value = float(values[bad].flat[0])
        looks_allowed = low <= float(f"{value:g}") <= high
        raise LhagenError(f"{rule}, not {repr(value) if looks_allowed else format(value, 'g')}.")
    return values


def root(q2: Any) -> RealArray:
    """Q, with the sign of Q² so that a negative one is refused."""
    return np.sign(q2) * np.sqrt(np.abs(q2))
