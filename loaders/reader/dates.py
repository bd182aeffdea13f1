"""Reads dates."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

Dates = NDArray[np.datetime64]


def parse_dates(texts: Sequence[str]) -> Dates:
    """The day that each text names, or NaT."""
    return np.array([_day(text.strip()) for text in texts], dtype="datetime64[D]")


def _day(text: str) -> str:
    for form, part in (("%Y-%m-%d", text[:10]), ("%m/%d/%y", text), ("%d%b%Y", text), ("%d-%b-%y", text)):
        try:
            return datetime.strptime(part, form).date().isoformat()
        except ValueError:
            continue
    return "NaT"
