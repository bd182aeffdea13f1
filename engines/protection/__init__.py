"""Evolving protection among agents (Park 2022)."""
