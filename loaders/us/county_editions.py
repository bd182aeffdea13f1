"""Reads one NYT or JHU county file into a series per county."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from epicordon.arrays import Bools, Floats, Ints
from epicordon.dataset import Series
from epicordon.loaders.publications import Intake, Publication
from epicordon.loaders.reader.table import Table
from epicordon.loaders.us.geography import STATES
from epicordon.loaders.us.places import AREAS, NEW_YORK_CITY, Places
from epicordon.loaders.us.rows import codes, counts, days, others, refuse, states_of
from epicordon.loaders.us.series import carried, from_columns, from_rows
from epicordon.loaders.us.sources import NYT_COUNTIES

# The NYT drops a county's row when its last few cases move elsewhere. A larger county without a row is a gap.
_MOST_CASES_MOVED = 100
_ONLY_IN_LIVE_FILE = "confirmed_cases"
_MANHATTAN = 36061


@dataclass(frozen=True)
class Edition:
    name: str
    series: dict[str, Series]  # per county, with the counts of other places shared out
    unplaced: Series  # per state: the part of its first series that the publisher put in no county or area
    in_areas: Series  # the same per entry of AREAS: the part reported for the area as a whole
    outside: tuple[str, ...]  # the territories and ships left out
    live: bool = False


def read_nyt(intake: Intake, path: Path, places: Places) -> Edition:
    table = intake.read(path, NYT_COUNTIES, also=[_ONLY_IN_LIVE_FILE])
    place, dates = places.of_rows(table, "fips", "county", "state"), days(table)
    # Several reporters can belong to one place, such as two new counties to the one they were split from.
    identity = (place * 100_001 + codes(table, "fips")) * len(table) + pd.factorize(table.text("county"))[0]
    reporter = pd.factorize(identity)[0]
    place_of_reporter = np.empty(reporter.max() + 1, np.int64)
    place_of_reporter[reporter] = place

    def by_reporter(values: Floats) -> Series:
        return from_rows(table, np.where(place >= 0, reporter, -1), dates, values, len(place_of_reporter))

    listed = ~np.isnan(by_reporter(np.ones(len(table))).values)
    state_listed = from_rows(table, states_of(table, "state"), dates, np.ones(len(table)), len(STATES))
    by_place = {
        name: _sum_by_place(np.where(listed, by_reporter(counts(table, name)).values, 0), place_of_reporter, places)
        for name in ("cases", "deaths")
    }
    gaps = _gaps(by_place["cases"], _sum_by_place(listed * 1.0, place_of_reporter, places) > 0, places)
    silent = np.isnan(state_listed.values)
    gaps |= (silent & np.logical_or.accumulate(~silent, axis=1))[places.counties.state] | silent.all(axis=0)
    start = state_listed.start
    return Edition(
        table.name,
        {name: Series(start, np.where(gaps, np.nan, places.to_counties(grid))) for name, grid in by_place.items()},
        Series(start, by_place["cases"][places.first_rest :].copy()),
        Series(start, by_place["cases"][len(places.counties) : places.first_rest].copy()),
        tuple(others(table, "state", place)),
        _ONLY_IN_LIVE_FILE in table.columns,
    )


def read_jhu(intake: Intake, path: Path, places: Places, publication: Publication, measure: str) -> Edition:
    table = intake.read(path, publication, also=None)
    place, rows = places.of_rows(table, "FIPS", "Admin2", "Province_State"), from_columns(table)
    refuse(table, np.isinf(rows.values).sum(axis=1) > 0, "a count is infinite")
    refuse(table, _repeated(table), "the same place appears on an earlier line")
    grid = _sum_by_place(rows.values, place, places)
    # Early editions put the whole city on Manhattan's row.
    manhattan, city = places.counties.locate(np.array([_MANHATTAN])), places.members(NEW_YORK_CITY)
    lumped = (grid[np.setdiff1d(city, manhattan)].sum(axis=0) == 0) & (grid[city].sum(axis=0) > _MOST_CASES_MOVED)
    grid[places.of_area(NEW_YORK_CITY), lumped] += grid[city][:, lumped].sum(axis=0)
    grid[np.ix_(city, lumped)] = 0
    grid[np.setdiff1d(np.arange(len(places.counties)), np.concatenate([place, *map(places.members, AREAS)]))] = np.nan
    return Edition(
        table.name,
        {measure: Series(rows.start, places.to_counties(grid))},
        Series(rows.start, grid[places.first_rest :].copy()),
        Series(rows.start, grid[len(places.counties) : places.first_rest].copy()),
        tuple(others(table, "Province_State", place)),
    )


def _repeated(table: Table) -> Bools:
    return (
        pd.DataFrame({name: table.text(name) for name in ("FIPS", "Admin2", "Province_State")}).duplicated().to_numpy()
    )


def _sum_by_place(values: Floats, place: Ints, places: Places) -> Floats:
    """A blank leaves its county open, but a blank for the rest of a state does not blank all of its counties."""
    rest = place >= places.first_rest
    values = values.copy()
    values[rest] = np.nan_to_num(carried(values[rest]))
    grid = np.zeros((len(places), values.shape[1]))
    np.add.at(grid, place[place >= 0], values[place >= 0])
    return grid


def _gaps(cases: Floats, listed: Bools, places: Places) -> Bools:
    """The county-days on which a sizeable county, or an area that it is part of, has lost its row."""
    lost = ~listed & (carried(np.where(listed, cases, np.nan)) > _MOST_CASES_MOVED)
    gaps = lost[: len(places.counties)].copy()
    for area in AREAS:
        members, whole = places.members(area), places.of_area(area)
        if area.shares is None:
            # The area and its counties are two ways to report the same people.
            gaps[members] = (gaps[members] & ~listed[whole]) | (lost[whole] & ~listed[members].any(axis=0))
    return gaps
