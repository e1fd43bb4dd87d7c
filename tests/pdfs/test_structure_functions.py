"""F₂, F_L and F₃ against HOPPET, the sum rules and a plain convolution in x."""

import csv
import json
from math import pi
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import ROOT, SMALL, TOY, elsewhere, published, set_keys

import lhagen

NAMES = ("F2", "FL", "F3")
BOSONS = {"photon": "EM", "Z": "Z", "photon-Z": "gZ", "W+": "Wp", "W-": "Wm"}
X, Q = np.array([1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.3, 0.5, 0.7]), np.array([2.0, 10.0, 100.0, 400.0])

# Axes [boson, function, x, q], for the Les Houches input.
HOPPET = """
import hoppet as h
loops, nf, ratio, bosons, xs, qs = given
def toy(x, q):
    uv, dv, dbar = 5.1072 * x**0.8 * (1 - x) ** 3, 3.06432 * x**0.8 * (1 - x) ** 4, 0.1939875 * x**-0.1 * (1 - x) ** 6
    ubar, s = (1 - x) * dbar, 0.2 * (2 - x) * dbar
    return [0, 0, 0, s, ubar, dbar, 1.7 * x**-0.1 * (1 - x) ** 5, dv + dbar, uv + ubar, s, 0, 0, 0]
h.SetFFN(nf) if nf else h.SetPoleMassVFN(2**0.5 * (1 + 1e-9), 4.5, 175.0)
h.StartExtended(13.0, 0.05, 1.0, 1000.0, 0.0125, loops, -6, h.factscheme_MSbar)
h.StartStrFctExtended(loops, nf or -1, h.scale_choice_Q, 1.0, True, 80.377, 91.1876)
h.Evolve(0.35, 2**0.5, loops, ratio, toy, 2**0.5)
h.InitStrFct(loops, True, ratio, 1.0)
def function(name, boson, x, q):
    if name == "FL":
        return function("F2", boson, x, q) - 2 * x * function("F1", boson, x, q)
    return 0.0 if name + boson == "F3EM" else h.StrFct(x, q, ratio * q, q)[getattr(h, "i" + name + boson)]
result = [[[[function(name, b, x, q) for q in qs] for x in xs] for name in ("F2", "FL", "F3")] for b in bosons]
"""


def everything(member, x=X, q=Q):
    return np.array([[member.structure_function(name, x[:, None], q, boson) for name in NAMES] for boson in BOSONS])


@pytest.mark.parametrize(
    ("order", "ffns", "ratio"), [("lo", None, 1), ("nlo", None, 1), ("nnlo", None, 1), ("nnlo", 3, 2)]
)
def test_every_function_of_every_boson_is_hoppets(order, ffns, ratio):
    pytest.importorskip("hoppet")
    loops = ["lo", "nlo", "nnlo"].index(order) + 1
    theirs = np.array(elsewhere(HOPPET, [loops, ffns, float(ratio), list(BOSONS.values()), X, Q]))
    ours = everything(lhagen.evolve(TOY, order=order, ffns=ffns, scale_ratio=ratio)[0])
    if order == "lo":  # HOPPET's F_L is then what its interpolation leaves of F₂ − 2x F₁
        assert np.abs(theirs[:, 1] / theirs[:, 0]).max() < 1e-7
        theirs[:, 1] = 0
    print(f"{order}: {np.max(np.abs(ours - theirs)[ours != 0] / np.abs(ours[ours != 0])):.1e}")
    assert_allclose(ours, theirs, rtol=4e-7, atol=1e-14)


@pytest.mark.parametrize(("order", "tolerance"), [("lo", 1e-10), ("nlo", 5e-10), ("nnlo", 5e-6)])
def test_the_adler_and_gross_llewellyn_smith_sum_rules_hold(order, tolerance):
    """With four flavours both doublets are whole. The second order is Gorishny and Larin's 55/12 − n_f/3."""
    member, q = lhagen.evolve(TOY, order=order, ffns=4)[0], 10.0
    nodes, weights = np.polynomial.legendre.leggauss(200)
    root = (nodes + 1) / 2 * np.sqrt(np.log(1e15))  # of ln(1/x), which smooths both ends
    x, weights = np.exp(-(root**2)), weights * root * np.sqrt(np.log(1e15))
    f2, f3 = ({w: member.structure_function(name, x, q, w) for w in ("W+", "W-")} for name in ("F2", "F3"))
    adler, gls = weights @ (f2["W-"] - f2["W+"]), weights @ (x * (f3["W-"] + f3["W+"]))
    a = member.alphasQ(q) / pi
    numbers = np.array([5.1072 / (0.8 * 1.8 * 2.8 * 3.8) * 6, 3.06432 / (0.8 * 1.8 * 2.8 * 3.8 * 4.8) * 24])
    series = sum([1, -a, -(55 / 12 - 4 / 3) * a**2][: ["lo", "nlo", "nnlo"].index(order) + 1])
    print(f"{order}: Adler {adler - 1:.1e}, GLS {gls / (3 * series) - 1:.1e}")
    assert adler == pytest.approx(numbers[0] - numbers[1], rel=tolerance)
    assert gls == pytest.approx(numbers.sum() * series, rel=tolerance)


@pytest.mark.parametrize("name", ["CT10nlo", "MMHT2014nlo68cl", "NNPDF30_nlo_as_0118"])
def test_fl_of_a_published_set_is_the_altarelli_martinelli_integral_of_its_interpolation(name):
    member, q = lhagen.load(published(name))[0], 10.0
    for x in (1e-4, 0.01, 0.3, 0.6):
        v = (np.arange(4000) + 0.5) / 4000 * -np.log(x)
        z, charges = np.exp(-v), {pid: (4 if pid % 2 == 0 else 1) / 9 for pid in range(-5, 6) if pid}
        quarks = sum(charge * member.xfxQ(pid, x / z, q) for pid, charge in charges.items())
        integrand = z**2 * (8 / 3 * quarks + 2 * sum(charges.values()) * (1 - z) * member.xfxQ(21, x / z, q))
        expected = member.alphasQ(q) / (2 * pi) * integrand.mean() * -np.log(x)
        print(f"{name}, x = {x}: {member.structure_function('FL', x, q) / expected - 1:.1e}")
        assert member.structure_function("FL", x, q) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize("options", [{}, {"scale_ratio": 2}, {"scale_ratio": 2, "coupling_switch": "mur"}], ids=str)
def test_a_written_set_has_the_functions_of_its_evolution_on_both_sides_of_a_threshold(options):
    options, q = {"order": "nnlo", "nf_max": 5, **options}, np.array([3.0, 4.499, 4.5, 10.0])
    stored = lhagen.evolve(TOY, output="Set", x_min=5e-4, q_min=2.5, q_max=12, x_knots=150, q_knots=30, **options)[0]
    evolved, x = lhagen.evolve(TOY, **options)[0], np.array([1e-3, 0.1, 0.5])[:, None]
    for name in ("F2", "FL"):
        assert_allclose(stored.structure_function(name, x, q), evolved.structure_function(name, x, q), rtol=1e-4)


def test_other_targets_have_the_protons_functions_by_symmetry():
    proton, anti, neutron, deuteron = (
        everything(lhagen.evolve(TOY, order="nnlo", ffns=3, target=target)[0], X[2::2], Q[:1])
        for target in ("proton", "antiproton", "neutron", "deuteron")
    )
    assert_allclose(anti, proton[[0, 1, 2, 4, 3]] * np.array([1, 1, -1])[:, None, None], rtol=1e-9)
    assert_allclose(neutron[[3, 4]], proton[[4, 3]], rtol=1e-9)
    assert_allclose(deuteron, (proton + neutron) / 2, rtol=1e-9)


def test_a_value_does_not_depend_on_the_points_that_are_asked_with_it():
    member, random = lhagen.evolve(TOY, order="nnlo")[0], np.random.default_rng(0)
    x, q = np.append(10 ** random.uniform(-6, 0, 68), [0.99, 1]), 10 ** random.uniform(0.2, 3, 70)
    together = member.f2(x, q)
    for place in (0, int(q.argmax()), 68):
        assert member.f2(x[place], q[place]) == pytest.approx(together[place], rel=1e-6)
    assert member.f2(x[0], q)[0] == pytest.approx(together[0], rel=1e-6)  # one x at many scales goes by matrices
    assert_allclose(member.f2(x[0], q)[::9], member.f2(x[0], q[::9]), rtol=1e-9)
    assert together[-1] == 0 and member.f2([], 10).shape == (0,)
    assert isinstance(member.structure_function("f_l", 0.1, 10, "gamma"), float)


def test_n3lo_partons_get_nnlo_coefficients_and_a_warning():
    with pytest.warns(lhagen.LhagenWarning, match="up to NNLO"):
        value = lhagen.evolve(TOY, order="n3lo", ffns=3)[0].f2(0.1, 2**0.5)
    assert value == pytest.approx(lhagen.evolve(TOY, order="nnlo", ffns=3)[0].f2(0.1, 2**0.5), rel=1e-9)


def test_a_quark_that_a_table_never_fills_is_not_struck():
    path = lhagen.evolve(TOY, output="Set", order="nlo", nf_max=5, **SMALL).path
    before = everything(lhagen.load(path)[0], X[2:4], np.array([190.0]))
    set_keys(path, NumFlavors=6, MTop=175.0, ThresholdTop=175.0)
    assert_allclose(everything(lhagen.load(path)[0], X[2:4], np.array([190.0])), before, rtol=1e-12)


def test_what_has_no_structure_functions_is_refused_with_the_cause(small):
    for kind in ("polarised", "transversity", "fragmentation"):
        with pytest.raises(lhagen.LhagenError, match="need unpolarised"):
            lhagen.load(ROOT / "templates" / f"{kind}.yaml")[0].structure_function("F2", 0.1, 10)
    for arguments, cause in ((("F1", 0.1, 10), "F2, FL, F3"), (("F2", 0.1, 10, "W"), r"W\+, W-"), (("F2", 2, 10), "x")):
        with pytest.raises(lhagen.LhagenError, match=cause):
            lhagen.load(small)[0].structure_function(*arguments)
    set_keys(small, OrderQCD=1, MBottom=None, ThresholdBottom=None)
    with pytest.raises(lhagen.LhagenError, match="--mb"):
        lhagen.load(small)[0].f2(0.1, 10)
    set_keys(small, OrderQCD=None)
    with pytest.raises(lhagen.LhagenError, match="OrderQCD"):
        lhagen.load(small)[0].f2(0.1, 10)


def test_published_tables_that_are_not_a_hadrons_partons_are_refused_or_doubted():
    with pytest.raises(lhagen.LhagenError, match="SF_MSHT20qed_nnlo"):
        lhagen.load(published("SF_MSHT20qed_nnlo"))[0].f2(0.1, 10)
    with pytest.warns(lhagen.LhagenWarning, match="not a proton"):
        lhagen.load(published("xfitter_Pion_FF"))[0].f2(0.1, 10)


def test_the_lo_sum_of_another_kind_is_still_given_as_in_release_0_2_but_with_a_warning():
    member = lhagen.evolve(ROOT / "templates" / "polarised.yaml", order="lo", ffns=3)[0]
    with pytest.warns(lhagen.LhagenWarning, match="not F2"):
        value = member.f2(0.1, 10)
    assert value == pytest.approx(np.array([1, 4, 1, 1, 4, 1]) / 9 @ member.xfxQ([1, 2, 3, -1, -2, -3], 0.1, 10))


def test_eval_gives_them_in_the_json_the_table_and_the_csv_with_uncertainties(run):
    card, points = ROOT / "templates" / "error-set.yaml", ["--x", "0.01,0.1,0.3", "--q", "3,30", "--order", "nlo"]
    wanted = ["--structure-functions", "F2", "f3", "--boson", "W-"]
    result = run("eval", card, *points, *wanted, "--uncertainty", "--json", "out.json", "--csv", "out.csv")
    shown, members = json.loads(Path("out.json").read_text()), lhagen.evolve(card, order="nlo")
    assert (result.status, shown["boson"], list(shown["structure_functions"])) == (0, "W-", ["F2", "F3"])
    values = [member.structure_function("F3", [0.01, 0.1, 0.3], [[3], [30]], "W-") for member in members]
    assert_allclose(shown["structure_functions"]["F3"], values[0], rtol=1e-9)
    errors = shown["uncertainty"]["structure_functions"]["F3"]["errsymm"]
    assert_allclose(errors, members.uncertainty(values).errsymm, rtol=1e-6)
    rows = list(csv.DictReader(line for line in Path("out.csv").read_text().splitlines() if line[0] != "#"))
    assert_allclose([float(row["F3(W-)"]) for row in rows], np.ravel(values[0]), rtol=1e-7)
    assert "F3(W-)" in result.out and result.out.count("masses are neglected") == 1


def test_the_flags_are_refused_where_they_would_do_nothing(run):
    luminosity = ["--luminosity", "gg", "--mass", 100, "--sqrt-s", 1000]
    for arguments, cause in (
        (["eval", TOY, "--x", 0.1, "--q", 10, "--boson", "Z"], "without --structure-functions"),
        (["eval", TOY, "--structure-functions", "F2", *luminosity], "--x and --q"),
        (["plot", TOY, "-o", "f.png", "--boson", "Z"], "without --structure-functions"),
        (["plot", TOY, "-o", "f.png", "--structure-functions", "F2", "--flavours", "g"], "exclude"),
        (["plot", TOY, "-o", "f.png", "--structure-functions", "F2", "--luminosity", "gg"], "exclude"),
    ):
        result = run(*arguments)
        assert result.status == 2 and cause in result.err


def test_plot_draws_f2_and_x_times_f3(run, monkeypatch):
    from lhagen.reports import curves

    figures, draw = [], curves.figure
    monkeypatch.setattr(curves, "figure", lambda *arguments: figures.append(draw(*arguments)) or figures[-1])
    assert run("plot", TOY, "--structure-functions", "F2,F3", "--boson", "W+", "--q", 10, "-o", "f.png").status == 0
    member = lhagen.load(TOY)[0]
    for axes, name, power in zip(figures[0].axes, ("F2", "F3"), (0, 1), strict=True):
        x, drawn = next(line.get_data() for line in axes.lines if len(line.get_xdata()) > 2)
        assert_allclose(drawn, x**power * member.structure_function(name, x, 10, "W+"), rtol=1e-9)
        assert ("xF" in axes.get_ylabel()) == bool(power)
