import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import SHARED, published, read_with

import lhagen
from lhagen.grids.errortype import ErrorType


@pytest.mark.parametrize("name", ["myCT14llo_NF3", "NNPDF40_nnlo_as_01180"])
def test_values_are_those_that_lhapdf_returned(name):
    member = lhagen.load(published(name))[0]
    theirs = json.loads((SHARED / "reference" / "lhapdf-values.json").read_text())[name]
    (pid, x, q, xf), (scales, alphas) = np.array(theirs["xf"]).T, np.array(theirs["alphas"]).T
    assert_allclose(member.xfxQ(pid, x, q), xf, rtol=1e-14, atol=1e-22)
    assert_allclose(member.alphasQ(scales), alphas, rtol=1e-14)
    assert member.alphasQ2(100) == member.alphasQ(10)


@pytest.mark.parametrize(("reader", "beyond"), [("neopdf", 1), ("lhapdf", 10)])
def test_values_are_those_of_other_readers(reader, beyond, toy):
    random, pids = np.random.default_rng(0), [21, 2, -1, 5]
    x = np.exp(random.uniform(np.log(1e-7 / beyond), np.log(0.9), 300))
    q = np.exp(random.uniform(np.log(1.42 / beyond), np.log(1e4 * beyond), 300))
    ours = lhagen.load(toy)[0].xfxQ(pids, x[:, None], q[:, None])
    assert_allclose(ours, read_with(reader, toy, x, q, pids), rtol=3e-13, atol=1e-22)


@pytest.mark.parametrize(
    ("errors", "values", "expected"),
    [
        (ErrorType("replicas"), [9, 1, 2, 3], (2, 1, 1)),
        (ErrorType("symmhessian"), [10, 13, 6], (10, 5, 5)),
        (ErrorType("hessian"), [10, 13, 8, 14, 11], (10, 2, 5)),
        (ErrorType("hessian", confidence=90), [10, 11.6449, 8.3551], (10, 1, 1)),
        (ErrorType("symmhessian", ("as",)), [10, 13, 6, 14], (10, 5, 5)),
    ],
)
def test_each_error_type_gives_its_own_band(errors, values, expected):
    assert_allclose(errors.band(np.array(values, float)), expected, rtol=1e-4)
