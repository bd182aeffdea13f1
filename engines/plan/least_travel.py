"""Chooses all travel factors together, so that regions keep their targets with the fewest travellers cut.

This is sequential linear programming from the impact rule's plan. Every step is simulated, and the best plan that
holds is returned; that is the impact rule's own if nothing better does.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from epicordon.arrays import Floats
from epicordon.engines.plan.linear_step import Limits, best_step
from epicordon.engines.plan.linearise import FULL_JACOBIAN_UP_TO_REGIONS, linearise
from epicordon.engines.plan.outlook import Outlook, keep_what_holds
from epicordon.engines.plan.problem import Plan

_FACTOR_MOVE, _EFFICACY_MOVE = 0.5, 0.02  # the most that one round may change each by
_MARGIN = 0.002  # of the log ratio and of the budget, for what the linearisation misses
_SMALLEST_CUT = 0.005
_REPAIR_ROUNDS = 8


def cut_least_travel(impact: Outlook, report: Callable[[Outlook], object]) -> Outlook:
    if not (impact.plan.factor < 1).any():
        return impact
    search = _Search(impact)
    is_large = impact.problem.network.regions > FULL_JACOBIAN_UP_TO_REGIONS
    rounds = impact.problem.settings.pruning.rounds or (12 if is_large else 24)
    for done in range(rounds):
        report(search.improve(done / rounds))
    for _ in range(_REPAIR_ROUNDS):
        if search.holds(search.outlook):
            return search.best
        missed = search.missed()
        report(search.repair())
        if search.missed() >= missed > 0:  # what is left needs its neighbours' old plans back
            break
    search.consider(keep_what_holds(search.best, search.outlook.plan, search.limit))
    return search.best


class _Search:
    def __init__(self, impact: Outlook) -> None:
        self.problem, self.pruning = impact.problem, impact.problem.settings.pruning
        self.impact = self.best = self.outlook = impact
        # A region that the impact rule leaves above its target may not end up worse off.
        self.limit = np.maximum(impact.ratio * impact.above_target, self.problem.settings.plan.target)
        self.margin = np.minimum(_MARGIN, 0.5 * np.log(self.limit / np.maximum(impact.ratio, 1e-300)))
        self.spending_cap = impact.spending.sum(axis=1) * (1 - _MARGIN)
        self.edges = len(impact.plan.factor)
        efficacy_move = _EFFICACY_MOVE if self.pruning.retime_measures else 0
        self.widest = np.repeat([_FACTOR_MOVE, efficacy_move], [self.edges, impact.plan.efficacy.size])
        self.reach, self.last_change = self.widest.copy(), np.zeros_like(self.widest)
        self.prices = np.zeros_like(self.limit)
        self.floor = self.problem.floor
        self.route_penalty = self.pruning.route_penalty

    def holds(self, outlook: Outlook) -> bool:
        routes = np.inf if self.pruning.max_routes is None else self.pruning.max_routes
        return bool(
            (outlook.ratio <= self.limit).all()
            and outlook.cost <= self.impact.cost
            and (outlook.plan.factor < 1).sum() <= routes
        )

    def missed(self) -> int:
        return int((self.outlook.ratio > self.limit).sum())

    def consider(self, outlook: Outlook) -> None:
        lighter = self._objective(outlook) < self._objective(self.best)
        if lighter and outlook.travel_cut <= self.impact.travel_cut and self.holds(outlook):
            self.best = outlook

    def improve(self, progress: float) -> Outlook:
        self._limit_routes(progress)
        # The moves shrink over the second half, so that the search settles.
        reach = np.minimum(self.reach, self.widest * 0.03 ** max(2 * progress - 1, 0))
        change = self._step(reach, reach)
        swing = change * self.last_change
        self.reach = np.minimum(self.reach * np.where(swing < 0, 0.5, np.where(swing > 0, 1.3, 1)), self.widest)
        self.last_change = np.where(change != 0, change, self.last_change)
        return self.outlook

    def repair(self) -> Outlook:
        """Only restrict further, and by a wider margin where the target was missed."""
        missed = np.log(np.maximum(self.outlook.ratio / self.limit, 1))
        self.margin += np.where(missed > 0, missed / 2 + 1e-4, 0)
        down = np.where(np.arange(len(self.widest)) < self.edges, self.widest, 0.1 * self.widest)
        self._step(down, np.where(np.arange(len(down)) < self.edges, 0, down))
        return self.outlook

    def _step(self, down: Floats, up: Floats) -> Floats:
        outlook, problem, plan = self.outlook, self.problem, self.outlook.plan
        if outlook.cost > self.impact.cost:
            self.spending_cap *= (self.impact.cost / outlook.cost) ** 0.5
        budget = problem.settings.game.budget * (1 - _MARGIN)
        values = _columns(plan)
        strongest = np.repeat(problem.measures.strongest(problem.regions), len(problem.days))
        lowest = np.maximum(np.concatenate([self.floor, np.zeros_like(strongest)]) - values, -down)
        highest = np.minimum(np.concatenate([np.ones(self.edges), strongest]) - values, up)
        limits = Limits(
            log_ratio=np.log(self.limit) - self.margin,
            total_spending=self.spending_cap,
            spending=np.maximum(self.impact.spending, budget),
            lowest=np.minimum(lowest, 0),
            highest=np.maximum(highest, 0),
            # A route's penalty, spread over the cut that it has: a slight restriction is the dearest to keep.
            edge_cost=problem.network.travellers + self.route_penalty / np.maximum(1 - plan.factor, 0.25),
        )
        change, prices = best_step(outlook, linearise(outlook, self.prices), limits)
        self.prices = (self.prices + prices) / 2
        factor = np.clip(plan.factor + change[: self.edges], self.floor, 1)
        factor[(factor > 1 - _SMALLEST_CUT) & (factor > plan.factor)] = 1
        efficacy = np.maximum(plan.efficacy + change[self.edges :].reshape(plan.efficacy.shape), 0)
        self.outlook = outlook.after(
            replace(plan, factor=factor.round(9), efficacy=np.where(efficacy < 1e-6, 0, efficacy))
        )
        self.consider(self.outlook)
        return change

    def _limit_routes(self, progress: float) -> None:
        """Charge more for each route while there are too many; half-way, settle which routes may be restricted."""
        most, network, factor = self.pruning.max_routes, self.problem.network, self.outlook.plan.factor
        if most is None or (self.floor < 1).sum() <= most:
            return
        restricted = factor < 1
        if progress < 0.5 and restricted.sum() > most:
            self.route_penalty = max(2 * self.route_penalty, float(np.median(network.travellers[restricted])) / 4)
        elif progress >= 0.5:
            worth = network.share * (1 - factor) + 1e-9 * network.share * (self.impact.plan.factor < 1)
            self.floor = self.floor.copy()
            self.floor[np.argsort(-worth, kind="stable")[most:]] = 1
            self.route_penalty = self.pruning.route_penalty

    def _objective(self, outlook: Outlook) -> float:
        cut = 1 - outlook.plan.factor
        return float(self.problem.network.travellers @ cut + self.pruning.route_penalty * np.count_nonzero(cut))


def _columns(plan: Plan) -> Floats:
    return np.concatenate([plan.factor, plan.efficacy.ravel()])
