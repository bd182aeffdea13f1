"""Weekly counts that their publisher revises, as series, and with the revisions still to come."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
import pandas as pd

from epicordon.arrays import Floats, Ints
from epicordon.dataset import Series
from epicordon.loaders.reader.dates import Dates
from epicordon.loaders.reader.table import Table
from epicordon.loaders.us.geography import STATES
from epicordon.loaders.us.rows import days, refuse

_UNSETTLED_WEEKS = 3
_FEWEST_RELEASES = 4
_NATIONAL_COUNTS = 20  # the nation's revision weighs as much as this many counts of a state's own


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


def completed(release: Series, earlier: Sequence[Series]) -> Series:
    """The release, with each of its newest weeks scaled by the median revision that weeks of that age have since had.

    Only the release itself says what became of the earlier ones, so nothing published after it is used.
    """
    weeks, values = _weeks(release), release.values.copy()
    settled = weeks.shape[1] - _UNSETTLED_WEEKS
    for age in range(min(_UNSETTLED_WEEKS, weeks.shape[1])):
        pairs = [
            (_weeks(one)[:, -1 - age], weeks[:, week])
            for one in earlier
            if 0 <= (week := (one.end - release.start).days // 7 - 1 - age) < settled
            and (one.end - one.start).days > 7 * age
        ]
        if len(pairs) >= _FEWEST_RELEASES:
            added = np.nan_to_num(weeks[:, -1 - age]) * (_revision(*np.array(pairs).swapaxes(0, 1)) - 1)
            values[:, -1 - 7 * age :] += added[:, None]
    return Series(release.start, values)


def _weeks(series: Series) -> Floats:
    return np.diff(series.values[:, ::7])


def _revision(then: Floats, now: Floats) -> Floats:
    """Each state's median ratio over the releases, from counts as (releases, states). Medians ignore a bad release."""
    then, now = np.where(np.isfinite(then + now), (then, now), 0)
    national = np.median((now.sum(axis=1) + 1) / (then.sum(axis=1) + 1))
    return np.asarray(np.median((now + _NATIONAL_COUNTS * national) / (then + _NATIONAL_COUNTS), axis=0))
