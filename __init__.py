"""Plumeworks: methane emission rates and detection limits from satellite scenes.

This folder is both a QGIS plugin and a pip package, so QGIS is imported only on QGIS's request.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .algorithms.base.version import VERSION

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .plugin import PlumeworksPlugin

__version__ = VERSION


def classFactory(iface: QgisInterface | None) -> PlumeworksPlugin:
    """Return the plugin. `iface` is None under qgis_process."""
    from .plugin import PlumeworksPlugin

    return PlumeworksPlugin(iface)
