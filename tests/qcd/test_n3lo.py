"""Four-loop splitting functions and three-loop matching, against sum rules, exact moments and HOPPET."""

from math import factorial, pi

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import elsewhere, reference

from lhagen.qcd.matching.three_loop import three_loop
from lhagen.qcd.splitting.unpolarised import n3lo

FLAVOURS = [3, 4, 5, 6]
ARM = np.exp(1j * np.radians(133))
POINTS = np.array([1e-4, 1e-3, 1e-2, 0.1, 0.3, 0.5])


def channels(s, nf, variation):
    """Axes [channel, s], in the order qq, qg, gq, gg, plus, minus, valence."""
    return np.concatenate([*n3lo.singlet(s, nf, variation), n3lo.nonsinglet(s, nf, variation)])


@pytest.mark.parametrize("nf", FLAVOURS)
@pytest.mark.parametrize("variation", [1, 2])
def test_each_approximation_has_the_exact_moments_to_the_rounding_of_its_coefficients(nf, variation):
    """The moments are some thousands, and the coefficients up to some millions with six digits."""
    exact = reference("four-loop-moments.json")
    tolerances = {"pure_singlet": 0.3, "qg": 0.6, "gq": 0.15, "gg": 0.1, "plus": 1e-3, "minus": 1e-3, "sea": 1e-4}
    for name, tolerance in tolerances.items():
        s = np.array([int(n) - 1.0 for n in exact[name]])
        qq, qg, gq, gg, plus, minus, valence = channels(s, nf, variation)
        ours = dict(zip(tolerances, [qq - plus, qg, gq, gg, plus, minus, valence - minus], strict=True))
        assert_allclose(-ours[name], [row[nf - 3] for row in exact[name].values()], rtol=0, atol=tolerance)


@pytest.mark.parametrize("nf", FLAVOURS)
def test_four_loops_conserve_momentum_and_valence_quarks(nf):
    assert_allclose(n3lo.singlet(np.array(1.0), nf).sum(axis=0), 0, atol=0.2)
    assert_allclose(n3lo.nonsinglet(np.array(0.0), nf)[1:], 0, atol=3e-4)


@pytest.mark.parametrize("direction", [1, ARM, 1 / ARM])
def test_far_out_only_the_diagonal_grows_and_at_one_rate_for_all_quarks(direction):
    with np.errstate(all="raise"):
        near, far = channels(direction * np.array([1e15, 1e16]), 4, 0).T
    qq, qg, gq, _, *nonsinglets = (near - far) / np.log(10)
    assert_allclose(nonsinglets, qq, rtol=2e-14)
    assert_allclose([qg / qq, gq / qq], 0, atol=2e-10)


# P ⊗ f for x f = √x (1 − x)⁵ in the up quark and then in the gluon, with axes [parton, nf, x, flavour].
HOPPET = """
import hoppet
variant, flavours, points = given
if variant != "default":
    hoppet.SetSplittingN3LO(getattr(hoppet, "n3lo_splitting_" + variant))
hoppet.SetN3LOnfthresholds(hoppet.n3lo_nfthreshold_off)
hoppet.SetPoleMassVFN(1.5, 4.5, 175.0)
hoppet.StartExtended(10.0, 0.05, 1.0, 200.0, 0.2, 4, -6, hoppet.factscheme_MSbar)
hoppet.SetYLnlnQInterpOrders(6, 2)
hoppet.SetCoupling(0.118, 91.2, 4)
result = []
for parton in (8, 6):
    hoppet.Assign(lambda x, q: [x**0.5 * (1 - x) ** 5 * (i == parton) for i in range(13)])
    result.append([[list(hoppet.EvalSplit(x, 10.0, 4, nf)) for x in points] for nf in flavours])
"""


@pytest.mark.parametrize(("variation", "variant"), list(enumerate(["default", "Nfiterr1", "Nfiterr2"])))
def test_every_four_loop_channel_convolves_as_in_hoppet(variation, variant):
    """HOPPET's two variations bring the non-singlets of 2017, so there only the singlet's own parts are compared."""
    pytest.importorskip("hoppet")
    from_up, from_gluon = np.moveaxis(np.array(elsewhere(HOPPET, [variant, FLAVOURS, POINTS])), -1, 1)
    quarks, gluon, antiquarks = from_up[7:], from_up[6], from_up[5::-1]
    plus, minus = quarks + antiquarks, quarks - antiquarks
    singlet = [plus.sum(axis=0), np.delete(from_gluon, 6, axis=0).sum(axis=0), gluon, from_gluon[6]]
    theirs = 2**4 * np.array([*singlet, plus[1] - plus[0], minus[1] - minus[0], minus.sum(axis=0)])

    t = 0.04 * (np.arange(125) + 0.5)
    s, step = 0.6 + 2j * np.sinh(t) - 2 * (np.cosh(t) - 1), 0.04 * (2j * np.cosh(t) - 2 * np.sinh(t))
    f = factorial(5) / np.prod([s + 0.5 + j for j in range(6)], axis=0)
    ours = [((channels(s, nf, variation) * f * step) @ POINTS ** -s[:, None]).imag / pi for nf in FLAVOURS]
    ours = np.swapaxes(ours, 0, 1)
    if variation:
        ours, theirs = (np.array([values[0] - values[4], *values[1:4]]) for values in (ours, theirs))
    assert_allclose(ours, theirs, rtol=3e-7, atol=1e-3)  # some of their coefficients are in single precision


def test_a_variation_leaves_the_non_singlets_alone():
    s = np.array([0.5 + 2j, 3])
    assert_allclose([n3lo.nonsinglet(s, 4, 1), n3lo.nonsinglet(s, 4, 2)], [n3lo.nonsinglet(s, 4)] * 2, rtol=0)


@pytest.mark.parametrize("nf", [3, 4, 5])
def test_three_loop_matching_conserves_momentum_and_valence_quarks(nf):
    """No sum rule was imposed on the fits, whose moments are some hundreds."""
    momentum, number = three_loop(np.array(1.0), nf), three_loop(np.array(1e-9), nf)
    from_quarks = momentum.ns + momentum.ps + momentum.gq + momentum.hq
    from_gluons = momentum.qg + momentum.gg + momentum.hg
    assert_allclose([from_quarks, from_gluons, number.ns_minus, number.hv], 0, atol=2e-5)
