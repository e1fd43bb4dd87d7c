"""Formulas in x, written as they are printed, and their transforms ∫₀¹ x^s f(x) dx.

For example:

    formula = 2 * D0 - (1 + X) * L0 * L1 / X + 3 * DELTA
    (values,) = transforms([formula], s)

Any x^k ln^m(x) ln^n(1 − x) can be transformed, alone or times D0. So `D0 * L1` is [ln(1 − x)/(1 − x)]₊.
The plus prescription covers only ln^n(1 − x)/(1 − x): `X * D0` is x times 1/(1 − x)₊, not [x/(1 − x)]₊.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from math import comb, factorial, perm
from typing import Literal, NamedTuple

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.harmonics import harmonic_tail, zeta
from lhagen.qcd.memo import remembered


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
class XFunction:
    """A sum of terms with numerical coefficients. It can be divided by numbers and by powers of x."""

    coefficients: dict[Term, float]

    def __add__(self, other: XFunction | float) -> XFunction:
        return _collect([*self.coefficients.items(), *_terms(other)])

    def __mul__(self, other: XFunction | float) -> XFunction:
        return _collect((a.times(b), c * d) for a, c in self.coefficients.items() for b, d in _terms(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> XFunction:
        return self * -1

    def __sub__(self, other: XFunction | float) -> XFunction:
        return self + -other

    def __rsub__(self, other: float) -> XFunction:
        return -self + other

    def __truediv__(self, other: XFunction | float) -> XFunction:
        return self * (1 / other)

    def __rtruediv__(self, other: float) -> XFunction:
        (term, coefficient), *rest = self.coefficients.items()
        if rest or term != Term(term.power):
            raise NotImplementedError("only a power of x can be a divisor")
        return XFunction({Term(-term.power): other / coefficient})

    def __pow__(self, exponent: int) -> XFunction:
        return self if exponent == 1 else self * self ** (exponent - 1)


X = XFunction({Term(power=1): 1})
L0 = XFunction({Term(l0=1): 1})  # ln x
L1 = XFunction({Term(l1=1): 1})  # ln(1 − x)
D0 = XFunction({Term(special="plus"): 1})  # 1/(1 − x)₊, which is plain 1/(1 − x) when multiplied by ln x
DELTA = XFunction({Term(special="delta"): 1})  # δ(1 − x)
LI2 = XFunction({Term(special="li2"): 1})  # Li₂(1 − x)
S12 = XFunction({Term(special="s12"): 1})  # Nielsen's S₁,₂(1 − x)


def transforms(formulas: Iterable[XFunction], s: ComplexArray) -> ComplexArray:
    """∫₀¹ x^s f(x) dx for each formula f, continued to complex s, with axes [formula, s]."""
    transform = _transform_on(np.asarray(s) + 0.0)

    def combined(formula: XFunction) -> ComplexArray:
        values = np.array([transform(term) for term in formula.coefficients])
        return np.tensordot(list(formula.coefficients.values()), values, axes=1)

    return np.array([combined(formula) for formula in formulas])


@remembered(4)
def _transform_on(s: ComplexArray) -> Callable[[Term], ComplexArray]:
    """The transform of a term, as a function that keeps its results and their parts."""

    @cache
    def tail(k: int, shift: int) -> ComplexArray:
        """ζ_k − S_k(s + shift)."""
        return tail(k, shift - 1) - pole(k, shift) if shift > 0 else harmonic_tail(k, s + shift)

    @cache
    def pole(k: int, shift: int) -> ComplexArray:
        """1/(s + shift)^k."""
        return 1 / (s + shift) if k == 1 else pole(k - 1, shift) * pole(1, shift)

    @cache
    def harmonic(k: int, shift: int, derivative: int) -> ComplexArray:
        """A derivative of S_k(N) at N = s + shift."""
        if derivative == 0:
            return zeta(k) - tail(k, shift)
        return -((-1) ** derivative) * perm(k + derivative - 1, derivative) * tail(k + derivative, shift)

    @cache
    def bell(l1: int, shift: int, derivative: int) -> ComplexArray:
        """A derivative of N times the transform of ln^l1(1 − x), which is a Bell polynomial of the harmonic sums."""
        total = (-1) ** l1 * factorial(l1 - 1) * harmonic(l1, shift, derivative)
        for k in range(1, l1):
            for j in range(derivative + 1):
                weight = (-1) ** k * perm(l1 - 1, k - 1) * comb(derivative, j)
                total = total + weight * harmonic(k, shift, j) * bell(l1 - k, shift, derivative - j)
        return total

    def over_n(derivatives: list[ComplexArray], shift: int) -> ComplexArray:
        """The m-th derivative of f(N)/N, from f and its first m derivatives."""
        m = len(derivatives) - 1
        return np.asarray(sum((-1) ** j * perm(m, j) * pole(j + 1, shift) * derivatives[m - j] for j in range(m + 1)))

    @cache
    def transform(term: Term) -> ComplexArray:
        """A power of x shifts the Mellin variable N, and each ln x is a derivative in it."""
        shift = term.power + 1
        match term.l0, term.l1, term.special:
            case m, 0, "delta":
                return np.zeros_like(s) if m else np.ones_like(s)
            case m, l1, "plus":
                return bell(l1 + 1, shift - 1, m) / (l1 + 1)
            case m, 0, "":
                return (-1) ** m * factorial(m) * pole(m + 1, shift)
            case m, l1, "":
                return over_n([bell(l1, shift, j) for j in range(m + 1)], shift)
            case m, 0, "li2" | "s12":
                k = 2 if term.special == "li2" else 3  # without ln x, the transform is (ζ_k − S_k)/N
                return over_n([tail(k, shift), *(-harmonic(k, shift, j) for j in range(1, m + 1))], shift)
        raise NotImplementedError(f"no transform for {term}")

    return transform


def _terms(value: XFunction | float) -> Iterable[tuple[Term, float]]:
    return value.coefficients.items() if isinstance(value, XFunction) else [(Term(), value)]


def _collect(terms: Iterable[tuple[Term, float]]) -> XFunction:
    coefficients: dict[Term, float] = {}
    for term, coefficient in terms:
        coefficients[term] = coefficients.get(term, 0.0) + coefficient
    return XFunction(coefficients)
