"""Reads dates: all of one column in the same order of day, month and year."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from epicordon.errors import InputError
from epicordon.settings.reading import DateOrder

Dates = NDArray[np.datetime64]

_ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first", "year-first")
_MONTH_NAMES = (  # English, French, Spanish, Portuguese, German, Italian
    "january janvier enero janeiro januar gennaio",
    "february fevrier febrero fevereiro februar febbraio",
    "march mars marzo marco marz mrz",
    "april avril abril aprile",
    "may mai mayo maio maggio",
    "june juin junio junho juni giugno",
    "july juillet julio julho juli luglio",
    "august aout agosto",
    "september septembre septiembre setembro settembre",
    "october octobre octubre outubro oktober ottobre",
    "november novembre noviembre novembro",
    "december decembre diciembre dezembro dezember dicembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_TIME = r"(?i)(T|,? (at )?|:)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?([a-z]{1,4})? ?([-+]\d\d(:?\d\d)?)?$"
_FILLERS = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(st|nd|rd|th|er)\b|\b(of|de) |^x(?=\d)")
_THREE_NUMBERS = re.compile(r"(\d{1,4}) ?[-/._ 年년] ?(\d{1,2}) ?[-/._ 月월] ?(\d{1,4})[.日일]?", re.ASCII)
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_LONGEST_LIKELY_SPAN = np.timedelta64(5 * 365, "D")


@dataclass(frozen=True)
class Days:
    values: Dates  # NaT where a text is not a date
    order: DateOrder | None = None  # set if any date depends on it
    doubt: tuple[int, str] | None = None  # the position of a text that cannot be settled, and why


def parse_dates(texts: Sequence[str], order: DateOrder | None = None) -> Dates:
    """The day that each text names, or NaT."""
    days = read_days(pa.array([text.strip() for text in texts], pa.string()), order)
    if days.doubt:
        raise InputError(f'the date "{texts[days.doubt[0]]}" {days.doubt[1]}')
    return days.values


def read_days(texts: pa.StringArray, order: DateOrder | None = None) -> Days:
    """A time of day and its zone are dropped: the day is the one written."""
    coded = pc.replace_substring_regex(texts, _TIME, "").dictionary_encode()
    parsed = np.array([_readings(text) for text in coded.dictionary.to_pylist()], dtype="datetime64[D]")
    readings = dict(zip(_ORDERS, parsed.reshape(-1, 3)[coded.indices.to_numpy()].T, strict=True))
    fixed = (readings["day-first"] == readings["month-first"]) & (readings["day-first"] == readings["year-first"])
    if all(np.isnat(days[~fixed]).all() for days in readings.values()):
        return Days(readings["day-first"])

    chosen, *rivals = [order] if order else _best_orders(readings)
    days = readings[chosen]
    for rival in rivals:
        if (differ := (readings[rival] != days) & ~np.isnat(days) & ~np.isnat(readings[rival])).any():
            at = int(np.argmax(differ))
            why = f"may be {days[at]} or {readings[rival][at]}; add --set reading.date_order={chosen} (or {rival})"
            return Days(days, chosen, (at, why))
    if _half_converted(days[fixed], days[~fixed & ~np.isnat(days)]):
        why = "is among dates whose day and month a spreadsheet seems to have swapped; export the dates again as text"
        return Days(days, chosen, (int(np.argmax(fixed)), why))
    return Days(days, chosen)


def _best_orders(readings: dict[DateOrder, Dates]) -> list[DateOrder]:
    valid = {order: days[~np.isnat(days)] for order, days in readings.items()}
    most = max(map(len, valid.values()))
    best = [order for order in _ORDERS if len(valid[order]) == most]
    # Taking the days of 01/03/21 to 20/03/21 for years would spread them over decades.
    return [order for order in best if _span(valid[order]) <= _LONGEST_LIKELY_SPAN] or best


def _half_converted(converted: Dates, left_as_text: Dates) -> bool:
    """A spreadsheet set to the other order converts the dates up to the 12th, wrongly, and leaves the rest as text."""
    ours, others = converted.tolist(), left_as_text.tolist()
    if not ours or not others or any(day.day > 12 for day in ours) or any(day.day <= 12 for day in others):
        return False
    swapped = np.array([date(day.year, day.day, day.month) for day in ours], dtype="datetime64[D]")
    return bool(_span(np.append(swapped, left_as_text)) < _span(np.append(converted, left_as_text)))


def _span(days: Dates) -> np.timedelta64:
    return np.timedelta64(days.max() - days.min())


def _readings(text: str) -> tuple[date | None, ...]:
    """The day in each of the three orders."""
    text = _FILLERS.sub("", unicodedata.normalize("NFKC", text[:60]).casefold())
    if not (numeric := _THREE_NUMBERS.fullmatch(text)):
        return (_other_form(text),) * 3
    a, b, c = numeric.groups()
    if len(a) == 4:
        return (_day(a, b, c),) * 3
    return _day(c, b, a), _day(c, a, b), _day(a, b, c)


def _other_form(text: str) -> date | None:
    if packed := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(\.0+)?", text):
        return _day(packed[1], packed[2], packed[3])
    if serial := re.fullmatch(r"([2-6]\d{4})([.,]\d+)?", text):
        return _EXCEL_DAY_ZERO + timedelta(int(serial[1]))
    if week := re.fullmatch(r"((?:19|20)\d\d)[- ]?w(\d\d?)", text):
        try:
            return date.fromisocalendar(int(week[1]), int(week[2]), 7)
        except ValueError:
            return None
    plain = "".join(letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))
    parts = re.findall(r"[0-9]+|[^-0-9 ,./]+", plain)
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    months = [_MONTHS[part] for part in parts if part in _MONTHS]
    if (len(parts), len(numbers), len(months)) != (3, 2, 1):
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _day(year, str(months[0]), day)


def _day(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    full_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 69 else 1900)
    try:
        return date(full_year, int(month), int(day)) if 1800 <= full_year < 2200 else None
    except ValueError:
        return None
