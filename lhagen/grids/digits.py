"""Formats a table of numbers with array arithmetic, digit for digit as Python's '% .Ne' does.

A set holds tens of millions of numbers, so every pass over them counts. Each number's sign and decimal exponent, its
decade, come from its bits and one table. Further tables give its scale, and the text of four digits at a time.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from lhagen.arrays import IntArray, RealArray

_CHUNK = 2**15  # values at a time: large enough to amortise numpy's calls, small enough to stay in the cache
_PLAIN_DIGITS = 11  # up to here one multiplication in double precision is exact enough
_TIE = 0.4999  # a remainder beyond this leaves the rounding in doubt
_FRACTION_BITS = 52
_EXPONENTS = range(-99, 100)  # those that fit a cell
# Decades are numbered: zero, too small, one for each exponent, too large; and then the same for negative numbers.
_ZERO, _FIRST, _NEGATIVE = 0, 2, 256


@dataclass(frozen=True)
class _Decades:
    """`offsets[sign and binary exponent]`, added to a number's bits, turns those twelve bits into its decade.

    The other tables go by decade. A number times its `scale` is its mantissa, a whole number but for rounding, or NaN
    if the number fits no cell. `scale_tail` is what the scale itself lost in rounding.
    """

    offsets: IntArray
    scale: RealArray
    scale_tail: RealArray
    exponent_text: IntArray  # in the upper four of eight bytes


def cell_width(digits: int) -> int:
    """The bytes of a number and the blank after it. One with three digits in its exponent takes one more."""
    return digits + 6 + (digits > 1)


def format_table(values: RealArray, digits: int) -> bytes | memoryview:
    """The lines of values[row, column], each number with a sign or a blank, and a blank between numbers."""
    columns, width = values.shape[1], cell_width(digits)
    flat = np.ascontiguousarray(values, float).reshape(-1)
    text = np.empty(len(flat) * width + 1, np.uint8)  # a cell begins with the blank or line break before its number
    cells = text[:-1].reshape(len(flat), width)
    doubtful: list[int] = []
    with np.errstate(invalid="ignore"):
        for start in range(0, len(flat), _CHUNK):
            chunk = slice(start, start + _CHUNK)
            doubtful += [start + place for place in _fill(cells[chunk], flat[chunk], digits)]
    text[:: columns * width] = ord("\n")

    # Python settles near-ties, and the numbers that do not fit a cell: those with three digits in the exponent.
    pieces: list[bytes | memoryview] = []
    whole, done = text[1:].data, 0
    for index in doubtful:
        spelled = b"% .*e" % (digits - 1, flat[index])
        if len(spelled) == width - 1:
            whole[index * width : (index + 1) * width - 1] = spelled
        else:
            pieces += [whole[done : index * width], spelled]
            done = (index + 1) * width - 1
    return b"".join([*pieces, whole[done:]]) if pieces else whole


def _fill(cells: IntArray, values: RealArray, digits: int) -> list[int]:
    """Writes each value into its cell; returns the places of those whose cell may be wrong."""
    decades, bits = _decades(digits), values.view(np.int64)
    decade = decades.offsets.take((values.view(np.uint64) >> np.uint64(_FRACTION_BITS)).view(np.int64), mode="clip")
    decade += bits
    decade >>= _FRACTION_BITS
    mantissa, remainder = _mantissas(values, decade, digits)
    is_sure = remainder.max() < _TIE and remainder.min() > -_TIE
    doubtful = [] if is_sure else np.flatnonzero(~(np.abs(remainder) < _TIE)).tolist()

    def column(offset: int, kind: str) -> IntArray:
        return np.ndarray(len(cells), kind, cells.data, offset, (cells.shape[1],))

    # The mantissa is cut into a head of up to four digits, with the sign and the point, and groups of four.
    groups = []
    for _ in range((digits - 1) // 4):
        rest = mantissa // 10**4
        mantissa -= rest * 10**4
        groups.append(_four_digits().take(mantissa, mode="clip"))
        mantissa = rest
    head_digits = digits - 4 * len(groups)
    if decade.max() >= _NEGATIVE:
        mantissa += (bits >> 63) & 10**head_digits
    head = _heads(head_digits).take(mantissa, mode="clip")
    column(0, "<i8" if digits > 1 else "<i4")[:] = head  # what follows overwrites its excess

    exponent, exponent_place = decades.exponent_text.take(decade, mode="clip"), cells.shape[1] - 4
    if groups:
        exponent |= groups[0]
        column(exponent_place - 4, "<i8")[:] = exponent
    else:
        column(exponent_place, "<i4")[:] = exponent >> 32
    for count, group in enumerate(groups[1:], 2):
        column(exponent_place - 4 * count, "<i4")[:] = group
    return doubtful


def _mantissas(values: RealArray, decade: IntArray, digits: int) -> tuple[IntArray, RealArray]:
    """The significant digits of each value as a whole number, and what was rounded off."""
    decades = _decades(digits)
    scaled = decades.scale.take(decade, mode="clip")
    scaled *= values
    rounded = np.rint(scaled)
    mantissa = rounded.astype(np.int64)
    remainder = np.subtract(scaled, rounded, out=rounded)
    if digits > _PLAIN_DIGITS:
        with np.errstate(over="ignore"):
            remainder += _lost_in_product(values, decades.scale.take(decade, mode="clip"), scaled)
        remainder += values * decades.scale_tail.take(decade, mode="clip")
        carry = np.rint(remainder)
        mantissa += carry.astype(np.int64)
        remainder -= carry
    return mantissa, remainder


def _lost_in_product(first: RealArray, second: RealArray, product: RealArray) -> RealArray:
    """The exact product less the rounded one, after Dekker."""

    def halves(value: RealArray) -> tuple[RealArray, RealArray]:
        spread = value * (2**27 + 1)
        high = spread - (spread - value)
        return high, value - high

    (a, b), (c, d) = halves(first), halves(second)
    return ((a * c - product) + a * d + b * c) + b * d


def _rounded(whole: int, power: int) -> tuple[float, float]:
    """whole × 10^power as the nearest double, and what that lacks."""
    numerator, denominator = whole * 10 ** max(power, 0), 10 ** max(-power, 0)
    nearest = numerator / denominator
    top, bottom = nearest.as_integer_ratio()
    return nearest, (numerator * bottom - top * denominator) / (denominator * bottom)


@cache
def _decades(digits: int) -> _Decades:
    # A decade begins at the least double that rounds to its power of ten: 9.99…95 in the decade below.
    beginnings = [math.ulp(0.0)]
    for exponent in (*_EXPONENTS, _EXPONENTS.stop):
        nearest, lack = _rounded(10 ** (digits + 1) - 5, exponent - digits - 1)
        beginnings.append(math.nextafter(nearest, math.inf) if lack > 0 else nearest)
    borders = np.append(np.array(beginnings).view(np.int64), np.iinfo(np.int64).max)

    # An octave holds at most one border. Its offset makes the numbers from there on carry into the next decade.
    octaves, span = np.arange(2048, dtype=np.int64) << _FRACTION_BITS, 1 << _FRACTION_BITS
    decade = np.searchsorted(borders, octaves, side="right").astype(np.int64)
    headroom = np.maximum(span - (borders[decade] - octaves), 0)
    offsets = (decade << _FRACTION_BITS) + headroom - octaves
    negative_offsets = (offsets + (_NEGATIVE << _FRACTION_BITS)) ^ np.iinfo(np.int64).min  # cancels the sign bit

    scale, tail, text = np.full(_NEGATIVE, np.nan), np.zeros(_NEGATIVE), [b"\0\0\0\0e+00"] * _NEGATIVE
    scale[_ZERO] = 1
    for place, exponent in enumerate(_EXPONENTS, _FIRST):
        scale[place], tail[place] = _rounded(1, digits - 1 - exponent)
        text[place] = b"\0\0\0\0e%+03d" % exponent
    return _Decades(
        np.append(offsets, negative_offsets),
        np.append(scale, -scale),
        np.append(tail, -tail),
        np.frombuffer(b"".join(text * 2), "<i8"),
    )


def _characters(count: int) -> IntArray:
    """The characters [number, place] of all numbers of `count` digits."""
    return np.arange(10**count)[:, None] // 10 ** np.arange(count - 1, -1, -1) % 10 + ord("0")


@cache
def _four_digits() -> IntArray:
    """The text of each number below 10⁴, in the lower four of eight bytes."""
    return _characters(4).astype(np.uint8).view("<u4")[:, 0].astype(np.int64)


@cache
def _heads(count: int) -> IntArray:
    """The first eight bytes of a cell whose mantissa begins with so many digits: all positive, then all negative."""
    heads = np.full((2, 10**count, 8), ord(" "), np.uint8)
    heads[1, :, 1] = ord("-")
    heads[:, :, 3] = ord(".")
    heads[:, :, [2, 4, 5, 6][:count]] = _characters(count)
    return heads.view("<i8").reshape(-1)
