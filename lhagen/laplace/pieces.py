"""The Laplace transforms of a spline's pieces."""

from functools import lru_cache
from math import factorial

import numpy as np

from lhagen.arrays import ComplexArray, RealArray

_SERIES_BELOW = 3.0  # the recurrence in p is stable for |s h| above this
_TERMS = 28
_INVERSE_FACTORIALS = np.array([1 / factorial(k) for k in range(_TERMS + 20)])


def piece_transforms(h: RealArray, s: ComplexArray, degree: int) -> tuple[ComplexArray, ComplexArray]:
    """∫₀^h e^(s(h − w)) w^p/p! dw with axes [interval, p, s], and e^(s h) with axes [interval, s].

    The nodes must ascend in |s|. It is quickest for a few dozen intervals of like width. The last results are kept, as
    one slice is often inverted several times, so they must not be changed.
    """
    return _remembered(h.tobytes(), s.tobytes(), degree)


@lru_cache(maxsize=24)  # of up to 2 MB each
def _remembered(h: bytes, s: bytes, degree: int) -> tuple[ComplexArray, ComplexArray]:
    return _transforms(np.frombuffer(h), np.frombuffer(s, complex), degree)


def _transforms(h: RealArray, s: ComplexArray, degree: int) -> tuple[ComplexArray, ComplexArray]:
    if h.max() > 1e4 * h.min():  # the series would overflow
        halves = [_transforms(part, s, degree) for part in np.array_split(h, 2)]
        return np.concatenate([half[0] for half in halves]), np.concatenate([half[1] for half in halves])
    all_small, some_small = np.searchsorted(np.abs(s), _SERIES_BELOW / np.array([h.max(), h.min()]))
    decay = np.exp(h[:, None] * s)
    pieces = np.empty((len(h), degree + 1, len(s)), complex)

    # Integration by parts gives each p from the one before.
    value, inverse = decay[:, all_small:], 1 / s[all_small:]
    for p in range(degree + 1):
        value = (value - h[:, None] ** p * _INVERSE_FACTORIALS[p]) * inverse
        pieces[:, p, all_small:] = value
    is_small = h[:, None, None] * np.abs(s[:some_small]) < _SERIES_BELOW
    is_small[..., :all_small] = True
    np.copyto(pieces[..., :some_small], _series(h, s[:some_small], degree), where=is_small)
    return pieces, decay


def _series(h: RealArray, s: ComplexArray, degree: int) -> ComplexArray:
    """Σ_k s^k h^(k+p+1)/(k+p+1)!, which is a product of two matrices."""
    unit = h.max()
    orders = np.arange(1, degree + 2)[:, None]
    factors = np.vander(h / unit, _TERMS, increasing=True)[:, None] * _INVERSE_FACTORIALS[orders + np.arange(_TERMS)]
    factors *= h[:, None, None] ** orders
    powers = np.ascontiguousarray(np.vander(unit * s, _TERMS, increasing=True).T)
    return (factors.reshape(-1, _TERMS) @ powers.view(float)).view(complex).reshape(len(h), degree + 1, len(s))
