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
    gas, product, version, stamp = match.groups()
    layers = files_beside(
        path,
        sigma=f"EMIT_L2B_{gas}UNCERT_{version}_{stamp}*.tif",
        sensitivity=f"EMIT_L2B_{gas}SENS_{version}_{stamp}*.tif",
    )
    # Version 001 has 0 for cloud and water, and −1 for flares.
    fill = (0.0, -1.0) if int(version.lstrip("V")) == 1 else (-9998.9,)
    return Delivery(
        "ppm_m", gas.lower(), "emit", layers=layers, fill=fill, cutout="outline" if product == "PLM" else None
    )


PROVIDER = Provider(_delivery, r"^EMIT_L2B_C\w\w(UNCERT|SENS)_")
