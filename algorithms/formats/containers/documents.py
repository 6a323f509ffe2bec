"""Small text files: JSON, XML, and our own versioned documents."""

from __future__ import annotations

import codecs
import json
import locale
import math
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.files_read import note_read

__all__ = [
    "MAX_DOCUMENT_BYTES",
    "decode",
    "finite_number",
    "parse_xml",
    "read_bytes",
    "read_json",
    "read_stored",
    "xml_number",
]

MAX_DOCUMENT_BYTES = 50_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: str | Path, limit: int = MAX_DOCUMENT_BYTES) -> bytes:
    note_read(path := Path(path))
    try:
        if path.stat().st_size > limit:
            raise InputError(f"{path.name} is over the limit of {limit // 10**6} MB. Is it the right file?")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def decode(data: bytes, given: str | None = None) -> str:
    """Decode by the byte-order mark or as given, else as UTF-16 or UTF-8 if it is that, else by the code page."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = encoding or (None if data.startswith(codecs.BOM_UTF8) else given)
    head = data[:400]
    if not encoding and head.count(0) > len(head) // 3:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    text = data.decode(encoding or "utf-8", "replace").lstrip("\ufeff")
    # One stray byte does not make a UTF-8 file something else.
    if encoding or "\ufffd" not in text or 2 * text.count("\ufffd") < len(text) - len(text.encode("ascii", "ignore")):
        return text
    own = locale.getpreferredencoding(False)
    return data.decode(own if own.startswith("cp") and own != "cp65001" else "cp1252", "replace")


def read_json(path: str | Path) -> Any:
    try:
        return json.loads(decode(read_bytes(path)))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{Path(path).name} is not valid JSON ({error}). Restore the file.") from error


def read_stored(path: str | Path, kind: str, version: int) -> dict[str, Any]:
    """Read a document of ours, of this kind and no newer than `version`."""
    document = read_json(path)
    name = Path(path).name
    if not isinstance(document, dict) or document.get("format") != f"plumeworks.{kind}":
        raise InputError(f"{name} is not a Plumeworks {kind.replace('_', ' ')} file. Choose another file.")
    if document.get("format_version") not in range(1, version + 1):
        raise InputError(f"{name} has a format version that this Plumeworks does not know. Update the plugin.")
    return document


def parse_xml(data: bytes, name: str) -> Any:
    """Parse without expanding entities, and drop the namespaces."""
    from defusedxml import ElementTree

    try:
        root = ElementTree.fromstring(data)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{name} is not valid XML ({error}). Copy or download it again.") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def finite_number(text: str | None) -> float | None:
    try:
        number = float(text or "")
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def xml_number(element: Any, path: str) -> float | None:
    """The finite number at `path`, or None."""
    number = finite_number(element.findtext(path))
    return number if number is not None and abs(number) < 1e300 else None
