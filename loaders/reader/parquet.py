"""Reads Parquet files."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from epicordon.errors import InputError
from epicordon.loaders.reader.cells import Cells, tidy
from epicordon.loaders.reader.layout import Body
from epicordon.loaders.reader.packing import check_shape, check_unpacked
from epicordon.settings.reading import ReadingSettings

PARQUET_MARK = b"PAR1"


def read_parquet(data: bytes, name: str, wanted: Callable[[str], bool], reading: ReadingSettings) -> Body:
    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        check_shape(about.num_rows, about.num_columns, name, reading)
        check_unpacked(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)), name, reading)
        fields = [field for field in file.schema_arrow if wanted(tidy(field.name))]
        names = [field.name for field in fields if not pa.types.is_nested(field.type)]
        # Kept as dictionaries, texts that repeat take no more room than they do in the file.
        table = pyarrow.parquet.ParquetFile(pa.BufferReader(data), read_dictionary=names).read(names)
        columns = [
            (tidy(title), _cells(column)) for title, column in zip(table.column_names, table.columns, strict=True)
        ]
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            f"{name}: the Parquet file is damaged or cut short ({error}); save or fetch it again"
        ) from None
    return Body(columns, np.arange(about.num_rows, dtype=np.int64) + 1, 0, row_word="row")


def _cells(column: pa.ChunkedArray) -> Cells:
    if pa.types.is_null(column.type):
        column = column.cast(pa.string())
    kind = column.type
    return Cells.of(column, pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind))
