"""Loading into the graph, at the size of the US counties and at ten times that."""

import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
from measurement import Measurement, new_home
from synthetic import synthetic_dataset

from epicordon import services
from epicordon.cypher.store import Store


def measure(data: Path | None) -> list[Measurement]:
    # A load is one transaction, and the larger one does not fit the default heap.
    with new_home(EPICORDON_NEO4J_HEAP="6g"), services.running(prefect=False) as servers, Store(servers.neo4j) as store:
        return _loading(store)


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
