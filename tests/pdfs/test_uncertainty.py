"""Uncertainties as numbers and as bands."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import TOY, published, reference, rewrite, set_keys

import lhagen

FACTORS = (1.03, 0.96, 1.12)
LHAPDF_CT10 = [8.054043868932954, 0.2546562189731736, 0.25164611261386305]


@pytest.fixture
def with_errors(small):
    """A pair, and one symmetrised variation: one sigma is +√(3² + 12²)% and −√(4² + 12²)%."""
    for member, factor in enumerate(FACTORS, 1):
        rewrite(small, lambda part, factor=factor: part.xf.__imul__(factor), member)
    set_keys(small, NumMembers=4, ErrorType="hessian+$fit")
    return small


UP, DOWN = np.hypot(0.03, 0.12), np.hypot(0.04, 0.12)


def test_any_quantity_gets_the_uncertainty_that_lhapdf_gives_it(small):
    for case in reference("lhapdf-uncertainties.json")["cases"]:
        set_keys(small, NumMembers=len(case["values"]), ErrorType=case["type"], ErrorConfLevel=case["level"])
        result = lhagen.load(small).uncertainty(case["values"], cl=case["cl"])
        assert_allclose([result.central, result.errplus, result.errminus, result.errsymm], case["result"], rtol=1e-11)
        assert type(result.central) is float


def test_the_default_is_one_sigma_and_minus_one_is_the_level_of_the_set(with_errors):
    set_keys(with_errors, ErrorConfLevel=90)
    pdfset, values = lhagen.load(with_errors), [1, *FACTORS]
    assert [member.xfxQ(21, 0.1, 10) for member in pdfset[1:]] == [pdfset[m].xfxQ(21, 0.1, 10) for m in (1, 2, 3)]
    assert pdfset.uncertainty(iter(values), -1).errplus == pytest.approx(UP, rel=1e-14, abs=1e-15)
    assert pdfset.uncertainty(values).errplus == pytest.approx(UP / 1.644853627, abs=1e-11)


@pytest.mark.parametrize(
    ("keys", "arguments", "cause"),
    [
        ({}, ([1, 2, 3],), "each of the 4 members"),
        ({}, ([1, 2, 3, 4], 0.9), "percentage"),
        ({}, ([1, 2, [3, 4], 5],), "one shape"),
        ({"ErrorType": None}, ([1, 2, 3, 4],), "states no ErrorType"),
        ({"ErrorType": "hessian"}, ([1, 2, 3, 4],), "do not fit"),
        ({"NumMembers": 1}, ([1],), "single member"),
    ],
)
def test_no_uncertainty_is_made_up(keys, arguments, cause, with_errors):
    set_keys(with_errors, **keys)
    with pytest.raises(lhagen.LhagenError, match=cause):
        lhagen.load(with_errors).uncertainty(*arguments)


@pytest.mark.parametrize("how", [["--stored"], []])
def test_eval_gives_each_value_its_errors(how, with_errors, run):
    arguments = ["eval", with_errors, *how, "--uncertainty", "--x", "0.01,0.3", "--q", 50]
    shown = json.loads(run(*arguments, "--json", "-").out)
    assert "members" not in shown
    for key in ("singlet", "f2"):
        assert_allclose(shown["uncertainty"][key]["errminus"], DOWN * np.array(shown[key]), rtol=3e-8)
    gluon = shown["uncertainty"]["xf"]["21"]
    assert_allclose([gluon["central"], gluon["errplus"]], np.multiply.outer([1, UP], shown["xf"]["21"]), rtol=3e-8)
    assert f"+{100 * UP:.1f}% -{100 * DOWN:.1f}%" in run(*arguments).out
    wider = json.loads(run(*arguments, "--cl", 95, "--json", "-").out)["uncertainty"]
    assert_allclose(wider["xf"]["21"]["errsymm"], 1.959963985 * np.array(gluon["errsymm"]), rtol=1e-9)


def test_eval_gives_the_numbers_of_lhapdf_for_a_published_set(run):
    """From LHAPDF 6.5.4: xfxQ(21, 0.01, 100) of each member, and PDFSet.uncertainty(values, 90)."""
    arguments = ["--stored", "--uncertainty", "--cl", 90, "--x", 0.01, "--q", 100, "--json", "-"]
    gluon = json.loads(run("eval", published("CT10nlo"), *arguments).out)["uncertainty"]["xf"]["21"]
    assert_allclose([gluon[key][0][0] for key in ("central", "errplus", "errminus")], LHAPDF_CT10, rtol=4e-14)


def band_edges(axis, x, index=0):
    corners = axis.collections[index].get_paths()[0].vertices
    return np.unique(corners[corners[:, 0] == x, 1])


def test_combinations_are_formed_member_by_member(with_errors, drawn):
    difference, ratio, valence = drawn(with_errors, "--q", 10, "--flavors", "dbar-ubar", "d/u", "valence").axes[::2]
    member, (x, y) = lhagen.load(with_errors)[0], difference.lines[0].get_data()
    assert_allclose(y, member.xfxQ(-1, x, 10) - member.xfxQ(-2, x, 10))
    assert_allclose(band_edges(difference, x[200]), y[200] * np.array([1 - DOWN, 1 + UP]), rtol=1e-7)
    assert np.ptp(band_edges(ratio, x[200])) < 5e-9  # a common factor drops out
    assert np.trapezoid(valence.lines[0].get_ydata(), np.log(x)) == pytest.approx(3, rel=0.01)
    assert [axis.get_ylabel() for axis in (difference, ratio)] == [r"$x(\bar{d}-\bar{u})$", "$d/u$"]


def test_flavours_share_a_panel_with_labels_and_limits(pristine, drawn):
    limits = ["--y-range", -1, 2, "--ratio-range", "0.5,1.5", "--range", "1e-3,0.5"]
    labels = ["--labels", r"mine, $\alpha_s(a,b)$"]
    figure = drawn(pristine, "lhagen_mstw08_lo", "--flavours", "-2,uv,g/10", "--together", *labels, *limits)
    main, ratio = figure.axes
    assert (main.get_xlim(), main.get_ylim(), ratio.get_ylim()) == ((1e-3, 0.5), (-1, 2), (0.5, 1.5))
    assert len(main.get_legend().texts) == 3
    assert [text.get_text() for text in figure.legends[0].texts] == ["mine", r"$\alpha_s(a,b)$"]


def test_luminosities_are_drawn_with_bands_and_ratios(with_errors, drawn):
    main, ratio = drawn(with_errors, "lhagen_toy_lo", "--luminosity", "qqbar", "--sqrt-s", "2TeV").axes
    ours, theirs = (lhagen.load(source)[0] for source in (with_errors, "lhagen_toy_lo"))
    mass = main.lines[0].get_xdata()[30]
    assert main.lines[0].get_ydata()[30] == pytest.approx(ours.luminosity("qqbar", mass, 2000), abs=2e-8)
    assert ratio.lines[1].get_ydata()[30] == pytest.approx(
        theirs.luminosity("qqbar", mass, 2000) / ours.luminosity("qqbar", mass, 2000), abs=2e-5
    )
    pair_up, pair_down, variation = np.square(FACTORS) - 1
    expected = [1 - np.hypot(pair_down, variation), 1 + np.hypot(pair_up, variation)]
    assert_allclose(band_edges(ratio, mass), expected, rtol=2e-9)


@pytest.mark.parametrize(
    ("kind", "labels"), [("polarised", ("$x$", r"$x\Delta u$")), ("fragmentation", ("$z$", "$zD_{u}$"))]
)
def test_labels_follow_the_kind(kind, labels, drawn):
    Path("card.yaml").write_text(f"{TOY.read_text()}\nkind: {kind}\n")
    (axis,) = drawn("card.yaml", "--flavours", "u").axes
    assert (axis.get_xlabel(), axis.get_ylabel()) == labels


def test_eval_and_plot_know_the_photon_and_the_leptons(run, drawn):
    Path("card.yaml").write_text(f"{TOY.read_text()}\nqed: lo\nleptons: yes\n")
    shown = json.loads(run("eval", "card.yaml", "--x", 0.01, "--q", 100, "--json", "-").out)["xf"]
    assert shown["22"][0][0] > shown["11"][0][0] == pytest.approx(shown["-11"][0][0])
    photon, muon = drawn("card.yaml", "--flavours", "photon,mu+", "--range", "0.01,0.5").axes
    assert [axis.lines[0].get_ydata()[0] for axis in (photon, muon)] == pytest.approx(
        [shown["22"][0][0], shown["-13"][0][0]], rel=1e-6
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--flavours dbr-ubar", "Did you mean 'dbar'"),
        ("--luminosity gg --sqrt-s 13.6", "13.6TeV"),
        ("--luminosity gg --range 10,20000", "cannot be made"),
        ("--luminosity gg --kind fragmentation", "no luminosity"),
        ("--sqrt-s 13000", "no effect"),
        ("--y-max 2", "no effect"),
        ("--log-y --y-range 0,1", "--y-range must be"),
        ("--labels $\\frac{$", "cannot set"),
    ],
)
def test_a_plot_that_cannot_be_drawn_is_refused(arguments, cause, pristine, run):
    result = run("plot", pristine, *arguments.split(), "-o", "f.png")
    assert (result.status, Path("f.png").exists()) == (2, False)
    assert cause in result.err
