from decimal import Decimal, localcontext

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from epicordon.engines.final_size import final_size


def by_bisection(reproduction, seeded):
    with localcontext(prec=150):
        low, high = Decimal(seeded), Decimal(1)
        for _ in range(70):
            middle = (low * high).sqrt()
            if 1 - middle > (1 - Decimal(seeded)) * (-Decimal(reproduction) * middle).exp():
                low = middle
            else:
                high = middle
        return float(low)


@pytest.mark.parametrize(("r0", "seeded", "density"), [(2, 0.001, 1), (3, 0.01, 0.5), (2, 0.1, 0.2), (2, 0.001, 0.5)])
def test_it_matches_an_integrated_sir(r0, seeded, density):
    def sir(_, state):
        return [-r0 * state[0] * state[1], r0 * state[0] * state[1] - state[1], state[1]]

    course = solve_ivp(sir, (0, 2000), [(1 - seeded) * density, seeded * density, 0], "LSODA", rtol=1e-11, atol=1e-14)
    assert density * final_size(r0 * density, seeded) == pytest.approx(course.y[2, -1], rel=1e-7)


@pytest.mark.parametrize("seeded", [1e-100, 1e-30, 1e-16, 1e-9, 5e-7, 1e-4])
@pytest.mark.parametrize("offset", [0, 2e-16, -2e-16, 1e-12, -1e-12, 1e-8, -1e-8, 6e-4, -6e-4, 0.5, -0.999])
def test_tiny_seeds_keep_their_digits_near_the_threshold(seeded, offset):
    assert final_size(1 + offset, seeded) == pytest.approx(by_bisection(1 + offset, seeded), rel=1e-11, abs=0)


@given(st.floats(0, 100), st.floats(-30, -1e-6))
def test_it_solves_its_equation_everywhere(reproduction, exponent):
    expected = by_bisection(reproduction, 10**exponent)
    assert final_size(reproduction, 10**exponent) == pytest.approx(expected, rel=1e-11, abs=0)
