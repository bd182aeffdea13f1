"""What the models read from a dataset, and what their forecasts are compared with."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from epicordon.arrays import Floats, Ints
from epicordon.dataset import Dataset, Mobility, Series
from epicordon.engines.series import daily_counts
from epicordon.errors import InputError

WEEKS, DAYS = 4, 14
PATH_DAYS = 7 * WEEKS
# A forecast's targets are the weekly counts and then the daily ones.
WEEKLY, DAILY = slice(0, WEEKS), slice(WEEKS, WEEKS + DAYS)


@dataclass(frozen=True)
class Counts:
    daily: Floats  # (regions, days) up to the origin, without gaps, backlogs or corrections
    weekday: Floats  # (regions, 7): reports on each of the next seven days, over their mean
    is_weekly: bool

    @classmethod
    def of(cls, reported: Series) -> "Counts":
        cleaned = daily_counts(reported.values)
        first = int(np.isfinite(cleaned.cleaned).any(axis=0).argmax())
        daily = cleaned.cleaned[:, first:].copy()
        for day in range(max(daily.shape[1] - 42, 7), daily.shape[1]):
            # A region that has not reported yet follows those that have.
            late, week_ago = cleaned.last_known < first + day, np.nan_to_num(daily[:, day - 7])
            growth = (np.nansum(daily[~late, day]) + 1) / (week_ago[~late].sum() + 1)
            daily[late, day] = week_ago[late] * np.clip(growth, 2 / 3, 3 / 2)
        weekly = is_weekly(reported)
        return cls(np.nan_to_num(daily), np.ones((len(daily), 7)) if weekly else _weekday(reported), weekly)

    def weeks(self, last_days: int = 7) -> Floats:
        """Counts in each whole week up to the origin, or in the last days of each: (regions, weeks)."""
        whole = self.daily[:, self.daily.shape[1] % 7 :].reshape(len(self.daily), -1, 7)
        return np.asarray(whole[:, :, -last_days:].sum(axis=2))

    def infected(self, population: Floats, days: int) -> Floats:
        """The infected fraction of Mallick et al.: the 7-day mean over the population, on the last days."""
        return np.asarray(sliding_window_view(self.daily[:, -days - 6 :], 7, axis=1).mean(axis=2) / population[:, None])


def is_weekly(reported: Series) -> bool:
    return bool(np.isfinite(reported.values[:, -28:]).sum(axis=1).max() <= 4)


def last_report(reported: Series) -> date:
    """The last day on which any region reported."""
    days = np.flatnonzero(np.isfinite(reported.values).any(axis=0))
    if not len(days):
        raise InputError(f"nothing was reported up to {reported.end}; choose a later as-of date")
    return reported.start + timedelta(int(days[-1]))


def targets(path: Floats, weekday: Floats) -> Floats:
    """The weekly and daily reports that a smooth path of daily counts stands for."""
    weeks = path.reshape(len(path), WEEKS, 7)
    totals, shaped = weeks.sum(axis=2), weeks * weekday[:, None]
    shaped *= (totals / np.maximum(shaped.sum(axis=2), 1e-12))[:, :, None]
    return np.hstack([totals, shaped.reshape(len(path), -1)[:, :DAYS]])


def standing(reported: Series) -> Series:
    """The cumulative count in force on each day: in a daily series, a report stands until the next."""
    if is_weekly(reported):
        return reported
    return Series(reported.start, pd.DataFrame(reported.values).ffill(axis=1, limit_area="inside").to_numpy())


def totals_from(reported: Series, first: date, days: int) -> Floats:
    """Cumulative counts from a date on, NaN outside the series."""
    wanted = (first - reported.start).days + np.arange(days)
    inside = (wanted >= 0) & (wanted < reported.values.shape[1])
    totals = np.full((len(reported.values), days), np.nan)
    totals[:, inside] = reported.values[:, wanted[inside]]
    return totals


def observed(reported: Series, origin: date) -> Floats:
    """The targets of a forecast from this origin, as reported, corrections included. NaN where not known."""
    totals = totals_from(reported, origin, PATH_DAYS + 1)
    return np.hstack([np.diff(totals[:, ::7]), np.diff(totals[:, : DAYS + 1])])


def positions(dataset: Dataset, wanted: tuple[str, ...]) -> Ints:
    """Of these regions in the dataset's order, or of all if none is named."""
    return np.unique(dataset.regions.find(wanted)) if wanted else np.arange(len(dataset.regions))


def only(dataset: Dataset, wanted: tuple[str, ...]) -> Dataset:
    """The dataset with only these regions, or as it is if none is named."""
    if not wanted:
        return dataset
    regions, mobility = dataset.regions, dataset.mobility
    kept = positions(dataset, wanted)
    labels = {name: getattr(regions, name) for name in ("ids", "names", "parent_ids", "parent_names")}
    fewer = replace(
        regions,
        population=regions.population[kept],
        latitude=regions.latitude[kept],
        longitude=regions.longitude[kept],
        traits={name: values[kept] for name, values in regions.traits.items()},
        **{name: values and tuple(values[i] for i in kept) for name, values in labels.items()},
    )
    if mobility is not None:
        inside = np.isin(mobility.origin, kept) & np.isin(mobility.destination, kept)
        origin, destination = (np.searchsorted(kept, ends[inside]) for ends in (mobility.origin, mobility.destination))
        mobility = Mobility(origin, destination, mobility.travellers[inside], mobility.method, mobility.week)
    series = {name: Series(one.start, one.values[kept]) for name, one in dataset.series.items()}
    return replace(dataset, regions=fewer, series=series, mobility=mobility)


def _weekday(reported: Series) -> Floats:
    """Four weeks of reports against their centred 7-day mean, so that the trend is not taken for a weekly pattern."""
    totals = pd.DataFrame(reported.values[:, -35:]).ffill(axis=1).to_numpy()
    if totals.shape[1] < 35:
        return np.ones((len(totals), 7))
    new = np.maximum(np.nan_to_num(np.diff(totals)), 0)
    ratios = (new[:, 3:-3] + 0.5) / (sliding_window_view(new, 7, axis=1).mean(axis=2) + 0.5)
    # The median, or one backlog would come back on its weekday every week.
    return np.asarray(np.roll(np.median(ratios.reshape(-1, 4, 7), axis=1), -3, axis=1))
