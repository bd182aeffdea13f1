"""Deaths and hospital admissions per reported case, from the COVID Tracking Project's running totals."""

from dataclasses import dataclass

import numpy as np

from epicordon.arrays import Bools, Floats
from epicordon.dataset import Dataset, Series
from epicordon.settings.timing import TimingSettings

_LEAST_EVENTS = 20
_LEAST_REPORTING_SHARE = 0.25  # of the regions; fewer cannot stand for the rest


@dataclass(frozen=True)
class PerCase:
    ratio: Floats  # (regions,)
    pooled: Bools  # where the region reports too little, and has the ratio of all that report enough


def per_case(dataset: Dataset, name: str, settings: TimingSettings) -> PerCase | None:
    """The ratio of a series to the tracked cases. None if it is absent, too thin, or ended over a window ago."""
    events, cases = dataset.series.get(name), dataset.series.get("tracked_cases")
    if settings.severity == "calibrated" or events is None or cases is None:
        return None
    first, last = max(events.start, cases.start), min(events.end, cases.end)
    days = min((last - first).days + 1, settings.severity_days + (settings.severity == "recent"))
    if days < 2 or (dataset.as_of - last).days > settings.severity_days:
        return None

    def window(series: Series) -> Floats:
        return series.until(last).values[:, -days:]

    estimate = _rise if settings.severity == "recent" else _running
    counted, among = np.array([estimate(*rows) for rows in zip(window(events), window(cases), strict=True)]).T
    own = (counted >= _LEAST_EVENTS) & (counted < among)
    if own.mean() < _LEAST_REPORTING_SHARE:
        return None
    ratio = np.divide(counted, among, out=np.full(len(own), counted[own].sum() / among[own].sum()), where=own)
    return PerCase(ratio, ~own)


def _rise(events: Floats, cases: Floats) -> tuple[float, float]:
    known = np.flatnonzero(np.isfinite(events) & np.isfinite(cases))
    if not len(known):
        return 0.0, 0.0
    # A total that has stopped moving is no longer being reported.
    first, last = known[0], known[np.argmax(events[known] == events[known[-1]])]
    return events[last] - events[first], cases[last] - cases[first]


def _running(events: Floats, cases: Floats) -> tuple[float, float]:
    """The paper's estimate: the mean over the days of one running total divided by the other."""
    known = np.isfinite(events) & (cases > 0)
    if not known.any():
        return 0.0, 0.0
    return float(np.mean(events[known] / cases[known]) * cases[known][-1]), cases[known][-1]
