"""The counties of the 50 states and DC, as the Census Bureau drew them in 2019."""

from dataclasses import dataclass

import numpy as np

from epicordon.arrays import Floats, Ints
from epicordon.errors import InputError
from epicordon.loaders.publications import Intake
from epicordon.loaders.us.geography import STATES
from epicordon.loaders.us.rows import codes, refuse, states_of, states_of_counties
from epicordon.loaders.us.sources import COUNTY_POPULATIONS
from epicordon.text import listing

_COUNTY_SUMMARY_LEVEL = 50
# Codes of other years, and the 2019 county that each belongs to.
_RECODED = {
    2063: 2261,  # Chugach and Copper River were split from Valdez-Cordova
    2066: 2261,
    2270: 2158,  # Wade Hampton became Kusilvak
    12025: 12086,  # Dade became Miami-Dade
    46113: 46102,  # Shannon became Oglala Lakota
    51515: 51019,  # Bedford city joined Bedford County
}


@dataclass(frozen=True)
class Counties:
    """One entry per county in every field, in order of FIPS code."""

    fips: Ints
    names: tuple[str, ...]
    population: Floats
    state: Ints  # positions in STATES

    def __len__(self) -> int:
        return len(self.fips)

    def locate(self, fips: Ints) -> Ints:
        """The position of each code, current or not, or -1."""
        positions = np.full(100_000, -1)
        positions[self.fips] = np.arange(len(self))
        for other, current in _RECODED.items():
            if positions[other] < 0:
                positions[other] = positions[current]
        return np.where((fips >= 0) & (fips < len(positions)), positions[fips % len(positions)], -1)

    @property
    def share_of_state(self) -> Floats:
        return self.population / np.bincount(self.state, self.population)[self.state]


def read_counties(intake: Intake) -> Counties:
    whole = intake.newest(intake.required(COUNTY_POPULATIONS), COUNTY_POPULATIONS)
    whole = whole.select(states_of(whole, "STATE") >= 0)
    refuse(whole, ~(whole.numbers("POPESTIMATE2019", "count") > 0), "POPESTIMATE2019 is not a positive number")
    is_county = codes(whole, "SUMLEV") == _COUNTY_SUMMARY_LEVEL
    table, totals = whole.select(is_county), whole.select(~is_county)
    fips, first = np.unique(codes(table, "STATE") * 1000 + codes(table, "COUNTY"), return_index=True)
    state, population = states_of_counties(fips), table.numbers("POPESTIMATE2019", "count")[first]

    summed, stated = np.bincount(state, population, len(STATES)), np.zeros(len(STATES))
    stated[states_of(totals, "STATE")] = totals.numbers("POPESTIMATE2019", "count")
    if len(wrong := np.flatnonzero((summed == 0) | ((stated > 0) & (summed != stated)))):
        raise InputError(
            f"{table.name}: the counties do not add up to the population of {listing(STATES[i].name for i in wrong)}; "
            "the file may be cut short, so fetch it again"
        )
    intake.note(
        COUNTY_POPULATIONS, f"the July 2019 estimates of {len(fips):,} counties are used, {summed.sum():,.0f} people"
    )
    names = (f"{name}, {STATES[i].postal}" for name, i in zip(table.text("CTYNAME").iloc[first], state, strict=True))
    return Counties(fips, tuple(names), population, state)
