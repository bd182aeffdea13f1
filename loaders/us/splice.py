"""Passes from one publisher's cumulative counts to another's without a step."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from epicordon.arrays import Bools, Floats, Ints

FADE_DAYS = 90


@dataclass(frozen=True)
class Strand:
    """One publisher's counts, (counties, days)."""

    values: Floats
    pooled: Sequence[tuple[Ints, Bools]] = ()  # groups of counties, and the days on which only their sum is reported


def splice(first: Strand, second: Strand, use_second: Bools, population: Floats) -> Floats:
    """Each day's counts from the publisher chosen for it.

    Publishers differ on a county's total, and at a change that difference would look like one day's cases. So the
    new publisher's counts start at the old level, and the difference fades over FADE_DAYS. It is measured on the day
    before the change or the day of it, never later.
    """
    spliced = np.where(use_second, second.values, first.values)
    covered = np.flatnonzero(~np.isnan(spliced).all(axis=0))
    changes = covered[1:][use_second[covered[1:]] != use_second[covered[:-1]]]
    offsets = np.zeros_like(spliced)
    for day, end in pairwise([*changes, len(use_second)]):
        old, new = (first, second) if use_second[day] else (second, first)
        differences = (old.values + offsets - new.values)[:, day - 1 : day + 1]
        difference = np.nan_to_num(np.where(np.isnan(differences[:, 0]), differences[:, 1], differences[:, 0]))
        # Within a pooled group the old publisher's split is all that is known, so only the sum's difference fades.
        lasting = np.zeros_like(difference)
        for group in (group for group, on_days in new.pooled if on_days[day]):
            lasting[group] = difference[group] - difference[group].sum() * population[group] / population[group].sum()
        left = np.maximum(1 - np.arange(len(use_second) - day) / FADE_DAYS, 0)
        offsets[:, day:] = lasting[:, None] + (difference - lasting)[:, None] * left
        spliced[:, day:end] += offsets[:, day:end]
    return np.maximum(spliced, 0)
