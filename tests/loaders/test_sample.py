from datetime import date

import numpy as np
import pandas as pd
import pytest

from epicordon.loaders import catalog
from epicordon.settings.load import load_settings


def load_sample():
    return catalog.load(load_settings(None, {"data.sample": True}))


@pytest.fixture(scope="module")
def dataset():
    return load_sample()


def test_the_sample_is_labelled_synthetic_and_never_changes(dataset):
    assert dataset.synthetic
    assert any(note.warning and "synthetic" in note.text for note in dataset.notes)
    np.testing.assert_array_equal(dataset.reported.values, load_sample().reported.values)
    assert (dataset.reported.start, dataset.as_of) == (date(2020, 1, 21), date(2023, 3, 23))


def test_names_and_populations_are_those_of_the_census(dataset, shared):
    census = pd.read_csv(shared / "data/us/census/nst-est2019-alldata.csv").query("SUMLEV == 40 and STATE < 60")
    assert list(dataset.regions.ids) == [f"US-{code:02}" for code in census.STATE]
    assert list(dataset.regions.names) == list(census.NAME)
    assert list(dataset.regions.population) == list(census.POPESTIMATE2019)


def test_most_states_grow_modestly_in_mid_october_2020(dataset):
    cases = dataset.until(date(2020, 10, 15)).reported.values
    growth = np.log((cases[:, -1] - cases[:, -8]) / (cases[:, -15] - cases[:, -22])) / 14
    reproduction = (1 + 3 * growth) * (1 + 5 * growth)  # three days latent, five infectious
    assert np.mean((reproduction > 1.05) & (reproduction < 1.3)) > 0.8


def test_counts_are_plausible_and_dip_on_sundays(dataset):
    cases, deaths = dataset.reported.values, dataset.series["deaths"].values
    assert (np.diff(cases) >= 0).all()
    assert (deaths <= cases).all()
    assert (dataset.series["vaccinated"].values[:, -1] < dataset.regions.population).all()
    daily = pd.Series(np.diff(cases.sum(axis=0)), pd.date_range("2020-01-22", "2023-03-23"))
    by_weekday = daily.groupby(daily.index.day_name()).mean()
    assert by_weekday["Sunday"] < 0.8 * by_weekday["Thursday"]


def test_most_travel_stays_at_home_and_the_rest_favours_neighbours(dataset):
    mobility = dataset.mobility
    own = mobility.share[mobility.origin == mobility.destination]
    assert len(own) == 51
    assert 0.86 < own.min() < own.max() < 0.96
    virginia, maryland, oregon = dataset.regions.find(["Virginia", "Maryland", "Oregon"])
    inbound = mobility.travellers[mobility.destination == virginia]
    assert inbound[maryland] > 20 * inbound[oregon]
