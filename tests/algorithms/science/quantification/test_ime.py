import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import arrays
from scipy.spatial.distance import pdist

from plumeworks.algorithms.base.methods import METHODS
from plumeworks.algorithms.science.geometry import longest_chord_m
from plumeworks.algorithms.science.quantification.ime import Measurement, ime_rate


def test_carbon_mappers_published_rates(shared):
    plumes = json.loads(next((shared / "tanager").glob("*.geojson")).read_text())["features"]
    assert len(plumes) == 12
    for plume in (feature["properties"] for feature in plumes):
        measured = Measurement(plume["ime"], plume["fetch"], length_sd_m=30)
        rate = ime_rate(measured, METHODS["carbonmapper"], plume["wind_speed_avg"], plume["wind_speed_std"])
        assert rate.rate_kg_h == pytest.approx(plume["emission"])
        # Their mask and retrieval terms are not published, so the wind's is a lower bound.
        assert 0.4 * plume["emission_uncertainty"] < rate.sd_wind_kg_h <= plume["emission_uncertainty"]


def test_carbon_mapper_adds_mask_and_retrieval_before_the_quadrature():
    rate = ime_rate(Measurement(100, 900, 3, 5, 30), METHODS["carbonmapper"], 4, 0.8)
    assert rate.rate_sd_kg_h == pytest.approx(1600 * math.hypot(0.2, 0.08, 30 / 900))


@pytest.mark.parametrize(
    ("method", "length_m", "ueff"),
    [("ghgsat", 500, 2.12), ("ghgsat_corrected", 500, 2.65), ("sentinel2", 500, 2.1), ("prisma", 500, 2.14)]
    + [("worldview3", 200, 0.98), ("worldview3", 201, 2.14)],
)
def test_effective_wind_at_5_m_s(method, length_m, ueff):
    assert ime_rate(Measurement(10, length_m), METHODS[method], 5, 0).rate_kg_h == pytest.approx(
        36000 * ueff / length_m
    )


def test_the_monte_carlo_is_seeded_and_agrees_with_its_parts():
    first, again, other = (ime_rate(Measurement(74, 215, 4), METHODS["worldview3"], 6, 3, seed=s) for s in (1, 1, 2))
    assert first == again != other
    assert first.rate_sd_kg_h == pytest.approx(math.hypot(first.sd_wind_kg_h, first.sd_retrieval_kg_h), rel=0.02)


@given(arrays(bool, (60, 5)).filter(np.any))
def test_the_chord_is_the_largest_distance_between_corners(mask):
    frame, (rows, cols) = np.array([[30.0, 4], [-3, -55]]), np.nonzero(mask)
    corners = np.vstack([np.column_stack([cols + dx, rows + dy]) for dx in (0, 1) for dy in (0, 1)])
    assert longest_chord_m(mask, frame) == pytest.approx(pdist(corners @ frame.T).max())
