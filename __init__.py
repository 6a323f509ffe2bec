"""Plumeworks: methane emission rates and detection limits from satellite scenes.

This folder is both a QGIS plugin and a pip package, so QGIS is imported only on QGIS's request.
"""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

# When QGIS upgrades a plugin, it forgets only the modules that an import statement loaded. The rest would run on.
for _name in sys.modules.copy():
    if _name.startswith(f"{__name__}."):
        sys.modules.pop(_name, None)

from .algorithms.base.version import VERSION  # noqa: E402

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .plugin import PlumeworksPlugin

__version__ = VERSION


def classFactory(iface: QgisInterface | None) -> PlumeworksPlugin:
    """Return the plugin. `iface` is None under qgis_process."""
    from .plugin import PlumeworksPlugin

    return PlumeworksPlugin(iface)
