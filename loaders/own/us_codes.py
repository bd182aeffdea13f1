"""Recognises US states and counties, so that any of their names and codes will do and the report can draw its map."""

import re
from collections.abc import Sequence

from epicordon.arrays import Floats
from epicordon.dataset import Level
from epicordon.loaders.own.places import Place, key
from epicordon.loaders.own.roles import plain
from epicordon.loaders.us.geography import STATES, State, state_positions

_TERRITORIES = (
    Place("American Samoa", "US-60", aliases=("60", "AS")),
    Place("Guam", "US-66", aliases=("66", "GU")),
    Place("Northern Mariana Islands", "US-69", aliases=("69", "MP")),
    Place("Puerto Rico", "US-72", aliases=("72", "PR")),
    Place("Virgin Islands", "US-78", aliases=("78", "VI")),
)
_TERRITORY_CALLED = {key(label): place for place in _TERRITORIES for label in (place.name, place.code, *place.aliases)}
_TOO_MANY_FOR_CHANCE = 10
_NATION = ("us", "usa", "unitedstates", "unitedstatesofamerica")


def with_us_codes(places: Sequence[Place], population: Floats, titles: Sequence[str]) -> list[Place]:
    """The places under ids such as US-51 and US-01001, if they are American; else as they are.

    A bare 12 or GA is a code in many countries, so it also takes a column named for FIPS, a matching population,
    or too many such codes for chance.
    """
    fips_named = any(re.search("fips|geoid|countyfp|usps", plain(title)) for title in titles)
    real = [place for place in places if not (place.is_total or place.is_holding or is_nation(place))]
    all_fit = all(state_of(str(place)) or key(str(place)) in _TERRITORY_CALLED for place in real)
    by_code = fips_named or (all_fit and len(real) >= _TOO_MANY_FOR_CHANCE)
    states = [_as_state(place, people, by_code) for place, people in zip(places, population, strict=True)]
    counties = [_as_county(place, fips_named) for place in places]
    for found in (counties, states):
        # Georgia is also a country, and AS and MP are also Indian states.
        telling = any(place and place not in _TERRITORIES and place.name != "Georgia" for place in found)
        if telling and sum(map(bool, found)) >= 0.8 * len(real):
            return [new or old for new, old in zip(found, places, strict=True)]
    return [_with_state_labels(place) if all_fit else place for place in places]


def territories_beside(places: Sequence[Place]) -> Sequence[Place]:
    """The US territories if the places are states, whose travel tables often include them."""
    return _TERRITORIES if any(state_of(place.code) for place in places if place.code.startswith("US-")) else ()


def is_nation(place: Place) -> bool:
    return plain(place.name or place.code) in _NATION


def level_of(ids: Sequence[str]) -> Level:
    if all(re.fullmatch(r"US-\d\d", id) for id in ids):
        return "state"
    return "county" if all(re.fullmatch(r"US-\d{5}", id) and state_of(id[:5]) for id in ids) else "region"


def state_of(label: str) -> State | None:
    position = state_positions([key(label)])[0]
    return STATES[position] if position >= 0 else None


def aliases_of(id: str) -> tuple[str, ...]:
    """The other codes of a state or county."""
    if not re.fullmatch(r"US-\d+", id):
        return ()
    state = state_of(id)
    return (id[3:], state.postal, f"US-{state.postal}", f"US_{state.postal}") if state else (id[3:],)


def _as_state(place: Place, people: float, by_code: bool) -> Place | None:
    labels = tuple(filter(None, (place.name, place.code, *place.aliases)))
    if labels and key(labels[0]) in _TERRITORY_CALLED:
        return _TERRITORY_CALLED[key(labels[0])]
    for label in labels:
        if state := state_of(label):
            spelt_out = len(key(label)) > 2
            unnamed = not place.name or label == place.name
            if spelt_out or by_code or (unnamed and _near(people, state)):
                return Place(state.name, state.id, aliases=(*aliases_of(state.id), *labels))
    return None


def _with_state_labels(place: Place) -> Place:
    """The place keeps its code, but another file that spells out the state still finds it."""
    state = state_of(str(place))
    return place._replace(aliases=(*place.aliases, state.name, *aliases_of(state.id))) if state else place


def _near(people: float, state: State) -> bool:
    return 0.8 < people / state.population < 1.25


def _as_county(place: Place, fips_named: bool) -> Place | None:
    code = key(place.code or place.name)
    if not (match := re.fullmatch(r"us-(\d{5})|(\d{4,5})" if fips_named else r"us-(\d{5})", code)):
        return None
    id = f"US-{match[0].removeprefix('us-').zfill(5)}"
    if not (state := state_of(id[:5])):
        return None
    if not place.code or not place.name:
        return Place(id[3:], id)
    in_state = f"{place.name}, {state.postal}"
    aliases = (*aliases_of(id), in_state, *place.aliases)
    return Place(place.name, id, state.name if state.name not in place.name.split(", ")[1:] else "", aliases)
