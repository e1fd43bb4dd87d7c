import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import TOY, table

import lhagen
from lhagen.parsing.formula import Formula


def card(text, encoding="utf-8"):
    Path("card.yaml").write_bytes(text.encode(encoding))
    return "card.yaml"


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("**", "^"),
        lambda text: text.replace("\n  ", "\n\t").replace("\n", "\r\n"),
        lambda text: "---\n" + text.upper(),
        lambda text: text.replace("alphas_q: 1.4142135623730951", "alphas-q: sqrt(2)").replace("mb: 4.5", "mb:4.5D0"),
        lambda text: text.replace("  g: 1.7 * x**-0.1", "  lambda: 0.1\n  g: 1.7 * x**-lambda\n    "),
        lambda text: text.replace("description: ", "description: Mine: ") + "mt: 175.0\n",
    ],
)
def test_an_untidy_card_means_the_same(change):
    ours, tidy = (lhagen.evolve(source)[0] for source in (card(change(TOY.read_text()), "utf-16"), TOY))
    assert np.array_equal(table(ours, [1e-3, 0.3], 50), table(tidy, [1e-3, 0.3], 50))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("alphas: 0.35", "alpha_s: 0.35", r"line 13: unknown key 'alpha_s'. Did you mean 'alphas'\?"),
        ("mb: 4.5", "mb: 4,5", "line 16: mb must be a number"),
        ("mb: 4.5", "mb: 4.5\nmb: 5", "line 17: mb is a duplicate"),
        ("mb: 4.5", "mb: 1", "masses must ascend"),
        ("sbar: s", "sbar: open('f', 'w')", "line 34: sbar: .* is not arithmetic"),
        ("sbar: s", "sbar: x.real", "not arithmetic"),
        ("sbar: s", "sbar: 2(1-x)", r"write products with \*"),
        ("sbar: s", "sbar: ubr", r"Did you mean 'ubar'\?"),
        ("sbar: s", "sbar: log(x - 0.5)", "line 34: sbar is not a finite number"),
        ("sbar: s", "sbar: 9**9**9**9", "not a finite number"),
        ("sbar: s", "sbar: " + "x+" * 2000 + "x", "limit"),
        ("  uv:", "  b: 3\n  uv: 0*b +", "cannot serve as a constant"),
        ("q0: 1.4142135623730951", "", "Missing: --q0"),
        ("q0: 1.4142135623730951", "q0: 0.1", "Landau pole"),
        ("input:", "parameters:", "needs 'source:' .*, 'input:' .*, or both"),
    ],
)
def test_a_bad_card_is_refused_with_its_line_and_cause(old, new, message, run):
    result = run("evolve", card(TOY.read_text().replace(old, new)), "-o", "out/New")
    assert result.status == 2
    assert re.search(message, result.err)
    assert [path.name for path in Path().iterdir()] == ["card.yaml"]


def test_a_misspelt_parton_and_wrong_sum_rules_are_warnings(run):
    result = run("eval", card(TOY.read_text().replace("  g:", "  glu:")), "--x", 0.1, "--q", 10)
    assert result.status == 0
    assert "glu is not a parton" in result.err
    assert "momentum sum rule" in result.err


@given(st.text("x1.e+-*/^() sqrt,_", max_size=14))
def test_any_formula_gives_numbers_or_our_own_error(text):
    try:
        assert Formula(text, ["x"], "here")({"x": np.array([0.5])}).dtype == float
    except lhagen.LhagenError as error:
        assert str(error).startswith("here")
