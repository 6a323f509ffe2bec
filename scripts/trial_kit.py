"""What the accuracy scripts share: the public data, scenes as files, and the tables of docs/accuracy.md."""

from __future__ import annotations

import os
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
import rasterio

from plumeworks.algorithms import Plume, PlumeworksError, analyze
from plumeworks.algorithms.base.threads import one_blas_thread
from plumeworks.algorithms.formats.radiance.acquisition import Acquisition
from plumeworks.algorithms.science.retrieval.absorption import CURVE_PPM_M, air_mass, band_responses, log_transmittance
from plumeworks.algorithms.workflows.retrieve.multispectral import retrieve_multispectral

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("PLUMEWORKS_DATA", ROOT.parent / "shared" / "data"))
PAGE = ROOT / "docs" / "accuracy.md"
_ANGLES = 30.0, 5.0

sys.path.insert(0, str(ROOT / "tests"))
from support import les, scenes  # noqa: E402

__all__ = ["les", "scenes"]


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def _alone(work: Callable[[Any], Any], item: Any) -> Any:
    with one_blas_thread():
        return work(item)


def in_parallel(work: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    if not DATA.is_dir():
        sys.exit(f"The public data is not at {DATA}. Set PLUMEWORKS_DATA.")
    with ProcessPoolExecutor() as pool:
        return list(pool.map(partial(_alone, work), items))


def click(path: Path, pixel: Sequence[float], wind_m_s: float, method: str = "auto", **options: Any) -> Plume:
    """As a user's `analyze` at (column, row)."""
    with rasterio.open(path) as dataset:
        origin = scenes.lonlat(*pixel, dataset.transform, dataset.crs)
    return measure(path, origin, wind_m_s, method, **options)


def measure(path: Path, origin: tuple[float, float], wind_m_s: float, method: str = "auto", **options: Any) -> Plume:
    try:
        return analyze(path, origin, wind_m_s, method, **{"pod_preset": "none"} | options)
    except PlumeworksError as error:
        return Plume().failed(str(error))


def write_scene(path: Path, values: np.ndarray, pixel_m: float) -> Path:
    return scenes.write(path, values.astype("f4"), rasterio.Affine(pixel_m, 0, 497_000, 0, -pixel_m, 3_550_000))


def retrieve_pair(city: str, folder: Path, ppm_m: np.ndarray | None = None) -> Path:
    """A real Sentinel-2 pair, with any plume laid into the later date. Its angles are assumed."""
    paths = []
    for date in ("scene", "reference"):
        files = sorted((DATA / "pairs" / city / date).glob("*B1[12].tif"))
        stack = np.concatenate([scenes.read(file) for file in files]) / 1e4
        if ppm_m is not None and date == "scene":
            log_t = log_transmittance(band_responses("sentinel2a", ["B11", "B12"]), air_mass(*_ANGLES))
            stack *= np.exp([np.interp(ppm_m, CURVE_PPM_M, band) for band in log_t.T])
        with rasterio.open(files[0]) as dataset:
            paths.append(
                str(
                    scenes.write(folder / f"{date}.tif", stack.astype("f4"), dataset.transform, dataset.crs, units=None)
                )
            )
    retrieve_multispectral(paths[0], folder / "pair.tif", Acquisition("sentinel2a", *_ANGLES), references=paths[1:])
    return folder / "pair.tif"


def table(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in [header, ["---"] * len(header), *rows])


def publish(name: str, text: str) -> None:
    """Replace what stands between <!-- name --> and <!-- end --> on the page."""
    page, count = re.subn(
        rf"(<!-- {name} -->\n).*?(<!-- end -->)", lambda m: f"{m[1]}{text}\n{m[2]}", PAGE.read_text("utf-8"), flags=re.S
    )
    if count != 1:
        sys.exit(f"{PAGE.name} has no place for {name}.")
    PAGE.write_text(page, "utf-8")
