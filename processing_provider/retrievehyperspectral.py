from __future__ import annotations

from typing import Any

from ..algorithms.base.account import Account
from ..algorithms.formats.radiance.acquisition import Acquisition
from ..algorithms.science.retrieval.hyperspectral.filter_options import Hyperspectral
from .support import parameters as p
from .support.base import Algorithm, Run


class RetrieveHyperspectral(Algorithm):
    """Retrieves methane from EMIT L1B, Tanager, PRISMA L1, EnMAP, AVIRIS or any ENVI radiance cube.

    The filter runs on each detector column, refitted without the plume. The result is a mapped GeoTIFF with the
    enhancement and its 1σ error in ppm·m. Keep the product's observation and metadata files beside it.

    Next: Detect plumes, Analyze, or the dock.
    """

    TITLE, GROUP, NUMBERS = "Retrieve from hyperspectral radiance", "retrieval", p.RETRIEVAL_OUTPUTS

    def define(self) -> list[Any]:
        return [
            p.product("Radiance", "EMIT's RAD file, an HDF5 or netCDF product, EnMAP's XML or image, or an ENVI cube."),
            *p.of_options(Hyperspectral),
            *p.of_options(Acquisition, "angles"),
            p.extent("Limits the output, and the costly fit, to this area."),
            p.raster_output(
                "OUTPUT", "Enhancement", "In ppm·m; band 2 is its 1σ error, and the rest show the surface."
            ),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.workflows.retrieve.hyperspectral import retrieve_hyperspectral
        from .support.rasters import extent_outline, raster_source

        (source, shown), output = raster_source(run, "INPUT"), run.raster_output("OUTPUT")
        given, settings = run.build(Acquisition), run.build(Hyperspectral)
        result = retrieve_hyperspectral(source, output, given, settings, extent_outline(run), run.progress, shown)
        run.accounts.append(("Inputs", Account.of(result.made_from)))
        run.warn(*result.remarks)
        run.log(result.tally.words)
        return {"BEYOND_TABLE": result.beyond_table, "SCREENED_SHARE": result.tally.screened_share}
