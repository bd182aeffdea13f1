"""The statistical models: a flat mean, a damped trend, and a regression that learns how far to trust the trend.

They work on the logarithm of weekly counts. Growth is split into the part that all regions share and each one's own.
"""

from dataclasses import dataclass

import numpy as np

from epicordon.arrays import Floats
from epicordon.engines.forecast.counts import PATH_DAYS, WEEKS, Counts
from epicordon.settings.forecast import TrendSettings

_AHEAD = np.arange(1, WEEKS + 1)
_LARGEST_OWN_GROWTH = 0.3  # in a week, beside the common growth; the rest is put down to reporting
_NOISY_BELOW = 25  # the weekly count at which chance explains half of a region's own growth
_BRAKING_UP_TO = 0.03  # the share infected in a week; braking was not seen at work much above it
_LEARNING_WEEKS = 104
_PRIOR_WEIGHT = 0.5


@dataclass(frozen=True)
class _Growth:
    """Each (regions, weeks), in logarithms."""

    level: Floats  # the week's count, without most of a spike
    common: Floats
    own: Floats
    spike: Floats

    @classmethod
    def of(cls, weeks: Floats) -> "_Growth":
        logs = np.log1p(weeks)
        growth = np.diff(logs, prepend=logs[:, :1])
        middle, weight = np.median(growth, axis=0), np.sqrt(weeks + _before(weeks) + 1)
        bounded = np.clip(growth, middle - _LARGEST_OWN_GROWTH, middle + _LARGEST_OWN_GROWTH)
        common = np.average(bounded, axis=0, weights=weight) * np.ones_like(growth)
        apart = growth - common
        own = np.clip(apart, -_LARGEST_OWN_GROWTH, _LARGEST_OWN_GROWTH)
        excess = apart - own
        # A jump that undoes last week's jump is a return to normal.
        spike = excess + _before(excess) * ((apart * _before(apart) < 0) & (excess != 0))
        return cls(logs - 0.9 * spike, common, own * weight**2 / (weight**2 + 2 * _NOISY_BELOW), spike)

    def common_ahead(self, settings: TrendSettings) -> Floats:
        recent = 0.75 * self.common + 0.25 * _before(self.common)
        return np.asarray(settings.common_growth * recent[..., None] * _damped(settings))


def flat(counts: Counts) -> Floats:
    """The last seven days' mean, for every day ahead."""
    return np.repeat(counts.weeks()[:, -1:] / 7, PATH_DAYS, axis=1)


def damped_trend(counts: Counts, settings: TrendSettings) -> Floats:
    growth = _Growth.of(counts.weeks()[:, -6:])
    own = settings.own_growth * growth.own[:, -2:].mean(axis=1, keepdims=True) * _damped(settings)
    return _daily_path(growth.level[:, -1], growth.level[:, -1:] + growth.common_ahead(settings)[:, -1] + own)


def regression(counts: Counts, population: Floats, reported_per_infection: float, settings: TrendSettings) -> Floats:
    """The damped trend, braked by high incidence, with the regions' own terms fitted to the dataset's history.

    The common terms are not fitted: a history holds only a few waves, too few to learn them from.
    """
    weeks = counts.weeks()[:, -_LEARNING_WEEKS:]
    growth = _Growth.of(weeks)
    incidence = growth.level - np.log(population)[:, None]
    infected = np.minimum(np.exp(incidence) / reported_per_infection, _BRAKING_UP_TO)
    fixed = (growth.level[..., None] - settings.braking * infected[..., None] * _AHEAD) + growth.common_ahead(settings)

    own, nothing = settings.own_growth * _damped(settings) / 2, np.zeros(WEEKS)
    terms = [
        (growth.own, own),
        (_before(growth.own), own),
        (_before(_before(growth.own)), nothing),
        (growth.spike, nothing),
        (np.clip(incidence - np.median(incidence, axis=0), -2, 2), -settings.convergence * _AHEAD),
    ]
    if not counts.is_weekly:
        terms.append((_latest_turn(counts)[:, -_LEARNING_WEEKS:], nothing + 0.7))
    features, priors = np.stack([term for term, _ in terms], axis=-1), np.array([prior for _, prior in terms])

    size = np.exp(growth.level)
    weight = np.sqrt(size) / np.sqrt(size).sum(axis=0) * np.sqrt(size.sum(axis=0) / size.sum(axis=0).mean())
    ahead = fixed[:, -1].copy()
    for step in range(WEEKS):
        past = np.arange(4, weeks.shape[1] - step - 1)
        left = np.log1p(weeks[:, past + step + 1]) - fixed[:, past, step]
        rows = features[:, past].reshape(-1, len(terms))
        fitted = _median_fit(rows, left.ravel(), weight[:, past].ravel(), priors[:, step], _PRIOR_WEIGHT / (step + 1))
        ahead[:, step] += features[:, -1] @ fitted
    return _daily_path(growth.level[:, -1], ahead)


def _median_fit(rows: Floats, values: Floats, weight: Floats, prior: Floats, prior_weight: float) -> Floats:
    """Least absolute error with a ridge towards the prior, by reweighted least squares."""
    fitted, ridge = prior, prior_weight * np.eye(len(prior))
    for _ in range(8):
        weighted = rows.T * (weight / np.maximum(np.abs(values - rows @ fitted), 0.05))
        fitted = np.linalg.solve(weighted @ rows + ridge, weighted @ values + ridge @ prior).astype(np.float64)
    return fitted


def _latest_turn(counts: Counts) -> Floats:
    """How much faster each week's last three days grew than the whole week."""
    late, whole = (np.log(counts.weeks(days) + days * _NOISY_BELOW / 7) for days in (3, 7))
    return np.clip(np.diff(late - whole, prepend=(late - whole)[:, :1]), -_LARGEST_OWN_GROWTH, _LARGEST_OWN_GROWTH)


def _daily_path(level: Floats, ahead: Floats) -> Floats:
    """Daily counts with these weekly totals (as log1p), on straight lines between the logarithms of the weeks."""
    knots = np.column_stack([level, ahead, 2 * ahead[:, -1] - ahead[:, -2]])
    week, part = np.divmod((np.arange(PATH_DAYS) + 4) / 7, 1)
    left = week.astype(int)
    shape = np.exp(knots[:, left] * (1 - part) + knots[:, left + 1] * part).reshape(-1, WEEKS, 7)
    totals = np.maximum(np.expm1(ahead), 0)[..., None]
    return np.asarray(shape * totals / shape.sum(axis=2, keepdims=True)).reshape(-1, PATH_DAYS)


def _damped(settings: TrendSettings) -> Floats:
    return np.cumsum(settings.damping ** (_AHEAD - 1.0))


def _before(values: Floats) -> Floats:
    return np.hstack([np.zeros((len(values), 1)), values[:, :-1]])
