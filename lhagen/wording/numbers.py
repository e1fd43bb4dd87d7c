"""Numbers and lists as physicists write them."""

import re
from collections.abc import Iterable
from math import ceil, floor, log10


def short(value: float) -> str:
    """With at most three digits: 2e-6, 0.35, 4.92, 316, 1e4."""
    if value == 0 or 1e-2 <= abs(value) < 999.5:
        return f"{value:.3g}"
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


def digits(value: float, count: int) -> str:
    """With at most so many significant digits: 2e-6, 31623, 1e5."""
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{count}g}")


def percent(fraction: float) -> str:
    """The size of a fraction: 270%, 8.4%, 1%, 0.003%."""
    size = 100 * abs(fraction)
    if size >= 1e6 or 0 < size < 1e-4:
        return f"{digits(size, 2)}%"
    is_just_over_one = 1 < size < 1.05  # which must not read as the usual tolerance
    return f"{size:.0f}%" if size >= 9.95 else f"{size:.{3 if is_just_over_one else 2}g}%"


def bound(fraction: float) -> str:
    """A percentage that something stays within, and which is therefore rounded up."""
    fraction = max(fraction, 1e-6)
    unit = 10.0 ** (floor(log10(fraction)) - 1)
    return percent(ceil(fraction / unit - 1e-9) * unit)


def with_error(value: float, error: float, fewest: int, most: int) -> str:
    """0.11600(1), with a number of decimals in this range."""
    decimals = min(max(-floor(log10(error + 1e-12)), fewest), most)
    return f"{value:.{decimals}f}({max(round(error * 10**decimals), 1)})"


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}" if number == 1 else f"{number} {thing}s"


def listed(names: Iterable[str], most: int = 14) -> str:
    """A, B and C."""
    *others, last = names = list(names)
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return f"{', '.join(others)} and {last}" if others else last
