"""The dataset of India's states and union territories, from covid19india.org in either of its layouts."""

import numpy as np
import pandas as pd

from epicordon.dataset import Dataset, Regions, Series
from epicordon.errors import InputError
from epicordon.loaders.publications import Intake, Publication, editions
from epicordon.loaders.reader.table import Table
from epicordon.loaders.us.rows import counts, days, others, refuse
from epicordon.loaders.us.series import from_rows, irregularities, join, zero_before_first_report
from epicordon.settings import Settings
from epicordon.text import listing

_SITE = "https://data.covid19india.org/csv/latest"
_CREDIT = "covid19india.org, compiled by volunteers from state bulletins (CC BY 4.0)"
CUMULATIVE = Publication(
    "covid19india states",
    _CREDIT,
    (f"{_SITE}/states.csv",),
    ("states.csv",),
    ("Date", "State", "Confirmed", "Deceased"),
)
DAILY = Publication(
    "covid19india daily", _CREDIT, (f"{_SITE}/state_wise_daily.csv",), ("state_wise_daily*",), ("Date_YMD", "Status")
)
POPULATIONS = Publication(
    "covid19india populations",
    _CREDIT,
    (f"{_SITE}/states_meta.csv",),
    ("states_meta*",),
    ("State UT", "Abbreviation", "Population"),
)
_MEASURES = {"cases": "Confirmed", "deaths": "Deceased"}
_NOT_REGIONS = {"TT": "India", "UN": "State Unassigned"}


def load(settings: Settings) -> Dataset:
    """The cumulative layout is preferred, as it starts earlier. There are no flows, so the network is inferred."""
    intake, folder = Intake(settings), settings.data.folder
    intake.expect((CUMULATIVE, DAILY), (POPULATIONS,))
    regions = _regions(intake.newest(intake.required(POPULATIONS), POPULATIONS))
    if folder is None or editions(CUMULATIVE, folder):
        publication = CUMULATIVE
        parts = [_cumulative(intake.read(path, CUMULATIVE), regions) for path in intake.required(CUMULATIVE)]
    else:
        publication = DAILY
        parts = [_daily(intake.read(path, DAILY, also=None), regions) for path in intake.required(DAILY)]
    series = {name: zero_before_first_report(join([part[name] for part in parts])) for name in _MEASURES}
    intake.note(publication, "the national total and the counts assigned to no state are left out")
    for name, reported in series.items():
        intake.notes += irregularities(publication.name, name, reported, regions.names, settings.data.as_of)
    return Dataset("india", "state", regions, series, None, *intake.provenance())


def _regions(table: Table) -> Regions:
    table = table.select(~table.text("Abbreviation").isin(_NOT_REGIONS).to_numpy())
    codes, names = (table.text(column).astype(str) for column in ("Abbreviation", "State UT"))
    population = table.numbers("Population")
    refuse(table, ((codes == "") | (names == "")).to_numpy(), "the name or the abbreviation is blank")
    refuse(table, (codes.duplicated() | names.duplicated()).to_numpy(), "the state appears again")
    refuse(table, ~(population > 0), "Population is not a positive number")
    order, unknown = np.argsort(codes.to_numpy()), np.full(len(table), np.nan)
    ids = tuple(f"IN-{code}" for code in codes.iloc[order])
    return Regions(ids, tuple(names.iloc[order]), population[order], unknown, unknown)


def _cumulative(table: Table, regions: Regions) -> dict[str, Series]:
    positions = pd.Index(regions.names).get_indexer(pd.Index(table.text("State").astype(str))).astype(np.int64)
    if unknown := [name for name in others(table, "State", positions) if name not in _NOT_REGIONS.values()]:
        raise InputError(f"{table.name}: states_meta.csv has no population for {listing(unknown)}; add it there")
    dates = days(table, "Date")
    return {
        name: from_rows(table, positions, dates, counts(table, column), len(regions))
        for name, column in _MEASURES.items()
    }


def _daily(table: Table, regions: Regions) -> dict[str, Series]:
    codes = [region.removeprefix("IN-") for region in regions.ids]
    table.require(*codes)
    series = {}
    for name, status in _MEASURES.items():
        rows = table.select((table.text("Status") == status).to_numpy())
        if not len(rows):
            raise InputError(f'{table.name} has no row with the Status "{status}"; fetch it again')
        dates = days(rows, "Date_YMD")
        refuse(rows, pd.Index(dates).duplicated(), "the same date and status appear earlier")
        # A lost day would lower every later total.
        if len(missing := np.setdiff1d(np.arange(dates.min(), dates.max()), dates)):
            raise InputError(f"{table.name} has no {status} row for {listing(map(str, missing))}; fetch it again")
        new = np.array([rows.numbers(code) for code in codes])
        refuse(rows, ~np.isfinite(new).all(axis=0), "a state's count is blank")
        series[name] = Series(dates.min().item(), new[:, np.argsort(dates)].cumsum(axis=1))
    return series
