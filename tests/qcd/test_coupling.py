import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from lhagen import LhagenError
from lhagen.qcd.coupling import running
from lhagen.qcd.coupling.forms import RunningCoupling
from lhagen.qcd.coupling.table import TableCoupling
from lhagen.qcd.scheme import Scale, Scheme

VARIABLE, FIXED = Scheme((2**0.5, 4.5, 175.0)), Scheme((), 4)


def les_houches(loops, scheme=VARIABLE):
    return RunningCoupling(0.35, scheme.below(2**0.5), loops, scheme)


@pytest.mark.parametrize(
    ("loops", "fixed", "variable"), [(1, 0.117574, 0.122306), (2, 0.110902, 0.116032), (3, 0.110141, 0.115605)]
)
def test_the_coupling_at_100_gev_is_that_of_the_les_houches_tables(loops, fixed, variable):
    assert les_houches(loops, FIXED).alphas(Scale(100, 4)) == pytest.approx(fixed, abs=6e-7)
    assert les_houches(loops).alphas(Scale(100, 5)) == pytest.approx(variable, abs=6e-7)


@pytest.mark.parametrize("nf", [3, 6])
@pytest.mark.parametrize("loops", [1, 2, 3, 4])
def test_the_running_solves_the_renormalisation_group(nf, loops):
    beta = running.beta(nf, loops)
    for dt in (-1.0, 20.0):
        steps = solve_ivp(lambda _, a: -(a**2) * np.polyval(beta[::-1], a), (0, dt), [0.025], rtol=1e-12, atol=0)
        assert_allclose(running.run(0.025, np.array(dt), nf, loops), steps.y[0, -1], rtol=2e-12)


def test_the_landau_pole_is_an_error():
    with pytest.raises(LhagenError, match="Landau pole"):
        les_houches(2).alphas(Scale(0.2, 3))


@pytest.mark.parametrize("sides", [(4, 5), (4,), (5,), (5, 5)])
def test_a_coarse_table_gives_the_running_between_and_beyond_its_knots_whichever_sides_of_a_jump_it_has(sides):
    true = les_houches(3)
    knots = [Scale(2.0, 4), Scale(3.0, 4), *(Scale(4.5, nf) for nf in sides), Scale(9.0, 5), Scale(50.0, 5)]
    table = TableCoupling.fitted(tuple(k.q for k in knots), tuple(map(true.alphas, knots)), 3, VARIABLE)
    for scale in (Scale(1.0, 3), Scale(4.5, 4), Scale(4.5, 5), Scale(6.0, 5), Scale(1e4, 6)):
        assert table.alphas(scale) == pytest.approx(true.alphas(scale), abs=1e-14)
    assert table.lost_jumps() == [4.5] * (sides == (5, 5))


def test_a_table_says_how_many_loops_it_runs_with():
    qs = tuple(np.geomspace(2, 1e3, 20))
    assert TableCoupling.fitted(qs, tuple(les_houches(2, FIXED).at(np.array(qs), 4)), 1, FIXED).loops == 2
