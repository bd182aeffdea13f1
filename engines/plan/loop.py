"""The method from end to end (Algorithm 4): play, prune, replay, and finish what pruning cannot."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from epicordon.arrays import Bools, Floats
from epicordon.engines.plan.game import play_games, replay_games
from epicordon.engines.plan.least_travel import cut_least_travel
from epicordon.engines.plan.lift import lift_restrictions
from epicordon.engines.plan.outlook import Outlook
from epicordon.engines.plan.priced_travel import weigh_travel_against_measures
from epicordon.engines.plan.problem import Problem
from epicordon.engines.plan.strengthen import strengthen_measures

_ONE_EDGE_UP_TO_REGIONS = 200
_STRENGTHENING_ROUNDS = 12
_RELAXING_ROUNDS = 3


class Board(Protocol):
    """Where the plan is worked out in the open. The graph is one."""

    def record(
        self, stage: str, totals: dict[str, float], prevalence: Floats, above_target: Bools, factor: Floats
    ) -> None:
        """Apply the factors, and keep the iteration's figures."""

    def restrict_strongest_edges(self, per_region: int) -> Floats | None:
        """Lower the factors of the highest-impact edges into regions above target; None if no useful edge is left."""


@dataclass(frozen=True)
class Solution:
    games: Outlook  # before any pruning
    exhausted: Outlook  # before any restriction is lifted
    impact: Outlook  # what the paper's rule comes to
    final: Outlook


def solve(problem: Problem, board: Board) -> Solution:
    games = outlook = _recorded(board, "games", play_games(problem))

    iteration = 0
    while (factor := board.restrict_strongest_edges(_edges_per_region(problem, iteration))) is not None:
        pruned = np.unique(problem.network.destination[factor != outlook.plan.factor])
        outlook = outlook.after(replace(outlook.plan, factor=factor))
        outlook = _recorded(board, "prune", replay_games(outlook, pruned))
        iteration += 1

    exhausted = outlook = _finish_with_measures(outlook, board, iteration)
    impact = outlook = _recorded(board, "lift", lift_restrictions(outlook))

    # Peak prevalence has no smooth sensitivity to follow.
    if problem.settings.pruning.rule == "least-travel" and problem.settings.plan.metric == "infections":
        report = partial(_recorded, board, "optimise")
        outlook = weigh_travel_against_measures(cut_least_travel(impact, report), report)
    return Solution(games, exhausted, impact, _recorded(board, "final", outlook))


def _finish_with_measures(outlook: Outlook, board: Board, iteration: int) -> Outlook:
    """One region's stronger measures shift the waves that others import, so this may take a few rounds."""
    problem, strengthened = outlook.problem, np.zeros_like(outlook.above_target)
    for attempt in range(_STRENGTHENING_ROUNDS):
        strengthened |= outlook.above_target
        # At first, a region that its neighbours' measures have carried well past its target may ease its own.
        overshot = strengthened & (outlook.ratio < 0.95 * problem.settings.plan.target) & (attempt < _RELAXING_ROUNDS)
        regions = np.flatnonzero(outlook.above_target | overshot)
        if not len(regions) or (stronger := strengthen_measures(outlook, regions, 1 + attempt**2 / 4)) is outlook:
            break
        outlook = _recorded(board, "strengthen", stronger)
        while (factor := board.restrict_strongest_edges(_edges_per_region(problem, iteration))) is not None:
            outlook = _recorded(board, "prune", outlook.after(replace(outlook.plan, factor=factor)))
            iteration += 1
    return outlook


def _edges_per_region(problem: Problem, iteration: int) -> int:
    """A county can have a thousand inbound edges, each weaker than the last."""
    rising = 1 if problem.network.regions <= _ONE_EDGE_UP_TO_REGIONS else round(1.4 ** min(iteration, 30))
    return problem.settings.pruning.edges_per_iteration or rising


def _recorded(board: Board, stage: str, outlook: Outlook) -> Outlook:
    totals = {
        "reached": int((~outlook.above_target).sum()),
        "infections": float(outlook.problem.epidemic.population @ outlook.planned.infections),
        "ratio": outlook.overall_ratio,
        "worst_ratio": float(outlook.ratio.max()),
        "cost": outlook.cost,
        "travel_cut": outlook.travel_cut,
        "routes_restricted": int((outlook.plan.factor < 1).sum()),
    }
    board.record(stage, totals, outlook.prevalence, outlook.above_target, outlook.plan.factor)
    return outlook
