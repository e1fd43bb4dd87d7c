"""Neutrons, antiprotons and nuclei from a proton."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import PIDS, ROOT, SMALL, TOY, elsewhere, files, rewrite, set_keys, table

import lhagen

X, Q = [1e-12, 1e-3, 0.3], [2**0.5, 100]
MIRRORED = [PIDS.tolist().index({1: 2, 2: 1, -1: -2, -2: -1}.get(pid, pid)) for pid in PIDS]


@pytest.fixture(scope="module")
def proton():
    return table(lhagen.evolve(TOY, order="nnlo")[0], X, Q)


@pytest.mark.parametrize(("target", "share"), [("proton", 1), ("neutron", 0), ("deuteron", 0.5), ("208,82", 82 / 208)])
def test_a_target_is_the_mean_of_its_protons_and_neutrons(target, share, proton):
    ours = table(lhagen.evolve(TOY, order="nnlo", target=target)[0], X, Q)
    assert_allclose(ours, share * proton + (1 - share) * proton[..., MIRRORED], rtol=2e-13, atol=1e-16)


def test_an_antiproton_has_the_protons_antiquarks_for_quarks(proton):
    ours = table(lhagen.evolve(TOY, order="nnlo", target="antiproton")[0], X, Q)
    assert_allclose(ours, proton[..., ::-1], rtol=1e-13, atol=1e-16)


@pytest.mark.parametrize(
    ("target", "particle"), [("neutron", 2112), ("antiproton", -2212), ("deuteron", 1000010020), ("56,26", 1000260560)]
)
def test_every_member_is_converted_and_the_set_says_what_it_is(target, particle, small, run):
    rewrite(small, lambda part: part.xf.__imul__(1.001), 1, {"PdfType": "error"})
    set_keys(small, NumMembers=2, ErrorType="symmhessian")
    result = run("evolve", small, "--target", target, "-o", "New", "--x-knots", "source", "--q-knots", "source")
    new = lhagen.load("New")
    assert new.info["Particle"] == particle
    assert_allclose(table(new[1], [0.2], 10), 1.001 * table(new[0], [0.2], 10), rtol=1e-8)
    for text in (result.err, new.info["SetDesc"]):
        assert ("No nuclear modification" in text) == (particle > 10_000)
    assert "differs from" not in result.err
    assert lhagen.validate("New").verdict == "pass"


@pytest.mark.parametrize(
    ("template", "caveat"), [("polarised", "counts as fully polarised"), ("qed", "Isospin is applied at Q0")]
)
def test_isospin_holds_at_the_start_for_spin_and_with_qed(template, caveat):
    card = ROOT / "templates" / f"{template}.yaml"
    with pytest.warns(lhagen.LhagenWarning, match=caveat):
        helium = table(lhagen.evolve(card, order="lo", target="3,2")[0], X[1:], Q[0])
    proton = table(lhagen.evolve(card, order="lo")[0], X[1:], Q[0])
    assert_allclose(helium, (2 * proton + proton[..., MIRRORED]) / 3, rtol=5e-12, atol=5e-15)


def test_a_source_that_is_no_proton_is_refused_unless_it_is_the_target_already():
    neutron = lhagen.evolve(TOY, target="neutron", output="Neutron", **SMALL).path
    same, plain = lhagen.evolve(neutron, target="neutron")[0], lhagen.evolve(neutron)[0]
    assert np.array_equal(table(same, [0.2], 10), table(plain, [0.2], 10))
    with pytest.raises(lhagen.LhagenError, match="starts from a proton, but Neutron states Particle: 2112"):
        lhagen.evolve(neutron, target="deuteron")
    set_keys(neutron, Particle=None)
    with pytest.raises(lhagen.LhagenError, match="has 1 u and 2 d valence quarks"):
        lhagen.evolve(neutron, target="deuteron")
    assert lhagen.evolve(neutron, output="Again", **SMALL).info["Particle"] == 2112


W_EVENTS = """
import pythia8mc
result = []
for table in given:
    py = pythia8mc.Pythia("", False)
    for setting in (f"PDF:pSet = {table}", "Beams:eCM = 2000", "WeakSingleBoson:ffbar2W = on", "Print:quiet = on",
                    "PartonLevel:all = off", "HadronLevel:all = off", "ProcessLevel:resonanceDecays = off"):
        py.readString(setting)
    assert py.init()
    bosons = [py.process[5].id() for _ in range(4000) if py.next()]
    result.append([bosons.count(24), bosons.count(-24)])
"""


def test_pythias_ratio_of_w_plus_to_w_minus_turns_over_from_protons_to_neutrons(tmp_path):
    sets = [lhagen.evolve(TOY, target=one, output=tmp_path / one, **SMALL).path for one in ("proton", "neutron")]
    counts = np.array(elsewhere(W_EVENTS, [f"LHAGrid1:{files(path)[1]}" for path in sets]))
    on_protons, on_neutrons = counts[:, 0] / counts[:, 1]
    print(f"W+/W-: {on_protons:.3f} on protons, {on_neutrons:.3f} on neutrons")
    assert counts.sum() == 8000
    assert on_protons > 1.5
    assert on_neutrons < 1 / 1.5
    assert abs(np.log(on_protons * on_neutrons)) < 3 * np.sqrt((1 / counts).sum())
