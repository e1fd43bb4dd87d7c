"""The splitting functions of QED, against sum rules and against the colour factors of two-loop QCD."""

import numpy as np
from numpy.testing import assert_allclose

from lhagen.qcd.constants import CA, CF, TR
from lhagen.qcd.splitting.qed import lo, mixed
from lhagen.qcd.splitting.unpolarised import nlo

MOMENTUM, NUMBER = np.array([1.0]), np.array([1e-9])
NODES = np.array([0.4, 2.5 + 3j, -7 + 8j])


def test_order_alpha_conserves_momentum_and_fermion_number():
    p = lo.functions(MOMENTUM)
    assert_allclose(p.fermion + p.photon_from_fermion, 0, atol=4e-15)
    assert_allclose(p.photon + 2 * p.fermion_from_photon, 0, atol=2e-15)
    assert_allclose(p.photon_from_fermion, 8 / 3, rtol=2e-15)
    assert_allclose(lo.functions(NUMBER).fermion, 0, atol=1e-8)


def test_order_alpha_alphas_conserves_momentum_and_quark_number():
    p = mixed.functions(MOMENTUM)
    assert_allclose(p.plus + p.photon_from_quark + p.gluon_from_quark, 0, atol=1.5e-13)
    assert_allclose(p.gluon + p.photon_from_gluon + 2 * p.quark_from_gluon, 0, atol=1.5e-14)
    assert_allclose(p.photon + p.gluon_from_photon + 2 * p.quark_from_photon, 0, atol=1e-13)
    assert_allclose(mixed.functions(NUMBER).minus, 0, atol=2e-7)


def test_order_alpha_alphas_is_the_abelian_part_of_two_loop_qcd(monkeypatch):
    """The one is written in x and the other in N, by different authors."""
    monkeypatch.setattr(nlo, "CA", 0.0)
    plus, minus, _ = nlo.nonsinglet(NODES, 0)
    (_, _), (gq, _) = nlo.singlet(NODES, 0)
    (_, qg), (_, gg) = nlo.singlet(NODES, 1)
    p = mixed.functions(NODES)
    assert_allclose([p.plus, p.minus], [2 * plus / CF, 2 * minus / CF], rtol=4e-15)
    assert_allclose([p.gluon_from_quark, p.photon_from_quark], [gq / CF] * 2, rtol=3e-14)
    assert_allclose([2 * p.quark_from_gluon, 2 * p.quark_from_photon], [qg / CF, qg * CA / TR], rtol=5e-15)
    assert_allclose(
        [p.gluon + p.photon_from_gluon, p.photon + p.gluon_from_photon], [gg / CF, gg * CA / TR], rtol=3e-15
    )
