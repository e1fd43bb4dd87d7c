"""The sum rules of helicity, transversity and fragmentation sets, and those sets in other programs."""

import shutil

import numpy as np
import pytest
from scipy.special import beta
from support import ROOT, SMALL, elsewhere, files, read_with, rewrite, start_of

import lhagen
from lhagen.checks import other_kinds
from lhagen.checks.catalogue import GROUPS
from lhagen.grids import setfiles

KINDS = ["polarised", "transversity", "fragmentation"]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder, knots = tmp_path_factory.mktemp("kinds"), {"q_max": 150, "x_knots": 80, "q_knots": 20}
    cards = {kind: ROOT / "templates" / f"{kind}.yaml" for kind in KINDS}
    return {kind: lhagen.evolve(card, output=folder / kind, **knots).path for kind, card in cards.items()}


@pytest.fixture(scope="module")
def findings(sound):
    """Of each kind, by their checks."""
    return {kind: {one.check: one for one in reversed(lhagen.validate(sound[kind]).findings)} for kind in KINDS}


def observed_after(change, path):
    """What the kind's own checks see in a changed table, by their names."""
    grid, theory = setfiles.find(path).read(0), start_of(path).theory
    for part in grid.subgrids:
        change(part)
    return {one.check: one for one in other_kinds.check(grid, theory.kind, theory)}


@pytest.mark.parametrize("kind", KINDS)
def test_a_sound_set_passes_and_is_held_to_no_rule_of_the_protons(kind, findings):
    found = findings[kind]
    assert [one.message for one in found.values() if one.severity != "note"] == []
    assert not found.keys() & {"momentum", "valence", "negative"}
    assert found["evolution"].value < 1e-6


def test_the_charges_are_the_integrals_of_the_formulas(findings):
    up, down = 1.3 * (beta(0.7, 4) + 3 * beta(1.7, 4)), -0.5 * (beta(0.7, 5) + 4 * beta(1.7, 5))
    sea = 2 * 0.01 * beta(0.3, 8)
    assert findings["polarised"]["axial-charges"].value == pytest.approx(up - down + sea, abs=4e-4)
    assert findings["transversity"]["tensor-charge"].value == pytest.approx(up - down, abs=5e-9)


def scaled(factor):
    def change(part):
        part.xf[:] *= np.asarray(factor(part.x[:, None], part.q))[..., None]

    return change


def with_gluon(part):
    part.xf[..., part.pids.index(21)] = 0.1 * part.xf[..., part.pids.index(2)]


@pytest.mark.parametrize(
    ("kind", "change", "check", "severity"),
    [
        ("polarised", scaled(lambda x, q: 2 + 0 * q), "axial-charges", "warning"),
        ("polarised", scaled(lambda x, q: 1 / x), "axial-charges", "error"),
        ("polarised", scaled(lambda x, q: q**-0.03), "axial-drift", "error"),
        ("transversity", scaled(lambda x, q: q**0.05), "tensor-running", "error"),
        ("transversity", with_gluon, "gluon-transversity", "error"),
        ("fragmentation", scaled(lambda z, q: 1 / z), "parton-momentum", "error"),
    ],
)
def test_each_fault_is_found(kind, change, check, severity, sound):
    assert check in GROUPS["sum rules"]
    assert observed_after(change, sound[kind])[check].severity == severity


def test_the_tensor_charge_runs_with_the_sets_own_scale_ratio():
    path = lhagen.evolve(ROOT / "templates" / "transversity.yaml", output="Varied", scale_ratio=2, **SMALL).path
    assert observed_after(lambda part: None, path)["tensor-running"].value < 1e-14


def test_such_a_fault_fails_the_set(sound, tmp_path):
    path = shutil.copytree(sound["transversity"], tmp_path / "transversity")
    rewrite(path, with_gluon)
    assert "gluon-transversity" in [one.check for one in lhagen.validate(path).findings if one.severity == "error"]


@pytest.mark.parametrize(
    ("kind", "set_type", "is_polarised"),
    [("polarised", "SpaceLike", True), ("transversity", "SpaceLike", True), ("fragmentation", "TimeLike", False)],
)
def test_neopdf_knows_the_kind_and_reads_our_values(kind, set_type, is_polarised, sound):
    path, x, q, pids = sound[kind], [0.05, 0.4], [3.0, 50.0], [1, 2, 21, 5]
    code = "import neopdf\nkeys = neopdf.mkPDF(given, 0).metadata()\nresult = str(keys.set_type()), keys.is_polarised()"
    assert files(path)[1].exists()
    assert elsewhere(code, path.name, NEOPDF_DATA_PATH=str(path.parent)) == [f"SetType.{set_type}", is_polarised]
    ours = lhagen.load(path)[0].xfxQ(np.array(pids), np.array(x)[:, None], np.array(q)[:, None])
    assert read_with("neopdf", path, x, q, pids) == pytest.approx(ours, rel=1e-14, abs=1e-15)


@pytest.mark.parametrize("kind", KINDS)
def test_lhapdf_reads_our_values_with_their_signs(kind, sound):
    x, q, pids = [0.05, 0.4], [3.0, 50.0], [1, 2, -1, 21, 5]
    ours = lhagen.load(sound[kind])[0].xfxQ(np.array(pids), np.array(x)[:, None], np.array(q)[:, None])
    assert (ours < 0).any() == (kind != "fragmentation")
    assert read_with("lhapdf", sound[kind], x, q, pids) == pytest.approx(ours, rel=1e-9, abs=1e-14)
