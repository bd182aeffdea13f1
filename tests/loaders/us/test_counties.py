from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from epicordon.errors import InputError
from epicordon.loaders import catalog
from epicordon.loaders.us.geography import STATES
from epicordon.settings.load import load_settings
from support.publisher_files import COUNTIES, write_county_populations, write_csv
from support.publisher_loading import edge, load, notes, rewrite, trait, value

START = date(2020, 5, 1)
# Beside the two made-up counties of every state.
MORE = {
    "02261": ("Valdez-Cordova Census Area", 9_000),
    "29047": ("Clay County", 250_000),
    "29095": ("Jackson County", 700_000),
    "29037": ("Cass County", 100_000),
    "29165": ("Platte County", 100_000),
    "36047": ("Kings County", 3_000_000),
    "36061": ("New York County", 1_000_000),
}


def day(offset):
    return str(START + timedelta(offset))


def write_nyt(folder, offsets, rows, name="us-counties.csv", live=False):
    """`rows(offset)` gives (county, state, fips, cases). Each state's East County has no case."""
    lines = [("date", "county", "state", "fips", "cases", "deaths", *["confirmed_cases"] * live)]
    for offset in offsets:
        listed = [("East", state.name, f"{state.fips}901", 0) for state in STATES] + rows(offset)
        lines += [(day(offset), *row, 0, *[""] * live) for row in listed]
    write_csv(folder / name, lines)


def write_jhu(folder, offsets, counts):
    """`counts` is {FIPS: function of the offset}; other counties have no case."""
    names = {state.fips: state.name for state in STATES}
    lines = [("FIPS", "Admin2", "Province_State", *(f"{START + timedelta(i):%m/%d/%y}" for i in offsets))]
    for fips in [*MORE, *(state.fips + code for state in STATES for code in COUNTIES)]:
        lines.append((float(fips), fips, names[fips[:2]], *map(counts.get(fips, lambda _: 0), offsets)))
    write_csv(folder / "time_series_covid19_confirmed_US.csv", lines)


@pytest.fixture
def folder(tmp_path):
    write_county_populations(tmp_path, MORE)
    fips = [*MORE, *(state.fips + code for state in STATES for code in COUNTIES)]
    flows = [(code, f"0{code}", 202) for code in fips] + [("36047", "036061", 600_000)]
    write_csv(tmp_path / "commute_data.csv", [("OFIPS", "DFIPS", "FLOW"), *flows])
    return tmp_path


def counties(folder, as_of=None):
    return load(folder, as_of, level="county")


@pytest.fixture(scope="module")
def real(shared):
    return counties(shared / "data", "2020-10-15")


def state_totals(dataset, when, measure):
    counts = dataset.until(date.fromisoformat(when)).series[measure].values[:, -1]
    return pd.Series(counts).groupby(list(dataset.regions.parent_names)).sum(skipna=False)


@pytest.mark.parametrize(("measure", "word"), [("cases", "confirmed"), ("deaths", "deaths")])
def test_totals_reconcile_with_jhu_on_2020_10_15(real, shared, measure, word):
    source = pd.read_csv(shared / f"data/us/jhu/time_series_covid19_{word}_US.csv.gz")
    expected = source.groupby("Province_State")["10/15/20"].sum()[sorted(state.name for state in STATES)]
    totals = state_totals(real, "2020-10-15", measure)
    np.testing.assert_allclose(totals, expected, rtol=0, atol=0.01)
    assert totals.sum() == pytest.approx(expected.sum(), abs=0.01)


def test_totals_reconcile_with_the_nyt_on_2021_11_15(real, shared):
    source = pd.read_csv(shared / "data/us/nyt/us-counties_2021-08-19_2022-01-15.csv.gz").query("date == '2021-11-15'")
    for measure in ("cases", "deaths"):
        expected = source.groupby("state")[measure].sum()[sorted(state.name for state in STATES)]
        totals = state_totals(real, "2021-11-15", measure)
        np.testing.assert_allclose(totals, expected, rtol=0, atol=0.01)
        assert totals.sum() == pytest.approx(expected.sum(), abs=0.01)


def test_every_real_county_has_its_name_traits_and_own_flow(real):
    regions, mobility = real.regions, real.mobility
    (fairfax,) = regions.find(["US-51059"])
    assert (real.name, len(regions), regions.population.sum()) == ("us-counties", 3142, 328_239_523)
    assert (regions.names[fairfax], regions.parent_ids[fairfax]) == ("Fairfax County, VA", "US-51")
    assert (regions.latitude[fairfax], regions.longitude[fairfax]) == pytest.approx((38.8, -77.3), abs=0.1)
    assert list(regions.ids) == sorted(regions.ids)
    assert trait(real, "Doña Ana County, NM", "urban_share") > 0.5
    assert not np.isnan(regions.traits["urban_share"]).any(), "Kusilvak and Oglala Lakota have codes of 2010"
    assert value(real, "Cache County, UT", "2020-10-15") > 2000, "JHU reports it within Bear River"
    assert (mobility.origin == mobility.destination).sum() == 3142
    assert mobility.travellers.sum() == 7 * 328_239_523
    assert np.isnan(value(real, "US-51059", "2021-06-17"))


def test_counties_share_their_states_vaccinations(real, shared):
    source = pd.read_csv(shared / "data/us/owid/us_state_vaccinations.csv.gz").set_index(["location", "date"])
    expected = source.people_fully_vaccinated["Virginia", "2021-11-15"] * 1_147_532 / 8_535_519
    assert value(real, "US-51059", "2021-11-15", "vaccinated") == pytest.approx(expected)


def test_cities_unknowns_and_changed_codes_are_each_counted_once(folder):
    rows = [
        ("New York City", "New York", "", 4000),
        ("Kansas City", "Missouri", "", 2000),
        ("Clay", "Missouri", "29047", 100),
        ("Joplin", "Missouri", "29997", 0),
        ("Chugach", "Alaska", "02063", 30),
        ("Copper River", "Alaska", "02066", 12),
        ("Unknown", "Ohio", "", 700),
        ("Pending County Assignment", "Ohio", "39999", 100),
        ("Unknown", "Guam", "", 55),
    ]
    write_nyt(folder, [0], lambda _: rows)
    dataset = counties(folder)
    expected = {"US-36047": 3000, "US-36061": 1000, "US-29047": 594, "US-02261": 42, "US-39901": 600, "US-39903": 200}
    assert {region: value(dataset, region, day(0)) for region in expected} == pytest.approx(expected)
    assert dataset.reported.values.sum() == pytest.approx(6942)
    assert "Guam" in notes(dataset)
    assert "Ohio 100%" in notes(dataset, warning=True)


def test_an_emptied_unknown_row_is_zero_but_a_large_countys_missing_row_is_a_gap(folder):
    days = [
        [("Unknown", "Ohio", "", 400), ("West", "Iowa", "19903", 900)],
        [("West", "Ohio", "39903", 400)],
        [("West", "Ohio", "39903", 400), ("West", "Iowa", "19903", 910)],
    ]
    write_nyt(folder, range(3), days.__getitem__)
    dataset = counties(folder)
    assert [state_totals(dataset, day(i), "cases")["Ohio"] for i in range(3)] == pytest.approx([400, 400, 400])
    np.testing.assert_array_equal([value(dataset, "US-19903", day(i)) for i in range(3)], [900, np.nan, 910])


def write_three_sources(folder, days):
    """All see 100 new cases a day in Ohio's West County, but JHU's total is 900 higher."""

    def nyt(offset):
        return [("West", "Ohio", "39903", 5000 + 100 * offset), ("New York City", "New York", "", 8000 + 40 * offset)]

    for path in folder.glob("us-counties*"):
        path.unlink()
    write_nyt(folder, range(min(5, days)), nyt)
    if days > 20:
        write_nyt(folder, range(20, days), nyt, "us-counties-live.csv", live=True)
    jhu = {"39903": lambda i: 5900 + 100 * i, "36047": lambda i: 6900 + 30 * i, "36061": lambda i: 1100 + 10 * i}
    write_jhu(folder, range(min(100, days)), jhu)


def test_publishers_meet_without_a_step_and_then_match_their_source(folder):
    write_three_sources(folder, 200)
    dataset = counties(folder)
    ohio, manhattan = dataset.reported.values[dataset.regions.find(["US-39903", "US-36061"])]
    assert np.abs(np.diff(ohio) - 100).max() == pytest.approx(10)
    assert (ohio[4], ohio[99], ohio[199]) == (5400, 15_800, 24_900)
    assert np.diff(manhattan)[99:] == pytest.approx(10), "JHU's split of the city is kept"
    assert state_totals(dataset, day(199), "cases")["New York"] == pytest.approx(8000 + 40 * 199)
    assert "JHU 2020-05-06 to 2020-08-08 and NYT live 2020-08-09" in notes(dataset)
    assert "never revised" in notes(dataset, warning=True)


@pytest.mark.parametrize("days", [5, 6, 50, 101])
def test_no_day_depends_on_later_reports(folder, days):
    write_three_sources(folder, 130)
    whole = counties(folder).reported.values
    write_three_sources(folder, days)
    np.testing.assert_array_equal(counties(folder).reported.values, whole[:, :days])


def test_jhu_alone_will_do_even_with_the_whole_city_under_manhattan(folder):
    write_jhu(folder, range(2), {"36061": lambda _: 4000})
    dataset = counties(folder)
    assert value(dataset, "US-36047", day(1)) == 3000
    assert "deaths count as not reported" in notes(dataset, warning=True)


def test_the_doubled_commuting_file_is_halved_and_made_weekly(folder):
    write_nyt(folder, [0], lambda _: [])
    dataset = counties(folder)
    assert edge(dataset, "US-36047", "US-36061") == (1_500_000, pytest.approx(1.5 / 8.5))
    assert edge(dataset, "US-36047", "US-36047")[0] == 21_000_000 - 1_500_000
    overrides = {"data.folder": folder, "data.level": "county", "reading.commuting_days_per_week": 2}
    assert edge(catalog.load(load_settings(None, overrides)), "US-36047", "US-36061")[0] == 600_000


def test_the_census_commuting_table_is_read_as_published(publisher_files):
    dataset = counties(publisher_files)
    assert edge(dataset, "US-51903", "US-53901")[0] == 5 * (8_535_519 // 4 // 200)
    assert "7 who live or work outside" in notes(dataset)


def test_measured_county_flows_replace_commuting_once_their_week_has_ended(folder):
    write_nyt(folder, range(10), lambda _: [])
    week, header = "05/04/20 - 05/10/20", ("geoid_o", "geoid_d", "date_range", "pop_flows")
    fips = [*list(MORE)[1:], *(state.fips + code for state in STATES for code in COUNTIES)]
    rows = [(code, code, week, 900) for code in fips] + [("36047", "36061", week, 100)]
    write_csv(folder / "weekly_county2county_2020_05_04.csv", [header, *rows])
    dataset = counties(folder, "2020-05-10")
    assert edge(dataset, "US-36047", "US-36061") == (100, 0.1)
    assert edge(dataset, "US-02261", "US-02261")[1] == 1
    assert "no flow was measured within Valdez-Cordova" in notes(dataset)
    assert counties(folder, "2020-05-09").mobility.method == "ACS commuting"


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("co-est2019-alldata.csv", lambda rows: rows[:-1], "do not add up to the population of Wyoming"),
        ("us-counties.csv", lambda rows: rows[:-5], "cut short"),
        ("us-counties.csv", lambda rows: [*rows, "2020-05-01,East,Ohio,39901,3,0"], "another count"),
        ("commute_data.csv", lambda rows: rows[:-2], "no workers who live in West County, WY"),
    ],
)
def test_a_truncated_or_wrong_file_is_refused(folder, name, change, message):
    write_nyt(folder, [0], lambda _: [])
    rewrite(folder / name, change)
    with pytest.raises(InputError, match=message):
        counties(folder)
