"""Turns a text file's bytes into UTF-8 with plain line ends."""

import codecs
import re

from epicordon.errors import InputError
from epicordon.loaders.reader.wording import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HIGH_BYTES = re.compile(rb"[\x80-\xff]+")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WORD_WITH_ACCENT = re.compile(r"[^\s,;|\"]{0,20}[^\x00-\x7f][^\s,;|\"]{0,20}")
# Central European and Baltic letters turn into these signs when taken for Windows-1252.
_SIGN_IN_WORD = re.compile(
    rb"[A-Za-z][\xa3\xa5\xaf\xb1\xb3\xb9\xbc-\xbf][a-z]|\xa3[a-z\xe0-\xff]|[\x81\x8d\x8f\x90\x9d]"
)
_SAMPLE_BYTES = 1_000_000


def to_utf8(data: bytes, name: str, encoding: str | None, notes: list[str]) -> bytes:
    if wide := _wide_encoding(data):
        data = _decode(data, wide, name).encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    start = data[:4096]
    if start.startswith(b"%PDF") or len(re.findall(rb"[\x01-\x08\x0e-\x1a]", start)) > len(start) / 50:
        raise InputError(f"{name}: this is not a table; give a CSV, TSV, xlsx or Parquet file")
    if re.match(rb"(?i)\s*(<!doctype|<html|<\?xml|\[?\s*\{\s*\")", start):
        raise InputError(f"{name}: this is a web page, XML or JSON; give a CSV, TSV, xlsx or Parquet file")
    if not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError as error:
            text = _decode(data, encoding, name) if encoding else _as_western(data, error.start, name, notes)
            data = text.encode()
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.replace(b"\0", b"").removesuffix(b"\x1a")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _decode(data: bytes, encoding: str, name: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"{name}, line {line}: this is not valid {encoding}; save the file again as UTF-8") from None


def _as_western(data: bytes, first_stray: int, name: str, notes: list[str]) -> str:
    line = data.count(b"\n", 0, first_stray) + 1
    sample = data[max(first_stray - _SAMPLE_BYTES, 0) : first_stray + _SAMPLE_BYTES]
    as_utf8 = sample.decode(errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(as_utf8))
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) >= 2 * strays:
        notes.append(f"the file is UTF-8, but for letters read as Windows-1252 (first on line {line})")
        mixed = data.decode(errors="surrogateescape")
        return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), mixed)

    # Western accents stand among plain letters, whereas other scripts fill whole words.
    runs = [len(run) for run in _HIGH_BYTES.findall(sample)]
    if sum(run for run in runs if run > 2) > sum(runs) / 4 or _SIGN_IN_WORD.search(sample):
        raise InputError(
            f"{name}, line {line}: the text is neither UTF-8 nor Windows-1252; name its encoding, as in "
            "--set reading.encoding=cp1251 (Cyrillic), cp1250 (Central European), gb18030 (Chinese) or cp932 (Japanese)"
        )
    text = _decode(data, "cp1252", name)
    word = _WORD_WITH_ACCENT.search(text, max(first_stray - 20, 0))
    notes.append(f"read as Windows-1252; if {quoted(word[0] if word else '')} is misspelt, set reading.encoding")
    return text
