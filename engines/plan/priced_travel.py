"""Buys stronger measures wherever they cost less than the travel that they free."""

from collections.abc import Callable

import numpy as np

from epicordon.engines.plan.least_travel import Search
from epicordon.engines.plan.outlook import Outlook

_LOWEST_PRICE = 1e-6  # keeps money, counted in travellers, finite


def weigh_travel_against_measures(least_travel: Outlook, report: Callable[[Outlook], object]) -> Outlook:
    pruning = least_travel.problem.settings.pruning
    is_open = pruning.cost_per_trip and pruning.retime_measures and least_travel.travel_cut > 0
    return _LeastCost(least_travel).run(report) if is_open else least_travel


class _LeastCost(Search):
    """Spending may rise, but only within each period's budget."""

    def __init__(self, first: Outlook) -> None:
        super().__init__(first)
        self.total_cap = np.full_like(self.total_cap, np.inf)
        self.spending_price = 7 / (max(self.pruning.cost_per_trip, _LOWEST_PRICE) * sum(self.problem.days))

    def is_affordable(self, outlook: Outlook) -> bool:
        return _overrun(outlook) <= _overrun(self.first)

    def objective(self, outlook: Outlook) -> float:
        return super().objective(outlook) + self.spending_price * outlook.cost


def _overrun(outlook: Outlook) -> float:
    problem = outlook.problem
    return float(problem.epidemic.population @ np.maximum(outlook.spending - problem.settings.game.budget, 0).sum(1))
