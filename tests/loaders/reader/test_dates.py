from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epicordon.errors import InputError
from epicordon.loaders.reader.dates import parse_dates, read_days

days = st.dates(date(1990, 1, 1), date(2060, 12, 31))
times = st.sampled_from(["", " 00:00", " 23:59:59", "T12:00:00Z", "T23:00:00.123-08:00", " 1:05 PM", ", 09:30 UTC"])
PLAIN_FORMS = ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d %B %Y", "%b %d, %Y", "%d-%b-%y", "%d%b%Y", "%a, %d %b %Y"]
ORDERED_FORMS = {
    **dict.fromkeys(["%d/%m/%Y", "%d.%m.%y", "%d-%m-%Y"], "day-first"),
    **dict.fromkeys(["%m/%d/%Y", "%m/%d/%y"], "month-first"),
    "%y-%m-%d": "year-first",
}


@given(st.lists(days, min_size=1), st.sampled_from(PLAIN_FORMS), times)
def test_unmistakable_forms_are_read_with_any_time(truth, form, time):
    assert parse_dates([day.strftime(form) + time for day in truth]).tolist() == truth


@given(days, st.integers(1, 40), st.sampled_from([1, 7]), st.sampled_from(list(ORDERED_FORMS)), times)
def test_a_run_of_dates_is_read_rightly_or_doubted_until_the_order_is_set(first, count, step, form, time):
    truth = [first + timedelta(step * i) for i in range(count)]
    texts = [day.strftime(form) + time for day in truth]
    unaided = read_days(pa.array(texts))
    assert unaided.doubt or unaided.values.tolist() == truth
    assert not (unaided.doubt and "%Y" in form and any(day.day > 12 for day in truth))
    assert parse_dates(texts, ORDERED_FORMS[form]).tolist() == truth


@given(days, st.sampled_from(["", ".0", ".99", ",5"]))
def test_excel_serial_numbers(day, fraction):
    serial = 36526 + (day - date(2000, 1, 1)).days
    assert parse_dates([f"{serial}{fraction}"]).tolist() == [day]


@given(st.lists(st.text() | st.text("0123456789/-.: W", max_size=12)))
def test_no_text_breaks_the_reader(texts):
    assert len(read_days(pa.array(texts, pa.string())).values) == len(texts)


@pytest.mark.parametrize(
    "text", ["March 7th, 2021", "7 de marzo de 2021", "7. März 2021", "2021年3月7日", "2021-W09", "X2021.03.07"]
)
def test_other_spellings(text):
    assert parse_dates([text]).tolist() == [date(2021, 3, 7)]


@pytest.mark.parametrize("text", ["2021-02-30", "2021-03", "March 2021", "2021", "12", "7 Maybe 2021", "2021-W60", ""])
def test_near_misses_are_not_dates(text):
    assert np.isnat(parse_dates([text])).all()


def test_a_column_keeps_to_one_order():
    assert parse_dates(["13/03/2021", "14/03/2021", "03/15/2021"]).tolist()[1:] == [date(2021, 3, 14), None]


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    with pytest.raises(InputError, match="swapped"):
        parse_dates(["2021-11-03", "2021-12-03", "13/03/2021", "14/03/2021"])
