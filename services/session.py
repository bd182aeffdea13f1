"""Holds the servers up for as long as a command needs them."""

from collections.abc import Iterator
from contextlib import contextmanager

from epicordon.services import access, checks
from epicordon.services.jars import fetch_jars, jar_folder, pinned_jars
from epicordon.services.local import LocalServer
from epicordon.services.neo4j_server import NEO4J, heap_size
from epicordon.services.prefect_server import PREFECT


@contextmanager
def running(*, prefect: bool = True) -> Iterator[access.Servers]:
    """Start or join Neo4j, and Prefect if wanted. On leaving, stop whatever nothing else needs."""
    neo4j_access = access.users_neo4j()
    prefect_access = access.users_prefect() if prefect else None
    if neo4j_access:
        checks.check_users_neo4j(neo4j_access)
    if prefect_access:
        checks.check_users_prefect(prefect_access)
    neo4j_server, prefect_server = LocalServer(NEO4J), LocalServer(PREFECT)
    joined = []
    try:
        if prefect and not prefect_access:
            joined.append(prefect_server)
            prefect_server.join()
        if not neo4j_access:
            if neo4j_server.state().phase in ("stopped", "failed"):
                heap_size()
                fetch_jars(pinned_jars(), jar_folder())
            joined.append(neo4j_server)
            neo4j_server.join()
            checks.check_local_neo4j(neo4j_server)
            neo4j_access = access.local_neo4j(neo4j_server)
        if prefect and not prefect_access:
            checks.check_local_prefect(prefect_server)
            prefect_access = access.local_prefect(prefect_server)
        yield access.Servers(neo4j_access, prefect_access)
    finally:
        for server in joined:
            server.leave()
        for server in joined:
            server.wait_until_stopped()
