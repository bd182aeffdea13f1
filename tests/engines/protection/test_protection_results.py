import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit
from scipy.special import expit

from epicordon.engines.protection import analysis
from epicordon.engines.protection.logistic import fit_logistic
from epicordon.errors import InputError
from support.studies import analysed, plain, three_regions

QUICK = {"sweeps": {}, "steps": 2, "replicates": 2}


@pytest.mark.parametrize(("reproduction", "size"), [(3.0, 0.9405), (2.2, 0.8437), (1.5, 0.5828)])
def test_the_three_final_sizes_by_formula_and_by_integration(reproduction, size):
    found = plain(
        analysis, protection={**QUICK, "companion": {"reproduction_number": reproduction, "horizon_days": 2000}}
    )
    assert (found["seir_final_size"], found["seir_constant_infected"]) == pytest.approx((size, size), abs=5e-5)


def test_the_two_speed_schedule_matches_scipy():
    def slopes(day, state):
        fast, slow = np.exp(-0.2 * day), np.exp(-0.01 * day)
        transmission = (3 * fast + (1 - fast) * 0.3 + 3 * slow + (1 - slow) * 4.5) / 2 / 18
        infections = transmission * state[0] * state[2]
        return [-infections, infections - state[1] / 4, state[1] / 4 - state[2] / 18]

    schedule = {"fast_rate": 0.2, "fast_level": 0.1, "slow_rate": 0.01, "slow_level": 1.5}
    companion = {**schedule, "horizon_days": 200, "initial_infected": 0.001}
    found = plain(analysis, protection={**QUICK, "companion": companion})
    expected = solve_ivp(slopes, (0, 200), [0.999, 0, 0.001], t_eval=np.arange(201), rtol=1e-10, atol=1e-13).y
    assert found["seir_two_speed_curve"] == pytest.approx(1 - expected[0], abs=5e-6)
    assert found["seir_two_speed_peak"] == pytest.approx(expected[2].max(), abs=5e-6)


@pytest.mark.parametrize("bias", [0.5, -8])
def test_the_logistic_fit_recovers_its_curve(bias):
    parameters = np.random.default_rng(0).random((12, 2)) * [1, 1000]
    fit = fit_logistic(parameters, expit(parameters @ [-2, 0.001] + bias))
    assert [*fit.weights, fit.bias, fit.error] == pytest.approx([-2, 0.001, bias, 0], abs=1e-7)


def test_a_sweep_is_fitted_by_least_squares_and_passes_through_the_main_result():
    found = plain(analysis, protection={"sweeps": {"max_protection": [1, 0, 0.3, 0.6]}})
    levels, means, lows, highs = np.reshape(found["sweep_max_protection"], (4, -1))
    expected = curve_fit(lambda x, weight, bias: expit(weight * x + bias), levels, means)[0]
    assert found["logistic_max_protection"][:2] == pytest.approx(expected, abs=1e-4)
    assert means[-1] == pytest.approx(found["infected"], abs=1e-6)
    assert lows[0] < found["unprotected_infected"] < highs[0]


def test_a_sweep_in_which_nobody_falls_ill_still_fits():
    found = plain(analysis, protection={**QUICK, "origin_probability": 0, "sweeps": {"degree": [2, 4]}})
    assert found["infected_high"] == 0
    assert found["logistic_degree"][2] < 1e-5


def test_regions_follow_their_growth_whichever_others_are_chosen():
    found = analysed(analysis, three_regions(), protection={"sweeps": {}})
    ash, cedar = found["Ash"], found["Cedar"]
    assert 20 * ash["link_probability"] == pytest.approx((1 + 0.04 * 3) * (1 + 0.04 * 5), rel=0.04)
    assert ash["unprotected_infected_low"] > max(ash["infected_high"], cedar["unprotected_infected_high"])
    assert ash["seir_constant_infected"] == pytest.approx(ash["seir_final_size"], rel=1e-3)
    assert cedar["seir_final_size"] < 0.05
    assert analysed(analysis, three_regions(), (2,), protection={"sweeps": {}}) == {"Cedar": cedar}


def test_on_the_mobility_network_each_region_is_an_agent():
    found = analysed(analysis, three_regions(), protection={"network": "mobility", "origin_probability": 0.1})
    regions = [found[name] for name in ("Ash", "Birch", "Cedar")]
    assert [region["links"] for region in regions] == [2, 1, 1]
    assert [region["centrality"] for region in regions] == pytest.approx([1, 0.5**0.5, 0.5**0.5])
    assert found["All regions"]["infected"] == pytest.approx(np.mean([region["infected"] for region in regions]))
    assert found["All regions"]["shown_agents"] == ["Ash", "Birch", "Cedar"]


def test_the_mobility_network_needs_data():
    with pytest.raises(InputError, match="mobility network comes from data"):
        plain(analysis, protection={"network": "mobility"})
