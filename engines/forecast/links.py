"""Infers a dataset's network, and turns it into the travel that a plan needs."""

from datetime import timedelta

import numpy as np
import pandas as pd

from epicordon.arrays import Floats
from epicordon.dataset import Dataset, Mobility
from epicordon.engines.forecast.counts import Counts
from epicordon.engines.forecast.network import MIN_DAYS, Network, infer_network
from epicordon.errors import InputError
from epicordon.settings.forecast import NetworkSettings


def fit_network(dataset: Dataset, counts: Counts, settings: NetworkSettings) -> tuple[Network, Floats, Floats]:
    """The network, and the infected fractions and intervention term that it was fitted to."""
    regions, days = len(dataset.regions), counts.daily.shape[1]
    if regions > settings.max_regions:
        raise InputError(
            f"a network is inferred for at most {settings.max_regions:,} regions, and {dataset.name} has {regions:,}; "
            "give flows with --mobility, use larger regions, or raise forecast.network.max_regions"
        )
    if days < MIN_DAYS + 6:
        raise InputError(
            f"inferring a network needs {MIN_DAYS + 6} days of {dataset.measure}, and {dataset.name} has {days} up to "
            f"{dataset.as_of}; choose a later as-of date, or give flows with --mobility"
        )
    infected = counts.infected(dataset.regions.population, settings.window_days)
    intervention = intervention_term(dataset, infected.shape[1], settings)
    return infer_network(infected, intervention, settings), infected, intervention


def intervention_term(dataset: Dataset, days: int, settings: NetworkSettings) -> Floats:
    """The paper's alpha on the dataset's last days: (regions, days). The newest known stringency stays in force."""
    first, term = dataset.as_of - timedelta(days - 1), np.ones((len(dataset.regions), days))
    if (index := dataset.series.get("stringency")) is not None:
        known = pd.DataFrame(index.values).ffill(axis=1).fillna(0).to_numpy()
        day = np.clip((first - index.start).days + np.arange(days), 0, known.shape[1] - 1)
        term -= settings.stringency_effect * np.clip(known[:, day], 0, 100) / 100
    phases = sorted(settings.phases, key=lambda phase: phase.start)
    covered = [dataset.regions.find(phase.regions) if phase.regions else slice(None) for phase in phases]
    for regions in covered:
        term[regions] = 1
    for phase, regions in zip(phases, covered, strict=True):
        term[regions, max((phase.start - first).days, 0) :] = phase.factor
    return term


def as_mobility(network: Network, population: Floats, settings: NetworkSettings) -> Mobility:
    """Each region's contacts split as its transmission rates are, with at least the minimum kept inside it.

    Similar curves can stand in for each other in the fit, so a region's own rate often comes out as 0. Taken at its
    word, that would let a travel ban end the region's epidemic.
    """
    total = network.transmission.sum(axis=1, keepdims=True)
    share = network.transmission / np.where(total > 0, total, 1)
    np.fill_diagonal(share, 0)
    outside = share.sum(axis=1, keepdims=True)
    share *= np.minimum((1 - settings.min_self_share) / np.maximum(outside, 1e-12), 1)
    np.fill_diagonal(share, 1 - share.sum(axis=1))
    destination, origin = np.nonzero(share)
    travellers = share[destination, origin] * population[destination] * settings.trips_per_week
    return Mobility(origin.astype(np.int64), destination.astype(np.int64), travellers, "inferred")
