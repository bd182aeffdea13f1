"""Fetches and verifies Neo4j's jars. They are under the GPL, so they are never bundled."""

import hashlib
import logging
import os
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock

from epicordon.environment import cache
from epicordon.errors import ServiceError

NEO4J_VERSION = "5.26.30"
_PAUSES_SECONDS = (0, 0.5, 2)
_TIMEOUTS_SECONDS = (10, 60)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Jar:
    coordinates: str  # group:artifact:version, then :classifier if there is one
    size_bytes: int
    sha256: str

    @property
    def name(self) -> str:
        return "-".join(self.coordinates.split(":")[1:]) + ".jar"

    @property
    def repository_path(self) -> str:
        group, artifact, version = self.coordinates.split(":")[:3]
        return "/".join([*group.split("."), artifact, version, self.name])

    def is_intact_in(self, folder: Path) -> bool:
        try:
            with (folder / self.name).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256
        except FileNotFoundError:
            return False


def pinned_jars() -> list[Jar]:
    """The server, its dependencies and Neo4j Browser."""
    rows = [line.split("\t") for line in Path(__file__).with_name("neo4j_jars.tsv").read_text().splitlines()[1:]]
    return [Jar(coordinates, int(size), sha256) for coordinates, size, sha256 in rows]


def jar_folder() -> Path:
    return cache() / f"neo4j-{NEO4J_VERSION}"


def fetch_jars(jars: Sequence[Jar], folder: Path) -> None:
    """Download whichever jars are absent or damaged. A file gets its name only once its checksum is right."""
    if all(jar.is_intact_in(folder) for jar in jars):
        return
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "fetch.lock"):
            if missing := [jar for jar in jars if not jar.is_intact_in(folder)]:
                _download_all(missing, folder)
    except OSError as error:
        raise ServiceError(
            f"Neo4j cannot be saved in {folder} ({error.strerror}); set EPICORDON_CACHE to another folder"
        ) from error


def _download_all(jars: Sequence[Jar], folder: Path) -> None:
    from jgo.constants import MAVEN_CENTRAL_URL

    repository = (os.environ.get("EPICORDON_MAVEN_MIRROR") or MAVEN_CENTRAL_URL).rstrip("/")
    total, done = sum(jar.size_bytes for jar in jars), 0
    log.info("Fetching Neo4j %s, once: %.0f MB into %s", NEO4J_VERSION, total / 1e6, folder)
    pool = ThreadPoolExecutor(8)
    try:
        for size in pool.map(lambda jar: _download(jar, repository, folder), jars):
            if (done + size) * 5 // total > done * 5 // total:
                log.info("Fetched %.0f of %.0f MB", (done + size) / 1e6, total / 1e6)
            done += size
    finally:
        pool.shutdown(cancel_futures=True)


def _download(jar: Jar, repository: str, folder: Path) -> int:
    for pause in _PAUSES_SECONDS:
        time.sleep(pause)
        if (fault := _try_download(jar, repository, folder)) is None:
            return jar.size_bytes
    host = urlsplit(repository).netloc.rpartition("@")[2] or repository
    raise ServiceError(
        f"Neo4j could not be fetched from {host}: {jar.name} {fault}. Try again, set EPICORDON_MAVEN_MIRROR to "
        "the address of a Maven mirror, or set NEO4J_URI to use a server of your own"
    )


def _try_download(jar: Jar, repository: str, folder: Path) -> str | None:
    """What went wrong, if anything."""
    import requests

    # Networks that inspect TLS name their certificate in SSL_CERT_FILE, which requests does not read.
    certificates = os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("SSL_CERT_FILE") or True
    address, body = f"{repository}/{jar.repository_path}", bytearray()
    try:
        with requests.get(address, stream=True, timeout=_TIMEOUTS_SECONDS, verify=certificates) as response:
            if response.status_code != requests.codes.ok:
                return f"got HTTP {response.status_code}"
            for chunk in response.iter_content(1 << 16):
                body += chunk
                if len(body) > jar.size_bytes:
                    break
    except requests.exceptions.ChunkedEncodingError:
        return "was cut short"
    except OSError as error:
        return f"did not arrive ({type(error).__name__})"
    if hashlib.sha256(body).hexdigest() != jar.sha256:
        return "was cut short" if len(body) < jar.size_bytes else "has the wrong SHA-256 checksum"
    partial = folder / f"{jar.name}.part"
    partial.write_bytes(body)
    partial.replace(folder / jar.name)
    return None
