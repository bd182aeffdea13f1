"""The cheapest one-size-fits-all policy: the same rates in every region and period, and no travel cut."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np

from epicordon.arrays import Floats
from epicordon.engines.plan.outlook import Outlook, ratio_of
from epicordon.engines.plan.simulation import simulate

_BISECTIONS = 9


@dataclass(frozen=True)
class UniformPolicy:
    rates: Floats  # over MEASURES
    cost: float
    highest_spending: float  # per resident, in any region and period
    ratio: float  # of all infections
    reaches: bool  # in every region


def cheapest_uniform_policy(reference: Outlook) -> UniformPolicy | None:
    """Against the reference's moves of the virus and its baseline. None if no such policy reaches every region.

    It tries every mix with at most one measure part-way, the form that a cheapest mix takes.
    """
    problem = reference.problem
    population, days = problem.epidemic.population, np.array(problem.days, dtype=np.float64)

    @cache
    def policy(mix: tuple[float, ...]) -> UniformPolicy:
        rates = np.array(mix)
        efficacy = 1 - np.prod(1 - rates * problem.measures.strength, axis=1, keepdims=True)
        course = problem.course(replace(reference.plan, efficacy=efficacy), restrictions=False)
        planned = simulate(problem.epidemic, course, problem.step_days)
        spending = problem.measures.spending(rates, planned.susceptible_days, planned.infectious_days, days)
        worst = ratio_of(problem.burden(planned), problem.burden(reference.baseline)).max()
        overall = population @ planned.infections / (population @ reference.baseline.infections)
        cost = population @ spending.sum(axis=1)
        return UniformPolicy(
            rates, float(cost), float(spending.max()), float(overall), worst <= problem.settings.plan.target
        )

    found = []
    for *graded, quarantine, lockdown in product((0.0, 1.0), (0.0, 1.0), (0.0, 1.0), (0.0, 1.0), (0, 1, 2)):
        corner = (*graded, quarantine, float(lockdown == 1), float(lockdown == 2))
        if not policy(corner).reaches:
            continue
        found.append(policy(corner))
        for measure in (measure for measure, rate in enumerate(graded) if rate):
            before, after = corner[:measure], corner[measure + 1 :]
            low, high = 0.0, 1.0
            if policy((*before, low, *after)).reaches:
                continue
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                low, high = (low, middle) if policy((*before, middle, *after)).reaches else (middle, high)
            found.append(policy((*before, high, *after)))
    return min(found, key=lambda candidate: candidate.cost, default=None)
