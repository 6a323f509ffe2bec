"""A STAC API that pages as Earth Search does, and a file server with ranges, both on loopback."""

import json
import re
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import rasterio
from rasterio.warp import transform_bounds

from . import dates

ROLES = dict(zip(("blue", "green", "red", "swir16", "swir22"), dates.BANDS))


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def _send(self, status, body=b"", headers=(), cut=False):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(headers)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if cut else body)

    def _page(self, asked):
        """One item a page, whatever was asked. None stands for an empty page."""
        server, at = self.server, int(asked.get("next", 0))
        link = {"rel": "next", "method": "GET", "href": f"{server.url}/search?next={at + 1}"}
        if server.posts_next:
            link = {
                "rel": "next",
                "method": "POST",
                "href": f"{server.url}/search",
                "body": {"next": at + 1},
                "merge": True,
            }
        server.searches.append(asked)
        features = list(filter(None, server.items[at : at + 1]))
        return {"type": "FeatureCollection", "features": features, "links": [link] * (at + 1 < len(server.items))}

    def _file(self, path, cut):
        if not path.is_file():
            return self._send(404)
        body, wanted = path.read_bytes(), re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        if not (wanted and self.server.ranges):
            return self._send(200, body, cut=cut)
        part = body[int(wanted[1]) : int(wanted[2]) + 1]
        self.server.sent += len(part)
        told = f"bytes {wanted[1]}-{int(wanted[1]) + len(part) - 1}/{len(body)}"
        return self._send(206, part, {"Content-Range": told}, cut)

    def do_GET(self, body=None):
        server, (_, _, path, query, _) = self.server, urlsplit(self.path)
        server.requests.append((path, self.headers.get("Authorization"), time.monotonic()))
        fault = server.fault(path, self.headers)
        if isinstance(fault, tuple):
            return self._send(fault[0], headers=fault[1])
        if path == "/":
            links = [{"rel": "search", "href": f"{server.url}/search", "method": method} for method in ("GET", "POST")]
            return self._send(200, json.dumps({"stac_version": "1.0.0", "type": "Catalog", "links": links}).encode())
        if path == "/search":
            asked = body or {key: values[0] for key, values in parse_qs(query).items()}
            return self._send(200, json.dumps(self._page(asked)).encode(), cut=fault == "drop")
        return self._file(server.folder / path.lstrip("/"), fault == "drop")

    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        return self.do_GET(body) if self.server.posts else self._send(405)


@contextmanager
def serving(folder):
    """`fault` may return "drop", or a status with its headers."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.url, server.folder, server.fault = f"http://127.0.0.1:{server.server_port}", folder, lambda *_: None
        server.items, server.requests, server.searches, server.sent = [], [], [], 0
        server.ranges, server.posts, server.posts_next = True, True, False
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def item(name, when, raster, assets, **properties):
    with rasterio.open(raster) as file:
        west, south, east, north = box = transform_bounds(file.crs, "EPSG:4326", *file.bounds)
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {
        "type": "Feature",
        "stac_version": "1.0.0",
        "id": name,
        "collection": "sentinel-2-l1c",
        "bbox": list(box),
        "geometry": {"type": "Polygon", "coordinates": [ring]},
        "properties": {"datetime": when, "platform": "sentinel-2a", "eo:cloud_cover": 10} | properties,
        "assets": assets,
    }


def publish(server, ground, kinds, driver="JP2OpenJPEG", roles=ROLES):
    """One file a band, in raw numbers with the offset of baseline 04.00, and the visible bands at 10 m."""
    layout = {"quality": 100, "reversible": "YES"} if driver != "GTiff" else {"tiled": True}
    for number, kind in enumerate(kinds):
        name, assets = dates.name_of(number, baseline="0500"), {}
        for (role, band), values in zip(ROLES.items(), ground.date(number, kind)):
            if role not in roles:
                continue
            path, finer = server.folder / f"{number}_{band}.{'tif' if driver == 'GTiff' else 'jp2'}", 1 + (band < "B11")
            counts = np.kron(np.rint(values * 1e4 + 1000), np.ones((finer, finer))).astype("u2")
            transform = ground.transform * ground.transform.scale(1 / finer)
            with rasterio.open(
                path, "w", driver, *counts.shape[::-1], 1, dates.UTM, transform, "uint16", **layout
            ) as file:
                file.write(counts, 1)
            assets[role] = {"href": f"{server.url}/{path.name}", "raster:bands": [{"scale": 1e-4, "offset": -0.1}]}
        seen = {"view:sun_elevation": 90 - dates.SUN_ZENITH, "view:incidence_angle": dates.VIEW_ZENITH}
        server.items.append(item(name, f"{dates.time_of(number).isoformat()}Z", path, assets, **seen))
