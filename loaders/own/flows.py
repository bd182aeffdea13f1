"""Reads the mobility file, an edge list or a matrix, into one list of flows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from epicordon.arrays import Floats, Ints
from epicordon.errors import InputError
from epicordon.loaders.own.places import UNKNOWN, Directory, Place, check_region_count
from epicordon.loaders.own.roles import absence, find, rank
from epicordon.loaders.reader.cells import Cells, matching, without_value
from epicordon.loaders.reader.numerals import Expected
from epicordon.loaders.reader.table import Table
from epicordon.loaders.reader.wording import first_faults, past_limit, quoted
from epicordon.text import counted, listing


@dataclass(frozen=True)
class Flows:
    """Distinct pairs of positions in a directory, with their values as written."""

    table: Table
    origin: Ints
    destination: Ints
    values: Floats
    title: str  # of the column of values; empty for a matrix


def holds_flows(table: Table) -> bool:
    edge_list = find(table, "origin") and find(table, "destination")
    return bool(edge_list) or len(set(table.cells[table.columns[0]].values.to_pylist()) & set(table.columns[1:])) > 1


def read_flows(table: Table, directory: Directory, left_out: Sequence[Place], faults: list[str]) -> Flows:
    """Flows from or to the places `left_out` are dropped."""
    columns = {role: find(table, role) for role in ("origin", "destination", "travellers")}
    origin, destination, title = columns.values()
    if origin and destination and title:
        table.require(origin, destination)
        table.note(f"read flows from {quoted(origin)} to {quoted(destination)}, under {quoted(title)}")
        ends, titles = [table.cells[origin], table.cells[destination]], [title]
    elif not (origin and destination) and any(directory.find(Place(t)) != UNKNOWN for t in table.columns[1:]):
        ends, titles = _matrix(table, directory)
    else:
        raise InputError(absence(table, [role for role, column in columns.items() if not column]))

    rows = np.tile(np.arange(len(table)), len(titles))
    is_matrix = titles != [title]
    values = table.grid(titles, _expected(table, titles), faults).T.ravel()
    if (count := np.count_nonzero(np.nan_to_num(values))) > (most := table.reading.max_edges):
        raise InputError(past_limit(table.name, f"the file has {count:,} flows", most, "max_edges"))
    faults += first_faults(values < 0, lambda i: f"{table.where(rows[i])}: the flow {values[i]:,.15g} is negative")

    labels = Cells.joined(ends)
    check_region_count(len(labels.values), table)
    places = [Place(label) for label in labels.values.to_pylist()]
    positions = np.array([directory.find(place) for place in places])
    outside = Directory(left_out, "")
    dropped = (positions < 0) & np.array(
        [place.is_total or place.among(table.reading.leave_out) or outside.find(place) != UNKNOWN for place in places]
    )
    both = labels.codes.reshape(2, -1)
    kept = ~dropped[both].any(axis=0)
    strange = np.zeros(len(places), dtype=bool)
    strange[both[:, kept]] = True

    def stranger(label: int) -> str:
        at = int(np.argmax((both == label).any(axis=0)))
        in_header = is_matrix and places[label].name in titles
        return f"{table.where(None if in_header else rows[at])}: {directory.fault(places[label])}"

    faults += first_faults(strange & (positions < 0), stranger)
    if dropped.any():
        names = listing(quoted(name) for name in sorted(str(places[i]) for i in np.flatnonzero(dropped)))
        table.note(f"left out the flows from and to {names}, outside the regions modelled")
    if not is_matrix:
        blank = kept & without_value(table.cells[titles[0]].values)[table.cells[titles[0]].codes]
        faults += first_faults(blank, lambda row: f"{table.where(row)}: the flow is blank; write 0 for no travel")
    used = np.flatnonzero((positions[both] >= 0).all(axis=0) & (values >= 0))
    sources, targets = positions[both[:, used]]
    _, first, which = np.unique(sources * len(directory.places) + targets, return_index=True, return_inverse=True)

    def conflict(i: int) -> str:
        here, there = used[i], used[first[which[i]]]
        return (
            f"{table.where(rows[here])}: the flow from {quoted(str(directory.places[sources[i]]))} to "
            f"{quoted(str(directory.places[targets[i]]))} is {values[here]:,.15g}, but {values[there]:,.15g} on "
            f"{table.row_word} {table.lines[rows[there]]}; keep one value for each pair"
        )

    faults += first_faults(values[used] != values[used[first[which]]], conflict)
    if len(first) < len(used):
        table.note(f"counted {counted(len(used) - len(first), 'repeated flow')} once")
    return Flows(table, sources[first], targets[first], values[used[first]], "" if is_matrix else titles[0])


def _matrix(table: Table, directory: Directory) -> tuple[list[Cells], list[str]]:
    """The origin and destination of each cell, column after column; and the columns."""
    others = [title for title in table.columns if directory.find(Place(title)) == UNKNOWN] or table.columns[:1]

    def regions_named(title: str) -> int:
        return sum(directory.find(Place(label)) >= 0 for label in table.cells[title].values.to_pylist()[:50])

    corner = max(others[:5], key=regions_named)
    numeric = [t for t in others if t != corner and matching(table.cells[t].values, r"^[\d.,% ]*$").all()]
    ignored = set(others) - {
        title for title in numeric if rank("code", title) is None and not title.startswith("column ")
    }
    titles = [title for title in table.columns if title not in ignored]
    down = table.cells[corner].select(np.tile(np.arange(len(table)), len(titles)))
    across = Cells.of(pa.array(titles)).select(np.repeat(np.arange(len(titles)), len(table)))
    first_word = re.split(r"[\\/|]", corner)[0]
    if rank("destination", first_word) is not None:
        table.note(
            f"read a matrix whose rows are destinations, as {quoted(corner)} says, and whose columns are origins"
        )
        return [across, down], titles
    table.note("read a matrix whose rows are origins and whose columns are destinations")
    return [down, across], titles


def _expected(table: Table, titles: list[str]) -> Expected:
    shares = (table.reading.flows or "").endswith("shares") or rank("travellers", titles[0]) == rank(
        "travellers", "share"
    )
    return (
        "small"
        if shares or any(matching(table.cells[title].values, r"%$|^0[.,]").any() for title in titles[:50])
        else "count"
    )
