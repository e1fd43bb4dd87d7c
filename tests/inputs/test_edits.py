import shutil
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from support import PIDS, ROOT, SMALL, TOY, deviation, published, set_keys, start_of, table

import lhagen
from lhagen import LhagenError, LhagenWarning

X, Q0 = np.array([1e-4, 1e-2, 0.1, 0.3, 0.6]), 2**0.5
HARDER = "sum_rules: {momentum: N}\ninput:\n  g: N * g * (1 + 2*x)\n"


def card(text, source="lhagen_toy_lo"):
    Path("card.yaml").write_text(f"source: {source}\n{text}")
    return "card.yaml"


def toy_with(old, new):
    Path("formulas.yaml").write_text(TOY.read_text().replace(old, new))
    return lhagen.evolve("formulas.yaml")[0]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edits")
    options = {"order": "lo", "x_min": 1e-7, "q_max": 200, "x_knots": 90, "q_knots": 16}
    lhagen.evolve(ROOT / "templates" / "qed.yaml", output=folder / "Photon", qed="lo", leptons=False, **options)
    lhagen.evolve(ROOT / "templates" / "error-set.yaml", output=folder / "Fit", members="0-4", **options)
    return folder


def test_an_edit_that_changes_nothing_gives_the_sources_numbers():
    edited, plain = (lhagen.evolve(source)[0] for source in (card("input: {g: g, u: 1 * u}"), "lhagen_toy_lo"))
    assert np.array_equal(table(edited, X, 100), table(plain, X, 100))


def test_a_name_means_the_sources_parton_until_it_is_assigned():
    new = start_of(card("input:\n  old: u\n  u: d\n  d: old\n  S: 2 * s\n  sbar: s\n")).slice.xf
    old = dict(zip(PIDS, start_of("lhagen_toy_lo").slice.xf.T, strict=True))
    expected = old | {2: old[1], 1: old[2], 3: 2 * old[3], -3: 2 * old[3]}
    assert np.array_equal(new, np.transpose(list(expected.values())))


def test_a_harder_gluon_keeps_its_momentum_and_evolves_as_its_formula():
    factor = float(mp.beta(0.9, 6) / (mp.beta(0.9, 6) + 2 * mp.beta(1.9, 6)))
    assert start_of(card(HARDER)).solved["N"] == pytest.approx(factor, rel=1e-6)
    exact = toy_with("g: 1.7 *", f"g: 1.7 * {factor} * (1 + 2*x) *")
    assert deviation(table(lhagen.load("card.yaml")[0], X, 100), table(exact, X, 100)) < 2e-6


def test_a_bump_between_the_sources_knots_is_resolved():
    bump = "(1 + 4 * exp(-((x - 0.3) / 0.012)^2))"
    with pytest.warns(LhagenWarning, match="lhagen_toy_lo, as edited: The momentum sum rule gives"):
        edited = lhagen.evolve(card(f"input:\n  g: g * {bump}"))[0]
    x = np.linspace(0.27, 0.33, 13)
    exact = 1.7 * x**-0.1 * (1 - x) ** 5 * (1 + 4 * np.exp(-(((x - 0.3) / 0.012) ** 2)))
    assert edited.xfxQ(21, x, Q0) == pytest.approx(exact, rel=2e-4)


@pytest.mark.filterwarnings("ignore::lhagen.LhagenWarning")
def test_the_gluon_alone_and_the_quarks_alone_add_up_to_the_source():
    quarks = "".join(f"  {name}: 0\n  {name}bar: 0\n" for name in "uds")
    parts = [table(lhagen.evolve(card(f"input:\n{lines}"))[0], X, 100) for lines in (quarks, "  g: 0")]
    assert deviation(sum(parts), table(lhagen.evolve("lhagen_toy_lo")[0], X, 100)) < 1e-9


def test_each_member_and_variation_has_its_momentum_restored(made):
    text = HARDER.replace("2*x", "k*x") + "parameters: {k: 2}\nerror_type: hessian+k\nvariations: [{k: 1}, {k: 3}]"
    members = lhagen.evolve(card(text, made / "Fit"))
    nodes, weights = np.polynomial.legendre.leggauss(200)
    x = np.exp(-(v := 4 * (nodes + 1) ** 2))  # down to 1e-7, below which lies 2e-6 of the momentum
    momenta = [weights @ (8 * (nodes + 1) * np.exp(-v) * table(member, x, 1.3).sum(axis=1)) for member in members]
    assert momenta == pytest.approx([1] * 7, abs=4e-6)
    slopes = [np.divide(*members[at].xfxQ(21, [0.5, 0.1], 1.3)) for at in (5, 0, 6)]
    assert np.divide(slopes, [1.5 / 1.1, 2 / 1.2, 2.5 / 1.3]) == pytest.approx(slopes[1] * 0.6, rel=1e-5)


def test_what_is_written_says_so_is_valid_and_can_be_made_again(run):
    result = run("evolve", card(HARDER), "-o", "New", "--x-knots", 70, "--q-max", 300, "-v")
    assert result.err == "" and "N = 0.793103" in result.out
    new = lhagen.load("New")
    assert "Lhagen_SourceDeviation" not in new.info
    assert "without a new fit: the input at Q0, to g = N * g * (1 + 2*x)" in new.info["SetDesc"]
    assert run("validate", "New").status == 0
    assert "Write that set" in run("validate", "card.yaml").err
    Path("again.yaml").write_text(new.info["Lhagen_Card"])
    assert np.array_equal(table(lhagen.evolve("again.yaml", output="Again")[0], X, 50), table(new[0], X, 50))


def test_edited_values_do_not_go_by_the_sources_name(run):
    assert run("eval", card(HARDER), "--x", 0.1, "--q", 10).out.startswith("card.yaml")
    assert "card.yaml against lhagen_toy_lo" in run("compare", "card.yaml", "lhagen_toy_lo").out


def test_a_table_is_edited_as_a_set_is():
    for name in ("table.yaml", "table.csv"):
        shutil.copy(ROOT / "templates" / name, name)
    Path("card.yaml").write_text(Path("table.yaml").read_text() + HARDER)
    assert start_of("card.yaml").solved["N"] == pytest.approx(6.9 / 8.7, rel=2e-5)


@pytest.mark.parametrize("loan", [" {from: SET}", "\n    from: SET"])
def test_a_photon_from_another_set_brings_qed_and_takes_its_momentum_from_the_gluon(made, loan):
    text = f"sum_rules: {{momentum: N}}\ninput:\n  photon:{loan.replace('SET', str(made / 'Photon'))}\n  g: N * g"
    edited = lhagen.evolve(card(text))[0]
    exact = lhagen.evolve(ROOT / "templates" / "qed.yaml", order="lo", qed="lo", leptons=False)[0]
    for pid in (22, 21, 2):
        assert edited.xfxQ(pid, X, 100) == pytest.approx(exact.xfxQ(pid, X, 100), rel=2e-5)


def test_formulas_without_a_source_may_take_a_photon_too(made):
    text = (ROOT / "templates" / "qed.yaml").read_text().partition("  photon:")[0]
    Path("card.yaml").write_text(f"{text}  photon: {{from: {made / 'Photon'}}}")
    with pytest.warns(LhagenWarning, match="Photon ends at x = 1e-07"):
        found = start_of("card.yaml").solved["Ng"]
    assert found == pytest.approx(1.7 - float(0.017 * mp.beta(0.9, 5) / mp.beta(0.9, 6)), rel=2e-7)


def test_the_sources_photon_can_be_given_to_the_gluon_without_qed(made):
    with pytest.warns(LhagenWarning, match="photon"):
        edited = lhagen.evolve(card("qed: none\ninput: {g: g + photon}", made / "Photon"))[0]
    source = lhagen.evolve(made / "Photon")[0]
    assert edited.xfxQ(21, X, Q0) == pytest.approx(source.xfxQ(21, X, Q0) + source.xfxQ(22, X, Q0), rel=1e-6)


def test_a_list_edits_only_the_members_of_its_card(made):
    members = lhagen.evolve([made / "Fit", card(HARDER, made / "Fit")])
    gluons = np.array([member.xfxQ(21, 0.5, 1.3) for member in members])
    assert np.all(gluons[5:] > 1.5 * gluons[:5])


def test_match_source_fits_the_set_as_it_is_stored():
    path = lhagen.evolve(TOY, output="Stated", order="nlo", solution="truncated", **SMALL | {"x_knots": 70}).path
    set_keys(path, Lhagen_Solution=None, Lhagen_Version=None)
    text = "input: {g: g + 0.1 * (1-x)^5 * (1 - 7*x)}"
    matched, told = (
        lhagen.evolve(card(text, path), **own)[0] for own in ({"match_source": True}, {"solution": "truncated"})
    )
    assert deviation(table(matched, X[1:], 100), table(told, X[1:], 100)) < 1e-9


def test_a_nucleus_that_states_a_proton_is_not_made_one():
    text = "members: 0\nsum_rules: {u_valence: N}\ninput: {u: N * (u - ubar) + ubar}"
    path = card(text, published("nCTEQ15WZSIH_FullNuc_208_82"))
    with pytest.raises(LhagenError, match=r"u_valence would be 2, but the source has 1.39\. Give 'particle:'"):
        start_of(path)
    assert start_of(path, particle=1000822080).solved["N"] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("input: {photon: {from: lhagen_toy_lo}}", "photon cannot be taken from lhagen_toy_lo, which has none"),
        ("input: {photon: {from: Absent}}", "line 2: photon: .*Absent"),
        ("input: {foton: {from: lhagen_toy_lo}}", "foton is not a parton"),
        ("input: {g: {of: lhagen_toy_lo}}", r"g needs a formula, or \{from: SET\}"),
        (
            "input: {g: {from: lhagen_toy_lo}}",
            "g cannot be taken at Q0 = 1 GeV, since lhagen_toy_lo covers Q from 1.41",
        ),
        ("input: {g: b * g}\nparameters: {b: 2}", "b is the name of one of the source's partons"),
        ("input: {g: g / c}", "g is not a finite number"),
        ("input: {u: N * u * (1 + x)}\nsum_rules: {u_valence: N}", "u_valence cannot fix N: its integral diverges"),
        ("sum_rules: {momentum: N}", "sum_rules are for the formulas of an 'input:'"),
    ],
)
def test_a_bad_edit_is_refused(text, message):
    with pytest.raises(LhagenError, match=message):
        lhagen.evolve(card(text, "lhagen_mstw08_lo"), output="New")
    assert not Path("New").exists()
