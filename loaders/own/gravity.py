"""Estimates travel from populations and distances."""

import numpy as np

from epicordon.arrays import Floats
from epicordon.dataset import Mobility, Regions
from epicordon.loaders.own.mobility import in_order
from epicordon.settings.reading import ReadingSettings

_EARTH_RADIUS_KM = 6371.0
_NEAREST_KM = 1.0  # regions may share a centre
_MOST_ORIGINS = 60


def gravity(regions: Regions, reading: ReadingSettings) -> Mobility:
    """Flows in proportion to both populations over a power of the distance.

    Each region shares out `travel_share` of its trips in this way, and a pair gets the smaller of its two allotments
    in each direction. So a village is not swamped by the city next to it, nor sends more people than it has.
    """
    everyone, people = np.arange(len(regions)), regions.population
    latitude, longitude = np.radians(regions.latitude), np.radians(regions.longitude)
    points = np.stack([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)], 1)

    def pull(region: int) -> Floats:
        km = _EARTH_RADIUS_KM * np.arccos(np.clip(points @ points[region], -1, 1))
        return np.where(everyone == region, 0.0, people / np.maximum(km, _NEAREST_KM) ** reading.gravity_exponent)

    total_pull = np.array([pull(region).sum() or 1.0 for region in range(len(regions))])
    origins, flows = [], []
    for region in range(len(regions)):
        inflow = reading.travel_share * people[region] * pull(region) / np.maximum(total_pull, total_pull[region])
        strongest = np.argsort(-inflow, kind="stable")[: min(_MOST_ORIGINS, len(regions) - 1)]
        origins.append(strongest)
        flows.append(inflow[strongest])
    origin, leaving = np.concatenate(origins), np.concatenate(flows)
    staying = people - np.bincount(origin, leaving, len(regions))
    return in_order(
        np.append(origin, everyone),
        np.append(np.repeat(everyone, len(origins[0])), everyone),
        reading.trips_per_week * np.append(leaving, staying),
        "gravity",
    )
