"""Stores the network inferred from a dataset's cases."""

from epicordon.arrays import Floats
from epicordon.cypher.connection import Connection, Transaction
from epicordon.cypher.values import dataset_key, region_key, rows_of
from epicordon.dataset import Dataset, Mobility


def save_links(connection: Connection, dataset: Dataset, mobility: Mobility, rates: Floats) -> None:
    """Replace the dataset's `:INFERRED` links. `rates` holds each edge's fitted transmission rate per day."""
    keys = [region_key(dataset.name, region_id) for region_id in dataset.regions.ids]
    links = rows_of(
        {
            "origin": [keys[i] for i in mobility.origin],
            "destination": [keys[i] for i in mobility.destination],
            "rate": rates,
            "share": mobility.share,
            "travellers": mobility.travellers,
        }
    )

    def save(transaction: Transaction) -> None:
        transaction.run("lock_dataset", key=dataset_key(dataset.name))
        transaction.run("save_inferred_links", dataset=dataset.name, as_of=dataset.as_of, links=links)

    connection.transact(save)
