"""Weekly counts that their publisher revises, as series."""

from datetime import timedelta

import numpy as np
import pandas as pd

from epicordon.arrays import Floats, Ints
from epicordon.dataset import Series
from epicordon.loaders.reader.dates import Dates
from epicordon.loaders.reader.table import Table
from epicordon.loaders.us.geography import STATES
from epicordon.loaders.us.rows import days, refuse


def saturdays(table: Table, column: str) -> Dates:
    dates = days(table, column)
    refuse(table, ~np.is_busday(dates, weekmask="Sat"), f"{column} is not a Saturday")
    return dates


def weekly_series(states: Ints, week_ends: Dates, counts: Floats) -> Series:
    """Cumulative counts from rows of weekly ones, of which the last for a state and week holds.

    A missing week stays without a report. Later totals take it as the mean of its neighbours, or else the next report
    would look like two weeks' worth.
    """
    week = (week_ends - week_ends.min()).astype(np.int64) // 7
    last = ~pd.Index(week * len(STATES) + states).duplicated(keep="last")
    weeks = np.full((len(STATES), week.max() + 1), np.nan)
    weeks[states[last], week[last]] = counts[last]
    filled = pd.DataFrame(weeks).interpolate(axis=1, limit_area="inside").fillna(0).to_numpy()
    values = np.full((len(STATES), 7 * weeks.shape[1] + 1), np.nan)
    values[:, 0] = 0
    values[:, 7::7] = np.where(np.isnan(weeks), np.nan, filled.cumsum(axis=1))
    return Series(week_ends.min().item() - timedelta(7), values)
