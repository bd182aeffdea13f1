"""Every stable state of the location game, and the allocation that a coordinator would choose."""

from dataclasses import dataclass

import numpy as np

from epicordon.arrays import Bools, Floats, Ints
from epicordon.engines.density.game import Games

_CELLS_AT_ONCE = 1_000_000
_GRID = np.linspace(0, 1, 33) ** 2  # dense near the threshold density, where the optimum tends to lie
_ZOOMS = 8


@dataclass(frozen=True)
class Allocation:
    places: int
    largest_share: float  # the other places share the rest equally
    cost: float
    infected: float


@dataclass(frozen=True)
class Solution:
    """A stable state spreads people equally, so its number of places identifies it."""

    selfish_places: list[int]
    altruistic_from: int  # this number of places is stable, and so is every larger one
    altruistic_below: list[int]  # stable numbers that stand apart from those
    worst_selfish: Allocation
    best_altruistic: Allocation
    optimum: Allocation

    @property
    def price_of_anarchy(self) -> float:
        """For selfish people. For altruists it is unbounded."""
        return self.worst_selfish.cost / self.optimum.cost


def solve(games: Games) -> list[Solution]:
    # Below the threshold density p' <= R0 (Lemma 3.4), so beyond this many places spreading out only adds cost.
    highest = games.reproduction_number.max()
    places = np.arange(1, int(max(highest, np.sqrt(highest / games.isolation_cost))) + 3)
    batches = np.array_split(np.arange(len(games)), -(-len(games) * len(places) // _CELLS_AT_ONCE))
    return [solution for batch in batches for solution in _solve(games.rows(batch), places)]


def _solve(games: Games, places: Ints) -> list[Solution]:
    equal = games.at(1 / places)
    costs, alone = equal.selfish_cost, places == 1
    selfish = alone | equal.selfish_cost_rises
    content = equal.altruistic_cost <= games.isolation_cost + games.initial_infected
    altruistic = content & (alone | equal.altruistic_cost_rises)
    last_unstable = np.where(altruistic, 0, places).max(axis=1)
    beyond = _first_content(games, int(places[-1]))
    altruistic_from = np.where(altruistic[:, -1], last_unstable + 1, beyond)
    beyond_risk = games.at(1 / beyond[:, None]).risk[:, 0]
    uneven = _uneven_optima(games, costs.min(axis=1))

    def spread(count: int, risk: float) -> Allocation:
        return Allocation(int(count), 1 / int(count), float(games.isolation_cost * count + risk), float(risk))

    solutions = []
    for game, (cost, risk) in enumerate(zip(costs, equal.risk, strict=True)):
        worst, best = np.where(selfish[game], cost, -np.inf).argmax(), cost.argmin()
        candidates = [] if altruistic[game, -1] else [spread(beyond[game], beyond_risk[game])]
        if altruistic[game].any():
            cheapest = np.where(altruistic[game], cost, np.inf).argmin()
            candidates.append(spread(places[cheapest], risk[cheapest]))
        solutions.append(
            Solution(
                selfish_places=places[selfish[game]].tolist(),
                altruistic_from=int(altruistic_from[game]),
                altruistic_below=places[altruistic[game] & (places < altruistic_from[game])].tolist(),
                worst_selfish=spread(places[worst], risk[worst]),
                best_altruistic=min(candidates, key=lambda allocation: allocation.cost),
                optimum=uneven.get(game) or spread(places[best], risk[best]),
            )
        )
    return solutions


def _first_content(games: Games, fewest: int) -> Ints:
    """The fewest places from which no altruist would open a new one. R' rises below the threshold, so bisect."""

    def content(places: Ints) -> Bools:
        return games.at(1 / places).altruistic_cost <= games.isolation_cost + games.initial_infected

    low, high = np.full((len(games), 1), fewest - 1), np.full((len(games), 1), fewest)
    while not (enough := content(high)).all():
        low, high = np.where(enough, low, high), np.where(enough, high, 2 * high)
    while (high - low > 1).any():
        middle = (low + high + 1) // 2
        enough = content(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high[:, 0]


def _uneven_optima(games: Games, to_beat: Floats) -> dict[int, Allocation]:
    """By game, an unequal allocation that costs less than every equal one, where there is one.

    R is convex and then concave, so an optimum has at most one crowded place, and the others alike. All have the
    same R', and as that is above 1 in the crowded place, the others lie above the threshold density 1 / R0 too.
    """
    counts = np.arange(2, np.ceil(games.reproduction_number.max()))
    game, column = np.nonzero((counts < games.reproduction_number) & (games.isolation_cost * counts < to_beat[:, None]))
    pairs, others, rows = games.rows(game), counts[column, None] - 1, np.arange(len(game))
    low, high = 1 / pairs.reproduction_number, 1 / (others + 1)
    for _ in range(_ZOOMS):
        small = low + (high - low) * _GRID
        infected = others * pairs.at(small).infected + pairs.at(1 - others * small).infected
        best = infected.argmin(axis=1)
        low, high = (small[rows, (best + side).clip(0, len(_GRID) - 1), None] for side in (-1, 1))
    cost = games.isolation_cost * counts[column] + infected[rows, best]
    largest = 1 - others[:, 0] * small[rows, best]
    return {
        int(game[row]): Allocation(
            int(counts[column[row]]), float(largest[row]), float(cost[row]), float(infected[row, best[row]])
        )
        for row in np.argsort(-cost)
        if cost[row] < to_beat[game[row]] * (1 - 1e-9)
    }
