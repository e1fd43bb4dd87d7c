"""Confidence levels, in per cent, as numbers of standard deviations."""

import math
from functools import cache

ONE_SIGMA = 100 * math.erf(1 / math.sqrt(2))
_TAYLOR_TERMS = 7
_ROUNDED_LN2 = 0.6931471806


@cache
def sigmas(confidence: float) -> float:
    """The half-width, in standard deviations, of the Gaussian interval that holds `confidence` per cent.

    Its square is a quantile of χ² with one degree of freedom. LHAPDF 6.5 takes that from a first guess and a single
    Taylor step (Best and Roberts's algorithm AS 91, as its source cites it), which is not quite exact: 8e-11 off at
    three sigma. The same guess and step are made here, so that uncertainties equal LHAPDF's to rounding.
    """
    probability = confidence / 100
    guess = _first_guess(probability)
    density = math.exp(-(guess + _ROUNDED_LN2) / 2) / math.sqrt(math.pi * guess)
    newton_step = (probability - math.erf(math.sqrt(guess / 2))) / density
    # The n-th derivative of the quantile y is P_n(1/y) / densityⁿ, with P_1 = 1, P_n+1 = dP_n/dy + n P_n (1 + 1/y)/2.
    quantile, polynomial = guess, [1.0]
    for n in range(1, _TAYLOR_TERMS + 1):
        derivative = sum(coefficient / guess**power for power, coefficient in enumerate(polynomial))
        quantile += derivative * newton_step**n / math.factorial(n)
        same, lower = [*polynomial, 0.0], [0.0, *polynomial]
        polynomial = [n / 2 * same[power] + (n / 2 - power + 1) * lower[power] for power in range(n + 1)]
    return math.sqrt(quantile)


def _first_guess(probability: float) -> float:
    """Wilson and Hilferty's estimate of the quantile, and the limiting forms at both ends."""
    if -1.24 * math.log(probability) > 1:
        return probability**2 * math.pi * math.exp(_ROUNDED_LN2) / 4
    from statistics import NormalDist

    variance = 0.222222
    guess = (NormalDist().inv_cdf(probability) * math.sqrt(variance) + 1 - variance) ** 3
    return guess if guess <= 8.2 else -2 * math.log((1 - probability) * math.sqrt(math.pi * guess / 2))
