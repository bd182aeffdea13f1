from contextlib import ExitStack

import pytest

from epicordon.services import running


@pytest.fixture(scope="session")
def private_neo4j(tmp_path_factory, neo4j_jars):
    """A Neo4j that no flow uses, for tests that compare or replace the whole graph."""
    with ExitStack() as stack:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("EPICORDON_HOME", str(tmp_path_factory.mktemp("store")))
            servers = stack.enter_context(running(prefect=False))
        yield servers.neo4j
