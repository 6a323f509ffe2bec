"""Filter one stretch of a flight line, held in memory in sensor geometry."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....base.errors import InputError
from ....base.grid import Box, strips
from ....base.progress import Progress, silent
from ....base.scene import Screened
from ....base.threads import run_threaded
from ..precision import Precision
from .column_groups import Batch, Group, batched, live_bands, plan_groups
from .filter_options import Hyperspectral
from .matched_filter import lognormal, matched
from .nonlinear_fit import fit
from .screening import PixelScreen
from .sparse_filter import sparse

__all__ = ["FILTERED_LAYERS", "FILTERS", "Segment", "filter_segment"]

FILTERS = {"matched": matched, "lognormal": lognormal, "sparse": sparse, "fit": fit}
FILTERED_LAYERS = ("enhancement", "sigma", "spectral_misfit", "screened")
_SAMPLE_LINES = 32
_SAMPLE_PIXELS = 5000
_CACHED_PIXELS = 50_000


@dataclass(frozen=True, eq=False)
class Segment:
    radiance: np.ndarray  # (lines, columns, bands), NaN where missing
    excluded: np.ndarray  # (lines, columns): cloud, or flagged by the provider
    wavelength_nm: np.ndarray
    log_t: np.ndarray  # (columns, enhancements, bands)

    def by_detector(self, detector: np.ndarray) -> tuple[Segment, tuple[np.ndarray, np.ndarray]]:
        """Sort a mapped image's pixels into their detector columns. Also return where each pixel went."""
        columns = detector[detector >= 0]
        order, counts = np.argsort(columns, kind="stable"), np.bincount(columns)
        lines = np.empty_like(order)
        lines[order] = np.arange(order.size) - np.repeat(np.cumsum(counts) - counts, counts)
        radiance = np.full((counts.max(), counts.size, self.radiance.shape[2]), np.nan, np.float32)
        excluded = np.ones(radiance.shape[:2], bool)
        radiance[lines, columns], excluded[lines, columns] = (
            self.radiance[detector >= 0],
            self.excluded[detector >= 0],
        )
        log_t = np.broadcast_to(self.log_t[0], (counts.size, *self.log_t.shape[1:]))
        return Segment(radiance, excluded, self.wavelength_nm, log_t), (lines, columns)


def _batch(
    segment: Segment, groups: Sequence[Group], screen: PixelScreen, settings: Hyperspectral, lines: slice
) -> tuple[Batch, np.ndarray]:
    """The batch, and its pixels' `Screened` codes."""
    image = len(segment.radiance), groups[0].serves.size
    live = np.array([group.live for group in groups])
    x = np.empty((len(groups), *image, live.shape[1]), np.float32)
    source, target = segment.radiance, x
    if source.dtype == x.dtype and source.flags.c_contiguous:
        # A spectrum taken as one item is copied in half the time.
        source, target = (spectra.view(f"V{x.strides[2]}") for spectra in (source, x))
    for items, pixels, group in zip(target, x, groups):
        items[:] = source[:, group.columns]
        if not group.live.all():
            pixels[..., ~group.live] = 0
    x = x.reshape(len(groups), -1, live.shape[1])
    sums = screen.sums(x, live)
    use = np.isfinite(sums).all(axis=0)
    codes = screen.codes(x, sums) if settings.screen else np.zeros(use.shape, np.uint8)
    codes[use & np.array([segment.excluded[:, group.columns].ravel() for group in groups])] = Screened.CLOUD
    use &= codes == 0
    if settings.method == "lognormal":
        use &= ((x > 0) | ~live[:, None]).all(axis=2)
    x[~use] = 0
    centres = [(group.columns.start + group.columns.stop) // 2 for group in groups]
    in_extent = np.zeros(image, bool)
    in_extent[lines] = True
    return Batch(x, use, live, segment.log_t[centres] * live[:, None], image, in_extent.ravel()), codes


def _survey(segment: Segment, settings: Hyperspectral) -> tuple[PixelScreen, list[Group]]:
    """Learn from a few lines what is typical, which bands are dead, and how many pixels are usable."""
    lines, _, bands = segment.radiance.shape
    rows = np.linspace(0, lines - 1, min(lines, _SAMPLE_LINES)).astype(int)
    sample = segment.radiance[rows]
    sample[segment.excluded[rows]] = np.nan
    if settings.method == "lognormal":
        sample[sample <= 0] = np.nan
    live = live_bands(sample) & np.isfinite(segment.wavelength_nm)
    sample[:, ~live] = np.nan
    pixels = sample.reshape(-1, bands)
    screen = PixelScreen.measure(pixels[:: len(pixels) // _SAMPLE_PIXELS | 1], segment.wavelength_nm)
    by_column = np.where(live, sample, 0).swapaxes(0, 1)
    sums = screen.sums(by_column, live)
    usable = np.isfinite(sums[0]) & ((screen.codes(by_column, sums) == 0) if settings.screen else True)
    return screen, list(plan_groups(live, (usable.mean(axis=1) * lines).astype(int), settings.pool))


def _places(groups: Sequence[Group], width: int) -> tuple[np.ndarray, np.ndarray]:
    """Which columns of each group it serves, and where those are in the segment."""
    served = np.array([group.serves for group in groups])
    return served, np.add.outer([group.columns.start for group in groups], np.arange(width))[served]


def _put(layer: np.ndarray, values: np.ndarray, places: tuple[np.ndarray, np.ndarray]) -> None:
    """From (G, N) into (columns, lines)."""
    served, columns = places
    layer[columns] = values.reshape(len(served), -1, served.shape[1]).swapaxes(1, 2)[served]


def filter_segment(
    segment: Segment, settings: Hyperspectral, extent: Box | None = None, progress: Progress = silent
) -> np.ndarray:
    """The images named in `FILTERED_LAYERS`, as (4, lines, columns), at least inside `extent`."""
    lines, columns, bands = segment.radiance.shape
    if lines * columns <= bands:
        raise InputError(f"{lines * columns} pixels are too few for a filter on {bands} bands. Use a larger scene.")
    rows, cols = extent or (slice(0, lines), slice(0, columns))
    screen, groups = _survey(segment, settings)
    groups = [group for group in groups if group.columns.start < cols.stop and group.columns.stop > cols.start]
    layers = np.full((len(FILTERED_LAYERS), columns, lines), np.nan, np.float32)
    scored = np.full((2, columns, lines), np.nan, np.float32)

    def work(alike: Sequence[Group]) -> None:
        batch, codes = _batch(segment, alike, screen, settings, rows)
        found, unused = FILTERS[settings.method](batch, settings.shrinkage), ~batch.use
        places = _places(alike, batch.image[1])
        estimates = found.ppm_m, found.error_ppm_m, found.misfit_ppm_m, found.brightness, found.score
        for layer, values in zip((*layers[:3], *scored), estimates):
            _put(layer, np.where(unused, np.float32("nan"), values), places)
        _put(layers[3], codes, places)

    run_threaded(work, list(batched(groups, lines)), settings.threads, progress)
    if np.isfinite(scored[1]).any():
        precision = Precision.measure(*scored.reshape(2, -1))

        def scale(strip: slice) -> None:
            layers[1, strip] *= precision.at(scored[0, strip])

        run_threaded(scale, list(strips(slice(0, columns), _CACHED_PIXELS // lines + 1)), settings.threads)
    return layers.swapaxes(1, 2)
