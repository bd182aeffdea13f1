"""Real servers for the whole test session, and the command line."""

import os
import subprocess
import sys

import pytest

from epicordon.services import running
from epicordon.services.jars import jar_folder, pinned_jars


@pytest.fixture(scope="session", autouse=True)
def session_home(tmp_path_factory):
    """Keeps every test away from the developer's own home and servers."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("NEO4J_", "PREFECT_API_"))]:
            patch.delenv(name)
        home = os.environ.get("EPICORDON_TEST_HOME") or str(tmp_path_factory.mktemp("home"))
        patch.setenv("EPICORDON_HOME", home)
        yield home


@pytest.fixture(scope="session")
def neo4j_jars():
    if not all(jar.is_intact_in(jar_folder()) for jar in pinned_jars()):
        pytest.fail("tests download nothing; fetch Neo4j first with `python -m epicordon.services.fetch`")


@pytest.fixture(scope="session")
def servers(session_home, neo4j_jars):
    """Neo4j and Prefect, held up in the home that EPICORDON_HOME names."""
    with running() as both:
        yield both


@pytest.fixture(scope="session")
def cli(servers):
    """Runs `epicordon` in a new process. `env` is laid over the environment; a value of None unsets a variable."""

    def run(*args, env=None, check=True, cwd=None):
        environment = {name: str(value) for name, value in {**os.environ, **(env or {})}.items() if value is not None}
        command = [sys.executable, "-P", "-m", "epicordon", *map(str, args)]
        result = subprocess.run(command, env=environment, cwd=cwd, capture_output=True, text=True, timeout=900)
        if check:
            assert result.returncode == 0, f"{args} ended with {result.returncode}:\n{result.stderr}"
        return result

    return run
