"""Formats a table of numbers with array arithmetic, digit for digit as Python's '% .Ne' does."""

from fractions import Fraction
from functools import cache

import numpy as np

from lhagen.arrays import IntArray, RealArray

_CHUNK = 2**15  # values at a time: large enough to amortise numpy's calls, small enough to stay in the cache
_REACH = 120  # powers of ten from −120 to 120 are tabulated
_PLAIN_DIGITS = 11  # up to here one multiplication in double precision is exact enough


def format_table(values: RealArray, digits: int) -> bytes | memoryview:
    """The lines of values[row, column], each number with a sign or a blank, and a blank between numbers."""
    columns = values.shape[1]
    flat = np.ascontiguousarray(values, float).reshape(-1)
    cells = np.empty((len(flat), digits + 6 + (digits > 1)), np.uint8)
    hard = [
        start + _fill(cells[start : start + _CHUNK], flat[start : start + _CHUNK], digits)
        for start in range(0, len(flat), _CHUNK)
    ]
    cells[columns - 1 :: columns, -1] = ord("\n")

    # Python settles near-ties, and the numbers that do not fit a cell: those with three digits in the exponent.
    pieces: list[bytes | memoryview] = []
    whole, width, done = cells.reshape(-1).data, cells.shape[1], 0
    for index in np.concatenate(hard).tolist() if hard else ():
        spelled = b"% .*e" % (digits - 1, flat[index])
        if len(spelled) == width - 1:
            whole[index * width : (index + 1) * width - 1] = spelled
        else:
            pieces += [whole[done : index * width], spelled]
            done = (index + 1) * width - 1
    return b"".join([*pieces, whole[done:]]) if pieces else whole


def _fill(cells: IntArray, values: RealArray, digits: int) -> IntArray:
    """Writes each value into its cell; returns the places of those whose cell may be wrong."""
    powers, _, quads, exponents = _tables()
    decades, next_decades = _decades()
    size = np.abs(values)
    zero = size == 0
    hard = ~((size >= 1e-99) & (size < 9e99))
    size[hard] = 1.0
    binary = size.view(np.int64) >> 52
    exponent = decades.take(binary, mode="clip")
    exponent += size >= next_decades.take(binary, mode="clip")
    shift = _REACH + digits - 1 - exponent
    scaled = size * powers.take(shift, mode="clip")
    rounded = np.rint(scaled)
    mantissa = rounded.astype(np.int64)
    remainder = scaled - rounded
    if digits > _PLAIN_DIGITS:
        remainder += _rounding_error(size, shift, scaled)
        carry = np.rint(remainder)
        mantissa += carry.astype(np.int64)
        remainder -= carry
    # Near a tie the rounding is in doubt, and near a power of ten the exponent is.
    hard |= (np.abs(remainder) > 0.4999) | (mantissa >= 10**digits)
    hard |= mantissa < 10 ** (digits - 1) + (digits > _PLAIN_DIGITS)
    hard &= ~zero
    mantissa[zero] = 0

    def column(offset: int, kind: str) -> IntArray:
        return np.ndarray(len(cells), kind, cells.data, offset, (cells.shape[1],))

    # Groups of four digits from the right. The leftmost may spill over the sign and first digit, written after it.
    end = 2 + digits - (digits == 1)
    for offset in range(end - 4, -1, -4):
        count = min(4, offset + 1)
        rest = mantissa // 10**count
        column(offset, "<u4")[:] = quads.take(mantissa - rest * 10**count, mode="clip")
        mantissa = rest
    first = mantissa.astype(np.uint16) * np.uint16(256) + np.signbit(values) * np.uint16(ord("-") - ord(" "))
    column(0, "<u2")[:] = first + np.uint16(256 * ord("0") + ord(" "))
    cells[:, 2] = ord(".")
    column(end, "<u4")[:] = exponents.take(exponent + 100, mode="clip")
    cells[:, -1] = ord(" ")
    return np.flatnonzero(hard)


def _rounding_error(size: RealArray, shift: IntArray, product: RealArray) -> RealArray:
    """What size × 10^k lost in `product`: Dekker's exact product, and the power's own rounding."""
    powers, tails = _tables()[:2]

    def halves(value: RealArray) -> tuple[RealArray, RealArray]:
        spread = value * (2**27 + 1)
        high = spread - (spread - value)
        return high, value - high

    (a, b), (c, d) = halves(size), halves(powers.take(shift))
    return (((a * c - product) + a * d + b * c) + b * d) + size * tails.take(shift)


@cache
def _decades() -> tuple[IntArray, RealArray]:
    """For each biased binary exponent: the decimal exponent where its octave begins, and the next power of ten."""
    exponents = np.clip(np.floor((np.arange(2048) - 1023) * np.log10(2)), -_REACH, _REACH - 1).astype(np.intp)
    return exponents, _tables()[0][_REACH + exponents + 1]


@cache
def _tables() -> tuple[RealArray, RealArray, IntArray, IntArray]:
    """Powers of ten and what rounding took from them; the text of four digits, and of an exponent."""
    exact = [Fraction(10) ** power for power in range(-_REACH, _REACH + 1)]
    return (
        np.array([float(power) for power in exact]),
        np.array([float(power - Fraction(float(power))) for power in exact]),
        np.frombuffer(b"".join(b"%04d" % group for group in range(10**4)), "<u4"),
        np.frombuffer(b"".join((b"e%+03d" % power)[:4] for power in range(-100, 100)), "<u4"),
    )
