"""The ErrorType grammar, against what the real LHAPDF made of the same values."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import reference

from lhagen import LhagenError
from lhagen.grids.errortype import ErrorType, sigmas
from lhagen.grids.metadata import Metadata

CASES = reference("lhapdf-uncertainties.json")["cases"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['type']}-{case['cl']:.0f}")
def test_uncertainties_are_those_of_lhapdf(case):
    errors = ErrorType.of(Metadata.of({"ErrorType": case["type"], "ErrorConfLevel": case["level"]}, "test"))
    values = np.array(case["values"])
    assert errors.fits(len(values))
    one = errors.uncertainty(values, case["cl"])
    assert_allclose([one.central, one.errplus, one.errminus, one.errsymm], case["result"], rtol=1e-11)
    many = errors.uncertainty(values[:, None, None] * np.array([[1, -2]]), case["cl"])
    assert_allclose(many.errplus, [[case["result"][1], 2 * case["result"][2]]], rtol=1e-11)


def test_confidence_levels_are_gaussian():
    levels = np.linspace(1, 99.99, 300)
    assert_allclose([100 * math.erf(sigmas(level) / math.sqrt(2)) for level in levels], levels, rtol=1e-13)


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        ([0, 1, 2], "hessian"),
        ([0, 3, 4, 7], "hessian+$mc"),
        ([0, 1, 2, 5, 6, 7], "hessian+as*$mc"),
        ([0, 5, 6, 8], "hessian+as+#fit"),
        ([0, 1, 2, 5], None),
        ([0, 2, 3], None),
        ([1, 2], None),
    ],
)
def test_a_subset_keeps_the_terms_that_it_holds_whole(chosen, expected):
    subset = ErrorType.parse("hessian+as*$mc+#fit").of_subset(chosen, 9)
    assert (subset and str(subset)) == expected


def test_a_wrong_count_is_explained():
    errors = ErrorType.parse("Hessian + as + $mc")
    assert errors.misfit(6) is None
    assert "then 2 for as, then 1 for $mc" in errors.misfit(5).message
    assert [errors.member_type(member, 6) for member in range(6)] == ["central", "error", "error", *["central"] * 3]


@pytest.mark.parametrize("text", ["hesian", "hessian*as", "replicas+2x", "replicas+a s", "+"])
def test_what_is_not_in_the_grammar_is_refused(text):
    with pytest.raises(LhagenError, match="error type"):
        ErrorType.parse(text)
