"""Starts, finds and stops the local Neo4j and Prefect servers."""
