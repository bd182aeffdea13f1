"""Turns dated rows into series, joins editions, and says what is odd about the reports."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from epicordon.arrays import Floats, Ints
from epicordon.dataset import Note, Series
from epicordon.errors import InputError
from epicordon.loaders.reader.dates import parse_dates
from epicordon.loaders.reader.table import Table
from epicordon.loaders.us.rows import refuse
from epicordon.text import counted, listing

_RECENT_DAYS = 28
# A day's rise is a backlog if it is at least this large, and more than the two weeks before it together.
_BACKLOG_COUNT = 500
_BACKLOG_DAYS = 14


def from_rows(table: Table, rows: Ints, dates: NDArray[np.datetime64], values: Floats, size: int) -> Series:
    """A series from one table row per region and day. Rows at position -1 are left out."""
    start = dates.min()
    offsets = (dates - start).astype(np.int64)
    grid = np.full((size, offsets.max() + 1), np.nan)
    used = (rows >= 0) & ~np.isnan(values)
    grid[rows[used], offsets[used]] = values[used]
    refuse(table, used & (grid[rows, offsets] != values), "the same place and date appear again with another count")
    return Series(start.item(), grid)


def from_columns(table: Table) -> Series:
    """A series with one entry per table row, from a table with one column a day."""
    dates = parse_dates(table.columns, "month-first")
    dated = np.flatnonzero(~np.isnat(dates))
    if not len(dated):
        raise InputError(f"{table.name} has no column named for a date; fetch the file again")
    start = dates[dated].min()
    offsets = (dates[dated] - start).astype(np.int64)
    grid = np.full((len(table), offsets.max() + 1), np.nan)
    columns = table.columns
    grid[:, offsets] = table.grid([columns[i] for i in dated])
    return Series(start.item(), grid)


def spanning(series: Series, start: date, end: date) -> Floats:
    """The values from one day to another, with NaN outside the series."""
    grid = np.full((len(series.values), (end - start).days + 1), np.nan)
    first, last = max(start, series.start), min(end, series.end)
    if first <= last:
        grid[:, (first - start).days : (last - start).days + 1] = series.values[
            :, (first - series.start).days : (last - series.start).days + 1
        ]
    return grid


def join(editions: Sequence[Series]) -> Series:
    """One series of several editions. Where they overlap, the one that runs to the later date wins."""
    start, end = min(edition.start for edition in editions), max(edition.end for edition in editions)
    grid = np.full((len(editions[0].values), (end - start).days + 1), np.nan)
    for edition in sorted(editions, key=lambda edition: edition.end):
        window = grid[:, (edition.start - start).days : (edition.end - start).days + 1]
        np.copyto(window, edition.values, where=~np.isnan(edition.values))
    return Series(start, grid)


def checked_as_of(as_of: date | None, cases: Series, source: str) -> date:
    """The date asked for, or else the last day with data."""
    if as_of and not cases.start <= as_of <= cases.end:
        raise InputError(
            f"the as-of date {as_of} is outside the reported cases of {source}, "
            f"which run from {cases.start} to {cases.end}"
        )
    return as_of or cases.end


def zero_before_first_report(series: Series, all_begun_by: date = date.max) -> Series:
    """From `all_begun_by` on, a day without a report is a gap even if no report came before it."""
    begun = np.logical_or.accumulate(~np.isnan(series.values), axis=1)
    begun[:, max((all_begun_by - series.start).days, 0) :] = True
    return Series(series.start, np.where(begun, series.values, 0.0))


def carried(values: Floats) -> Floats:
    """Each gap filled with the last value before it."""
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(values.shape[1])), axis=1)
    return np.take_along_axis(values, latest, axis=1)


def irregularities(
    source: str, measure: str, series: Series, names: Sequence[str], as_of: date | None, unit: str = "state"
) -> Iterator[Note]:
    """Notes on the gaps, corrections and backlogs up to the as-of date. Recent large ones are warnings."""
    values = series.until(as_of or series.end).values
    if values.shape[1] < 2:
        return
    totals = carried(values)
    rises = np.nan_to_num(np.diff(totals, axis=1, prepend=totals[:, :1]))
    earlier = np.cumsum(np.maximum(rises, 0), axis=1)
    fortnight = np.zeros_like(rises)
    fortnight[:, 1:] = earlier[:, :-1]
    fortnight[:, _BACKLOG_DAYS + 1 :] -= earlier[:, : -_BACKLOG_DAYS - 1]
    large = (np.abs(rises) >= _BACKLOG_COUNT) & (np.abs(rises) > fortnight)
    # Neither the catch-up after a gap nor an outbreak's first doubling is a backlog.
    backlogs = large & (rises > 0) & (rises < totals / 3) & ~np.isnan(np.roll(values, 1, axis=1))

    def days_of(count: int) -> str:
        return counted(count, f"{unit}-day")

    def event(region: int, day: int) -> str:
        return f"{names[region]} {rises[region, day]:+,.0f} on {series.start + timedelta(int(day))}"

    def largest(among: NDArray[np.bool_]) -> str:
        return event(*divmod(int(np.argmax(np.abs(rises) * among)), rises.shape[1]))

    if gaps := int(np.isnan(values).sum()):
        text = f"{measure} are not reported on {days_of(gaps)}, and left open"
        if last_day := int(np.isnan(values[:, -1]).sum()):
            text += f"; {last_day:,} of them fall on the as-of date"
        yield Note(source, text, warning=last_day > 0)
    if (falls := rises < -0.5).any():
        yield Note(
            source,
            f"cumulative {measure} fall on {days_of(falls.sum())} (most: {largest(falls)}); kept as reported",
        )
    if backlogs.any():
        yield Note(
            source,
            f"{measure} rise by more than in the two weeks before on {days_of(backlogs.sum())} "
            f"(most: {largest(backlogs)}); these backlogs are kept as reported",
        )
    recent = backlogs | (large & falls)
    recent[:, :-_RECENT_DAYS] = False
    if recent.any():
        events = listing((event(region, day) for region, day in np.argwhere(recent)), 3)
        yield Note(source, f"large revisions of {measure} in the last four weeks blur the trend: {events}", True)


def reporting_pace(source: str, series: Series, as_of: date | None, units: str = "states") -> Iterator[Note]:
    """A note on the regions with an established outbreak whose count stands still on most recent days."""
    recent = series.until(as_of or series.end).values[:, -_RECENT_DAYS - 1 :]
    if recent.shape[1] > _RECENT_DAYS:
        slow = (recent[:, 0] >= 1000) & ((np.diff(recent, axis=1) == 0).mean(axis=1) > 0.5)
        if slow.any():
            text = (
                f"{slow.sum():,} of {len(slow):,} {units} reported no new case on most of the last {_RECENT_DAYS} days"
            )
            yield Note(
                source, f"{text}, as with weekly reporting, so their trend is less certain", bool(slow.mean() > 0.25)
            )
