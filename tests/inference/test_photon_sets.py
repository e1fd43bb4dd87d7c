"""Sources with a photon: what QED they are found to follow, and how well they are regenerated."""

import re
import shutil

import numpy as np
import pytest
import pythia_tables
from support import (
    ROOT,
    SMALL,
    doubts,
    published,
    read_with,
    recognition,
    relative,
    rewrite,
    set_keys,
    subgrids,
)

import lhagen
from lhagen.evolution.members import MemberReader
from lhagen.inputs.card import Options
from lhagen.inputs.source import open_source

CARD = ROOT / "templates" / "qed.yaml"
UNRECORDED = dict.fromkeys(["Lhagen_QED", "Lhagen_Alpha", "Lhagen_AlphaQ", "Lhagen_Leptons"])
CT14QED = {"order": "nlo", "alphas": 0.118, "mc": 1.3, "mb": 4.75}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A small set that records its QED, not to be changed."""
    output = tmp_path_factory.mktemp("sets") / "Photon"
    return lhagen.evolve(CARD, output=output, order="nlo", leptons=False, alpha=1 / 129, nf_max=5, **SMALL).path


@pytest.fixture(scope="module")
def with_leptons(tmp_path_factory):
    output = tmp_path_factory.mktemp("sets") / "Leptons"
    return lhagen.evolve(CARD, output=output, order="lo", qed="lo", nf_max=5, **SMALL).path


@pytest.fixture
def foreign(written, tmp_path):
    """The same set, as another program would have written it."""
    path = shutil.copytree(written, tmp_path / "Photon")
    set_keys(path, **UNRECORDED)
    return path


def change_photon(path, change):
    def changed(part):
        part.xf[..., part.pids.index(22)] = change(part.xf[..., part.pids.index(22)], part.q)

    rewrite(path, changed)


def regenerated(source, q_min=2.0, **options):
    """The largest errors of the partons and of the photon on the inner knots, for 1e-4 ≤ x ≤ 0.3 and Q ≤ 1e4 GeV."""
    member, errors = lhagen.evolve(source, members=0, **options)[0], []
    for part in subgrids(source):
        rows = (part.x >= 1e-4) & (part.x <= 0.3)
        columns = (part.q > max(q_min, part.q[0])) & (part.q < min(1e4, part.q[-1]))
        if columns.any():
            stored, is_photon = part.xf[rows][:, columns], np.array(part.pids) == 22
            ours = member.xfxQ(part.pids, part.x[rows, None, None], part.q[columns, None])
            photon = np.abs(ours[..., is_photon] / stored[..., is_photon] - 1).max() if is_photon.any() else 0
            errors.append((relative(ours[..., ~is_photon], stored[..., ~is_photon]), photon))
    print(f"{source.name}: partons and photon to {np.max(errors, axis=0)}")
    return np.max(errors, axis=0)


def test_the_order_and_alpha_are_found_from_the_values(foreign):
    found = recognition(foreign)
    assert (found.card.qed, found.card.leptons, doubts(found)) == ("mixed", False, [])
    assert 1 / found.card.alpha == pytest.approx(129, rel=3e-4)


def test_leptons_are_found_though_they_are_not_stored(with_leptons, tmp_path):
    path = shutil.copytree(with_leptons, tmp_path / "Leptons")
    set_keys(path, **UNRECORDED)
    rewrite(path, lambda part: part.xf[..., part.pids.index(22) + 1 :].fill(0))
    found = recognition(path)
    assert (found.card.qed, found.card.leptons) == ("lo", True)
    assert "start from zero" in found.findings[-1].message


@pytest.mark.parametrize("option", [{"qed": "lo"}, {"leptons": True}, {"alphas": 0.13, "order": "lo"}], ids=str)
def test_an_option_leaves_the_rest_of_the_sources_qed_as_it_is(foreign, option):
    def qed_of(**options):
        source = open_source(foreign)
        card = MemberReader(source, Options.of(options), recognition(foreign, **options).card).initial_condition(0).card
        return {key: getattr(card, key) for key in ("qed", "leptons", "alpha")}

    assert qed_of(**option) == qed_of() | {key: value for key, value in option.items() if key in ("qed", "leptons")}


def test_a_photon_that_is_too_large_is_doubted(foreign):
    change_photon(foreign, lambda photon, _: 1.15 * photon)
    stated = re.search(r"grows as if 1/alpha\(M_Z\) were ([\d.]+)\.", doubts(recognition(foreign))[0])[1]
    assert float(stated) == pytest.approx(129 / 1.15, rel=0.03)  # a scaled photon solves no equation exactly


def test_a_photon_that_grows_with_too_large_an_alpha_is_doubted_with_that_alpha():
    path = lhagen.evolve(CARD, output="Strong", order="nlo", leptons=False, alpha=1 / 119.4, nf_max=5, **SMALL).path
    set_keys(path, **UNRECORDED)
    assert "grows as if 1/alpha(M_Z) were 119.4." in doubts(recognition(path))[0]


def test_a_photon_that_does_not_evolve_is_doubted_and_gets_the_usual_alpha(foreign):
    change_photon(foreign, lambda photon, q: photon[:, :1] + 0 * q)
    found = recognition(foreign)
    assert "follows no QED evolution" in doubts(found)[0]
    assert (found.card.qed, found.card.alpha) == ("mixed", None)


def test_an_empty_photon_column_brings_no_qed(foreign):
    change_photon(foreign, lambda photon, _: 0 * photon)
    assert recognition(foreign).card.qed is None


@pytest.mark.parametrize("options", [{"qed": "none"}, {"method": "paper"}], ids=str)
def test_the_released_behaviour_is_still_to_be_had(foreign, options):
    assert recognition(foreign, **options).card.qed is None


def test_the_summary_says_that_qed_was_taken_and_how_to_leave_it_out(foreign, run):
    said = " ".join(run("evolve", foreign, "-o", "Again", "--x-min", 0.01, "--q-max", 3).out.split())
    assert "follows QED at orders alpha and alpha alpha_s" in said
    assert "--qed none" in said


@pytest.mark.parametrize("reader", ["pythia8mc", "neopdf", "lhapdf"])
def test_other_programs_read_the_photon_beside_the_leptons(reader, with_leptons):
    part = subgrids(with_leptons)[1]
    x, q, pids = part.x[[5, 20]], part.q[[3, 3]], (22, 21, 2)
    stored = part.select(part.xf[[5, 20], 3], pids)
    assert stored.all()
    np.testing.assert_allclose(read_with(reader, with_leptons, x, q, pids), stored, rtol=1e-14)


def test_luxqed17_is_regenerated():
    partons, photon = regenerated(published("LUXqed17_plus_PDF4LHC15_nnlo_30"))
    assert partons < 3e-4
    assert photon < 5e-5


def test_ct14qed_is_regenerated_at_order_alpha_without_leptons():
    path = pythia_tables.pdfdata() / "CT14qed_proton_0000.dat"
    found = recognition(path, **CT14QED).card
    assert (found.qed, found.leptons) == ("lo", False)
    assert regenerated(path, **CT14QED).max() < 3e-3
    assert lhagen.validate(path).as_dict()["follows"]["qed"] == "lo"  # with no theory given


def test_nnpdf23_is_evolved_although_its_photon_follows_no_qed_of_ours():
    path = pythia_tables.pdfdata() / "NNPDF23_lo_as_0119_qed_0000.dat"
    with pytest.warns(lhagen.LhagenWarning) as caught:
        member = lhagen.evolve(path, order="lo", alphas=0.119, mc=2**0.5, mb=4.75, mt=175)[0]
    assert any("follows no QED evolution" in str(one.message) for one in caught)
    assert member.xfxQ(22, 0.01, 100) > member.xfxQ(22, 0.01, 10) > 0
