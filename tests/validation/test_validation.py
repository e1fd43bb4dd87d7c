"""Faults planted in a sound set."""

import re

import numpy as np
import pytest
from support import ROOT, SMALL, TOY, files, rewrite, set_keys, subgrids

import lhagen
from lhagen.validation import comparison
from lhagen.validation import validate as validation


def errors(path, **options):
    return {one.check: one for one in lhagen.validate(path, **options).findings if one.severity == "error"}


def times(factor, pid=None, x=(0, 1), q=(0, 1e9)):
    def change(part):
        inside = np.outer((part.x >= x[0]) & (part.x <= x[1]), (part.q >= q[0]) & (part.q <= q[1]))
        part.xf[inside[..., None] & np.array([pid in (None, own) for own in part.pids])] *= factor

    return change


def swap(*pairs):
    def change(part):
        names = dict(pairs) | {second: first for first, second in pairs}
        part.xf[:] = part.select(part.xf, [names.get(pid, pid) for pid in part.pids])

    return change


def test_a_few_percent_in_one_region_is_found_there(toy):
    rewrite(toy, times(1.03, 21, (1e-4, 1e-3), (20, 100)))
    found = errors(toy)["evolution"]
    assert (found.flavour, 1e-4 <= found.x <= 1e-3, 20 <= found.q <= 100) == (21, True, True)
    assert found.value == pytest.approx(0.03 / 1.03, rel=0.03)
    assert not errors(toy, tolerance=0.05)


@pytest.mark.parametrize(
    ("near", "options", "checks"), [(0.1, {}, {"evolution", "spikes"}), (0.65, {"tolerance": 1e-2}, {"spikes"})]
)
def test_one_wrong_knot_is_found(near, options, checks, toy):
    part = subgrids(toy)[1]
    x, q = part.x[np.abs(part.x - near).argmin()], part.q[5]
    rewrite(toy, times(1.03, 2, (x, x), (q, q)))
    found = errors(toy, **options)
    assert found.keys() == checks
    assert {(one.flavour, one.x, one.q) for one in found.values()} == {(2, x, q)}


def test_a_wrong_knot_on_a_threshold_does_not_hide_the_rest(toy):
    rewrite(toy, times(1.2, 21, q=(4.5, 4.5)))
    lead = errors(toy)["evolution"]
    assert "Apart from the knots on thresholds" in lead.message and lead.facts["clear"].deviation < 3e-7


@pytest.mark.parametrize(
    ("change", "check"),
    [
        (swap((1, 2)), "valence"),
        (swap((1, 2), (-1, -2)), "valence"),
        (swap((-1, -2)), "valence"),
        (swap((3, 4), (-3, -4)), "flavour-order"),
        (swap((4, 5), (-4, -5)), "evolution"),
        (swap((21, 1)), "evolution"),
        (times(1.06), "momentum"),
        (times(0, -3), "zero-columns"),
        (times(0, 5, q=(0, 6)), "heavy-quark-onset"),
    ],
)
def test_wrong_values_fail(change, check, toy):
    rewrite(toy, change)
    assert check in errors(toy)


@pytest.mark.parametrize(
    ("keys", "check"),
    [
        ({"MBottom": 4.75}, "subgrid-edges"),
        ({"MCharm": 1.8}, "heavy-quark-onset"),
        ({"NumFlavors": 5}, "heavy-quark-onset"),
        ({"OrderQCD": 1}, "evolution"),
        ({"XMin": 1e-9}, "ranges"),
        ({"QMax": 1e8}, "ranges"),
        ({"Flavors": [1, 2, 21]}, "flavours"),
        ({"NumMembers": 3}, "members"),
        ({"ErrorType": "hessian+as"}, "error-type"),
        ({"AlphaS_MZ": 0.118}, "coupling-mz"),
        ({"AlphaS_OrderQCD": 2}, "coupling-running"),
        ({"AlphaS_Vals": [0.3, 0.2]}, "coupling-table"),
        ({"AlphaS_Vals": lambda values: [1.04 * value for value in values]}, "evolution"),
        ({"AlphaS_Qs": lambda qs: [q**2 for q in qs]}, "coupling-q-squared"),
        ({"AlphaS_Qs": lambda qs: qs[:-20], "AlphaS_Vals": lambda values: values[:-20]}, "coupling-coverage"),
        ({"AlphaS_Type": None}, "format"),
        ({"MBottom": "heavy"}, "metadata"),
    ],
)
def test_wrong_metadata_fails(keys, check, toy):
    info = lhagen.load(toy).info
    set_keys(toy, **{key: value(info[key]) if callable(value) else value for key, value in keys.items()})
    assert check in errors(toy)


@pytest.mark.parametrize(
    ("which", "old", "new", "severity", "reader"),
    [
        (1, "\n", "\r\n", "error", "LHAPDF"),
        (1, "Format: lhagrid1\n", "", "error", "LHAPDF"),
        (1, " 21 ", " 0 ", "error", "parton"),
        (1, "---\n", "---\n# a note\n", "error", "NeoPDF"),
        (1, "e+00  0.", "e+000.", "warning", "NeoPDF"),
        (1, "PdfType: central", "PdfType: a --- b", "warning", "Pythia"),
        (0, "SetDesc", "---\nSetDesc", "error", "LHAPDF"),
        (0, "SetIndex: 0\n", "", "warning", "NeoPDF"),
        (0, "SetIndex: 0\n", "SetIndex: 0\nNote: a: b\n", "error", "LHAPDF"),
        (0, "MZ: 91.1876\n", "MZ: 91.1876\nMZ: 91.1876\n", "warning", "NeoPDF"),
    ],
)
def test_what_our_reader_forgives_is_reported_with_the_reader_that_does_not(which, old, new, severity, reader, small):
    file = files(small)[which]
    file.write_bytes(file.read_text().replace(old, new).encode())
    report = lhagen.validate(small)
    assert any(one.check == "format" and one.severity == severity and reader in one.message for one in report.findings)
    assert (report.verdict, report.checks["evolution"]) == ("fail" if severity == "error" else "pass", "passed")


def test_one_fault_in_many_members_is_one_finding_and_member_0_must_be_their_mean(small):
    for member in range(1, 7):
        rewrite(small, times(1 + member / 50, 21, (1e-3, 1e-2), (10, 50)), member)
    set_keys(small, NumMembers=7)
    findings = lhagen.validate(small).findings
    (found,) = [one for one in findings if one.check == "evolution"]
    assert (found.member, found.members) == (6, (1, 2, 3, 4, 5, 6))
    assert "replica-mean" in errors(small)


def test_a_theory_that_cannot_be_checked_is_never_called_passed(small, run):
    set_keys(small, OrderQCD=4)
    assert lhagen.validate(small).checks["evolution"] == "not checked"
    assert "NOT CHECKED: evolution" in run("validate", small).out
    assert lhagen.validate(TOY).checks["evolution"] == "not checked"


@pytest.mark.parametrize("solution", ["exact", "truncated"])
def test_a_set_is_judged_by_the_solution_that_made_it(solution):
    path = lhagen.evolve(TOY, output="New", order="nnlo", solution=solution, **SMALL | {"x_knots": 80}).path
    assert lhagen.load(path).info["Lhagen_Solution"] == solution
    set_keys(path, Lhagen_Solution=None)
    report = lhagen.validate(path, tolerance=1e-4)
    assert (report.verdict, report.as_dict()["evolution"]["solution"]) == ("pass", solution)


def test_compare_finds_a_difference_on_the_knots_of_either_set(toy, small):
    assert lhagen.compare(toy, "lhagen_toy_lo", tolerance=1e-12).verdict == "pass"
    fine = lhagen.evolve(TOY, output="Fine", x_min=1e-7, q_max=1e4).path
    assert lhagen.compare(fine, toy).verdict == "pass"
    part = subgrids(fine)[0]
    rewrite(fine, times(1.1, 21, (part.x[20],) * 2, (part.q[10],) * 2))
    for pair in ((fine, toy), (toy, fine)):
        report = lhagen.compare(*pair)
        assert (report.verdict, report.findings[0].flavour) == ("fail", 21)
    assert lhagen.compare(toy, "lhagen_mstw08_lo").checks == {"values": "failed", "coupling": "failed"}


def test_every_check_is_documented():
    documented = set(re.findall(r"`([a-z-]+)`", "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))))
    assert {
        name for module in (validation, comparison) for names in module.GROUPS.values() for name in names
    } <= documented
