import filecmp
import json
import uuid
from dataclasses import replace

import pytest

from epicordon.analysis import Analysis, Finding
from epicordon.cypher.store import Store
from epicordon.loaders import sample
from epicordon.report.exports import to_subgraph
from epicordon.settings import Settings


@pytest.fixture(scope="module")
def planned(cli, tmp_path_factory):
    """The dataset of a finished plan, and the folder that its run wrote."""
    dataset, folder = f"report-{uuid.uuid4().hex[:8]}", tmp_path_factory.mktemp("run")
    quick = ("--pruning", "impact", "--set", "plan.draws=8", "--set", "plan.horizon_days=200")
    cli("run", "--sample", "--as-of", "2020-10-15", "--dataset", dataset, "--out", folder, *quick)
    return dataset, folder


def test_a_stored_plan_gives_the_same_files_as_its_run(cli, planned, tmp_path):
    dataset, first = planned
    formats = [word for name in ("html", "csv", "json", "graphml") for word in ("--format", name)]
    listed = cli("report", "--dataset", dataset, "--out", tmp_path, *formats).stdout.splitlines()
    assert sorted(listed) == sorted(map(str, tmp_path.iterdir()))
    assert {path.name for path in tmp_path.iterdir()} - {path.name for path in first.iterdir()} == {
        "run.json",
        "network.graphml",
    }
    for path in first.iterdir():
        assert filecmp.cmp(tmp_path / path.name, path, shallow=False), path.name


def test_a_real_runs_report_opens_offline_with_every_state(planned, open_report):
    page = open_report(planned[1] / "report.html")
    assert page.inner_text(".alert").startswith("SYNTHETIC")
    assert page.locator(".map").first.locator("[data-region]").count() == 51
    assert page.locator(".chart").count() == page.locator(".chart.js-plotly-plot").count() >= 10


def test_a_stored_plan_becomes_a_subgraph(servers, planned):
    with Store(servers.neo4j) as store:
        subgraph = to_subgraph(store.read_plan(store.find_run(None, planned[0]).id))
    assert sum(node.has_label("Plan") for node in subgraph.nodes) == 51
    assert subgraph.types() == {"HAS_SCENARIO", "HAS_PLAN", "HAS_ITERATION", "ROUTE"}


def test_a_run_of_another_kind_is_found_by_the_end_of_its_id(cli, servers, planned, tmp_path):
    settings = Settings.model_validate({"data": {"sample": True, "dataset": planned[0]}})
    analysis = Analysis("novel", {"days": 3}, (Finding("US-39", "Ohio", {"score": 1.5}),))
    with Store(servers.neo4j) as store:
        run = store.save_analysis(analysis, replace(sample.load(settings), name=planned[0]), settings).run
        cli("report", run.id[-6:], "--out", tmp_path, "--format", "json")
        store.delete_run(run)
    assert json.loads((tmp_path / "run.json").read_text())["findings"] == [
        {"id": "US-39", "name": "Ohio", "score": 1.5}
    ]


def test_an_unknown_run_is_bad_input_and_writes_nothing(cli, tmp_path):
    result = cli("report", "no-such-run", "--out", tmp_path / "out", check=False)
    assert result.returncode == 2
    assert '"no-such-run" is not a stored run' in result.stderr
    assert not (tmp_path / "out").exists()
