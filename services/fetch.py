"""`python -m epicordon.services.fetch` downloads Neo4j ahead of its first use."""

import logging
import sys

from epicordon.errors import ServiceError
from epicordon.services.jars import fetch_jars, jar_folder, pinned_jars

if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    try:
        fetch_jars(pinned_jars(), jar_folder())
    except ServiceError as error:
        sys.exit(f"error: {error}")
