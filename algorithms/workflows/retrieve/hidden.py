"""The raster of a date that hides its ground, so that a review can see why."""

from __future__ import annotations

from contextlib import ExitStack

import numpy as np

from ...base.account import Account
from ...base.scene import COLOURS, SceneInfo, Screened
from ...formats.outputs.geotiff import ENHANCEMENT_BANDS, enhancement_tags, write_geotiff
from ...formats.outputs.retrieved import NothingLeft
from ...formats.radiance.acquisition import Acquisition
from ...formats.radiance.products import open_multispectral
from .dates import view_on

__all__ = ["write_hidden"]


def write_hidden(window: str, output: str, why: NothingLeft) -> None:
    """It has the surface bands, and no methane anywhere."""
    with ExitStack() as files:
        product = open_multispectral(window, Acquisition(), files)
        view = view_on(product.grid, product, files)
    (account := Account()).say(str(why).removesuffix(" Try another date."))
    code = Screened.__members__.get(why.cause.upper(), 0)
    bands = dict.fromkeys(ENHANCEMENT_BANDS, np.full(product.grid.shape, np.nan)) | {"albedo": view.swir[0]}
    bands |= dict(zip(COLOURS, () if view.colour is None else view.colour))
    info = SceneInfo(sensor=product.sensor, time=product.time, simulated=product.simulated, made_from=account.words)
    write_geotiff(output, product.grid, bands | {"screened": np.isfinite(view.swir[0]) * code}, enhancement_tags(info))
