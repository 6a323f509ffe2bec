"""PRISMA level 1: the SWIR cube, with bands on its middle axis."""

from __future__ import annotations

import numpy as np

from ....base.errors import InputError
from ....base.times import parse_time
from ..cube import Cube, hdf5_reader
from ..georeferencing import from_geolocation
from ..reader import ProductPath, SensorReader

__all__ = ["READER"]

_ROOT = "HDFEOS/SWATHS/PRS_L1_HCO"


def _read(product: ProductPath) -> Cube:
    file = product.hdf5
    if _ROOT not in file:
        raise InputError(f"{file.path.name} is not a PRISMA level 1 product. Use L1, which is radiance.")
    data, attrs = file[f"{_ROOT}/Data Fields/SWIR_Cube"], file.attrs
    lon, lat = (file[f"{_ROOT}/Geolocation Fields/{name}_SWIR"][:] for name in ("Longitude", "Latitude"))
    # Published readers disagree on which axis is the track. The orbit is polar, so latitude tells.
    track_first = np.nanmean(np.abs(np.diff(lat, axis=0))) >= np.nanmean(np.abs(np.diff(lat, axis=1)))
    turned = (lambda image: image) if track_first else np.transpose
    stored, shape = (
        hdf5_reader(data, file.path, "lbc" if track_first else "cbl"),
        (len(turned(lat)), len(turned(lat).T)),
    )
    wavelength = np.array(attrs["List_Cw_Swir"], float)
    wavelength[(wavelength <= 0) | (np.ravel(attrs.get("List_Cw_Swir_Flags", 1)) != 1)] = np.nan
    smile = None
    if "KDP_AUX/Cw_Swir_Matrix" in file:
        centres, widths = (file[f"KDP_AUX/{name}_Swir_Matrix"][:] for name in ("Cw", "Fwhm"))
        # The matrices may have more rows than the cube has bands; the nominal wavelengths tell which are meant.
        nearest = np.abs(centres[len(centres) // 2] - np.nan_to_num(wavelength)[:, None]).argmin(axis=1)
        smile = (centres[:, nearest], widths[:, nearest]) if len(centres) == shape[1] else None
    offset = float(np.ravel(attrs.get("Offset_Swir", 0))[0])
    cloud = turned(file[name][:] == 1) if (name := f"{_ROOT}/Data Fields/Cloud_Mask") in file else None
    return Cube(
        file.path.name,
        "prisma",
        shape,
        wavelength,
        np.array(attrs["List_Fwhm_Swir"], float),
        stored,
        from_geolocation(turned(lon), turned(lat)),
        gain=0.1 / float(np.ravel(attrs["ScaleFactor_Swir"])[0]),
        offset=-0.1 * offset,
        nodata=(65535,),
        sun_zenith=float(np.ravel(attrs["Sun_zenith_angle"])[0]) if "Sun_zenith_angle" in attrs else None,
        time=parse_time(file.text("Product_StartTime")),
        flagged=None if cloud is None else cloud.__getitem__,
        smile=smile,
        remark=f"Offset_Swir ({offset:g}) was subtracted; other readers add it. Check the result." if offset else None,
    )


READER = SensorReader("hyperspectral", lambda product: product.holds("List_Cw_Swir"), _read, r".*\.he5")
