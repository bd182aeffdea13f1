"""A file as a table of text, whose columns can be read as numbers or dates."""

import csv
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet
from python_calamine import CalamineWorkbook

from epicordon.arrays import Bools, Floats, Ints
from epicordon.dataset import Note
from epicordon.errors import InputError
from epicordon.loaders.reader.dates import Dates, parse_dates
from epicordon.settings.reading import ReadingSettings


@dataclass
class Table:
    name: str
    cells: dict[str, tuple[np.ndarray, pa.Array]]
    lines: Ints
    notes: list[Note] = field(default_factory=list)

    @property
    def columns(self) -> list[str]:
        return list(self.cells)

    def __len__(self) -> int:
        return len(self.lines)

    def require(self, *names: str) -> None:
        if missing := [name for name in names if name not in self.cells]:
            raise InputError(*(f'{self.name}: there is no column "{name}"' for name in missing))

    def text(self, column: str) -> pd.Series:
        self.require(column)
        codes, values = self.cells[column]
        return pd.Series(pd.Categorical.from_codes(codes, values.to_pylist()))

    def numbers(self, column: str) -> Floats:
        self.require(column)
        codes, values = self.cells[column]
        texts = values.to_numpy(zero_copy_only=False)
        numbers = pd.to_numeric(texts, errors="coerce").astype(float)
        self._refuse(column, np.isnan(numbers) & ~np.isin(texts, ["", "NA"]), "a number")
        return numbers[codes]

    def dates(self, column: str) -> Dates:
        self.require(column)
        codes, values = self.cells[column]
        texts = values.to_pylist()
        days = parse_dates(texts)
        self._refuse(column, np.isnat(days) & (np.array(texts) != ""), "a date")
        return days[codes]

    def select(self, mask: Bools) -> "Table":
        mask = np.asarray(mask)
        cells = {name: (codes[mask], values) for name, (codes, values) in self.cells.items()}
        return replace(self, cells=cells, lines=self.lines[mask])

    def _refuse(self, column: str, bad: Bools, kind: str) -> None:
        codes, values = self.cells[column]
        if len(rows := np.flatnonzero(bad[codes])[:5]):
            raise InputError(*(f'{self.name}, line {self.lines[r]}: "{values[codes[r]]}" is not {kind}' for r in rows))


def read_table(
    path: Path,
    *,
    columns: Collection[str] | None = None,
    sheet: str | None = None,
    reading: ReadingSettings | None = None,
) -> Table:
    """Read a delimited, Excel or Parquet file. `columns` keeps only those."""
    if path.suffix == ".parquet":
        raw = pyarrow.parquet.read_table(path)
    elif path.suffix in (".xls", ".xlsx"):
        book = CalamineWorkbook.from_path(path)
        rows = book.get_sheet_by_name(sheet or book.sheet_names[0]).to_python()
        texts = [[str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell) for cell in r] for r in rows]
        raw = pa.table(list(map(pa.array, zip(*texts[1:], strict=True))), names=texts[0])
    else:
        data = pa.input_stream(path).read()
        if not data.isascii():
            try:
                data = data.decode("utf-8-sig").encode()
            except UnicodeDecodeError:
                data = data.decode("cp1252").encode()
        first = data[: data.find(b"\n")].decode()
        delimiter = max(",\t;", key=first.count)
        names = [name.strip() for name in next(csv.reader([first], delimiter=delimiter))]
        raw = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, skip_rows=1),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=[name for name in names if columns is None or name in columns],
            ),
        )
    cells = {}
    for name, column in zip(raw.column_names, raw.columns, strict=True):
        if columns is None or name in columns:
            coded = pc.utf8_trim_whitespace(column.cast(pa.string()).fill_null("")).combine_chunks().dictionary_encode()
            cells[name] = coded.indices.to_numpy(), coded.dictionary
    return Table(path.name, cells, np.arange(raw.num_rows) + 2)
