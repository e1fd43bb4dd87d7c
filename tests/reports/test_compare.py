"""What compare judges, and the range of agreement that it gives."""

import shutil

import numpy as np
import pytest
from support import rewrite

import lhagen


def scaled(path, factor, x=(0, 1), q=(0, 1e9)):
    def change(part):
        inside = np.outer((part.x >= x[0]) & (part.x <= x[1]), (part.q >= q[0]) & (part.q <= q[1]))
        part.xf[inside, part.pids.index(21)] *= factor

    rewrite(path, change)
    return path


def severities(report):
    return {one.check: one.severity for one in report.findings if one.severity != "note"}


def test_a_difference_at_tiny_x_fails_by_default_and_bounds_the_range_of_agreement(toy):
    report = lhagen.compare(scaled(toy, 1.08, x=(0, 2e-6)), "lhagen_toy_lo").as_dict()
    assert report["verdict"] == "fail"
    assert (report["core"]["flavour"], report["core"]["x"] <= 2e-6) == (21, True)
    assert report["findings"][0]["value"] == pytest.approx(0.08, rel=0.03)
    trusted = report["trusted"]
    assert 2e-6 < trusted["x_min"] < 4e-6 and trusted["x_max"] > 0.85
    assert (trusted["q_min"], trusted["q_max"]) == pytest.approx((2**0.5, 1e4))


@pytest.mark.parametrize(
    ("ranges", "found"),
    [
        ({"x_range": (1e-4, 0.3)}, {"values-outside": "warning"}),
        ({"q_range": (2, 50)}, {"values-outside": "warning"}),
        ({"x_range": (1e-7, 1e-5), "q_range": (50, 1e3)}, {"values": "error", "values-outside": "warning"}),
    ],
)
def test_only_the_range_asked_for_is_judged(ranges, found, toy):
    assert severities(lhagen.compare(scaled(toy, 1.08, (0, 2e-6), (100, 1e9)), "lhagen_toy_lo", **ranges)) == found


def test_a_range_may_reach_beyond_the_usual_x(toy):
    scaled(toy, 2, x=(0.6, 0.7))
    assert severities(lhagen.compare(toy, "lhagen_toy_lo")) == {"values-large-x": "warning"}
    assert severities(lhagen.compare(toy, "lhagen_toy_lo", x_range=(0.1, 0.8))) == {"values": "error"}


def test_a_range_with_no_knot_is_refused(toy):
    with pytest.raises(lhagen.LhagenError, match="no knot in a range that they share"):
        lhagen.compare(toy, "lhagen_toy_lo", q_range=(1e6, 1e7))


def test_a_zero_of_the_gluon_fails_only_under_a_given_tolerance(small, tmp_path):
    def with_zero(shift):
        def change(part):
            if part.q[0] > 4:
                part.xf[..., part.pids.index(21)] *= np.log(part.q / part.q[5]) + shift

        return change

    other = shutil.copytree(small, tmp_path / "other" / "Small")
    rewrite(small, with_zero(0))
    rewrite(other, with_zero(1e-3))
    by_default, given = lhagen.compare(other, small), lhagen.compare(other, small, tolerance=1e-2)
    assert (by_default.verdict, given.verdict) == ("pass", "fail")
    assert by_default.findings[0].value == given.findings[0].value > 0.05
    assert by_default.as_dict()["core"]["deviation"] < 1e-2


def test_the_command_gives_the_range_of_agreement(toy, run):
    result = run("compare", scaled(toy, 1.08, q=(500, 1e9)), "lhagen_toy_lo", "--q-range", "2,100")
    assert result.status == 0
    assert "Agree    Within 1% for" in result.out


def test_agreement_in_a_narrow_range_is_said_and_nothing_beyond_its_scales_is_held_against_large_x(toy):
    report = lhagen.compare(scaled(toy, 1.5, q=(5, 1e9)), "lhagen_toy_lo", q_range=(1, 4.4))
    assert severities(report) == {"values-outside": "warning"}
    trusted = report.as_dict()["trusted"]
    assert trusted["q_min"] == pytest.approx(2**0.5) and 3.5 < trusted["q_max"] < 5


@pytest.mark.parametrize(("factor", "words"), [(1.08, "high"), (0.92, "low")])
def test_the_headline_says_which_set_is_higher(factor, words, toy, run):
    line = run("compare", scaled(toy, factor, x=(0, 2e-6)), "lhagen_toy_lo").out.splitlines()[1]
    assert f"in lhagen_toy_lo (A), g is 8% {words} at" in line
