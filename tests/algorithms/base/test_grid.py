import numpy as np
import pytest
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pyproj import Geod
from rasterio import warp
from rasterio.crs import CRS
from scipy import ndimage

from plumeworks.algorithms.base.grid import WGS84, Grid
from plumeworks.algorithms.base.outline import Outline
from plumeworks.algorithms.science.morphology import dilate, dilate_cross
from support import scenes

MASKS = arrays(bool, (9, 12))


@st.composite
def grids(draw):
    """Geographic, Web Mercator, UTM or US feet; rotated, flipped and with oblong pixels."""
    epsg, step = draw(st.sampled_from([(4326, 3e-4), (3857, 30), (32613, 30), (2258, 100)]))
    (x,), (y,) = warp.transform(WGS84, f"EPSG:{epsg}", [draw(st.floats(-107, -104))], [draw(st.floats(31, 60))])
    turn, oblong = Affine.rotation(draw(st.floats(0, 360))), draw(st.sampled_from([-1, 1, -1.7]))
    return Grid(Affine.translation(x, y) * turn * Affine.scale(step, step * oblong), CRS.from_epsg(epsg), 9, 12)


@given(grids())
def test_area_is_that_of_the_geodesic_polygon(grid):
    area, _ = Geod(ellps="WGS84").polygon_area_perimeter(*grid.lonlat([0, 12, 12, 0], [0, 0, 9, 9]))
    assert grid.areas_m2.sum() == pytest.approx(abs(area), rel=1e-4)


@given(grids(), st.floats(0, 12), st.floats(0, 9))
def test_pixel_undoes_lonlat(grid, col, row):
    assert grid.pixel(*grid.lonlat(col, row)) == pytest.approx((col, row), abs=1e-3)


@given(grids(), MASKS)
def test_an_outline_rasterizes_back_to_its_mask_from_any_crs(grid, mask):
    outline = Outline.of_mask(mask, grid)
    assert (outline is None) == (not mask.any())
    if outline:
        assert np.array_equal(outline.mask(grid), mask)
        assert np.array_equal(Outline(outline.polygons, outline.crs).mask(grid), mask)
        assert np.array_equal(outline.to(WGS84).mask(grid), mask)


@pytest.mark.parametrize(("col", "row", "scale"), [(-3, 1, 1), (6, 0, 1), (0.7, 0, 1), (0, 0, 0.5)])
def test_a_traced_outline_fills_another_grid_as_its_polygons_do(col, row, scale):
    mask = np.pad(np.random.default_rng(0).random((9, 12)) > 0.4, 4)
    grid = scenes.in_memory(mask * 1.0).grid
    other = scenes.in_memory(mask * 1.0, grid.transform * Affine(scale, 0, col, 0, scale, row)).grid
    outline = Outline.of_mask(mask, grid)
    assert np.array_equal(outline.mask(other), Outline(outline.polygons, outline.crs).mask(other))


@given(MASKS, st.integers(1, 4))
def test_dilations_equal_scipys(mask, steps):
    assert np.array_equal(dilate(mask, steps), ndimage.binary_dilation(mask, np.ones((3, 3)), steps))
    assert np.array_equal(dilate_cross(mask, steps), ndimage.binary_dilation(mask, iterations=steps))


def test_longitudes_from_0_to_360():
    assert Grid(Affine(0.01, 0, 255, 0, -0.01, 33), WGS84, 100, 100).pixel(-104.5, 32.5) == pytest.approx((50, 50))
