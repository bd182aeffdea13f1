"""The detached process that owns one server: it starts it, restarts it if it dies, and stops it once unwanted."""

import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
from filelock import FileLock

from epicordon.errors import EpicordonError, ServiceError
from epicordon.services import processes
from epicordon.services.folder import ServerFolder, State
from epicordon.services.neo4j_server import NEO4J
from epicordon.services.ports import is_free, reserved_port
from epicordon.services.prefect_server import PREFECT
from epicordon.services.recipe import Recipe
from epicordon.services.serving_process import DEPLOYMENTS

_START_SECONDS = 600
_POLL_SECONDS = 0.2
_MOST_DEATHS = 5
_DEATHS_FORGOTTEN_SECONDS = 600


class Supervisor:
    def __init__(self, recipe: Recipe, folder: ServerFolder) -> None:
        self._recipe, self._folder = recipe, folder
        self._lock = FileLock(folder.supervisor_lock)
        self._reservations = ExitStack()
        self._ports: dict[str, int] = {}
        self._server: subprocess.Popen[bytes] | None = None
        self._ready_file: Path | None = None
        self._ready = False
        self._started = 0.0
        self._deaths = 0
        self._dismissed = False

    def run(self) -> None:
        self._lock.acquire()
        self._folder.write_state(State("starting"))
        signal.signal(signal.SIGTERM, self._dismiss)
        try:
            self._start()
            while True:
                with self._folder.gate():
                    if self._dismissed or not self._folder.is_wanted():
                        self._finish(State())
                        return
                self._watch()
                time.sleep(_POLL_SECONDS)
        except (EpicordonError, OSError) as error:
            with self._folder.gate():
                self._finish(State("failed", error=str(error)))
        finally:
            self._stop()

    def _dismiss(self, *_: object) -> None:
        self._dismissed = True

    def _start(self) -> None:
        if not (self._ports and self._ports_are_free()):
            self._reservations.close()
            usual = self._recipe.usual_ports
            self._ports = {name: self._reservations.enter_context(reserved_port(usual[name])) for name in usual}
        launch = self._recipe.prepare(self._folder.path, self._ports)
        environment = {**launch.environment, processes.MARK: str(self._folder.path)}
        self._server = subprocess.Popen(launch.command, env=environment, cwd=self._folder.path)
        self._ready_file, self._ready, self._started = launch.ready_file, False, time.monotonic()
        self._folder.write_state(State("starting", self._server.pid, self._ports))

    def _watch(self) -> None:
        assert self._server is not None
        age_seconds = time.monotonic() - self._started
        if (code := self._server.poll()) is not None:
            self._deaths = 1 if age_seconds > _DEATHS_FORGOTTEN_SECONDS else self._deaths + 1
            could_never_start = not self._ready and code > 0 and self._ports_are_free()
            if could_never_start or self._deaths >= _MOST_DEATHS:
                raise ServiceError(f"it ended with code {code}: {self._folder.last_words()}")
            print(f"{self._recipe.title} ended with code {code}; starting it again", flush=True)
            self._start()
        elif not self._ready:
            listens = processes.listening_ports(self._server.pid) >= set(self._ports.values())
            if listens and (self._ready_file is None or self._ready_file.exists()):
                self._ready = True
                self._folder.write_state(State("ready", self._server.pid, self._ports))
            elif age_seconds > _START_SECONDS:
                raise ServiceError(f"it was not ready after {_START_SECONDS} seconds")

    def _ports_are_free(self) -> bool:
        return all(map(is_free, self._ports.values()))

    def _stop(self) -> None:
        if self._server is not None and self._server.poll() is None:
            with suppress(psutil.NoSuchProcess):
                processes.stop(psutil.Process(self._server.pid))
            self._server.wait()

    def _finish(self, state: State) -> None:
        self._stop()
        self._reservations.close()
        self._folder.standing_lease.unlink(missing_ok=True)
        self._folder.write_state(state)
        self._lock.release()


if __name__ == "__main__":
    path = Path(sys.argv[1])
    Supervisor({recipe.name: recipe for recipe in (NEO4J, PREFECT, DEPLOYMENTS)}[path.name], ServerFolder(path)).run()
