import re

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epicordon.loaders.reader.numerals import parse_numbers

STYLES = [("", "."), (",", "."), (" ", "."), ("'", "."), ("", ","), (".", ","), (" ", ",")]


def parse(texts, *arguments, **named):
    return parse_numbers(pa.array(texts, pa.string()), *arguments, **named)


def spell(number, decimals, style, indian):
    whole, _, fraction = f"{number:.{decimals}f}".partition(".")
    groups = r"(?<=\d)(?=(\d\d)*\d{3}$)" if indian else r"(?<=\d)(?=(\d{3})+$)"
    return re.sub(groups, style[0], whole) + (style[1] + fraction if fraction else "")


columns = st.lists(
    st.tuples(st.floats(-1e11, 1e11) | st.floats(-2000, 2000), st.integers(0, 4)), min_size=1, max_size=6
)


@given(columns, st.sampled_from(STYLES), st.booleans())
def test_a_column_is_read_rightly_or_called_ambiguous_until_the_mark_is_set(column, style, indian):
    texts = [spell(number, decimals, style, indian) for number, decimals in column]
    truth = np.array([round(number, decimals) for number, decimals in column])
    unaided = parse(texts)
    assert not unaided.invalid.any()
    np.testing.assert_array_equal(unaided.values, np.where(unaided.ambiguous, np.nan, truth))
    np.testing.assert_array_equal(parse(texts, mark="point" if style[1] == "." else "comma").values, truth)


@given(st.lists(st.integers(0, 10**10) | st.integers(0, 5000), min_size=1), st.sampled_from(STYLES), st.booleans())
def test_counts_in_a_spreadsheets_export_need_no_setting(counts, style, indian):
    texts = [spell(count, 0, style, indian) for count in counts]
    assert parse(texts, "count", delimiter="," if style[1] == "." else ";").values.tolist() == counts


@given(st.lists(st.text() | st.text("0123456789.,-+e%() '_", max_size=8)))
def test_any_text_is_a_finite_number_a_blank_or_a_fault(texts):
    numbers = parse(texts)
    assert not np.isinf(numbers.values).any()
    for text, value, faulty in zip(texts, numbers.values, numbers.invalid | numbers.ambiguous, strict=True):
        assert faulty == np.isnan(value) or not any(map(str.isdigit, text))


@pytest.mark.parametrize("text", ["1,2,3", "12 34", "1.2.3", "inf", "1e999", "<5", "12¹", "0x10", "1,23.4", "5-6"])
def test_near_misses_are_not_numbers(text):
    assert parse([text]).invalid.all()


@pytest.mark.parametrize(
    ("text", "value"), [("\u22124.5", -4.5), ("(12)", -12), ("12-", -12), ("\uff11\uff12", 12), ("1.550E+03", 1550)]
)
def test_other_spellings(text, value):
    assert parse([text]).values.tolist() == [value]


@pytest.mark.parametrize("texts", [["1,234", "1,240", "1,25"], ["12.000", "13.000"], ["1.234", "1,234"]])
def test_doubtful_counts_are_not_guessed(texts):
    assert parse(texts, "count", delimiter=",").ambiguous[0]


def test_a_coordinate_has_no_thousands():
    assert parse(["48,855", "2,350"], "small", delimiter="\t").values.tolist() == [48.855, 2.35]
