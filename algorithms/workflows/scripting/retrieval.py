"""`retrieve`, for either kind of radiance."""

from __future__ import annotations

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...base.errors import InputError, OutputError
from ...base.files_read import tracking
from ...base.options import options_of, split_options
from ...base.progress import Progress, silent
from ...formats.outputs.atomic import check_writable
from ...formats.outputs.retrieved import Retrieved
from ...formats.radiance.acquisition import Acquisition
from ...formats.scene_files import kind_of
from ...science.retrieval.hyperspectral.filter_options import FILTERS, Hyperspectral
from ..retrieve.band_options import Multispectral
from ..retrieve.hyperspectral import retrieve_hyperspectral
from ..retrieve.multispectral import retrieve_multispectral
from .arguments import area_of

__all__ = ["retrieve", "retrieve_product"]

_LOG = logging.getLogger("plumeworks")


def _is_hyperspectral(product: str, references: Sequence[str], options: Mapping[str, Any]) -> bool:
    """A plain stack may not tell what it is, but then the options do."""
    if (kind := kind_of(product)) != "enhancement":
        return kind == "hyperspectral" and options.get("sensor", "auto") == "auto"
    if options.get("method") in FILTERS:
        return True
    if references or options.get("sensor", "auto") != "auto":
        return False
    raise InputError(
        f"{Path(product).name} does not look like radiance. If it is an enhancement, analyze it as it is; if it is "
        "a stack of SWIR bands, give SENSOR."
    )


@tracking()
def retrieve_product(
    product: str,
    output: str | Path,
    references: Sequence[str],
    extent: Sequence[float] | None,
    options: Mapping[str, Any],
    progress: Progress = silent,
) -> Retrieved:
    if Path(output).suffix.lower() not in (".tif", ".tiff"):
        raise OutputError(f"The enhancement is written as a GeoTIFF, so {output} must end in .tif.")
    check_writable(output)
    options = {name: value for name, value in options.items() if (name, value) != ("method", "auto")}
    cube = _is_hyperspectral(product, references, options)
    own, other = (Hyperspectral, Multispectral) if cube else (Multispectral, Hyperspectral)
    unfit = [name for name in options if name in options_of(other).keys() - options_of(own).keys()]
    if unfit := unfit + ["reference"] * bool(cube and references):
        raise InputError(f"{Path(product).name} is {own.__name__.lower()}, so {unfit[0].upper()} does not apply.")
    given, settings = split_options(options, Acquisition, own)
    if cube:
        return retrieve_hyperspectral(product, output, given, settings, area_of(extent), progress)
    return retrieve_multispectral(product, output, given, settings, references, (), area_of(extent), progress)


def retrieve(
    path: str | Path,
    output: str | Path,
    reference: str | Path | Sequence[str | Path] | None = None,
    *,
    extent: Sequence[float] | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Path:
    """Retrieve methane from a hyperspectral or a multispectral product.

    What was assumed or left out is logged as a warning, by the logger ``plumeworks``.

    Parameters
    ----------
    path : str or Path
        The product as it was delivered: its archive, folder or main file.
    output : str or Path
        A GeoTIFF. Band 1 is the enhancement in ppm·m, and band 2 its 1σ error.
    reference : path or list of paths, optional
        For a multispectral product: other dates of the same place, without the plume.
    extent : (west, south, east, north), optional
        In degrees. Limits the work.
    progress : callable, optional
        Called with the fraction done. An exception from it stops the work.
    options
        The parameters of `retrievehyperspectral` or `retrievemultispectral` in lower case.

    Returns
    -------
    Path
        The output, for `detect` and `analyze`.

    Raises
    ------
    PlumeworksError
        With the cause and the remedy.
    """
    references = [reference] if isinstance(reference, (str, os.PathLike)) else reference or ()
    others = [os.fspath(other) for other in references]
    result = retrieve_product(os.fspath(path), output, others, extent, options, progress)
    for remark in result.remarks:
        _LOG.warning(remark)
    return Path(output)
