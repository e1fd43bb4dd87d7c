import json
import subprocess
import sys
from math import factorial, pi

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad_vec
from scipy.special import spence

from lhagen.qcd.constants import CA, CF, TR, ZETA2, ZETA3
from lhagen.qcd.mellin import D0, DELTA, L0, L1, LI2, S12, X, transforms
from lhagen.qcd.splitting.unpolarised import lo, nlo, nnlo

ORDERS = {1: lo, 2: nlo, 3: nnlo}
FLAVOURS = [3, 4, 5, 6]
ARM = np.exp(1j * np.radians(133))


def channels(loops, s, nf):
    """Axes [channel, s], in the order qq, qg, gq, gg, plus, minus, valence."""
    return np.concatenate([*ORDERS[loops].singlet(s, nf), ORDERS[loops].nonsinglet(s, nf)])


@pytest.mark.parametrize("nf", FLAVOURS)
@pytest.mark.parametrize(("loops", "tolerance"), [(1, 8e-15), (2, 5e-13), (3, 0.02)])
def test_quarks_lose_the_momentum_that_gluons_gain(loops, tolerance, nf):
    assert_allclose(ORDERS[loops].singlet(np.array([1.0]), nf).sum(axis=0), 0, atol=tolerance)


@pytest.mark.parametrize("nf", FLAVOURS)
@pytest.mark.parametrize(("loops", "tolerance"), [(1, 3e-15), (2, 1e-13), (3, 2e-3)])
def test_the_number_of_valence_quarks_is_conserved(loops, tolerance, nf):
    around_zero = 0.1 * np.exp(2j * pi * np.arange(32) / 32)
    assert_allclose(ORDERS[loops].nonsinglet(around_zero, nf)[1:].mean(axis=-1), 0, atol=tolerance)


# γ = −P for qq, qg, gq, gg and plus, by loops and Mellin N, as the coefficients of 1, n_f and n_f²
# (Larin, Nogueira, van Ritbergen and Vermaseren, hep-ph/9605317).
MOMENTS = {
    (1, 2): [[32 / 9], [0, -2 / 3], [-32 / 9], [0, 2 / 3], [32 / 9]],
    (2, 2): [
        [48.329218, -5.1358025],
        [0, -7.5432099],
        [-48.329218, 5.1358025],
        [0, 7.5432099],
        [48.329218, -3.1604938],
    ],
    (3, 2): [
        [859.4478, -175.6500, -4.674897],
        [0, -37.62337, 12.11248],
        [-859.4478, 175.6500, 4.674897],
        [0, 37.62337, -12.11248],
        [859.4478, -133.4382, -1.229081],
    ],
    (3, 4): [
        [1515.562, -249.8987, -2.787444],
        [0, 33.58149, 6.060273],
        [-315.2763, 39.82571, 1.801844],
        [2066.193, -401.3128, -10.43151],
        [1515.562, -244.7286, -2.108516],
    ],
}


@pytest.mark.parametrize(("loops", "n"), MOMENTS)
def test_each_power_of_nf_has_its_published_moments(loops, n):
    gamma = [-channels(loops, np.array([n - 1.0]), nf)[:5, 0] for nf in (0, 1, 2)]
    published = [np.pad(row, (0, 3 - len(row))) for row in MOMENTS[loops, n]]
    rtol, atol = {1: (0, 3e-14), 2: (5e-8, 1e-12), 3: (3e-5, 2e-3)}[loops]
    assert_allclose(np.polynomial.polynomial.polyfit([0, 1, 2], gamma, 2).T, published, rtol, atol)


def cusp(loops, nf):
    """The cusp anomalous dimension without its Casimir factor (Moch, Vermaseren and Vogt, hep-ph/0403192)."""
    return {
        1: 4,
        2: 8 * ((67 / 18 - ZETA2) * CA - 5 / 9 * nf),
        3: 16 * CA**2 * (245 / 24 - 67 / 9 * ZETA2 + 11 / 6 * ZETA3 + 11 / 5 * ZETA2**2)
        + 16 * nf * (CF * (-55 / 24 + 2 * ZETA3) + CA * (-209 / 108 + 10 / 9 * ZETA2 - 7 / 3 * ZETA3) - nf / 27),
    }[loops]


@pytest.mark.parametrize("nf", FLAVOURS)
@pytest.mark.parametrize(("loops", "tolerance"), [(1, 3e-13), (2, 1e-10), (3, 4e-3)])
@pytest.mark.parametrize("direction", [1, ARM, 1 / ARM])
def test_the_slope_in_ln_s_tends_to_the_cusp_anomalous_dimension(loops, tolerance, nf, direction):
    with np.errstate(all="raise"):
        near, far = channels(loops, direction * np.array([1e15, 1e16]), nf).T
    casimirs = np.array([CF, 0, 0, CA, CF, CF, CF])
    assert_allclose((near - far) / np.log(10), casimirs * cusp(loops, nf), rtol=0, atol=tolerance)


@pytest.mark.parametrize("loops", ORDERS)
@pytest.mark.parametrize("shape", [(), (2,), (3, 4)])
def test_the_axes_of_s_come_last(loops, shape):
    s = np.full(shape, 1.5)
    assert ORDERS[loops].singlet(s, 4).shape == (2, 2, *shape)
    assert ORDERS[loops].nonsinglet(s, 4).shape == (3, *shape)


@pytest.mark.parametrize("s", [0.4, 2.5 + 3j])
def test_the_two_loop_nonsinglets_differ_by_the_transform_of_the_quark_to_antiquark_function(s):
    def integrand(v):
        x = np.exp(-v)
        s2 = -2 * spence(1 + x) + v**2 / 2 + 2 * v * np.log1p(x) - ZETA2
        p = 4 * CF * (CF - CA / 2) * (2 * (1 + x**2) / (1 + x) * s2 - 2 * (1 + x) * v + 4 * (1 - x))
        return x ** (s + 1) * p

    plus, minus, _ = nlo.nonsinglet(np.array(s), 4)
    assert abs(plus - minus - 2 * quad_vec(integrand, 0, 40, epsrel=1e-12)[0]) < 9e-14


@pytest.mark.parametrize("s", [1.5, 2.5 + 3j])
def test_the_two_loop_gluon_to_quark_function_is_the_transform_of_its_form_in_x(s):
    def integrand(v):
        x, l0, l1 = np.exp(-v), -v, np.log(-np.expm1(-v))
        s2 = -2 * spence(1 + x) + l0**2 / 2 - 2 * l0 * np.log1p(x) - ZETA2
        p, crossed = x**2 + (1 - x) ** 2, x**2 + (1 + x) ** 2
        cf = 4 - 9 * x - (1 - 4 * x) * l0 - (1 - 2 * x) * l0**2 + 4 * l1
        cf += (2 * (l1 - l0) ** 2 - 4 * (l1 - l0) - 4 * ZETA2 + 10) * p
        ca = 182 / 9 + 14 / 9 * x + 40 / 9 / x + (136 / 3 * x - 38 / 3) * l0 - 4 * l1 - (2 + 8 * x) * l0**2
        ca += 2 * crossed * s2 + (-(l0**2) + 44 / 3 * l0 - 2 * l1**2 + 4 * l1 + 2 * ZETA2 - 218 / 9) * p
        return x ** (s + 1) * 4 * TR * (CF * cf + CA * ca)

    assert_allclose(nlo.singlet(np.array(s), 1)[0, 1], quad_vec(integrand, 0, 40, epsrel=1e-11)[0], rtol=9e-14)


BLOCKS = {
    "powers": ((1 - X) ** 2 / X / 3, lambda x: (1 - x) ** 2 / x / 3),
    "ln x": (L0**4 - L0 / X, lambda x: mpmath.log(x) ** 4 - mpmath.log(x) / x),
    "ln(1-x)": (X * L1**4 + L1**3 / X, lambda x: x * mpmath.log(1 - x) ** 4 + mpmath.log(1 - x) ** 3 / x),
    "both": (L0 * L1 * (X - L0), lambda x: mpmath.log(x) * mpmath.log(1 - x) * (x - mpmath.log(x))),
    "pole": (X * L0 * D0 * (2 + L0), lambda x: x * mpmath.log(x) / (1 - x) * (2 + mpmath.log(x))),
    "dilogarithm": (LI2 * (1 / X + L0), lambda x: spence(float(x)) * (1 / x + mpmath.log(x))),
}


@pytest.mark.parametrize("name", BLOCKS)
def test_a_formula_in_x_has_the_transform_that_quadrature_gives(name):
    formula, function = BLOCKS[name]
    s = 1.3 + 2j
    with mpmath.workdps(25):
        expected = complex(mpmath.quad(lambda x: x**s * function(x), [0, 1], maxdegree=5))
    assert_allclose(transforms([formula], np.array(s)), [expected], rtol=1e-14)


def test_distributions_and_nielsens_function_have_their_known_moments():
    expected = [[1, 1], [0, -1], [ZETA3 - 1, (ZETA3 - 9 / 8) / 2]]
    assert_allclose(transforms([DELTA, D0, S12], np.array([0, 1])), expected, atol=1e-15)


@pytest.mark.parametrize("build", [lambda: D0 * LI2, lambda: X / L0, lambda: 1 / (1 + X), lambda: LI2 * L1])
def test_a_formula_with_no_known_transform_is_refused(build):
    with pytest.raises(NotImplementedError):
        transforms([build()], np.array([1.0]))


POINTS = np.array([1e-4, 1e-3, 1e-2, 0.1, 0.3, 0.5])

# P ⊗ f for x f = √x (1 − x)⁵ in the up quark and then in the gluon, with axes [parton, loops, nf, x, flavour].
HOPPET = f"""
import json, sys, hoppet
hoppet.SetPoleMassVFN(1.5, 4.5, 175.0)
hoppet.StartExtended(10.0, 0.05, 1.0, 200.0, 0.2, 3, -6, hoppet.factscheme_MSbar)
hoppet.SetYLnlnQInterpOrders(6, 2)
hoppet.SetCoupling(0.118, 91.2, 3)
results = []
for parton in (8, 6):
    hoppet.Assign(lambda x, q: [x**0.5 * (1 - x) ** 5 * (i == parton) for i in range(13)])
    results.append([
        [[list(hoppet.EvalSplit(x, 10.0, loops, nf)) for x in {POINTS.tolist()}] for nf in {FLAVOURS}]
        for loops in (1, 2, 3)
    ])
with open(sys.argv[1], "w") as file:
    json.dump(results, file)
"""


@pytest.fixture(scope="module")
def hoppet_channels(tmp_path_factory):
    """HOPPET's convolutions in units of α_s/2π, with axes [channel, loops, nf, x]. It keeps global state."""
    pytest.importorskip("hoppet")
    path = tmp_path_factory.mktemp("hoppet") / "convolutions.json"
    subprocess.run([sys.executable, "-c", HOPPET, path], check=True, capture_output=True)
    from_up, from_gluon = np.moveaxis(np.array(json.loads(path.read_text())), -1, 1)
    quarks, gluon, antiquarks = from_up[7:], from_up[6], from_up[5::-1]
    plus, minus = quarks + antiquarks, quarks - antiquarks
    singlet = [plus.sum(axis=0), np.delete(from_gluon, 6, axis=0).sum(axis=0), gluon, from_gluon[6]]
    return np.array([*singlet, plus[1] - plus[0], minus[1] - minus[0], minus.sum(axis=0)])


@pytest.mark.parametrize("nf", FLAVOURS)
@pytest.mark.parametrize("loops", ORDERS)
def test_every_channel_convolves_as_in_hoppet(hoppet_channels, loops, nf):
    t = 0.04 * (np.arange(125) + 0.5)
    s, step = 0.6 + 2j * np.sinh(t) - 2 * (np.cosh(t) - 1), 0.04 * (2j * np.cosh(t) - 2 * np.sinh(t))
    f = factorial(5) / np.prod([s + 0.5 + j for j in range(6)], axis=0)
    ours = ((channels(loops, s, nf) * f * step) @ POINTS ** -s[:, None]).imag / pi
    theirs = 2**loops * hoppet_channels[:, loops - 1, FLAVOURS.index(nf)]
    assert_allclose(ours, theirs, rtol=3e-7)
