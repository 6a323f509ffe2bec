"""Where a project's verdicts are kept. The place goes with the project through saving and moving."""

from __future__ import annotations

import os
import time
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ...algorithms.formats.stored.links import linked_from
from ...processing_provider.support.run import layer_file
from ..preferences import preference, profile_folder, remember

FILE_NAME = "reviewed_plumes.gpkg"
LAYER = "plumes"
_SCOPE = "plumeworks"


def example_folder() -> Path:
    return profile_folder() / "example"


def is_draft(path: Path) -> bool:
    """Whether it is the store of a project that has no folder yet."""
    return path.parents[1:2] == (profile_folder() / "unsaved",)


def layers_of(path: Path) -> list[Any]:
    """The project's layers that show a store."""
    return [
        layer
        for layer in QgsProject.instance().mapLayers().values()
        if isinstance(layer, QgsVectorLayer)
        and os.path.realpath(layer_file(layer)) == os.path.realpath(path)
        and layer.fields().indexOf("review") >= 0
    ]


def _folder() -> Path | None:
    return Path(folder) if (folder := QgsProject.instance().absolutePath()) else None


def _recorded() -> Path | None:
    project = QgsProject.instance()
    named = (project.readEntry(_SCOPE, name)[0] for name in ("store", "store_path"))
    places = [Path(os.path.normpath((_folder() or Path()) / path)) for path in named if path]
    return next((place for place in places if place.exists()), places[0] if places else None)


def _found() -> Path | None:
    """In a project that does not say: beside it, or else the one that it shows."""
    beside = [folder / FILE_NAME] if (folder := _folder()) else []
    shown = (Path(layer_file(layer)) for layer in QgsProject.instance().mapLayers().values() if layer.isValid())
    return next((path for path in (*beside, *shown) if path.name == FILE_NAME and path.exists()), None)


class StoreHome:
    def __init__(self) -> None:
        self._settled: Path | None = None
        self.follow_project()

    def follow_project(self) -> None:
        """Another project has been opened or begun."""
        self._settled = _recorded() or _found()
        self._draft = f"{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(3).hex()}"

    @property
    def path(self) -> Path:
        if self._settled:
            return self._settled
        if folder := _folder():
            return folder / FILE_NAME
        # Release 1.0.0 kept the last choice for all unsaved projects.
        return Path(preference("store") or profile_folder() / "unsaved" / self._draft / FILE_NAME)

    @property
    def is_lost(self) -> bool:
        return self._settled is not None and not self._settled.parent.exists()

    def settle(self) -> None:
        """Once the file exists, saving the project elsewhere must not lead to another."""
        if self.path.exists():
            self._settled = self.path

    def choose(self, path: Path) -> None:
        self._settled = path
        if preference("store"):
            remember("store", "")
        self.record()

    def place_for_draft(self) -> Path | None:
        """Where a draft goes now that its project is saved. Another project's store keeps its name."""
        if not (folder := _folder()) or not self._settled or not is_draft(self._settled):
            return None
        stem = QgsProject.instance().baseName()
        names = (FILE_NAME, f"{stem}_{FILE_NAME}", f"{stem}_{self._draft}_{FILE_NAME}")
        return next(folder / name for name in names if not (folder / name).exists())

    def record(self) -> None:
        """In the project. A store outside its folder may or may not move with that, so it has both paths."""
        if self._settled:
            project, full, folder = QgsProject.instance(), str(self._settled), _folder()
            inside = folder is not None and folder in self._settled.parents
            link = self._settled.relative_to(folder).as_posix() if folder and inside else full
            project.writeEntry(_SCOPE, "store", linked_from(link, folder) if folder else full)
            project.writeEntry(_SCOPE, "store_path", "" if inside else full)
