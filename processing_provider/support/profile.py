"""The plugin's own folders in the user's QGIS profile, which an upgrade of the plugin leaves alone."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication


def own_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()) / "plumeworks"


def packages_folder() -> Path:
    return own_folder() / "packages"
