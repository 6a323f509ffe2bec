"""The files that a row names, written and found again so that their folder can move."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Callable

from ...base.plume import Plume
from ...base.shown import GDAL_PREFIXES

__all__ = ["file_in", "found_from", "linked_from", "relocated", "with_files", "with_files_found", "with_files_linked"]

_FILE_SETTINGS = ("calibration", "pod_model")


def _parts(source: str) -> tuple[str, str, str]:
    """GDAL's words before a file's path, the path, and those after it."""
    if not source.upper().startswith(GDAL_PREFIXES):
        return "", source, ""
    if source.count('"') == 2:
        before, path, after = source.split('"')
        return f'{before}"', path, f'"{after}'
    for archive in ("/vsizip/", "/vsitar/", "/vsigzip/"):
        if source.startswith(archive) and not source.startswith(f"{archive}/vsi"):
            ends = [at + len(end) for end in (".zip/", ".tar/", ".gz/") if (at := source.lower().find(end)) > 0]
            cut = min(ends) - 1 if ends else len(source)
            return archive, source[len(archive) : cut], source[cut:]
    return source, "", ""


def file_in(source: str) -> str:
    """The local file behind a raster's source, or nothing."""
    return _parts(source)[1]


def relocated(source: str, path: str | Path) -> str:
    """The same part of another file."""
    before, _, after = _parts(source)
    return f"{before}{path}{after}"


def linked_from(source: str, folder: str | Path) -> str:
    """Relative, with forward slashes on any system. A file on another drive, or one that is not there, stays."""
    try:
        path = file_in(source)
        if not (os.path.isabs(path) and os.path.exists(path)):
            return source
        return relocated(source, Path(os.path.relpath(path, folder)).as_posix())
    except ValueError:
        return source


def _places(path: str, folders: tuple[str | Path, ...]) -> Iterator[str]:
    named = PureWindowsPath(path)
    if not (named.drive or named.root):
        yield from (os.path.normpath(os.path.join(folder, path)) for folder in folders)
        return
    yield path
    # Its folder has moved, and what lay below that is as it was.
    for start in range(1, len(named.parts)):
        yield from (os.path.join(folder, *named.parts[start:]) for folder in folders)


def found_from(source: str, *folders: str | Path) -> str:
    """Where a linked file is now. One that cannot be found stays as it is written."""
    path = file_in(source)
    found = next((place for place in _places(path, folders) if os.path.exists(place)), None) if path else None
    return relocated(source, found) if found else source


def with_files(plume: Plume, changed: Callable[[str], str]) -> Plume:
    """Change the path of the scene, and of each file among the settings."""
    if plume.scene:
        plume = replace(plume, scene=changed(plume.scene))
    named = {name: path for name in _FILE_SETTINGS if isinstance(path := plume.recorded.get(name), str)}
    moved = {name: changed(path) for name, path in named.items()}
    return plume if moved == named else plume.recording(moved)


def with_files_linked(plume: Plume, folder: str | Path) -> Plume:
    """A scene outside the folder may or may not move with it, so its full path is recorded too."""
    linked = with_files(plume, lambda path: linked_from(path, folder))
    outside = linked.scene != plume.scene and file_in(linked.scene or "").startswith("..")
    return linked.recording({"scene_path": plume.scene}) if outside else linked


def with_files_found(plume: Plume, find: Callable[[str], str]) -> Plume:
    """`find` is `found_from` with its folders."""
    found = with_files(plume, find)
    full = plume.recorded.get("scene_path") if '"scene_path"' in plume.settings else None
    if full and not os.path.exists(file_in(found.scene or "")):
        found = replace(found, scene=find(full))
    return found.recording({"scene_path": None}) if full else found
