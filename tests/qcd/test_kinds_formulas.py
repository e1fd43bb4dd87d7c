"""Helicity, transversity and time-like formulas against exact moments, sum rules and each other."""

from math import log, pi

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import spence
from support import reference

from lhagen.qcd.constants import CA, CF, ZETA2, ZETA3
from lhagen.qcd.matching import polarised as polarised_matching
from lhagen.qcd.matching import timelike as timelike_matching
from lhagen.qcd.matching import unpolarised as unpolarised_matching
from lhagen.qcd.splitting.polarised import lo as polarised_lo
from lhagen.qcd.splitting.polarised import nlo as polarised_nlo
from lhagen.qcd.splitting.polarised import nnlo as polarised_nnlo
from lhagen.qcd.splitting.timelike import lo as timelike_lo
from lhagen.qcd.splitting.timelike import nlo as timelike_nlo
from lhagen.qcd.splitting.timelike import nnlo as timelike_nnlo
from lhagen.qcd.splitting.transversity import lo as transversity_lo
from lhagen.qcd.splitting.transversity import nlo as transversity_nlo
from lhagen.qcd.splitting.unpolarised import lo, nlo, nnlo

UNPOLARISED = {"lo": lo, "nlo": nlo, "nnlo": nnlo}
POLARISED = {"lo": polarised_lo, "nlo": polarised_nlo, "nnlo": polarised_nnlo}
TIMELIKE = {"lo": timelike_lo, "nlo": timelike_nlo, "nnlo": timelike_nnlo}
TRANSVERSITY = {"lo": transversity_lo, "nlo": transversity_nlo}
MOMENTS = reference("kinds-moments.json")
PRECISION = {"lo": 1e-11, "nlo": 1e-11, "nnlo": 1e-3}  # three loops are parametrised
FLAVOURS = [3, 4, 5, 6]


def at(n):
    return np.array([float(n) - 1 + 0j])


def moment(function, n):
    return quad(lambda x: x ** (n - 1) * function(x), 0, 1, epsabs=1e-11, epsrel=1e-11, limit=200)[0]


@pytest.mark.parametrize("order", POLARISED)
def test_helicity_moments_are_the_exact_ones(order):
    for n, exact in MOMENTS["polarised"][order].items():
        assert_allclose(POLARISED[order].singlet(at(n), 4).ravel(), exact, rtol=PRECISION[order])


@pytest.mark.parametrize("order", TIMELIKE)
def test_timelike_moments_are_the_exact_ones(order):
    uncorrected = {"corrected": False} if order == "nnlo" else {}
    for n, (qq, qg, gq, gg) in MOMENTS["timelike"][order].items():
        ours = TIMELIKE[order].singlet(at(n), 4, **uncorrected).ravel()
        assert_allclose(ours, [qq, 8 * gq, qg / 8, gg], rtol=PRECISION[order])
    for n, exact in MOMENTS["timelike minus"].get(order, {}).items():
        assert_allclose(TIMELIKE[order].nonsinglet(at(n), 4)[1:, 0], exact, rtol=PRECISION[order] / 5 + 1e-11)


@pytest.mark.parametrize("nf", FLAVOURS)
@pytest.mark.parametrize(("order", "tolerance"), [("lo", 1e-13), ("nlo", 3e-12), ("nnlo", 0.02)])
def test_first_helicity_moments_follow_from_the_axial_anomaly(order, tolerance, nf):
    beta = {"lo": 11 - 2 / 3 * nf, "nlo": 102 - 38 / 3 * nf, "nnlo": 2857 / 2 - 5033 / 18 * nf + 325 / 54 * nf**2}
    (qq, qg), (_, gg) = POLARISED[order].singlet(at(1 + 1e-15), nf)[..., 0]
    assert abs(POLARISED[order].nonsinglet(at(1 + 1e-15), nf)[0, 0]) < min(tolerance / 4, 3e-3)
    assert_allclose([qg, gg], [0, beta[order]], rtol=0, atol=tolerance)
    if below := {"nlo": "lo", "nnlo": "nlo"}.get(order):
        assert_allclose(qq, -2 * nf * POLARISED[below].singlet(at(1), nf)[1, 0, 0], rtol=0, atol=tolerance / 6)


def test_the_helicity_valence_term_is_apfels_parametrisation():
    def theirs(x):
        powers = 179.1 + 117.8 * x - 385.5 * x**2 + 75.94 * x**3
        return (1 - x) * (
            powers + (8.818 * x - 42.97) * log(x) ** 2 + (460.8 * x - 29.29) * log(x) + 2.681 * log(1 - x)
        )

    for n in (1.5, 2, 3, 6):
        _, minus, valence = polarised_nnlo.nonsinglet(at(n), 3)[:, 0]
        assert_allclose(valence - minus, 3 * moment(theirs, n), rtol=2e-3)


@pytest.mark.parametrize("nf", FLAVOURS)
@pytest.mark.parametrize(("order", "tolerance"), [("lo", 1e-13), ("nlo", 2e-12), ("nnlo", 0.04)])
def test_fragmentation_keeps_each_partons_momentum_and_each_quarks_charge(order, tolerance, nf):
    assert_allclose(TIMELIKE[order].singlet(at(2), nf)[..., 0] @ [2 * nf, 1], 0, atol=tolerance)
    around_zero = 0.1 * np.exp(2j * pi * np.arange(32) / 32)
    assert_allclose(TIMELIKE[order].nonsinglet(around_zero, nf)[1:].mean(axis=-1), 0, atol=tolerance / 10)


def reciprocity_defect(n, nf, **choice):
    """The a³ term of λ_T(N) − λ_S(N + 2λ_T(N)) for both eigenvalues of the singlet matrix, by Cauchy's formula in a."""
    a = 2e-4 * np.exp(2j * pi * np.arange(8) / 8)

    def eigenvalues(terms):
        matrices = sum(a**power * term for power, term in enumerate(terms))
        return a[:, None] * np.sort_complex(np.linalg.eigvals(np.moveaxis(matrices, -1, 0)))

    s = np.full(len(a), n - 1.0 + 0j)
    timelike = eigenvalues(
        [timelike_lo.singlet(s, nf), timelike_nlo.singlet(s, nf), timelike_nnlo.singlet(s, nf, **choice)]
    )
    defects = []
    for which, shift in enumerate(timelike.T):
        spacelike = eigenvalues([order.singlet(s + 2 * shift, nf) for order in UNPOLARISED.values()])
        defects.append(np.mean((shift - spacelike[:, which]) / a**3))
    return np.abs(defects).max()


@pytest.mark.parametrize(("n", "nf"), [(3, 3), (4, 5), (6, 4)])
def test_only_the_corrected_three_loop_matrix_is_reciprocal_to_the_spacelike_one(n, nf):
    corrected, uncorrected = reciprocity_defect(n, nf), reciprocity_defect(n, nf, corrected=False)
    print(f"reciprocity at N = {n}: {corrected:.2g} with the correction, {uncorrected:.2g} without")
    assert corrected < 0.02 * uncorrected


@pytest.mark.parametrize("n", [1, 2, 3.5, 9])
def test_two_loop_transversity_is_the_transform_of_vogelsangs_formula(n):
    nf = 5

    def quark(x):
        """In units of (α_s/2π)², without δ(1 − x) and without the terms that are constants times 2x/(1 − x)₊."""
        logs = -(CF**2) * (3 / 2 + 2 * log(1 - x)) + CF * CA / 2 * (11 / 3 + log(x)) - CF * nf / 3
        return CF * (CF - CA / 2) * (1 - x) + logs * log(x) * 2 * x / (1 - x)

    def antiquark(x):
        s2 = -2 * spence(1 + x) + log(x) ** 2 / 2 - 2 * log(x) * log(1 + x) - ZETA2
        return CF * (CF - CA / 2) * (-(1 - x) - 4 * s2 * x / (1 + x))

    soft = (CF * CA * (67 / 18 - ZETA2) - 5 / 9 * CF * nf) * moment(lambda x: 2 * (x**n - 1) / (1 - x), 1)
    delta = CF**2 * (3 / 8 - 3 * ZETA2 + 6 * ZETA3) + CF * CA * (17 / 24 + 11 / 3 * ZETA2 - 3 * ZETA3)
    same = moment(quark, n) + soft + delta - CF * nf / 3 * (1 / 4 + 2 * ZETA2)
    other = moment(antiquark, n)
    assert_allclose(transversity_nlo.nonsinglet(at(n), nf)[:, 0] / 4, [same + other, *[same - other] * 2], rtol=4e-13)


@pytest.mark.parametrize("nf", FLAVOURS)
def test_the_tensor_charge_has_the_anomalous_dimension_of_the_tensor_current(nf):
    found = [order.nonsinglet(at(1), nf)[1, 0] for order in TRANSVERSITY.values()]
    assert_allclose(found, [-4 / 3, -362 / 9 + 52 / 27 * nf], rtol=1.5e-14)


# Moments of the two-loop ΔA_gq, ΔA_gg, ΔA_Hq (in Larin's scheme) and ΔA_Hg, integrated from libome's values in x.
LIBOME = {
    1: [6.2962962963, -4.6666666667, 2.0, 0.0],
    2: [2.8641975309, -20.0534979424, -0.8148148148, 4.8525808552],
    3: [1.8672839506, -27.0997942387, -0.5439814815, 7.7532150206],
    4.5: [1.2647965041, -33.1961982334, -0.2987616732, 8.5877121077],
    10: [0.66265753, -43.8815726801, -0.0745541232, 7.2182412674],
}


@pytest.mark.parametrize("n", LIBOME)
def test_helicity_matching_is_that_of_its_authors_library(n):
    def change_of_scheme(x):
        """The pure-singlet z_qq for one quark, in x. Its integral is the 3/2 C_F of the axial current."""
        return 4 * CF * (2 * (1 - x) + (3 - x) * log(x) + (1 + x / 2) * log(x) ** 2)

    ours = polarised_matching.two_loop(at(n + 1e-13))
    found = np.ravel([ours.gq, ours.gg, ours.hq - moment(change_of_scheme, n), ours.hg])
    assert_allclose(found, LIBOME[n], rtol=0, atol=3e-10)


def test_a_gluons_helicity_matching_becomes_the_unpolarised_one_toward_x_of_one():
    s = at(3000)
    helicity, plain = polarised_matching.two_loop(s), unpolarised_matching.two_loop(s)
    assert_allclose([helicity.gg, helicity.hg], [plain.gg, plain.hg], rtol=3e-2)


def one_quarks_matching(n, ln):
    """The formula of hep-ph/0504192, whose factor is in question, at L = ln."""
    return moment(lambda z: 2 * CF * (1 + (1 - z) ** 2) / z * (ln - 1 - 2 * log(z)), n)


@pytest.mark.parametrize("n", [2, 3.5, 8])
def test_the_renormalisation_group_gives_the_timelike_term_to_quark_and_antiquark_each(n):
    gained_by_a_flavour = timelike_lo.singlet(at(n), 5)[0, 1, 0] - timelike_lo.singlet(at(n), 4)[0, 1, 0]
    factor = gained_by_a_flavour / (one_quarks_matching(n, 1) - one_quarks_matching(n, 0))
    assert_allclose(factor, 2, rtol=3e-14)
    assert_allclose(timelike_matching.one_loop(at(n)).hg, factor * one_quarks_matching(n, 0), rtol=5e-14)


def test_the_momentum_that_one_heavy_quark_loses_is_half_the_timelike_term():
    kept = moment(lambda z: 2 * CF * (1 + z**2) / (1 - z) * (-1 - 2 * log(1 - z)) * (z - 1), 1)  # Mele and Nason
    assert_allclose(timelike_matching.one_loop(at(2)).hg / 2, -kept, rtol=1e-14)


@pytest.mark.parametrize("half_plane", [1, -1])
@pytest.mark.parametrize("degrees", [60, 90, 133, 160])
def test_far_along_the_contours_only_the_cusp_is_left(degrees, half_plane):
    s = np.array([1e9, 1e12, 1e15]) * np.exp(1j * half_plane * np.radians(degrees))
    for kind in (POLARISED, TIMELIKE, TRANSVERSITY):
        for order, module in kind.items():
            tolerance = {"rtol": 2e-4 if order == "nnlo" else 1e-7, "atol": 1e-2 if order == "nnlo" else 1e-3}
            assert_allclose(module.nonsinglet(s, 4), UNPOLARISED[order].nonsinglet(s, 4), **tolerance)
            if kind is not TRANSVERSITY:
                assert_allclose(module.singlet(s, 4), UNPOLARISED[order].singlet(s, 4), tolerance["rtol"], 0.1)
    helicity, plain = polarised_matching.two_loop(s), unpolarised_matching.two_loop(s)
    fit_at_one = 0.006  # the parametrised unpolarised hg has a small δ(1 − x), which the exact one lacks
    assert_allclose(helicity[:5], [*plain[:4], plain.hg + fit_at_one], rtol=0, atol=5e-7)
