"""The six harmonic sums in which two-loop formulas are written."""

from typing import NamedTuple

from lhagen.arrays import ComplexArray, IntArray
from lhagen.qcd.harmonics import alternating_sum, harmonic_sum, nested_sum

EVEN, ODD = +1, -1


class Sums(NamedTuple):
    """S_1, S_2, S_3, S_−2, S_−3 and S_−2,1 at one argument."""

    s1: ComplexArray
    s2: ComplexArray
    s3: ComplexArray
    sm2: ComplexArray
    sm3: ComplexArray
    sm21: ComplexArray


def sums_at(n: ComplexArray, parity: int | IntArray) -> Sums:
    """The sums at n, the alternating ones continued from EVEN or from ODD n."""
    s1, s2, s3 = (harmonic_sum(k, n) for k in (1, 2, 3))
    return Sums(s1, s2, s3, alternating_sum(2, n, parity), alternating_sum(3, n, parity), nested_sum(n, parity))
