import json
import sys

import networkx
import pytest

from epicordon.analysis import Analysis, Finding
from epicordon.errors import EpicordonError
from epicordon.report.exports import to_subgraph, write_graphml, write_json
from support.made_plans import HOSTILE, hostile_run, made_run, run_info

FORECAST = Analysis(
    "forecast",
    {"model": "trend"},
    (Finding("US-39", "Ohio", {"median": [1.0, float("nan")]}),),
    run_info(kind="forecast"),
)


def read_strict_json(path):
    return json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)


def test_json_holds_every_scenario_with_null_for_the_unknown(tmp_path):
    write_json(hostile_run(scenarios=("central", "worst")), tmp_path / "run.json")
    document = read_strict_json(tmp_path / "run.json")
    assert document["run"]["as_of"] == "2020-10-15"
    assert list(document["scenarios"]) == ["central", "worst"]
    regions = document["scenarios"]["central"]["regions"]
    assert {region["id"] for region in regions} == set(HOSTILE)
    assert [region["budget_needed"] for region in regions] == [None, None, 180]
    assert regions[0]["quarantine"] == [True, False]


def test_json_holds_an_analysis(tmp_path):
    write_json(FORECAST, tmp_path / "run.json")
    assert read_strict_json(tmp_path / "run.json")["findings"] == [{"id": "US-39", "name": "Ohio", "median": [1, None]}]


def test_graphml_reads_back_as_the_network(tmp_path):
    result = hostile_run()
    result.central.regions.loc[0, "name"] = "Doña\x07Ana"
    write_graphml(result, tmp_path / "network.graphml")
    graph = networkx.read_graphml(tmp_path / "network.graphml")
    assert set(graph) == set(HOSTILE)
    assert graph.number_of_edges() == 9
    assert graph.edges["</script><b>x", "=1+1"]["factor"] == 0.25
    assert graph.edges["=1+1", "</script><b>x"]["factor"] == 1
    assert graph.nodes["=1+1"]["status"] == "not_reached"
    assert graph.nodes["'}) DETACH DELETE n //"]["name"] == r"Doña\x07Ana"
    assert graph.graph["run_synthetic"] is False


def test_subgraphs_can_be_created_in_neo4j_through_py2neo(servers):
    from py2neo import Graph

    access = servers.neo4j
    graph = Graph(access.uri, auth=(access.username, access.password))
    transaction = graph.begin()
    try:
        transaction.create(to_subgraph(hostile_run(scenarios=("central", "worst"))) | to_subgraph(FORECAST))
        restricted = transaction.run(
            "MATCH (:Run {id: 'run-1'})-[:HAS_SCENARIO]->(:Scenario {name: 'worst'})-[:HAS_PLAN]->(a:Plan)"
            "-[route:ROUTE]->(b:Plan) WHERE route.factor < 1 "
            "RETURN a.name, b.name, route.factor, b.spending, a:Epicordon ORDER BY route.factor"
        )
        assert [tuple(row) for row in restricted] == [
            ("'}) DETACH DELETE n //", "</script><b>x", 0, [16, 4], False),
            ("</script><b>x", "=1+1", 0.25, [24, 6], False),
        ]
        assert transaction.evaluate("MATCH (:Run {id: 'run-1'})-[:FOUND]->(f:Finding:Forecast) RETURN f.name") == "Ohio"
    finally:
        graph.rollback(transaction)
        graph.service.connector.close()


def test_without_py2neo_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "py2neo", None)
    with pytest.raises(EpicordonError, match=r"epicordon\[py2neo\]"):
        to_subgraph(made_run())
