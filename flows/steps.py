"""Declares tasks, and runs many of them here or on Dask."""

from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar, cast

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.utilities.annotations import quote

from epicordon.errors import InputError, ServiceError
from epicordon.settings import Settings

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_DASK_TIMEOUT_SECONDS = 10


def step(name: str) -> Callable[[Callable[Parameters, Result]], Callable[Parameters, Result]]:
    """A named task whose result is neither cached nor stored: the graph is the record."""

    def declare(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
        declared = task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)(function)
        return cast(Callable[Parameters, Result], declared)

    return declare


def run_each(work: Callable[..., Result], jobs: Mapping[str, Mapping[str, Any]], settings: Settings) -> list[Result]:
    """Run a step once per job, given as its name and its arguments. Results come in the jobs' order.

    On Dask a job may run twice, if its worker dies, so a step must be safe to repeat.
    """
    # Quoting stops Prefect from searching large arguments for futures.
    calls = [
        (
            cast(Task[..., Result], work).with_options(task_run_name=name),
            {key: quote(value) for key, value in given.items()},
        )
        for name, given in jobs.items()
    ]
    if not calls or settings.dask.scheduler is None:
        return [named(**arguments) for named, arguments in calls]
    with _dask_runner(settings.dask.scheduler) as runner:
        return [future.result() for future in [runner.submit(named, arguments) for named, arguments in calls]]


def check_dask(settings: Settings) -> None:
    """Fail before any work is done if the scheduler is not there."""
    if (address := settings.dask.scheduler) is None:
        return
    _dask_runner(address)
    from distributed import Client

    try:
        with Client(address, timeout=_DASK_TIMEOUT_SECONDS, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=3 * _DASK_TIMEOUT_SECONDS)
    except (OSError, ValueError) as error:
        raise ServiceError(f"no Dask scheduler with a worker answers at {address}: {error}") from None


def _dask_runner(address: str) -> Any:
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise InputError('a Dask scheduler is set, but prefect-dask is missing; install the "dask" extra') from None
    return DaskTaskRunner(address=address, client_kwargs={"timeout": _DASK_TIMEOUT_SECONDS})
