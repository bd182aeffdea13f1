"""Brings the graph to this release's schema version, and refuses a newer one."""

from importlib.resources import files

from epicordon.cypher.connection import Connection
from epicordon.errors import ServiceError


def migrations() -> list[str]:
    """The text of each migration; the first makes version 1. Each statement must be safe to run twice."""
    paths = sorted((files(__package__) / "migrations").iterdir(), key=lambda path: path.name)
    return [path.read_text(encoding="utf-8") for path in paths if path.name.endswith(".cypher")]


def migrate(connection: Connection) -> None:
    known = migrations()
    found = max((row["version"] for row in connection.run("read_schema_version")), default=0)
    if found > len(known):
        raise ServiceError(
            f"the graph has schema version {found}, but this epicordon knows only up to {len(known)}. "
            "Nothing was changed; upgrade epicordon, or point it at another database"
        )
    for version, text in enumerate(known[found:], found + 1):
        # Neo4j takes a change of schema only in a transaction of its own.
        for part in filter(str.strip, text.split(";\n")):
            _apply(connection, part)
        connection.run("set_schema_version", version=version)


def _apply(connection: Connection, text: str) -> None:
    try:
        connection.transact(lambda transaction: transaction.run_text(text))
    except ServiceError:  # another process may be applying the same statement at this moment
        connection.transact(lambda transaction: transaction.run_text(text))
