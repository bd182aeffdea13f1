"""Fetches a file into the cache. The cached copy is replaced only by a complete, usable one."""

import hashlib
import json
import logging
import os
import time
from collections.abc import Callable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from pathlib import Path
from urllib.parse import urlsplit

import requests
import urllib3
from filelock import FileLock, Timeout

from epicordon import __version__
from epicordon.environment import home
from epicordon.errors import DownloadError, InputError
from epicordon.settings.download import DownloadSettings

log = logging.getLogger(__name__)

USER_AGENT = f"epicordon/{__version__}"
_CHUNK_BYTES = 1 << 18
_PROGRESS_SECONDS = 2
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


class _Refusal(Exception):
    """A failure that another attempt would repeat."""


class _Setback(Exception):
    """A failure that may pass."""

    def __init__(self, cause: str, wait_seconds: float = 0) -> None:
        super().__init__(cause)
        self.wait_seconds = wait_seconds


def address(url: str, settings: DownloadSettings) -> str:
    """Where a publisher's file is fetched from."""
    return f"{settings.mirror}/{url.rpartition('/')[2]}" if settings.mirror else url


def cached(url: str, settings: DownloadSettings) -> Path | None:
    """The copy from an earlier download, if it is intact."""
    path = _cache_path(address(url, settings))
    return path if _record(path) else None


def fetch(url: str, settings: DownloadSettings, check: Callable[[Path], object]) -> Path:
    """The publisher's current file. `check` raises InputError for a file that is not the expected one."""
    url = address(url, settings)
    path = _cache_path(url)
    try:
        (path.parent / "incoming").mkdir(parents=True, exist_ok=True)
        with FileLock(path.parent / "lock", timeout=settings.deadline_seconds + settings.timeout_seconds):
            _fetch_with_retries(url, path, settings, check)
    except Timeout:
        raise DownloadError(f"another process is still downloading {url}; try again when it has finished") from None
    except OSError as error:
        raise DownloadError(f"{url} cannot be saved in {path.parent}: {error.strerror or error}") from None
    return path


def _fetch_with_retries(url: str, path: Path, settings: DownloadSettings, check: Callable[[Path], object]) -> None:
    deadline = time.monotonic() + settings.deadline_seconds
    for attempt in range(1, settings.retries + 2):
        try:
            return _attempt(url, path, settings, check, deadline)
        except _Refusal as refusal:
            cause = str(refusal)
            break
        except _Setback as setback:
            cause = str(setback)
            wait_seconds = max(settings.backoff_seconds * 2 ** (attempt - 1), setback.wait_seconds)
            if attempt > settings.retries or time.monotonic() + wait_seconds > deadline:
                break
            log.warning("%s: %s; trying again in %.3g s", path.name, cause, wait_seconds)
            time.sleep(wait_seconds)
    tries = f" in {attempt} attempts" if attempt > 1 else ""
    raise DownloadError(f"{url} could not be downloaded{tries}: {cause}")


def _attempt(
    url: str, path: Path, settings: DownloadSettings, check: Callable[[Path], object], deadline: float
) -> None:
    record = _record(path)
    conditions = {condition: record[header] for header, condition in _CONDITIONS.items() if header in record}
    headers = {"User-Agent": USER_AGENT, **conditions}
    incoming = path.parent / "incoming" / path.name
    try:
        with requests.get(url, headers=headers, stream=True, timeout=settings.timeout_seconds) as response:
            if conditions and response.status_code == HTTPStatus.NOT_MODIFIED:
                log.info("%s is unchanged", path.name)
                return
            _check_status(response)
            _receive(response, incoming, settings, deadline)
        _check_body(incoming, check)
        record = {header: response.headers[header] for header in _CONDITIONS if header in response.headers}
        record["sha256"] = checksum(incoming)
        # The record holds the checksum, so a kill between these steps only costs a full download next time.
        incoming.replace(path)
        _record_path(path).write_text(json.dumps(record))
        log.info("Downloaded %s (%.1f MB)", path.name, path.stat().st_size / 1e6)
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise _explain(error, url, settings) from None
    finally:
        incoming.unlink(missing_ok=True)


def _explain(error: Exception, url: str, settings: DownloadSettings) -> Exception:
    host = urlsplit(url).hostname
    match error:
        case requests.Timeout() | urllib3.exceptions.TimeoutError():
            return _Setback(f"the transfer stalled, with nothing received for {settings.timeout_seconds:g} s")
        case requests.exceptions.SSLError():
            return _Refusal(f"no secure connection to {host} could be made; behind a proxy, set REQUESTS_CA_BUNDLE")
        case requests.exceptions.ProxyError():
            return _Setback(f"the proxy gave no connection to {host}")
        case requests.ConnectionError():
            return _Setback(f"{host} cannot be reached, or hung up without an answer")
        case urllib3.exceptions.HTTPError():
            return _Setback("the body was truncated or garbled on the way")
    return _Refusal(str(error))


def _check_status(response: requests.Response) -> None:
    status = response.status_code
    if status == HTTPStatus.OK:
        return
    cause = f"the server answered HTTP {status} ({next((s.phrase for s in HTTPStatus if s == status), 'unknown')})"
    if status in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS) or status >= 500:
        wait_seconds = _retry_after(response.headers.get("Retry-After", ""))
        raise _Setback(cause + f" and asks for a wait of {wait_seconds:.0f} s" * (wait_seconds > 0), wait_seconds)
    raise _Refusal(cause)


def _retry_after(header: str) -> float:
    if header.strip().isdecimal():
        return float(header)
    try:
        moment = parsedate_to_datetime(header)
    except ValueError:
        return 0
    return max((moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds(), 0)


def _receive(response: requests.Response, incoming: Path, settings: DownloadSettings, deadline: float) -> None:
    length = response.headers.get("Content-Length", "")
    announced = int(length) if length.isdecimal() else 0
    too_large = _Refusal(f"it is larger than {settings.max_megabytes:g} MB (download.max_megabytes)")
    if announced > settings.max_megabytes * 1e6:
        raise too_large
    reported = time.monotonic()
    with incoming.open("wb") as file:
        # read1 returns whatever has arrived, so that a trickle cannot outlast the deadline.
        while chunk := response.raw.read1(_CHUNK_BYTES, decode_content=True):
            file.write(chunk)
            if file.tell() > settings.max_megabytes * 1e6:
                raise too_large
            if (now := time.monotonic()) > deadline:
                raise _Refusal(f"it was not complete after {settings.deadline_seconds:g} s (download.deadline_seconds)")
            if now - reported > _PROGRESS_SECONDS:
                reported = now
                part = f" ({response.raw.tell() / announced:.0%})" if announced else ""
                log.info("Downloading %s: %.1f MB%s", incoming.name, file.tell() / 1e6, part)
        file.flush()
        os.fsync(file.fileno())


def _check_body(incoming: Path, check: Callable[[Path], object]) -> None:
    with incoming.open("rb") as file:
        opening = file.read(1024).removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    if opening.startswith((b"<!doctype", b"<html", b"<head", b"<body", b"<!--", b"<?xml")):
        raise _Setback("the server sent an HTML page instead of the data")
    try:
        check(incoming)
    except InputError as error:
        raise _Setback(f"the body is truncated or is not the expected table ({error.faults[0]})") from None


def _cache_path(url: str) -> Path:
    return home() / "downloads" / hashlib.sha256(url.encode()).hexdigest()[:16] / url.rpartition("/")[2]


def _record_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.record")


def _record(path: Path) -> dict[str, str]:
    """What the server said of the cached file; empty if the file is absent or has been altered."""
    try:
        record = json.loads(_record_path(path).read_text())
        return record if isinstance(record, dict) and record.get("sha256") == checksum(path) else {}
    except (OSError, ValueError):
        return {}


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
