from itertools import product

import numpy as np
import pytest

from epicordon.engines.timing import analysis
from epicordon.engines.timing.model import Simulator
from epicordon.engines.timing.outbreaks import plain_place
from epicordon.engines.timing.search import Choices, lightest, search
from epicordon.settings.timing import TimingSettings
from support.studies import plain


def test_georgias_best_weeks_are_those_of_an_independent_scipy_script():
    found = plain(analysis, timing={"preset": "paper"})
    assert [found[f"best_week_{name}"] for name in ("lockdown", "masks", "masks_and_lockdown")] == [4, 1, 3]
    for name in ("lockdown", "masks", "masks_and_lockdown"):
        assert found[f"weekly_scores_{name}"][10:] == pytest.approx([found["passive_score"]] * 14, rel=0.005)


@pytest.mark.parametrize("given", [{}, {"contact_rate": 5}, {"indicators": {"dead": 1}, "admission": "per-infection"}])
def test_the_search_finds_what_trying_every_schedule_finds(given):
    limits = {"masks": {"longest_days": 60}, "lockdown": {"longest_days": 40}, "shielding": {"longest_days": 60}}
    limits = {name: {**limit, "earliest_day": 20} for name, limit in limits.items()}
    settings = TimingSettings(step_days=20, **limits, **given)
    simulator = Simulator(plain_place(settings).outbreak, settings)

    def windows(longest):
        fitting = product(range(20, 180, 20), range(20, longest + 1, 20))
        return [(0, 0), *((start, days) for start, days in fitting if start + days <= 180)]

    everything = np.array(list(product(windows(60), windows(40), windows(60))))
    scores = simulator.scores(everything)
    found = search(simulator, Choices(settings))
    recommended = lightest(simulator, Choices(settings), found)
    enough = scores.min() + 0.01 * (scores[0] - scores.min())
    assert found.scores.min() == pytest.approx(scores.min(), rel=1e-12)
    assert simulator.scores(recommended[None])[0] <= enough
    assert recommended[:, 1] @ [1, 10, 3] == (everything[scores <= enough, :, 1] @ [1, 10, 3]).min()


def test_limits_hold_even_off_the_weekly_grid():
    limits = {"lockdown": {"earliest_day": 60, "longest_days": 30}}
    found = plain(analysis, timing={**limits, "measures": ["lockdown"], "tolerance": 0})
    assert (found["lockdown_start"], found["lockdown_days"]) == (60, 30)
    assert found["combination_schedules"] == ["no new measures", "lockdown days 60-89"]


def test_limits_that_allow_nothing_leave_the_passive_trajectory():
    found = plain(analysis, timing={name: {"earliest_day": 180} for name in ("masks", "lockdown", "shielding")})
    assert found["schedule"] == "no new measures"
    assert found["active_score"] == found["passive_score"]


def test_a_wave_pushed_past_the_horizon_shows_as_a_rebound():
    found = plain(analysis, timing={"lockdown": {"longest_days": 180}})
    assert found["rebound_peak_hospitalised"] > 2 * found["active_peak_hospitalised"]
