"""The public large-eddy simulations, laid on a grid without the plugin's simulator."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import ndimage

WEATHERS = "ABCDEFGHIJ"
_FINE = 3


@cache
def _weather(folder, name):
    with np.load(folder / "les" / f"{name}.npz") as arrays:
        return dict(arrays)


@dataclass(frozen=True)
class Snapshot:
    ppm_m: np.ndarray  # of 1000 kg/h, blowing toward higher columns
    source: np.ndarray  # row and column of its cell
    cell_m: float
    wind_m_s: float
    mast_m_s: float

    @classmethod
    def draw(cls, folder, name, rng):
        weather = _weather(folder, name)
        time, source = rng.integers(len(weather["ppm_m"])), rng.integers(3)
        mast = np.asarray(weather["u10_mast_5min_m_s"][time]).ravel()
        return cls(
            weather["ppm_m"][time, source].astype("f4"),
            weather["source_col_row"][source][::-1].astype(float),
            float(weather["pixel_m"]),
            float(weather["u10_area_m_s"][time]),
            float(mast[min(source, mast.size - 1)]),
        )

    def laid(self, rate_kg_h, pixel_m, wind_from_deg, source, shape):
        """In ppm·m on a north-up grid. `source` is (column, row), with the first pixel's centre at (0.5, 0.5)."""
        turn = np.radians(wind_from_deg - 270)
        matrix = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]) * pixel_m / self.cell_m / _FINE
        offset = self.source - matrix @ (np.array(source[::-1]) * _FINE - 0.5)
        fine_shape = shape[0] * _FINE, shape[1] * _FINE
        fine = ndimage.affine_transform(self.ppm_m, matrix, offset, fine_shape, order=0, mode="grid-constant")
        return fine.reshape(shape[0], _FINE, shape[1], _FINE).mean(axis=(1, 3)) * (rate_kg_h / 1000)
