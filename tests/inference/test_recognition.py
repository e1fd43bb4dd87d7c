"""Which kind a set is taken for: by option, by key, and by its values alone."""

import shutil

import numpy as np
import pytest
import pythia_tables
from support import ROOT, SHARED, TOY, doubts, files, published, recognition, rewrite, set_keys, table

import lhagen
from lhagen.inference import kind as kind_from_values

pytestmark = pytest.mark.filterwarnings("ignore::lhagen.LhagenWarning")

OTHER_KINDS = {
    **dict.fromkeys(["BDSSV24-NLO", "BDSSV24-NNLO", "JAM17_PPDF_nlo", "JAM22-PPDF_proton_nlo_pos"], "polarised"),
    **dict.fromkeys(["JAM17_FF_pion_nlo", "JAM20-SIDIS_FF_pion_nlo", "MySetForPim"], "fragmentation"),
    "NNPDFpol11_100": "polarised",
    "JAMDiFF23-transversity_lo": "transversity",
}
NO_DENSITIES = ("xfitter_Pion_FF", "SF_MSHT20qed_nnlo")
DENSITIES = [
    path for path in sorted(SHARED.glob("sets/*/")) if path.is_dir() and path.name not in (*OTHER_KINDS, *NO_DENSITIES)
]
DENSITIES += [path for path in sorted(pythia_tables.pdfdata().glob("*.dat")) if b"lhagrid1" in path.read_bytes()[:200]]
KINDS = ["polarised", "transversity", "fragmentation"]
COARSE = {"x_min": 5e-3, "q_max": 100, "x_knots": 40, "q_knots": 16}


def disguised(path, folder, name="Plain"):
    """Member 0 under another name, with no key that tells its kind or who made it."""
    copy = folder / name
    copy.mkdir()
    for suffix, target in zip((".info", "_0000.dat"), files(copy), strict=True):
        shutil.copyfile(next(path.glob(f"*{suffix}")), target)
    ours = [line.split(":")[0] for line in files(copy)[0].read_text().splitlines() if line.startswith("Lhagen_")]
    set_keys(copy, SetDesc="A fit", SetType=None, Polarized=None, Particle=2212, **dict.fromkeys(ours))
    return copy


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kinds")
    cards = {kind: ROOT / "templates" / f"{kind}.yaml" for kind in KINDS}
    return {kind: lhagen.evolve(card, output=folder / kind, **COARSE).path for kind, card in cards.items()}


@pytest.mark.parametrize("name", OTHER_KINDS)
def test_a_published_set_is_recognised_with_nothing_that_names_it(name, tmp_path):
    found = recognition(disguised(published(name), tmp_path))
    print(name, found.reason.message)
    assert (found.kind.name, found.card.kind, doubts(found)) == (OTHER_KINDS[name], OTHER_KINDS[name], [])
    assert "its values follow" in found.reason.message


def test_parton_densities_stay_unpolarised():
    for path in DENSITIES:
        found = recognition(path, qed="none")
        assert (found.kind.name, doubts(found), found.has_sum_rules) == ("unpolarised", [], True), path.name


def test_a_proton_is_known_without_trying_a_kernel_whatever_it_is_called(small, tmp_path, monkeypatch):
    monkeypatch.delattr(kind_from_values, "misfits")
    assert recognition(disguised(small, tmp_path, "Polarised_FF")).kind.name == "unpolarised"


def test_fragmentation_functions_evolved_with_spacelike_kernels_are_reported(tmp_path):
    path = disguised(published("xfitter_Pion_FF"), tmp_path)
    with pytest.warns(lhagen.LhagenWarning, match="follows the space-like kernels.*not a proton.*fragmentation"):
        lhagen.evolve(path, members=0)
    assert not recognition(path).has_sum_rules


def test_structure_functions_are_refused():
    with pytest.raises(lhagen.LhagenError, match="no column for any quark"):
        lhagen.evolve(published("SF_MSHT20qed_nnlo"), members=0)


@pytest.mark.parametrize("kind", KINDS)
def test_the_values_outweigh_the_name(kind, made, tmp_path):
    misleading = "pion_FF" if kind == "polarised" else "helicity"
    assert recognition(disguised(made[kind], tmp_path, misleading)).kind.name == kind


@pytest.mark.parametrize("kind", KINDS)
def test_a_protons_input_evolved_as_another_kind_is_not_taken_for_a_proton(kind, tmp_path):
    path = lhagen.evolve(TOY, kind=kind, output="Odd", **COARSE | {"x_min": 1e-5}).path
    assert recognition(disguised(path, tmp_path)).kind.name == kind


def test_the_option_comes_before_a_key_and_a_key_before_the_values(made, tmp_path):
    assert "Lhagen_Kind" in recognition(made["polarised"]).reason.message
    assert recognition(made["polarised"], kind="transversity").kind.name == "transversity"
    assert recognition(made["polarised"], assume_pdf=True).kind.name == "unpolarised"
    path = disguised(made["polarised"], tmp_path)
    set_keys(path, SetType="fragfn")
    found = recognition(path)
    assert found.kind.name == "fragmentation"
    assert "follow the helicity kernels" in doubts(found)[0]


def test_neopdfs_key_leaves_the_values_to_tell_transversity_from_helicity(made, tmp_path):
    path = disguised(made["transversity"], tmp_path)
    set_keys(path, Polarized=True)
    assert recognition(path).kind.name == "transversity"


def test_a_table_that_follows_no_kernel_is_refused_unless_the_kind_is_given(made, tmp_path):
    def damped_like_a_sivers_function(part):
        part.xf[:] = np.multiply.outer(part.x**0.5 * (1 - part.x) ** 4, 1 / part.q)[..., None] * np.sign(part.pids)
        part.xf[..., part.pids.index(1)] *= -2

    path = disguised(made["polarised"], tmp_path)
    rewrite(path, damped_like_a_sivers_function)
    with pytest.raises(lhagen.LhagenError, match="follows no evolution kernel.*Sivers.*--kind"):
        lhagen.evolve(path)
    assert len(lhagen.evolve(path, kind="polarised")) == 1


def test_the_partons_of_a_photon_are_not_taken_for_a_hadrons(small, tmp_path):
    def growing_with_ln_q(part):
        x, quarks = part.x[:, None, None], np.array(part.pids) != 21
        part.xf[:] = np.log(part.q / 0.2)[:, None] * (1 - x) * (x * quarks + x ** -np.tanh(part.q / 30)[:, None] / 100)

    path = disguised(small, tmp_path)
    rewrite(path, growing_with_ln_q)
    assert "partons of a photon" in recognition(path).reason.message


def test_the_option_is_doubted_against_a_source_that_is_certainly_of_another_kind(made, pristine):
    assert "holds unpolarised parton densities, but" in doubts(recognition(pristine, kind="polarised"))[0]
    assert "holds helicity distributions, but" in doubts(recognition(made["polarised"], kind="unpolarised"))[0]
    assert not doubts(recognition(made["polarised"], kind="polarised"))


def test_a_name_breaks_a_tie(tmp_path):
    def triplet(pid, x):
        """Without a singlet, three kinds evolve alike at LO."""
        return {2: 1, 1: -1}.get(pid, 0) * x**0.5 * (1 - x) ** 3

    options = {"q0": 2, "order": "lo", "alphas": 0.118, "ffns": 3}
    path = lhagen.evolve(triplet, output="Triplet", **options, **COARSE).path
    assert recognition(disguised(path, tmp_path, "helicity")).kind.name == "polarised"
    assert recognition(disguised(path, tmp_path, "pion_FF")).kind.name == "fragmentation"
    assert "--kind settles that" in doubts(recognition(disguised(path, tmp_path)))[0]


def test_another_programs_object_is_recognised_too(made):
    stored = lhagen.load(made["polarised"])[0]

    class Foreign:
        xMin, q2Min, q2Max = 5e-3, 2.0, 1e4  # noqa: N815

        def xfxQ(self, pid, x, q):  # noqa: N802
            return stored.xfxQ(pid, x, q)

    member = lhagen.evolve(Foreign(), q0=10, order="nlo", alphas=stored.alphasQ(10), alphas_q=10, ffns=5)[0]
    assert table(member, [0.1], 50) == pytest.approx(table(stored, [0.1], 50), abs=8e-5)
