"""Starts, finds and stops the local Neo4j and Prefect servers."""

from epicordon.services.access import PrefectAccess, Servers, neo4j_access
from epicordon.services.session import running

__all__ = ["PrefectAccess", "Servers", "neo4j_access", "running"]
