"""Reads local files before the servers start, so that a bad one is refused at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from epicordon.dataset import Dataset
from epicordon.loaders import catalog
from epicordon.settings import Settings

_preloaded: ContextVar[tuple[Settings, Dataset] | None] = ContextVar("preloaded", default=None)


@contextmanager
def preloaded(settings: Settings) -> Iterator[None]:
    """Downloads are left to the flow, where their progress and failures are part of the run."""
    data = settings.data
    is_local = (data.sample or data.folder or data.cases or data.regions) and not settings.forecast.backtest.hub
    token = _preloaded.set((settings, catalog.load(settings)) if is_local else None)
    try:
        yield
    finally:
        _preloaded.reset(token)


def load(settings: Settings) -> Dataset:
    held = _preloaded.get()
    return held[1] if held and held[0] == settings else catalog.load(settings)
