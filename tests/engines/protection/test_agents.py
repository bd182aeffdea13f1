import re

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

from epicordon.engines.protection.agents import simulate
from epicordon.engines.protection.network import Contacts, small_world
from epicordon.engines.protection.replicates import Experiment, interval
from epicordon.errors import InputError
from epicordon.settings.load import load_settings
from epicordon.settings.protection import AgentRules, ProtectionSettings

UNCHANGING = {"imitation": 0, "exploration": 0}


def infected(**given):
    settings = ProtectionSettings(**given)
    return interval(Experiment(settings).run(settings, None).infected)


def as_graph(contacts):
    rows = np.split(contacts.neighbours, contacts.first[1:-1])
    return nx.Graph({agent: row.tolist() for agent, row in enumerate(rows)})


def ring(agents):
    return small_world(agents, 2, 0, np.random.default_rng(0))


def test_stronger_protection_lowers_infection():
    weak, middling, strong = (infected(max_protection=level) for level in (0.1, 0.5, 0.9))
    assert strong[2] < middling[1] < middling[2] < weak[1]
    assert (weak[0], strong[0]) == pytest.approx((0.79, 0.35), abs=0.03)


def test_a_longer_delay_raises_infection():
    short, longer, longest = (infected(recovery_delay=delay) for delay in (1, 2, 4))
    assert short[2] < longer[1] < longer[2] < longest[1]
    assert (short[0], longer[0]) == pytest.approx((0.30, 0.49), abs=0.03)


@pytest.mark.parametrize(("delay", "recovery", "immune"), [(1, 1, 0), (3, 1, 0), (2, 0.25, 0), (2, 0.5, 3)])
def test_without_links_and_with_fixed_protection_the_share_is_that_of_a_renewal_cycle(delay, recovery, immune):
    caught = 0.3 * (1 - 0.4)
    ill, well = delay - 1 + 1 / recovery, immune + (1 - caught) / caught
    fixed = {"link_probability": 0, "origin_probability": 0.3, "max_protection": 0.4, "half_investment": 0}
    share = infected(**fixed, recovery_delay=delay, recovery_probability=recovery, immune_steps=immune, steps=2000)
    assert share[0] == pytest.approx(ill / (ill + well), abs=0.002)


def test_the_papers_closed_form_holds_with_certain_exposure_and_a_step_of_immunity():
    share = infected(link_probability=0, origin_probability=1, max_protection=0.7, half_investment=0, immune_steps=1)
    assert share[0] == pytest.approx((1 - 0.7) / (2 - 0.7), abs=0.003)


def test_each_infected_neighbour_is_a_separate_chance():
    origin = np.array([0.0, 1, 1, 1, 0])
    star = Contacts.of(5, np.zeros(4, int), np.arange(1, 5))
    link = np.array([0.2, 0, 0, 0, 0])
    record = simulate(star, AgentRules(max_protection=0), origin, link, 40_000, np.random.default_rng(1))
    assert record.by_agent[:, 0] == pytest.approx([1 - 0.8**3, 1, 1, 1, 0], abs=0.01)
    assert not record.by_agent[1:4, 3].any()


def test_healthy_agents_settle_at_the_capacity_and_protection_of_their_centrality():
    star = Contacts.of(5, np.zeros(4, int), np.arange(1, 5))
    rules = AgentRules(base_investment=-0.4, centrality_investment=1.4, max_protection=0.8, **UNCHANGING)
    record = simulate(star, rules, 0, 0, 200, np.random.default_rng(0))
    investment = np.array([0.9, 0.3, 0.3, 0.3, 0.3])  # the hub's is clipped; a leaf's centrality is 1/2
    capacity = 1 / (0.1 + investment)
    expected = [np.zeros(5), 0.8 / (1 + 0.5 / (investment * capacity)), investment, capacity]
    assert pytest.approx(np.array(expected)) == record.by_agent.T


def test_exploration_changes_one_value_by_a_normal_step():
    rules = AgentRules(imitation=0, exploration=0.3, exploration_size=0.05)
    change = simulate(ring(20_000), rules, 0, 0, 2, np.random.default_rng(2)).by_agent[:, 2] - 0.5
    moved = change[np.abs(change) > 1e-12]
    assert len(moved) / 20_000 == pytest.approx(0.3, abs=0.01)
    assert stats.kstest(moved, stats.norm(0, 0.05).cdf).pvalue > 0.01


def test_imitation_follows_the_fermi_rule():
    # After step 1 everyone has a strategy of their own, and after step 2 those exposed for certain have no capacity.
    agents, exposed = 40_000, np.arange(40_000) % 2 == 0
    common = {"max_protection": 0, "maintenance": 0, "exploration": 1, "exploration_size": 1e-3, "imitation": 0.6}
    before, after = (
        simulate(ring(agents), AgentRules(**common, selection=2), exposed * 1.0, 0, steps, np.random.default_rng(3))
        for steps in (2, 3)
    )
    # Copying keeps a model's step and adds one's own, so only copiers lose their correlation with the past.
    earlier = before.by_agent[:, 2] - 0.5
    later = 2 * after.by_agent[:, 2] - before.by_agent[:, 2] - 0.5
    for group, lead in ((exposed, 1.5), (~exposed, -1.5)):
        kept = later[group] @ earlier[group] / (earlier[group] @ earlier[group])
        assert 1 - kept == pytest.approx(0.6 * (0.5 + expit(2 * lead)) / 2, abs=0.03)


def test_the_seed_fixes_the_result():
    assert infected(seed=5).tolist() == infected(seed=5).tolist() != infected(seed=6).tolist()


def test_the_interval_is_students():
    shares = np.array([0.31, 0.35, 0.29, 0.33])
    assert interval(shares)[1:] == pytest.approx(stats.ttest_1samp(shares, 0).confidence_interval())


@pytest.mark.parametrize("rewiring", [0, 0.1, 1])
def test_the_small_world_is_like_networkxs(rewiring):
    contacts = small_world(1000, 10, rewiring, np.random.default_rng(0))
    ours, theirs = as_graph(contacts), nx.watts_strogatz_graph(1000, 10, rewiring, seed=0)
    assert (ours.number_of_edges(), nx.number_of_selfloops(ours)) == (5000, 0)
    assert nx.average_clustering(ours) == pytest.approx(nx.average_clustering(theirs), abs=0.02)
    leading = np.abs(np.linalg.eigh(nx.to_numpy_array(ours, range(1000)))[1][:, -1])
    assert contacts.centrality == pytest.approx(leading / leading.max(), abs=1e-5)


def test_a_complete_network_has_nowhere_to_rewire_to():
    assert as_graph(small_world(7, 6, 1, np.random.default_rng(0))).number_of_edges() == 21


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("agents", 20, "degree (20) must be below agents (20)"),
        ("degree", 5, "degree (5) must be even"),
        ("max_protection", 1.5, "protection.max_protection"),
        ("sweeps", {"imitaton": [0, 1]}, 'did you mean "imitation"'),
        ("sweeps", {"recovery_delay": [1, 1.5]}, "recovery_delay cannot take 1.5"),
        ("sweeps", {"imitation": [0.5]}, "two different values"),
        ("companion.fast_level", -5, "fast_level and slow_level make transmission negative"),
    ],
)
def test_impossible_parameters_are_named(name, value, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_settings(overrides={f"protection.{name}": value})
