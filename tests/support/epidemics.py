"""Small datasets, and epidemics on a known network, for the forecast tests and benchmark."""

from datetime import date

import numpy as np

from epicordon.dataset import Dataset, Regions, Series

START = date(2021, 1, 2)
# Table 1 of Mallick et al. (2022): cases from 2021-01-01 to 2021-06-25.
PAPER_STATES = {
    "Maharashtra": 4_084_923,
    "Kerala": 2_104_938,
    "Karnataka": 1_907_258,
    "Tamil Nadu": 1_637_318,
    "Uttar Pradesh": 1_120_254,
    "Andhra Pradesh": 989_189,
    "West Bengal": 939_156,
    "Delhi": 808_221,
    "Chhattisgarh": 713_109,
    "Rajasthan": 643_583,
    "Gujarat": 577_972,
    "Odisha": 563_887,
    "Madhya Pradesh": 547_820,
    "Haryana": 505_817,
    "Bihar": 468_132,
    "Telangana": 332_483,
}


def dataset_of(cumulative, population=1e6, mobility=None, **series):
    size = len(cumulative)
    unknown = np.full(size, np.nan)
    regions = Regions(
        tuple(f"R{i:03}" for i in range(size)),
        tuple(f"Region {i}" for i in range(size)),
        np.ones(size) * population,
        unknown,
        unknown,
    )
    series = {name: Series(START, np.asarray(one, float)) for name, one in {"cases": cumulative, **series}.items()}
    return Dataset("made-up", "region", regions, series, mobility)


def waves(regions=6, days=141, seed=0):
    """Cumulative Poisson counts around slow waves."""
    random = np.random.default_rng(seed)
    phase, size = random.uniform(0, 2, (regions, 1)), random.uniform(50, 400, (regions, 1))
    return random.poisson(size * np.exp(np.sin(np.arange(days) / 25 + phase))).cumsum(axis=1).astype(float)


def weekly(cumulative):
    return np.where(np.arange(cumulative.shape[1]) % 7 == 0, cumulative, np.nan)


def known_network(regions=12, days=180, seed=0, curing=0.34, incubation=0.15):
    """Equation 1 of Mallick et al. with two links into each region: the rates, the infected and the interventions."""
    random = np.random.default_rng(seed)
    rates = np.diag(random.uniform(0.42, 0.52, regions))
    for region in range(regions):
        rates[region, random.choice(np.delete(np.arange(regions), region), 2, replace=False)] = random.uniform(
            0.02, 0.06, 2
        )
    intervention = np.repeat(random.uniform(0.2, 1, (regions, days // 7 + 1)), 7, axis=1)[:, :days]
    infected = random.uniform(1e-5, 1e-4, regions)
    exposed = 2 * infected
    susceptible, history = 1 - exposed - infected, []
    for day in range(days):
        history.append(infected)
        new = susceptible * intervention[:, day] * (rates @ infected)
        infected = infected + incubation * exposed - curing * infected
        susceptible, exposed = susceptible - new, exposed + new - incubation * exposed
    return rates, np.array(history).T, intervention
