"""The places that publishers report on, and how each one's count is shared among counties.

A place is a county, an area that crosses county lines, or the rest of a state. Shares are fixed and sum to 1, so no
case is lost or counted twice, and a day's allocation needs no other day.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from epicordon.arrays import Floats, Ints
from epicordon.loaders.reader.table import Table
from epicordon.loaders.us.county_table import Counties
from epicordon.loaders.us.geography import STATES, state_positions
from epicordon.loaders.us.rows import codes, states_of


@dataclass(frozen=True)
class Area:
    name: str
    counties: tuple[int, ...]  # FIPS codes
    shares: tuple[float, ...] | None = None  # of a city that covers only parts of its counties; else by population
    code: int | None = None  # the publisher's stand-in for a FIPS code


NEW_YORK_CITY = Area("New York City", (36005, 36047, 36061, 36081, 36085), code=36998)
AREAS = (
    NEW_YORK_CITY,
    # The two cities' shares are assumptions: about the part of their residents in each county.
    Area("Kansas City", (29095, 29047, 29165, 29037), (0.6575, 0.247, 0.095, 0.0005), code=29998),
    Area("Joplin", (29097, 29145), (0.88, 0.12), code=29997),
    Area("Bristol Bay plus Lake and Peninsula", (2060, 2164), code=2997),
    Area("Yakutat plus Hoonah-Angoon", (2105, 2282), code=2998),
    Area("Dukes and Nantucket", (25007, 25019)),
    # Utah's health districts
    Area("Bear River", (49003, 49005, 49033)),
    Area("Central Utah", (49023, 49027, 49031, 49039, 49041, 49055)),
    Area("Southeast Utah", (49007, 49015, 49019)),
    Area("Southwest Utah", (49001, 49017, 49021, 49025, 49053)),
    Area("TriCounty", (49009, 49013, 49047)),
    Area("Weber-Morgan", (49029, 49057)),
)


@dataclass(frozen=True)
class Places:
    """Numbers the places: first the counties, then AREAS, then the rest of each of STATES."""

    counties: Counties

    def __len__(self) -> int:
        return self.first_rest + len(STATES)

    @property
    def first_rest(self) -> int:
        return len(self.counties) + len(AREAS)

    def of_area(self, area: Area) -> int:
        return len(self.counties) + AREAS.index(area)

    def members(self, area: Area) -> Ints:
        positions = self.counties.locate(np.array(area.counties))
        return positions[positions >= 0]

    def of_rows(self, table: Table, fips_column: str, name_column: str, state_column: str) -> Ints:
        """Each row's place, or -1 outside the 50 states and DC."""
        fips, state = codes(table, fips_column), states_of(table, state_column)
        county = self.counties.locate(fips)
        places = np.where(county >= 0, county, np.where(state >= 0, self.first_rest + state, -1))
        which, names = pd.factorize(table.text(name_column))
        for area in AREAS:
            named = np.array([name.casefold() == area.name.casefold() for name in names])[which]
            home = state_positions([str(area.counties[0] // 1000)])[0]
            places[(named & (state == home)) | (fips == area.code)] = self.of_area(area)
        return places

    def to_counties(self, counts: Floats) -> Floats:
        """From (places, days) to (counties, days)."""
        return np.asarray(self._shares @ counts)

    @cached_property
    def _shares(self) -> csr_array:
        counties, everywhere = self.counties, np.arange(len(self.counties))
        rows, columns = [everywhere, everywhere], [everywhere, self.first_rest + counties.state]
        shares = [np.ones(len(counties)), counties.share_of_state]
        for area in AREAS:
            positions = counties.locate(np.array(area.counties))
            weights = (np.array(area.shares) if area.shares else counties.population[positions])[positions >= 0]
            positions = positions[positions >= 0]
            if not len(positions):
                positions = np.flatnonzero(counties.fips // 1000 == area.counties[0] // 1000)
                weights = counties.population[positions]
            rows.append(positions)
            columns.append(np.full(len(positions), self.of_area(area)))
            shares.append(weights / weights.sum())
        entries = np.concatenate(shares), (np.concatenate(rows), np.concatenate(columns))
        return csr_array(entries, shape=(len(counties), len(self)))
