from datetime import timedelta

import numpy as np
import pytest
from scipy.optimize import lsq_linear
from sklearn.linear_model import Lasso

from epicordon.engines.forecast.counts import Counts
from epicordon.engines.forecast.lasso import lasso_path
from epicordon.engines.forecast.links import as_mobility, fit_network, intervention_term
from epicordon.engines.forecast.network import Network, infer_network, project
from epicordon.errors import InputError
from epicordon.settings.forecast import NetworkSettings
from support.epidemics import START, dataset_of, known_network, waves, weekly

PENALTIES = np.logspace(1.5, -3, 12)


def problem(seed, largest):
    random = np.random.default_rng(seed)
    columns = np.abs(random.normal(size=(9, 60)).cumsum(axis=1)) / 5
    return columns, random.uniform(-0.5, largest, 9) @ columns + random.normal(0, 0.1, 60)


@pytest.mark.parametrize("seed", range(8))
def test_the_solver_agrees_with_scipy_where_both_bounds_bind(seed):
    columns, target = problem(seed, 2.5)
    path = lasso_path(columns, target, 50, 3, PENALTIES)
    design = columns[:, :50].T
    for penalty, solved in zip(PENALTIES, path, strict=True):
        # On x >= 0 the penalty is linear, so completing the square makes it a shift of the target.
        shift = design @ np.linalg.solve(design.T @ design, penalty / 2 * (np.arange(9) != 3))
        expected = lsq_linear(design, target[:50] - shift, (0, 1), method="bvls", tol=1e-14).x
        assert solved == pytest.approx(expected, abs=1e-6)
    assert (path == 1).any()


def test_the_solver_agrees_with_scikit_learn():
    columns, target = problem(1, 0.5)
    unpenalised = np.where(np.arange(9) == 3, 1e7, 1)
    for penalty, solved in zip(PENALTIES, lasso_path(columns, target, 60, 3, PENALTIES), strict=True):
        lasso = Lasso(penalty / 120, fit_intercept=False, positive=True, tol=1e-10, max_iter=100_000)
        assert solved == pytest.approx(lasso.fit(columns.T * unpenalised, target).coef_ * unpenalised, abs=1e-5)


def test_identical_curves_share_one_coefficient():
    curve = np.linspace(1, 2, 30)
    solved = lasso_path(np.array([curve, curve, curve]), 1.4 * curve, 30, 0, np.array([1e-6]))[0]
    assert solved[0] == 1
    assert solved.sum() == pytest.approx(1.4, abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_a_known_sparse_network_is_recovered(seed):
    rates, infected, intervention = known_network(seed=seed)
    network = infer_network(infected, intervention, NetworkSettings())
    between = ~np.eye(12, dtype=bool)
    true, found = (rates > 0) & between, (network.transmission > 0.01) & between
    assert (true & found).sum() >= 0.85 * max(true.sum(), found.sum())
    assert np.median(network.curing) == pytest.approx(0.34, abs=0.03)
    assert np.median(network.incubation) == pytest.approx(0.15)


def test_the_projection_continues_the_simulated_epidemic():
    rates, infected, intervention = known_network()
    network = Network(rates, np.full(12, 0.34), np.full(12, 0.15))
    # The interventions change every seventh day, next on day 147.
    assert project(network, infected[:, :142], intervention[:, :142], 7) == pytest.approx(infected[:, 142:149])


def test_stringency_lowers_transmission_and_its_last_value_stays():
    index = np.array([[0, 40, 80, np.nan]] * 2)
    term = intervention_term(dataset_of(np.zeros((2, 6)), stringency=index), 5, NetworkSettings())
    assert term[0] == pytest.approx([0.8, 0.6, 0.6, 0.6, 0.6])


def test_phases_replace_stringency_in_the_regions_they_name():
    phases = [
        {"start": START + timedelta(3), "factor": 0.9, "regions": ["Region 1"]},
        {"start": START + timedelta(1), "factor": 0.3, "regions": ["R001"]},
    ]
    dataset = dataset_of(np.zeros((2, 5)), stringency=np.full((2, 5), 100))
    assert intervention_term(dataset, 5, NetworkSettings(phases=phases)).tolist() == [
        [0.5] * 5,
        [1, 0.3, 0.3, 0.9, 0.9],
    ]


def test_shares_follow_the_rates_down_to_the_least_self_share():
    rates = np.array([[0.45, 0.05, 0], [0.3, 0, 0.1], [0, 0, 0]])
    mobility = as_mobility(
        Network(rates, np.ones(3), np.ones(3)), np.array([10.0, 100, 1000]), NetworkSettings(min_self_share=0.8)
    )
    travellers = np.zeros((3, 3))
    travellers[mobility.destination, mobility.origin] = mobility.travellers
    assert travellers == pytest.approx(np.array([[63, 7, 0], [105, 560, 35], [0, 0, 7000]]))


@pytest.mark.parametrize(
    "cumulative",
    [np.zeros((3, 60)), waves(1), waves(days=29), weekly(waves()), np.vstack([waves(2), np.full((1, 141), np.nan)])],
    ids=["all zero", "one region", "short", "weekly", "a silent region"],
)
def test_awkward_series_give_flows_fit_for_planning(cumulative):
    dataset, settings = dataset_of(cumulative), NetworkSettings()
    network = fit_network(dataset, Counts.of(dataset.reported), settings)[0]
    mobility = as_mobility(network, dataset.regions.population, settings)
    own = mobility.origin == mobility.destination
    assert own.sum() == len(cumulative)
    assert (mobility.share[own] >= 0.9 - 1e-12).all()
    assert (mobility.travellers > 0).all()


@pytest.mark.parametrize(("cumulative", "message"), [(waves(days=20), "needs 27 days"), (waves(401), "at most 400")])
def test_too_few_days_or_too_many_regions_are_refused(cumulative, message):
    dataset = dataset_of(cumulative)
    with pytest.raises(InputError, match=message):
        fit_network(dataset, Counts.of(dataset.reported), NetworkSettings())
