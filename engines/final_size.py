"""The share of a closed population that an epidemic infects in the end."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import lambertw

from epicordon.arrays import Floats

_SMALL = 1e-3
_NEWTON_STEPS = 3


def final_size(reproduction_number: ArrayLike, seeded: ArrayLike) -> Floats:
    """The root p of 1 - p = (1 - seeded) exp(-R p), which counts the seeded share too."""
    reproduction, seed = np.broadcast_arrays(np.asarray(reproduction_number, float), np.asarray(seeded, float))
    seed_hazard, margin = -np.log1p(-seed), 1 - reproduction
    # Lambert's W loses every digit of a small outbreak: by cancellation, and near R = 1 at its branch point.
    # There the second-order expansion in the hazard -log(1 - p) is the better start for Newton's method.
    root = np.sqrt(margin**2 + 2 * reproduction * seed_hazard)
    spread = root + np.abs(margin)
    hazard = np.array(np.where(margin > 0, 2 * seed_hazard / spread, spread / np.maximum(reproduction, 1)))
    large = hazard > _SMALL
    argument = -reproduction[large] * (1 - seed[large]) * np.exp(-reproduction[large])
    hazard[large] = seed_hazard[large] + reproduction[large] + lambertw(argument).real
    for _ in range(_NEWTON_STEPS):
        share = -np.expm1(-hazard)
        series = hazard**2 / 2 * (1 - hazard / 3 * (1 - hazard / 4 * (1 - hazard / 5 * (1 - hazard / 6))))
        excess = np.where(hazard < _SMALL, series, hazard - share)
        hazard -= (margin * hazard + reproduction * excess - seed_hazard) / (margin + reproduction * share)
    size: Floats = -np.expm1(-hazard)
    return size
