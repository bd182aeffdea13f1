"""The folder that `--out` names."""

import json
import logging
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from epicordon.analysis import Analysis
from epicordon.errors import InputError
from epicordon.report.disk import check_folder, write_text
from epicordon.report.frames import iteration_table, period_table, region_table, restriction_table, state_table
from epicordon.report.page import write_plan_report
from epicordon.report.replay import replay_document
from epicordon.report.tables import write_csv
from epicordon.results import PlanRun

_log = logging.getLogger(__name__)

_PLAN_FILES = (
    "regions.csv",
    "restrictions.csv",
    "periods.csv",
    "iterations.csv",
    "states.csv",
    "replay.json",
    "report.html",
)
_STATES_HEADER = b"id,name,population,baseline_infections,planned_infections,ratio,counties,"


def check_writable(folder: Path, inputs: Iterable[Path | str | None] = ()) -> None:
    """Refuse, before any work, a folder that cannot take the files, or where one would replace an input."""
    check_folder(folder)
    given = [Path(path) for path in inputs if path and Path(path).is_file()]
    faults = []
    for path in (folder / name for name in _PLAN_FILES):
        if path.is_dir():
            faults.append(f"cannot write {path}: it is a folder; move it, or choose another --out")
        elif path.exists() and any(map(path.samefile, given)):
            faults.append(f"{path} is one of your input files, and a result would replace it; choose another --out")
    if faults:
        raise InputError(*faults)


def write_plan(result: PlanRun, folder: Path, analyses: Sequence[Analysis] = ()) -> None:
    write_plan_tables(result, folder)
    write_plan_pages(result, folder, analyses)


def write_plan_tables(result: PlanRun, folder: Path) -> None:
    """The CSV files and replay.json."""
    data = result.run.settings.get("data", {})
    places = scenario_folders(result, folder)
    for place in places.values():
        check_writable(place, (data.get(name) for name in ("cases", "regions", "mobility")))
    for scenario, place in places.items():
        plan = result.plans[scenario]
        write_csv(region_table(plan), place / "regions.csv")
        write_csv(restriction_table(plan), place / "restrictions.csv")
        write_csv(period_table(plan, np.datetime64(result.run.as_of)), place / "periods.csv")
        write_csv(iteration_table(plan), place / "iterations.csv")
        write_text(place / "replay.json", json.dumps(replay_document(plan), separators=(",", ":"), allow_nan=False))
        if (states := state_table(plan)) is not None:
            write_csv(states, place / "states.csv")
    _warn_of_leftovers(result, folder)


def write_plan_pages(result: PlanRun, folder: Path, analyses: Sequence[Analysis] = ()) -> None:
    for scenario, place in scenario_folders(result, folder).items():
        write_plan_report(result, place / "report.html", analyses if scenario == "central" else (), scenario)


def scenario_folders(result: PlanRun, folder: Path) -> dict[str, Path]:
    return {scenario: folder if scenario == "central" else folder / scenario for scenario in result.plans}


def _warn_of_leftovers(result: PlanRun, folder: Path) -> None:
    """Nothing is deleted, but an earlier run's files must not pass for this one's."""
    leftovers = [path.parent for path in sorted(folder.glob("*/replay.json")) if path.parent.name not in result.plans]
    states = folder / "states.csv"
    if states.is_file() and state_table(result.central) is None:
        with states.open("rb") as file:
            if _STATES_HEADER in file.readline(200):
                leftovers.append(states)
    for path in leftovers:
        _log.warning("%s is from another run, and was left as it is", path)
