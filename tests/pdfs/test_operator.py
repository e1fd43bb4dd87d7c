"""lhagen.operator, as somebody who fits distributions uses it."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import MSTW, TOY, deviation, reference, relative
from threadpoolctl import threadpool_info, threadpool_limits

import lhagen
from lhagen import blas

X, Q = np.array([1e-5, 1e-3, 0.05, 0.3, 0.7, 0.9]), np.array([1.2, 2.0, 30.0, 1e3])
THEORY = {"q0": 1.3, "order": "nnlo", "alphas": 0.118, "mc": 1.4, "mb": 4.75}


def input_of(member, op):
    return member.xfxQ(np.array(op.pids), op.x0[:, None], op.q0)


def output_of(member, op):
    return member.xfxQ(np.array(op.pids), op.x[:, None], op.q[:, None, None])


def smooth(pid, x):
    """Every parton is there, and unlike the others."""
    return (2 if pid == 21 else 0.3 if abs(pid) < 4 else 0.01) * x ** (pid / 150 - 0.1) * (1 - x) ** (5.5 + pid / 12)


@pytest.fixture(scope="module")
def op():
    return lhagen.operator(x=X, q=Q, **THEORY)


@pytest.fixture(scope="module")
def xf0(op):
    return np.stack([smooth(pid, op.x0) for pid in op.pids], axis=-1)


@pytest.mark.parametrize(("accuracy", "bar"), [(1e-4, 3e-5), (None, 1e-8), (1e-10, 4e-12)])
def test_it_meets_its_accuracy_against_the_forty_digit_solution(accuracy, bar):
    exact = reference("exact-lo.json")
    case = next(one for one in exact["cases"] if one["input"] == "les-houches" and one["q"] > 50 and "ffns" not in one)
    op = lhagen.operator(TOY, x=exact["x"], q=case["q"], accuracy=accuracy)
    assert deviation(op(input_of(lhagen.evolve(TOY)[0], op))[0], np.array(case["xf"])) < bar
    assert len(op.x0) < {1e-4: 40, None: 70, 1e-10: 200}[accuracy]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"order": "n3lo", "q0": 10},
        {"solution": "truncated", "scale_ratio": 1.5},
        {"kind": "polarised"},
        {"kind": "transversity", "order": "nlo"},
        {"kind": "fragmentation", "order": "nlo", "q0": 5},
        {"qed": "lo", "order": "lo"},
        {"qed": "mixed", "order": "nlo", "leptons": True},
    ],
    ids=str,
)
def test_it_evolves_every_theory_as_evolve_does(options):
    op, member = lhagen.operator(x=X, q=Q, **THEORY | options), lhagen.evolve(smooth, **THEORY | options)[0]
    assert len(op.pids) == (20 if "leptons" in options else 14 if "qed" in options else 13)
    assert deviation(op(input_of(member, op)), output_of(member, op)) < 1e-7


def test_a_source_gives_the_theory_and_q0_and_options_change_them(toy):
    for source, options in ((toy, {}), (MSTW, {}), (TOY, {"order": "nlo", "q0": 3})):
        op, member = lhagen.operator(source, x=X[:4], q=Q[1:], **options), lhagen.evolve(source, **options)[0]
        assert deviation(op(input_of(member, op)), output_of(member, op)) < 1e-6
    assert op.q0 == 3


def test_leading_axes_hold_separate_inputs(op, xf0):
    inputs = xf0 * np.random.default_rng(0).uniform(0.5, 2, (2, 3, 1, 13))
    inputs[1, 1, :, 7:] = 0
    results = op(inputs)
    assert results.shape == (2, 3, len(Q), len(X), 13)
    for place in np.ndindex(2, 3):
        assert relative(results[place], op(inputs[place].tolist())) < 1e-11
    assert op(inputs[:0]).shape == (0, 3, len(Q), len(X), 13)
    assert not op(np.zeros_like(xf0, int)).any()


def test_the_matrix_is_the_same_map(op, xf0):
    matrix = op.matrix()
    assert matrix.shape == (len(Q), len(X), 13, len(op.x0), 13)
    assert relative(np.tensordot(matrix, xf0, axes=2), op(xf0)) < 9e-12


def test_an_inactive_quark_that_is_not_there_stays_exactly_zero(op, xf0):
    heavy = np.isin(np.abs(op.pids), (4, 5, 6))
    results = op(xf0 * ~heavy)
    assert not results[0][:, heavy].any()
    assert results[-1][:, np.isin(op.pids, (4, 5))].all()


def test_points_keep_the_order_that_they_are_given_in(op, xf0):
    shuffled = lhagen.operator(x=[0.9, 1e-5, 1.0, 0.3, 0.9], q=[1e3, 1.2, 1e3], x0=op.x0, **THEORY)(xf0)
    assert not shuffled[:, 2].any()
    assert deviation(shuffled[:, [0, 1, 3, 4]], op(xf0)[[3, 0, 3]][:, [5, 0, 3, 5]]) < 4e-11


def test_own_knots_may_end_at_one_and_coarse_ones_earn_a_warning():
    x0 = np.append(np.geomspace(1e-6, 0.1, 40, endpoint=False), np.linspace(0.1, 1, 46))
    with warnings.catch_warnings():
        warnings.simplefilter("error", lhagen.LhagenWarning)
        op = lhagen.operator(x=X[:5], q=Q, x0=x0, **THEORY)
        xf0 = np.stack([smooth(pid, x0) for pid in op.pids], axis=-1)
        results = op(xf0)
    assert_array_equal(op.x0, x0)
    assert deviation(results, output_of(lhagen.evolve(smooth, **THEORY)[0], op)) < 1e-7
    xf0[-1] = 1
    with pytest.warns(lhagen.LhagenWarning, match="does not vanish at x = 1"):
        assert_allclose(op(xf0), results, rtol=1e-14, atol=1e-18)
    with pytest.warns(lhagen.LhagenWarning, match="From these x0 .* at x = 0.[79]"):
        lhagen.operator(x=X, q=Q, x0=np.geomspace(1e-5, 1, 30), **THEORY)


def test_an_accuracy_that_rounding_forbids_earns_a_warning():
    with pytest.warns(lhagen.LhagenWarning, match="out of reach"):
        lhagen.operator(x=X, q=1.0, accuracy=1e-12, **THEORY | {"order": "lo", "q0": 1e4})


def test_threads_and_a_pickled_copy_get_the_same_bits(op, xf0):
    inputs = [xf0 * (np.random.default_rng(seed).random(13) > 0.5) for seed in range(200)]
    copy = pickle.loads(pickle.dumps(op))
    with ThreadPoolExecutor(8) as pool:
        assert_array_equal(list(pool.map(op, inputs)), [copy(one) for one in inputs])
    assert (copy.pids, copy.q0, copy.x0.tolist()) == (op.pids, op.q0, op.x0.tolist())
    with pytest.raises(ValueError, match="read-only"):
        copy.x0[0] = 0.5


def test_blas_keeps_to_one_thread_and_gets_its_threads_back(op, xf0):
    def threads():
        return {one["num_threads"] for one in threadpool_info() if "numpy" in one["filepath"]}

    with threadpool_limits(2):
        before = threads()
        with blas.one_thread:
            op(xf0)
            assert threads() <= {1}
        assert threads() == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xf0: xf0.T, "Swap its last two axes"),
        (lambda xf0: xf0[:, :11], r"must have the shape \(\.\.\., \d+, 13\)"),
        (lambda xf0: xf0 + 0j, "real numbers, not of complex128"),
        (lambda xf0: {21: xf0[:, 6]}, "real numbers, not a dict"),
        (lambda xf0: [[1.0], [1.0, 2.0]], "differ in length"),
        (
            lambda xf0: np.array([xf0, xf0 * np.where(np.arange(13) == 6, np.nan, 1)]),
            r"\[1\] is nan for g at x = 1e-05",
        ),
    ],
)
def test_bad_input_is_refused_by_name(op, xf0, change, message):
    with pytest.raises(lhagen.LhagenError, match=message):
        op(change(xf0))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x": []}, "x must be a list"),
        ({"x": [[0.1, 0.2]]}, "x must be a list"),
        ({"x": [0.1, 2]}, "at most 1, not 2"),
        ({"x": 1}, "must be below 1"),
        ({"q": [10, np.nan]}, "Q must be"),
        ({"q": 0.1}, "Q = 0.1 GeV is at or below the Landau pole"),
        ({"x0": np.geomspace(1e-4, 1, 50)}, "x0 begins at 0.0001"),
        ({"x0": np.geomspace(1, 1e-6, 50)}, "must ascend"),
        ({"x0": [1e-6, 0.5, 1]}, "at least 4 knots"),
        ({"x0": X, "accuracy": 1e-5}, "exclude each other"),
        ({"accuracy": 0}, "accuracy must be a number from"),
        ({"q0": None}, "Missing: .*q0"),
        ({"odrer": "nlo"}, "Did you mean 'order'"),
        ({"output": "Set"}, "output is not an option of operator"),
        ({"order": "lo", "method": "paper"}, "paper's method"),
        ({"source": [smooth, smooth], "members": "0-1"}, "one theory"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, message):
    with pytest.raises(lhagen.LhagenError, match=message):
        lhagen.operator(**{"x": X, "q": Q} | THEORY | arguments)
