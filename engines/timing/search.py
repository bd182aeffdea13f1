"""Searches the starts, lengths and combinations of measures that the limits allow."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from epicordon.arrays import Floats, Ints
from epicordon.engines.timing.model import MEASURES, NO_MEASURES, Simulator
from epicordon.settings.timing import Measure, MeasureName, TimingSettings

_MOST_COARSE_STARTS = 26
_UNUSED = np.zeros((1, 2), dtype=np.int64)


@dataclass(frozen=True)
class Search:
    best: Ints  # the best schedule found for each combination of measures, beginning with none
    scores: Floats

    def without(self, measure: MeasureName) -> "Search":
        kept = self.best[:, MEASURES.index(measure), 1] == 0
        return Search(self.best[kept], self.scores[kept])


class Choices:
    """What the limits allow, as (first day, length) pairs for each of the MEASURES."""

    def __init__(self, settings: TimingSettings) -> None:
        self.burdens = np.array([getattr(settings, name).burden for name in MEASURES])
        self.windows = [_windows(name, settings) for name in MEASURES]
        self.combinations = sorted(
            product(*([False, True] if len(windows) else [False] for windows in self.windows)),
            key=lambda used: (sum(used), used[::-1]),
        )
        self.coarse = _every_schedule([_longest_at_some_starts(windows) for windows in self.windows])
        in_use = self.coarse[:, :, 1] > 0
        self.members = [np.flatnonzero((in_use == used).all(axis=1)) for used in self.combinations]


def _every_schedule(windows: list[Ints]) -> Ints:
    """All combinations of each measure's windows, or of its absence."""
    options = [np.vstack([_UNUSED, choices]) for choices in windows]
    picks = np.indices([len(choices) for choices in options]).reshape(len(options), -1)
    return np.stack([choices[pick] for choices, pick in zip(options, picks, strict=True)], axis=1)


def search(simulator: Simulator, choices: Choices) -> Search:
    """Try all starts together at full length, then improve each combination's best one measure at a time."""
    coarse = simulator.scores(choices.coarse)
    seeds = [choices.coarse[members[coarse[members].argmin()]] for members in choices.members]
    best = np.array([_descend(seed, choices.windows, simulator.scores) for seed in seeds])
    return Search(best, simulator.scores(best))


def lightest(simulator: Simulator, choices: Choices, found: Search) -> Ints:
    """Shorten and drop measures for as long as the score stays within the tolerance of the best."""
    best, scores = found.best, found.scores
    enough = scores.min() + simulator.settings.tolerance * (scores[0] - scores.min())

    def burden_if_enough(schedules: Ints) -> Floats:
        score = simulator.scores(schedules)
        tie_break = 1e-3 * choices.burdens.min() * score / max(scores[0], 1e-300)
        return np.where(score <= enough, schedules[:, :, 1] @ choices.burdens + tie_break, np.inf)

    optional = [np.vstack([_UNUSED, windows]) for windows in choices.windows]
    trimmed = np.array([_descend(seed, optional, burden_if_enough) for seed in best[scores <= enough]])
    schedule: Ints = trimmed[burden_if_enough(trimmed).argmin()]
    return schedule


def start_weeks(settings: TimingSettings) -> Ints:
    """Week w starts on day 7(w + 1), as in the paper."""
    return np.arange(1, max((settings.horizon_days - 1) // 7, 2))


def by_starting_week(settings: TimingSettings, together: tuple[str, ...]) -> Ints:
    """Schedules that start these measures in each week and keep them as long as allowed, whatever the earliest day."""
    starts = 7 * (start_weeks(settings) + 1)
    schedules = np.repeat(NO_MEASURES, len(starts), axis=0)
    for position, name in enumerate(MEASURES):
        if name in together:
            schedules[:, position, 0] = starts
            schedules[:, position, 1] = np.clip(settings.horizon_days - starts, 0, getattr(settings, name).longest_days)
    return schedules


def _windows(name: str, settings: TimingSettings) -> Ints:
    measure: Measure = getattr(settings, name)
    horizon_days, step_days = settings.horizon_days, settings.step_days
    starts = {measure.earliest_day, *range(0, horizon_days, step_days)}
    windows = [
        (start, length)
        for start in sorted(starts)
        if start >= measure.earliest_day and (longest := min(measure.longest_days, horizon_days - start)) > 0
        for length in (*range(step_days, longest, step_days), longest)
    ]
    return np.array(windows if settings.allows(name) else [], dtype=np.int64).reshape(-1, 2)


def _longest_at_some_starts(windows: Ints) -> Ints:
    longest: Ints = windows[np.diff(windows[:, 0], append=-1) != 0]
    return longest[:: max(-(-len(longest) // _MOST_COARSE_STARTS), 1)]


def _descend(schedule: Ints, windows: list[Ints], cost: Callable[[Ints], Floats]) -> Ints:
    """Make the best change to one measure's window until none helps. Unused measures stay unused."""
    while True:
        candidates = [schedule[None]]
        for measure in np.flatnonzero(schedule[:, 1]):
            candidates.append(np.repeat(schedule[None], len(windows[measure]), axis=0))
            candidates[-1][:, measure] = windows[measure]
        neighbours = np.concatenate(candidates)
        costs = cost(neighbours)
        if not costs.min() < costs[0]:
            return schedule
        schedule = neighbours[costs.argmin()]
