"""The pure-Python core. The names in `__all__` are public and stable; the modules behind them are not."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .base.errors import PlumeworksError

if TYPE_CHECKING:
    from .base.detection import Detection
    from .base.plume import Plume
    from .workflows.batch.api import run_batch
    from .workflows.scripting.plumes import analyze, detect
    from .workflows.scripting.retrieval import retrieve

__all__ = ["Detection", "Plume", "PlumeworksError", "analyze", "detect", "retrieve", "run_batch"]

# Imported on first use, so that QGIS starts fast and the plugin loads without numpy or rasterio.
_MODULES = {
    "Detection": ".base.detection",
    "Plume": ".base.plume",
    "analyze": ".workflows.scripting.plumes",
    "detect": ".workflows.scripting.plumes",
    "retrieve": ".workflows.scripting.retrieval",
    "run_batch": ".workflows.batch.api",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
