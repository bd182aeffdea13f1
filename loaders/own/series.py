"""Lays the regions' running totals on a daily calendar, and checks that they are possible."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from epicordon.arrays import Floats
from epicordon.dataset import Note, Regions, Series
from epicordon.loaders.own.cases import Reports
from epicordon.loaders.own.counts import Calendar, kinds_of, last_days, running_totals
from epicordon.loaders.own.roster import Roster
from epicordon.loaders.reader.wording import first_faults, quoted
from epicordon.loaders.us.series import carried, irregularities
from epicordon.text import listing

_STALE_AFTER_DAYS = 14


def as_series(
    reports: Reports, roster: Roster, calendar: Calendar, regions: Regions, faults: list[str]
) -> dict[str, Series]:
    table = reports.table
    if np.isnan(roster.grids["cases"]).all():  # the roster's faults say why
        return {}
    grids = {measure: grid for measure, grid in roster.grids.items() if not np.isnan(grid).all()}
    for measure in roster.grids.keys() - grids.keys():
        table.note(f"the column of {measure} is empty")
    days = last_days(reports, calendar.days)
    offsets = (days - days[0]).astype(np.int64)
    last = len(days) - 1 - np.argmax(~np.isnan(grids["cases"][:, ::-1]), axis=1)
    if (ended := np.flatnonzero(offsets[-1] - offsets[last] > _STALE_AFTER_DAYS)).size:
        names = listing(f"{quoted(regions.names[i])} ({days[last[i]]})" for i in ended)
        table.note(f"the reports end early for {names}", warning=True)
    series = {}
    for measure, kind in kinds_of(reports, grids).items():
        if kind == "cumulative":
            faults += _negative_totals(reports, measure)
        totals = running_totals(grids[measure], kind)
        if (totals % 1 > 0).any():
            table.note(f"some {measure} are not whole numbers; they are taken as counts, not rates", warning=True)
        _compare_with_population(reports, measure, totals, regions, faults)
        values = np.full((len(regions), offsets[-1] + 1), np.nan)
        values[:, offsets] = totals
        series[measure] = Series(days[0].item(), values)
    return series


def oddities(source: str, series: dict[str, Series], regions: Regions, as_of: date | None) -> Iterator[Note]:
    """Notes on gaps, corrections and backlogs. The days between weekly reports are not gaps."""
    for measure, reported in series.items():
        values = reported.values
        between = np.arange(values.shape[1]) % 7 > 0
        if np.isnan(values[:, between]).all():
            values = np.where(between, carried(values), values)
        yield from irregularities(source, measure, Series(reported.start, values), regions.names, as_of, "region")


def _negative_totals(reports: Reports, measure: str) -> list[str]:
    values = reports.counts[measure]
    reading = reports.table.reading
    modelled = np.array([not (place.is_holding or place.among(reading.leave_out)) for place in reports.places])
    return first_faults(
        (values < 0) & modelled[reports.place],
        lambda i: f"{reports.table.where(reports.row[i])}: a running total of {measure} cannot be {values[i]:,.15g}",
    )


def _compare_with_population(
    reports: Reports, measure: str, totals: Floats, regions: Regions, faults: list[str]
) -> None:
    most = np.nan_to_num(totals).max(axis=1)
    if (over := (most > regions.population) & (regions.population > 0)).any():
        examples = listing(
            (
                f"{quoted(regions.names[i])} ({most[i]:,.0f} of {regions.population[i]:,.0f})"
                for i in np.flatnonzero(over)
            ),
            3,
        )
        text = f"there are more {measure} than people in {examples}"
        if over.mean() > 0.5 or (most > 10 * regions.population)[over].any():
            faults.append(f"{reports.table.name}: {text}; check the counts, and that populations are not in thousands")
        else:
            reports.table.note(text, warning=True)
