"""Sum rules, and the particle that a set claims to describe."""

from pathlib import Path

import numpy as np
import pytest
from support import SMALL, TOY, rewrite, set_keys

import lhagen
from lhagen.qcd import sumrules
from lhagen.theory import particles

PROTON = {
    "dbar": "0.1939875 * x^-0.1 * (1-x)^6",
    "ubar": "(1-x) * dbar",
    "u": "5.1072 * x^0.8 * (1-x)^3 + ubar",
    "d": "3.06432 * x^0.8 * (1-x)^4 + dbar",
    "s": "0.2 * (ubar + dbar)",
    "sbar": "s",
    "g": "1.7 * x^-0.1 * (1-x)^5",
}
# The valence terms hold one quark each, and 0.4 of the momentum together.
PION = {"u": "0.75 * x^0.5 * (1-x)", "dbar": "u", "g": "2.4 * (1-x)^3"}


def card(**partons):
    lines = "".join(f"  {name}: {formula}\n" for name, formula in partons.items() if formula)
    Path("card.yaml").write_text(f"q0: 1.3\norder: lo\nalphas: 0.118\nmc: 1.4\nmb: 4.75\ninput:\n{lines}")
    return "card.yaml"


def written(source, **options):
    return lhagen.evolve(source, output="New", force=True, **SMALL | options).path


X = np.geomspace(1e-7, 1, 400)


@pytest.mark.parametrize(("power", "diverges"), [(-0.3, True), (0, True), (0.1, False), (0.8, False)])
def test_an_integral_diverges_if_its_power_of_x_says_so(power, diverges):
    integral = sumrules.valence(X, (X**power * (1 - X) ** 3)[:, None], (2,))[1]
    assert integral.diverges == diverges
    if not diverges:
        exact = 6 / (power * (power + 1) * (power + 2) * (power + 3))
        assert integral.total == pytest.approx(exact, abs=1e-4)
        assert integral.miss(exact) <= 0


def test_noise_or_a_peak_at_small_x_is_no_divergence():
    noisy = X**0.5 * (1 - X) ** 3 + 0.05 * (X < 3e-7) - 0.02 * (abs(np.log(X / 2e-6)) < 0.3)
    peak = 0.1 * np.exp(-(np.log(X / 5e-8) ** 2) / 20)
    assert not sumrules.valence(X, np.stack([noisy, peak], axis=1), (1, 2)).diverges.any()


def test_doubt_about_a_positive_tail_cannot_excuse_too_much():
    x = np.geomspace(1e-3, 1, 100)
    integral = sumrules.valence(x, (x**0.01 * (1 - x))[:, None], (2,))[1]
    assert integral.miss(2.0) == pytest.approx(integral.stored - 2)
    assert integral.miss(integral.stored + 1) < 0


@pytest.mark.parametrize(
    ("partons", "check", "words"),
    [
        ({"g": "1.7 * x^-1.1 * (1-x)^5"}, "momentum", "momentum sum rule diverges"),
        ({"u": "5.1072 * x^0.8 * (1-x)^3 + 1.1 * ubar"}, "valence", "valence sum rule of u diverges"),
        ({"u": "5.1072 * x^0.8 * (1-x)^3 + 1.003 * ubar"}, "valence", "valence sum rule of u diverges"),
        ({"sbar": None}, "valence", "net strangeness"),
        ({"s": "0.2 * (ubar + dbar) + 0.3 * x * (1-x)^3", "sbar": "0.2 * (ubar + dbar)"}, "valence", "net strangeness"),
    ],
)
def test_a_wrong_sum_is_a_warning_of_evolve_and_an_error_of_validate(partons, check, words, told):
    source = card(**PROTON | partons)
    assert words in told(source)
    findings = lhagen.validate(written(source, x_min=1e-9, x_knots=60)).findings
    assert any((one.check, one.severity) == (check, "error") and words in one.message for one in findings)


def test_a_sound_card_or_function_gets_no_word(told):
    assert not told(card(**PROTON))
    assert not told(card(**PION))
    toy = lhagen.evolve(TOY)[0]
    assert not told(lambda pid, x: toy.xfxQ(pid, x, 2**0.5), q0=2**0.5, order="lo", alphas=0.118, ffns=3)


@pytest.mark.parametrize(
    ("code", "valence"),
    [
        *[(2212, (1, 2, 0, 0, 0)), (-2112, (-2, -1, 0, 0, 0)), (3122, (1, 1, 1, 0, 0)), (3334, (0, 0, 3, 0, 0))],
        *[(211, (-1, 1, 0, 0, 0)), (321, (0, 1, -1, 0, 0)), (311, (1, 0, -1, 0, 0)), (421, (0, -1, 0, 1, 0))],
        *[(-521, (0, -1, 0, 0, 1)), (111, (0,) * 5), (443, (0,) * 5), (310, (0,) * 5), (22, (0,) * 5)],
        *[(1000010020, (1.5, 1.5, 0, 0, 0)), (1000020030, (4 / 3, 5 / 3, 0, 0, 0))],
    ],
)
def test_a_code_stands_for_the_quarks_that_the_particle_data_group_gives_it(code, valence):
    assert particles.of_code(code).valence == pytest.approx(valence, rel=1e-14, abs=1e-15)


@pytest.mark.parametrize("code", [211, 2312, 2112, -2212, 22, 11])
def test_a_proton_under_another_code_fails(code, small, found, told):
    set_keys(small, Particle=code)
    finding = found(small)["particle"]
    assert finding.severity == "error"
    assert f"Particle is {code}" in finding.message and "a proton has 2 u and 1 d" in finding.message
    assert f"Particle is {code}" in told(small)


def test_a_bound_proton_under_its_nucleus_is_only_a_warning(small, found):
    set_keys(small, Particle=1000822080)
    assert {check: one.severity for check, one in found(small).items()} == {"particle": "warning"}


def test_a_meson_is_judged_as_one(found):
    path = written(card(**PION), x_min=1e-7, x_knots=60)
    set_keys(path, Particle=211)
    assert not found(path).keys() & {"valence", "particle", "momentum"}
    set_keys(path, Particle=-211)
    assert found(path)["particle"].severity == "warning"
    path = written(card(**PION | {"u": "0.9 * x^0.5 * (1-x)"}), x_min=1e-7, x_knots=60)
    set_keys(path, Particle=211)
    assert "a positive pion has 1 u and -1 d" in found(path)["valence"].message


@pytest.mark.parametrize("target", ["neutron", "antiproton", "deuteron", "208,82", "3,1"])
def test_every_target_passes_as_itself_and_not_as_a_proton(target, found):
    path = written(TOY, target=target)
    assert not found(path)
    set_keys(path, Particle=2212, SetDesc="A fit")
    assert "valence" in found(path)


def test_a_pomeron_has_no_sum_rule_but_its_momentum_is_conserved(found):
    path = written(card(g="1.2 * (1-x)^3", **dict.fromkeys(("u", "ubar", "d", "dbar", "s", "sbar"), "0.05*(1-x)^4")))
    set_keys(path, Particle=990)
    assert not found(path)
    rewrite(path, lambda part: part.xf.__imul__(part.q[:, None] ** 0.02))
    assert found(path)["momentum-drift"].severity == "error"


def test_momentum_that_drifts_is_one_error_with_its_size(small, found, told):
    rewrite(small, lambda part: part.xf.__imul__(1 - 0.08 * np.log(np.maximum(part.q, 5) / 5)[:, None] / np.log(40)))
    findings = found(small)
    assert (findings["momentum-drift"].severity, "momentum" in findings) == ("error", False)
    assert findings["momentum-drift"].value == pytest.approx(-0.08, abs=0.01)
    assert "The momentum falls with Q" in told(small)
    assert "momentum-drift" not in found(small, q_range=(2, 5))


def test_top_that_is_evolved_but_not_stored_is_not_lost_momentum(toy, found):
    rewrite(toy, lambda part: part.xf.__imul__(np.abs(part.pids) != 6))
    findings = found(toy)
    assert not findings.keys() & {"momentum", "momentum-drift", "heavy-quark-onset"}
    assert (findings["zero-columns"].severity, "top" in findings["zero-columns"].message) == ("warning", True)


def test_the_photon_and_leptons_count_in_the_momentum(found):
    source = card(**PROTON | {"g": "1.3 * x^-0.1 * (1-x)^5", "photon": "0.4 * x^-0.1 * (1-x)^5"})
    path = written(source, qed="lo", leptons=True)
    assert not found(path).keys() & {"momentum", "momentum-drift"}
    rewrite(path, lambda part: part.xf.__imul__(np.array(part.pids) != 22))
    assert found(path)["momentum"].value == pytest.approx(0.914, abs=1e-3)
