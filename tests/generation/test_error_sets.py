"""Error sets from one's own fit: from a card with variations, from functions and from a table."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import ROOT, SMALL, TOY, deviation, elsewhere, files, real_lhapdf, rewrite, set_keys, subgrids, table

import lhagen
from lhagen.grids import setfiles

CARD = (ROOT / "templates" / "error-set.yaml").read_text().replace("nnlo", "nlo")
CENTRE = CARD[: CARD.index("# Member 0 is")]
MASSES = CARD.replace("hessian+as ", "hessian+as+$mb*#mc ") + "  - mb: 5.2\n  - {mc: 1.6, bu: 3.2}\n"
OWN = [
    *({}, {"bu": 3.1, "bg": 5.1}, {"bu": 2.9, "bg": 4.9}, {"bg": 5.4}, {"bg": 4.6}),
    *({"alphas": 0.117}, {"alphas": 0.119}, {"mb": 5.2}, {"mc": 1.6, "bu": 3.2}),
]
THEORY = {"q0": 1.3, "order": "lo", "alphas": 0.125, "mc": 1.4, "mb": 4.75}


def card(text, name="card.yaml"):
    Path(name).write_text(text)
    return name


def header(path, member):
    return {entry.key: entry.value for entry in setfiles.find(path).read(member).metadata.entries}


def fit(gluon=0.0, up=0.0):
    """The Les Houches input, with shifts that keep its sum rules."""

    def xf(pid, x):
        dbar = 0.1939875 * x**-0.1 * (1 - x) ** 6
        ubar, s = (1 - x) * dbar, 0.2 * (2 - x) * dbar
        u = 5.1072 * x**0.8 * (1 - x) ** 3 + ubar
        g = 1.7 * x**-0.1 * (1 - x) ** 5 + gluon * (1 - x) ** 5 * (1 - 7 * x)
        sea = up * (1 - x) ** 7 * (1 - 9 * x)
        d = 3.06432 * x**0.8 * (1 - x) ** 4 + dbar
        return {21: g, 2: u + sea, -2: ubar + sea, 1: d, -1: dbar, 3: s, -3: s}.get(pid, 0 * x)

    return xf


@pytest.fixture(scope="module")
def varied(tmp_path_factory):
    folder = tmp_path_factory.mktemp("varied")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return lhagen.evolve(card(MASSES, folder / "fit.yaml"), output=folder / "Fit", digits=14, **SMALL).path


@pytest.mark.parametrize("member", range(len(OWN)))
def test_each_member_of_a_card_equals_its_own_single_run(member, varied):
    text = CENTRE
    for key, value in OWN[member].items():
        text = re.sub(rf"(?m)^( *{key}:) \S+", rf"\1 {value}", text)
    alone = lhagen.evolve(card(text), output="Alone", digits=14, **SMALL)
    for ours, theirs in zip(subgrids(varied, member), subgrids(alone.path), strict=True):
        assert np.array_equal(ours.q, theirs.q)
        assert deviation(ours.xf[:-3], theirs.xf[:-3]) < 4e-13
    stated = setfiles.find(varied).read(member).metadata.as_dict()
    for key in ("AlphaS_MZ", "AlphaS_Qs", "AlphaS_Vals", "MCharm", "MBottom"):
        assert stated[key] == alone.info[key]


def test_members_get_the_headers_that_lhapdf_expects(varied):
    info = lhagen.load(varied).info
    assert (info["ErrorType"], info["ErrorConfLevel"], info["NumMembers"]) == ("hessian+as+$mb*#mc", 68.27, 9)
    assert [header(varied, member)["PdfType"] for member in range(9)] == ["central", *["error"] * 4, *["central"] * 4]
    assert header(varied, 3) == {"PdfType": "error", "Format": "lhagrid1", "MemDesc": "bg = 5.4"}
    assert (header(varied, 5)["AlphaS_MZ"], header(varied, 7)["MBottom"]) == ("0.117", "5.2")


def test_lhapdfs_uncertainty_equals_ours(varied):
    real_lhapdf()
    code = (
        "import lhapdf; lhapdf.pathsPrepend(given); fit = lhapdf.getPDFSet('Fit'); members = fit.mkPDFs()\n"
        "found = [fit.uncertainty([one.xfxQ(pid, 0.02, 30.0) for one in members], 90) for pid in (21, 2, 4, 5)]\n"
        "result = [[one.central, one.errplus, one.errminus, one.errsymm] for one in found]"
    )
    fit = lhagen.load(varied)
    ours = fit.uncertainty([member.xfxQ([21, 2, 4, 5], 0.02, 30.0) for member in fit], cl=90)
    theirs = np.array(elsewhere(code, varied.parent)).T
    print(f"{np.abs(np.array([ours.central, ours.errplus, ours.errminus, ours.errsymm]) / theirs - 1).max():.1e}")
    assert_allclose([ours.central, ours.errplus, ours.errminus, ours.errsymm], theirs, rtol=1e-12)


def test_neopdf_reads_a_varied_member(varied):
    code = "import neopdf; result = neopdf.mkPDF('Fit', 7).xfxQ(5, 0.02, 30.0)"
    assert files(varied)[1].exists()  # NeoPDF would try to download a set that is not there
    theirs = elsewhere(code, NEOPDF_DATA_PATH=str(varied.parent))
    assert theirs == pytest.approx(lhagen.load(varied)[7].xfxQ(5, 0.02, 30.0), rel=1e-14, abs=1e-15)


def test_a_flag_moves_the_variations_with_the_centre_and_the_recorded_card_does_the_same():
    with pytest.warns(lhagen.LhagenWarning, match="moves the centre"):
        new = lhagen.evolve(card(CARD), alphas=0.116, members="0,5-6", output="a/New", **SMALL)
    assert [member.alphasQ(91.1876) for member in new] == pytest.approx([0.116, 0.115, 0.117], abs=1e-7)
    assert new.info["ErrorType"] == "hessian+as"
    again = lhagen.evolve(card(new.info["Lhagen_Card"], "again.yaml"), output="b/New")
    for member in range(3):
        name = f"New_000{member}.dat"
        assert (again.path / name).read_bytes() == (new.path / name).read_bytes()


def test_a_varied_starting_scale_leaves_the_range_as_it_is():
    new = lhagen.evolve(card(CENTRE + "error_type: hessian+#q0\nvariations: [{q0: 1.35}]"), output="New", **SMALL)
    assert [subgrids(new.path, member)[0].q[0] for member in (0, 1)] == [1.3, 1.3]
    devolved = lhagen.evolve(card(CENTRE), q0=1.35)[0]
    assert new[1].xfxQ(21, 1e-4, 1.3) == pytest.approx(devolved.xfxQ(21, 1e-4, 1.3), abs=2e-8)


def test_variations_of_a_set_follow_its_members(small):
    for member in (1, 2):
        rewrite(small, lambda part, m=member: part.xf.__imul__(1 + (-1) ** m / 500), member, {"PdfType": "error"})
    set_keys(small, NumMembers=3, ErrorType="hessian", Authors="A. Name")
    text = f"source: {small}\nerror_type: hessian+mb\nvariations: [{{mb: 4.2}}, {{mb: 4.8}}]"
    new = lhagen.evolve(card(text), output="New", **SMALL)
    assert (len(new), new.info["Authors"]) == (5, "A. Name")
    for member, alone in ((2, lhagen.evolve(f"{small}/2")), (3, lhagen.evolve(f"{small}/0", mb=4.2))):
        part = subgrids(new.path, member)[-1]
        assert_allclose(new[member].xfxQ(5, part.x[9], part.q[2]), alone[0].xfxQ(5, part.x[9], part.q[2]), rtol=6e-9)
    with pytest.raises(lhagen.LhagenError, match="its own source"):
        lhagen.evolve(card(text), output=small, force=True)


def test_a_list_gives_a_member_for_each_function_object_or_table():
    class Fitted:
        def xfxQ(self, pid, x, q):
            return fit(gluon=-0.2)(pid, x)

    x, pids = np.exp(-11.5 * np.linspace(1, 0, 200) ** 2), (21, 1, 2, 3, -1, -2, -3)
    np.savetxt("last.csv", np.column_stack([x, *(fit(up=0.01)(pid, x) for pid in pids)]), header="x 21 1 2 3 -1 -2 -3")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sources = [fit(), fit(gluon=0.2), Fitted(), "last.csv"]
        new = lhagen.evolve(sources, error_type="symmhessian", confidence_level=90, output="New", **THEORY, **SMALL)
    assert (new.info["ErrorType"], new.info["ErrorConfLevel"], new.info["Particle"]) == ("symmhessian", 90, 2212)
    part = subgrids(new.path)[-1]
    for ours, function in zip(new, (fit(), fit(gluon=0.2), fit(gluon=-0.2), fit(up=0.01)), strict=True):
        alone = lhagen.evolve(function, **THEORY)[0]
        assert deviation(table(ours, part.x[:20], part.q[3]), table(alone, part.x[:20], part.q[3])) < 2e-8


@pytest.mark.parametrize(
    ("members", "error_type", "message"),
    [
        ([fit(), fit(0.3), fit(0.5)], "replicas", "differs from the mean of the replicas"),
        ([fit(), fit(0.2), fit(up=0.01), fit(-0.2), fit(up=-0.01)], "hessian", "1 and 2 do not move in opposite"),
        ([fit(), fit(0.2), fit(-0.2)], "hessian+as", "have the centre's coupling"),
        ([fit(), fit(), fit()], "hessian", "All members are the same"),
    ],
)
def test_members_that_contradict_their_error_type_are_warned_of(members, error_type, message):
    with pytest.warns(lhagen.LhagenWarning, match=message):
        lhagen.evolve(members, error_type=error_type, **THEORY)


def test_a_wrong_count_is_refused_before_any_function_is_called():
    calls = []
    with pytest.raises(lhagen.LhagenError, match="4 members do not fit ErrorType hessian"):
        lhagen.evolve([lambda pid, x: calls.append(pid)] * 4, error_type="hessian", output="New", **THEORY)
    assert not calls


def test_a_bad_member_is_named_and_nothing_is_written():
    with pytest.raises(lhagen.LhagenError, match=r"Member 2: .* not a finite number"):
        lhagen.evolve([fit(), fit(0.1), fit(np.nan)], error_type="hessian", output="out/New", **THEORY)
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("  - {bu: 3.1, bg: 5.1}", "  - bu: 3.1  # up\n\n    BG: 5.1"),
        lambda text: text.replace("  - {bu: 3.1, bg: 5.1}", "  -\n    bu: 3.1\n    bg: bg\n      - -0.1"),
        lambda text: text.replace("\n  - ", "\n- ").replace("{bu: 3.1, bg: 5.1}", "bu: 3.1\n  mb: 4.75\n  bg: 5.1"),
        lambda text: text.replace("bu", "b").replace("b + 1))\n  rest", "b + 1))\n\trest"),
    ],
)
def test_untidy_variations_mean_the_same(change):
    ours, tidy = (lhagen.evolve(card(text), members=1)[0] for text in (change(CARD), CARD))
    assert_allclose(table(ours, [0.01], 1.3), table(tidy, [0.01], 1.3), rtol=1e-14)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  - alphas: 0.119\n", "", "6 members do not fit ErrorType hessian"),
        ("hessian+as ", "hesian ", "Did you mean 'hessian'"),
        ("bg: bg + 0.4", "bgg: 5.4", r"line 44: 'bgg' is not a parameter.*Did you mean 'bg'"),
        ("bg: bg + 0.4", "bg: +0.4", "not a shift"),
        ("bg: bg + 0.4", "bg: 5,4", "line 44: bg"),
        ("bg: bg + 0.4", "bg: 5.4\n    bg: 4.6", "stands twice in one variation"),
        ("bg: bg + 0.4", "bg: -1", "Member 3: .*momentum cannot fix Ng: its integral diverges"),
        ("bg: bg + 0.4", "mc: 5", "Member 3: .*masses must ascend"),
        ("bg: bg + 0.4", "x_min: 1e-3", "cannot differ between the members"),
        ("bg: bg + 0.4", "5.4", "line 44: expected 'key: value'"),
        ("bg", "mb", "both a parameter and an option"),
        ("bu", "u", "is the name of a parameter too"),
    ],
)
def test_a_bad_card_with_variations_is_refused_with_its_cause(old, new, message, run):
    result = run("evolve", card(CARD.replace(old, new)), "-o", "out/New")
    assert result.status == 2
    assert re.search(message, result.err)
    assert [path.name for path in Path().iterdir()] == ["card.yaml"]


def test_cards_in_a_list_keep_their_own_theory_unless_an_option_overrides_it():
    other = card(TOY.read_text().replace("alphas: 0.35", "alphas: 0.33"))
    both = lhagen.evolve([TOY, other], mb=5)
    for ours, source in zip(both, (TOY, other), strict=True):
        assert_allclose(table(ours, [0.01], 50), table(lhagen.evolve(source, mb=5)[0], [0.01], 50), rtol=1e-14)
