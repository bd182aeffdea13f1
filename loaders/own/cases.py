"""Reads the cases file, long or wide, into one list of reports."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from epicordon.arrays import Bools, Floats, Ints
from epicordon.errors import InputError
from epicordon.loaders.own.places import UNKNOWN, Directory, Place, check_region_count, has_places, read_places
from epicordon.loaders.own.roles import absence, find, is_known, named_by_user, rank
from epicordon.loaders.reader.cells import matching, without_value
from epicordon.loaders.reader.dates import Dates, read_days
from epicordon.loaders.reader.table import Table
from epicordon.loaders.reader.wording import first_faults, quoted
from epicordon.text import counted, listing

_MEASURES = ("cases", "deaths")


@dataclass(frozen=True)
class Reports:
    """One entry for each row of a long file or cell of a wide one."""

    table: Table
    places: list[Place]
    where_named: Callable[[int], str]  # the file and line on which a place first appears
    place: Ints
    day: Dates  # NaT where the date is a fault
    row: Ints
    counts: dict[str, Floats]  # `cases` and perhaps `deaths`; NaN where not reported
    titles: dict[str, str]  # what the file calls `date` and each count


def holds_cases(table: Table) -> bool:
    return bool(find(table, "date")) or len(_date_titles(table)) > 1


def read_cases(table: Table, directory: Directory | None, faults: list[str]) -> Reports:
    """Without a directory, only the file's own faults can be found."""
    if len(dated := _date_titles(table)) > 1 and not (find(table, "date") and find(table, "cases")):
        return _dates_across(table, dated, faults)
    date = find(table, "date") or _only_dates(table)
    others = [title for title in table.columns if title != date]
    if date and directory and not has_places(table) and any(directory.find(Place(t)) != UNKNOWN for t in others):
        return _regions_across(_without_totals(table, date), date, directory, faults)
    cases = find(table, "cases")
    if not (date and cases and has_places(table)):
        found = {"date": date, "region": has_places(table), "cases": cases}
        raise InputError(absence(table, [role for role in found if not found[role]]))
    return _long(_without_totals(table, date), date, cases, faults)


def _long(table: Table, date: str, cases: str, faults: list[str]) -> Reports:
    table, rows_of, titles = _measures(table, {"cases": cases, "deaths": find(table, "deaths")})
    places = read_places(table, one_row_each=False)
    if rows_of:
        values = table.numbers(cases, "count", faults)
        counts = {measure: np.where(rows, values, np.nan) for measure, rows in rows_of.items()}
    else:
        counts = {measure: table.numbers(column, "count", faults) for measure, column in titles.items()}
    read = ", ".join(f"{quoted(title)} as the {measure}" for measure, title in titles.items())
    table.note(f"read {quoted(date)} as the date, {' with '.join(map(quoted, places.columns))} as the region, {read}")
    return Reports(
        table=table,
        places=places.distinct,
        where_named=lambda place: table.where(places.first_row[place]),
        place=places.of_row,
        day=_days(table, date, faults),
        row=np.arange(len(table)),
        counts=counts,
        titles={"date": date, **titles},
    )


def _dates_across(table: Table, titles: list[str], faults: list[str]) -> Reports:
    days = read_days(pa.array(titles), table.reading.date_order)
    if days.doubt:
        raise InputError(f"{table.where()}: the date {quoted(titles[days.doubt[0]])} {days.doubt[1]}")
    valid = {title for title, day in zip(titles, days.values, strict=True) if not np.isnat(day)}
    others = [title for title in table.columns if title not in valid]
    broken = matching(pa.array(others, pa.string()), r"^\d+[-/. ]\w+[-/. ]\d+")
    faults += first_faults(broken, lambda i: f"{table.where()}: {quoted(others[i])} is not a date like the others")
    if not others:
        raise InputError(absence(table, ["region"]))
    table, rows_of, names = _measures(table, {})
    places = read_places(table, one_row_each=not rows_of, fallback=others[0])
    values = table.grid(titles, "count", faults)
    table.note(
        f"read {' with '.join(map(quoted, places.columns))} as the region, and {counted(len(titles), 'column')} as "
        f"dates, such as {quoted(titles[-1])} as {days.values[-1]}"
    )
    return Reports(
        table=table,
        places=places.distinct,
        where_named=lambda place: table.where(places.first_row[place]),
        place=np.repeat(places.of_row, len(titles)),
        day=np.tile(days.values, len(table)),
        row=np.repeat(np.arange(len(table)), len(titles)),
        counts=_split(values, rows_of),
        titles={"date": "", "cases": "", **names},
    )


def _regions_across(table: Table, date: str, directory: Directory, faults: list[str]) -> Reports:
    def is_region(title: str) -> bool:
        if directory.find(Place(title)) != UNKNOWN:
            return True
        cells = table.cells[title].values
        numeric = matching(cells, r"^[-+]?[\d.,' ]+$").sum() > (~without_value(cells)).sum() / 2
        return bool(numeric) and not is_known(title, table.reading) and not title.startswith("column ")

    table, rows_of, names = _measures(table, {})
    titles = [title for title in table.columns if title != date and is_region(title)]
    check_region_count(len(titles), table)
    unused = [quoted(title) for title in sorted(set(table.columns) - {date, *titles})]
    table.note(
        f"read {quoted(date)} as the date and {counted(len(titles), 'column')} as regions"
        + (f", but not {listing(unused)}" if unused else "")
    )
    return Reports(
        table=table,
        places=[Place(title) for title in titles],
        where_named=lambda _: table.where(),
        place=np.tile(np.arange(len(titles)), len(table)),
        day=np.repeat(_days(table, date, faults), len(titles)),
        row=np.repeat(np.arange(len(table)), len(titles)),
        counts=_split(table.grid(titles, "count", faults), rows_of),
        titles={"date": date, "cases": "", **names},
    )


def _measures(table: Table, columns: dict[str, str | None]) -> tuple[Table, dict[str, Bools], dict[str, str]]:
    """Where a column says what each row counts: the rows of cases and deaths, which is which, and their labels."""
    titles = {measure: column for measure, column in columns.items() if column}
    if not (column := find(table, "measure")) or "deaths" in titles:
        return table, {}, titles
    cells = table.cells[column]
    labels = [label for label in cells.values.to_pylist()[:100] if cells.equal(label).any()]
    chosen = {}
    for measure in _MEASURES:
        ranks = {label: place for label in labels if (place := rank(measure, label)) is not None}
        if label := named_by_user(measure, labels, table.reading) or min(
            ranks, key=lambda x: (ranks[x], x), default=""
        ):
            chosen[measure] = label
    if "cases" not in chosen:
        if len(labels) > 1 and named_by_user("measure", table.columns, table.reading):
            raise InputError(
                f"{table.where()}: which of {listing(map(quoted, labels))} under {quoted(column)} are the cases? "
                "Say with --columns cases=NAME"
            )
        return table, {}, titles
    if unused := sorted(set(labels) - set(chosen.values())):
        table.note(f"left out the rows with {listing(map(quoted, unused))} under {quoted(column)}")
    table = table.select(np.logical_or.reduce([cells.equal(label) for label in chosen.values()]))
    return table, {measure: table.cells[column].equal(label) for measure, label in chosen.items()}, chosen


def _split(values: Floats, rows_of: dict[str, Bools]) -> dict[str, Floats]:
    counts = {measure: np.where(rows[:, None], values, np.nan).ravel() for measure, rows in rows_of.items()}
    return counts or {"cases": values.ravel()}


def _date_titles(table: Table) -> list[str]:
    """The columns named for a date. Bare numbers may be county codes, unless no column holds the dates."""
    titles = table.columns
    days = [read_days(pa.array(titles, pa.string()), order).values for order in ("day-first", "month-first", None)]
    dated = np.count_nonzero(~np.isnat(days), axis=0) > 0
    if find(table, "date"):
        dated &= ~matching(pa.array(titles, pa.string()), r"^[\d.]{5,7}$")
    return [title for title, is_date in zip(titles, dated, strict=True) if is_date]


def _only_dates(table: Table) -> str | None:
    """The first column if it has no name and holds dates, as when a data frame is saved with its index."""
    first = table.columns[0]
    written = matching(table.cells[first].values, r"^\d{4}-\d\d-\d\d")
    return first if first.startswith("column ") and written.all() else None


def _without_totals(table: Table, date: str) -> Table:
    """The table without rows that sum the dates above them."""
    cells = table.cells[date]
    totals = matching(cells.values, r"(?i)^(grand |sub)?totals?:?$|^sum$")[cells.codes]
    if not (blank := cells.equal("")).all():
        for row in np.flatnonzero(blank)[-3:]:
            totals[row] = any(Place(column[row]).is_total for column in table.cells.values())
    if not totals.any():
        return table
    table.note(f"left out {counted(totals.sum(), 'row')} of totals, from {table.row_word} {table.lines[totals][0]}")
    return table.select(~totals)


def _days(table: Table, column: str, faults: list[str]) -> Dates:
    days = table.dates(column, faults)
    cells = table.cells[column]
    faults += first_faults(
        without_value(cells.values)[cells.codes], lambda row: f"{table.where(row)}: there is no date"
    )
    return days
