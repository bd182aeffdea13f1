import numpy as np
import pytest

from epicordon.loaders.catalog import load
from epicordon.settings import Settings
from support import own_files as own
from support.own_files import CASES, DAYS, DEATHS, NAMES, POPULATION, case_rows, faults_of, load_files, region_rows


def with_place(name, cases, population=None):
    """The clean files with one more place, which the regions file lists unless `population` is None."""
    rows = case_rows([*CASES, cases], [*DEATHS, DEATHS.sum(axis=0)], (*NAMES, name))
    return {"cases": rows, "regions": region_rows() + [[name, population, "", ""]] * (population is not None)}


@pytest.mark.parametrize(
    ("name", "population"),
    [("Freedonia", sum(POPULATION)), ("Freedonia", ""), ("Freedonia", None), ("TOTAL", None), ("All regions", 1)],
)
def test_a_national_total_is_left_out_and_reported(tmp_path, name, population):
    dataset = load_files(tmp_path, **with_place(name, CASES.sum(axis=0) + 3, population))
    own.assert_is_the_outbreak(dataset)
    assert f'left out "{name}" as the total' in own.notes_of(dataset)


@pytest.mark.parametrize(("cases", "people"), [(CASES.sum(axis=0), 9_000_000), (CASES[2] * 3, sum(POPULATION))])
def test_a_region_that_matches_only_one_of_the_sums_stays(tmp_path, cases, people):
    assert "Metropolis" in load_files(tmp_path, **with_place("Metropolis", cases, people)).regions.names


def test_a_region_that_looks_like_a_total_can_be_kept(tmp_path):
    files = with_place("Metropolis", CASES.sum(axis=0), sum(POPULATION))
    assert "Metropolis" in load_files(tmp_path, {"keep": ["metropolis"]}, **files).regions.names


def test_a_spreadsheets_rows_of_totals_are_left_out(tmp_path):
    cases = [*case_rows(), ["Total", "", int(CASES.sum()), int(DEATHS.sum())]]
    regions = [*region_rows(), ["Total", sum(POPULATION), sum(own.LATITUDE), 3]]
    own.assert_is_the_outbreak(load_files(tmp_path, cases=cases, regions=regions))


@pytest.mark.parametrize("population", ["", 0, None])
def test_unassigned_cases_are_left_out_but_a_region_without_people_stops_the_run(tmp_path, population):
    held = np.arange(35) % 9
    dataset = load_files(tmp_path, **with_place("State Unassigned", held, population))
    own.assert_is_the_outbreak(dataset)
    assert "(8 at most)" in own.notes_of(dataset)
    (fault,) = faults_of(tmp_path, **with_place("Far Isle", held, population))
    assert ('line 5: "Far Isle" is not a region' if population is None else '"Far Isle" has no population') in fault
    own.assert_is_the_outbreak(
        load_files(tmp_path, {"leave_out": "far isle"}, **with_place("Far Isle", held, population))
    )


def test_a_region_without_reports_is_left_out_with_its_flows_and_a_warning(tmp_path):
    regions, edges = [*region_rows(), ["Far Isle", 500, 1, 1]], [*own.edge_rows(), ["Far Isle", NAMES[0], 9]]
    dataset = load_files(tmp_path, regions=regions, mobility=edges)
    np.testing.assert_array_equal(own.travel_matrix(dataset), own.TRAVEL)
    assert 'no report in cases.csv: "Far Isle"' in own.notes_of(dataset, warning=True)


def test_names_match_without_case_and_accents_and_the_match_is_reported(tmp_path):
    dataset = load_files(tmp_path, cases=case_rows(names=("LAKE DISTRICT", "Sao Tome", "Ile-Nord")))
    own.assert_is_the_outbreak(dataset)
    assert '"Sao Tome" as "São Tomé"' in own.notes_of(dataset)


@pytest.mark.parametrize("save", [own.as_text, lambda rows: own.as_text(rows, delimiter=";")])
@pytest.mark.parametrize(
    "names", [("'}) DETACH DELETE n //", "</script><b>x", "=1+1"), ("NA", "None", "null"), ('a, "b"', "東京", "🙂")]
)
def test_odd_names_stay_text(tmp_path, names, save):
    files = {"cases": case_rows(names=names), "regions": region_rows(names), "mobility": own.matrix_rows(names=names)}
    dataset = load_files(tmp_path, **{role: save(rows) for role, rows in files.items()})
    assert dataset.regions.names == names
    np.testing.assert_array_equal(dataset.reported.values, CASES)
    np.testing.assert_array_equal(own.travel_matrix(dataset), own.TRAVEL)


@pytest.mark.parametrize("header", [("id", "name"), ("region", "name"), ("Province code", "Province")])
@pytest.mark.parametrize("labels", [NAMES, ("01", "02", "04"), ("1.0", "2.0", "4.0")])
def test_cases_may_use_names_or_codes_and_bare_numbers_are_not_american(tmp_path, header, labels):
    regions = [[*header, "population"], *zip(("01", "02", "04"), NAMES, POPULATION, strict=True)]
    dataset = load_files(tmp_path, cases=case_rows(names=labels), regions=regions)
    own.assert_is_the_outbreak(dataset)
    assert (dataset.level, dataset.regions.ids) == ("region", ("01", "02", "04"))


def test_a_column_that_numbers_the_rows_is_no_code(tmp_path):
    cases = [[i or "id", *row] for i, row in enumerate(case_rows())]
    own.assert_is_the_outbreak(load_files(tmp_path, cases=cases))


def test_a_code_and_a_name_of_different_regions_are_refused(tmp_path):
    regions = [["code", "name", "population"], *zip("ABC", NAMES, POPULATION, strict=True)]
    codes = dict(zip(("region", *NAMES), ("code", "A", "C", "B"), strict=True))
    faults = faults_of(tmp_path, cases=[[codes[row[1]], *row] for row in case_rows()], regions=regions)
    assert faults[0].startswith('cases.csv, line 3: "São Tomé" with the code "C" fits several regions')


def test_namesakes_are_told_apart_by_their_state(tmp_path):
    places = [("Bihar", "Aurangabad"), ("Maharashtra", "Aurangabad"), ("Bihar", "Patna"), ("Goa", "Z"), ("Goa", "Zz")]
    regions = [["state", "district", "population"], *([*place, 10**6 + i] for i, place in enumerate(places))]
    cases = [["date", "state", "district", "cases"]]
    cases += [[day, *place, t * (i + 1)] for t, day in enumerate(DAYS) for i, place in enumerate(places)]
    dataset = load_files(tmp_path, cases=cases, regions=regions)
    assert dataset.regions.names[:2] == ("Aurangabad, Bihar", "Aurangabad, Maharashtra")
    assert dataset.reported.values[:, 1].tolist() == [1, 2, 3, 4, 5]
    (fault,) = faults_of(tmp_path, cases=case_rows(names=("Aurangabad", "Patna", "Z")), regions=regions)
    assert 'line 2: "Aurangabad" fits several regions' in fault


STATE_LABELS = [("Alabama", "maryland", "VIRGINIA"), ("AL", "MD", "va"), ("01", "24", "51"), ("1", "24.0", "US-51")]


@pytest.mark.parametrize("in_cases", STATE_LABELS)
@pytest.mark.parametrize("in_regions", STATE_LABELS)
def test_us_states_go_by_name_postal_code_or_fips(tmp_path, in_cases, in_regions):
    regions = [["state", "population"], *zip(in_regions, (4_900_000, 6_000_000, 8_500_000), strict=True)]
    edges = own.edge_rows(names=("Alabama", "MD", "51"))
    dataset = load_files(tmp_path, cases=case_rows(names=in_cases), regions=regions, mobility=edges)
    assert (dataset.level, dataset.regions.ids) == ("state", ("US-01", "US-24", "US-51"))
    assert dataset.regions.names == ("Alabama", "Maryland", "Virginia")
    np.testing.assert_array_equal(dataset.reported.values, CASES)
    np.testing.assert_array_equal(own.travel_matrix(dataset), own.TRAVEL)


@pytest.mark.parametrize("codes", [("01001", "06037", "51059"), ("1001", "6037", "51059"), (1001.0, 6037.0, 51059.0)])
def test_us_counties_go_by_fips_however_it_is_written(tmp_path, codes):
    body = zip(codes, ("Autauga", "Los Angeles", "Fairfax"), POPULATION, strict=True)
    cases = case_rows(names=("1001.0", "06037", "51059"), header=("date", "fips", "cases", "deaths"))
    dataset = load_files(tmp_path, cases=cases, regions=[["FIPS", "County", "Population"], *body])
    assert (dataset.level, dataset.regions.ids) == ("county", ("US-01001", "US-06037", "US-51059"))
    assert dataset.regions.parent_names == ("Alabama", "California", "Virginia")
    np.testing.assert_array_equal(dataset.reported.values, CASES)


@pytest.mark.parametrize("names", [("AS", "MP"), ("AR", "GA", "MN"), ("Georgia",)])
def test_places_that_only_sound_american_stay_as_they_are(tmp_path, names):
    dataset = load_files(
        tmp_path, cases=case_rows(names=names), regions=region_rows((*names, "", "")[:3])[: len(names) + 1]
    )
    assert (dataset.level, dataset.regions.ids) == ("region", names)


def test_a_few_postal_codes_match_state_names_and_many_are_american(tmp_path):
    few = load_files(tmp_path, cases=case_rows(names=("Ohio", "48", "Utah")), regions=region_rows(("OH", "TX", "UT")))
    np.testing.assert_array_equal(few.reported.values, CASES)
    codes = ["AL", "AK", "AZ", "AR", "CA", "CO", "CT", "DE", "FL", "GA"]
    rows = [["state", "population", *DAYS], *([code, 10**8, *CASES[0]] for code in codes)]
    assert load_files(tmp_path, cases=rows, regions=None).regions.ids[-1] == "US-13"


def test_traits_are_read_where_given(tmp_path):
    extra = [["Urban share", "Hospital beds"], ["81%", "1,200"], ["", "40"], ["5.5%", ""]]
    regions = [[*row, *more] for row, more in zip(region_rows(), extra, strict=True)]
    traits = load_files(tmp_path, regions=regions).regions.traits
    np.testing.assert_equal(traits, {"urban_share": [0.81, np.nan, 0.055], "hospital_beds": [1200, 40, np.nan]})


def test_the_nyt_and_census_files_give_the_publishers_totals(shared):
    us = shared / "data" / "us"
    data = {"cases": us / "nyt" / "us-states.csv.gz", "regions": us / "census" / "nst-est2019-alldata.csv"}
    outside = ["AS", "Guam", "Northern Mariana Islands", "Virgin Islands", "American Samoa", "PR"]
    dataset = load(Settings(data=data, reading={"columns": {"population": "POPESTIMATE2019"}, "leave_out": outside}))
    assert (dataset.level, len(dataset.regions), dataset.regions.population.sum()) == ("state", 51, 328_239_523)
