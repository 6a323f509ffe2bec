from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessing, QgsProcessingParameterMultipleLayers

from ..algorithms.base.account import Account
from ..algorithms.formats.radiance.acquisition import Acquisition
from ..algorithms.workflows.retrieve.band_options import Multispectral
from .support import parameters as p
from .support.base import Algorithm, Run


class RetrieveMultispectral(Algorithm):
    """Retrieves methane from WorldView-3 SWIR, Sentinel-2 L1C or Landsat 8/9 level 1.

    The result is a GeoTIFF on the product's grid, with the enhancement and its 1σ error in ppm·m. One date alone
    also shows the surface; a reference date without the plume removes it.

    Next: Detect plumes, Analyze, or the dock.
    """

    TITLE, GROUP, NUMBERS = "Retrieve from multispectral bands", "retrieval", p.RETRIEVAL_OUTPUTS

    def define(self) -> list[Any]:
        rasters = QgsProcessing.SourceType.TypeRaster
        references = QgsProcessingParameterMultipleLayers("REFERENCE", "Reference dates", rasters, optional=True)
        return [
            p.product("Product", "As delivered: its archive, folder or main file. Or a stack, a VRT, or band files."),
            *p.of_options(Acquisition),
            *p.of_options(Multispectral),
            p.described(references, "Products of the same place without the plume, in any of those forms."),
            p.layer("PARTS", "Parts fitted apart", "Polygons, such as a mosaic's strips.", p.POLYGONS, optional=True),
            p.extent("Limits the work, and the fit, to this area."),
            p.raster_output(
                "OUTPUT", "Enhancement", "In ppm·m; band 2 is its 1σ error, and the rest show the surface."
            ),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.workflows.retrieve.multispectral import retrieve_multispectral
        from .support.features import outline_of
        from .support.rasters import extent_outline, raster_source, source_of
        from .support.tables import load_rows

        scene, references = raster_source(run, "INPUT"), [source_of(run, item) for item in run.items("REFERENCE")]
        parts = load_rows(run, "PARTS") if run.given("PARTS") else None
        outlines = [outline_of(geometry, parts.crs) for geometry in parts.geometries] if parts else []
        result = retrieve_multispectral(
            scene[0],
            run.raster_output("OUTPUT"),
            run.build(Acquisition),
            run.build(Multispectral),
            [path for path, _ in references],
            [outline for outline in outlines if outline],
            extent_outline(run),
            run.progress,
            dict([scene, *references]),
        )
        run.accounts.append(("Inputs", Account.of(result.made_from)))
        run.warn(*result.remarks)
        run.log(result.tally.words)
        return {"BEYOND_TABLE": result.beyond_table, "SCREENED_SHARE": result.tally.screened_share}
