"""The logistic curve from parameters to the infected share (Park's equations 12 to 27)."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit, logit

from epicordon.arrays import Floats


@dataclass(frozen=True)
class Logistic:
    weights: Floats
    bias: float
    error: float  # root mean square

    def predict(self, parameters: Floats) -> Floats:
        shares: Floats = expit(parameters @ self.weights + self.bias)
        return shares


def fit_logistic(parameters: Floats, shares: Floats) -> Logistic:
    """Least squares on (points, parameters), as in the paper, but by a trust region: it needs no learning rate."""
    centre, scale = parameters.mean(axis=0), parameters.std(axis=0)
    scale[scale == 0] = 1
    design = np.column_stack([(parameters - centre) / scale, np.ones(len(shares))])
    start = np.linalg.lstsq(design, logit(shares.clip(1e-6, 1 - 1e-6)))[0]

    def misses(coefficients: Floats) -> Floats:
        fitted: Floats = expit(design @ coefficients)
        return fitted - shares

    def slopes(coefficients: Floats) -> Floats:
        fitted: Floats = expit(design @ coefficients)
        return design * (fitted * (1 - fitted))[:, None]

    # Small shares have small gradients, which the default tolerance would take for convergence.
    fit = least_squares(misses, start, slopes, gtol=1e-15)
    weights = fit.x[:-1] / scale
    return Logistic(weights, float(fit.x[-1] - weights @ centre), float(np.sqrt(np.mean(fit.fun**2))))
