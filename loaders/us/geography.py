"""The 50 states and the District of Columbia: codes, names, populations and centres."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from epicordon.arrays import Floats, Ints
from epicordon.dataset import Regions


class State(NamedTuple):
    fips: str
    postal: str
    name: str
    population: int  # the Census Bureau's estimate for July 2019
    latitude: float  # the mean of its counties' positions, weighted by population
    longitude: float

    @property
    def id(self) -> str:
        return f"US-{self.fips}"


STATES = (
    State("01", "AL", "Alabama", 4_903_185, 33.0, -86.8),
    State("02", "AK", "Alaska", 731_545, 61.5, -148.8),
    State("04", "AZ", "Arizona", 7_278_717, 33.3, -112.2),
    State("05", "AR", "Arkansas", 3_017_804, 35.2, -92.7),
    State("06", "CA", "California", 39_512_223, 35.5, -119.2),
    State("08", "CO", "Colorado", 5_758_736, 39.5, -105.1),
    State("09", "CT", "Connecticut", 3_565_287, 41.5, -72.9),
    State("10", "DE", "Delaware", 973_764, 39.3, -75.5),
    State("11", "DC", "District of Columbia", 705_749, 38.9, -77.0),
    State("12", "FL", "Florida", 21_477_737, 27.8, -81.7),
    State("13", "GA", "Georgia", 10_617_423, 33.4, -83.9),
    State("15", "HI", "Hawaii", 1_415_872, 21.2, -157.7),
    State("16", "ID", "Idaho", 1_787_065, 44.2, -115.2),
    State("17", "IL", "Illinois", 12_671_821, 41.3, -88.3),
    State("18", "IN", "Indiana", 6_732_219, 40.1, -86.2),
    State("19", "IA", "Iowa", 3_155_070, 42.0, -93.0),
    State("20", "KS", "Kansas", 2_913_314, 38.5, -96.4),
    State("21", "KY", "Kentucky", 4_467_673, 37.8, -85.3),
    State("22", "LA", "Louisiana", 4_648_794, 30.7, -91.5),
    State("23", "ME", "Maine", 1_344_212, 44.4, -69.8),
    State("24", "MD", "Maryland", 6_045_680, 39.1, -76.8),
    State("25", "MA", "Massachusetts", 6_892_503, 42.3, -71.4),
    State("26", "MI", "Michigan", 9_986_857, 42.9, -84.3),
    State("27", "MN", "Minnesota", 5_639_632, 45.2, -93.6),
    State("28", "MS", "Mississippi", 2_976_149, 32.6, -89.6),
    State("29", "MO", "Missouri", 6_137_428, 38.4, -92.2),
    State("30", "MT", "Montana", 1_068_778, 46.8, -111.3),
    State("31", "NE", "Nebraska", 1_934_408, 41.2, -97.3),
    State("32", "NV", "Nevada", 3_080_156, 37.3, -116.1),
    State("33", "NH", "New Hampshire", 1_359_711, 43.2, -71.5),
    State("34", "NJ", "New Jersey", 8_882_190, 40.4, -74.4),
    State("35", "NM", "New Mexico", 2_096_829, 34.6, -106.4),
    State("36", "NY", "New York", 19_453_561, 41.5, -74.6),
    State("37", "NC", "North Carolina", 10_488_084, 35.5, -79.7),
    State("38", "ND", "North Dakota", 762_062, 47.4, -99.6),
    State("39", "OH", "Ohio", 11_689_100, 40.5, -82.8),
    State("40", "OK", "Oklahoma", 3_956_971, 35.6, -96.8),
    State("41", "OR", "Oregon", 4_217_737, 44.7, -122.5),
    State("42", "PA", "Pennsylvania", 12_801_989, 40.5, -77.0),
    State("44", "RI", "Rhode Island", 1_059_361, 41.7, -71.5),
    State("45", "SC", "South Carolina", 5_148_714, 34.0, -81.0),
    State("46", "SD", "South Dakota", 884_659, 44.0, -98.9),
    State("47", "TN", "Tennessee", 6_829_174, 35.8, -86.3),
    State("48", "TX", "Texas", 28_995_881, 30.9, -97.3),
    State("49", "UT", "Utah", 3_205_958, 40.4, -112.0),
    State("50", "VT", "Vermont", 623_989, 44.1, -72.8),
    State("51", "VA", "Virginia", 8_535_519, 37.8, -77.8),
    State("53", "WA", "Washington", 7_614_893, 47.3, -121.5),
    State("54", "WV", "West Virginia", 1_792_147, 38.8, -80.7),
    State("55", "WI", "Wisconsin", 5_822_434, 43.7, -88.9),
    State("56", "WY", "Wyoming", 578_759, 42.8, -107.0),
)

ALL_HAD_A_CASE = date(2020, 3, 17)

_POSITIONS = {
    label.casefold(): position
    for position, state in enumerate(STATES)
    for label in (state.id, state.fips, state.fips.lstrip("0"), state.postal, f"US_{state.postal}", state.name)
}
_POSITIONS |= {"new york state": _POSITIONS["ny"], "washington dc": _POSITIONS["dc"]}


def state_positions(labels: Iterable[str]) -> Ints:
    """Each label's position in STATES, or -1. A label is an id, a FIPS or postal code, or a publisher's name."""
    plain = (normalize("NFKC", label).casefold().removesuffix(".0") for label in labels)
    return np.array([_POSITIONS.get(label, -1) for label in plain], dtype=np.int64)


def state_table(population: Floats | None = None, traits: dict[str, Floats] | None = None) -> Regions:
    """The states as regions, in the order of STATES."""
    return Regions(
        ids=tuple(state.id for state in STATES),
        names=tuple(state.name for state in STATES),
        population=np.array([float(state.population) for state in STATES]) if population is None else population,
        latitude=np.array([state.latitude for state in STATES]),
        longitude=np.array([state.longitude for state in STATES]),
        traits=traits or {},
    )
