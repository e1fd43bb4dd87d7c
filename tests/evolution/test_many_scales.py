"""Many scales and scattered points are interpolated from a few kernels, and come out as they do one at a time."""

import tracemalloc

import numpy as np
import pytest
from support import PIDS, TOY, deviation, start_of, table

import lhagen
from lhagen.evolution import operator as operators
from lhagen.evolution.operator import Operator
from lhagen.qcd.kernel import Kernel, kernel

X = np.array([1e-7, 1e-4, 0.01, 0.3, 0.8])


def many_against_few(start, q, solve=kernel):
    """The deviation, and the number of scales at which the kernel was computed."""
    scales = [start.theory.scheme.above(one) for one in q]
    many = Operator(start.theory, [start.slice], X, scales, kernel=solve)
    picked = slice(7, None, len(q) // 5)
    few = Operator(start.theory, [start.slice], X, scales[picked], kernel=solve)
    assert not few.table.sampling.panels
    found = deviation(next(many.apply([start.slice]))[:, picked], next(few.apply([start.slice])))
    return found, len(many.table.sampling.scales)


@pytest.mark.parametrize(
    ("options", "bar"),
    [
        ({}, 1e-11),
        ({"order": "nnlo", "solution": "truncated", "q0": 10}, 2e-11),
        ({"order": "nnlo", "scale_ratio": 0.7, "coupling_switch": "mur", "threshold_b": 9}, 2e-9),
        ({"order": "nlo", "qed": "lo"}, 2e-9),  # beyond LO the exact solution's own steps limit this
    ],
    ids=str,
)
def test_a_thousand_scales_cost_a_hundred_kernels(options, bar):
    found, computed = many_against_few(start_of(TOY, **options), np.geomspace(1.3, 1e4, 1000))
    assert found < bar
    assert computed < 150


@pytest.mark.parametrize("options", [{}, {"order": "nlo", "solution": "truncated"}], ids=str)
def test_the_knots_of_a_tabulated_coupling_are_respected(mstw, options):
    found, computed = many_against_few(start_of(mstw, **options), np.geomspace(1.5, 300, 1000))
    assert found < 9e-12
    assert computed < 500


def test_a_kink_that_the_theory_does_not_announce_is_found():
    def kinked(theory, start, targets, s, sources):
        plain = kernel(theory, start, targets, s, sources)
        factor = np.array([1 + 0.1 * abs(np.log(target.q / 31)) for target in targets])
        return Kernel(plain.links, plain.values * factor[:, None])

    assert many_against_few(start_of(TOY), np.geomspace(5, 170, 300), kinked)[0] < 1e-12


def test_scattered_points_are_those_of_a_mesh():
    random = np.random.default_rng(0)
    x, q = 10 ** random.uniform(-8, 0, 5000), 10 ** random.uniform(0.2, 4, 5000)
    x[:3], q[3:6] = (1.0, x[3], 0.99), (4.5, 2**0.5, q[0])
    scattered = lhagen.evolve(TOY)[0].xfxQ(PIDS, x[:, None], q[:, None])
    assert not scattered[0].any()
    picked = np.r_[1:6, 4990:5000]
    mesh = table(lhagen.evolve(TOY)[0], x[picked], q[picked])
    assert deviation(scattered[picked], np.einsum("iif->if", mesh)) < 3e-11


def test_members_and_repeated_requests_reuse_the_kernels(monkeypatch):
    made, tabulated = [], operators.tabulated
    monkeypatch.setattr(operators, "tabulated", lambda *arguments: made.append(1) or tabulated(*arguments))

    def gluons(norm):
        return lambda pid, x: norm * x**-0.1 * (1 - x) ** 5 * (pid == 21)

    theory = {"q0": 1.3, "order": "lo", "alphas": 0.118, "mc": 1.4, "mb": 4.75}
    members = lhagen.evolve([gluons(1), gluons(2), gluons(3)], **theory)
    values = [member.xfxQ(2, X, 100) for member in members]
    assert len(made) == 1
    assert values[2] == pytest.approx(3 * values[0], rel=1e-14, abs=0)

    points = list(zip(np.geomspace(0.5, 1e-8, 30), np.geomspace(1.5, 1e4, 30), strict=True))
    one_by_one = [members[0].xfxQ(21, x, q) for x, q in points]
    assert len(made) <= 5
    assert one_by_one[-1] == pytest.approx(
        lhagen.evolve(gluons(1), **theory)[0].xfxQ(21, *points[-1]), rel=1e-14, abs=0
    )


def test_two_thousand_q_knots_take_little_memory():
    tracemalloc.start()
    try:
        lhagen.evolve(TOY, order="nnlo", q_knots=2000, x_knots=30, output="Many")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 200e6  # the kernels at the 8,000 scales that its error is measured on would take 1.5 GB
