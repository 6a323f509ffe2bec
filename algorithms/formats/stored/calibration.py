"""The wind calibration file."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.methods import METHODS, Calibration
from ..containers.documents import read_stored

__all__ = ["FORMAT_VERSION", "StoredCalibration", "read_calibration"]

# Version 2 added `relative_scatter`. Without it, the scatter in m/s holds.
FORMAT_VERSION = 2


@dataclass(frozen=True)
class StoredCalibration:
    """A line, and where known the recipe and the background step that it was fitted with."""

    line: Calibration
    method: str | None = None
    corrected: bool | None = None

    def document(self) -> dict[str, Any]:
        return {"format": "plumeworks.wind_calibration", "format_version": FORMAT_VERSION, **asdict(self)}


def read_calibration(path: str | Path) -> StoredCalibration:
    document = read_stored(path, "wind_calibration", FORMAT_VERSION)
    try:
        line = Calibration(**{name: float(value) for name, value in document["line"].items() if value is not None})
        if not math.isfinite(sum(filter(None, asdict(line).values()))) or document.get("method") not in (
            None,
            *METHODS,
        ):
            raise ValueError("a value is out of range")
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"The calibration {Path(path).name} is damaged ({error}). Fit it again.") from error
    return StoredCalibration(line, document.get("method"), document.get("corrected"))
