"""Reads the Census Bureau's commuting workbook, or the flat copy of it that is in circulation."""

from pathlib import Path

import numpy as np

from epicordon.arrays import Floats, Ints
from epicordon.errors import InputError
from epicordon.loaders.reader.packing import read_bytes
from epicordon.loaders.reader.table import Table, read_table
from epicordon.loaders.reader.workbook import read_sheet, sheet_names
from epicordon.loaders.us.rows import codes, counts, refuse, require_all_states, states_of_counties
from epicordon.settings.reading import ReadingSettings

_STATE, _COUNTY, _WORKERS = "State FIPS Code", "County FIPS Code", "Workers in Commuting Flow"
_HEADER = (_STATE, _COUNTY, _STATE, _COUNTY, _WORKERS)
_RENAMED = ("home state", "home county", "work state", "work county", "workers")


def open_commuting(path: Path, reading: ReadingSettings) -> Table:
    if not path.name.lower().startswith("table1"):
        return read_table(path, columns=("OFIPS", "DFIPS", "FLOW"), reading=reading)
    # The workbook has the same column names for the home and the place of work, so they are told apart by position.
    data = read_bytes(path, reading)
    sheets = sheet_names(data, path.name)
    sheet = "Table 1" if "Table 1" in sheets else next(iter(sheets), "")
    body = read_sheet(data, sheet, path.name, _HEADER.__contains__, _HEADER.__contains__, reading, [])
    if tuple(title for title, _ in body.columns) != _HEADER:
        raise InputError(f"{path.name} is not the Census commuting table, which has the columns {', '.join(_HEADER)}")
    cells = {name: column for name, (_, column) in zip(_RENAMED, body.columns, strict=True)}
    table = Table(path.name, cells, body.lines, [], body.header_line, body.row_word, "", frozenset(), reading)
    return table.select((table.text("home county") != "").to_numpy())


def commuters(table: Table) -> tuple[Ints, Ints, Floats]:
    """Each row's home county, work county and workers. A place of work abroad has the code -1."""
    if "workers" in table.columns:
        home, work = (_fips(table, side) for side in ("home", "work"))
        workers = counts(table, "workers")
    else:
        home, work, workers = codes(table, "OFIPS"), codes(table, "DFIPS"), counts(table, "FLOW")
    refuse(table, np.isnan(workers), "the number of workers is blank")
    require_all_states(table.name, states_of_counties(home), "workers")
    return home, work, workers


def _fips(table: Table, side: str) -> Ints:
    state, county = codes(table, f"{side} state"), codes(table, f"{side} county")
    return np.where((state > 0) & (county > 0), state * 1000 + county, -1)
