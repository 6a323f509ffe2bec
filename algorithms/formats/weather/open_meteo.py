"""The wind from Open-Meteo, with a time-out, bounded retries and a cache."""

from __future__ import annotations

import hashlib
import http.client
import json
import math
import time as clock
import urllib.error
import urllib.parse
import urllib.request
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from ...base.errors import InputError, OutputError, PlumeworksError
from ...base.progress import Progress, silent
from ...base.times import parse_time
from ...base.wind import Wind
from ...science.wind.interpolation import vector, wind_at
from ..outputs.atomic import write_text
from .wind_source import SERVICES, Network, WindSource

__all__ = ["ServiceError", "open_meteo_wind"]

_ATTEMPTS = 3
_MAX_REPLY_BYTES = 1_000_000


class ServiceError(PlumeworksError):
    """The service cannot be reached, so asking for the next origin would be futile."""


def _address(source: WindSource, lon: float, lat: float, time: datetime) -> str:
    endpoint, model = SERVICES[source.wind_service]
    endpoint = source.wind_url or endpoint
    if urllib.parse.urlsplit(endpoint).scheme not in ("http", "https"):
        raise InputError("WIND_URL must begin with https:// or http://.")
    query = {
        "latitude": f"{lat:.3f}",
        "longitude": f"{lon:.3f}",
        "start_date": (time - timedelta(hours=2)).date().isoformat(),
        "end_date": (time + timedelta(hours=2)).date().isoformat(),
        "hourly": "wind_speed_10m,wind_direction_10m",
        "wind_speed_unit": "ms",
        "timezone": "GMT",
        "models": model,
        "cell_selection": "nearest",
    }
    return endpoint + ("&" if "?" in endpoint else "?") + urllib.parse.urlencode(query)


def _download(address: str, network: Network, progress: Progress) -> str:
    proxies = (
        None if network.proxy is None else dict.fromkeys(("http", "https") if network.proxy else (), network.proxy)
    )
    opener = urllib.request.build_opener(urllib.request.ProxyHandler(proxies))
    for attempt in range(_ATTEMPTS):
        if attempt:
            clock.sleep(network.first_retry_s * 2 ** (attempt - 1))
        progress(0)
        try:
            with opener.open(address, timeout=network.timeout_s) as reply:
                return reply.read(_MAX_REPLY_BYTES).decode("utf-8", "replace")
        except urllib.error.HTTPError as error:
            with error:
                problem = f"HTTP {error.code} {error.read(300).decode('utf-8', 'replace')}"
            if error.code == 400:
                raise InputError(f"Open-Meteo refused this place or date ({problem}). Try a file.") from error
            if error.code < 500 and error.code != 429:
                break
        except (OSError, http.client.HTTPException) as error:
            problem = str(getattr(error, "reason", error))
    raise ServiceError(
        f"Open-Meteo could not be reached ({problem}). Check the connection and QGIS's proxy settings, wait "
        "if you are over its limit, or use a wind file."
    )


def _series(text: str) -> tuple[np.ndarray, np.ndarray]:
    try:
        reply = json.loads(text)
        hourly, unit = reply["hourly"], reply["hourly_units"]["wind_speed_10m"]
        times = [parse_time(stamp) for stamp in hourly["time"]]
        stamps = np.array([time.timestamp() for time in times if time])
        speed, bearing = (np.array(hourly[f"wind_{name}_10m"], float) for name in ("speed", "direction"))
        if unit != "m/s" or not 0 < stamps.size == speed.size == bearing.size:
            raise ValueError(f"{stamps.size} times, {speed.size} speeds in {unit}")
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ServiceError(f"Open-Meteo's reply is not hourly wind in m/s ({error}). Use a file.") from error
    return stamps, vector(speed, bearing)


def open_meteo_wind(
    source: WindSource, network: Network, lon: float, lat: float, time: datetime, progress: Progress = silent
) -> Wind:
    address = _address(source, lon, lat, time)
    folder = Path(network.cache_folder or Path.home() / ".cache" / "plumeworks")
    cached = folder / f"open-meteo-{hashlib.sha256(address.encode()).hexdigest()[:32]}.json"
    try:
        stamps, winds = _series(cached.read_text("utf-8"))
    except (OSError, ValueError, ServiceError):
        text = _download(address, network, progress)
        stamps, winds = _series(text)
        # Gaps in recent days are filled later, and a cache that cannot be written costs only time.
        if np.isfinite(winds).all():
            with suppress(OSError, OutputError):
                folder.mkdir(parents=True, exist_ok=True)
                write_text(cached, text)
    wind = wind_at(time, stamps, winds.__getitem__, f"Open-Meteo ({SERVICES[source.wind_service][1]})")
    if source.wind_service != "open_meteo_hrrr":
        return wind
    # It passes on HRRR's directions as they are: against the Lambert grid, not true north.
    turn = math.sin(math.radians(38.5)) * ((lon + 97.5 + 180) % 360 - 180)
    return replace(wind, wind_from=((wind.wind_from or 0.0) + turn) % 360)
