"""The networked SEIR model of Mallick et al. (2022): infers who infects whom from case curves, and runs it on."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from epicordon.arrays import Floats
from epicordon.engines.compiled import compiled
from epicordon.engines.forecast.lasso import dot, lasso_path
from epicordon.settings.forecast import NetworkSettings

MIN_DAYS = 21  # fewer leave too little to fit to and to hold out


@dataclass(frozen=True)
class Network:
    """Rates per day. `transmission[i, j]` is the rate at which region j's infected expose region i."""

    transmission: Floats
    curing: Floats
    incubation: Floats


def search_grid(settings: NetworkSettings) -> tuple[Floats, Floats, Floats]:
    """The curing rates, the incubation rates, and the penalties as parts of the largest."""
    return (
        np.linspace(0.01, 1, settings.curing_rates),
        np.linspace(0.05, 0.25, settings.incubation_rates),
        np.logspace(0, -4, settings.penalties),
    )


def infer_network(infected: Floats, intervention: Floats, settings: NetworkSettings) -> Network:
    """Fit each region to the infected fractions, (regions, days), under the intervention term of the same shape."""
    infected, intervention = np.ascontiguousarray(infected), np.ascontiguousarray(intervention)
    curing, incubation, penalties = search_grid(settings)
    rows = infected.shape[1] - 2
    training = rows - max(round(settings.holdout * rows), 1)

    def fit(region: int) -> tuple[Floats, float, float]:
        return _search(infected, intervention[region], region, curing, incubation, penalties, training)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return Network(*map(np.array, zip(*pool.map(fit, range(len(infected))), strict=True)))


def project(network: Network, infected: Floats, intervention: Floats, days: int) -> Floats:
    """The infected fractions on the days after the last, (regions, days), with the last day's intervention kept."""
    curing, incubation = network.curing, network.incubation
    # The newest exposed fraction that the data fix is the one of the day before the last.
    now = infected[:, -2]
    exposed = (infected[:, -1] - (1 - curing) * now) / incubation
    susceptible = np.clip(1 - exposed - now - curing * infected[:, :-2].sum(axis=1), 0, 1)
    path = np.empty((len(now), days + 1))
    for day in range(days + 1):
        new = susceptible * np.minimum(intervention[:, -1] * (network.transmission @ now), 1)
        now = np.maximum((1 - curing) * now + incubation * exposed, 0)
        exposed = np.maximum((1 - incubation) * exposed + new, 0)
        susceptible = susceptible - new
        path[:, day] = now
    return path[:, 1:]


@compiled
def _search(
    infected: Floats,
    intervention: Floats,
    region: int,
    curing_rates: Floats,
    incubation_rates: Floats,
    penalties: Floats,
    training: int,
) -> tuple[Floats, float, float]:
    """One region's transmission rates, curing rate and incubation rate with the least error on the held-out days."""
    size, rows = infected.shape[0], infected.shape[1] - 2
    columns, target, scaled = np.empty((size, rows)), np.empty(rows), np.empty(len(penalties))
    residual = np.empty(rows - training)
    least, best_curing, best_incubation, best_step = np.finfo(np.float64).max, curing_rates[0], incubation_rates[0], 0
    for curing in curing_rates:
        for incubation in incubation_rates:
            _regression(infected, intervention, region, curing, incubation, columns, target)
            _scale(penalties, columns, target, training, scaled)
            path = lasso_path(columns, target, training, region, scaled)
            for step in range(len(penalties)):
                for k in range(rows - training):
                    residual[k] = target[training + k]
                for j in range(size):
                    if path[step, j] > 0:
                        for k in range(rows - training):
                            residual[k] -= path[step, j] * columns[j, training + k]
                # V's scale depends on the incubation rate, so candidates are compared on the infected fraction.
                error = incubation**2 * dot(residual, residual, rows - training)
                if error < least * (1 - 1e-9):  # a tie goes to the larger penalty
                    least, best_curing, best_incubation, best_step = error, curing, incubation, step
    _regression(infected, intervention, region, best_curing, best_incubation, columns, target)
    _scale(penalties, columns, target, rows, scaled)
    return lasso_path(columns, target, rows, region, scaled)[best_step], best_curing, best_incubation


@compiled
def _regression(
    infected: Floats,
    intervention: Floats,
    region: int,
    curing: float,
    incubation: float,
    columns: Floats,
    target: Floats,
) -> None:
    """Fill in F (equation 3, transposed, each day times its intervention term) and V (equation 2)."""
    own, recovered = infected[region], 0.0
    reachable = np.empty(len(target))
    for k in range(len(target)):
        exposed = (own[k + 1] - (1 - curing) * own[k]) / incubation
        target[k] = (own[k + 2] - (1 - curing) * own[k + 1]) / incubation - (1 - incubation) * exposed
        reachable[k] = intervention[k] * max(1 - exposed - own[k] - recovered, 0.0)
        recovered += curing * own[k]
    for j in range(len(infected)):
        for k in range(len(target)):
            columns[j, k] = reachable[k] * infected[j, k]


@compiled
def _scale(penalties: Floats, columns: Floats, target: Floats, days: int, scaled: Floats) -> None:
    """The paper's penalties: parts of 2 max(F'V)."""
    largest = 0.0
    for j in range(len(columns)):
        largest = max(largest, 2 * dot(columns[j], target, days))
    for step in range(len(penalties)):
        scaled[step] = penalties[step] * largest
