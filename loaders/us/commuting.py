"""Weekly travel between counties, from the American Community Survey's commuting flows."""

import numpy as np

from epicordon.dataset import Mobility
from epicordon.errors import InputError
from epicordon.loaders.publications import Intake
from epicordon.loaders.us.commuting_table import commuters
from epicordon.loaders.us.county_table import Counties
from epicordon.loaders.us.geods import summed_edges
from epicordon.loaders.us.sources import COMMUTING
from epicordon.text import listing


def commuting_mobility(intake: Intake, counties: Counties) -> Mobility:
    """Flows in visits a week, like the GeoDS flows: each resident spends each day in one county."""
    table = intake.newest(intake.required(COMMUTING), COMMUTING)
    home_fips, work_fips, workers = commuters(table)
    if not (workers % 2).any():
        workers = workers / 2
        intake.note(COMMUTING, f"every flow in {table.name} is even, as in a known doubled copy, so all are halved")
    home, work = counties.locate(home_fips), counties.locate(work_fips)
    if len(absent := np.setdiff1d(np.arange(len(counties)), home)):
        raise InputError(
            f"{table.name} has no workers who live in {listing((counties.names[i] for i in absent), 3)}; "
            "it may be cut short or of other years than 2011-2015, so fetch it again"
        )
    away = (home >= 0) & (work >= 0) & (home != work)
    workdays = intake.settings.reading.commuting_days_per_week
    trips = workers[away] * workdays
    # Sampling error can give a tiny county more commuters than residents, yet it must keep a flow of its own.
    days_away = np.minimum(np.bincount(home[away], trips, len(counties)), 6 * counties.population)
    everywhere = np.arange(len(counties))
    intake.note(
        COMMUTING,
        f"{workers[away].sum():,.0f} people worked in another county in 2011-2015; each is assumed to travel on "
        f"{workdays:g} days a week, and all other days of all residents count as the home county's own flow; "
        "other travel and changes during the epidemic are not seen",
    )
    if outside := workers[(home < 0) | (work < 0)].sum():
        intake.note(COMMUTING, f"{outside:,.0f} who live or work outside the 50 states and DC make no trips here")
    return summed_edges(
        np.concatenate([home[away], everywhere]),
        np.concatenate([work[away], everywhere]),
        np.concatenate([trips, 7 * counties.population - days_away]),
        len(counties),
        "ACS commuting",
    )
