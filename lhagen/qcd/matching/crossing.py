"""The matrix A that takes the partons across a threshold: f' = A f, where a prime means one flavour more.

The formulas give A = 1 + Σ a'ⁿ A_n at μ = m. Its logarithms L = ln(μ²/m²) follow from the renormalisation group,

    dA/d ln μ² = P'(a') A − A P(a),

since both f and f' must obey their own evolution equations wherever they are matched.
"""

from math import log, pi

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.basis import G, Subspace, minus, plus
from lhagen.qcd.constants import CF
from lhagen.qcd.coupling import running
from lhagen.qcd.equation import Splitting, re_expanded
from lhagen.qcd.flavour_matrix import FlavourMatrix, among_equals, diagonal, pattern
from lhagen.qcd.matching import intrinsic
from lhagen.qcd.matching.elements import Elements
from lhagen.qcd.scheme import Scale
from lhagen.qcd.solutions import matrices
from lhagen.qcd.theory import TIMELIKE_SHARES

Polynomial = list[ComplexArray]  # matrices [to, from, s], by the power of L


def crossing(below: Splitting, above: Splitting, upward: bool) -> list[ComplexArray]:
    """For each group of combinations, the matrix [to, from, s] across the threshold between these two stretches."""
    theory, s, heavy = above.theory, above.s, above.nf
    scheme, loops = theory.scheme, theory.matching_loops
    a = theory.alphas(Scale(scheme.threshold(heavy), heavy)) / (4 * pi)
    at_mass = [_at_mass(below, n) for n in range(1, loops + 1)]
    heavy_quark = diagonal({heavy: 1, -heavy: 1}, theory.pids)
    generated = 0.0 if heavy in theory.given_quarks else TIMELIKE_SHARES[theory.timelike_matching]
    from_qed = _from_qed(above)

    result = []
    for group in theory.basis.groups:
        is_heavy = np.diag(group.restricted(heavy_quark)) > 0
        terms = _at_threshold([term.within(group) for term in at_mass], below, above, group)
        for n, term in enumerate(terms, 1):
            term[is_heavy] *= generated
            term[:, is_heavy] *= theory.intrinsic and n == 1  # otherwise the quark is carried across unchanged
        terms += [np.zeros_like(terms[0])] * (theory.order - loops)
        matrix = matrices.identity(len(is_heavy), s.shape)
        for n, term in enumerate(re_expanded(terms, heavy, theory.scale_ratio), 1):
            matrix += a**n * term
        if from_qed is not None:
            matrix += from_qed.within(group) * ~is_heavy[:, None]
        if not upward and theory.intrinsic:
            # 1 + a A_HH has a zero on the positive axis, which no contour may meet. So its inverse is expanded.
            for place in np.flatnonzero(is_heavy):
                matrix[place, place] = 1 / sum((1 - matrix[place, place]) ** n for n in range(loops + 1))
        result.append(matrix if upward else matrices.inverse(matrix))
    return result


def _from_qed(above: Splitting) -> FlavourMatrix | None:
    """The term of order α, which is a logarithm alone: α L (P' − P)."""
    qed, scheme, heavy = above.theory.qed, above.theory.scheme, above.nf
    threshold, mass = scheme.threshold(heavy), scheme.mass(heavy)
    if qed is None or threshold == mass:
        return None
    a_qed = float(qed.a(np.array(2 * log(threshold)), heavy, scheme))
    return qed.of_quark(above.s, heavy, weight=a_qed * 2 * log(threshold / mass))


def _at_mass(below: Splitting, loops: int) -> FlavourMatrix:
    """A_n at L = 0."""
    theory, nf, s = below.theory, below.nf, below.s
    formula = theory.kind.matching.get(loops)
    e = formula(s, nf) if formula else Elements()
    if theory.intrinsic and loops == 1:  # the light partons have no elements there
        e = intrinsic.one_loop(s)
    ns_minus = e.ns if e.ns_minus is None else e.ns_minus
    light = among_equals([e.ns + e.ps, e.qg, e.gq, e.gg, e.ns, ns_minus, ns_minus], nf, theory.pids, s)
    pids, h, quarks = theory.pids, nf + 1, range(1, nf + 1)
    terms = [
        (pattern(plus(h), plus(*quarks), pids) / 2, e.hq),
        (pattern(plus(h), G, pids) / 2, e.hg),
        (pattern(minus(h), minus(*quarks), pids) / 2, e.hv),
        (pattern(G, plus(h), pids), e.gh),
        (diagonal({h: 1, -h: 1}, pids), e.hh),
    ]
    return light + FlavourMatrix.of(terms, s)


def _at_threshold(
    at_mass: list[ComplexArray], below: Splitting, above: Splitting, group: Subspace
) -> list[ComplexArray]:
    """The A_n where the threshold lies, for pole masses or for m(m)."""
    scheme = above.theory.scheme
    big_l = 2 * log(scheme.threshold(above.nf) / scheme.mass(above.nf))
    if big_l == 0 and not scheme.msbar:
        return at_mass
    lower, upper = ([matrix.within(group) for matrix in side.qcd] for side in (below, above))
    polynomials = _with_logarithms(at_mass, lower, upper, below.nf)
    terms = [np.sum([big_l**power * part for power, part in enumerate(a_n)], axis=0) for a_n in polynomials]
    if scheme.msbar and len(terms) > 1:  # the pole mass is m(m) (1 + 4 C_F a), which shifts L in A_1
        terms[1] = terms[1] - 8 * CF * polynomials[0][1]
    return terms


def _with_logarithms(
    at_mass: list[ComplexArray], lower: list[ComplexArray], upper: list[ComplexArray], nf: int
) -> list[Polynomial]:
    """Each A_n as a polynomial in L, from the splitting functions on the two sides. nf is the lower side's."""
    beta = running.beta(nf + 1, running.MOST_LOOPS)
    lower_in_upper_coupling = _in_upper_coupling(lower[: len(at_mass)], nf)
    a: list[Polynomial] = [[matrices.identity(len(at_mass[0]), at_mass[0].shape[2:])]]
    for n, constant in enumerate(at_mass, 1):
        slope = [np.zeros_like(constant) for _ in range(n)]  # dA_n/dL
        for k in range(n):
            order = n - 1 - k  # of the splitting function that, with A_k, makes up the power n
            for power, part in enumerate(a[k]):
                slope[power] += matrices.product(upper[order], part) + k * beta[order] * part
                for further, splitting in enumerate(lower_in_upper_coupling[order]):
                    slope[power + further] -= matrices.product(part, splitting)
        a.append([constant, *(part / (power + 1) for power, part in enumerate(slope))])
    return a[1:]


def _in_upper_coupling(p: list[ComplexArray], nf: int) -> list[Polynomial]:
    """Σ a^(k+1) P_k as a series in a', where a = a' − c_1 a'² + (2 c_1² − c_2) a'³."""
    (_, c1), (c2_0, c2_1, c2_2), _ = running.step_polynomials(nf)
    series = [[p[0]]]
    if len(p) > 1:
        series.append([p[1], -c1 * p[0]])
    if len(p) > 2:
        series.append([p[2] - c2_0 * p[0], -2 * c1 * p[1] - c2_1 * p[0], (2 * c1**2 - c2_2) * p[0]])
    return series
