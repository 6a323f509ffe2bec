from contextlib import ExitStack

import h5py
import numpy as np
import pytest
import rasterio

from plumeworks.algorithms.base.errors import Cancelled, InputError
from plumeworks.algorithms.base.outline import Outline
from plumeworks.algorithms.formats.containers.netcdf import NetCDF
from plumeworks.algorithms.formats.radiance.acquisition import Acquisition
from plumeworks.algorithms.formats.radiance.georeferencing import from_geolocation
from plumeworks.algorithms.formats.radiance.products import open_cube
from plumeworks.algorithms.formats.radiance.sensors.emit import emit_zeniths
from plumeworks.algorithms.science.retrieval.hyperspectral.filter_options import Hyperspectral
from plumeworks.algorithms.workflows.retrieve.hyperspectral import retrieve_hyperspectral
from support import cubes, radiance, scenes

NM, CUBE = radiance.EMIT_NM, radiance.with_patch()
ANGLES = Acquisition(sun_zenith=radiance.SUN, view_zenith=radiance.VIEW)
PATCH_CENTRE = cubes.FIRST[0] + 7 * cubes.STEP, cubes.FIRST[1] - 43.5 * cubes.STEP


def retrieved(path, tmp_path, given=None, **options):
    retrieve_hyperspectral(str(path), tmp_path / "out.tif", given, **options)
    with rasterio.open(tmp_path / "out.tif") as output:
        return output.read(1), output.transform, output.tags()


def centre_of(values, transform):
    rows, cols = np.nonzero(values > 1500)
    return transform * (cols.mean() + 0.5, rows.mean() + 0.5)


@pytest.mark.parametrize(
    ("sensor", "deliver", "centre"),
    [
        ("emit", cubes.emit, PATCH_CENTRE),
        ("emit", lambda *a: cubes.emit(*a, chunks=(16, 30, 10)), PATCH_CENTRE),
        ("tanager", cubes.tanager, PATCH_CENTRE),
        ("tanager", lambda *a: cubes.tanager(*a, ortho=True), (500_000 + 7.5 * 30, 3_550_000 - 44 * 30)),
        ("prisma", cubes.prisma, PATCH_CENTRE),
        ("prisma", lambda *a: cubes.prisma(*a, track_first=False), PATCH_CENTRE),
        ("enmap", cubes.enmap, PATCH_CENTRE),
        ("enmap", lambda *a: cubes.enmap(*a, "L1C"), scenes.TRANSFORM * (7.5, 44)),
        ("avirisng", lambda *a: cubes.aviris_envi(*a, "mapped"), PATCH_CENTRE),
        ("avirisng", lambda *a: cubes.aviris_envi(*a, "glt"), PATCH_CENTRE),
        ("avirisng", lambda *a: cubes.aviris_envi(*a, "loc"), PATCH_CENTRE),
        ("aviris3", cubes.aviris_netcdf, PATCH_CENTRE),
    ],
)
def test_products_as_delivered(tmp_path, sensor, deliver, centre):
    path = deliver(tmp_path, CUBE, NM)
    values, transform, tags = retrieved(path, tmp_path)
    assert values[values > 1500].mean() == pytest.approx(3000, rel=0.04)
    assert (values > 1500).sum() == pytest.approx(40, abs=7)
    assert centre_of(values, transform) == pytest.approx(centre, abs=0.3 * transform.a)
    assert (tags["SENSOR"], float(tags["SUN_ZENITH"])) == (sensor, radiance.SUN) and "ACQUISITION_TIME" in tags
    with ExitStack() as files:
        cube = open_cube(str(path), files)
        band = int(np.nanargmin(np.abs(cube.wavelength_nm - NM[9])))
        assert np.allclose(cube.read(slice(0, 120), [slice(band, band + 1)])[0][..., 0], CUBE[..., 9], atol=1e-4)


@pytest.mark.parametrize(("interleave", "order"), [("bsq", "<"), ("bil", ">"), ("bip", "<")])
def test_any_envi_layout_with_fill_values(tmp_path, interleave, order):
    cube = CUBE.copy()
    cube[3, 4], cube[:, 20, 7] = -9999, -9999
    path = cubes.envi(tmp_path / "cube.img", cube, NM / 1000, interleave, order, fwhm=0.0085)
    values, *_ = retrieved(f"{path}.hdr", tmp_path, ANGLES)
    assert np.argwhere(np.isnan(values)).tolist() == [[3, 4]]
    assert values[40:48, 5:10].mean() == pytest.approx(3000, rel=0.04)


def test_a_mapped_cube_is_filtered_by_detector_column(tmp_path):
    cube, (lines, columns) = radiance.surface(700, 6), np.indices((700, 6))
    cube *= np.random.default_rng(1).normal(1, 0.02, cube.shape[1:]).astype("f4")
    detector = (columns + lines // 10) % 6
    path = cubes.envi(tmp_path / "flight_img", cube[lines, detector], NM)
    blind = retrieved(path, tmp_path, ANGLES)[0].std()
    cubes.envi(tmp_path / "flight_glt", np.dstack([detector + 1, lines + 1]).astype("i4"))
    mapped = retrieved(path, tmp_path, ANGLES)[0]
    raw = retrieved(cubes.envi(tmp_path / "raw", cube, NM), tmp_path, ANGLES)[0]
    assert np.allclose(mapped, raw[lines, detector], atol=1) and mapped.std() < blind


def test_mapping_against_the_real_emit_observation_file(shared, tmp_path):
    path = next((shared / "emit").glob("*OBS*.nc"))
    with h5py.File(path) as file:
        table = file["location/glt_x"][:], file["location/glt_y"][:], file.attrs["geotransform"]
        lon, lat, obs = file["location/lon"][:], file["location/lat"][:], file["obs"][:]
    truth = np.zeros((200, 200))
    truth[30:50, 140:160] = 3000
    cube = radiance.absorb(radiance.surface(200, 200), truth, radiance.responses())
    values, transform, _ = retrieved(cubes.emit(tmp_path, cube, NM, table), tmp_path)
    assert np.array_equal(np.isnan(values), table[0] == 0)
    expected = lon[truth > 0].mean(), lat[truth > 0].mean()
    assert transform.to_gdal() == tuple(table[2])
    assert np.array_equal(values > 1500, (table[0] > 0) & (truth[table[1] - 1, table[0] - 1] > 0))
    # NASA's table itself lies 0.4 pixels east and 0.2 south of the file's own longitudes and latitudes.
    assert centre_of(values, transform) == pytest.approx(expected, abs=0.45 * transform.a)

    mapping = from_geolocation(lon, lat)
    line, column = mapping.lookup(mapping.grid.box)
    by_arrays = np.where(line >= 0, truth[line, column], 0)
    assert centre_of(by_arrays, mapping.grid.transform) == pytest.approx(expected, abs=0.1 * transform.a)
    with NetCDF(path) as file:
        assert emit_zeniths(file) == pytest.approx((obs[..., 4].mean(), obs[..., 2].mean()), abs=0.02)
    with pytest.raises(InputError, match="RAD file"):
        retrieved(path, tmp_path)


def test_the_real_aviris_files(shared, tmp_path):
    values, transform, tags = retrieved(shared / "aviris" / "ang20160910t185702_2rdn_img", tmp_path, ANGLES)
    assert (values.shape, transform.a, tags["SENSOR"]) == ((25, 30), 15, "avirisng") and values.std() < 200
    with pytest.raises(InputError, match="no CRS"):
        retrieved(shared / "aviris" / "ang20170323t202244_rdn_7000-7010", tmp_path, ANGLES)


def test_cloud_is_found_in_the_visible_and_in_the_providers_mask(tmp_path):
    visible = np.tile(np.float32([6, 3, 1.5]), (120, 30, 1))
    visible[80:90] = [40, 8, 3]
    cube, nm = np.dstack([visible, CUBE]), np.r_[450, 1250, 1650, NM]
    assert np.array_equal(np.isnan(retrieved(cubes.emit(tmp_path, cube, nm), tmp_path)[0]), visible[..., 0] == 40)
    assert np.isnan(retrieved(cubes.tanager(tmp_path, CUBE, NM, ortho=True), tmp_path)[0]).sum() == 25


def test_an_extent_gives_a_crop_of_the_whole_across_segments(tmp_path):
    path = cubes.emit(tmp_path, radiance.with_patch(3000, 12), NM)
    whole, transform, _ = retrieved(path, tmp_path, settings=Hyperspectral("fit"))
    extent = Outline.of_bounds(*(transform * (3, 1100)), *(transform * (9, 900)), "")
    values, cropped, _ = retrieved(path, tmp_path, settings=Hyperspectral("fit"), extent=extent)
    assert np.allclose(values, whole[900:1100, 3:9], atol=0.01)
    assert cropped * (0, 0) == pytest.approx(transform * (3, 900))


def test_cancelling_leaves_nothing(tmp_path):
    def stop(fraction):
        if fraction >= 0.9:
            raise Cancelled

    path = cubes.emit(tmp_path, CUBE, NM)
    with pytest.raises(Cancelled):
        retrieved(path, tmp_path, progress=stop)
    assert {file.suffix for file in tmp_path.iterdir()} == {".nc"}
