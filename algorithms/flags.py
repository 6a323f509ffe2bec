"""Quality flags in plain words, and the step that decides each."""

from __future__ import annotations

__all__ = ["FLAGS", "flags_of_step"]

FLAGS = {
    "edge": ("shape", "The plume reaches the edge of the data, so part of it may be missing."),
    "gaps": ("shape", "There is missing data in the plume, or wide gaps between its parts."),
    "overlap": ("shape", "The mask touches or overlaps another plume."),
    "truncated": ("mask", "The mask reaches the radius limit. A larger radius may change the rate."),
    "empty_wedges": ("mask", "Some directions from the origin have no data to set the threshold by."),
    "thin_ring": ("ring", "Too few clear pixels surround the plume for a sound background correction."),
    "wind_axis": ("rate", "The plume does not point downwind."),
    "pooled": ("rate", "The gas pools around the origin, or the origin is not at the plume's upwind end."),
    "calm_wind": ("rate", "The wind is too calm for a mass balance."),
    "albedo": ("rate", "The enhancement follows the surface's brightness, so it may be an artifact."),
    "little_background": ("rate", "There is too little background around the plume to measure the noise."),
    "background_offset": ("rate", "The background is not zero and shifts the mass. Correct the background."),
    "calibration_mismatch": ("rate", "The wind calibration was made for another mask or background step."),
    "sparse_retrieval": ("rate", "The sparse retrieval is for finding plumes; it reads their mass low."),
    "beyond_table": ("rate", "Some pixels lie beyond the absorption table and are extrapolated."),
}


def flags_of_step(*steps: str) -> set[str]:
    return {name for name, (step, _) in FLAGS.items() if step in steps}
