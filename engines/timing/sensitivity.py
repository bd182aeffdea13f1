"""How the passive trajectory's outcomes depend on each input."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from epicordon.arrays import Floats
from epicordon.engines.timing.model import INPUTS, NO_MEASURES, Outbreak, Simulator
from epicordon.settings.timing import TimingSettings

_LEVELS = np.array(list(product((-1.0, 0.0, 1.0), repeat=len(INPUTS))))


@dataclass(frozen=True)
class Sensitivity:
    low_scores: Floats  # (INPUTS,): with that input alone lowered by its spread
    high_scores: Floats
    correlations: Floats  # (INPUTS, OUTCOMES): Pearson's, over every combination of low, middle and high inputs


def sensitivity(outbreak: Outbreak, settings: TimingSettings) -> Sensitivity:
    spread = np.array([getattr(settings.spread, name) for name in INPUTS])
    simulator = Simulator(outbreak, settings, 1 + _LEVELS * spread)
    outcomes = simulator.outcomes(np.repeat(NO_MEASURES, len(_LEVELS), axis=0))
    alone = np.count_nonzero(_LEVELS, axis=1) == 1
    low, high = ((_LEVELS[alone] == level).T @ outcomes[0, alone] for level in (-1, 1))

    deviations = outcomes - outcomes.mean(axis=1, keepdims=True)
    scale = np.outer(np.linalg.norm(_LEVELS, axis=0), np.linalg.norm(deviations, axis=1))
    varies = np.ptp(outcomes, axis=1) > 0
    correlations = np.divide((deviations @ _LEVELS).T, scale, out=np.zeros_like(scale), where=varies)
    return Sensitivity(low, high, correlations)
