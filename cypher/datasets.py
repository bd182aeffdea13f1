"""Stores a dataset in the graph, and reads it back."""

import hashlib
import json
from dataclasses import asdict, replace
from datetime import UTC, date, datetime
from typing import Any

import numpy as np

from epicordon.arrays import Floats
from epicordon.cypher.connection import Row, Transaction
from epicordon.cypher.values import dataset_key, region_key, rows_of
from epicordon.dataset import Dataset, Mobility, Regions, Series
from epicordon.settings.reading import TRAITS

_VALUES_PER_STATEMENT = 500_000


def save(transaction: Transaction, dataset: Dataset, demographic_factor: Floats) -> bool:
    """Whether anything changed. The dataset stays locked until the transaction ends."""
    key, regions, mobility = dataset_key(dataset.name), dataset.regions, dataset.mobility
    stored = transaction.run("lock_dataset", key=key)[0]["dataset"]
    of_regions = _digest(dataset.level, dataset.synthetic, asdict(regions), demographic_factor)
    of_series = _digest(regions.ids, {name: vars(series) for name, series in dataset.series.items()})
    of_mobility = _digest(regions.ids, mobility and vars(mobility))
    notes = [str(note) for note in dataset.notes]
    properties = {
        "name": dataset.name,
        "level": dataset.level,
        "synthetic": dataset.synthetic,
        "fingerprint": f"{of_regions}-{of_series}-{of_mobility}",
        "notes": notes,
        "mobility_method": mobility and mobility.method,
        "mobility_week": mobility and mobility.week,
    }
    if stored.get("fingerprint") == properties["fingerprint"]:
        if stored["notes"] != notes:
            transaction.run("set_properties", key=key, properties={"notes": notes})
        return False

    transaction.run("set_properties", key=key, properties=properties | {"loaded": datetime.now(UTC)})
    had_regions, had_series, had_mobility = stored.get("fingerprint", "--").split("-")
    keys = [region_key(dataset.name, region_id) for region_id in regions.ids]
    if had_regions != of_regions:
        transaction.run("retire_regions", key=key, keys=keys)
        transaction.run("save_regions", key=key, regions=_region_rows(dataset, keys, demographic_factor))
    if had_series != of_series:
        transaction.run("drop_stale_series", dataset=dataset.name, names=list(dataset.series))
        for name, series in dataset.series.items():
            _save_series(transaction, keys, name, series)
    if had_mobility != of_mobility:
        transaction.run("drop_mobility", dataset=dataset.name)
        if mobility:
            edges = {
                name: getattr(mobility, name).tolist() for name in ("origin", "destination", "travellers", "share")
            }
            transaction.run("save_mobility", key=key, week=mobility.week, method=mobility.method, **edges)
    return True


def read_back(transaction: Transaction, dataset: Dataset, as_of: date) -> Dataset:
    """The graph's copy of a dataset that this transaction has saved. Nothing after the as-of date leaves the graph."""
    key = dataset_key(dataset.name)
    rows = transaction.run("read_regions", key=key)

    def numbers(name: str) -> Floats:
        return np.array([row["region"].get(name, np.nan) for row in rows], dtype=np.float64)

    regions = Regions(
        ids=tuple(row["region"]["id"] for row in rows),
        names=tuple(row["region"]["name"] for row in rows),
        population=numbers("population"),
        latitude=numbers("latitude"),
        longitude=numbers("longitude"),
        traits={name: numbers(name) for name in dataset.regions.traits},
        parent_ids=tuple(row["parent_id"] for row in rows if row["parent_id"]),
        parent_names=tuple(row["parent_name"] for row in rows if row["parent_id"]),
    )
    series = {}
    for name in dataset.series:
        if found := sorted(
            transaction.run("read_series", key=key, name=name, as_of=as_of), key=lambda row: row["position"]
        ):
            series[name] = Series(found[0]["start"].to_native(), np.array([row["values"] for row in found]))
    mobility = dataset.mobility and _read_mobility(transaction, key, dataset.mobility)
    return replace(dataset, regions=regions, series=series, mobility=mobility)


def fingerprint(dataset: Dataset) -> str:
    """Changes with anything that an engine could read."""
    series = {name: vars(series) for name, series in dataset.series.items()}
    return _digest(dataset.name, asdict(dataset.regions), series, dataset.mobility and vars(dataset.mobility))


def _region_rows(dataset: Dataset, keys: list[str], demographic_factor: Floats) -> list[Row]:
    regions, unknown = dataset.regions, [None] * len(keys)
    shared = {"dataset": dataset.name, "synthetic": dataset.synthetic}
    columns = {
        "id": regions.ids,
        "name": regions.names,
        "position": range(len(keys)),
        "population": [int(people) if people.is_integer() else people for people in regions.population.tolist()],
        "latitude": regions.latitude,
        "longitude": regions.longitude,
        "demographic_factor": demographic_factor,
        **dict.fromkeys(TRAITS, unknown),
        **regions.traits,
    }
    parents = [
        {"key": f"parent/{region_key(dataset.name, parent_id)}", "id": parent_id, "name": name, **shared}
        for parent_id, name in zip(regions.parent_ids, regions.parent_names, strict=True)
    ]
    return [
        {"key": key, "properties": properties | shared, "parent": parent}
        for key, properties, parent in zip(keys, rows_of(columns), parents or unknown, strict=True)
    ]


def _save_series(transaction: Transaction, keys: list[str], name: str, series: Series) -> None:
    batch = max(_VALUES_PER_STATEMENT // max(series.values.shape[1], 1), 1)
    for first in range(0, len(keys), batch):
        rows = rows_of({"key": keys[first : first + batch], "values": series.values[first : first + batch]})
        transaction.run("save_series", name=name, start=series.start, rows=rows)


def _read_mobility(transaction: Transaction, key: str, saved: Mobility) -> Mobility:
    rows = transaction.run("read_mobility", key=key)
    origin = np.concatenate([row["origins"] for row in rows])
    destination = np.repeat([row["destination"] for row in rows], [len(row["origins"]) for row in rows])
    travellers = np.concatenate([row["travellers"] for row in rows]).astype(np.float64)
    order = np.lexsort((origin, destination))
    return replace(saved, origin=origin[order], destination=destination[order], travellers=travellers[order])


def _digest(*parts: Any) -> str:
    def describe(value: Any) -> str:
        if isinstance(value, np.ndarray):
            return f"{value.shape}{hashlib.sha256(np.nan_to_num(value, nan=-1e300).tobytes()).hexdigest()}"
        return str(value)

    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=describe).encode()).hexdigest()[:20]
