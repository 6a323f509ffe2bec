"""Carbon Mapper's scenes and plumes."""

from __future__ import annotations

import glob
import re
from pathlib import Path

from ..delivery import Delivery, Provider, files_beside

__all__ = ["PROVIDER"]


def _delivery(path: Path) -> Delivery | None:
    match = re.fullmatch(
        r"(.*_)?(cmf|plume-concentrations|ime-cmf-concentrations|(?<=-v\d_)concentrations)\.tiff?", path.name
    )
    if not match:
        return None
    stem = glob.escape(match[1] or "")
    layers = files_beside(path, sigma=f"{stem}uncertainty.tif", quality=f"{stem}artifact-mask.tif")
    cutout = "mask" if match[2] in ("ime-cmf-concentrations", "concentrations") else None
    return Delivery("ppm_m", "co2" if "co2" in path.name.lower() else "ch4", layers=layers, cutout=cutout)


PROVIDER = Provider(_delivery, r"(^|_)(uncertainty|artifact-mask)\.tiff?$", r"_(plume|rgb|ime-cmf-mask)\.tif$")
