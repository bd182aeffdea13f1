"""The dataset of weekly COVID-19 hospital admissions by US state, as each of the CDC's releases gave them."""

from datetime import date, timedelta

import numpy as np

from epicordon.dataset import Dataset, Series
from epicordon.errors import InputError
from epicordon.loaders.publications import Intake, Publication
from epicordon.loaders.releases import completed, saturdays, weekly_series
from epicordon.loaders.us.geods import state_mobility
from epicordon.loaders.us.geography import STATES
from epicordon.loaders.us.rows import counts, days, has_all_states, refuse, states_of
from epicordon.loaders.us.series import spanning
from epicordon.loaders.us.sources import COUNTY_POPULATIONS, STATE_FLOWS, STATE_POPULATIONS
from epicordon.loaders.us.states import state_regions
from epicordon.settings import Settings
from epicordon.text import listing

ADMISSIONS = Publication(
    "CDC admissions",
    "US CDC, COVID-19 Forecast Hub, from the National Healthcare Safety Network (CC0)",
    ("https://raw.githubusercontent.com/CDCgov/covid19-forecast-hub/main/target-data/time-series.parquet",),
    ("time-series*",),
    ("observation", "location", "as_of", "target"),
    check=has_all_states("location"),
)
_TARGET = "wk inc covid hosp"
_LATE_AFTER = timedelta(14)


def load(settings: Settings) -> Dataset:
    """The newest release up to the as-of date. The days from its last week to that date have no report."""
    intake, measured_travel = Intake(settings), settings.data.mobility is None
    intake.expect((ADMISSIONS,), (STATE_POPULATIONS, COUNTY_POPULATIONS), *[(STATE_FLOWS,)] * measured_travel)
    in_order = sorted(_published(intake).items())
    published, series = in_order[-1]
    as_of = settings.data.as_of or series.end
    intake.note(
        ADMISSIONS,
        f"the release of {published} is used, with weeks ending {series.start + timedelta(7)} to {series.end}; "
        "Puerto Rico and the national total are left out",
    )
    expected = _completed(series, _first_releases(in_order), settings)
    intake.warn(ADMISSIONS, _revision_warning(series, expected))
    if as_of - series.end > _LATE_AFTER:
        intake.warn(ADMISSIONS, f"on {as_of} the newest week released had ended on {series.end}")
    if missing := [STATES[i].name for i in np.flatnonzero(np.isnan(series.values[:, ::7]).any(axis=1))]:
        intake.warn(ADMISSIONS, f"some weeks are missing for {listing(missing)}, and are left open")
    intake.warn(
        ADMISSIONS,
        f"a plan takes {settings.disease.hospitalisation_ratio:.2%} of infections to be admitted "
        "(disease.hospitalisation_ratio), and the years before the series to be like its first",
    )
    mobility = state_mobility(intake, as_of) if measured_travel else None
    regions = state_regions(intake, as_of)
    by_name = {
        name: Series(one.start, spanning(one, one.start, as_of))
        for name, one in (("admissions", series), ("completed", expected))
    }
    return Dataset("us-admissions", "state", regions, by_name, mobility, *intake.provenance())


def releases(settings: Settings) -> dict[date, Series]:
    """By its last day, the release that first held each week; but for the last week, the one that `load` uses.

    Each is completed from the releases before it.
    """
    in_order = sorted(_published(Intake(settings)).items())
    first, newest = _first_releases(in_order), in_order[-1][1]
    return {end: _completed(series, first, settings) for end, series in (first | {newest.end: newest}).items()}


def _first_releases(in_order: list[tuple[date, Series]]) -> dict[date, Series]:
    return {series.end: series for _, series in reversed(in_order)}


def _completed(release: Series, first: dict[date, Series], settings: Settings) -> Series:
    oldest = release.end - timedelta(weeks=settings.data.revision_weeks)
    return completed(release, [series for end, series in first.items() if oldest <= end < release.end])


def _revision_warning(release: Series, expected: Series) -> str:
    if np.array_equal(release.values, expected.values, equal_nan=True):
        return "the newest week is usually revised upwards later, and is taken as it is, so trends tend to run low"
    reported, revised = (np.nansum(one.values[:, -1] - one.values[:, -8]) for one in (release, expected))
    return (
        f"the newest weeks are still being revised; going by earlier releases, the models take the last week's "
        f"{reported:,.0f} admissions as {revised:,.0f} (data.revision_weeks)"
    )


def _published(intake: Intake) -> dict[date, Series]:
    """The releases up to the as-of date, by their date."""
    found = {}
    for path in intake.required(ADMISSIONS):
        table = intake.read(path, ADMISSIONS, also=("target_end_date", "date"))
        table = table.select((table.text("target") == _TARGET).to_numpy() & (states_of(table, "location") >= 0))
        if not len(table):
            raise InputError(f'{table.name} has no row with the target "{_TARGET}"; fetch it again')
        # The publisher's files and its documentation differ on this column's name.
        weeks = saturdays(table, "date" if "date" in table.columns else "target_end_date")
        states, dates, admissions = states_of(table, "location"), days(table, "as_of"), counts(table, "observation")
        refuse(table, weeks > dates, "the week ends after its release")
        for day in np.unique(dates):
            rows = dates == day
            found[day.item()] = weekly_series(states[rows], weeks[rows], admissions[rows])
    as_of = intake.settings.data.as_of
    if as_of and not min(found) <= as_of <= max(found) + _LATE_AFTER:
        raise InputError(
            f"the as-of date {as_of} is outside the releases of {ADMISSIONS.name}, which run from {min(found)} to "
            f"{max(found)}"
        )
    return {day: series for day, series in found.items() if as_of is None or day <= as_of}
