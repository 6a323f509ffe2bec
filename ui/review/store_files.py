"""A store's layer in the project, the files that are kept beside it, and its move into a project's folder."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsDataProvider, QgsProcessingUtils, QgsProject, QgsVectorLayer

from ...algorithms.formats.outputs.atomic import move_in, staged
from ...algorithms.formats.stored.links import file_in, relocated
from ...processing_provider.support.geopackage import failing
from ...processing_provider.support.layer_styles import style_plumes
from .home import LAYER, example_folder, layers_of

KEPT = "plumeworks_files"


def _repoint(old: str, new: str) -> None:
    """Each layer keeps its style, and the CRS that it was given."""
    for layer in QgsProject.instance().mapLayers().values():
        if old in layer.source():
            crs, source = layer.crs(), layer.source().replace(old, new)
            layer.setDataSource(source, layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())
            layer.setCrs(crs)


def show_store(path: Path) -> Any:
    """Its layer as the file now is, added on top if the project has none."""
    project, layers = QgsProject.instance(), layers_of(path)
    if not layers:
        name = "Example plumes" if path.parent == example_folder() else "Reviewed plumes"
        layers = [QgsVectorLayer(f"{path}|layername={LAYER}", name)]
        project.layerTreeRoot().insertLayer(0, project.addMapLayer(layers[0], False)).setExpanded(False)
    for layer in layers:
        known = layer.fields().names()
        layer.reload()
        layer.updateFields()
        if "observation_id" not in known or not layer.customProperty("plumeworks/styled"):
            style_plumes(layer)
            layer.setCustomProperty("plumeworks/styled", True)
        layer.triggerRepaint()
    return layers[0]


def _is_temporary(path: str) -> bool:
    """In a folder that QGIS clears when it closes."""
    folders, system = Path(os.path.realpath(path)).parents, Path(os.path.realpath(tempfile.gettempdir()))
    own = (folder.parent == system and re.match("processing_|QGIS3?-", folder.name) for folder in folders)
    return Path(os.path.realpath(QgsProcessingUtils.tempFolder())) in folders or any(own)


def _copy(source: str, path: str, target: Path) -> None:
    with staged(target) as scratch:
        if not path or path.lower().endswith(".vrt"):
            with failing(target):
                gdal.Translate(str(scratch), source, format="GTiff")
        else:
            try:
                os.link(path, scratch)
            except OSError:
                shutil.copy2(path, scratch)
        move_in(scratch)


def kept(source: str, store: Path) -> str:
    """A temporary file's lasting copy beside the store, which its layers then show. Any other file stays."""
    path = file_in(source)
    if not (source.startswith("/vsimem/") or (path and os.path.isfile(path) and _is_temporary(path))):
        return source
    names = (layer.name() for layer in QgsProject.instance().mapLayers().values() if layer.source() == source)
    stem, suffix = os.path.splitext(os.path.basename(path or source))
    # A delivered name may tell the unit, the sensor and the time.
    stem = re.sub(r"[^\w.-]+", "_", next(names, stem)) if stem.isupper() and stem.isalpha() else stem
    folder = store.parent / KEPT / hashlib.sha256(source.encode()).hexdigest()[:8]
    target = folder / f"{stem}{'.tif' if not path or suffix.lower() == '.vrt' else suffix}"
    folder.mkdir(parents=True, exist_ok=True)
    _copy(source, path, target)
    lasting = relocated(source, target) if path else str(target)
    _repoint(source, lasting)
    return lasting


def move_store(old: Path, new: Path) -> None:
    """The old folder goes only once all is in the new one."""
    if (old.parent / KEPT).exists():
        shutil.copytree(old.parent / KEPT, new.parent / KEPT, dirs_exist_ok=True)
    with staged(new) as scratch:
        with closing(sqlite3.connect(old)) as source, closing(sqlite3.connect(scratch)) as target:
            source.backup(target)
        move_in(scratch)
    _repoint(str(old), str(new))
    _repoint(str(old.parent / KEPT), str(new.parent / KEPT))
    shutil.rmtree(old.parent, ignore_errors=True)
