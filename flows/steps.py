"""Runs many tasks, here or on Dask."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

from prefect import Task

from epicordon.errors import InputError, ServiceError
from epicordon.flows.declare import step
from epicordon.settings import Settings

Result = TypeVar("Result")

_DASK_TIMEOUT_SECONDS = 10


def run_each(name: str, jobs: Mapping[str, Callable[[], Result]], settings: Settings) -> list[Result]:
    """Run each job as a task of this name, and return the results in the jobs' order.

    On Dask a job runs again if its worker dies, so it must be safe to repeat. Make jobs with `functools.partial`:
    neither Prefect nor Dask searches inside one for futures, which is slow on large arguments.
    """
    calls = [
        (cast(Task[..., Result], _do).with_options(name=name, task_run_name=f"{name}: {label}"), job)
        for label, job in jobs.items()
    ]
    if not calls or settings.dask.scheduler is None:
        return [named(job) for named, job in calls]
    with _dask_runner(settings.dask.scheduler) as runner:
        return [future.result() for future in [runner.submit(named, {"job": job}) for named, job in calls]]


@step("job")
def _do(job: Callable[[], Result]) -> Result:
    return job()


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
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise InputError('a Dask scheduler is set, but prefect-dask is missing; install the "dask" extra') from None
    return DaskTaskRunner(address=address, client_kwargs={"timeout": _DASK_TIMEOUT_SECONDS})
