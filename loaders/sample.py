"""Synthetic cases, flows and traits on the real US states, the same on every machine."""

from datetime import date
from hashlib import sha256

import numpy as np

from epicordon.arrays import Floats
from epicordon.dataset import Dataset, Mobility, Note, Regions, Series, SourceFile
from epicordon.loaders.us.geography import STATES, state_table
from epicordon.settings import Settings

_SEED = 2020
_START, _END = date(2020, 1, 21), date(2023, 3, 23)
_DAYS = (_END - _START).days + 1
_VACCINES_START = date(2021, 1, 12)
_EARTH_RADIUS_KM = 6371

# Each wave's peak, its height in daily cases per 100,000 people, its width in days, and its deaths per case.
_WAVES = (
    (date(2020, 4, 10), 8, 7, 0.06),
    (date(2020, 7, 18), 13, 18, 0.018),
    (date(2020, 12, 20), 62, 34, 0.015),
    (date(2021, 4, 10), 12, 14, 0.012),
    (date(2021, 9, 5), 48, 17, 0.013),
    (date(2022, 1, 15), 220, 9, 0.004),
    (date(2022, 7, 5), 34, 32, 0.004),
    (date(2023, 1, 1), 19, 28, 0.007),
)
_DEATH_LAG_DAYS = 18
_MONDAY_TO_SUNDAY = np.array([0.88, 1.0, 1.08, 1.14, 1.16, 0.96, 0.78])


def load(settings: Settings) -> Dataset:
    """The sample. No setting changes it."""
    # The older generator is used because NumPy promises never to change its stream.
    random = np.random.RandomState(_SEED)
    regions = state_table(traits=_traits(random))
    series = _reports(random, regions.population) | {"vaccinated": _vaccinated(random, regions.population)}
    mobility = _mobility(random, regions)
    digest = sha256(b"".join(one.values.tobytes() for one in series.values()) + mobility.travellers.tobytes())
    origin = SourceFile("synthetic sample", digest.hexdigest(), "Generated; populations from the U.S. Census Bureau")
    text = "cases, deaths, vaccinations, flows and traits are synthetic, so results say nothing about the real states"
    return Dataset("sample", "state", regions, series, mobility, (origin,), (Note("Sample", text, True),), True)


def _reports(random: np.random.RandomState, population: Floats) -> dict[str, Series]:
    size, day = len(population), np.arange(_DAYS)
    cases, deaths = np.zeros((size, _DAYS)), np.zeros((size, _DAYS))
    for peak, height, width_days, deaths_per_case in _WAVES:
        peaks = (peak - _START).days + random.normal(0, width_days / 4, (size, 1))
        widths = width_days * random.lognormal(0, 0.15, (size, 1))
        heights = population[:, None] * height / 1e5 * random.lognormal(0, 0.3, (size, 1))
        # A hyperbolic secant rises and falls exponentially, as a wave does.
        cases += heights / np.cosh((day - peaks) / widths)
        deaths += deaths_per_case * heights / np.cosh((day - peaks - _DEATH_LAG_DAYS) / widths)
    # Later waves' long tails would otherwise put cases before the epidemic began.
    onset = 1 / (1 + np.exp(-(day - (date(2020, 3, 22) - _START).days) / 4))
    weekday = _MONDAY_TO_SUNDAY[(day + _START.weekday()) % 7] ** random.uniform(0.5, 1.5, (size, 1))
    weekday /= weekday[:, :7].mean(axis=1, keepdims=True)
    return {
        name: Series(_START, np.cumsum(random.poisson(mean * weekday * random.gamma(100, 0.01, mean.shape)), 1, float))
        for name, mean in (("cases", cases * onset), ("deaths", deaths * onset**2))
    }


def _vaccinated(random: np.random.RandomState, population: Floats) -> Series:
    day = np.arange((_END - _VACCINES_START).days + 1)
    uptake = random.uniform(0.52, 0.82, (len(population), 1))
    rollout = 0.7 / (1 + np.exp(-(day - 90) / 20)) + 0.3 * (1 - np.exp(-((day / 300) ** 2)))
    return Series(_VACCINES_START, np.round(population[:, None] * uptake * rollout))


def _mobility(random: np.random.RandomState, regions: Regions) -> Mobility:
    size, people = len(regions), regions.population
    north, east = np.radians(regions.latitude), np.radians(regions.longitude)
    cosine = np.outer(np.sin(north), np.sin(north)) + np.outer(np.cos(north), np.cos(north)) * np.cos(
        east[:, None] - east
    )
    km = _EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1))
    pull = people[:, None] ** 0.8 / (km + 100) ** 2.2 * random.lognormal(0, 0.3, (size, size))
    np.fill_diagonal(pull, 0)
    own_share = random.uniform(0.865, 0.955, size)
    shares = pull / pull.sum(axis=0) * (1 - own_share) + np.diag(own_share)
    travellers = np.ceil(shares * people * random.uniform(5.5, 7.5, size))
    origin, destination = np.nonzero(travellers)
    return Mobility(origin, destination, travellers[origin, destination], "synthetic")


def _traits(random: np.random.RandomState) -> dict[str, Floats]:
    size, people = len(STATES), np.array([state.population for state in STATES])
    urban = random.uniform(0.4, 0.95, size)
    return {
        "social_vulnerability": random.beta(5, 5, size),
        "share_65_plus": random.uniform(0.11, 0.21, size),
        "urban_share": urban,
        "people_per_km2": np.exp(6 * urban - 0.5) * random.lognormal(0, 0.5, size),
        "hospital_beds": np.round(people * random.uniform(1.6, 4.0, size) / 1000),
    }
