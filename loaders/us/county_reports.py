"""The counties' cases and deaths: on each day the NYT's history, else JHU's, else the NYT's live counts."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import groupby

import numpy as np

from epicordon.arrays import Bools, Floats, Ints
from epicordon.dataset import Note, Series
from epicordon.loaders.publications import Intake, editions
from epicordon.loaders.us.county_editions import Edition, read_jhu, read_nyt
from epicordon.loaders.us.county_table import Counties
from epicordon.loaders.us.geography import STATES
from epicordon.loaders.us.places import AREAS, Places
from epicordon.loaders.us.series import checked_as_of, irregularities, join, reporting_pace, spanning
from epicordon.loaders.us.sources import JHU_CASES, JHU_DEATHS, NYT_COUNTIES
from epicordon.loaders.us.splice import FADE_DAYS, Strand, splice
from epicordon.text import listing

_SOURCE = "County reports"
_HISTORY, _JHU, _LIVE, _NONE = range(4)
_KINDS = ("NYT", "JHU", "NYT live", "no file")
_RECENT_DAYS = 28
_MANY_UNPLACED = 0.05


def county_reports(intake: Intake, counties: Counties) -> tuple[dict[str, Series], date]:
    """`cases` and, if any file has them, `deaths`; and the as-of date."""
    places, folder = Places(counties), intake.settings.data.folder
    # The NYT's own files cover every day, so JHU's are never downloaded.
    paths = editions(NYT_COUNTIES, folder) if folder else intake.required(NYT_COUNTIES)
    nyt = [read_nyt(intake, path, places) for path in paths]
    history, live = [one for one in nyt if not one.live], [one for one in nyt if one.live]
    jhu = {
        measure: [read_jhu(intake, path, places, source, measure) for path in editions(source, folder)]
        if folder
        else []
        for measure, source in (("cases", JHU_CASES), ("deaths", JHU_DEATHS))
    }
    spans = [edition.series["cases"] for edition in nyt + jhu["cases"]]
    days = min(span.start for span in spans), max(span.end for span in spans)

    cases, kinds = _combine("cases", (history, jhu["cases"], live), places, days)
    series = {"cases": cases}
    as_of = checked_as_of(intake.settings.data.as_of, cases, "the county files")
    if nyt or jhu["deaths"]:
        series["deaths"] = _combine("deaths", (history, jhu["deaths"], live), places, days)[0]
    else:
        intake.warn(JHU_DEATHS, f"no file named {JHU_DEATHS.patterns[0]} was found; deaths count as not reported")

    kinds = kinds[: (as_of - cases.start).days + 1]
    intake.notes += _notes_on_sources(kinds, cases.start)
    intake.notes += _notes_on_places(nyt + jhu["cases"])
    if kinds[-1] != _NONE:
        intake.notes += _notes_on_unplaced((history, jhu["cases"], live)[kinds[-1]], cases, counties, as_of)
    for name, reported in series.items():
        intake.notes += irregularities(_SOURCE, name, reported, counties.names, as_of, "county")
    intake.notes += reporting_pace(_SOURCE, cases, as_of, "counties")
    return series, as_of


def _combine(
    measure: str, by_kind: Sequence[list[Edition]], places: Places, days: tuple[date, date]
) -> tuple[Series, Ints]:
    """The series, and the kind of source behind each of its days."""

    def grid(kind: int) -> Floats:
        if not by_kind[kind]:
            return np.full((len(places.counties), (days[1] - days[0]).days + 1), np.nan)
        return spanning(join([edition.series[measure] for edition in by_kind[kind]]), *days)

    def pooled(*kinds: int) -> list[tuple[Ints, Bools]]:
        if not (parts := [edition.in_areas for kind in kinds for edition in by_kind[kind]]):
            return []
        whole = spanning(join(parts), *days) > 0
        return [(places.members(area), whole[i]) for i, area in enumerate(AREAS) if area.shares is None]

    history, jhu, live = grid(_HISTORY), grid(_JHU), grid(_LIVE)
    kinds = np.select([~np.isnan(values).all(axis=0) for values in (history, jhu, live)], range(_NONE), _NONE)
    nyt = Strand(np.where(kinds == _HISTORY, history, live), pooled(_HISTORY, _LIVE))
    values = splice(nyt, Strand(jhu, pooled(_JHU)), kinds == _JHU, places.counties.population)
    return Series(days[0], values), kinds


def _notes_on_sources(kinds: Ints, start: date) -> list[Note]:
    stretches = []
    for kind, run in groupby(range(len(kinds)), key=lambda day: kinds[day]):
        offsets = list(run)
        first, last = start + timedelta(offsets[0]), start + timedelta(offsets[-1])
        stretches.append(f"{_KINDS[kind]} {first}" + f" to {last}" * (last > first))
    notes = [Note(_SOURCE, f"{listing(stretches, 12)}; where editions overlap, the later wins")]
    from_jhu = kinds[kinds != _NONE] == _JHU
    if from_jhu.any() and not from_jhu.all():
        text = (
            f"where the publisher changes on a day that both cover, their difference is spread over {FADE_DAYS} days "
            "to avoid a false step; totals differ from the publisher's until then"
        )
        notes.append(Note(_SOURCE, text))
    if _LIVE in kinds:
        text = "the NYT's live counts were never revised, and some days are partial and catch up later"
        notes.append(Note(_SOURCE, text, warning=_LIVE in kinds[-_RECENT_DAYS:]))
    return notes


def _notes_on_places(all_editions: list[Edition]) -> list[Note]:
    notes = []
    if areas := [
        area.name for i, area in enumerate(AREAS) if any(one.in_areas.values[i].any() for one in all_editions)
    ]:
        text = (
            f"counts for areas that cross county lines are shared among their counties by residents: {listing(areas)}"
        )
        notes.append(Note(_SOURCE, text))
    if outside := sorted({name for edition in all_editions for name in edition.outside}):
        notes.append(Note(_SOURCE, f"left out, as not among the 50 states and DC: {listing(outside, 8)}"))
    return notes


def _notes_on_unplaced(in_use: list[Edition], cases: Series, counties: Counties, as_of: date) -> list[Note]:
    unplaced = spanning(join([edition.unplaced for edition in in_use]), as_of, as_of)[:, 0]
    totals = np.bincount(counties.state, np.nan_to_num(cases.until(as_of).values[:, -1]))
    shares = unplaced / np.maximum(totals, 1)
    text = (
        f"{unplaced.sum():,.0f} cases on {as_of} have no known county (unknown, unassigned, out of state, in prisons, "
        "or under an unknown code) and are shared among their state's counties by population"
    )
    if many := [f"{STATES[i].name} {shares[i]:.0%}" for i in np.argsort(-shares) if shares[i] > _MANY_UNPLACED]:
        text += f"; county figures are least sure in {listing(many, 4)}"
    return [Note(_SOURCE, text, warning=bool(many))] if unplaced.any() else []
