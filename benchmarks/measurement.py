"""What a benchmark reports, and how time and memory are taken."""

import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Measurement:
    work: str
    value: float
    unit: str  # such as "s", "MB" or "times faster"
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @property
    def holds(self) -> bool:
        return (self.at_most is None or self.value <= self.at_most) and (
            self.at_least is None or self.value >= self.at_least
        )


def best_of(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest wall time in seconds. Warm the work up first if it compiles."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_memory(command: Sequence[str], also: Sequence[int] = ()) -> tuple[float, float]:
    """Run a command: its wall seconds, and the peak MB resident in it, its children and the processes `also`."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    waiter = threading.Thread(target=process.wait)
    waiter.start()
    while waiter.is_alive():
        with suppress(psutil.Error):
            family = {process, *process.children(recursive=True), *map(psutil.Process, also)}
            peak = max(peak, sum(member.memory_info().rss for member in family))
        waiter.join(0.05)
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} exited with {process.returncode}")
    return time.perf_counter() - start, peak / 1e6
