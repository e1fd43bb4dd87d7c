"""What changes the numbers, or their meaning, is said."""

import re

import pytest
from support import ROOT, SMALL, TOY, published, set_keys

import lhagen
from lhagen import LhagenError, LhagenWarning

quiet = pytest.mark.filterwarnings("ignore::lhagen.LhagenWarning")


@quiet
def test_a_cards_variations_follow_the_members_that_it_picks(small, tmp_path):
    set_keys(small, NumMembers=3, ErrorType="hessian")
    card = tmp_path / "card.yaml"
    card.write_text(f"source: {small}\nmembers: 0\nerror_type: hessian\nvariations:\n  - {{mb: 4}}\n  - {{mb: 5}}\n")
    assert [member.quarkMass(5) for member in lhagen.evolve(card, output="New", **SMALL)] == [4.5, 4, 5]


@pytest.mark.parametrize(
    "keys", [{"SetType": "fragfn", "Polarized": "true"}, {"SetDesc": "Polarized Lambda fragmentation functions"}]
)
def test_a_polarised_fragmentation_function_is_refused_by_name(keys):
    path = lhagen.evolve(ROOT / "templates" / "fragmentation.yaml", output="Lambda", x_knots=60).path
    set_keys(path, **{"Lhagen_Kind": None, "SetType": None} | keys)
    with pytest.raises(LhagenError, match="polarised fragmentation functions"):
        lhagen.evolve(path)


def test_a_variation_that_takes_the_coupling_near_one_says_how_near(run):
    said = run("eval", TOY, "--scale-ratio", 0.5, "--x", 0.1, "--q", 10).err
    value, q = re.search(r"Q0 = (\S+) GeV, alpha_s is (\S+):", said).groups()[::-1]
    with pytest.warns(LhagenWarning):
        member = lhagen.evolve(TOY, scale_ratio=0.5)[0]
    assert float(value) == pytest.approx(member.alphasQ(float(q)), abs=0.006)


def test_another_coupling_on_a_fitted_input_is_not_called_its_uncertainty(small):
    with pytest.warns(LhagenWarning, match="not the alpha_s uncertainty of a fit"):
        lhagen.evolve(small, alphas=0.116)


@quiet
def test_fewer_flavours_for_a_card_say_how_far_its_coupling_moved_and_how_to_keep_it(run, tmp_path):
    card = tmp_path / "toy.yaml"
    card.write_text(re.sub(r"(?m)^alphas(_q)?:.*\n", "", TOY.read_text()) + "alphas: 0.118\n")
    said = run("eval", card, "--nf-max", 4, "--x", 0.01, "--q", 3).err
    own, fewer = (lhagen.evolve(card, **options)[0].alphasQ(2**0.5) for options in ({}, {"nf_max": 4}))
    assert f"by {fewer / own - 1:+.1%}" in said and "write the card's set first" in said
    written = lhagen.evolve(card, output="Five", **SMALL).path
    assert lhagen.evolve(written, nf_max=4)[0].alphasQ(2**0.5) == pytest.approx(own, rel=1e-7)


def test_a_beam_function_is_only_assumed_to_be_a_parton_density(run):
    beam = published("CT18NNLO").parent.parent / "faults" / "sets" / "CT18NNLO_B10"
    assert "is assumed to hold unpolarised parton densities" in run("eval", beam, "--x", 0.1, "--q", 10).err


def test_a_fragmentation_summary_says_what_other_codes_use(run):
    card = ROOT / "templates" / "fragmentation.yaml"
    assert "--timelike-matching half" in run("evolve", card, "-o", "New", "--x-knots", 60).out
