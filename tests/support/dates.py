"""Sentinel-2 dates of one site, made from one real scene or from simulated ground."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import rasterio
from affine import Affine
from scipy import ndimage

from . import scenes

BANDS = ("B02", "B03", "B04", "B11", "B12")
UTM = "EPSG:32632"
FIRST = datetime(2021, 7, 2, 10, 10, 31)
SUN_ZENITH, VIEW_ZENITH, WIND_M_S = 19.28, 9.27, 2.693


def time_of(number):
    return FIRST + timedelta(days=5 * number)


def name_of(number, tile="32SKA", baseline="0301"):
    stamp = f"{time_of(number):%Y%m%dT%H%M%S}"
    return f"S2A_MSIL1C_{stamp}_N{baseline}_R022_T{tile}_{stamp}"


def day_of(number):
    return f"{time_of(number):%Y-%m-%d}"


@dataclass(frozen=True)
class Ground:
    clean: np.ndarray
    with_plume: np.ndarray
    transform: Affine
    site: tuple

    @classmethod
    def real(cls, folder):
        """Hassi Messaoud, with Gorroño et al.'s plume of 5000 kg/h."""
        stacks = []
        for name in ("reference", "5000kgh"):
            with rasterio.open(folder / f"s2a_toa_{name}.tif") as file:
                stacks.append(file.read([2, 3, 4, 12, 13]))
        return cls(*stacks, file.transform, scenes.lonlat(*~file.transform * (230360, 3524500), file.transform, UTM))

    @classmethod
    def simulated(cls, side=120):
        pattern = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(side, side)), 2)
        clean = np.multiply.outer([0.17, 0.24, 0.36, 0.55, 0.5], 1 + 0.06 * pattern / pattern.std())
        source, transform = (side / 2 - 19.5, side / 2 + 0.5), Affine(20, 0, 229_000, 0, -20, 3_526_000)
        gas = scenes.plume(5000, WIND_M_S, source, (side, side), 20, 1000)
        # About the two bands' absorption of one ppm·m.
        dimmed = np.exp(-np.multiply.outer([0, 0, 0, 4e-7, 2.4e-6], gas))
        return cls(clean, clean * dimmed, transform, scenes.lonlat(*source, transform, UTM))

    def date(self, number, kind="clean"):
        """With its own noise and brightness."""
        rng, stack = np.random.default_rng(number + 1), self.with_plume if kind == "plume" else self.clean
        if kind == "overcast":
            billows = ndimage.gaussian_filter(rng.normal(size=stack.shape[1:]), 5)
            stack = np.multiply.outer([0.62, 0.6, 0.6, 0.45, 0.33], 1 + 0.1 * billows / billows.std())
        return stack * rng.uniform(0.97, 1.03) * rng.normal(1, 0.002, stack.shape)

    def write(self, path, stack, names=BANDS):
        angles = {"SUN_ZENITH": SUN_ZENITH, "VIEW_ZENITH": VIEW_ZENITH}
        profile = {"crs": UTM, "transform": self.transform, "dtype": "float32"}
        with rasterio.open(path, "w", "GTiff", *stack.shape[:0:-1], len(names), **profile) as file:
            file.write(stack[-len(names) :].astype("f4"))
            file.descriptions = names
            file.update_tags(**angles)
        return path

    def folder(self, path, kinds, names=BANDS):
        path.mkdir(exist_ok=True)
        for number, kind in enumerate(kinds):
            self.write(path / f"{name_of(number)}.tif", self.date(number, kind), names)
        return path

    def sites(self, path):
        path.write_text("source_id,lon,lat\nPad 7,{},{}\n".format(*self.site))
        return path


SIX = ("clean", "clean", "plume", "overcast", "clean", "clean")


def outcomes(rows):
    """In order of time."""
    rows = sorted(rows, key=lambda row: row["acquired"])
    return [
        "plume"
        if r["rate_kg_h"]
        else "clean"
        if r["q90_kg_h"]
        else "overcast"
        if r["flags"] == "cloud"
        else r["message"]
        for r in rows
    ]
