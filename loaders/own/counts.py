"""Turns reports into running totals: checks the calendar, and tells cumulative counts from new ones."""

from dataclasses import dataclass

import numpy as np

from epicordon.arrays import Floats, Ints
from epicordon.errors import InputError
from epicordon.loaders.own.cases import Reports
from epicordon.loaders.own.roles import kind_named, plain, rank
from epicordon.loaders.reader.dates import Dates
from epicordon.loaders.reader.wording import first_faults, past_limit, quoted
from epicordon.settings.reading import CountKind
from epicordon.text import counted

_LONGEST_GAP_DAYS = 366
_FEW_REPORTS = 28
_FIRST_CASES = 100  # a first total above this is taken for a late start of reporting, not of the outbreak


@dataclass(frozen=True)
class Calendar:
    days: Dates  # those with any report, in order
    of_report: Ints  # each report's position in `days`, or -1


def read_calendar(reports: Reports, faults: list[str]) -> Calendar:
    table = reports.table
    dated = ~np.isnat(reports.day)
    if not (counted_days := reports.day[dated & ~np.isnan(reports.counts["cases"])]).size:
        raise InputError(*[f"{table.name}: there is no count of cases in the file"] * (not faults))
    first = counted_days.min()
    offsets = np.where(dated, (reports.day - first).astype(np.int64), -1)
    present = np.bincount((counted_days - first).astype(np.int64)) > 0
    days = first + np.flatnonzero(present)
    for before in np.flatnonzero(np.diff(days).astype(np.int64) > _LONGEST_GAP_DAYS)[:10]:
        early = (counted_days <= days[before]).mean() < 0.5
        stray, nearest = (days[before], days[before + 1]) if early else (days[before + 1], days[before])
        where = table.where(reports.row[np.argmax(reports.day == stray)] if reports.titles["date"] else None)
        faults.append(f"{where}: {stray} is more than a year from the nearest other date, {nearest}; check its year")
    if (cells := len(reports.places) * len(present)) > table.reading.max_cells:
        size = f"its regions times its days come to {cells:,}"
        raise InputError(past_limit(table.name, size, table.reading.max_cells, "max_cells"))
    positions = np.append(np.where(present, np.cumsum(present) - 1, -1), -1)
    return Calendar(days, positions[np.clip(offsets, -1, len(present))])


def tabulate(
    reports: Reports, measure: str, owner: Ints, labels: list[str], calendar: Calendar, faults: list[str]
) -> Floats:
    """The counts as (owners, days with a report). `owner` has each place's position in `labels`, or -1."""
    table, values = reports.table, reports.counts[measure]
    used = np.flatnonzero((owner[reports.place] >= 0) & (calendar.of_report >= 0) & ~np.isnan(values))
    slot = owner[reports.place[used]] * len(calendar.days) + calendar.of_report[used]
    grid = np.full(len(labels) * len(calendar.days), np.nan)
    grid[slot] = values[used]
    if repeats := len(used) - int(np.count_nonzero(~np.isnan(grid))):
        _, first, which = np.unique(slot, return_index=True, return_inverse=True)
        earlier = used[first[which]]

        def conflict(i: int) -> str:
            here, there = used[i], earlier[i]
            return (
                f"{table.where(reports.row[here])}: {quoted(labels[owner[reports.place[here]]])} has "
                f"{values[here]:,.15g} {measure} on {reports.day[here]}, but {values[there]:,.15g} on "
                f"{table.row_word} {table.lines[reports.row[there]]}; keep one value for each region and day"
            )

        faults += first_faults(values[used] != values[earlier], conflict)
        table.note(f"{measure}: counted {counted(repeats, 'repeated value')} once")
    return grid.reshape(len(labels), -1)


def kinds_of(reports: Reports, grids: dict[str, Floats]) -> dict[str, CountKind]:
    """Whether each count is cumulative or new."""
    table = reports.table
    named = {measure: kind_named(reports.titles[measure]) for measure in grids}
    kinds: dict[str, CountKind] = {}
    for measure, grid in grids.items():
        shown, falls, changes = _course(grid)
        course = f"they fall at {falls:,} of {counted(changes, 'change')}"
        unsure = False
        if table.reading.counts and (measure == "cases" or named[measure] in (None, named["cases"])):
            kind, reason = table.reading.counts, "as set"
        elif named[measure] and (named[measure], shown) != ("cumulative", "new"):
            kind, reason = named[measure] or "new", f"as the name {quoted(reports.titles[measure])} says"
        elif measure != "cases" and not (shown == "new" or (shown and changes >= 20 and _course(grids["cases"])[1])):
            kind, reason = kinds["cases"], "like the cases"
        elif shown and not named[measure]:
            kind, reason = shown, f"since {course}"
            unsure = kind == "cumulative" and grid.shape[1] < _FEW_REPORTS
        else:
            raise InputError(
                f"{table.where()}: the {measure} may be running totals or new counts ({course}); "
                "add --set reading.counts=cumulative (or new)"
            )
        kinds[measure] = kind
        if kind == "new":
            table.note(
                f"{measure} are new counts, {reason}; they are summed, and any before the first date are unknown"
            )
        else:
            doubt = "; if they are new counts in a growing outbreak, add --set reading.counts=new" * unsure
            table.note(f"{measure} are running totals, {reason}{doubt}", warning=unsure)
    return kinds


def running_totals(grid: Floats, kind: CountKind) -> Floats:
    """Days without a report stay open, except before a region's first few cases."""
    reported = ~np.isnan(grid)
    totals = np.where(reported, np.nancumsum(grid, axis=1), np.nan) if kind == "new" else grid
    first = np.take_along_axis(totals, reported.argmax(axis=1)[:, None], axis=1)
    return np.where(~np.logical_or.accumulate(reported, axis=1) & (first <= _FIRST_CASES), 0.0, totals)


def last_days(reports: Reports, days: Dates) -> Dates:
    """The day up to which each report counts."""
    table, title = reports.table, reports.titles["date"]
    gaps = np.diff(days).astype(np.int64)
    if not gaps.size or (gaps % 7).any():
        if gaps.size and np.median(gaps) > 7:
            table.note(f"reports are about {np.median(gaps):.0f} days apart, too far for a sound trend", warning=True)
        return days
    starts = rank("date", title) == rank("date", "week start") or "start" in plain(title)
    if (table.reading.week_date or ("first-day" if starts else "last-day")) == "first-day":
        table.note("reports are weekly and dated by the first day of their week, so each is moved to its last day")
        return days + np.timedelta64(6, "D")
    hint = "; if it is the first, add --set reading.week_date=first-day" * (table.reading.week_date is None)
    table.note(f"reports are weekly, and each date is taken as the last day of its week{hint}")
    return days


def _course(grid: Floats) -> tuple[CountKind | None, int, int]:
    """What the counts' course shows, if anything; how often they fall; and how often they change."""
    regions, days = np.nonzero(~np.isnan(grid))
    steps = np.where(np.diff(regions) == 0, np.diff(grid[regions, days]), 0.0)
    falling = steps < 0
    falls, changes = int(falling.sum()), int(np.count_nonzero(steps))
    # Corrections to a running total are rare, small and isolated, whereas new counts fall all through a decline.
    declining = np.unique(regions[3:][falling[2:] & falling[1:-1] & falling[:-2]]).size > len(grid) / 4
    if falls <= 0.15 * changes and -steps[falling].sum() <= 0.2 * steps[~falling].sum() and not declining:
        return "cumulative", falls, changes
    return "new" if falls >= max(0.25 * changes, 4) else None, falls, changes
