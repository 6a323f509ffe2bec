"""A plume's spectrum, from the radiance that its scene was retrieved from."""

from __future__ import annotations

import os
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...base.grid import grow_box
from ...base.outline import Outline
from ...formats.enhancement.raster import EnhancementRaster
from ...formats.radiance.products import open_cube
from ...formats.stored.links import file_in, found_from
from ...science.morphology import dilate
from ...science.retrieval.absorption import air_mass, gaussian_responses, log_transmittance
from ...science.retrieval.hyperspectral.filter_options import Hyperspectral
from ...science.retrieval.hyperspectral.plume_spectrum import PlumeSpectrum, plume_spectrum
from .scenes import KnownScene

__all__ = ["spectrum_of"]

_STRONGEST = 40
_AROUND_PX = 25
_MAX_OUTSIDE = 4000


def _radiance(scene: KnownScene) -> str:
    folder = Path(file_in(scene.path)).parent
    path = found_from(scene.info.radiance or "", folder, folder.parent)
    if not os.path.exists(file_in(path)):
        raise InputError(f"The radiance {Path(path).name} is no longer there. Put it beside the scene.")
    return path


def spectrum_of(scene: KnownScene, outline: Outline) -> PlumeSpectrum:
    """Of the strongest pixels in an outline."""
    with EnhancementRaster(scene.path, scene.reading) as raster:
        window = raster.read(grow_box(outline.box_in(raster.grid, "The plume"), _AROUND_PX, raster.grid.shape))
    mask = outline.mask(window.grid)
    ranked = np.argsort(np.where(mask & window.valid, -window.values, np.inf), axis=None)
    inside = ranked[: min(_STRONGEST, np.count_nonzero(mask & window.valid))]
    outside = np.flatnonzero(~dilate(mask, 2) & window.valid)
    outside = outside[:: outside.size // _MAX_OUTSIDE + 1]
    if not inside.size or outside.size < _STRONGEST:
        raise InputError("There is too little ground around the plume for a spectrum.")
    with ExitStack() as files:
        cube, used = open_cube(_radiance(scene), files), Hyperspectral()
        nm = cube.wavelength_nm
        bands = np.flatnonzero((nm >= used.first_wavelength) & (nm <= used.last_wavelength))
        box = cube.mapping.grid.box_of(window.grid)
        if not bands.size or grow_box(box, 0, cube.mapping.grid.shape) != box:
            raise InputError(f"{cube.name} is not the radiance that this scene was retrieved from.")
        lines, columns = (index.ravel()[np.r_[inside, outside]] for index in cube.mapping.lookup(box))
        first = max(int(lines.min()), 0)
        (block,) = cube.read(slice(first, int(lines.max()) + 1), [slice(bands[0], bands[-1] + 1)])
    spectra = block[lines - first, columns][:, bands - bands[0]].astype(float)
    good = (spectra > 0).mean(axis=0) > 0.9
    spectra, bands = spectra[:, good], bands[good]
    whole = (spectra > 0).all(axis=1)
    own, ground = whole[: inside.size], spectra[inside.size :][whole[inside.size :]]
    if not (own.any() and ground.size and bands.size > 5):
        raise InputError("The radiance is missing or saturated at this plume.")
    log_t = log_transmittance(gaussian_responses(nm[bands], cube.fwhm_nm[bands]), air_mass(*scene.info.zeniths))
    ppm_m = window.values.ravel()[inside][own] - np.median(window.values.ravel()[outside])
    return plume_spectrum(spectra[: inside.size][own], ground, ppm_m, nm[bands], log_t)
