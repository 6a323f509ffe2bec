"""What people see of the algorithms and their layers."""

import re
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsExpression, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl

from support import scenes
from support.processing import point, rows, write_geojson

HOSTILE = "<img src=x> & co"


@pytest.fixture
def analyzed(run, scene, tmp_path):
    sites = [(point(scenes.ORIGIN), {"site": HOSTILE, "owner": "Acme"}), (point(scenes.lonlat(30, 30)), {"site": "B"})]
    given = {"INPUT": scene, "ORIGINS": write_geojson(tmp_path / "sites.geojson", sites), "WIND_SPEED": 3}
    return lambda name="out.gpkg": run("analyze", **given, OUTPUT=tmp_path / name)["OUTPUT"]


def test_a_geopackage_brings_its_style_aliases_order_and_tips(analyzed):
    layer = QgsVectorLayer(analyzed())
    shown = [column.name for column in layer.attributeTableConfig().columns() if not column.hidden]
    assert shown.index("rate_kg_h") < 5 and shown.index("owner") < 15 and "settings" not in shown
    assert all(field.alias() for field in layer.fields() if field.name() not in ("fid", "owner", "site"))
    rate, (plume, none) = layer.fields().indexOf("rate_kg_h"), layer.getFeatures()
    setup = layer.editorWidgetSetup(rate)
    formatter = QgsApplication.fieldFormatterRegistry().fieldFormatter(setup.type())
    assert formatter.representValue(layer, rate, setup.config(), None, 1234.567).replace(",", "") == "1235"
    context, kinds, tips = layer.createExpressionContext(), [], []
    for row in (plume, none):
        context.setFeature(row)
        kinds.append(QgsExpression(layer.renderer().classAttribute()).evaluate(context))
        tips.append(QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context))
    assert kinds == ["ok", "no_plume"] and "<img" not in tips[0] and "&lt;img" in tips[0]
    assert f"{round(plume['rate_kg_h'], -1):.0f} ± " in tips[0].replace(",", "") and "no plume" in tips[1]


def test_a_users_own_default_style_outlives_the_next_run(analyzed):
    layer = QgsVectorLayer(analyzed())
    layer.setOpacity(0.25)
    layer.saveStyleToDatabase("mine", "", True, "")
    del layer
    assert QgsVectorLayer(analyzed()).opacity() == 0.25


@pytest.mark.parametrize("name", ["out.gpkg", "out.geojson", "out.csv", "out.shp"])
def test_a_non_detection_has_a_place_on_the_map_but_no_mask(analyzed, run, scene, tmp_path, name):
    run("quantify", INPUT=scene, PLUMES=analyzed(name), WIND_SPEED=4, OUTPUT=tmp_path / "again.gpkg")
    none = rows(tmp_path / "again.gpkg")[1]
    assert (none["status"], none["pixels"], none["ime_kg"]) == ("no_plume", 0, None)
    assert none["geometry"].area() < 100
    if name.endswith(".gpkg"):
        assert tuple(none["geometry"].centroid().asPoint()) == pytest.approx(scenes.TRANSFORM * (30, 30), abs=0.01)


def test_outputs_are_named_after_their_scene(run_and_load, scene):
    given = {"INPUT": str(scene), "ORIGIN": scenes.POINT, "WIND_SPEED": 3}
    run_and_load("plumeworks:analyze", given | dict.fromkeys(("OUTPUT", "SEGMENTED"), "TEMPORARY_OUTPUT"))
    names = sorted(layer.name() for layer in QgsProject.instance().mapLayers().values())
    QgsProject.instance().clear()
    assert names == ["scene plumes", "scene segmented plumes"]


def test_every_choice_has_its_own_plain_label(provider):
    choices = [one for a in provider.algorithms() for one in a.parameterDefinitions() if one.type() == "enum"]
    for choice in choices:
        labels = [choice.metadata()["widget_wrapper"]["labels"][name] for name in choice.options()]
        assert len(set(labels)) == len(labels) and not [label for label in labels if "_" in label]
    assert len(choices) > 50


def test_help_opens_the_manual_and_its_links_lead_somewhere(provider):
    for algorithm in provider.algorithms():
        page = Path(QUrl(algorithm.helpUrl()).toLocalFile())
        assert page.suffix == ".html" and algorithm.parameterDefinitions()[0].name() in page.read_text()
    for other in page.parent.glob("*.html"):
        for target, anchor in re.findall(r'href="([\w-]+\.html)#?([^"]*)"', other.read_text()):
            assert f'id="{anchor}' in (page.parent / target).read_text(), (other.name, target, anchor)


def test_the_models_are_in_the_toolbox(run, cli, scene, tmp_path):
    given = {"INPUT": scene, "ORIGIN": scenes.POINT, "WIND_SPEED": 3, "METHOD": "ghgsat", "UNITS": "auto"}
    cli("origin_to_rate", **given, **{"quantify:plumes": tmp_path / "m.gpkg"})
    assert rows(tmp_path / "m.gpkg")[0]["rate_kg_h"] == run("analyze", **given, OUTPUT="TEMPORARY_OUTPUT")["RATE"]
