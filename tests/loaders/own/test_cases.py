from datetime import date, timedelta

import numpy as np
import pytest

from epicordon.errors import InputError
from epicordon.loaders.catalog import load
from epicordon.settings import Settings
from support import own_files as own
from support.own_files import CASES, DAYS, DEATHS, NAMES, NEW_CASES, NEW_DEATHS, case_rows, faults_of, load_files


@pytest.mark.parametrize("titles", [("cases", "deaths"), ("New cases", "daily_deaths")])
def test_new_counts_are_summed(tmp_path, titles):
    dataset = load_files(tmp_path, cases=case_rows(NEW_CASES, NEW_DEATHS, header=("date", "region", *titles)))
    own.assert_is_the_outbreak(dataset)
    assert "cases are new counts" in own.notes_of(dataset)


def test_cases_and_deaths_may_differ_in_kind(tmp_path):
    own.assert_is_the_outbreak(load_files(tmp_path, cases=case_rows(CASES, NEW_DEATHS)))
    own.assert_is_the_outbreak(load_files(tmp_path, cases=case_rows(NEW_CASES, DEATHS)))


def test_running_totals_are_preferred_to_new_counts_beside_them(tmp_path):
    rows = case_rows(NEW_CASES * 0, CASES, header=("date", "region", "new_cases", "total_cases"))
    own.assert_is_the_outbreak(load_files(tmp_path, cases=rows), deaths=False)


def test_a_smooth_wave_just_past_its_peak_is_not_taken_for_a_running_total(tmp_path):
    wave = np.tile(np.round(5000 * np.exp(-(((np.arange(35) - 30) / 15) ** 2))), (3, 1))
    rows = case_rows(wave)
    (fault,) = faults_of(tmp_path, cases=rows)
    assert "reading.counts=cumulative (or new)" in fault
    dataset = load_files(tmp_path, {"counts": "new"}, cases=rows)
    np.testing.assert_array_equal(dataset.reported.values, wave.cumsum(axis=1))


def test_a_total_that_keeps_falling_is_refused(tmp_path):
    rows = case_rows(NEW_CASES, header=("date", "region", "total cases", "deaths"))
    assert "may be running totals or new counts" in faults_of(tmp_path, cases=rows)[0]


def test_a_short_rising_series_is_read_with_a_warning(tmp_path):
    assert "reading.counts=new" in own.notes_of(load_files(tmp_path, cases=case_rows(days=DAYS[:8])), warning=True)


def test_a_correction_is_kept_and_reported(tmp_path):
    cases = CASES.copy()
    cases[1, 20] = cases[1, 19] - 40
    dataset = load_files(tmp_path, cases=case_rows(cases))
    np.testing.assert_array_equal(dataset.reported.values, cases)
    assert "São Tomé -40 on 2021-03-12" in own.notes_of(dataset)


@pytest.mark.parametrize(
    ("title", "reading", "days_early"),
    [("date", {}, 0), ("week ending", {}, 0), ("Week_Start", {}, 6), ("date", {"week_date": "first-day"}, 6)],
)
def test_weekly_counts_stand_on_the_last_day_of_their_week(tmp_path, title, reading, days_early):
    weekly = NEW_CASES.reshape(3, 5, 7).sum(axis=2)
    days = [day - timedelta(days_early) for day in DAYS[6::7]]
    rows = case_rows(weekly, weekly // 100, days=days, header=(title, "region", "new cases", "deaths"))
    dataset = load_files(tmp_path, reading, cases=rows)
    assert "weekly" in own.notes_of(dataset) and "not reported" not in own.notes_of(dataset)
    series = dataset.reported
    assert series.start == DAYS[6]
    np.testing.assert_array_equal(series.values[:, ::7], CASES[:, 6::7])
    assert np.isnan(series.values).sum() == 3 * 4 * 6


def test_a_gap_stays_open_and_only_a_small_first_count_has_zeros_before_it(tmp_path):
    cases = CASES.copy()
    cases[1, :6] = [0, 0, 0, 0, 0, 3]
    absent = {(DAYS[10], NAMES[0]), *((day, name) for day in DAYS[:5] for name in NAMES[1:])}
    values = load_files(tmp_path, cases=[r for r in case_rows(cases) if (r[0], r[1]) not in absent]).reported.values
    expected = cases.astype(float)
    expected[0, 10] = expected[2, :5] = np.nan
    np.testing.assert_array_equal(values, expected)


def test_a_column_may_say_what_each_row_counts(tmp_path):
    rows = [["Date", "Province", "Status", "Count"]]
    for day, name, cases, deaths in case_rows()[1:]:
        rows += [[day, name, "Confirmed", cases], [day, name, "Recovered", 1], [day, name, "Deceased", deaths]]
    own.assert_is_the_outbreak(load_files(tmp_path, cases=rows))


def test_one_file_serves_as_cases_and_regions(tmp_path):
    people = dict(zip(NAMES, own.POPULATION, strict=True)) | {"region": "Population 2020"}
    rows = [[*row, people[row[1]]] for row in case_rows()]
    own.assert_is_the_outbreak(load_files(tmp_path, cases=rows, regions=None))
    rows[9][4] = 5
    (fault,) = faults_of(tmp_path, cases=rows, regions=None)
    assert fault.startswith('cases.csv, line 10: "Île Nord" has 5 under "Population 2020", but 12,500,750 on line 4')


def test_unusual_columns_are_listed_and_can_be_named(tmp_path):
    cases = case_rows(header=("Päivä", "Alue", "Tapaukset", "Kuolemat"))
    regions = [["Maakunta", "Asukkaat"], *(row[:2] for row in own.region_rows()[1:])]
    first, second = faults_of(tmp_path, cases=cases, regions=regions)
    assert '"Maakunta" and "Asukkaat"; name yours with --columns region=NAME,population=NAME' in first
    assert '"Päivä", "Alue", "Tapaukset" and "Kuolemat"; name yours with --columns date=NAME,region=NAME' in second
    names = {"date": "päivä", "region": "Alue|Maakunta", "cases": "Tapaukset", "deaths": "Kuolemat"}
    reading = {"columns": {**names, "population": "Asukkaat"}}
    own.assert_is_the_outbreak(load_files(tmp_path, reading, cases=cases, regions=regions))


def test_a_mistyped_column_does_not_fall_back_on_a_usual_one(tmp_path):
    (fault,) = faults_of(tmp_path, {"columns": {"cases": "deths"}})
    assert fault == '--columns cases=deths: none of your files has this column; did you mean "deaths"?'


def test_two_columns_with_an_equal_claim_are_refused(tmp_path):
    (fault,) = faults_of(tmp_path, cases=case_rows(header=("date", "region", "cases", "confirmed")))
    assert 'both "cases" and "confirmed" could be the cases' in fault


def test_dates_that_fit_both_orders_need_the_setting(tmp_path):
    rows = case_rows(days=[f"{day:02}/04/2021" for day in range(3, 12)])
    (fault,) = faults_of(tmp_path, cases=rows)
    assert fault.startswith('cases.csv, line 2: the date "03/04/2021" may be 2021-04-03 or 2021-03-04')
    assert "reading.date_order=day-first" in fault
    assert load_files(tmp_path, {"date_order": "day-first"}, cases=rows).reported.start == date(2021, 4, 3)


def test_the_faults_of_all_files_come_together_with_their_lines(tmp_path):
    cases = [["Bulletin"], [], *case_rows()]
    cases[4][2] = "many"
    cases[6][0] = "2021-02-30"
    cases[9][1] = "Lake Distrct"
    cases[12][0] = "2012-02-23"
    cases[3][3] = -2
    cases.append([DAYS[1], NAMES[1], 7, int(DEATHS[1, 1])])
    regions = own.region_rows()
    regions[3][1] = ""
    regions[1][2] = 433
    edges = own.edge_rows()
    edges[2][2] = -1
    edges[3][1] = "Atlantis"
    faults = faults_of(tmp_path, cases=cases, regions=regions, mobility=edges)
    expected = [
        'regions.csv, line 2: "433" under "latitude" is not between -90 and 90',
        'regions.csv, line 4: "Île Nord" has no population',
        "cases.csv, line 4: a running total of deaths cannot be -2",
        'cases.csv, line 5: "many" under "cases" is not a number',
        'cases.csv, line 7: "2021-02-30" is not a date',
        'cases.csv, line 10: "Lake Distrct" is not a region in regions.csv; did you mean "Lake District"?',
        "cases.csv, line 13: 2012-02-23 is more than a year from the nearest other date",
        f'cases.csv, line 109: "São Tomé" has 7 cases on 2021-02-21, but {CASES[1, 1]} on line 8',
        "mobility.csv, line 3: the flow -1 is negative",
        'mobility.csv, line 4: "Atlantis" is not a region',
    ]
    assert [start for start in expected if not any(fault.startswith(start) for fault in faults)] == []
    assert len(faults) == len(expected)


def test_populations_in_thousands_are_refused(tmp_path):
    regions = [["region", "population"], *([name, 41] for name in NAMES)]
    assert "more cases than people" in faults_of(tmp_path, regions=regions)[0]


def test_datasets_from_files_of_the_same_name_get_different_names(tmp_path):
    (other := tmp_path / "other").mkdir()
    first = load_files(tmp_path).name
    assert first.startswith("cases-")
    assert load_files(tmp_path, cases=case_rows(days=DAYS[:30])).name == first
    assert load_files(other).name != first
    assert load_files(tmp_path, cases=case_rows(names="ABC"), regions=own.region_rows("ABC")).name != first


def test_a_built_in_name_is_refused(tmp_path):
    load_files(tmp_path)
    data = {"cases": tmp_path / "cases.csv", "regions": tmp_path / "regions.csv", "dataset": "us-states"}
    with pytest.raises(InputError, match="name of a built-in dataset"):
        load(Settings(data=data))


@pytest.mark.parametrize(("limit", "words"), [("max_regions", "names 3 regions"), ("max_edges", "has 9 flows")])
def test_limits_on_regions_and_edges(tmp_path, limit, words):
    fault = faults_of(tmp_path, {limit: 2}, mobility=own.edge_rows())[0]
    assert words in fault and f"reading.{limit}" in fault


def test_indias_two_publications_give_the_published_rise_in_cases(shared):
    folder = shared / "data" / "india"
    rises = []
    for name in ("states.csv.gz", "state_wise_daily.csv"):
        dataset = load(Settings(data={"cases": folder / name, "regions": folder / "states_meta.csv"}))
        assert len(dataset.regions) == 36 and dataset.mobility is None
        assert '"India" as the total' in own.notes_of(dataset)
        assert '"State Unassigned": cases not assigned' in own.notes_of(dataset)
        before, after = (dataset.reported.until(day).values[:, -1] for day in (date(2020, 12, 31), date(2021, 6, 25)))
        rises.append((after - before)[dataset.regions.find(["Punjab", "Telangana"])].tolist())
    assert rises == [[427_757, 332_483]] * 2
