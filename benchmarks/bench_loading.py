"""Loading into the graph and reading back, at the size of the US counties and at ten times that."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import psutil
from measurement import Measurement, new_home
from synthetic import synthetic_dataset

from epicordon import services
from epicordon.cypher.store import Store


def measure(data: Path | None) -> list[Measurement]:
    # A load is one transaction, and the larger one does not fit the default heap.
    with (
        new_home(EPICORDON_NEO4J_HEAP="6g"),
        services.running(prefect=False),
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        _warm_up, small, large = pool.map(_load, (1000, 3100, 31_000))
    work = "Loading ten times the regions and edges"
    return [
        Measurement(f"{work}: time", large[0] / small[0], "times", 13, detail=f"{large[0]:.0f} s, with a 6 GB heap"),
        Measurement(f"{work}: Python's memory", large[1] / small[1], "times", 13, detail=f"{large[1]:.0f} MB"),
    ]


def _load(regions: int) -> tuple[float, float]:
    """Seconds, and the MB that the process grows by at its peak."""
    before = psutil.Process().memory_info().rss
    dataset = synthetic_dataset(regions, regions * 42, 180)
    with Store(services.neo4j_access()) as store:
        start = time.perf_counter()
        store.load_dataset(dataset, np.zeros(regions), dataset.as_of)
        seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return seconds, (peak - before) / 1e6
