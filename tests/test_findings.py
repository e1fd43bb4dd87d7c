"""Who hears of a finding."""

import pytest

import lhagen


def test_a_python_warning_points_at_the_users_call():
    with pytest.warns(lhagen.LhagenWarning) as heard:
        lhagen.evolve("lhagen_toy_lo", output="Toy.1", x_knots=20, q_knots=12)
    assert {warning.filename for warning in heard} == {__file__}
