"""Imaging spectrometers' products, built to their documented layouts from (lines, columns, bands) cubes.

All but EMIT's lie on one grid: north up, 0.0005° a pixel, with the first pixel's centre at FIRST.
"""

import h5py
import numpy as np

from support import scenes
from support.radiance import SUN, VIEW

FIRST, STEP = (-104.0, 32.0), 0.0005


def centres(shape):
    lines, columns = np.indices(shape[:2])
    return FIRST[0] + STEP * columns, FIRST[1] - STEP * lines


def emit(folder, cube, nm, table=None, chunks=None):
    """RAD and OBS. `table` is (glt_x, glt_y, geotransform)."""
    lines, columns = np.indices(cube.shape[:2])
    transform = [FIRST[0] - STEP / 2, STEP, 0, FIRST[1] + STEP / 2, 0, -STEP]
    glt_x, glt_y, transform = table or (columns + 1, lines + 1, transform)
    name = "EMIT_L1B_{}_001_20220827T060753_2223904_013.nc"
    with h5py.File(folder / name.format("RAD"), "w") as file:
        file.create_dataset("radiance", data=cube, chunks=chunks).attrs["_FillValue"] = np.float32(-9999)
        file["sensor_band_parameters/wavelengths"], file["sensor_band_parameters/fwhm"] = nm, np.full(nm.size, 8.5)
        file["location/glt_x"], file["location/glt_y"] = glt_x.astype("i4"), glt_y.astype("i4")
        file["location/elev"] = np.full(cube.shape[:2], 800.0)
        file.attrs.update(geotransform=transform, time_coverage_start=np.bytes_("2022-08-27T06:07:53+0000"))
    with h5py.File(folder / name.format("OBS"), "w") as file:
        file["obs"] = np.broadcast_to(np.float32([4e5, 120, VIEW, 130, SUN, 0, 0, 0, 1, 6, 1]), (*cube.shape[:2], 11))
        file.create_group("sensor_band_parameters")
    return folder / name.format("RAD")


def tanager(folder, cube, nm, ortho=False):
    with h5py.File(folder / "scene_radiance_hdf5.h5", "w") as file:
        root = file.create_group(f"HDFEOS/{'GRIDS' if ortho else 'SWATHS'}/HYP")
        root.attrs["strip_id"] = "20241004_081910_00_4001_strip"
        radiance = root.create_dataset(
            "Data Fields/toa_radiance", data=10 * cube.transpose(2, 0, 1), compression="gzip"
        )
        radiance.attrs.update(wavelengths=nm, fwhm=np.full(nm.size, 8.5))
        for name, value in (("sun_zenith", SUN), ("sensor_zenith", VIEW), ("beta_cloud_mask", 0)):
            root[f"Data Fields/{name}"] = np.full(cube.shape[:2], value)
        root["Data Fields/beta_cloud_mask"][100:105, 20:25] = 1
        if ortho:
            root.attrs["epsg_code"] = 32613
            corner = 500_000 + 30 * cube.shape[1], 3_550_000 - 30 * cube.shape[0]
            text = "UpperLeftPointMtrs=(500000.0,3550000.0)\nLowerRightMtrs=({}.0,{}.0)\nZoneCode=13".format(*corner)
            file["HDFEOS INFORMATION/StructMetadata.0"] = np.bytes_(text)
        else:
            root["Geolocation Fields/Longitude"], root["Geolocation Fields/Latitude"] = centres(cube.shape)
    return folder / "scene_radiance_hdf5.h5"


def prisma(folder, cube, nm, track_first=True):
    """Bands descend, on the middle axis, and the last two are unused."""
    stored = np.pad(np.round(cube[..., ::-1] * 10 * 1000), [(0, 0), (0, 0), (0, 2)]).astype("u2")
    nm = np.append(nm[::-1], [0, 0])
    with h5py.File(folder / "PRS_L1_STD_OFFL.he5", "w") as file:
        root = file.create_group("HDFEOS/SWATHS/PRS_L1_HCO")
        root["Data Fields/SWIR_Cube"] = stored.transpose((0, 2, 1) if track_first else (1, 2, 0))
        for name, values in zip(("Longitude", "Latitude"), centres(cube.shape)):
            root[f"Geolocation Fields/{name}_SWIR"] = values if track_first else values.T
        file["KDP_AUX/Cw_Swir_Matrix"] = np.tile(np.pad(nm, 20), (cube.shape[1], 1))
        file["KDP_AUX/Fwhm_Swir_Matrix"] = np.full((cube.shape[1], nm.size + 40), 8.5)
        file.attrs.update(List_Cw_Swir=nm, List_Fwhm_Swir=8.5 * (nm > 0), List_Cw_Swir_Flags=1 * (nm > 0))
        file.attrs.update(ScaleFactor_Swir=1000.0, Offset_Swir=0.0, Sun_zenith_angle=SUN)
        file.attrs["Product_StartTime"] = np.bytes_("2021-06-01T17:50:00.123456")
    return folder / "PRS_L1_STD_OFFL.he5"


def _tags(**values):
    return "".join(f"<{name}>{value}</{name}>" for name, value in values.items())


def enmap(folder, cube, nm, level="L1B"):
    """Three VNIR bands are listed before the SWIR ones."""
    listed, alike = np.r_[500, 600, 700, nm], {"FWHMOfBand": 8.5, "GainOfBand": 1e-6, "OffsetOfBand": -1e-3}
    bands = "".join(
        f'<bandID number="{n}">{_tags(wavelengthCenterOfBand=c, **alike)}</bandID>' for n, c in enumerate(listed, 1)
    )
    terms = {f"{axis}_{part}_{n:02d}": 0 for axis in ("ROW", "COL") for part in ("NUM", "DEN") for n in range(1, 21)}
    terms |= {"ROW_NUM_03": -1, "COL_NUM_02": 1, "ROW_DEN_01": 1, "COL_DEN_01": 1}
    terms |= {"ROW_OFF": 0, "COL_OFF": 0, "LONG_OFF": FIRST[0], "LAT_OFF": FIRST[1], "HEIGHT_OFF": 0}
    terms |= {
        "ROW_SCALE": 200,
        "COL_SCALE": 200,
        "LONG_SCALE": 200 * STEP,
        "LAT_SCALE": 200 * STEP,
        "HEIGHT_SCALE": 1e3,
    }
    rpcs = "".join(f'<bandID number="{n}">{_tags(**terms)}</bandID>' for n in range(1, listed.size + 1))
    angles = {"sunElevationAngle": 90 - SUN, "acrossOffNadirAngle": -VIEW / 1.1, "alongOffNadirAngle": 0}
    specific = _tags(
        bandCharacterisation=bands, meanGroundElevation=800, **{k: _tags(center=v) for k, v in angles.items()}
    )
    base = _tags(level=level, temporalCoverage=_tags(startTime="2023-06-01T17:50:00.123456Z"))
    product = _tags(image=_tags(vnir=_tags(channels=3)), navigation=_tags(RPC=rpcs))
    (folder / "ENMAP01-METADATA.XML").write_text(_tags(level_X=_tags(base=base, specific=specific, product=product)))
    numbers = np.round((cube / 100 + 1e-3) / 1e-6).astype("u2").transpose(2, 0, 1)
    if level == "L1B":
        scenes.write(folder / "ENMAP01-SPECTRAL_IMAGE_SWIR.TIF", numbers, None, None, units=None)
    else:
        scenes.write(folder / "ENMAP01-SPECTRAL_IMAGE.TIF", np.concatenate([numbers[:3], numbers]), units=None)
    return folder / "ENMAP01-METADATA.XML"


MAP_INFO = (
    f"map info = {{Geographic Lat/Lon, 1, 1, {FIRST[0] - STEP / 2}, {FIRST[1] + STEP / 2}, {STEP}, {STEP}, WGS-84}}"
)


def envi(path, cube, nm=None, interleave="bil", order="<", more=MAP_INFO, fwhm=8.5):
    axes = {"bil": (0, 2, 1), "bsq": (2, 0, 1), "bip": (0, 1, 2)}[interleave]
    cube.transpose(axes).astype(cube.dtype.newbyteorder(order)).tofile(path)
    kind = {"float32": 4, "float64": 5, "int32": 3}[cube.dtype.name]
    header = f"ENVI\nlines = {cube.shape[0]}\nsamples = {cube.shape[1]}\nbands = {cube.shape[2]}\nheader offset = 0\n"
    header += f"data type = {kind}\ninterleave = {interleave}\nbyte order = {int(order == '>')}\n{more}\n"
    if nm is not None:
        header += f"wavelength = {{{', '.join(map(str, nm))}}}\nfwhm = {{{', '.join([str(fwhm)] * nm.size)}}}\n"
    path.with_name(f"{path.name}.hdr").write_text(header)
    return path


def aviris_envi(folder, cube, nm, geometry):
    """With its obs file, and either mapped with its glt, or raw with its glt or loc."""
    stem, (lines, columns) = str(folder / "ang20200708t192518_rdn_v2y1"), np.indices(cube.shape[:2])
    obs = np.broadcast_to(np.float32([5e3, 120, VIEW, 130, SUN, 0, 0, 0, 1, 6, 1]), (*cube.shape[:2], 11))
    envi(folder / f"{stem}_obs_ort", obs)
    if geometry == "loc":
        envi(folder / f"{stem}_loc", np.dstack([*centres(cube.shape), 0.0 * lines]), more="")
    else:
        infill = np.where(lines % 7 == 3, -1, 1)
        envi(folder / f"{stem}_glt", np.dstack([(columns + 1) * infill, (lines + 1) * infill]).astype("i4"))
    return envi(folder / f"{stem}_img", cube, nm, more=MAP_INFO if geometry == "mapped" else "")


def aviris_netcdf(folder, cube, nm):
    """Raw, with a lookup table that has an empty border."""
    stem, (lines, columns) = "AV320230926t201618_000_L1B", np.indices(cube.shape[:2])
    with h5py.File(folder / f"{stem}_RDN_cbeae6f8_RDN.nc", "w") as file:
        file["radiance/radiance"] = cube.transpose(2, 0, 1)
        file["radiance/wavelength"], file["radiance/fwhm"] = nm, np.full(nm.size, 8.5)
    with h5py.File(folder / f"{stem}_ORT_8827a51f_OBS.nc", "w") as file:
        transform = f"{FIRST[0] - 1.5 * STEP} {STEP} 0 {FIRST[1] + 1.5 * STEP} 0 {-STEP}"
        wkt = scenes.CRS.from_epsg(4326).to_wkt()
        file.create_dataset("transverse_mercator", data=0).attrs.update(spatial_ref=wkt, GeoTransform=transform)
        file["geolocation_lookup_table/line"] = np.pad(lines + 1, 1)
        file["geolocation_lookup_table/sample"] = np.pad(columns + 1, 1)
        for name, value in (("sun", SUN), ("sensor", VIEW)):
            file[f"observation_parameters/to_{name}_zenith"] = np.full(cube.shape[:2], value)
    return folder / f"{stem}_RDN_cbeae6f8_RDN.nc"
