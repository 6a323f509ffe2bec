"""Zip and tar files, as products are downloaded."""

from __future__ import annotations

import re
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Callable

from ...base.errors import InputError
from ...base.files_read import forget_under, note_read

__all__ = ["ARCHIVE_FILES", "inside_archive", "is_archive", "member_names", "unpacked"]

ARCHIVE_FILES = r".*\.(zip|tar|tgz|tar\.gz|tar\.bz2|tar\.xz)"
_MAX_MEMBERS = 10_000
_MAX_BYTES = 20_000_000_000

Members = dict[str, Callable[[], IO[bytes]]]


def _is_zip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\3\4"


def is_archive(path: Path) -> bool:
    """By its name, or by its first bytes: the Climate Data Store calls its zips .nc."""
    try:
        named = re.fullmatch(ARCHIVE_FILES, path.name, re.IGNORECASE)
        return path.is_file() and path.suffix.lower()[:4] != ".xls" and bool(named or _is_zip(path))
    except OSError:
        return False


def inside_archive(source: str) -> tuple[Path, str] | None:
    """The archive and the member behind QGIS's /vsizip/ or /vsitar/ name."""
    match = re.fullmatch(rf"/vsi(?:zip|tar)/\{{?(?P<file>{ARCHIVE_FILES})\}}?(/(?P<member>.*))?", source, re.IGNORECASE)
    return (Path(match["file"]), match["member"] or "") if match and Path(match["file"]).is_file() else None


def _is_plain(name: str) -> bool:
    """No way out of the folder, and none of the files that macOS adds."""
    parts = PurePosixPath(name.replace("\\", "/")).parts
    return bool(parts) and not any(part in ("..", "/", "__MACOSX") or part[:2] == "._" or ":" in part for part in parts)


@contextmanager
def _members(path: Path) -> Iterator[Members]:
    note_read(path)
    try:
        with ExitStack() as files:
            members: dict = {}
            if _is_zip(path) or path.suffix.lower() == ".zip":
                packed = files.enter_context(zipfile.ZipFile(path))
                sizes = [member.file_size for member in packed.infolist()]
                members = {m.filename: lambda m=m: packed.open(m) for m in packed.infolist() if not m.is_dir()}
            else:
                tar = files.enter_context(tarfile.open(path))
                sizes = [member.size for member in tar.getmembers()]
                members = {m.name: lambda m=m: tar.extractfile(m) for m in tar.getmembers() if m.isfile()}
            if len(sizes) > _MAX_MEMBERS or sum(sizes) > _MAX_BYTES:
                raise InputError(f"{path.name} is over the limit of 10,000 files or 20 GB. Give one product.")
            yield {name: opener for name, opener in members.items() if _is_plain(name)}
    except (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError) as error:
        raise InputError(f"{path.name} is truncated or damaged ({error}). Download it again.") from error
    except (RuntimeError, OSError) as error:
        raise InputError(f"{path.name} cannot be unpacked here ({error}). Unpack it, and give its folder.") from error


def member_names(path: Path) -> list[str]:
    with _members(path) as members:
        return list(members)


def unpacked(path: Path, files: ExitStack, wanted: Callable[[str], object] = bool) -> Path:
    """A temporary folder with the wanted members, which lasts as long as `files`. It has the archive's name."""
    folder = Path(files.enter_context(tempfile.TemporaryDirectory(prefix="plumeworks"))) / path.name
    folder.mkdir()
    files.callback(forget_under, folder.parent)
    with _members(path) as members:
        for name in filter(wanted, members):
            target = folder / name.replace("\\", "/")
            target.parent.mkdir(parents=True, exist_ok=True)
            with members[name]() as member, target.open("wb") as file:
                shutil.copyfileobj(member, file, 2**20)
    return folder
