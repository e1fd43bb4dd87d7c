import json
import re
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from support import MSTW, ROOT, SMALL, start_of, table

import lhagen
from lhagen import LhagenError, LhagenWarning
from lhagen.parsing.formula import Formula

THEORY = "q0: 1.3\norder: lo\nalphas: 0.13\nffns: 3\n"
RULES = "u_valence: Nu, d_valence: Nd, momentum: Ng"
LINES = {
    "ubar": "0.1 * x^-0.3 * (1-x)^7",
    "dbar": "ubar",
    "u": "Nu * x^0.7 * (1-x)^3 + ubar",
    "d": "Nd * x^0.7 * (1-x)^4 + dbar",
    "g": "Ng * x^-0.2 * (1-x)^5",
}
SEA = 4 * 0.1 * mp.beta(0.7, 8)


def card(more="", rules=RULES, **lines):
    formulas = "".join(f"  {name}: {text}\n" for name, text in (LINES | lines).items())
    Path("card.yaml").write_text(f"{THEORY}sum_rules: {{{rules}}}\n{more}\ninput:\n{formulas}")
    return "card.yaml"


def closed_form(up=2, down=1, a=0.7, b=3, others=0):
    left = 1 - SEA - up * a / (a + b + 1) - down * 0.7 / 5.7 - others
    values = {"Nu": up / mp.beta(a, b + 1), "Nd": down / mp.beta(0.7, 5), "Ng": left / mp.beta(0.8, 6)}
    return pytest.approx({name: float(value) for name, value in values.items()}, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize(("a", "b"), [(0.7, 3), (0.1, 3), (0.01, 0.5), (2.5, 40)])
def test_normalisations_are_the_beta_functions_even_far_below_the_sea(a, b):
    assert start_of(card(u=f"Nu * x^{a} * (1-x)^{b} + ubar")).solved == closed_form(a=a, b=b)


@pytest.mark.parametrize(
    ("particle", "up", "down"), [(2112, 1, 2), (211, 1, -1), (-2212, -2, -1), (1000822080, 290 / 208, 334 / 208)]
)
def test_the_valence_numbers_are_the_particles(particle, up, down):
    assert start_of(card(), particle=particle).solved == closed_form(up, down)


def test_a_target_is_made_from_the_normalised_proton():
    proton, neutron = (lhagen.evolve(card(), target=target)[0] for target in ("proton", "neutron"))
    assert neutron.xfxQ(1, 0.3, 1.3) == pytest.approx(proton.xfxQ(2, 0.3, 1.3), rel=1e-12)


def test_the_photon_counts_if_it_is_evolved():
    path = card(photon="0.02 * (1-x)^4")
    assert start_of(path, qed="lo", leptons=True).solved == closed_form(others=0.004)
    assert start_of(path, qed="none").solved == closed_form()


def test_rules_that_depend_on_each_other_through_other_parameters():
    lines = {"u": "A * x^0.7 * (1-x)^3 + ubar", "d": "B * x^0.7 * (1-x)^4 + dbar"}
    found = start_of(card("parameters: {A: Nu * Nd * Ng, B: Nu / Nd + Ng / 10}", **lines)).solved
    up, down, gluon = found.values()
    assert {"Nu": up * down * gluon, "Nd": up / down + gluon / 10, "Ng": gluon} == closed_form()


def test_an_exponent_meets_the_strange_rule_and_another_the_momentum():
    lines = {"s": "0.1 * x^0.3 * (1-x)^9", "sbar": "0.2 * x^a * (1-x)^5", "g": "2 * x^-lambda * (1-x)^5"}
    found = start_of(card(rules="u_valence: Nu, d_valence: Nd, s_valence: a, momentum: lambda", **lines)).solved
    assert 0.2 * mp.beta(found["a"], 6) == pytest.approx(0.1 * mp.beta(0.3, 10), abs=1e-10)
    quarks = SEA + 1.4 / 4.7 + 0.7 / 5.7 + 0.1 * mp.beta(1.3, 10) + 0.2 * mp.beta(found["a"] + 1, 6)
    assert quarks + 2 * mp.beta(1 - found["lambda"], 6) == pytest.approx(1, abs=1e-10)


def test_a_narrow_bump_and_logarithms_are_integrated():
    def shape(x):
        return x**0.3 * (1 - x) ** 3 * (1 + mp.log(x) ** 2 / 10 + 3 * mp.exp(-(((x - 0.3) / 0.004) ** 2)))

    text = "Nu * x^0.3 * (1-x)^3 * (1 + log(x)^2 / 10 + 3 * exp(-((x - 0.3) / 0.004)^2)) + ubar"
    number = mp.quad(lambda v: shape(mp.exp(-v)), [0, 1.1, 1.18, 1.2, 1.23, 1.3, 5, 30, 300])
    assert start_of(card(u=text)).solved["Nu"] * number == pytest.approx(2, abs=1e-8)


def test_the_four_parameters_that_mstw_fix_by_sum_rules_come_out_as_published():
    published = {"Au": "1.4335", "Ad": "5.0903", "x0": "0.017414", "Ag": "0.0012216"}
    text = MSTW.read_text().replace("# sum_rules", "sum_rules")
    for name, value in published.items():
        text = text.replace(value, name)
    Path("card.yaml").write_text(text)
    assert start_of("card.yaml").solved == pytest.approx({key: float(own) for key, own in published.items()}, rel=5e-5)


def test_the_rules_give_the_numbers_of_the_les_houches_benchmark():
    found = start_of(ROOT / "templates" / "n3lo.yaml", order="lo").solved
    assert (found["Nu"], found["Nd"]) == pytest.approx((5.1072, 3.06432), rel=1e-12)
    assert found["Ng"] == pytest.approx(1.7, rel=1e-7)  # its sea has seven digits


def test_every_member_is_solved_and_the_recorded_card_makes_the_set_again(run):
    more = "parameters: {b: 3}\nerror_type: hessian\nvariations: [{b: 3.5}, {b: 2.5}]"
    path = card(more, u="Nu * x^0.7 * (1-x)^b + ubar")
    shown = re.findall(r"(N\w) = (\d\.\d+)", run("info", path, "--members", 1).out)
    assert {name: float(value) for name, value in shown} == closed_form(b=3.5)
    first = lhagen.evolve(path, output="First", **SMALL)
    assert "parameters" in (recorded := first.info["Lhagen_Card"]) and json.loads(recorded)["parameters"] == {"b": "3"}
    Path("again.yaml").write_text(recorded)
    again = lhagen.evolve("again.yaml", output="Again")
    assert all(np.array_equal(table(first[at], [0.01], 9), table(again[at], [0.01], 9)) for at in range(3))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"g": "Ng * x^-1.1 * (1-x)^5"}, "line 5: the sum rule momentum cannot fix Ng: its integral diverges"),
        ({"g": "Ng / x * (1-x)^5"}, "momentum cannot fix Ng: its integral diverges"),
        ({"g": "Ng / (1-x)"}, "momentum cannot fix Ng: its integral diverges"),
        ({"d": "Nd * x^0.7 * (1-x)^4 + 1.0001 * dbar"}, "d_valence cannot fix Nd: its integral diverges"),
        ({"g": "(5 + Ng^2) * (1-x)^5"}, "momentum cannot be met: no value of Ng"),
        ({"rules": RULES + ", s_valence: Ns", "s": "Ns * ubar", "sbar": "s"}, "s_valence .* is 0 whatever Ns is"),
        ({"rules": RULES + ", s_valence: a", "s": "x^a * (1-x)^5"}, "s_valence cannot be met"),
        ({"u": "Nu * Nd * x * (1-x) + ubar", "d": "dbar + (u - ubar) / 2"}, "together they do not determine"),
        ({"g": "Ng * log(x - 0.5)"}, "g is not a finite number"),
        ({"rules": RULES + ", s_valence: Ns"}, "s_valence names Ns, which no formula uses"),
        ({"rules": RULES + ", s_valence: Nu"}, "s_valence names Nu, as u_valence does"),
        ({"rules": RULES + ", momentun: N"}, "unknown sum rule 'momentun'.*Did you mean 'momentum'"),
        ({"rules": "momentum: 1"}, "momentum needs the name of the one parameter"),
        ({"more": "variations: [{Ng: 2}]"}, "Ng is fixed by a sum rule, and cannot be varied"),
        ({"more": "parameters: {A: 2 * Ng, b: 1}\nvariations: [{b: A}]", "s": "A * b * ubar"}, "by way of A"),
        ({"more": "kind: polarised"}, "u_valence .* does not hold for helicity distributions"),
        ({"more": "particle: 990"}, "momentum does not hold for a pomeron"),
    ],
)
def test_a_rule_that_cannot_be_kept_is_named(changes, message):
    with pytest.raises(LhagenError, match=message):
        lhagen.evolve(card(**changes), output="New")
    assert not Path("New").exists()


def test_a_gluon_with_negative_momentum_gets_a_warning():
    with pytest.warns(LhagenWarning, match="g then has a negative momentum"):
        start_of(card(ubar="2 * (1-x)^7"))


@pytest.mark.parametrize(("a", "b"), [(0.8, 4), (-0.5, 3.2), (200, 3)])
def test_beta_is_eulers(a, b):
    assert Formula(f"beta({a}, beta)", ["beta"], "")({"beta": b}) == pytest.approx(float(mp.beta(a, b)), rel=1e-12)
