"""Find what the modules of a package declare, so that adding one edits no list."""

from __future__ import annotations

import importlib
import pkgutil
from types import ModuleType
from typing import Any

__all__ = ["declared_in"]


def declared_in(package: ModuleType, name: str) -> list[Any]:
    """Each module's attribute `name`, in the modules' alphabetical order."""
    modules = sorted(module.name for module in pkgutil.iter_modules(package.__path__))
    return [getattr(importlib.import_module(f"{package.__name__}.{module}"), name) for module in modules]
