"""Keeps messages short, however large the file."""

from collections.abc import Callable

import numpy as np

from epicordon.arrays import Bools

_FAULTS_OF_A_KIND = 10


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def first_faults(faulty: Bools, describe: Callable[[int], str]) -> list[str]:
    """A sentence for each of the first faulty positions. The last says how many more there are."""
    positions = np.flatnonzero(faulty)
    faults = [describe(int(position)) for position in positions[:_FAULTS_OF_A_KIND]]
    if len(positions) > _FAULTS_OF_A_KIND:
        faults[-1] += f" (and {len(positions) - _FAULTS_OF_A_KIND:,} more like this)"
    return faults


def past_limit(name: str, what: str, limit: float, setting: str) -> str:
    return f"{name}: {what}, and the limit is {limit:,.10g}; use a part of the data, or raise reading.{setting}"
