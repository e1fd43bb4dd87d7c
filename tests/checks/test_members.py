"""What a set says of its members, against their headers and values."""

import numpy as np
import pytest
from support import rewrite, set_keys

import lhagen


def fill(path, shifts, pdf_type, error_type):
    """Adds a member for each of some shifts, which are vectors of amounts of three shapes of the gluon."""
    for member, shift in enumerate(shifts, 1):

        def change(part, shift=shift):
            shapes = np.sin(np.outer(np.log(part.x), [0.7, 1.5, 2.3])) @ shift
            part.xf[..., part.pids.index(21)] *= 1 + 1e-3 * shapes[:, None]

        rewrite(path, change, member, {"PdfType": pdf_type})
    set_keys(path, NumMembers=len(shifts) + 1, ErrorType=error_type)


AXES = np.eye(3)
PAIRS = [sign * axis for axis in AXES for sign in (1, -1)]
RANDOM = np.random.default_rng(5).normal(size=(8, 3))
REPLICAS = RANDOM - RANDOM.mean(axis=0)


@pytest.mark.parametrize(
    ("shifts", "pdf_type", "error_type", "severity"),
    [
        (PAIRS, "error", "hessian", None),
        (AXES, "error", "symmhessian", None),
        (REPLICAS, "replica", "replicas", None),
        (PAIRS, "error", "replicas", "error"),
        (PAIRS, "replica", "symmhessian", "error"),
        (REPLICAS, "replica", "symmhessian", "error"),
        (REPLICAS, "replica", "hessian", "error"),
        (REPLICAS, "error", "replicas", "warning"),  # only the headers are wrong
        (PAIRS, "replica", "hessian", "warning"),
        (PAIRS, "replica", "replicas", "warning"),  # only the values tell
        (PAIRS, "error", "symmhessian", "warning"),
    ],
)
def test_error_type_is_held_against_headers_and_values(shifts, pdf_type, error_type, severity, small, found, told):
    fill(small, shifts, pdf_type, error_type)
    finding = found(small).get("member-types")
    assert (finding and finding.severity) == severity
    assert ("LHAPDF goes by ErrorType" in told(small)) == bool(severity)


def test_an_error_type_that_is_given_replaces_the_wrong_one(small, told):
    fill(small, PAIRS, "error", "replicas")
    assert "PdfType is 'error' in members 1-6" in told(small)
    assert not told(small, error_type="hessian")


def test_a_variation_may_have_one_member(small, found):
    fill(small, PAIRS[:3], "error", "hessian+$mc")
    assert not found(small)
    set_keys(small, ErrorType="hessian+mc")
    assert found(small)["error-type"].severity == "error"


def test_files_beyond_the_stated_members_are_named_by_evolve(small, told):
    fill(small, PAIRS, "error", "hessian")
    set_keys(small, NumMembers=3)
    assert "there are also files for members 3-6" in told(small)


def test_evolve_finds_one_bad_member_among_good_ones(small, told):
    fill(small, PAIRS, "error", "hessian")
    rewrite(small, lambda part: part.xf.__imul__(1.2), 4, {"PdfType": "error"})

    def spike(part):
        part.xf[20, 0, part.pids.index(2)] *= 1.05 if part.q[0] < 2 else 1

    rewrite(small, spike, 5, {"PdfType": "error"})
    lines = told(small).splitlines()
    assert any("momentum sum rule" in line and "(Member 4.)" in line for line in lines)
    assert any("One value stands out" in line and "(Member 5.)" in line for line in lines)


@pytest.mark.parametrize(("x_max", "severity"), [(1e-2, "error"), (1e-5, "warning")])
def test_member_0_must_be_the_mean_of_the_replicas_where_the_set_is_judged(x_max, severity, toy, found):
    for member in (1, 2):
        rewrite(toy, lambda part: part.xf.__imul__(1 + 0.03 * (part.x < x_max)[:, None, None]), member)
    set_keys(toy, NumMembers=3)
    assert found(toy)["replica-mean"].severity == severity
    assert found(toy, tolerance=1e-2)["replica-mean"].severity == "error"


def test_findings_are_plain_and_hide_how_they_were_grouped(small):
    set_keys(small, Particle=211)
    finding = lhagen.validate(small).findings[0]
    assert type(finding).__name__ == "Finding"
    assert not hasattr(finding, "fault")
