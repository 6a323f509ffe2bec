"""Multispectral products, built to their documented layouts from (bands, rows, columns) stacks."""

import numpy as np
import rasterio
from affine import Affine
from scipy import ndimage

from plumeworks.algorithms.science.retrieval.absorption import band_responses
from support import radiance, scenes
from support.radiance import SUN, VIEW

NAMES = {"worldview3": [f"B{n}" for n in range(1, 9)], "landsat9": ["B6", "B7"]}


def ground(sensor, truth, seed=0, contrast=0.003, mass=None):
    """Reflectance of one textured surface under a plume. `contrast` is how much its bands differ."""
    names, rng = NAMES.get(sensor, ["B11", "B12"]), np.random.default_rng(7)
    albedo, *colours = (ndimage.gaussian_filter(rng.normal(size=truth.shape), 2) * 7 for _ in range(3))
    tilt = np.linspace(0, 1, len(names))
    stack = 0.3 * np.exp(
        0.15 * albedo[..., None] + contrast * (colours[0][..., None] * tilt + colours[1][..., None] * tilt**2)
    )
    stack += np.random.default_rng(seed).normal(0, 1e-4, stack.shape)
    return radiance.absorb(stack, truth, band_responses(sensor, names), mass).transpose(2, 0, 1)


def sentinel2(
    folder, stack, craft="Sentinel-2A", offset=-1000, sun=SUN, level="1C", transform=scenes.TRANSFORM, colours=()
):
    safe = folder / f"S2_MSIL{level}_{craft}.SAFE"
    images = safe / "GRANULE" / "L1C_T13SER" / "IMG_DATA"
    images.mkdir(parents=True)
    offsets = "".join(f'<RADIO_ADD_OFFSET band_id="{n}">{offset}</RADIO_ADD_OFFSET>' for n in range(13) if offset)
    (safe / f"MTD_MSIL{level}.xml").write_text(
        f'<n1:Product xmlns:n1="urn:psd"><n1:General_Info><SPACECRAFT_NAME>{craft}</SPACECRAFT_NAME>'
        f"<PROCESSING_BASELINE>{'05.10' if offset else '02.09'}</PROCESSING_BASELINE>"
        f'<QUANTIFICATION_VALUE unit="none">10000</QUANTIFICATION_VALUE>{offsets}</n1:General_Info></n1:Product>'
    )
    views = "".join(
        f'<Mean_Viewing_Incidence_Angle bandId="{n}"><ZENITH_ANGLE>{VIEW + 12 - n}</ZENITH_ANGLE>'
        "</Mean_Viewing_Incidence_Angle>"
        for n in range(13)
    )
    (images.parent / "MTD_TL.xml").write_text(
        "<Tile><SENSING_TIME>2023-06-01T17:50:00.123456Z</SENSING_TIME>"
        f"<Mean_Sun_Angle><ZENITH_ANGLE>{sun}</ZENITH_ANGLE></Mean_Sun_Angle>{views}</Tile>"
    )
    layout = {"reversible": "YES", "quality": 100, "blockxsize": 640, "blockysize": 640}
    finer = [
        (name, np.kron(band, np.ones((2, 2))), transform * Affine.scale(0.5))
        for name, band in zip(("B04", "B03", "B02"), colours)
    ]
    for name, band, grid in [("B11", stack[0], transform), ("B12", stack[1], transform), *finer]:
        path, size = images / f"T13SER_20230601T175000_{name}.jp2", band.shape[::-1]
        with rasterio.open(path, "w", "JP2OpenJPEG", *size, 1, scenes.UTM, grid, "uint16", **layout) as image:
            image.write(np.round(band * 10000 - offset).astype("u2"), 1)
    return safe


def _groups(groups, begin="GROUP", end=""):
    return "".join(
        f"{begin} = {name}\n" + "".join(f"\t{k} = {v}{end}\n" for k, v in keys.items()) + f"END_GROUP = {name}\n"
        for name, keys in groups.items()
    )


def landsat(folder, stack, level="L1TP"):
    stem, both = f"LC09_{level}_031038_20230601_20230602_02_T1", ("BAND_6", "BAND_7")
    image = {"SPACECRAFT_ID": '"LANDSAT_9"', "DATE_ACQUIRED": "2023-06-01", "SUN_ELEVATION": 90 - SUN}
    groups = {
        "PRODUCT_CONTENTS": {"PROCESSING_LEVEL": f'"{level}"'},
        "IMAGE_ATTRIBUTES": image | {"SCENE_CENTER_TIME": '"17:50:00.1234560Z"', "ROLL_ANGLE": -0.001},
        "LEVEL1_RADIOMETRIC_RESCALING": {
            f"REFLECTANCE_{key}_{band}": value for band in both for key, value in (("MULT", "2.0E-05"), ("ADD", -0.1))
        },
    }
    (folder / f"{stem}_MTL.txt").write_text(f"GROUP = LANDSAT_METADATA_FILE\n{_groups(groups)}END_GROUP = X\nEND\n")
    numbers = (stack * np.cos(np.radians(SUN)) + 0.1) / 2e-5
    for name, band in zip(("B6", "B7", "VZA"), [*numbers, np.full(stack.shape[1:], 100 * VIEW)]):
        scenes.write(folder / f"{stem}_{name}.TIF", np.round(band).astype("u2"), units=None)
    return folder / f"{stem}_MTL.txt"


def worldview(folder, stack, kind="IMD", bands=("S1", "S2", "S3", "S4", "S5", "S6", "S7", "S8"), treatment="Off"):
    groups = {f"BAND_{band}": {"absCalFactor": 1e-4 * n, "effectiveBandwidth": 0.04} for n, band in enumerate(bands, 1)}
    image = {"satId": "WV03", "meanSunEl": 90 - SUN, "meanSatEl": 90 - VIEW, "meanOffNadirViewAngle": 1.0}
    image["firstLineTime"] = "2023-06-01T17:50:00.123456Z"
    if kind == "IMD":
        text = f'radiometricEnhancement = "{treatment}";\n' + _groups(groups | {"IMAGE_1": image}, "BEGIN_GROUP", ";")
    else:
        elements = (
            f"<{name}>{''.join(f'<{k.upper()}>{v}</{k.upper()}>' for k, v in keys.items())}</{name}>"
            for name, keys in (groups | {"IMAGE": image}).items()
        )
        text = f"<isd><IMD>{''.join(elements)}</IMD></isd>"
    (folder / f"23JUN01-A2AS-P001.{kind}").write_text(text)
    return scenes.write(folder / "23JUN01-A2AS_R1C1-P001.TIF", np.round(stack * 20_000).astype("u2"), units=None)
