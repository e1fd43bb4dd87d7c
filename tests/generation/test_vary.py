"""--vary appends what the theory options would give one at a time, and changes nothing else."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import SMALL, TOY, elsewhere, published, real_lhapdf, table

import lhagen

pytestmark = pytest.mark.filterwarnings("ignore::lhagen.LhagenWarning")

CARD = """
q0: 2
order: nlo
alphas: 0.118
mc: 1.4
mb: 4.75
nf_max: 5
parameters: {N: 1.7}
input:
  u: 5.1072 * x^0.8 * (1-x)^3 + 0.1939875 * x^-0.1 * (1-x)^7
  d: 3.06432 * x^0.8 * (1-x)^4 + 0.1939875 * x^-0.1 * (1-x)^6
  ubar: 0.1939875 * x^-0.1 * (1-x)^7
  dbar: 0.1939875 * x^-0.1 * (1-x)^6
  s: 0.2 * (ubar + dbar)
  sbar: s
  g: N * x^-0.1 * (1-x)^5
error_type: hessian+as
confidence_level: 90
variations: [{N: 1.72}, {N: 1.685}, {alphas: 0.116}, {alphas: 0.120}]
"""
X, Q = [1e-3, 0.1], [3, 100]
POINT = ["--x", 0.01, "--q", 50]


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    """A card, its set, and that set's evolution with two variations."""
    folder = tmp_path_factory.mktemp("vary")
    (folder / "fit.yaml").write_text(CARD)
    stored = lhagen.evolve(folder / "fit.yaml", output=folder / "Fit", **SMALL).path
    varied = lhagen.evolve(stored, vary="scale,mb=0.25", output=folder / "FitVaried", **SMALL).path
    return folder / "fit.yaml", stored, varied


def member_files(folder):
    return [path.read_bytes() for path in sorted(Path(folder).glob("*.dat"))]


def assert_same(member, other, rtol=1e-9):
    assert_allclose(table(member, X, Q), table(other, X, Q), rtol=rtol, atol=1e-14)


def test_the_sources_members_stay_and_each_pair_is_what_its_option_gives(fit):
    _, stored, varied = fit
    assert member_files(varied)[:5] == member_files(lhagen.evolve(stored, output="Plain", **SMALL).path)
    members = lhagen.load(varied)
    assert (members.info["ErrorType"], members.info["ErrorConfLevel"]) == ("hessian+as+scale+mb", 90)
    for number, (key, value) in enumerate([("scale_ratio", 0.5), ("scale_ratio", 2), ("mb", 4.5), ("mb", 5)], 5):
        assert_same(members[number], lhagen.evolve(f"{stored}/0", output=f"M{number}", **{key: value}, **SMALL)[0])
        assert f'MemDesc: "{key} = {value}"'.encode() in member_files(varied)[number]


def test_the_knots_that_accuracy_places_do_not_depend_on_it():
    options = {"order": "lo", "accuracy": 1e-2, "x_min": 1e-3, "q_max": 4}
    varied = lhagen.evolve(TOY, vary="scale", output="Varied", **options).path
    assert member_files(varied)[:1] == member_files(lhagen.evolve(TOY, output="Plain", **options).path)


def test_the_recorded_card_makes_the_set_again_and_the_set_is_valid(fit):
    Path("again.yaml").write_text(lhagen.load(fit[2]).info["Lhagen_Card"])
    assert member_files(lhagen.evolve("again.yaml", output="Again").path) == member_files(fit[2])
    assert lhagen.validate(fit[2]).verdict == "pass"


def test_a_card_with_variations_of_its_own_gains_more_and_so_do_some_of_its_members(fit):
    options = {"members": "0-2", "error_type": "hessian", "vary": {"scale": 1.5}, "order": "lo", **SMALL}
    made = lhagen.evolve(fit[0], output="Made", **options)
    assert (len(made), made.info["ErrorType"]) == (5, "hessian+scale")
    Path("again.yaml").write_text(made.info["Lhagen_Card"])
    again = lhagen.evolve("again.yaml", output="Again")
    assert (member_files(again.path), again.info["ErrorType"]) == (member_files(made.path), "hessian+scale")


def test_lhapdf_gives_the_parts_that_eval_does(fit, run):
    real_lhapdf()
    single = lhagen.evolve(f"{fit[1]}/0", vary="mb=0.25", output="Single", **SMALL).path
    code = (
        "import lhapdf; lhapdf.setVerbosity(0); lhapdf.pathsPrepend(given[0]); s = lhapdf.getPDFSet(given[1])\n"
        "u = s.uncertainty([p.xfxQ(21, 0.01, 50) for p in s.mkPDFs()]); result = [u.errplus, u.errminus, u.errparts]"
    )
    for path, names in ((fit[2], ["fit", "as", "scale", "mb"]), (single, ["mb"])):
        errors = json.loads(run("eval", path, "--stored", "--uncertainty", *POINT, "--json", "-").out)["uncertainty"]
        parts = errors["variations"] | {"fit": errors["fit"]}
        ours = [
            [part["xf"]["21"][key][0][0] for key in ("errplus", "errminus")]
            for part in (errors, *map(parts.get, names))
        ]
        up, down, theirs = elsewhere(code, [path.parent.absolute(), path.name])
        assert_allclose(ours, [[up, down], *theirs], rtol=1e-6)


@pytest.mark.parametrize(
    ("centre", "vary", "pair"),
    [
        ({"mb": 4.5}, "mb=250MeV", [{"mb": 4.25}, {"mb": 4.75}]),
        ({"scale_ratio": 1.5}, "scale=1.5", [{"scale_ratio": 1}, {"scale_ratio": 2.25}]),
        ({}, "as=0.001", [{"alphas": 0.117}, {"alphas": 0.119}]),
        ({"alphas": 0.12, "target": "neutron"}, ["alphas=±0.001"], [{"alphas": 0.119}, {"alphas": 0.121}]),
        ({"order": "n3lo"}, "n3lo", [{"n3lo_variation": 1}, {"n3lo_variation": 2}]),
    ],
)
def test_a_pair_lies_about_the_centre_that_the_options_give(centre, vary, pair, fit):
    members = lhagen.evolve(f"{fit[1]}/0", vary=vary, **centre)
    assert len(members) == 3
    for member, own in zip(members, [{}, *pair], strict=True):
        assert_same(member, lhagen.evolve(f"{fit[1]}/0", **(centre | own))[0])


def test_formulas_keep_their_flavours_if_a_mass_moves_past_the_start():
    """Charm then starts at its new threshold, and not at Q₀."""
    with pytest.warns(lhagen.LhagenWarning, match="mc = 1.2.* past Q0 .* keeps its 3 flavours"):
        members = lhagen.evolve(TOY, order="lo", vary="mc=0.2")
    centre, lighter, heavier = (member.xfxQ(4, 0.01, 3) for member in members)
    assert lighter - centre == pytest.approx(centre - heavier, rel=0.4)
    assert members[1].xfxQ(4, 0.01, 2**0.5) > 0.01 > members[0].xfxQ(4, 0.01, 2**0.5)


def test_a_mass_below_the_start_is_said_to_miss_its_effect(fit):
    with pytest.warns(lhagen.LhagenWarning, match="holds charm already"):
        members = lhagen.evolve(fit[0], members="0", vary="mc=0.1")
    assert_same(members[1], members[0], rtol=1e-6)
    assert members.errorConfLevel != 90  # the card's level is that of its fit


def test_eval_and_plot_show_each_part_and_say_that_it_is_no_refit(fit, run):
    result = run("eval", fit[1], "--vary", "scale", "mb=0.25", "--uncertainty", *POINT, "--json", "v.json")
    assert result.out.splitlines()[1].split()[-5:] == ["fit", "as", "scale", "mb", "total"]
    assert "Not a refit: as, scale, mb." in result.out
    parts = json.loads(Path("v.json").read_text())["uncertainty"]["variations"]
    assert [part["members"] for part in parts.values()] == [[3, 4], [5, 6], [7, 8]]
    assert run("plot", f"{fit[1]}/0", "--vary", "mb=0.25", "--flavours", "b", "-o", "b.svg").status == 0
    figure = Path("b.svg").read_text()
    assert "refit" in figure and "C.L." not in figure


def test_a_cards_key_serves_evolve_and_does_not_disturb_what_takes_one_member(fit, run):
    Path("card.yaml").write_text(f"source: {fit[1]}\nvary: {{scale: 1.5, mb: 0.1}}\n")
    assert len(lhagen.load("card.yaml")) == 9
    assert run("eval", "card.yaml", *POINT).out.count("member") == 1
    assert lhagen.compare("card.yaml", fit[1], members="0,1", tolerance=0.02).verdict == "pass"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("n3lo", "needs N3LO evolution"),
        ("alphas=0.001", "twice: members 3-4 of Fit"),
        ("mt=1", "would change nothing"),
        ("mb=4.5", "the shift from 4.75"),
        ("mb=3.5", "mb = 1.25. Fit: the quark masses must ascend"),
        ("mb", "such as mb=0.25"),
        ("mb=0.1,mb=0.2", "gives mb one size"),
        ("scale=1", "such as scale=1.5"),
        ("mass", "a list of scale,"),
        ("scale --members 1-2", "must begin with it"),
        ("scale --members 0,1", "have none"),
        ("scale --members 0 --error-type hessian+scale", "Leave out --error-type"),
    ],
)
def test_bad_variations_are_refused_and_nothing_is_written(arguments, words, fit, run):
    result = run("evolve", fit[1], "--vary", *arguments.split(), "-o", "out/New")
    assert (result.status, words in result.err, Path("out").exists()) == (2, True, False), result.err


def test_the_way_out_of_the_landau_pole_works(run):
    arguments = ["eval", "lhagen_mstw08_lo", "--coupling-switch", "mur", *POINT]
    refused = run(*arguments, "--vary", "scale=4")
    ways = refused.err.partition("Landau pole. It works with ")[2].strip(".\n").split(" or ")
    assert (refused.status, len(ways)) == (2, 2)
    assert (
        run(*arguments, *ways[0].split()).status == run(*arguments, "--vary", "scale=4", *ways[1].split()).status == 0
    )


def test_a_matched_set_is_varied_under_its_own_theory_and_a_change_of_running_is_told():
    source = f"{published('NNPDF40_nnlo_as_01180')}/0"
    with pytest.warns(lhagen.LhagenWarning, match="change of running"):
        members = lhagen.evolve(source, match_source=True, vary="mb=1e-4")
    assert_same(members[1], lhagen.evolve(source, solution="truncated", mb=4.9199)[0], rtol=1e-5)
    mended = lhagen.evolve(source, match_source=True, vary="mb=1e-4", alphas=0.118, alphas_order="nnlo")
    gluons = np.array([member.xfxQ(21, 0.01, 100) for member in mended])
    assert_allclose(gluons, gluons[0], rtol=1e-5)
