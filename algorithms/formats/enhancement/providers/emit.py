"""NASA's EMIT level 2B: the enhancement or a plume cut from it, with its uncertainty and sensitivity."""

from __future__ import annotations

import re
from pathlib import Path

from ..delivery import Delivery, Provider, files_beside

__all__ = ["PROVIDER"]


def _delivery(path: Path) -> Delivery | None:
    match = re.match(r"EMIT_L2B_(CH4|CO2)(ENH|PLM)_(V?\d+)_(\d{8}T\d{6})", path.name)
    if not match:
        return None
    gas, _, version, stamp = match.groups()
    layers = files_beside(
        path,
        sigma=f"EMIT_L2B_{gas}UNCERT_{version}_{stamp}*.tif",
        sensitivity=f"EMIT_L2B_{gas}SENS_{version}_{stamp}*.tif",
    )
    return Delivery("ppm_m", gas.lower(), "emit", layers=layers)


PROVIDER = Provider(_delivery, r"^EMIT_L2B_C\w\w(UNCERT|SENS)_")
