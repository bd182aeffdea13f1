"""Prefect flows, tasks and deployments."""

import os

# Prefect reads this when it is imported, which the modules here do.
os.environ.setdefault("DO_NOT_TRACK", "1")
