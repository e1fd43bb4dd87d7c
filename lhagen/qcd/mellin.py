"""Formulas in x, written as they are printed, and their transforms ∫₀¹ x^s f(x) dx.

For example:

    formula = 2 * D0 - (1 + X) * L0 * L1 / X + 3 * DELTA
    (values,) = transforms([formula], s)
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from math import comb, factorial
from typing import Literal, NamedTuple

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import ZETA2, ZETA3, ZETA4
from lhagen.qcd.harmonics import harmonic_sum


class Term(NamedTuple):
    """x^power ln^l0(x) ln^l1(1 − x), times at most one special function or distribution."""

    power: int = 0
    l0: int = 0
    l1: int = 0
    special: Literal["", "plus", "delta", "li2", "s12"] = ""

    def times(self, other: Term) -> Term:
        if self.special and other.special:
            raise NotImplementedError(f"no transform for the product of {self.special} and {other.special}")
        return Term(self.power + other.power, self.l0 + other.l0, self.l1 + other.l1, self.special or other.special)


@dataclass(frozen=True)
class Formula:
    """A sum of terms with numerical coefficients. It can be divided by numbers and by powers of x."""

    coefficients: dict[Term, float]

    def __add__(self, other: Formula | float) -> Formula:
        return _collect([*self.coefficients.items(), *_terms(other)])

    def __mul__(self, other: Formula | float) -> Formula:
        return _collect((a.times(b), c * d) for a, c in self.coefficients.items() for b, d in _terms(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Formula:
        return self * -1

    def __sub__(self, other: Formula | float) -> Formula:
        return self + -other

    def __rsub__(self, other: float) -> Formula:
        return -self + other

    def __truediv__(self, other: Formula | float) -> Formula:
        return self * (1 / other)

    def __rtruediv__(self, other: float) -> Formula:
        (term, coefficient), *rest = self.coefficients.items()
        if rest or term != Term(term.power):
            raise NotImplementedError("only a power of x can be a divisor")
        return Formula({Term(-term.power): other / coefficient})

    def __pow__(self, exponent: int) -> Formula:
        return self if exponent == 1 else self * self ** (exponent - 1)


X = Formula({Term(power=1): 1})
L0 = Formula({Term(l0=1): 1})  # ln x
L1 = Formula({Term(l1=1): 1})  # ln(1 − x)
D0 = Formula({Term(special="plus"): 1})  # 1/(1 − x)₊, which is plain 1/(1 − x) when multiplied by ln x
DELTA = Formula({Term(special="delta"): 1})  # δ(1 − x)
LI2 = Formula({Term(special="li2"): 1})  # Li₂(1 − x)
S12 = Formula({Term(special="s12"): 1})  # Nielsen's S₁,₂(1 − x)


def transforms(formulas: Iterable[Formula], s: ComplexArray) -> ComplexArray:
    """∫₀¹ x^s f(x) dx for each formula f, continued to complex s, with axes [formula, s]."""
    s = np.asarray(s) + 0.0

    @cache
    def harmonic(k: int, shift: int) -> ComplexArray:
        """S_k(s + shift)."""
        return harmonic(k, shift - 1) + (s + shift) ** -k if shift > 0 else harmonic_sum(k, s + shift)

    def tail(k: int, shift: int, derivative: int) -> ComplexArray:
        """A derivative of ζ_k − S_k(s + shift), where ζ_1 stands for zero."""
        order = k + derivative
        factor = (-1) ** derivative * factorial(order - 1) / factorial(k - 1)
        return factor * ({1: 0.0, 2: ZETA2, 3: ZETA3, 4: ZETA4}[order] - harmonic(order, shift))

    @cache
    def log_power(l1: int, shift: int) -> ComplexArray:
        """N times the transform of ln^l1(1 − x) at N = s + shift: a Bell polynomial of the harmonic sums."""
        if l1 == 0:
            return np.ones_like(s)
        parts = (
            (-1) ** k * factorial(l1 - 1) / factorial(l1 - k) * harmonic(k, shift) * log_power(l1 - k, shift)
            for k in range(1, l1 + 1)
        )
        return sum(parts, np.zeros_like(s))

    @cache
    def transform(term: Term) -> ComplexArray:
        """A power of x shifts the Mellin variable N, and each ln x is a derivative in it."""
        shift = term.power + 1
        n = s + shift
        match term.l0, term.l1, term.special:
            case 0, 0, "delta":
                return np.ones_like(s)
            case m, 0, "plus":
                return tail(1, shift - 1, m)
            case m, 0, "":
                return (-1) ** m * factorial(m) / n ** (m + 1)
            case 0, l1, "":
                return log_power(l1, shift) / n
            case (m, 1, "") | (m, 0, "li2" | "s12"):
                k = {"": 1, "li2": 2, "s12": 3}[term.special]  # without ln x, the transform is (ζ_k − S_k)/N
                parts = (comb(m, j) * tail(k, shift, j) * transform(Term(term.power, m - j)) for j in range(m + 1))
                return sum(parts, np.zeros_like(s))
        raise NotImplementedError(f"no transform for {term}")

    return np.array([sum(c * transform(term) for term, c in f.coefficients.items()) for f in formulas])


def _terms(value: Formula | float) -> Iterable[tuple[Term, float]]:
    return value.coefficients.items() if isinstance(value, Formula) else [(Term(), value)]


def _collect(terms: Iterable[tuple[Term, float]]) -> Formula:
    coefficients: dict[Term, float] = {}
    for term, coefficient in terms:
        coefficients[term] = coefficients.get(term, 0.0) + coefficient
    return Formula(coefficients)
