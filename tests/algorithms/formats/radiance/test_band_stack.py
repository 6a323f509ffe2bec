"""One scene in the forms in which it reaches people. Each must give the same reflectance, or say what it guessed."""

import shutil
import subprocess
import tarfile
from contextlib import ExitStack
from datetime import datetime, timezone

import numpy as np
import pytest

from plumeworks.algorithms.base.account import Account
from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.base.shown import AS_STORED, Shown
from plumeworks.algorithms.formats.radiance.acquisition import Acquisition
from plumeworks.algorithms.formats.radiance.products import open_multispectral
from plumeworks.algorithms.formats.scene_files import kind_of, scenes_in
from plumeworks.algorithms.science.retrieval.sun import overpass_time, sun_zenith_deg
from support import bands, scenes

SWIR = np.round(np.stack([0.4 + scenes.noise(0.02, 1), 0.3 + scenes.noise(0.02, 2)]), 4)
COUNTS = np.round(SWIR * 1e4).astype("u2")
ALL = ["B01", "B02", "B03", "B04", "B05", "B06", "B07", "B08", "B8A", "B09", "B10", "B11", "B12"]


def stack(path, values=COUNTS, names=("B11", "B12"), **tags):
    return scenes.write(path, values, names=names, units=None, **tags)


def whole(offset):
    values = np.stack([np.full(scenes.SHAPE, 15 if name == "B10" else 2500, "u2") for name in ALL])
    values[-2:] = COUNTS
    return values + np.uint16(offset)


def files(folder, pattern, values, names=("B11", "B12")):
    folder.mkdir(exist_ok=True)
    return [stack(folder / pattern.format(name), band, None) for name, band in zip(names, values)]


def vrt(path, sources):
    subprocess.run(["gdalbuildvrt", "-q", "-separate", path, *sources], check=True)
    return path


def packed(folder, kind="zip"):
    return shutil.make_archive(str(folder.parent / "download"), kind, folder.parent, folder.name)


def opened(path, shown=AS_STORED, **given):
    """The product, and its last band over the one before, which no gain changes and any offset does."""
    with ExitStack() as held:
        product = open_multispectral(str(path), Acquisition(**given), held, shown)
        names = ("B6", "B7") if product.sensor.startswith("landsat") else ("B11", "B12")
        first, last = (product.band(name).read(product.grid.box) for name in names)
    return product, float(np.nanmedian(last / first))


RATIO = float(np.median(SWIR[1] / SWIR[0]))
BROWSER = "2023-06-01-00_00_2023-06-01-23_59_Sentinel-2_L1C_{}_(Raw).tiff"
FORMS = {
    "affixes": lambda d: stack(d / "a.tif", SWIR[::-1], ("toa_b12_refl", "0_B11")),
    "common names": lambda d: stack(d / "a.tif", SWIR[::-1], ("SWIR 2", "swir16")),
    "GDAL's export": lambda d: stack(
        d / "a.tif",
        COUNTS + 1000,
        ("B11, central wavelength 1610 nm", "B12, central wavelength 2190 nm"),
        RADIO_ADD_OFFSET=-1000,
    ),
    "baseline in the name": lambda d: stack(d / "S2B_MSIL1C_20230601T174911_N0509_R141_clip.tif", COUNTS + 1000),
    "old baseline": lambda d: stack(d / "a.tif", PROCESSING_BASELINE="02.09"),
    "scale and offset": lambda d: stack(d / "a.tif", COUNTS + 1000, scale=(1e-4, -0.1), PROCESSING_BASELINE="05.00"),
    "scale alone": lambda d: stack(d / "a.tif", COUNTS + 1000, scale=(1e-4, 0), PROCESSING_BASELINE="05.00"),
    "harmonized": lambda d: stack(
        d / "a.tif", PROCESSING_BASELINE="05.09", **{"system-id": "COPERNICUS/S2_HARMONIZED/x"}
    ),
    "cirrus shows none": lambda d: stack(d / "a.tif", whole(0), ALL, PROCESSING_BASELINE="05.09"),
    "cirrus shows one": lambda d: stack(d / "a.tif", whole(1000), None),
    "merged in name order": lambda d: stack(d / "a.tif", whole(0)[np.argsort(ALL)], None),
    "VRT": lambda d: vrt(d / "a.vrt", files(d / "b", "x_N0400_{}.tif", COUNTS + 1000)[::-1]),
    "one of the band files": lambda d: files(d / "b", "download.{}.tif", SWIR)[0],
    "zip of band files": lambda d: packed(files(d / "b", BROWSER, np.round(SWIR * 65535).astype("u2"))[0].parent),
    "member of a zip": lambda d: f"/vsizip/{packed(files(d / 'b', '{}.tif', SWIR)[0].parent)}/b/B12.tif",
    "SAFE in a tar.gz": lambda d: packed(bands.sentinel2(d, SWIR), "gztar"),
}


@pytest.mark.parametrize("form", FORMS)
def test_sentinel_2(tmp_path, form):
    product, ratio = opened(path := FORMS[form](tmp_path), sensor="sentinel2a")
    assert ratio == pytest.approx(RATIO, rel=1e-3) and not product.account.guesses and "offset" in product.account.words
    assert kind_of(str(path)) == "multispectral" or form == "common names"


@pytest.mark.parametrize("kind", ["tar", "gztar", "zip", "folder", "no MTL"])
def test_landsat(tmp_path, kind):
    (folder := tmp_path / "scene").mkdir()
    mtl = bands.landsat(folder, SWIR)
    if kind == "no MTL":
        mtl.unlink()
    product, ratio = opened(folder if kind in ("folder", "no MTL") else packed(folder, kind))
    assert ratio == pytest.approx(RATIO, rel=1e-3) and product.sensor == "landsat9" and not product.account.guesses


@pytest.mark.parametrize(
    ("make", "given", "guess"),
    [
        (lambda d: stack(d / "a.tif"), {"sensor": "sentinel2a"}, "offset of 0"),
        (
            lambda d: files(d, "T13SER_20230601T174911_{}.tif", COUNTS + 1000)[0],
            {"sensor": "sentinel2a"},
            "offset of -1000",
        ),
        (lambda d: files(d, BROWSER, SWIR)[0], {}, "Sentinel-2A"),
        (
            lambda d: stack(d / "a.tif", np.delete(whole(0), 10, 0) / 1e4, None),
            {"sensor": "sentinel2a"},
            "B11 is band 11",
        ),
    ],
)
def test_a_guess_is_kept_and_named(tmp_path, make, given, guess):
    product, ratio = opened(make(tmp_path), **given)
    assert ratio == pytest.approx(RATIO, rel=1e-3) and guess in product.account.guesses[0]


def test_an_offset_that_the_pixels_contradict_is_doubted(tmp_path):
    product, _ = opened(stack(tmp_path / "a.tif", whole(0), ALL), sensor="sentinel2a", offset=-1000)
    assert "darkest pixels" in product.account.guesses[0]


def test_each_date_has_its_own_offset(tmp_path):
    given, earlier = Acquisition("sentinel2a", offset=-1000), stack(tmp_path / "b.tif", PROCESSING_BASELINE="03.01")
    with ExitStack() as held:
        scene = open_multispectral(str(stack(tmp_path / "a.tif", COUNTS + 1000)), given, held)
        references = [
            (earlier, given),
            (tmp_path / "a.tif", given),
            (tmp_path / "a.tif", Acquisition(reference_offset=-7)),
        ]
        offsets = [open_multispectral(str(p), one, held, of=scene).band("B12").offset for p, one in references]
    assert offsets == [0, -1000, -7]


@pytest.mark.parametrize(
    "make",
    [
        lambda d: stack(d / "a.tif", names=("SR_B6", "SR_B7"), sensor="Landsat 8"),
        lambda d: stack(d / "S2A_MSIL2A_20230601T174911_clip.tif"),
        lambda d: stack(d / "a.tif", PRODUCT_TYPE="S2MSI2A"),
        lambda d: stack(d / "a.tif", np.concatenate([COUNTS, COUNTS[:1]]), ("B11", "B12", "SCL")),
        lambda d: files(d, BROWSER.replace("L1C", "L2A"), SWIR)[0],
    ],
)
def test_surface_reflectance_is_refused(tmp_path, make):
    with pytest.raises(InputError, match="surface reflectance"):
        opened(make(tmp_path))


def test_a_layers_crs_and_nodata(tmp_path):
    values = SWIR.copy()
    values[1, :100] = 0.9
    path = scenes.write(tmp_path / "a.tif", values, crs=None, names=("B11", "B12"), sensor="Sentinel-2B")
    product, ratio = opened(path, Shown("EPSG:32614", "0.8..1"))
    assert product.grid.crs.to_epsg() == 32614 and ratio == pytest.approx(RATIO, rel=0.01)


def test_the_sun_against_real_products(shared, tmp_path):
    found = {path.name[:3]: opened(path)[0] for path in (shared / "deliveries").iterdir()}
    assert found["LC0"].sun_zenith == pytest.approx(35.857, abs=1e-3) and found["S2B"].sensor == "sentinel2b"
    for product in found.values():
        (lon,), (lat,) = product.grid.lonlat(product.grid.width / 2, product.grid.height / 2)
        assert sun_zenith_deg(product.time, lon, lat) == pytest.approx(product.sun_zenith, abs=0.1)
        day = product.time.replace(hour=0, minute=0, second=0)
        guessed = overpass_time(day, lon, lat, 10.2 if product.sensor == "landsat9" else 10.5)
        assert abs(guessed - product.time).total_seconds() < 600


def test_the_sun_from_a_names_time_but_not_from_that_of_its_processing(tmp_path):
    product, _ = opened(files(tmp_path / "a", "T13SER_20230621T190000_{}.tif", SWIR)[0])
    # Noon at 105° W on the solstice.
    assert product.sun_zenith == pytest.approx(scenes.ORIGIN[1] - 23.44, abs=0.1)
    assert product.time == datetime(2023, 6, 21, 19, tzinfo=timezone.utc)
    product, _ = opened(
        files(tmp_path / "b", "S2A_OPER_MSI_L1C_TL_EPA__20170604T010049_A002448_T13SER_{}.tif", SWIR)[0]
    )
    assert (product.time, product.sun_zenith) == (None, None)


def test_an_archive_is_called_damaged_only_if_it_is(tmp_path):
    (folder := tmp_path / "scene").mkdir()
    bands.landsat(folder, SWIR)
    with open(path := packed(folder, "gztar"), "r+b") as file:
        file.truncate(5000)
    with pytest.raises(InputError, match="truncated or damaged"):
        opened(path)
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes" / "readme.txt").write_text("Nothing here.")
    with pytest.raises(InputError, match="without a product"):
        opened(packed(tmp_path / "notes"))


def test_an_archive_unpacks_nothing_outside_its_folder(tmp_path):
    with tarfile.open(tmp_path / "a.tar", "w") as tar:
        tar.add(stack(tmp_path / "a.tif", SWIR), "a.tif")
        tar.add(tmp_path / "a.tif", str(tmp_path / "outside.tif").replace("/", "../../../../", 1))
    assert opened(tmp_path / "a.tar", sensor="sentinel2a")[1] and not (tmp_path / "outside.tif").exists()


def test_the_scenes_of_a_folder(tmp_path):
    bands.landsat(tmp_path, SWIR)
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_name(file.name.replace("_T1_", "_RT_")))
    files(tmp_path, "T13SER_20230601T174911_{}.tif", SWIR)
    packed(files(tmp_path / "tile", "{}.tif", SWIR)[0].parent, "tar")
    for name in ("well_B1.tif", "well_B2.tif"):
        scenes.write(tmp_path / name, scenes.noise())
    scenes.write(tmp_path / "masks.tif", scenes.noise(), SEGMENTED="yes")
    (tmp_path / "scene.7z").write_bytes(b"7z")
    account = Account()
    found = [path.name[-11:] for path in scenes_in(tmp_path, account)]
    assert found == ["_RT_MTL.txt", "911_B12.tif", "ownload.tar", "tile", "well_B1.tif", "well_B2.tif"]
    assert "masks.tif, scene.7z" in account.words
