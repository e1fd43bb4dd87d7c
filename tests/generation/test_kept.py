"""What an option does not name stays as the source has it, and what it changes is said."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import SMALL, TOY, contents, deviation, published, rewrite, set_keys, subgrids, table

import lhagen
from lhagen.grids import setfiles

X = [1e-3, 0.02, 0.3]
NNLO = {"order": "nnlo", "alphas": 0.118, "alphas_q": "MZ", "mb": 4.75, "nf_max": 5}


def written(folder, **options):
    return lhagen.evolve(TOY, output=folder / "Source", **SMALL | {"x_knots": 100} | options).path


@pytest.fixture(scope="module")
def three_flavours(tmp_path_factory):
    """Begins 0.3% below the charm mass, as CT18NNLO does."""
    with pytest.warns(lhagen.LhagenWarning, match="begins just below the threshold.*--q-min 1.492 avoids it"):
        return written(tmp_path_factory.mktemp("three"), q0=1.495, q_min=1.495, mc=1.5, **NNLO)


def test_a_slice_above_a_lowered_mass_goes_down_with_three_flavours_and_up_with_four(three_flavours):
    ours = lhagen.evolve(three_flavours, mc=1.3)[0]
    # The same in two runs, in each of which the start plainly has three flavours.
    alphas = ours.alphasQ(1.29)
    down = lhagen.evolve(three_flavours, ffns=3, alphas=alphas, alphas_q=1.29)[0]
    up = lhagen.evolve(
        lambda pid, x: down.xfxQ(pid, np.maximum(x, 1e-4), 1.29), q0=1.29, mc=1.3, **NNLO | {"alphas_q": None}
    )
    assert deviation(table(ours, X, [1.495, 10]), table(up[0], X, [1.495, 10])) < 5e-12


def test_a_slice_below_a_raised_mass_goes_up_with_four_flavours_and_down_with_three(tmp_path):
    source = written(tmp_path, q0=2, mc=1.5)
    ours = lhagen.evolve(source, mc=2.5, alphas=0.13, alphas_q="MZ")[0]
    four = lhagen.evolve(source, ffns=4, alphas=ours.alphasQ(3), alphas_q=3)[0]
    assert deviation(table(ours, X, 3), table(four, X, 3)) < 1e-14
    assert ours.xfxQ(4, 0.02, 2.0) == pytest.approx(four.xfxQ(4, 0.02, 2.5), rel=1e-14, abs=0)


def test_a_mass_that_corrects_a_false_key_does_decide_the_slices_flavours(three_flavours, tmp_path):
    false = shutil.copytree(three_flavours, tmp_path / "Source")
    set_keys(false, MCharm=1.2)
    ours, truth = (lhagen.evolve(source, mc=1.5, alphas=0.117)[0] for source in (false, three_flavours))
    assert deviation(table(ours, X, 10), table(truth, X, 10)) < 1e-14


def test_ct18_with_a_lower_charm_mass_has_the_charm_of_the_three_flavour_path():
    member = lhagen.evolve(published("CT18NNLO"), members=0, mc=1.2)[0]
    assert member.xfxQ(4, 1e-3, 2) == pytest.approx(0.089, abs=5e-4)


def test_formulas_that_a_flag_moves_across_a_threshold_are_warned_of():
    with pytest.warns(lhagen.LhagenWarning, match="has 3 flavours at Q0 .* taken to have 4"):
        lhagen.evolve(TOY, mc=1.2)


def test_below_its_range_a_regenerated_set_is_continued_close_to_its_evolution(three_flavours):
    new, exact = lhagen.evolve(three_flavours, output="New", q_max=10)[0], lhagen.evolve(three_flavours)[0]
    assert new.xfxQ(21, 1e-3, 1.4) == pytest.approx(exact.xfxQ(21, 1e-3, 1.4), rel=0.03)
    assert lhagen.load(three_flavours)[0].xfxQ(21, 1e-3, 1.4) < 0.6 * exact.xfxQ(21, 1e-3, 1.4)


def test_a_source_keeps_what_it_says_of_itself(small):
    own = {"PdfType": "error", "MemDesc": "The first --- eigenvector", "ForcePositive": 2}
    rewrite(small, lambda part: part.xf.__imul__(1.001), 1, own)
    said = {"ForcePositive": 1, "Extrapolator": "nearest", "Note": "Preliminary", "ErrorConfLevel": 90, "Year": 2020}
    set_keys(small, NumMembers=2, ErrorType="symmhessian", **said)
    new = lhagen.evolve(small, output="New", **SMALL)
    assert {key: new.info[key] for key in said} == said
    header = setfiles.find(new.path).read(1).metadata
    assert (header.text("MemDesc"), header.integer("ForcePositive")) == ("The first - eigenvector", 2)
    forced = lhagen.evolve(small, output="Forced", force_positive=0, **SMALL).path
    assert [setfiles.find(forced).read(member).metadata.integer("ForcePositive") for member in (0, 1)] == [0, 0]


def test_force_positive_clips_what_readers_give_and_not_the_table():
    new = lhagen.evolve(TOY, output="New", order="nnlo", force_positive=1, **SMALL)
    part = subgrids(new.path)[0]
    assert part.select(part.xf[0, 0], [4]) < 0
    assert new[0].xfxQ(4, part.x[0], part.q[0]) == 0


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"alphas": 0.116}, "alpha_s(M_Z) = 0.116 instead of 0.118"),
        ({"mb": 5}, "mb = 5 GeV instead of"),
        ({"order": "nlo"}, "NLO evolution instead of NNLO"),
        ({"scale_ratio": 2}, "scale_ratio = 2"),
        ({"alphas": 0.118, "mb": 4.75, "order": "nnlo", "nf_max": 5, "scale_ratio": 1}, None),
    ],
)
def test_the_description_says_what_was_changed(options, said, three_flavours):
    description = lhagen.evolve(three_flavours, output="New", **SMALL | options).info["SetDesc"]
    assert said in description if said else "Changed" not in description


def test_variations_of_a_set_move_with_a_changed_centre():
    Path("fit.yaml").write_text(
        TOY.read_text() + "error_type: hessian+as\nvariations: [{alphas: 0.116}, {alphas: 0.12}]"
    )
    Path("fit.yaml").write_text(Path("fit.yaml").read_text().replace("0.35", "0.118").replace("alphas_q", "# "))
    source = lhagen.evolve("fit.yaml", output="Fit", **SMALL).path
    for options, expected in (({}, [0.125, 0.123, 0.127]), ({"members": 2}, [0.127])):
        moved = lhagen.evolve(source, alphas=0.125, **options)
        assert [member.alphasQ(91.1876) for member in moved] == pytest.approx(expected, rel=1e-14, abs=1e-15)
    assert lhagen.evolve(f"{source}/2", alphas=0.125)[0].alphasQ(91.1876) == pytest.approx(0.125)


@pytest.fixture
def pairs(small):
    for member in range(1, 5):
        rewrite(small, lambda part, m=member: part.xf.__imul__(1 + (-1) ** m / 500), member, {"PdfType": "error"})
    return small


def types(path):
    return [setfiles.find(path).read(member).metadata.text("PdfType") for member in range(len(lhagen.load(path)))]


def test_pairs_that_are_called_replicas_are_named_and_the_evidence_is_kept(pairs, run):
    set_keys(pairs, NumMembers=5, ErrorType="replicas")
    assert "PdfType" in run("evolve", pairs, "-o", "New", "--x-knots", 20).err
    assert types("New") == ["central", *["error"] * 4]
    assert run("evolve", pairs, "-o", "Mended", "--x-knots", 20, "--error-type", "hessian").err == ""
    assert lhagen.load("Mended").info["ErrorType"] == "hessian"


def test_a_single_variation_is_kept_and_files_beyond_the_count_are_named(pairs, run):
    rewrite(pairs, lambda part: None, 3)
    set_keys(pairs, NumMembers=4, ErrorType="hessian+$mc")
    assert "also files for member" in run("evolve", pairs, "-o", "New", "--x-knots", 20).err
    assert (lhagen.load("New").info["ErrorType"], types("New")) == (
        "hessian+$mc",
        ["central", "error", "error", "central"],
    )


def test_a_particle_that_the_valence_quarks_contradict_is_not_copied(small):
    set_keys(small, Particle=211)
    with pytest.warns(lhagen.LhagenWarning, match="states Particle: 2212"):
        assert lhagen.evolve(small, output="New", **SMALL).info["Particle"] == 2212
    assert lhagen.evolve(small, output="Named", particle=2112, **SMALL).info["Particle"] == 2112


def test_a_set_with_no_partons_is_never_written(small, tmp_path):
    rewrite(small, lambda part: part.xf.__imul__(0))
    before = contents(tmp_path)
    for source in (small, lambda pid, x: 0):
        with pytest.raises(lhagen.LhagenError, match="nothing to evolve|no partons to evolve"):
            lhagen.evolve(source, output="out/New", kind="unpolarised", q0=2**0.5, order="lo", alphas=0.12, ffns=3)
    assert contents(tmp_path) == before


def test_a_photon_flows_from_a_card_a_table_or_a_function_into_the_set():
    def xf(pid, x):
        return {21: 3.2 * (1 - x) ** 5, 22: 0.01 * (1 - x) ** 4}.get(pid, 0 * x)

    theory = {"q0": 2, "order": "lo", "alphas": 0.13, "ffns": 3, "qed": "lo"}
    Path("card.yaml").write_text("input:\n  g: 3.2 * (1-x)^5\n  photon: 0.01 * (1-x)^4\n")
    x = np.exp(-11.5 * np.linspace(1, 0, 100) ** 2)
    np.savetxt("fit.csv", np.column_stack([x, xf(21, x), xf(22, x)]), header="x xg xphoton")
    for source, leptons in (("card.yaml", []), ("fit.csv", []), (xf, [11, -11, 13, -13, 15, -15])):
        new = lhagen.evolve(source, output="New", force=True, leptons=bool(leptons), **theory, **SMALL | {"q_max": 3})
        assert new.info["Flavors"] == [-3, -2, -1, 21, 1, 2, 3, 22, *leptons]
        part = subgrids(new.path)[0]
        assert_allclose(part.select(part.xf[:30, 0], [22])[:, 0], xf(22, part.x[:30]), rtol=1e-8)


def test_with_qed_a_neutron_starts_with_the_protons_photon_and_radiates_less():
    Path("card.yaml").write_text(TOY.read_text() + "  photon: 0.01 * (1-x)**4\n")
    with pytest.warns(lhagen.LhagenWarning, match="Isospin is applied at Q0"):
        neutron = lhagen.evolve("card.yaml", qed="lo", target="neutron")[0].xfxQ(22, 0.1, [2**0.5, 4])
    proton = lhagen.evolve("card.yaml", qed="lo")[0].xfxQ(22, 0.1, [2**0.5, 4])
    assert neutron[0] == pytest.approx(proton[0])
    assert neutron[1] < 0.98 * proton[1]
