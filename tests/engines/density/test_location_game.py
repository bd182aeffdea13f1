import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import lambertw

from epicordon.engines.density import analysis
from epicordon.engines.density.game import Games
from epicordon.engines.density.states import solve
from support.studies import analysed, plain, three_regions

reproduction_numbers = st.floats(0.1, 20)
seeds = st.floats(-12, -0.01).map(lambda exponent: 10**exponent)
costs = st.floats(-4, 1).map(lambda exponent: 10**exponent)


def infected(x, r0, eta):
    return x + lambertw(-r0 * (1 - eta) * x * np.exp(-r0 * x)).real / r0


def example(r0, eta, cost):
    return plain(analysis, density={"reproduction_number": r0, "initial_infected": eta, "isolation_cost": cost})


@pytest.mark.parametrize(
    ("game", "size", "selfish", "altruistic", "places", "cost", "price"),
    [
        ((2, 0.001, 0.01), 0.797154, "1 to 2", "3 and up", 3, 0.032988, 24.4681),
        ((2, 0.1, 0.01), 0.828288, "1 to 5", "39 and up", 6, 0.201450, 4.1613),
        ((3, 0.01, 0.05), 0.941203, "1 to 3", "5 and up", 4, 0.237341, 4.1763),
    ],
)
def test_the_reference_table_holds(game, size, selfish, altruistic, places, cost, price):
    found = example(*game)
    assert (found["selfish_stable"], found["altruistic_stable"], found["best_places"]) == (selfish, altruistic, places)
    assert (found["final_size"], found["best_cost"]) == pytest.approx((size, cost), abs=5e-7)
    assert found["price_of_anarchy"] == pytest.approx(price, abs=5e-5)
    assert f"{price:.1f} times as much" in found["verdict"]


@given(reproduction_numbers, seeds)
def test_lemma_3_1_at_an_empty_place(r0, eta):
    step = 1e-6 / r0
    near = Games.of(r0, eta, 1).at([0, step])
    slope = near.altruistic_cost[0]
    assert slope[0] == pytest.approx(eta, rel=1e-12, abs=0)
    assert (slope[1] - slope[0]) / step == pytest.approx(2 * r0 * eta * (1 - eta), rel=1e-4, abs=0)
    assert near.altruistic_cost_rises.all()


@given(reproduction_numbers, seeds, st.floats(1e-6, 0.999))
def test_lemma_3_1_an_altruists_cost_passes_one_at_the_threshold(r0, eta, gap):
    below, at, above = Games.of(r0, eta, 1).at(np.array([1 - gap, 1, 1 + gap]) / r0).altruistic_cost[0]
    assert below < 1 < above
    assert at == pytest.approx(1, abs=1e-9)


def test_theorem_3_6_needs_an_epidemic_and_the_reported_bound_allows_for_that():
    found = example(0.5, 0.1, 10)
    assert 3 / 10 + 0.5 < found["price_of_anarchy"] == found["price_of_anarchy_bound"] == 1


@given(st.floats(1, 20), seeds, costs)
def test_theorem_3_6_and_lemma_3_5_bound_the_selfish(r0, eta, cost):
    (solution,) = solve(Games.of(r0, eta, cost))
    assert 1 <= solution.price_of_anarchy <= 3 / cost + r0
    assert solution.worst_selfish.cost <= max(2, cost * r0 + 1)


@pytest.mark.parametrize("game", [(2.5, 0.05, 0.002), (0.8, 0.01, 0.001), (9.5, 0.02, 0.001), (4.5, 0.01, 1.5)])
def test_stable_states_match_definition_1_by_finite_differences(game):
    r0, eta, cost = game
    places = np.arange(1, 501)
    x = np.array([0.999, 1, 1.001])[:, None] / places
    sizes = infected(x, r0, eta)
    selfish = (cost + sizes) / x
    content = (sizes[2] - sizes[0]) / (x[2] - x[0]) <= cost + eta
    altruistic = content & ((places == 1) | (sizes[0] + sizes[2] > 2 * sizes[1]))
    (solution,) = solve(Games.of(*game))
    assert solution.selfish_places == places[(places == 1) | (selfish[2] > selfish[0])].tolist()
    assert [*solution.altruistic_below, *range(solution.altruistic_from, 501)] == places[altruistic].tolist()
    assert solution.best_altruistic.cost == pytest.approx(selfish[1, altruistic].min())


@pytest.mark.parametrize(("game", "even"), [((2.3, 0.001, 0.25), False), ((2, 0.001, 0.3), True)])
def test_the_optimum_matches_a_search_over_unequal_allocations(game, even):
    r0, eta, cost = game
    first, second = np.mgrid[0:601, 0:601].reshape(2, -1)
    shares = np.array([first, second, 600 - first - second])[:, first + second <= 600] / 600
    totals = (cost * (shares > 0) + infected(shares, r0, eta)).sum(axis=0)
    optimum = solve(Games.of(*game))[0].optimum
    assert totals.min() - 1e-4 <= optimum.cost <= totals.min() + 1e-12
    assert optimum.largest_share == pytest.approx(shares[:, totals.argmin()].max(), abs=0.002)
    assert (optimum.largest_share == 1 / optimum.places) == even


def test_games_solved_together_equal_those_solved_alone():
    numbers, seeded = [0.5, 2.3, 7.7], [0.2, 0.001, 1e-9]
    alone = [solve(Games.of(r0, eta, 0.25))[0] for r0, eta in zip(numbers, seeded, strict=True)]
    assert solve(Games.of(numbers, seeded, 0.25)) == alone


def test_a_growing_region_gains_from_coordination_and_a_fading_one_does_not():
    found = analysed(analysis, three_regions())
    assert found["Ash"]["reproduction_number"] == pytest.approx((1 + 0.04 * 3) * (1 + 0.04 * 5), abs=0.03)
    assert found["Ash"]["price_of_anarchy"] > 10
    assert found["Cedar"]["price_of_anarchy"] < 1.005
    assert "already shrinking" in found["Cedar"]["verdict"]
