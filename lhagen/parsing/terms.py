"""A formula's values as a sum of terms that are kept apart, so that equal ones cancel without rounding.

At x = 1e-50 a valence quark is lost in the last digit of the sea, and yet u − ū must give it back.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from lhagen.arrays import RealArray

_ONE = np.array(1.0)
_ROUNDING = 2e-15
_MOST_PRODUCTS = 64  # a longer product is not multiplied out


class Terms:
    """Σ factor × values, over `parts` whose values all differ. Numpy's warnings are the caller's to silence."""

    def __init__(self, parts: Iterable[tuple[Any, RealArray]] = ()) -> None:
        merged: dict[bytes, tuple[Any, RealArray]] = {}
        for factor, values in parts:
            key = values.tobytes()
            total = factor + merged.pop(key, (0.0,))[0]
            if not (np.isfinite(total) and abs(total) <= _ROUNDING * abs(factor)):
                merged[key] = total, values
        self.parts = list(merged.values())

    @classmethod
    def of(cls, values: RealArray | float) -> "Terms":
        return cls([(1.0, np.asarray(values)) if np.ndim(values) else (np.float64(values), _ONE)])

    @classmethod
    def applied(cls, function: Callable[..., Any], *arguments: "Terms") -> "Terms":
        first, last = arguments[0], arguments[-1]
        if function is np.negative:
            return cls((-factor, values) for factor, values in first.parts)
        if function is np.subtract:
            return cls.applied(np.add, first, cls.applied(np.negative, last))
        if function is np.add:
            return cls([*first.parts, *last.parts])
        if function is np.divide:
            return cls.applied(np.multiply, first, cls.of(1 / last.total))
        if function is np.multiply and len(first.parts) * len(last.parts) <= _MOST_PRODUCTS:
            return cls((a * b, left * right) for a, left in first.parts for b, right in last.parts)
        return cls.of(function(*(argument.total for argument in arguments)))

    @property
    def total(self) -> RealArray:
        return np.asarray(sum(factor * values for factor, values in self.parts), float)

    @property
    def significant(self) -> RealArray:
        """The total, and zero where that is only what rounding leaves of the terms."""
        total, size = self.total, sum(np.abs(factor * values) for factor, values in self.parts)
        return np.where(np.abs(total) < _ROUNDING * size, 0.0, total)
