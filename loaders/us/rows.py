"""Checks and look-ups on the rows of a publisher's table."""

from collections.abc import Callable
from difflib import get_close_matches

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epicordon.arrays import Bools, Floats, Ints
from epicordon.errors import InputError
from epicordon.loaders.reader.table import Table
from epicordon.loaders.us.geography import ALL_HAD_A_CASE, STATES, state_positions
from epicordon.text import listing

_FAULTS_SHOWN = 5


def refuse(table: Table, faulty: Bools, fault: str) -> None:
    """Raise an error that names the lines, if any row is faulty."""
    if faulty.any():
        lines = table.lines[faulty]
        where = f"{table.row_word}{'s' * (len(lines) > 1)} {listing(map(str, lines), _FAULTS_SHOWN)}"
        raise InputError(f"{table.name}, {where}: {fault}; correct the file or fetch it again")


def counts(table: Table, column: str) -> Floats:
    values = table.numbers(column, "count")
    refuse(table, (values < 0) | np.isinf(values), f"{column} is negative or infinite")
    return values


def codes(table: Table, column: str) -> Ints:
    """FIPS codes as numbers, since publishers write 01001, 001001, 1001 and 1001.0. A blank is -1."""
    values = table.numbers(column)
    blank = np.isnan(values)
    refuse(table, ~blank & ((values < 0) | (values > 99_999) | (values != np.floor(values))), f"{column} is no code")
    return np.where(blank, -1, values).astype(np.int64)


def days(table: Table, column: str = "date") -> NDArray[np.datetime64]:
    dates = table.dates(column)
    refuse(table, np.isnat(dates), f"{column} is blank")
    refuse(table, (dates < np.datetime64("2019-01-01")) | (dates > np.datetime64("2049-12-31")), "the year is wrong")
    return dates


def states_of(table: Table, column: str) -> Ints:
    """Each row's position in STATES, or -1."""
    which, labels = pd.factorize(table.text(column))
    return state_positions(labels)[which]


def others(table: Table, column: str, positions: Ints) -> list[str]:
    """The distinct names on the rows that have no position."""
    return sorted(name or "(blank)" for name in table.text(column)[positions < 0].unique())


def require_all_states(name: str, positions: Ints, what: str) -> None:
    if absent := [
        state.name for state, there in zip(STATES, np.isin(range(len(STATES)), positions), strict=True) if not there
    ]:
        raise InputError(f"{name} has no {what} for {listing(absent)}; it may be cut short, so fetch it again")


def states_of_counties(fips: Ints) -> Ints:
    distinct, which = np.unique(fips // 1000, return_inverse=True)
    return state_positions(map(str, distinct))[which]


def has_all_states(column: str) -> Callable[[Table], None]:
    def check(table: Table) -> None:
        _refuse_misspelt_states(table, column)
        require_all_states(table.name, states_of(table, column), "row")

    return check


def _refuse_misspelt_states(table: Table, column: str) -> None:
    """Such rows would otherwise be left out like a territory's."""
    for label in others(table, column, states_of(table, column)):
        if nearest := get_close_matches(label, [state.name for state in STATES], n=1, cutoff=0.85):
            refuse(table, (table.text(column) == label).to_numpy(), f'"{label}" looks like a slip for "{nearest[0]}"')


def has_counties_of_all_states(column: str) -> Callable[[Table], None]:
    return lambda table: require_all_states(table.name, states_of_counties(codes(table, column)), "county")


def has_whole_last_day(table: Table) -> None:
    """The NYT's files are in order of date, so one that is cut short lacks states on its last day."""
    _refuse_misspelt_states(table, "state")
    dates = days(table)
    if dates.max() >= np.datetime64(ALL_HAD_A_CASE):
        last_day = table.select(dates == dates.max())
        reporting = states_of(last_day, "state")[~np.isnan(last_day.numbers("cases", "count"))]
        require_all_states(table.name, reporting, f"cases on its last day, {dates.max()},")
