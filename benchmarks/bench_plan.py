"""Whole plans from the command line, with the servers up and the kernels compiled; and loading at scale."""

import os
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
from measurement import Measurement, peak_memory
from synthetic import synthetic_dataset

from epicordon import api, services
from epicordon.cypher.store import Store

DATES = ("2020-06-15", "2020-10-15", "2021-01-25", "2021-07-20")


def measure(data: Path | None) -> list[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["EPICORDON_HOME"] = str(Path(folder) / "home")
        os.environ.pop("NEO4J_URI", None)
        os.environ.pop("PREFECT_API_URL", None)
        with services.running() as servers:
            source = ["--data", str(data / "us")] if data else ["--sample"]
            command = [
                sys.executable,
                "-P",
                "-m",
                "epicordon",
                "run",
                *source,
                "--as-of",
                "2020-10-15",
                "--out",
                folder,
            ]
            rows = _states(command)
            if data:
                rows += [*_counties(command), *_least_travel(data / "us")]
            with Store(servers.neo4j) as store:
                return rows + _loading(store)


def _states(command: list[str]) -> list[Measurement]:
    peak_memory(command)  # compiles the kernels and Neo4j's query plans
    rows = []
    for rule, goal in (("impact", 10), ("least-travel", 30)):
        # A new dataset each time, so that loading is part of the run.
        runs = [peak_memory([*command, "--pruning", rule, "--dataset", f"{rule}-{repeat}"]) for repeat in range(3)]
        seconds, megabytes = np.median(runs, axis=0)
        rows.append(Measurement(f"Whole state plan, `{rule}`", seconds, "s", goal, detail="median of 3"))
    return [*rows, Measurement("The same, Python's memory", megabytes, "MB", 1000)]


def _counties(command: list[str]) -> list[Measurement]:
    home = os.environ["EPICORDON_HOME"]
    neo4j = [
        one.pid
        for one in psutil.process_iter(["name", "cmdline"])
        if one.info["name"] == "java" and home in " ".join(one.info["cmdline"])
    ]
    if not neo4j:
        raise RuntimeError("Neo4j's process was not found, so its memory cannot be counted")
    seconds, megabytes = peak_memory([*command, "--level", "county"], neo4j)
    return [
        Measurement("Whole county plan, `least-travel`, loading included", seconds, "s", 300),
        Measurement("The same, memory of Python and Neo4j", megabytes, "MB", 4000),
    ]


def _least_travel(data: Path) -> list[Measurement]:
    rows = []
    for retime, goal in ((True, 0.6), (False, None)):
        shares, details = [], []
        for as_of in DATES:
            settings = ["plan.draws=0", f"pruning.retime_measures={str(retime).lower()}"]
            totals = api.run(api.PlanOptions(data=data, as_of=as_of, set=settings)).central.summary
            if totals["reached"] < totals["impact_reached"] or totals["cost"] > totals["impact_cost"]:
                raise RuntimeError(f"least-travel did worse than the impact rule on {as_of}")
            shares.append(totals["travel_cut"] / totals["impact_travel_cut"])
            details.append(f"{as_of}: {totals['travel_cut']:.1%} against {totals['impact_travel_cut']:.1%}")
        work = f"Travel cut by `least-travel` over that by `impact`, measures {'retimed' if retime else 'held'}"
        rows.append(Measurement(work, float(np.mean(shares)), "on average", goal, detail="; ".join(details)))
    return rows


def _loading(store: Store) -> list[Measurement]:
    def load(regions: int, edges: int) -> tuple[float, float]:
        dataset = synthetic_dataset(regions, edges, 180)
        start = time.perf_counter()
        store.load_dataset(dataset, np.zeros(regions), dataset.as_of)
        seconds = time.perf_counter() - start
        tracemalloc.start()  # tracing slows Python down, so memory is taken from a second load
        store.load_dataset(replace(dataset, name=f"{dataset.name}-traced"), np.zeros(regions), dataset.as_of)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        return seconds, megabytes

    load(310, 13_000)
    small, large = load(3100, 130_000), load(31_000, 1_300_000)
    work = "Loading 31,000 regions and 1.3 million edges, over a tenth of them"
    return [
        Measurement(f"{work}: time", large[0] / small[0], "times", 13, detail=f"{large[0]:.0f} s"),
        Measurement(f"{work}: Python's memory", large[1] / small[1], "times", 13, detail=f"{large[1]:.0f} MB"),
    ]
