"""Turns cumulative reports into daily counts, despite gaps, weekly reporting, backlogs and corrections."""

from dataclasses import dataclass

import numpy as np

from epicordon.arrays import Floats, Ints
from epicordon.engines.compiled import compiled

# A silence longer than this is taken to mean no cases rather than no reports.
_LONGEST_SILENCE_DAYS = 42
# A report is a backlog when its daily rate is this many times the highest around it.
_BACKLOG_RATIO = 3.0


@dataclass(frozen=True)
class DailyCounts:
    spread: Floats  # (regions, days): each report spread over the days that it covers; NaN where nothing is known
    cleaned: Floats  # the same, with backlogs and corrections replaced by the mean of the days around them
    earlier: Floats  # (regions,): the count that each series starts with
    last_known: Ints  # (regions,): the last day with a cleaned count, or -1
    backlogs: Ints  # (regions,): how many reports were taken for backlogs


def daily_counts(cumulative: Floats) -> DailyCounts:
    """Cut the series at the as-of date first: a day's count depends on the reports after it."""
    reports = np.ascontiguousarray(cumulative, dtype=np.float64)
    spread, cleaned = np.full_like(reports, np.nan), np.full_like(reports, np.nan)
    earlier, backlogs = np.zeros(len(reports)), np.zeros(len(reports), dtype=np.int64)
    for region, row in enumerate(reports):
        earlier[region], backlogs[region] = _clean(row, spread[region], cleaned[region])
    last_known = np.where(np.isfinite(cleaned), np.arange(reports.shape[1]), -1).max(axis=1, initial=-1)
    return DailyCounts(spread, cleaned, earlier, last_known, backlogs)


@compiled
def _clean(reports: Floats, spread: Floats, cleaned: Floats) -> tuple[float, int]:
    days = len(reports)
    covers = np.zeros(days, dtype=np.int64)  # on the day of a report, how many days it covers
    earlier, total, changed, seen = 0.0, 0.0, -1, -1
    for day in range(days):
        if np.isnan(reports[day]):
            continue
        if seen < 0:
            earlier, total, changed = max(reports[day], 0.0), reports[day], day
        elif reports[day] == total:
            spread[seen + 1 : day + 1] = 0.0
        else:
            new = reports[day] - total
            # Flat days before a report of less than a case a day may well be true zeros.
            silent = total > 0 and (new < 0 or new >= day - changed) and day - changed <= _LONGEST_SILENCE_DAYS
            first = (changed if silent else seen) + 1
            covers[day] = day + 1 - first
            spread[first : day + 1] = new / covers[day] if new > 0 else np.nan
            total, changed = reports[day], day
        seen = day

    # Flat days at the end are days not yet reported, if the rate before them makes a true zero unlikely.
    quiet = seen - changed
    if 0 < quiet <= _LONGEST_SILENCE_DAYS:
        rate = _mean(spread[max(changed - 13, 0) : changed + 1])
        if rate >= 1 and rate * quiet >= 3:
            spread[changed + 1 :] = np.nan

    cleaned[:] = spread
    backlogs = 0
    for day in range(days):
        first = day + 1 - covers[day]
        if covers[day] == 0 or first < 14 or not spread[day] > 0:
            continue
        before, after = _highest(cleaned[first - 14 : first]), _highest(spread[day + 1 : day + 8])
        # A report that covers a week compares with one a week old, so real growth can raise it further.
        ratio = _BACKLOG_RATIO + (covers[day] - 1) / 3
        if before > 0 and spread[day] > ratio * max(before, after) + 10:
            cleaned[first : day + 1] = np.nan
            backlogs += 1

    known = np.flatnonzero(np.isfinite(cleaned))
    if len(known):
        gaps = cleaned.copy()
        for i in range(1, len(known)):
            left, right = known[i - 1], known[i]
            if right > left + 1:
                cleaned[left + 1 : right] = _mean(gaps[max(left - 6, 0) : right + 7])
    return earlier, backlogs


@compiled
def _mean(values: Floats) -> float:
    total, count = 0.0, 0
    for value in values:
        if not np.isnan(value):
            total += value
            count += 1
    return total / max(count, 1)


@compiled
def _highest(values: Floats) -> float:
    highest = 0.0
    for value in values:
        if value > highest:
            highest = value
    return highest
