import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from lhagen.grids.digits import format_table

CARRYING = st.builds(lambda n, e: float(f"9.{'9' * n}5e{e}"), st.integers(0, 16), st.integers(-120, 120))
NUMBERS = st.one_of(st.floats(allow_nan=False, allow_infinity=False), st.floats(-1e3, 1e3), CARRYING)


def pythons(values, digits):
    return "".join(" ".join(f"{value: .{digits - 1}e}" for value in row) + "\n" for row in values).encode()


@given(st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1, max_size=30), st.integers(1, 17))
@example([(0.0, -0.0), (0.5, 2.5), (1e-100, -9.9999e99), (1e23, 5e-324), (0.125, 1e-5)], 2)
def test_the_formatter_agrees_with_python(rows, digits):
    assert bytes(format_table(np.array(rows), digits)) == pythons(rows, digits)


@pytest.mark.parametrize("digits", range(1, 18))
def test_it_does_so_across_chunks_and_beside_every_power_of_ten(digits):
    random, powers = np.random.default_rng(digits), np.array([float(f"1e{power}") for power in range(-105, 105)])
    values = random.normal(size=36000) * 10.0 ** random.integers(-30, 30, 36000)
    values = np.concatenate([values, powers, np.nextafter(powers, 0), np.nextafter(powers, np.inf)]).reshape(-1, 5)
    assert bytes(format_table(values, digits)) == pythons(values.tolist(), digits)
