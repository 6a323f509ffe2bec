import csv
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.cluster.hierarchy import fclusterdata

from plumeworks.algorithms import analyze
from plumeworks.algorithms.base.plume import Plume
from plumeworks.algorithms.formats.catalogues.carbon_mapper import carbon_mapper_csv, carbon_mapper_geojson
from plumeworks.algorithms.formats.tables.plume_table import plumes_of
from plumeworks.algorithms.formats.tables.spreadsheets import read_table
from plumeworks.algorithms.workflows.reports.plumes import plume_report
from plumeworks.algorithms.workflows.reports.sources import group_by_source
from support import scenes

HOSTILE = '=HYPERLINK("x") <script>alert(1)</script> $\\frac$'


@pytest.fixture
def plumes(scene):
    found = replace(analyze(scene, scenes.ORIGIN, 3, wind_from=270), acquired="2023-06-01T17:45:00Z")
    later = {"acquired": "2023-07-01T17:45:00Z", "origin_lat": found.origin_lat + 0.0005}
    return [
        replace(found, plume_id=HOSTILE, note=HOSTILE),
        replace(scenes.origin(), status="no_plume", q90_kg_h=150.0, **later),
        replace(found, review="rejected"),
        scenes.origin().failed("Cloud."),
        replace(found, source_id=HOSTILE, scene="moved.tif"),
    ]


def test_persistence_counts_looks_that_could_have_seen(plumes):
    named, nearby = group_by_source(plumes)
    assert (named.name, named.persistence) == (HOSTILE, 1)
    assert (nearby.persistence, nearby.mean_rate_kg_h) == (1 / 3, plumes[0].rate_kg_h)


def test_the_report_is_self_contained_and_text_stays_text(plumes):
    page = "".join(plume_report(plumes, HOSTILE))
    assert "<script" not in page and "&lt;script&gt;" in page
    assert [source[:11] for source in re.findall(r'(?:src|href)="([^"]*)"', page)] == ["data:image/"] * 6
    assert "The scene is not shown" in page and "from the wind" in page and "Cloud." in page


def test_exports_have_carbon_mappers_columns_and_read_back(plumes, shared, tmp_path):
    text = carbon_mapper_csv(plumes)
    first, _ = csv.DictReader(text.lstrip("\ufeff").splitlines())
    theirs = (shared / "catalogues" / "carbonmapper_permian_export.csv").read_text().partition("\n")[0].split(",")
    assert set(first) - set(theirs) == {"source_id", "method", "flags", "review", "note", "source_name"}
    assert first["note"] == f"'{HOSTILE}" and float(first["plume_longitude"]) == plumes[0].origin_lon < 0
    assert json.loads(carbon_mapper_geojson(plumes))["features"][0]["properties"]["note"] == HOSTILE
    (tmp_path / "export.csv").write_text(text, "utf-8")
    origin = next(plumes_of(read_table(tmp_path / "export.csv")))
    assert (origin.origin, origin.wind_m_s, origin.acquired) == (plumes[0].origin, 3, plumes[0].acquired)


def test_a_date_under_cloud_is_no_observation():
    states = [{"rate_kg_h": 100.0}, {"status": "no_plume"}, {"status": "no_plume", "flags": "cloud"}]
    (source,) = group_by_source([Plume(source_id="A", **state) for state in states])
    assert source.persistence == 0.5


def test_sources_are_the_chains_of_origins_within_150_m():
    pixels = np.random.default_rng(0).uniform(0, 120, (500, 2))
    sources = group_by_source([scenes.origin(*at, plume_id=str(n)) for n, at in enumerate(pixels)])
    # On the sphere that the report takes.
    lon, lat = np.radians([scenes.lonlat(*at) for at in pixels]).T
    labels = fclusterdata(6_371_000 * np.column_stack([lon * np.cos(lat.mean()), lat]), 150, "distance")
    expected = {frozenset(np.flatnonzero(labels == label).astype(str)) for label in labels}
    assert {frozenset(one.plume_id for one in source.observations) for source in sources} == expected
    assert 20 < len(sources) < 400


def test_the_report_opens_with_a_summary_and_gives_each_plume_a_page(plumes, tmp_path):
    named = replace(
        plumes[0], source_id="7", source_name="Big Lake", ipcc_sector="Oil & Gas (1B2)", plume_id="p", note=None
    )
    page = "".join(plume_report([named, *plumes[1:4]], "Title"))
    text = re.sub(r"<style>.*</style>|<img [^>]*>", "", page, flags=re.S)
    assert page.index("Summary") < page.index("Overview map") < page.index('<section class="sheet">')
    assert "A plume was seen at 1 of 2 sources from 2023-06-01 to 2023-07-01." in text
    assert "<h2>Big Lake · 2023-06-01 17:45 UTC</h2>" in text and "Oil &amp; Gas (1B2)" in text
    assert text.count('class="sheet"') == 1 and "Method: GHGSat" in text and "Rejected as an artifact" in text
    assert "{" not in text and "_kg_h" not in text and str(tmp_path) not in text


def test_a_sources_mean_and_its_error_by_hand():
    seen = Plume(source_id="A", rate_kg_h=900, rate_sd_kg_h=150, sd_method_kg_h=90)
    blank, cloud = (
        Plume(source_id="A", status="no_plume", q90_kg_h=400),
        Plume(source_id="A", status="no_plume", flags="cloud"),
    )
    (source,) = group_by_source([seen, blank, blank, cloud])
    # 900, 0 and 0 have a standard error of 300, and a third of the method's error joins it.
    assert source.time_mean_kg_h == pytest.approx((300, (300**2 + 30**2) ** 0.5))
    assert source.unseen_kg_h == pytest.approx(800 / 3)
    # Equal rates do not make their own errors vanish: 120 / √4, with the method's 90.
    assert group_by_source([seen] * 4)[0].time_mean_kg_h == pytest.approx((900, (60**2 + 90**2) ** 0.5))
