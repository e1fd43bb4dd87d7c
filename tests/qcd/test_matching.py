import json
import subprocess
import sys
from math import factorial, pi

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lhagen.qcd.constants import CA, CF, TR
from lhagen.qcd.harmonics import harmonic_sum
from lhagen.qcd.matching.unpolarised import two_loop

ARM = np.exp(1j * np.radians(133))


def test_the_light_quarks_lose_the_momentum_that_they_give_to_the_others():
    a = two_loop(np.array([1.0]))
    assert_allclose(a.ns + a.gq + a.hq, 0, atol=4e-14)


def test_the_gluon_loses_the_momentum_that_it_gives_to_the_heavy_quark():
    a = two_loop(np.array([1.0]))
    assert_allclose(a.hg, -a.gg, rtol=5e-5)


def test_the_number_of_valence_quarks_is_conserved():
    around_zero = 0.1 * np.exp(2j * pi * np.arange(32) / 32)
    assert_allclose(two_loop(around_zero).ns.mean(), 0, atol=5e-15)


def test_the_nonsinglet_coefficient_has_its_closed_form_in_both_half_planes():
    s = np.array([0.3, 4 + 2j, -2.5 + 1j, 50 * ARM, 1e7 * ARM])
    n = s + 1
    s1, s2, s3 = (harmonic_sum(k, n) for k in (1, 2, 3))
    rational = np.polyval([219, 657, 1193, 763, -40, -48, 72], n) / (54 * n**3 * (n + 1) ** 3)
    assert_allclose(two_loop(s).ns, CF * TR * (-224 / 27 * s1 + 40 / 9 * s2 - 8 / 3 * s3 + rational), rtol=3e-14)


@pytest.mark.parametrize("direction", [1, ARM, 1 / ARM])
def test_soft_emission_from_quarks_and_gluons_differs_only_in_colour(direction):
    with np.errstate(all="raise"):
        a = two_loop(direction * np.array([1e15, 1e16]))
    slopes = [np.diff(a.ns) / CF, np.diff(a.gg) / CA]
    assert_allclose(slopes, -224 / 27 * TR * np.log(10), rtol=2.5e-14)


POINTS = np.array([1e-4, 1e-3, 1e-2, 0.1, 0.3, 0.5])

# The jump at the charm mass over (α_s/4π)², for x f = √x (1 − x)⁵ in the up quark and then in the gluon,
# with axes [parton, x, flavour].
HOPPET = f"""
import json, sys, hoppet, numpy as np
hoppet.SetPoleMassVFN(1.5, 4.5, 175.0)
hoppet.StartExtended(10.0, 0.05, 1.4, 1.6, 0.01, 3, -6, hoppet.factscheme_MSbar)
hoppet.SetYLnlnQInterpOrders(6, 4)

def limit(x, step):
    near, far = (np.array(hoppet.Eval(x, 1.5 + k * step)) for k in (1, 2))
    return 2 * near - far

results = []
for parton in (8, 6):
    hoppet.Evolve(0.35, 1.5, 3, 1.0, lambda x, q: list(x**0.5 * (1 - x) ** 5 * np.eye(13)[parton]), 1.4999999)
    a = hoppet.AlphaS(1.5 + 1e-8) / (4 * np.pi)
    results.append([list((limit(x, 1e-6) - limit(x, -1e-6)) / a**2) for x in {POINTS.tolist()}])
with open(sys.argv[1], "w") as file:
    json.dump(results, file)
"""


def test_distributions_jump_at_a_threshold_as_in_hoppet(tmp_path):
    pytest.importorskip("hoppet")
    path = tmp_path / "jumps.json"
    subprocess.run([sys.executable, "-c", HOPPET, path], check=True, capture_output=True)
    from_up, from_gluon = np.moveaxis(np.array(json.loads(path.read_text())), -1, 1)
    theirs = [from_up[8], from_up[6], from_gluon[6], from_up[2] + from_up[10], from_gluon[2] + from_gluon[10]]

    t = 0.04 * (np.arange(125) + 0.5)
    s, step = 0.6 + 2j * np.sinh(t) - 2 * (np.cosh(t) - 1), 0.04 * (2j * np.cosh(t) - 2 * np.sinh(t))
    f = factorial(5) / np.prod([s + 0.5 + j for j in range(6)], axis=0)
    ours = ((np.array(two_loop(s)[:5]) * f * step) @ POINTS ** -s[:, None]).imag / pi
    assert_allclose(ours, theirs, rtol=2e-6)
