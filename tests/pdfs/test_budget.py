"""The fit's part of an uncertainty and each variation's, in eval and in plot."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import SMALL, published, rewrite, scaled, set_keys

import lhagen

CARD = """
q0: 2
order: lo
alphas: 0.118
mc: 1.4
mb: 4.75
nf_max: 5
parameters: {N: 1.7}
input:
  u: 5.1 * x^0.8 * (1-x)^3
  d: 3.06 * x^0.8 * (1-x)^4
  g: N * x^-0.1 * (1-x)^5
"""
FIT, SCALE, MASS = "{N: 1.75}, {N: 1.66}", "{scale_ratio: 0.7}, {scale_ratio: 2}", "{mb: 4.5}, {mb: 5}"
POINT = ["--uncertainty", "--x", 0.01, "--q", 50]
ONE_SIGMA_OF_90 = 1 / 1.6448536269514722


def card(folder, error_type, *variations, more=""):
    path = Path(folder) / "card.yaml"
    path.write_text(f"{CARD}error_type: {error_type}\nvariations: [{', '.join(variations)}]\n{more}")
    return path


@pytest.fixture(scope="module")
def varied(tmp_path_factory):
    """A fit at 90% with two variations, as a card and as a set."""
    folder = tmp_path_factory.mktemp("varied")
    source = card(folder, "hessian+scale+mb", FIT, SCALE, MASS, more="confidence_level: 90")
    return source, lhagen.evolve(source, output=folder / "Varied", **SMALL).path


def shifts(values, *members):
    moved = [0, *(values[member] - values[0] for member in members)]
    return np.array([max(moved), -min(moved)])


def gluon_errors(part):
    return np.array([part["xf"]["21"][key][0][0] for key in ("errplus", "errminus")])


@pytest.mark.parametrize("stored", [False, True])
def test_only_the_fit_is_rescaled_and_the_total_stays_lhapdfs(stored, varied, run):
    arguments = ["eval", varied[stored], *(["--stored"] if stored else []), *POINT]
    shown = run(*arguments, "--json", "v.json", "--csv", "v.csv").out
    errors = json.loads(Path("v.json").read_text())["uncertainty"]
    values = [member.xfxQ(21, 0.01, 50) for member in lhagen.load(varied[stored])]
    fit, scale, mass = shifts(values, 1, 2), shifts(values, 3, 4), shifts(values, 5, 6)
    assert_allclose(gluon_errors(errors["fit"]), ONE_SIGMA_OF_90 * fit, rtol=1e-6)
    assert_allclose([gluon_errors(errors["variations"][name]) for name in ("scale", "mb")], [scale, mass], rtol=1e-6)
    assert_allclose(gluon_errors(errors), ONE_SIGMA_OF_90 * np.sqrt(fit**2 + scale**2 + mass**2), rtol=1e-6)
    assert [(part["members"], part["same_input"]) for part in errors["variations"].values()] == [
        ([3, 4], True),
        ([5, 6], True),
    ]

    (row,) = csv.DictReader(Path("v.csv").read_text().splitlines())
    assert float(row["xg scale errminus"]) == gluon_errors(errors["variations"]["scale"])[1]
    assert [float(row[f"xg {name}"]) for name in ("fit errplus", "errplus")] == [
        gluon_errors(part)[0] for part in (errors["fit"], errors)
    ]
    head, gluon = (line.split() for line in shown.splitlines()[1:3])
    assert head[-4:] == ["fit", "scale", "mb", "total"]
    percents = [abs(float(cell.rstrip("%"))) for cell in gluon[-8:-2]]
    assert percents == pytest.approx(100 * np.concatenate([ONE_SIGMA_OF_90 * fit, scale, mass]) / values[0], rel=0.05)
    assert "Not a refit: scale, mb." in shown
    assert "by 0.608" in " ".join(shown.split())


@pytest.mark.parametrize("error_type", ["replicas+scale", "hessian+scale", "hessian"])
@pytest.mark.parametrize("stored", [False, True])
def test_variations_alone_are_given_no_confidence_level(error_type, stored, run, drawn):
    source = card(".", error_type, SCALE)
    if stored:
        assert run("evolve", source, "-o", "Set", "--x-knots", 30, "--q-knots", 12, "--q-max", 200).status == 0
    source, how = ("Set", ["--stored"]) if stored else (source, [])
    shown = run("eval", source, *how, *POINT, "--json", "v.json").out
    errors = json.loads(Path("v.json").read_text())["uncertainty"]
    assert (errors["fit"], list(errors["variations"])) == (None, ["scale"])
    assert ("C.L." in shown, "Not a refit" in shown, "the fit is not included" in shown) == (False, True, True)
    if stored:
        words = texts(drawn(source, "--flavours", "g"))
        assert ("C.L." in words, "Not a refit" in words) == (False, True)


def test_the_sum_of_variations_alone_is_not_rescaled_with_the_level_of_their_set(run):
    source = card(".", "hessian+scale+mb", SCALE, MASS, more="confidence_level: 90")
    (row,) = csv.DictReader(run("eval", source, *POINT, "--csv", "-").out.splitlines())
    parts = [float(row[f"xg {name} errplus"]) for name in ("scale", "mb")]
    assert float(row["xg errplus"]) == pytest.approx(np.hypot(*parts))


def texts(figure):
    return " ".join(text.get_text() for legend in figure.legends for text in (legend.get_title(), *legend.texts))


def test_an_eigenvector_that_moves_the_input_with_the_coupling_belongs_to_the_fit(run):
    source = card(".", "hessian", "{N: 1.75, alphas: 0.119}, {N: 1.66, alphas: 0.117}", MASS)
    assert run("evolve", source, "-o", "Set", "--x-knots", 30, "--q-knots", 12, "--q-max", 200).status == 0
    for arguments in ([source], ["Set", "--stored"]):
        errors = json.loads(run("eval", *arguments, *POINT, "--json", "-").out)["uncertainty"]
        assert {name: part["members"] for name, part in errors["variations"].items()} == {"mb": [3, 4]}
        parts = gluon_errors(errors["fit"]), gluon_errors(errors["variations"]["mb"])
        assert_allclose(np.hypot(*parts), gluon_errors(errors))


def test_members_that_were_evolved_apart_are_known_by_their_input(pristine, run):
    small = {"x_knots": "source", "q_knots": "source"}
    pair = [lhagen.evolve(pristine, alphas=value, output=f"As{at}", **small) for at, value in enumerate((0.12, 0.125))]
    lhagen.combine([pristine, *pair], output="Both", error_type="hessian+as")
    assert "Not a refit: as." in run("eval", "Both", "--stored", *POINT).out


def test_the_refits_of_a_published_set_are_not_denied(run):
    members = ["--members", "0-2,101,102", "--stored"]
    shown = run("eval", published("NNPDF31_nnlo_as_0118_mc_hessian_pdfas"), *members, *POINT).out
    assert shown.splitlines()[1].split()[-3:] == ["fit", "as", "total"]
    assert "refit" not in shown


def test_a_variation_of_replicas_is_measured_from_member_zero(small, run):
    for member, factor in enumerate((1.1, 1.3, 1.01, 0.98), 1):
        rewrite(small, scaled(factor), member)
    set_keys(small, NumMembers=5, ErrorType="replicas+mb")
    shown = json.loads(run("eval", small, "--stored", *POINT, "--json", "-").out)
    gluon = shown["xf"]["21"][0][0]
    assert_allclose(gluon_errors(shown["uncertainty"]["variations"]["mb"]) / gluon, [0.01, 0.02], rtol=1e-5)
    assert shown["uncertainty"]["fit"]["xf"]["21"]["central"][0][0] == pytest.approx(1.2 * gluon)


def test_the_figure_draws_each_part(varied, drawn):
    figure = drawn(varied[1], "--luminosity", "Z", "--sqrt-s", 1000, "--y-max", 1)
    ratio = figure.axes[1]
    mass = ratio.lines[0].get_xdata()[20]
    values = [member.luminosity("Z", mass, 1000, 1) for member in lhagen.load(varied[1])]
    expected = ONE_SIGMA_OF_90 * shifts(values, 1, 2), shifts(values, 3, 4), shifts(values, 5, 6)
    for area, (up, down) in zip(ratio.collections[1:], expected, strict=True):
        corners = area.get_paths()[0].vertices
        edges = corners[corners[:, 0] == mass, 1]
        assert_allclose([edges.max() - 1, 1 - edges.min()], [up / values[0], down / values[0]], rtol=1e-3)
    assert [bool(area.get_hatch()) for area in ratio.collections] == [False, False, True, True]
    for words in ("fit, 68% C.L.", "scale, mb", "by 0.61", r"|y| \leq 1"):
        assert words in texts(figure)
