"""Opens the graph. Prefect is not imported here, so that commands which only read start quickly."""

from collections.abc import Iterator
from contextlib import contextmanager

from epicordon import services
from epicordon.cypher.store import Store


def open_store() -> Store:
    """For a flow, whose servers are up."""
    return Store(services.neo4j_access())


@contextmanager
def started_store() -> Iterator[Store]:
    """Neo4j is started if need be, and stopped again if nothing else uses it."""
    with services.running(prefect=False) as servers, Store(servers.neo4j) as store:
        yield store
