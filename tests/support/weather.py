"""Weather files built to their documented layouts, and a local stand-in for Open-Meteo."""

import json
import re
import threading
import time
from contextlib import contextmanager
from datetime import datetime, timedelta, timezone
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import netCDF4
import numpy as np
import rasterio
import rasterio.shutil
from affine import Affine

DAY = datetime(2023, 6, 1, tzinfo=timezone.utc)
HRRR = "+proj=lcc +lat_0=38.5 +lon_0=-97.5 +lat_1=38.5 +lat_2=38.5 +R=6371229"


def at(hours):
    return DAY + timedelta(hours=hours)


def model_wind(hour, lon, lat):
    """Linear in all three, so that interpolation must return it exactly."""
    return 0.5 * (hour - 12) + 0.4 * (lon + 105), 1 - 0.8 * (lat - 32) + 0 * hour


def _netcdf(path, kind, axes, units, winds, packed=False):
    with netCDF4.Dataset(path, "w", format=kind) as file:
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", [name])[:] = values
        file[next(iter(axes))].units = units
        for name, values in winds.items():
            variable = file.createVariable(name, "i2" if packed else "f4", list(axes), fill_value=-32767)
            if packed:
                variable.scale_factor, variable.add_offset = 0.001, 2.0
            variable[:] = values
    return path


def era5(path, layout="new", lons=None):
    hours, lats = np.arange(15, 22), np.arange(33, 30.9, -0.25)
    lons = np.arange(-106, -102.9, 0.25) if lons is None else lons
    hour, lat, lon = np.meshgrid(hours, lats, (lons + 180) % 360 - 180, indexing="ij")
    winds, place = dict(zip(("u10", "v10"), model_wind(hour, lon, lat))), {"latitude": lats, "longitude": lons}
    if layout == "new":
        axes = {"valid_time": DAY.timestamp() + 3600 * hours} | place
        return _netcdf(path, "NETCDF4", axes, "seconds since 1970-01-01", winds)
    axes = {"time": (DAY - datetime(1900, 1, 1, tzinfo=timezone.utc)).days * 24 + hours}
    if layout == "expver":
        axes["expver"] = [1, 5]
        early = (hour >= 18)[:, None] == np.array([True, False])[:, None, None]
        winds = {name: np.ma.array(np.stack([v, v], 1), mask=early) for name, v in winds.items()}
    return _netcdf(path, "NETCDF3_64BIT_OFFSET", axes | place, "hours since 1900-01-01 00:00:00.0", winds, True)


def geos_fp(folder, hour):
    lats, lons = np.arange(31, 33.1, 0.25), np.arange(-106.25, -103, 0.3125)
    winds = dict(zip(("U10M", "V10M"), model_wind(*np.meshgrid([hour], lons, lats, indexing="ij"))))
    path = folder / f"GEOS.fp.asm.tavg1_2d_slv_Nx.20230601_{hour}30.V01.nc4"
    winds = {name: values.swapaxes(1, 2) for name, values in winds.items()}
    return _netcdf(
        path, "NETCDF4", {"time": [0], "lat": lats, "lon": lons}, f"minutes since 2023-06-01 {hour}:30:00", winds
    )


def grib(path, hour, u, v, crs, transform, centre=7, began=12):
    """The 80 m wind comes first, as a decoy. The time is the run's beginning plus a forecast step."""
    fields = [(2, 80, u + 9), (3, 80, v + 9), (2, 10, u), (3, 10, v)]
    options = {"DISCIPLINE": 0, "IDS": f"CENTER={centre} REF_TIME=2023-06-01T{began}:00:00Z SIGNF_REF_TIME=1"}
    for band, (number, height, _) in enumerate(fields, 1):
        options[f"BAND_{band}_PDS_PDTN"] = 0
        template = f"2 {number} 2 0 83 0 0 1 {hour - began} 103 0 {height} 255 0 0"
        options[f"BAND_{band}_PDS_TEMPLATE_ASSEMBLED_VALUES"] = template
    with rasterio.open("", "w+", "MEM", *u.shape[::-1], 4, crs, transform, "float32") as memory:
        memory.write(np.float32([values for *_, values in fields]))
        rasterio.shutil.copy(memory, path, "GRIB", DATA_ENCODING="IEEE_FLOATING_POINT", **options)
    return path


def hrrr(folder, hour, u, lon, lat, grid_relative=True, began=12):
    """Eleven cells a side around a place. Only the central nine average to u; v is 0."""
    (x,), (y,) = rasterio.warp.transform("EPSG:4326", HRRR, [lon], [lat])
    field = np.full((11, 11), 40.0)
    field[4:7, 4:7] = u + np.array([[-1, -1, -1], [-1, 8, -1], [-1, -1, -1]]) / 4
    transform = Affine(3000, 0, x - 16_500, 0, -3000, y + 16_500)
    path = grib(folder / f"hrrr.t{hour}z.grib2", hour, field, 0 * field, HRRR, transform, began=began)
    # Octet 47 of each Lambert grid section, which is 81 long, has the flag that GDAL's writer cannot set.
    data = bytearray(path.read_bytes())
    for section in re.finditer(b"\0\0\0\x51\x03", bytes(data)):
        data[section.start() + 46] = 0x30 | 8 * grid_relative
    path.write_bytes(data)
    return path


@contextmanager
def open_meteo(*failures):
    """Yield its address and the requests that it got. It first answers with `failures`, then 4 m/s at 17:00."""
    requests, script, closing = [], list(failures), threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            query = {key: values[0] for key, values in parse_qs(urlsplit(self.path).query).items()}
            requests.append(query | {"path": self.path, "at": time.monotonic()})
            step = script.pop(0) if script else "m/s"
            step, retry_after = step if isinstance(step, tuple) else (step, None)
            if step == "hang":
                closing.wait(5)
                return
            hourly = {
                "time": [f"{query['start_date']}T{hour:02d}:00" for hour in range(24)],
                "wind_speed_10m": [None if step == "null" else 4 + (hour - 17) / 5 for hour in range(24)],
                "wind_direction_10m": [350 if hour % 2 else 10 for hour in range(24)],
            }
            body = {"hourly": hourly, "hourly_units": {"wind_speed_10m": "km/h" if step == "km/h" else "m/s"}}
            self.send_response(step if isinstance(step, int) else 200)
            if retry_after:
                self.send_header("Retry-After", str(retry_after))
            self.end_headers()
            self.wfile.write(json.dumps({"reason": "out of range"} if isinstance(step, int) else body).encode())

        def log_message(self, *args):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/v1/archive", requests
        finally:
            closing.set()
            server.shutdown()
