"""The pure-Python core. The names in `__all__` are public and stable; the modules behind them are not."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .base.errors import PlumeworksError

if TYPE_CHECKING:
    from .base.plume import Plume
    from .workflows.batch.api import run_batch
    from .workflows.plumes.analysis import analyze

__all__ = ["Plume", "PlumeworksError", "analyze", "run_batch"]

# Imported on first use, so that QGIS starts fast and the plugin loads without numpy or rasterio.
_MODULES = {"Plume": ".base.plume", "analyze": ".workflows.plumes.analysis", "run_batch": ".workflows.batch.api"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name], __name__), name)
