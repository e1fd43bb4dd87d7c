"""Tables as sources."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, TOY, deviation, table

import lhagen

THEORY = {"q0": 2**0.5, "order": "lo", "alphas": 0.35, "alphas_q": 2**0.5, "mc": 2**0.5, "mb": 4.5, "mt": 175}
FLAGS = [word for key, value in THEORY.items() for word in (f"--{key.replace('_', '-')}", value)]
TIDY = (ROOT / "templates" / "table.csv").read_text()
HEADER, *ROWS = TIDY.splitlines()
VALUES = np.loadtxt(ROWS, delimiter=",")
X, G, U, UBAR, D, DBAR, S, SBAR = VALUES.T


def evolved(text, member=0, encoding="utf-8"):
    Path("fit.csv").write_bytes(text.encode(encoding))
    return table(lhagen.evolve("fit.csv", **THEORY)[member], [1e-4, 1e-2, 0.3], 50)


def saved(values, header, **style):
    np.savetxt("saved.txt", values, header=header, **style)
    return Path("saved.txt").read_text()


def headed(header):
    return "\n".join([header, *ROWS])


@pytest.fixture(scope="module")
def exact():
    return table(lhagen.evolve(TOY)[0], [1e-4, 1e-2, 0.3], 50)


@pytest.mark.parametrize(
    "form",
    [
        lambda: TIDY,
        lambda: TIDY.replace(",", ";").replace(".", ",").replace("\n", ";;\r\n"),
        lambda: TIDY.replace(",", "\t").replace(".", ","),
        lambda: TIDY.replace(",", "  ").replace(".", ","),
        lambda: re.sub(r"[^,\n]+", lambda cell: f'"{cell[0].replace(".", ",")}"', TIDY),
        lambda: "sep=,\nMy fit: x, g and u at 1.4 GeV\n,,,\n# x g\n" + TIDY.upper() + "\n,,,\n",
        lambda: saved(VALUES, HEADER, delimiter=","),
        lambda: saved(VALUES[::-1], "x 21 2 -2 1 -1 3 -3"),
        lambda: saved(np.random.default_rng(0).permutation(VALUES), "x gluon up ubar down dbar s sb", delimiter=","),
        lambda: headed(r"x,x*g(x, Q0),x u(x),$x\bar{u}$,xf(1),x_dbar,XS,x anti-s"),
        lambda: "\n".join([f",{HEADER},Q [GeV]", *(f"{at},{row},1.4142" for at, row in enumerate(ROWS))]),
        lambda: TIDY + TIDY,
        lambda: saved(VALUES - VALUES[:, [0, 0, 3, 0, 5, 0, 0, 0]] * [0, 0, 1, 0, 1, 0, 0, 0], "x g uv ub dv db s sb"),
        lambda: saved(np.c_[X, G, U + UBAR, U - UBAR, D + DBAR, DBAR, S, S + SBAR], "x xg xu+ xu- xd+ xdb xs xs+"),
    ],
)
def test_a_table_as_people_save_it_evolves_like_its_formulas_without_a_warning(form, exact):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert deviation(evolved(form(), encoding="utf-16"), exact) < 3e-8


def test_the_sum_rules_tell_f_from_x_f_where_the_names_do_not(exact):
    plain = np.column_stack([VALUES[:, 0], VALUES[:, 1:] / VALUES[:, :1]])
    with pytest.warns(lhagen.LhagenWarning, match="are f and not x f"):
        assert deviation(evolved(saved(plain, HEADER.replace(",x", ","))), exact) < 3e-8
    with pytest.warns(lhagen.LhagenWarning, match="momentum"):
        assert deviation(evolved(saved(plain, HEADER)), exact) > 10
    doubled = VALUES * [1, *[2] * 7]
    with pytest.warns(lhagen.LhagenWarning, match="taken as x f, which a hadron's sum rules do not confirm"):
        assert deviation(evolved(saved(doubled, HEADER.replace(",x", ","))), 2 * exact) < 3e-8


@pytest.mark.parametrize(
    ("kind", "symbol"), [("polarised", "xΔ"), ("polarised", r"x\Delta "), ("fragmentation", "zD_")]
)
def test_columns_may_have_the_symbol_of_their_kind(kind, symbol):
    names = ["g", "u", "ubar", "d", "dbar", "b", "bbar"]  # zDb is not z times db
    Path("fit.csv").write_text(headed(",".join([symbol[0], *(symbol + name for name in names)])), encoding="utf-8")
    theory = {"q0": 10, "order": "lo", "alphas": 0.118, "ffns": 5}
    start = lhagen.evolve("fit.csv", kind=kind, **theory)[0].xfxQ(names, X[50], 10)
    assert start == pytest.approx(VALUES[50, 1:], rel=1e-14, abs=1e-15)
    with pytest.warns(lhagen.LhagenWarning, match="is evolved as unpolarised densities"):
        lhagen.evolve("fit.csv", **theory)


def test_a_column_of_quark_plus_antiquark_is_shared_between_them(exact):
    with pytest.warns(lhagen.LhagenWarning, match="shared equally between s and sbar"):
        ours = evolved(saved(np.c_[VALUES[:, :6], S + SBAR], "x xg xu xub xd xdb xs+"))
    assert deviation(ours, exact) < 3e-8


@pytest.mark.parametrize("marks", [",.", ".,", " ,", "\u202f,", "'."])
def test_thousands_may_be_grouped_where_decimals_follow(marks, exact):
    rows = [";".join(f"{value:,.13f}" for value in [row[0], *row[1:] / row[0]]) for row in VALUES]
    text = "\n".join(["x;g;u;ubar;d;dbar;s;sbar", *rows]).translate(str.maketrans(",.", marks))
    assert deviation(evolved(text), exact) < 3e-8


def test_rows_that_are_even_in_ln_x_up_to_one_lose_no_accuracy_at_large_x(exact):
    x = np.geomspace(1e-5, 1, 200)
    xf = lhagen.evolve(TOY)[0].xfxQ([21, 2, -2, 1, -1, 3, -3], x[:, None], 2**0.5)
    assert deviation(evolved(saved(np.column_stack([x, xf]), HEADER)), exact) < 3e-8


def test_a_column_member_gives_several_in_any_order_and_on_their_own_rows(exact):
    rows = [np.insert(VALUES[::step] * [1, *[1 + m / 100] * 7], 0, m, axis=1) for m, step in enumerate((1, 1, -1))]
    rows[1] = np.delete(rows[1], 20, axis=0)
    text = saved(np.random.default_rng(0).permutation(np.concatenate(rows)), f"Member,{HEADER}", delimiter=",")
    for member in range(3):
        assert deviation(evolved(text, member), (1 + member / 100) * exact) < 3e-8


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (headed(HEADER.replace("xsbar", "xsbra")), r"'xsbra' is not a parton.*Did you mean 'sbar'"),
        (headed(HEADER.replace("xsbar", "error")), "no column for sbar"),
        (TIDY + "0,inf,0,0,0,0,0,0\n", "x = 0 is left out"),
        ("\n".join([HEADER, *ROWS[::12]]), "between its rows are uncertain"),
    ],
    ids=["misspelt", "lacking", "zero", "coarse"],
)
def test_what_is_assumed_of_a_table_is_told(text, message):
    with pytest.warns(lhagen.LhagenWarning, match=message):
        evolved(text)


def with_cell(cell):
    first = ROWS[0].split(",")
    return "\n".join([HEADER, ",".join([*first[:2], cell, *first[3:]]), *ROWS[1:]])


def numbered(*members):
    return "\n".join([f"member,{HEADER}", *(f"{member},{row}" for member in members for row in ROWS)])


BAD = {
    "has no header": "\n".join(ROWS),
    "no rows below": HEADER,
    "line 2: the column 'xu' holds 'nan'": with_cell("nan"),
    "line 2: the column 'xu' holds '#DIV/0!'": with_cell("#DIV/0!"),
    "line 2: the column 'xu' is empty": with_cell(""),
    "'1,234'.*no thousands separator": with_cell('"1,234"'),
    "separate the cells by semicolons": TIDY.replace(".", ","),
    "line 2 has 7 cells": with_cell("").replace(",", " "),
    "'xg' and '21' are the same": headed(HEADER.replace("xsbar", "21")),
    "x must be from .* to 1, not 1.5": TIDY + "1.5,0,0,0,0,0,0,0",
    "different values at x = 1e-05.*column 'member'": TIDY + "1e-5,1,1,1,1,1,1,1",
    "has 3 values of x": "\n".join([HEADER, *ROWS[:3]]),
    "no rows for member 0": numbered(1, 2),
    "a member is a whole number": numbered(0, 0.5),
    "holds one starting scale": numbered(1, 2).replace("member", "Q"),
    "states Q = 2 GeV": numbered(4).replace("member", "Q2"),
}


@pytest.mark.parametrize("message", BAD)
def test_a_bad_table_is_refused_with_its_line_and_cause(message, run):
    Path("fit.csv").write_text(BAD[message])
    result = run("evolve", "fit.csv", *FLAGS, "-o", "out/New")
    assert result.status == 2
    assert re.search(message, result.err)
    assert [path.name for path in Path().iterdir()] == ["fit.csv"]
