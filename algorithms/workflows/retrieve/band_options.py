"""The multispectral retrieval's settings."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.options import check_options, option

__all__ = ["Multispectral"]


@dataclass(frozen=True)
class Multispectral:
    method: str = option(
        "auto",
        "Method",
        "auto is multipass with a reference, else regression for WorldView-3 and ratio for the others.",
        choices={
            "auto": "Automatic",
            "regression": "Regression on the other bands (WorldView-3)",
            "ratio": "Band ratio of one date",
            "multipass": "Band ratio against reference dates",
        },
        advanced=False,
    )
    target: str = option(
        "B7",
        "WorldView-3 band",
        "B8 absorbs more, but follows the surface.",
        choices={"B7": "Band 7 (2260 nm)", "B8": "Band 8 (2330 nm)"},
    )
    subtract: str = option(
        "before",
        "Subtract the reference",
        "Before inversion, the surface cancels whatever each date's satellite and angles. After inversion, each "
        "date goes through its own absorption curve, as in Varon et al. 2021.",
        choices={"before": "Before inversion", "after": "After inversion"},
    )
    coregister: bool = option(True, "Co-register references", "Measure and remove their shift. Needs scikit-image.")
    screen: bool = option(True, "Screen cloud, shadow, water and flares", "On each date. They become nodata.")
    colour: bool = option(
        True, "Use the visible bands", "They find cloud, and are written beside the result. Off is faster."
    )

    def __post_init__(self) -> None:
        check_options(self)
