"""Run algorithms in this process, and make and read their layers."""

import json

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

from plumeworks.processing_provider.support.features import plain_value


class Refused(Exception):
    pass


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.errors = []

    def reportError(self, error, fatalError=False):
        self.errors.append(error)


def run_algorithm(name, feedback=None, **parameters):
    """As the toolbox does: check, then run. The results also hold the log."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"plumeworks:{name}")
    parameters = {key: str(value) if hasattr(value, "suffix") else value for key, value in parameters.items()}
    context, feedback = QgsProcessingContext(), feedback or Feedback()
    context.setProject(QgsProject.instance())
    accepted, message = algorithm.checkParameterValues(parameters, context)
    results, done = algorithm.run(parameters, context, feedback) if accepted else ({}, False)
    if not done:
        message = message or " ".join(feedback.errors)
        assert "Traceback" not in message and "Unexpected" not in message, message
        raise Refused(message)
    return {key: plain_value(value) for key, value in results.items()} | {"log": feedback.textLog()}


def rows(path):
    layer = QgsVectorLayer(str(path))
    assert layer.isValid(), path
    return [
        dict(zip(layer.fields().names(), map(plain_value, feature.attributes())), geometry=feature.geometry())
        for feature in layer.getFeatures()
    ]


def write_geojson(path, features, epsg=4326):
    """`features` are (geometry, properties) pairs."""
    collection = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{epsg}"}},
        "features": [{"type": "Feature", "geometry": shape, "properties": fields} for shape, fields in features],
    }
    path.write_text(json.dumps(collection))
    return path


def point(xy):
    return {"type": "Point", "coordinates": list(xy)}


def rectangle(xmin, ymin, xmax, ymax):
    return {"type": "Polygon", "coordinates": [[[xmin, ymin], [xmax, ymin], [xmax, ymax], [xmin, ymax], [xmin, ymin]]]}
