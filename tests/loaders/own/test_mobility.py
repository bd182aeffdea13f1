import numpy as np
import pytest

from epicordon.loaders.catalog import load
from epicordon.settings import Settings
from support import own_files as own
from support.own_files import NAMES, TRAVEL, edge_rows, faults_of, load_files, matrix_rows, travel_matrix

TRIPS = 7.0 * np.array(own.POPULATION)
BETWEEN = TRAVEL * (1 - np.eye(3, dtype=int))
BY_ORIGIN = TRAVEL / TRAVEL.sum(axis=1, keepdims=True)
BY_DESTINATION = TRAVEL / TRAVEL.sum(axis=0)


@pytest.mark.parametrize("layout", [edge_rows, matrix_rows])
@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (BETWEEN, BETWEEN + np.diag(TRIPS - BETWEEN.sum(axis=1))),
        (BY_ORIGIN, BY_ORIGIN * TRIPS[:, None]),
        (BY_ORIGIN * 100, BY_ORIGIN * TRIPS[:, None]),
        (BY_ORIGIN * (1 - np.eye(3)), BY_ORIGIN * TRIPS[:, None]),
        (BY_DESTINATION, BY_DESTINATION * TRIPS),
        (
            BETWEEN / BETWEEN.sum(axis=1)[:, None],
            (0.08 * BETWEEN / BETWEEN.sum(axis=1)[:, None] + 0.92 * np.eye(3)) * TRIPS[:, None],
        ),
    ],
    ids=["no self-flows", "shares", "percentages", "shares, no self-flows", "destination shares", "shares of leavers"],
)
def test_counts_and_shares_become_travellers_a_week(tmp_path, layout, written, expected):
    dataset = load_files(tmp_path, mobility=layout(written))
    np.testing.assert_allclose(travel_matrix(dataset), expected, rtol=1e-12)
    assert "assumed" in own.notes_of(dataset)


def test_daily_flows_are_scaled_to_a_week(tmp_path):
    by_name = load_files(tmp_path, mobility=edge_rows(title="Trips per day"))
    by_setting = load_files(tmp_path, {"flows": "per-day"}, mobility=matrix_rows())
    np.testing.assert_array_equal([travel_matrix(by_name), travel_matrix(by_setting)], [TRAVEL * 7] * 2)


def test_a_matrix_whose_corner_says_destination_is_turned(tmp_path):
    dataset = load_files(tmp_path, mobility=matrix_rows(TRAVEL.T, corner="to \\ from"))
    np.testing.assert_array_equal(travel_matrix(dataset), TRAVEL)


def test_a_matrix_may_have_totals_and_its_columns_in_another_order(tmp_path):
    rows = [["from", NAMES[2], NAMES[0], NAMES[1], "Total"]]
    rows += [
        [name, *row[[2, 0, 1]], row.sum()]
        for name, row in zip((*NAMES, "Total"), [*TRAVEL, TRAVEL.sum(axis=0)], strict=True)
    ]
    np.testing.assert_array_equal(travel_matrix(load_files(tmp_path, mobility=rows)), TRAVEL)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            [*edge_rows(), [*NAMES[:2], 1]],
            'line 11: the flow from "Lake District" to "São Tomé" is 1, but 25,000 on line 3',
        ),
        ([*edge_rows()[:4], [*NAMES[1:], ""]], "line 5: the flow is blank"),
        (edge_rows(BY_ORIGIN * 0.5), 'with the origin "Lake District" sum to 0.5'),
        (edge_rows(BETWEEN * 10_000), 'travellers a week leave "Lake District"'),
        (edge_rows(np.diag([5, 6, 7])), "no flow between two of the regions"),
        (edge_rows(title="Matkat"), "--columns travellers=NAME"),
        ([["", *NAMES[:2], "Atlantis"], *matrix_rows()[1:]], 'line 1: "Atlantis" is not a region'),
    ],
)
def test_faulty_flows_are_refused(tmp_path, rows, words):
    assert words in faults_of(tmp_path, mobility=rows)[0]


def test_half_a_matrix_draws_a_warning(tmp_path):
    assert "one-way" in own.notes_of(load_files(tmp_path, mobility=matrix_rows(np.triu(TRAVEL))), warning=True)


def test_gravity_follows_its_formula_where_there_are_coordinates(tmp_path):
    regions = [own.region_rows()[0], *([name, 10**6, 0, east] for name, east in zip(NAMES, (0, 1, 3), strict=True))]
    dataset = load_files(tmp_path, regions=regions)
    assert dataset.mobility.method == "gravity" and "gravity model" in own.notes_of(dataset)
    # On the equator the distances are as 1, 2 and 3, so the regions' total pulls are as 10/9, 5/4 and 13/36.
    ab, ac, bc = 1 / (5 / 4), (1 / 9) / (10 / 9), (1 / 4) / (5 / 4)
    between = 0.08 * np.array([[0, ab, ac], [ab, 0, bc], [ac, bc, 0]])
    np.testing.assert_allclose(travel_matrix(dataset), 7e6 * (between + np.diag(1 - between.sum(axis=1))))


def test_without_coordinates_the_network_is_left_to_be_inferred(tmp_path):
    regions = [row[:2] for row in own.region_rows()]
    dataset = load_files(tmp_path, regions=regions)
    assert dataset.mobility is None and "inferred from the cases" in own.notes_of(dataset)
    assert "have no coordinates" in faults_of(tmp_path, regions=regions, mobility="gravity")[0]
    assert load_files(tmp_path, mobility="inferred").mobility is None


def test_a_single_region_has_only_its_self_flow(tmp_path):
    dataset = load_files(tmp_path, cases=own.case_rows(names=NAMES[:1]), regions=own.region_rows()[:2])
    assert travel_matrix(dataset).tolist() == [[TRIPS[0]]]


def test_a_built_in_dataset_takes_the_users_flows(tmp_path):
    path = own.write(tmp_path / "flows.csv", "from,to,trips\nMD,Virginia,1000\n51,US-24,900\nPR,FL,5\n")
    dataset = load(Settings(data={"sample": True, "mobility": path}))
    pair = dataset.regions.find(["Maryland", "Virginia"])
    flows = travel_matrix(dataset)[np.ix_(pair, pair)]
    assert flows.tolist() == [[7 * 6_045_680 - 1000, 1000], [900, 7 * 8_535_519 - 900]]
    assert dataset.files[-1].name == "flows.csv"


def test_the_assumptions_are_near_the_measured_travel_between_us_states(shared):
    path = shared / "data" / "us" / "geods" / "weekly_state2state_2019_03_04.csv"
    datasets = [load(Settings(data={"sample": True, "mobility": choice})) for choice in (path, "gravity")]
    measured, modelled = map(travel_matrix, datasets)
    reading = Settings().reading
    assert measured.sum() / datasets[0].regions.population.sum() == pytest.approx(reading.trips_per_week, rel=0.1)
    assert 1 - np.trace(measured) / measured.sum() == pytest.approx(reading.travel_share, rel=0.1)
    measured, modelled = (flows / flows.sum(axis=0) * (1 - np.eye(51)) for flows in (measured, modelled))
    assert 2 * np.minimum(measured, modelled).sum() / (measured + modelled).sum() == pytest.approx(0.6, abs=0.02)
