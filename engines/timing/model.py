"""The epidemic with hospital patients of Moradkhani et al., and the score of its trajectory under a schedule."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import get_args

import numpy as np

from epicordon.arrays import Floats, Ints
from epicordon.engines.compiled import compiled
from epicordon.engines.outbreak import (
    ADMISSION,
    COLUMNS,
    DEAD,
    DYING,
    HOSPITALISED,
    INFECTIOUS,
    RECOVERY,
    ROWS,
    SUSCEPTIBLE,
    TRANSMISSION,
    advance_day,
    in_blocks,
    steps_per_day,
)
from epicordon.settings.timing import Indicator, MeasureName, Spread, TimingSettings

INPUTS = tuple(Spread.model_fields)
INDICATORS: tuple[Indicator, ...] = get_args(Indicator)
MEASURES: tuple[MeasureName, ...] = get_args(MeasureName)
OUTCOMES = ("score", "infections", "peak_infectious", "peak_hospitalised", "deaths")

# Schedules are arrays of (schedules, MEASURES, 2): each measure's first day and its length, which is 0 if unused.
NO_MEASURES = np.zeros((1, len(MEASURES), 2), dtype=np.int64)


@dataclass(frozen=True)
class Outbreak:
    inputs: Mapping[str, float]  # by the names in INPUTS
    start: tuple[float, float, float, float, float]  # shares susceptible, exposed, infectious, hospitalised and dead
    admits_per_day: bool  # the paper admits the hospitalised fraction every day, rather than once per infection
    stay_days: float | None  # None ties it to the infectious duration, as the paper does

    def copies(self, multipliers: Floats | None = None) -> Floats:
        """The integrator's rows, with a column for each row of multipliers of the INPUTS."""
        scaled = np.array([self.inputs[name] for name in INPUTS]) * (1.0 if multipliers is None else multipliers)
        latent_days, infectious_days, fatality, infectious_rate, contact_rate, hospitalised = np.atleast_2d(scaled).T
        hospitalised = np.minimum(hospitalised, 1)
        discharge = 1 / (self.stay_days or infectious_days)
        rates = (
            np.minimum(infectious_rate, 1) * contact_rate / infectious_days,
            1 / latent_days,
            (1 - hospitalised) / infectious_days,
            hospitalised / (1 if self.admits_per_day else infectious_days),
            discharge,
            discharge * np.minimum(fatality / hospitalised, 1),
        )
        return np.array(np.broadcast_arrays(*self.start, *rates))

    @property
    def reproduction_number(self) -> float:
        """On day 0, among those then susceptible."""
        rates = self.copies()[:, 0]
        return float(rates[TRANSMISSION] * rates[SUSCEPTIBLE] / (rates[RECOVERY] + rates[ADMISSION]))

    @property
    def admitted_share(self) -> float:
        """The share of infections that end in hospital."""
        rates = self.copies()[:, 0]
        return float(rates[ADMISSION] / (rates[RECOVERY] + rates[ADMISSION]))

    @property
    def inertia(self) -> Floats:
        """The INDICATORS with no epidemic: nobody is ill, and in a closed population nothing moves."""
        susceptible, dead = self.start[SUSCEPTIBLE], self.start[DEAD]
        return np.array([susceptible, 0, 0, 0, 1 - susceptible - dead, dead, 0])


class Simulator:
    """Runs an outbreak under schedules. With `multipliers`, each schedule has its own row of them."""

    def __init__(self, outbreak: Outbreak, settings: TimingSettings, multipliers: Floats | None = None) -> None:
        self.outbreak, self.settings = outbreak, settings
        copies = outbreak.copies(multipliers)
        self._blocks = in_blocks(copies)
        self._forcing = np.ones(2 * steps_per_day(copies) + 1)
        self._kept = np.array([1 - getattr(settings, name).strength for name in MEASURES])
        self._weights = np.array([settings.indicators.get(name, 0.0) for name in INDICATORS])

    def outcomes(self, schedules: Ints) -> Floats:
        """(OUTCOMES, schedules): the score, and shares of the population."""
        return self._run(schedules, self.settings.horizon_days, keep_paths=False)[0]

    def scores(self, schedules: Ints) -> Floats:
        scores: Floats = self.outcomes(schedules)[0]
        return scores

    def trajectories(self, schedules: Ints, days: int) -> Floats:
        """(schedules, INDICATORS, days), as shares of the population."""
        return self._run(schedules, days, keep_paths=True)[1]

    def _run(self, schedules: Ints, days: int, keep_paths: bool) -> tuple[Floats, Floats]:
        count = len(schedules)
        outcomes = np.empty((len(OUTCOMES), count))
        paths = np.empty((count if keep_paths else 0, len(INDICATORS), days))
        windows = np.ascontiguousarray(schedules, dtype=np.int64)
        recovers_instead = 1 / self.outbreak.inputs["infectious_days"] if self.outbreak.admits_per_day else 1.0
        effects = (self._kept[0], self._kept[1], self._kept[2], recovers_instead)
        _simulate(self._blocks, windows, effects, self._forcing, self._weights, self.outbreak.inertia, outcomes, paths)
        return outcomes, paths


@compiled
def _simulate(
    blocks: Floats,
    schedules: Ints,
    effects: tuple[float, float, float, float],
    forcing: Floats,
    weights: Floats,
    inertia: Floats,
    outcomes: Floats,
    paths: Floats,
) -> None:
    masks, lockdown, shielding, recovers_instead = effects
    block, windows = np.empty((ROWS, COLUMNS)), np.empty((6, COLUMNS))
    position, totals = np.empty((7, COLUMNS)), np.empty((4, COLUMNS))
    score, peak_infectious, peak_hospitalised, squared = 0, 1, 2, 3
    for first in range(0, len(schedules), COLUMNS):
        passive = blocks[min(first // COLUMNS, len(blocks) - 1)]
        used = min(COLUMNS, len(schedules) - first)
        for copy in range(COLUMNS):
            schedule = first + min(copy, used - 1)
            for measure in range(3):
                windows[2 * measure, copy] = schedules[schedule, measure, 0]
                windows[2 * measure + 1, copy] = schedules[schedule, measure, 0] + schedules[schedule, measure, 1]
            for row in range(ROWS):
                block[row, copy] = passive[row, copy]
            for row in range(4):
                totals[row, copy] = 0.0
            position[5, copy] = passive[DEAD, copy] - passive[DYING, copy] * passive[HOSPITALISED, copy]  # a day ago

        for day in range(paths.shape[2]):
            for copy in range(COLUMNS):
                left = 1 - block[DEAD, copy]
                for row in range(4):
                    position[row, copy] = block[row, copy]
                    left -= block[row, copy]
                position[4, copy] = left
                position[6, copy] = block[DEAD, copy] - position[5, copy]
                position[5, copy] = block[DEAD, copy]
                totals[peak_infectious, copy] = max(totals[peak_infectious, copy], block[INFECTIOUS, copy])
                totals[peak_hospitalised, copy] = max(totals[peak_hospitalised, copy], block[HOSPITALISED, copy])
                totals[squared, copy] = 0.0
            for axis in range(7):
                weight, rest = weights[axis], inertia[axis]
                for copy in range(COLUMNS if weight else 0):
                    totals[squared, copy] += (weight * (position[axis, copy] - rest)) ** 2
                for copy in range(used if len(paths) else 0):
                    paths[first + copy, axis, day] = position[axis, copy]
            for copy in range(COLUMNS):
                totals[score, copy] += np.sqrt(totals[squared, copy])
            for copy in range(COLUMNS):
                masked = masks if (windows[0, copy] <= day) & (day < windows[1, copy]) else 1.0
                locked = lockdown if (windows[2, copy] <= day) & (day < windows[3, copy]) else 1.0
                shielded = shielding if (windows[4, copy] <= day) & (day < windows[5, copy]) else 1.0
                admission = passive[ADMISSION, copy]
                block[TRANSMISSION, copy] = passive[TRANSMISSION, copy] * masked * locked
                block[ADMISSION, copy] = admission * shielded
                block[RECOVERY, copy] = passive[RECOVERY, copy] + admission * (1 - shielded) * recovers_instead
            advance_day(block, forcing)

        for copy in range(used):
            outcomes[0, first + copy] = totals[score, copy]
            outcomes[1, first + copy] = passive[SUSCEPTIBLE, copy] - block[SUSCEPTIBLE, copy]
            outcomes[2, first + copy] = totals[peak_infectious, copy]
            outcomes[3, first + copy] = totals[peak_hospitalised, copy]
            outcomes[4, first + copy] = block[DEAD, copy] - passive[DEAD, copy]
