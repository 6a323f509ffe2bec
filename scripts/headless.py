"""QGIS without a screen, with the provider loaded, for the scripts that write files from the code."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsApplication

import plumeworks


@contextmanager
def running_provider() -> Iterator[Any]:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QgsApplication([], False)
    application.initQgis()
    plugin = plumeworks.classFactory(None)
    plugin.initProcessing()
    try:
        yield plugin.provider
    finally:
        plugin.unload()
        application.exitQgis()
