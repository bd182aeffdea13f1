import csv
import io
import json
import uuid
from contextlib import closing
from datetime import date

import pandas as pd
import pytest

from epicordon import api
from epicordon.cypher.connection import Connection
from epicordon.cypher.query import run_saved, run_typed
from epicordon.cypher.saved_queries import saved_queries
from epicordon.errors import InputError

DATASET = f"queries-{uuid.uuid4().hex[:8]}"
HOSTILE = ["</script><b>x", "=1+1", "'}) DETACH DELETE n //", "[bold]x"]


@pytest.fixture(scope="module")
def connection(servers):
    with closing(Connection(servers.neo4j)) as opened:
        yield opened


@pytest.fixture(scope="module")
def plans(servers, tmp_path_factory):
    """The ids and result folders of a plan with no budget, and of a later one with the default budget."""
    made = []
    for budget in (0, None):
        out = tmp_path_factory.mktemp("plan")
        options = {"sample": True, "dataset": DATASET, "as_of": date(2020, 10, 15), "pruning": "impact", "out": out}
        made.append((api.run(api.PlanOptions(budget=budget, set=["plan.draws=0"], **options)).run.id, out))
    return made


@pytest.fixture
def ask(connection, plans):
    def ask(name, **given):
        query = saved_queries()[name]
        answer = run_saved(connection, query, query.bind({"dataset": DATASET} | given), brief=False)
        return pd.DataFrame(answer.rows, columns=answer.columns)

    return ask


def written(plan, name="regions.csv"):
    return pd.read_csv(plan[1] / name)


@pytest.mark.parametrize("name", saved_queries())
def test_a_saved_query_runs_as_pasted_and_gives_the_same_as_with_its_defaults(connection, plans, name):
    query = saved_queries()[name]
    pasted = run_typed(connection, query.text, {}, brief=True)
    bound = run_typed(connection, query.statement, query.bind({}), brief=True)
    assert pasted.columns == bound.columns
    assert query.summary.endswith(".")
    assert query.statement.count("$") == len(query.parameters)
    assert ":Epicordon" in query.text


def test_the_summary_is_of_the_latest_plan_unless_a_run_is_named(ask, plans):
    for plan, given in ((plans[1], {}), (plans[0], {"run_id": plans[0][0][-6:]})):
        found = ask("plan-summary", **given).sort_values("id")
        assert found.ratio.tolist() == pytest.approx(written(plan).sort_values("id").ratio.tolist(), abs=1e-4)


def test_a_run_that_is_not_finished_is_not_shown(ask, plans, connection):
    mark = "MATCH (run:Epicordon:Run {id: $id}) SET run.status = $status"
    connection.driver.execute_query(mark, id=plans[1][0], status="running")
    try:
        assert ask("finished-plans").run.tolist() == [plans[0][0]]
        assert ask("cost-by-region").cost.sum() == 0
    finally:
        connection.driver.execute_query(mark, id=plans[1][0], status="finished")
    assert ask("finished-plans").run.tolist() == [plans[1][0], plans[0][0]]


def test_the_regions_not_reached_are_listed_with_reasons(ask, plans):
    expected, found = written(plans[0]).query("status == 'not_reached'"), ask("not-reached", run_id=plans[0][0])
    assert set(found.id) == set(expected.id) != set()
    assert found.reason.str.len().min() > 0


def test_the_restricted_routes_are_those_of_the_files(ask, plans):
    expected, found = written(plans[1], "restrictions.csv"), ask("restricted-routes")
    assert set(found.origin + found.destination) == set(expected.origin + expected.destination)
    network = ask("restricted-network", top="3")
    assert [each["properties"]["run"] for each in network.restriction] == [plans[1][0]] * 3
    assert [each["properties"]["id"] for each in network.origin] == found.origin[:3].tolist()


def test_a_regions_periods_add_up_to_its_cost(ask):
    dearest = ask("cost-by-region").iloc[0]
    periods = ask("region-plan", region=dearest["name"].upper())
    assert periods.start.tolist()[:2] == ["2020-10-16", "2021-01-24"]
    assert periods.cost_per_person.sum() == pytest.approx(dearest.cost_per_person, abs=0.05)


def test_a_regions_exposure_is_shared_among_its_origins(ask):
    found = ask("who-infects", region="US-51")
    assert found.share_of_exposure.sum() == pytest.approx(1, abs=1e-3)
    busiest = found[found.origin != "US-51"].nlargest(4, "travellers").origin.tolist()
    assert [each["properties"]["id"] for each in ask("region-network", top="4").origin] == busiest


def test_the_iterations_run_from_the_games_to_the_result(ask, plans):
    found = ask("iterations")
    assert (found.stage.iloc[0], found.stage.iloc[-1]) == ("games", "final")
    assert found.reached.iloc[-1] == (written(plans[1]).status == "reached").sum()


def test_the_latest_plan_is_compared_with_the_one_before(ask, plans):
    found = ask("compare-runs")
    for column, plan in (("ratio", plans[1]), ("other_ratio", plans[0])):
        assert found[column].tolist() == pytest.approx(written(plan).sort_values("id").ratio.tolist(), abs=1e-4)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"region": "Virgina"}, 'did you mean "Virginia"'),
        ({"region": HOSTILE[2]}, "is not a region"),
        ({"run_id": "none"}, "fits no finished run"),
        ({"scenario": "centrl"}, 'did you mean "central"'),
        ({"regoin": "Ohio"}, 'did you mean "region"'),
        ({"top": "many"}, "a value like 15"),
    ],
)
def test_a_wrong_parameter_is_named(ask, given, words):
    with pytest.raises(InputError, match=words):
        ask("region-network", **given)


@pytest.mark.parametrize(
    "text",
    [
        "CREATE (:WrittenByQuery)",
        "CALL () { CREATE (:WrittenByQuery) } IN TRANSACTIONS",
        "CREATE INDEX written_by_query FOR (n:WrittenByQuery) ON n.x",
        "CREATE USER written_by_query SET PASSWORD 'long enough'",
    ],
)
def test_a_typed_query_cannot_write(connection, text):
    with pytest.raises(InputError):
        run_typed(connection, text, {}, brief=True)
    for check in ("MATCH (n:WrittenByQuery) RETURN n", "SHOW INDEXES", "SHOW USERS"):
        rows = str(run_typed(connection, check, {}, brief=True).rows)
        assert "written_by_query" not in rows
        assert "WrittenByQuery" not in rows


def test_names_stay_text_in_every_format(cli):
    arguments = ["query", "UNWIND $names AS name RETURN name", "-p", f"names={json.dumps(HOSTILE)}", "--format"]
    assert [row["name"] for row in json.loads(cli(*arguments, "json").stdout)] == HOSTILE
    assert cli(*arguments, "table").stdout.splitlines()[2:] == HOSTILE
    cells = [row["name"] for row in csv.DictReader(io.StringIO(cli(*arguments, "csv").stdout))]
    assert cells == [HOSTILE[0], "'=1+1", *HOSTILE[2:]]


def test_dates_and_numbers_without_a_value_become_plain(connection):
    text = "RETURN date('2020-10-15'), duration({days: 2}), 0.0 / 0.0, {a: [point({x: 1, y: 2})]}"
    point = {"srid": 7203, "coordinates": [1, 2]}
    assert run_typed(connection, text, {}, brief=False).rows == [["2020-10-15", "P2D", None, {"a": [point]}]]


def test_queries_are_listed_and_a_misspelt_name_is_bad_input(cli):
    assert "who-infects" in [row["name"] for row in json.loads(cli("query", "--format", "json").stdout)]
    result = cli("query", "who-infect", check=False)
    assert (result.returncode, result.stdout) == (2, "")
    assert 'did you mean "who-infects"' in result.stderr
