"""However the three files are saved, they give the figures that the clean files were written from."""

import bz2
import csv
import gzip
import io
import lzma
import random
import re
import unicodedata
import zipfile
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from support import own_files as own
from support.own_files import as_text, as_workbook


def cells(rows, kind, change):
    return [[change(cell) if isinstance(cell, kind) else cell for cell in row] for row in rows]


def zipped(**members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved.getvalue()


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def european(rows):
    rows = cells(rows, int, lambda number: f"{number:,}".replace(",", "."))
    return as_text(cells(rows, float, lambda number: str(number).replace(".", ",")), delimiter=";")


def indian(number):
    return re.sub(r"(?<=\d)(?=(\d\d)*\d{3}$)", ",", str(number))


def dated(form):
    return lambda rows: cells(rows, date, form if callable(form) else lambda day: day.strftime(form))


def excel_serial(day):
    return (day - date(2021, 1, 1)).days + 44197


FORMS = {
    "clean": lambda rows: rows,
    "byte-order mark": lambda rows: as_text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: as_text(rows, delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda rows: as_text(rows).encode("utf-16-be"),
    "windows-1252": lambda rows: as_text(rows).encode("cp1252"),
    "one stray byte": lambda rows: as_text(rows).encode().replace("é".encode(), b"\xe9", 1),
    "decomposed accents": lambda rows: unicodedata.normalize("NFD", as_text(rows)),
    "crlf": lambda rows: as_text(rows, lineterminator="\r\n"),
    "cr": lambda rows: as_text(rows, lineterminator="\r"),
    "doubled cr": lambda rows: as_text(rows, lineterminator="\r\r\n"),
    "no last line end": lambda rows: as_text(rows).rstrip(),
    "tabs": lambda rows: as_text(rows, delimiter="\t"),
    "semicolons": lambda rows: as_text(rows, delimiter=";"),
    "bars": lambda rows: as_text(rows, delimiter="|"),
    "declared delimiter": lambda rows: "sep=;\n" + as_text(rows, delimiter=";"),
    "all quoted": lambda rows: as_text(rows, quoting=csv.QUOTE_ALL),
    "space before quotes": lambda rows: as_text(rows, quoting=csv.QUOTE_ALL).replace('","', '", "'),
    "stray spaces": lambda rows: cells(rows, object, lambda cell: f" {cell}\N{NO-BREAK SPACE} "),
    "trailing delimiter": lambda rows: [rows[0], *([*row, ""] for row in rows[1:])],
    "blank rows": lambda rows: [[], *rows[:2], [], ["", "", ""], ["  "], *rows[2:], [], ["", "", ""]],
    "title": lambda rows: [["Ministry of Health, weekly bulletin"], ["Exported", "2021-04-01"], [], *rows],
    "groups above the header": lambda rows: [["Place", "", "Figures"], *rows],
    "units": lambda rows: [rows[0], ["", *["(n)"] * (len(rows[0]) - 1)], *rows[1:]],
    "notes": lambda rows: [*rows, [], ["Source: the ministry, 2021"], ["* provisional", ""], ["Updated", "2021-04-01"]],
    "a long note": lambda rows: as_text(rows) + "Figures are late, few, rough, and may change, or not, at any time\n",
    "header again": lambda rows: [*rows[:3], rows[0], *rows[3:]],
    "upper-case header": lambda rows: [[title.upper() for title in rows[0]], *rows[1:]],
    "reversed columns": lambda rows: [row[::-1] for row in rows],
    "shuffled rows": lambda rows: [rows[0], *random.Random(1).sample(rows[1:], len(rows) - 1)],
    "repeated row": lambda rows: [*rows, rows[1]],
    "row numbers": lambda rows: [["", *rows[0]], *([i, *row] for i, row in enumerate(rows[1:]))],
    "remarks over two lines": lambda rows: [[*rows[0], "remark"], *([*row, "one,\ntwo"] for row in rows[1:])],
    "decimal commas and thousands points": european,
    "thousands commas": lambda rows: cells(rows, int, "{:,}".format),
    "thousands spaces": lambda rows: cells(rows, int, lambda number: f"{number:,}".replace(",", "\u202f")),
    "thousands apostrophes": lambda rows: cells(rows, int, lambda number: f"{number:,}".replace(",", "'")),
    "indian grouping": lambda rows: cells(rows, int, indian),
    "whole numbers as floats": lambda rows: cells(rows, int, float),
    "exponents": lambda rows: cells(rows, int, "{:.9E}".format),
    "day first": dated("%d/%m/%Y"),
    "day first with points": dated("%d.%m.%y"),
    "month first": dated(lambda day: f"{day.month}/{day.day}/{day:%y}"),
    "year first with two digits": dated("%y-%m-%d"),
    "named month": dated("%d-%b-%y"),
    "long date": dated("%A, %B %d, %Y"),
    "packed date": dated("%Y%m%d"),
    "time and zone": dated("%Y-%m-%dT23:30:00-05:00"),
    "month first with time": dated("%m/%d/%Y 5:00 PM"),
    "excel serial": dated(excel_serial),
    "excel serial with time": dated(lambda day: excel_serial(day) + 0.75),
    "gzip": lambda rows: gzip.compress(as_text(rows).encode()),
    "bzip2": lambda rows: bz2.compress(as_text(rows).encode()),
    "xz": lambda rows: lzma.compress(as_text(rows).encode()),
    "zip": lambda rows: zipped(**{"a.csv": as_text(rows), "__MACOSX/._a.csv": "x", "README.txt": "Read me"}),
    "xlsx": lambda rows: as_workbook(Sheet1=rows),
    "xlsx with times": lambda rows: as_workbook(S=dated(lambda day: datetime(*day.timetuple()[:3], 9))(rows)),
    "xlsx with margins": lambda rows: as_workbook(
        About=[["Provisional"]], Data=[["Title"], [], *([None, *row] for row in rows), [], ["Source: us"]]
    ),
    "zipped xlsx": lambda rows: zipped(**{"a.xlsx": as_workbook(Sheet1=rows)}),
    "parquet": lambda rows: frame(rows).to_parquet(row_group_size=10),
    "parquet of categories": lambda rows: frame(rows).astype({rows[0][1]: "category"}).to_parquet(row_group_size=10),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_form_gives_the_clean_result(tmp_path, form):
    save = FORMS[form]
    dataset = own.load_files(
        tmp_path, cases=save(own.case_rows()), regions=save(own.region_rows()), mobility=save(own.edge_rows())
    )
    own.assert_is_the_outbreak(dataset)
    assert dataset.regions.latitude.tolist() == list(own.LATITUDE)
    assert dataset.regions.longitude.tolist() == list(own.LONGITUDE)
    np.testing.assert_array_equal(own.travel_matrix(dataset), own.TRAVEL)
    assert own.notes_of(dataset, warning=True) == ""


WIDE_FORMS = [
    *("clean", "utf-16", "title", "notes", "stray spaces", "decimal commas and thousands points", "indian grouping"),
    *("day first", "month first", "named month", "excel serial", "xlsx", "xlsx with margins", "reversed columns"),
]


@pytest.mark.parametrize("form", WIDE_FORMS)
@pytest.mark.parametrize("across", ["dates", "regions"])
def test_wide_cases_and_a_matrix_give_the_clean_result(tmp_path, form, across):
    rows = [["region", *own.DAYS], *([name, *row] for name, row in zip(own.NAMES, own.CASES.tolist(), strict=True))]
    if across == "regions":
        rows = [["date", *own.NAMES], *map(list, list(zip(*rows, strict=True))[1:])]
    dataset = own.load_files(tmp_path, cases=FORMS[form](rows), mobility=FORMS[form](own.matrix_rows()))
    own.assert_is_the_outbreak(dataset, deaths=False)
    np.testing.assert_array_equal(own.travel_matrix(dataset), own.TRAVEL)


@pytest.mark.parametrize("pack", [as_workbook, lambda **sheets: zipped(**{k: as_text(v) for k, v in sheets.items()})])
def test_one_workbook_or_zip_holds_all_three_tables(tmp_path, pack):
    packed = pack(A=own.matrix_rows(), B=own.case_rows(), C=own.region_rows())
    dataset = own.load_files(tmp_path, cases=packed, regions=None, mobility=packed)
    own.assert_is_the_outbreak(dataset)
    np.testing.assert_array_equal(own.travel_matrix(dataset), own.TRAVEL)


@pytest.mark.parametrize("remark", ["Provisional,,,", "Downloaded,2021-04-01,,", "As of March 3, 2021"])
def test_words_below_a_column_of_dates_are_a_note(tmp_path, remark):
    dataset = own.load_files(tmp_path, cases=as_text(own.case_rows()) + remark)
    own.assert_is_the_outbreak(dataset)
    assert "skipped 1 line below the table" in own.notes_of(dataset)


def test_two_sheets_of_cases_need_the_setting(tmp_path):
    book = as_workbook(Old=own.case_rows(own.CASES // 2), New=own.case_rows())
    (fault,) = own.faults_of(tmp_path, cases=book)
    assert '"Old" and "New"' in fault and "reading.sheets.cases" in fault
    own.assert_is_the_outbreak(own.load_files(tmp_path, {"sheets": {"cases": "new"}}, cases=book))
