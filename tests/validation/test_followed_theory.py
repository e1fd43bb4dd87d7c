"""The theory is read from the values of sets that were made with a known one."""

import shlex

import numpy as np
import pytest
from support import TOY, rewrite, set_keys
from trial_false_keys import anonymous_set, falsify, names_the_truth, random_theory, warns_of_the_truth

import lhagen

FEW = {"x_min": 1e-4, "q_max": 100, "x_knots": 40, "q_knots": 14, "nf_max": 5}


def severe(report):
    return [(one.severity, one.check) for one in report.findings if one.severity != "note"]


# Seed 2 is an exact solution that the truncated one mimics under the false coupling. Seed 1028 is truncated at NNLO,
# where the coupling's table jumps at the true mass. Seed 2023 at first looks as if it had six flavours.
@pytest.mark.parametrize(
    ("seed", "key", "sign"),
    [(0, "mc", 1), (0, "order", 1), (3, "mb", -1), (2, "alphas", -1), (1028, "mc", -1), (2023, "alphas", -1)],
)
def test_one_false_key_is_one_error_that_names_the_true_value(seed, key, sign, tmp_path):
    theory = random_theory(seed)
    path = anonymous_set(theory, tmp_path / "Trial")
    if seed == 2:
        assert severe(lhagen.validate(path)) == []
    falsify(path, key, sign)
    assert names_the_truth(lhagen.validate(path), theory, key)


def test_a_low_charm_mass_that_the_values_cannot_refute_is_a_warning_with_the_other_reading(tmp_path):
    theory = {"q0": 1.45, "mc": 1.45, **FEW}
    path = anonymous_set(theory, tmp_path / "Trial")
    falsify(path, "mc", -1)
    report = lhagen.validate(path)
    assert severe(report) == [("warning", "heavy-quark-onset")] and warns_of_the_truth(report, theory)


def test_the_printed_command_makes_a_set_that_passes_and_keeps_the_values(small, run):
    true = lhagen.load(small)[0].xfxQ(5, 1e-3, 50)
    set_keys(small, MBottom=4.2)
    command = shlex.split(lhagen.validate(small).as_dict()["command"])[1:]
    assert run(*command).status == 0
    assert lhagen.validate(command[-1]).verdict == "pass"
    assert lhagen.load(command[-1])[0].xfxQ(5, 1e-3, 50) == pytest.approx(true, rel=1e-3)


def test_ms_bar_masses_that_no_key_states_are_a_convention(tmp_path):
    report = lhagen.validate(anonymous_set({"order": "nnlo", "mass_scheme": "msbar", **FEW}, tmp_path / "Trial"))
    assert severe(report) == []
    assert report.as_dict()["follows"]["mass_scheme"] == "msbar"
    assert report.as_dict()["command"] is None  # there is nothing to mend
    assert lhagen.evolve(tmp_path / "Trial", match_source=True, output="New").info["Lhagen_MassScheme"] == "msbar"


def test_values_that_follow_no_theory_are_given_none(small):
    def tilt(part):
        part.xf[..., part.pids.index(21)] *= 1 + 0.1 * np.outer(np.sin(np.log(part.x)), np.sin(np.log(part.q)))

    rewrite(small, tilt)
    found = lhagen.validate(small).as_dict()
    assert (found["verdict"], found["follows"], found["command"]) == ("fail", None, None)


def test_a_fault_outside_the_core_is_a_warning_unless_a_tolerance_or_range_takes_it_in(small):
    def raise_gluon(part):
        part.xf[np.ix_(part.x > 0.35, part.q > 20, [part.pids.index(21)])] *= 1.05

    rewrite(small, raise_gluon)
    report = lhagen.validate(small)
    found = report.as_dict()
    assert (report.verdict, severe(report)[0]) == ("pass", ("warning", "evolution"))
    assert found["core"]["deviation"] < 1e-4 and found["core"].keys() >= {"deviation", "flavour", "x", "q"}
    assert found["trusted"] == pytest.approx({"x_min": 1e-4, "x_max": 0.3, "q_min": 2**0.5, "q_max": 200}, rel=0.17)
    assert [found["follows"][key] for key in ("kind", "order", "nf_max")] == ["unpolarised", "lo", 5]
    assert lhagen.validate(small, tolerance=1e-2).verdict == "fail"
    assert lhagen.validate(small, x_range=(0.01, 0.5)).as_dict()["core"]["x"] > 0.35
    assert lhagen.validate(small, tolerance=1e-2, q_range=(2, 15)).verdict == "pass"


def test_the_json_keeps_the_keys_of_release_0_1(toy):
    found = lhagen.validate(toy, tolerance=1e-2).as_dict()
    assert found.keys() >= {"verdict", "findings", "checks", "evolution", "source", "members", "tolerance", "lhagen"}
    assert list(found["checks"]) == ["format", "metadata", "coupling", "sum rules", "evolution", "shape"]
    explained = {"explained_by_resolution", "explained_by_digits"}
    assert found["evolution"].keys() >= {"member", "solution", "x", "deviation"} | explained
    (finding,) = [one for one in found["findings"] if one["check"] == "evolution"]
    by_x = zip(found["evolution"]["x"], found["evolution"]["deviation"], strict=True)
    assert finding["value"] == max(size for x, size in by_x if x <= 0.5)


@pytest.mark.parametrize(
    "options",
    [
        {"order": "nnlo", "scale_ratio": 2, "threshold_b": 7, "target": "deuteron"},
        {"order": "nlo", "solution": "truncated", "q_min": 3},
    ],
)
def test_our_own_sets_follow_their_theory(options):
    report = lhagen.validate(lhagen.evolve(TOY, output="New", **FEW | options).path)
    assert (report.verdict, report.checks["evolution"]) == ("pass", "passed")
    assert report.as_dict()["core"]["deviation"] < 1e-4


def test_members_from_different_programs_keep_their_own_solutions(tmp_path):
    exact = anonymous_set({"order": "nlo", **FEW}, tmp_path / "Exact")
    truncated = anonymous_set({"order": "nlo", "solution": "truncated", **FEW | {"x_knots": 44}}, tmp_path / "Other")
    assert lhagen.validate(lhagen.combine([exact, truncated], output="Both").path).as_dict()["core"]["deviation"] < 1e-4


@pytest.mark.parametrize(("scatter", "severity"), [(0.2, "warning"), (0.02, "error")])
def test_an_error_member_may_be_off_by_much_less_than_the_members_scatter(scatter, severity, small):
    def varied(factor, flaw):
        def change(part):
            part.xf[:] *= factor
            part.xf[np.ix_(part.x > 0.1, part.q > 20, [part.pids.index(3)])] *= flaw

        return change

    rewrite(small, varied(1 + scatter, 1.04), member=1)
    rewrite(small, varied(1 - scatter, 1), member=2)
    set_keys(small, NumMembers=3)
    assert (severity, "evolution") in severe(lhagen.validate(small))
