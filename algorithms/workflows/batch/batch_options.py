"""The settings that only a batch run has."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.options import check_options, option
from ...science.detection.detectors import DETECTORS
from ...science.retrieval.hyperspectral.filter_options import FILTERS

__all__ = ["Batch"]


@dataclass(frozen=True)
class Batch:
    detect: str = option(
        "none",
        "Find origins with",
        "Searches a scene that is given no origin: a row without lon and lat, or a folder without sites.",
        choices={"none": "Do not search"} | DETECTORS,
        advanced=False,
    )
    references: int = option(
        0,
        "Reference dates",
        "For a folder of Sentinel-2 or Landsat dates with SITES: how many other dates each is compared to, in a "
        "window around each site. 3 is a good number; 0 retrieves each whole scene alone.",
        kind=int,
        low=0,
        high=12,
        advanced=False,
    )
    retrieval: str = option(
        "matched",
        "Hyperspectral method",
        "For scenes that are radiance.",
        choices={name: label for name, label in FILTERS.items() if name != "sparse"},
    )
    retrieved: str | None = option(
        None, "Folder for retrievals", "Keeps their rasters. Empty: one beside the output.", kind=str
    )
    scheduler: str | None = option(
        None, "Dask scheduler", "Such as tcp://host:8786. Its workers must see the same paths.", kind=str
    )
    worker_wait: float = option(
        600.0,
        "Wait for workers (s)",
        "How long a cluster may be without any, as an adaptive one is at first.",
        low=0,
        high=1e6,
    )
    workers: int | None = option(None, "Local processes", "Empty: one a core.", kind=int, low=1, high=512)
    state: str | None = option(
        None,
        "State file",
        "Finished scenes are kept here, so the same run resumes. Empty: one beside the output, until it is written.",
        kind=str,
    )

    def __post_init__(self) -> None:
        check_options(self)
