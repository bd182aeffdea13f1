"""Opens a file, unpacks it, and refuses it early if it is too large."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from epicordon.errors import InputError, did_you_mean
from epicordon.loaders.reader.wording import past_limit
from epicordon.settings.reading import ReadingSettings
from epicordon.text import listing

ZIP_MARK = b"PK\x03\x04"
_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
_UNPACKED_AT_ONCE = 64_000_000


def read_bytes(path: Path, reading: ReadingSettings) -> bytes:
    """The file's content, out of its gzip, bzip2 or xz. The content decides, not the file's name."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'this is not a file' if path.exists() else 'there is no such file'}")
        if (megabytes := path.stat().st_size / 1e6) > reading.max_file_mb:
            size = f"the file has {megabytes:,.1f} MB"
            raise InputError(past_limit(path.name, size, reading.max_file_mb, "max_file_mb"))
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read ({error.strerror})") from None
    opener = next((opener for mark, opener in _STREAMS.items() if data.startswith(mark)), None)
    return _unpack(lambda: opener(io.BytesIO(data)), path.name, reading) if opener else data


def open_zip(data: bytes, name: str, reading: ReadingSettings) -> zipfile.ZipFile:
    """The sizes that a zip declares can be trusted, because `zipfile` never reads past them."""
    with unpacking(name):
        archive = zipfile.ZipFile(io.BytesIO(data))
    check_unpacked(sum(member.file_size for member in archive.infolist()), name, reading)
    return archive


def members(archive: zipfile.ZipFile) -> list[str]:
    """The files in a zip, without those that an operating system adds."""
    files = [member.filename for member in archive.infolist() if not member.is_dir()]
    return [file for file in files if not PurePosixPath(file).name.startswith(".")]


def read_member(archive: zipfile.ZipFile, member: str, name: str, reading: ReadingSettings) -> bytes:
    return _unpack(lambda: archive.open(member), name, reading)


def named_part(wanted: str, parts: list[str], name: str) -> str:
    for part in parts:
        if wanted.strip().casefold() in (part.strip().casefold(), PurePosixPath(part).name.casefold()):
            return part
    hint = did_you_mean(wanted, parts) or f"; it holds {listing(parts)}"
    raise InputError(f'{name}: there is no sheet or file "{wanted}" in it{hint}')


def check_unpacked(size_bytes: int, name: str, reading: ReadingSettings) -> None:
    if size_bytes > reading.max_unpacked_mb * 1e6:
        size = f"the file unpacks to {size_bytes / 1e6:,.1f} MB or more"
        raise InputError(past_limit(name, size, reading.max_unpacked_mb, "max_unpacked_mb"))


def check_shape(rows: int, columns: int, name: str, reading: ReadingSettings) -> None:
    if rows > reading.max_rows:
        raise InputError(past_limit(name, f"the file has {rows:,} rows", reading.max_rows, "max_rows"))
    if rows * columns > reading.max_cells:
        raise InputError(past_limit(name, f"the file has {rows * columns:,} cells", reading.max_cells, "max_cells"))
    if columns > (most := max(2 * reading.max_regions, 20_000)):
        raise InputError(f"{name}: the file has {columns:,} columns, and the limit is {most:,}; use a row per value")


@contextmanager
def unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        cause = "is locked by a password" if "password" in str(error) else f"is damaged or cut short ({error})"
        raise InputError(f"{name}: the file {cause}; save or fetch it again") from None


def _unpack(open_stream: Callable[[], Any], name: str, reading: ReadingSettings) -> bytes:
    """A large stream is measured before it is kept, so that refusing it takes little memory."""
    with unpacking(name):
        with open_stream() as stream:
            start: bytes = stream.read(_UNPACKED_AT_ONCE)
            check_unpacked(size := len(start), name, reading)
            while more := len(stream.read(1 << 20)):
                check_unpacked(size := size + more, name, reading)
        if size == len(start):
            return start
        with open_stream() as stream:
            return bytes(stream.read(size))
