"""Whole plans from the command line, with the servers up and the kernels compiled."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil
from measurement import Measurement, new_home, peak_memory

from epicordon import api, services

DATES = ("2020-06-15", "2020-10-15", "2021-01-25", "2021-07-20")


def measure(data: Path | None) -> Iterator[Measurement]:
    with new_home() as folder, services.running():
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
            str(folder),
        ]
        yield from _states(command)
        if data:
            yield from _counties(command)
            yield from _least_travel(data / "us")
            yield from _priced_travel(data / "us")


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


def _priced_travel(data: Path) -> Iterator[Measurement]:
    for as_of in DATES:
        free, priced = (
            api.run(
                api.PlanOptions(data=data, as_of=as_of, set=["plan.draws=0", f"pruning.cost_per_trip={price}"])
            ).central.summary
            for price in (0, 10)
        )
        detail = (
            f"${priced['cost_per_person']:.0f} a head, {priced['reached']} reached; "
            f"unpriced: {free['travel_cut']:.1%}, ${free['cost_per_person']:.0f}, {free['reached']} reached"
        )
        yield Measurement(f"Travel cut on {as_of} at $10 a trip", 100 * priced["travel_cut"], "%", detail=detail)
