"""The dock's settings between sessions."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsSettings

from ..processing_provider.support.profile import own_folder

FORMAT_VERSION = 1
_KEY = "plumeworks/dock"
_DEFAULTS = {
    "method": "auto",
    "show_ring": False,
    "show_probability": False,
    "store": "",
    "open_meteo_terms": False,
    "reviewer": "",
}


def _stored() -> dict[str, Any]:
    try:
        stored = json.loads(QgsSettings().value(_KEY, "{}"))
    except (TypeError, ValueError):
        return {}
    return stored if isinstance(stored, dict) else {}


def preference(name: str) -> Any:
    value = _stored().get(name)
    return value if isinstance(value, type(_DEFAULTS[name])) else _DEFAULTS[name]


def remember(name: str, value: Any) -> None:
    """Entries of other versions are kept."""
    QgsSettings().setValue(_KEY, json.dumps({"format_version": FORMAT_VERSION} | _stored() | {name: value}))


def profile_folder() -> Path:
    folder = own_folder()
    folder.mkdir(parents=True, exist_ok=True)
    return folder
