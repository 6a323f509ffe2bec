"""Test scenes, made without the plugin's own simulator."""

import numpy as np
import rasterio
from affine import Affine
from rasterio import warp
from rasterio.crs import CRS
from scipy.special import ndtr

from plumeworks.algorithms.base.grid import Grid
from plumeworks.algorithms.base.plume import Plume
from plumeworks.algorithms.base.scene import Scene, SceneInfo, SceneSource

KG_M2 = 7.1607e-7
UTM = CRS.from_epsg(32613)
# On the central meridian, so grid north is true north and the scale is 0.9996.
TRANSFORM = Affine(30, 0, 500_000 - 60.5 * 30, 0, -30, 3_550_000)
PIXEL_AREA_M2 = (30 / 0.9996) ** 2
SHAPE = (160, 200)
SOURCE = (60.5, 80.5)  # column, row


def lonlat(col=SOURCE[0], row=SOURCE[1], transform=TRANSFORM, crs=UTM):
    x, y = transform * (col, row)
    (lon,), (lat,) = warp.transform(crs, "EPSG:4326", [x], [y])
    return lon, lat


ORIGIN = lonlat()
POINT = "{},{} [EPSG:4326]".format(*ORIGIN)


def plume(rate_kg_h=1000, wind_m_s=3, source=SOURCE, shape=SHAPE, pixel_m=30, length_m=2000):
    """A Gaussian plume in ppm·m that blows east. Every cross-section carries the rate exactly."""
    x = (np.arange(shape[1]) + 0.5 - source[0]) * pixel_m
    edges = (np.arange(shape[0] + 1) - source[1])[:, None] * pixel_m
    share = np.diff(ndtr(edges / (10 + 0.12 * np.abs(x))), axis=0)
    along = np.clip(x / pixel_m + 0.5, 0, 1) * (x < length_m)
    return (rate_kg_h / 3600 / wind_m_s * share * along / pixel_m / KG_M2).astype("f4")


def noise(sigma=100, seed=0, shape=SHAPE):
    return np.random.default_rng(seed).normal(0, sigma, shape).astype("f4")


def write(path, values, transform=TRANSFORM, crs=UTM, nodata=None, names=None, scale=None, **tags):
    """The tag units defaults to ppm m; None leaves it out."""
    bands = values.reshape(-1, *values.shape[-2:])
    layout = {"crs": crs, "transform": transform, "dtype": bands.dtype, "nodata": nodata}
    with rasterio.open(path, "w", "GTiff", bands.shape[2], bands.shape[1], len(bands), **layout) as dataset:
        dataset.write(bands)
        dataset.update_tags(**{k: v for k, v in ({"units": "ppm m"} | tags).items() if v is not None})
        if names:
            dataset.descriptions = names
        if scale:
            dataset.scales, dataset.offsets = [scale[0]] * len(bands), [scale[1]] * len(bands)
    return path


def read(path):
    with rasterio.open(path) as dataset:
        return dataset.read()


def in_memory(values, transform=TRANSFORM, crs=UTM, sigma=None, surface=None, **info):
    return Scene(values.astype("f4"), Grid(transform, crs, *values.shape), SceneInfo(**info), sigma, surface or {})


def source_of(values, **more):
    return SceneSource(in_memory(values, **more))


def origin(col=SOURCE[0], row=SOURCE[1], **fields):
    lon, lat = lonlat(col, row)
    return Plume(origin_lon=lon, origin_lat=lat, **{"wind_m_s": 3.0} | fields)


class Les:
    """The public large-eddy simulation of 5000 kg/h."""

    WIND_M_S, XY = 2.693, (230360, 3524500)

    def __init__(self, shared):
        with rasterio.open(shared / "sentinel2" / "truth_5000kgh_ppb.tif") as dataset:
            self.ppm_m, self.transform, self.crs = dataset.read(1) * 8, dataset.transform, dataset.crs
        self.pixel = ~self.transform * self.XY
        self.origin = lonlat(*self.pixel, self.transform, self.crs)
        self.point = "{},{} [EPSG:32632]".format(*self.XY)

    def values(self, rate_kg_h, seed=0):
        return self.ppm_m * (rate_kg_h / 5000) + noise(160, seed, self.ppm_m.shape)

    def write(self, path, rate_kg_h, offset=0):
        return write(path, self.values(rate_kg_h) + offset, self.transform, self.crs)
