"""The layer of scenes, and what both ends of it share."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import partial

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...algorithms.base.errors import InputError
from ...algorithms.formats.remote.items import FOOTPRINT_FIELDS, Footprint
from ...algorithms.formats.remote.web import Web
from .features import WGS84, geometry_of, make_feature, make_fields, outline_of, plain_value
from .network import login_headers, network_for
from .origins import load_plumes
from .run import Run


def web_of(run: Run) -> Web:
    login = partial(login_headers, run.value("LOGIN")) if run.given("LOGIN") else None
    return Web(network_for, login, progress=run.progress)


def site_places(run: Run) -> list[tuple[float, float]]:
    sites, _ = load_plumes(run, "SITES", centres=True)
    if not sites or not all(site.origin for site in sites):
        raise InputError("SITES is empty, or a site has no place. Give every site a point, or lon and lat.")
    return [site.origin for site in sites if site.origin]


def write_footprints(run: Run, scenes: Sequence[Footprint]) -> None:
    fields = make_fields(FOOTPRINT_FIELDS)
    features = (
        make_feature(fields, (getattr(scene, name) for name in FOOTPRINT_FIELDS), geometry_of(scene.outline))
        for scene in scenes
    )
    run.write_features("OUTPUT", fields, features, QgsWkbTypes.Type.MultiPolygon, QgsCoordinateReferenceSystem(WGS84))


def load_footprints(run: Run) -> list[Footprint]:
    source, scenes = run.get("Source", "INPUT"), []
    if lacking := [name for name in FOOTPRINT_FIELDS if source.fields().lookupField(name) < 0]:
        raise InputError(f"INPUT has no field '{lacking[0]}'. Choose the layer that Find scenes wrote.")
    for feature in source.getFeatures():
        values = {name: feature[name] if name == "item" else plain_value(feature[name]) for name in FOOTPRINT_FIELDS}
        # GeoJSON drivers hand back JSON text as a mapping.
        values["item"] = json.dumps(values["item"]) if isinstance(values["item"], dict) else str(values["item"])
        scenes.append(Footprint(**values, outline=outline_of(feature.geometry(), source.sourceCrs())))
    if not scenes:
        raise InputError("There is no scene to fetch. Search other dates, or allow more cloud.")
    return scenes
