"""What physicists type is taken, where it has one meaning."""

import json
import os
import pty
import subprocess
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from support import LHAGEN, TOY, set_keys

import lhagen
from lhagen.inputs.options import Options
from lhagen.parsing.formula import Formula


@pytest.fixture
def evaluated(run):
    def call(*arguments):
        result = run("eval", *arguments, "--json", "-")
        assert result.status == 0, result.err
        return json.loads(result.out)

    return call


@pytest.mark.parametrize(
    "typed",
    [
        "--x 0.01 0.1 --q 100 1000 SET",
        "SET --x 0.01 --x 0.1 --q 1e2GeV --q 1 TeV",
        "SET --x=1e−2, 1/10 --q 100,sqrt(1e6)",
        "SET —x 0.01,0.1 --q 100 GeV 1000 GeV",
    ],
)
def test_lists_may_have_spaces_units_arithmetic_or_a_repeated_flag(typed, pristine, evaluated):
    shown = evaluated(*(pristine if word == "SET" else word for word in typed.split()), "--stored")
    assert (shown["x"], shown["q"]) == ([0.01, 0.1], [100, 1000])


def test_a_value_that_is_dropped_is_named(pristine, run):
    assert "1.3 is not" in run("info", pristine, "--mc", "1.3", "--mc", "1.5").err


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ({"q0": "sqrt(2)", "mb": "4500 MeV", "alpha": "1/128"}, {"q0": 2**0.5, "mb": 4.5, "alpha": 2**-7}),
        ({"kind": "Polarized", "order": "aN3LO"}, {"kind": "polarised", "order": "n3lo"}),
        ({"order": 0, "confidence_level": "90%"}, {"order": "lo", "confidence_level": 90}),
        ({"target": [2, 1], "x_range": "1e-3:0.5"}, {"target": "deuteron", "x_range": (1e-3, 0.5)}),
        ({"assume_pdf": True}, {"assume_pdf": True, "kind": "unpolarised"}),
    ],
)
def test_options_are_normalised_and_survive_json(typed, plain):
    options = Options.of(typed)
    assert options.given() == plain
    assert Options.of(json.loads(json.dumps(options.given()))) == options


@pytest.mark.parametrize(("key", "typed", "meant"), [("order", "2", "nnlo"), ("members", "0:2", (0, 1, 2))])
def test_what_others_count_differently_is_taken_with_a_warning(key, typed, meant):
    with pytest.warns(lhagen.LhagenWarning, match="taken"):
        assert getattr(Options.of({key: typed}), key) == meant


@pytest.mark.parametrize(
    "given",
    [
        {"target": "82,208"},
        {"confidence_level": 0.68},
        {"q_range": "100,10"},
        {"alpha": 0.118},
        {"assume_pdf": True, "kind": "polarised"},
    ],
)
def test_likely_slips_are_refused(given):
    with pytest.raises(lhagen.LhagenError):
        Options.of(given)


def test_mz_is_the_z_mass_of_the_source(small, evaluated):
    set_keys(small, MZ=91.0)
    shown = evaluated(small, "--alphas", 0.12, "--alphas-q", "MZ", "--x", 0.1, "--q", 91)
    assert shown["alphas"] == pytest.approx([0.12], abs=1e-15)
    over_a_card = evaluated(TOY, "--alphas", 0.12, "--alphas-q", "m_Z", "--x", 0.1, "--q", "MZ")
    assert over_a_card["alphas"] == pytest.approx([0.12], abs=1e-15)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("pow(x, -0.1) * pow(1 - x, 2 + 1)", 0.3**-0.1 * 0.7**3),
        ("x^{−0.1} × [1 - x]^{3}", 0.3**-0.1 * 0.7**3),
        ("-x^2 + 2^3^2 - 2^-x*3 - 1/2/4 - -1", -(0.3**2) + 2**3**2 - 2**-0.3 * 3 - 1 / 2 / 4 + 1),
        ("+".join(["x"] * 997), 997 * 0.3),
        ("(" * 150 + "x" + ")" * 150, 0.3),
    ],
    ids=["pow", "latex", "precedence", "flat", "deep"],
)
def test_formulas_mean_what_they_mean_in_python(text, value):
    assert Formula(text, ["x"], "here")({"x": np.array(0.3)}) == pytest.approx(value, rel=1e-13)


@pytest.mark.parametrize("text", ["pow(x)", "sqrt(x, 2)", "x^{2)", "(x, 2)", "x 2", "", "(" * 900 + "x" + ")" * 900])
def test_what_is_not_arithmetic_is_refused(text):
    with pytest.raises(lhagen.LhagenError, match="not arithmetic"):
        Formula(text, ["x"], "here")


WITH_UNCERTAINTY = ["{} +- 0.001", "{}+-0.001", "{} +− 0.001", "{} + - 0.001", "{} -+ 0.001", "({}+-0.001)"]
WITH_UNCERTAINTY += ["{} +0.002 -0.001", "{} +0.002/-0.001", "{}-0.001+0.002", "{} ± 0.001", "{} +/- 0.001"]


@pytest.mark.parametrize("form", WITH_UNCERTAINTY)
def test_an_option_with_its_uncertainty_is_refused(form, run):
    for flag, typed in (("--alphas", form.format(0.118)), ("--mb", form.format(4.18) + " GeV")):
        result = run("info", TOY, flag, typed)
        assert result.status == 2
        assert "without its uncertainty" in " ".join(result.err.split())
    assert run("eval", TOY, "--x", form.format(0.1), "--q", 10).status == 2


def card_with(lines):
    Path("card.yaml").write_text(f"q0: 1.3\norder: lo\nalphas: 0.118\nffns: 3\n{lines}\n")
    return "card.yaml"


@pytest.mark.parametrize(
    "lines",
    [
        "mb: 4.18+-0.03\ninput: {g: 1 - x}",
        "parameters: {N: 1.7 +- 0.1}\ninput: {g: N * (1 - x)}",
        "parameters: {A: 1.7, dA: 0.1, N: A +- dA}\ninput: {g: N * (1 - x)}",
        "parameters: {N: 1.7}\ninput: {g: N * (1 - x)}\nvariations: [{N: N +- 0.1}]",
        "input: {g: 1 - x}\nvariations: [{alphas: 0.118 +- 0.001}]",
        "input: {N: 1.7 +- 0.1, g: N * (1 - x)}",
    ],
)
def test_a_number_in_a_card_with_its_uncertainty_is_refused(lines):
    with pytest.raises(lhagen.LhagenError, match="uncertainty"):
        lhagen.evolve(card_with(lines))


@pytest.mark.filterwarnings("error::lhagen.LhagenWarning")
def test_adding_a_negative_term_stays_arithmetic():
    assert Formula("(1+-0.5*x) * (x +- 1) * (2 +-x)", ["x"], "here")({"x": np.array(0.5)}) == 0.75 * -0.5 * 1.5
    assert Formula("u+-d", ["u", "d"], "here")({"u": np.array(3.0), "d": np.array(1.0)}) == 2
    assert Options.of({"mb": "5 + -0.25", "mc": "1 + 1 - 0.5"}).given() == {"mb": 4.75, "mc": 1.5}


def test_a_factor_that_looks_uncertain_keeps_its_value_with_a_warning():
    with pytest.warns(lhagen.LhagenWarning, match="'1.5 \\+- 0.5' is taken as a difference"):
        member = lhagen.evolve(card_with("input:\n  g: (1.5 +- 0.5) * (1 - x)^2"))[0]
    assert member.xfxQ(21, 0.5, 1.3) == pytest.approx(0.25, abs=5e-15)


def test_partons_may_be_named(pristine):
    member = lhagen.load(pristine)[0]
    assert member.xfxQ("g", 0.1, 10) == member.xfxQ(21, 0.1, 10)
    assert np.array_equal(member.xfxQ2(["ubar", "Gluon", 1], 0.1, 100), member.xfxQ([-2, 21, 1], 0.1, 10))
    with pytest.raises(lhagen.LhagenError, match="Did you mean 'ubar'"):
        member.xfxQ("ubr", 0.1, 10)


def test_info_says_which_members_are_here(small, run):
    set_keys(small, NumMembers=3)
    assert "the files here are of member 0" in run("info", small).out


def on_a_narrow_terminal(*arguments):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*LHAGEN, *map(str, arguments)], stdout=theirs, env=os.environ | {"COLUMNS": "80", "TERM": "dumb"}
    )
    os.close(theirs)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    assert process.wait() == 0
    return shown.decode().splitlines()


def test_eighty_columns_break_neither_a_command_nor_a_number(pristine):
    lines = on_a_narrow_terminal("evolve", pristine, "-o", "out/New", "--x-knots", 30, "--q-knots", 12)
    assert any(line.endswith(f"export LHAPDF_DATA_PATH={Path('out').absolute()}:$LHAPDF_DATA_PATH") for line in lines)
    lines = on_a_narrow_terminal("eval", pristine, "--stored", "--q", 10, "--x", *np.linspace(0.1, 0.9, 9))
    assert max(map(len, lines)) <= 80
    columns = [name for line in lines if line.startswith("  Q ") for name in line.split()[2:]]
    assert sum(len(line.split()) - 2 for line in lines if line.startswith("  10 ")) == 9 * len(columns) > 90
