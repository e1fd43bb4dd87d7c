"""The paper's inversion rule (Block, arXiv:0907.4790), in arbitrary precision."""

from functools import cache
from math import factorial
from typing import Any

import mpmath


@cache
def context(digits: int) -> Any:
    """An mpmath context of our own, so that the user's precision is left alone."""
    mp = mpmath.mp.clone()
    mp.dps = digits
    return mp


@cache
def rule(nodes: int, digits: int) -> tuple[tuple[Any, Any], ...]:
    """Pairs (α, ω) such that G(v) ≈ −(2/v) Σ Re[ω g(α/v)], exactly so for a polynomial of degree below 2 `nodes`.

    They are the poles and residues of the [nodes − 1 / nodes] Padé approximant of e^z, one of each conjugate pair.
    """
    m, n = nodes - 1, nodes
    numerator = [factorial(m + n - j) * factorial(m) // (factorial(j) * factorial(m - j)) for j in range(m + 1)]
    denominator = [
        (-1) ** j * factorial(m + n - j) * factorial(n) // (factorial(j) * factorial(n - j)) for j in range(n + 1)
    ]
    exact = context(digits + 2 * nodes)  # the roots lose about a digit for each node
    slope = [j * coefficient for j, coefficient in enumerate(denominator)][1:]

    def value(coefficients: list[int], z: Any) -> Any:
        total = exact.mpc(0)
        for coefficient in reversed(coefficients):
            total = total * z + coefficient
        return total

    # Aberth's iteration on the upper half of the roots, which start near the arc that they lie on.
    roots = [1.5 * n * exact.expj(1.45 * (2 * k + 1) / n) for k in range(n // 2)]
    largest = 1
    while largest > exact.mpf(10) ** -digits:
        largest = 0
        for k, root in enumerate(roots):
            others = roots[:k] + roots[k + 1 :] + [other.conjugate() for other in roots]
            newton = value(denominator, root) / value(slope, root)
            step = newton / (1 - newton * exact.fsum(1 / (root - other) for other in others))
            roots[k] -= step
            largest = max(largest, abs(step))
    mp = context(digits)
    return tuple((mp.mpc(root), mp.mpc(value(numerator, root) / value(slope, root))) for root in roots)
