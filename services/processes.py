"""Recognises and stops the processes of a server."""

import time
from contextlib import suppress
from pathlib import Path

import psutil

# Process ids are reused, so a recorded id counts only if that process has this variable, set to the server's folder.
MARK = "EPICORDON_SERVER_FOLDER"
_STOP_SECONDS = 60


def find_server(pid: int | None, folder: Path) -> psutil.Process | None:
    if pid is None:
        return None
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if process.environ().get(MARK) == str(folder):
            return process
    return None


def listening_ports(pid: int) -> set[int]:
    try:
        connections = psutil.Process(pid).net_connections("tcp")
    except psutil.Error:
        return set()
    return {each.laddr.port for each in connections if each.status == psutil.CONN_LISTEN and each.laddr}


def stop(process: psutil.Process) -> None:
    """Ask a process to stop, then insist. The same goes for any children that it leaves behind."""
    children = []
    with suppress(psutil.NoSuchProcess):
        children = [child for child in process.children(recursive=True) if _same_server(child, process)]
    for each in (process, *children):
        with suppress(psutil.NoSuchProcess):
            each.terminate()
            deadline = time.monotonic() + _STOP_SECONDS
            while each.is_running() and each.status() != psutil.STATUS_ZOMBIE:
                if time.monotonic() > deadline:
                    each.kill()
                time.sleep(0.05)


def _same_server(child: psutil.Process, parent: psutil.Process) -> bool:
    """A child may be another server's supervisor, which others depend on."""
    try:
        return child.environ().get(MARK) == parent.environ().get(MARK)
    except psutil.Error:
        return False
