"""A user's own cases, regions and mobility files."""
