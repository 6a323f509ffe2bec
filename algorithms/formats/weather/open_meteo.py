"""The wind from Open-Meteo: asked once for each model cell and day, within its limits, with bounded retries."""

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
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np

from ...base.errors import InputError, OutputError
from ...base.network import Network, pause, retry_after_s
from ...base.progress import Progress, silent
from ...base.times import parse_time
from ...base.wind import Wind
from ...science.wind.interpolation import vector, wind_at
from ..outputs.atomic import write_text
from .model_cells import cell_centre
from .turns import turn
from .wind_source import SERVICES, WindSource

__all__ = ["OpenMeteo", "ServiceError"]

_ATTEMPTS = 3
_MAX_REPLY_BYTES = 1_000_000
_SPACING_S = 0.11  # it allows 600 calls a minute
_MAX_WAIT_S = 65
_GAPS_KEPT_S = 3600  # those in recent days are filled later
_MAX_FAILURES_IN_A_ROW = 5

Series = tuple[np.ndarray, np.ndarray]


class ServiceError(InputError):
    """The service gave no answer. That costs the rows that need it, and no others."""


def _address(source: WindSource, lon: float, lat: float, day: date) -> str:
    endpoint, model = SERVICES[source.wind_service]
    endpoint = source.wind_url or endpoint
    if urllib.parse.urlsplit(endpoint).scheme not in ("http", "https"):
        raise InputError("WIND_URL must begin with https:// or http://.")
    query = {
        "latitude": f"{lat:.3f}",
        "longitude": f"{lon:.3f}",
        "start_date": day.isoformat(),
        "end_date": day.isoformat(),
        "hourly": "wind_speed_10m,wind_direction_10m",
        "wind_speed_unit": "ms",
        "timezone": "GMT",
        "models": model,
        "cell_selection": "nearest",
    }
    return endpoint + ("&" if "?" in endpoint else "?") + urllib.parse.urlencode(query)


def _asked_wait_s(header: str | None, reason: str) -> float | None:
    """By Retry-After, else by the limit that the refusal names."""
    if (asked := retry_after_s(header)) is not None:
        return asked
    limits = {"minutely": 60.0, "hourly api": 3600.0, "daily api": 86_400.0}
    return next((seconds for words, seconds in limits.items() if words in reason.lower()), None)


def _download(address: str, network: Network, progress: Progress) -> str:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler(network.proxies))
    for attempt in range(_ATTEMPTS):
        progress(0)
        began, wait_s = clock.monotonic(), network.first_retry_s * 2**attempt
        try:
            with opener.open(address, timeout=network.timeout_s) as reply:
                return reply.read(_MAX_REPLY_BYTES).decode("utf-8", "replace")
        except urllib.error.HTTPError as error:
            with error:
                problem = f"HTTP {error.code} {error.read(300).decode('utf-8', 'replace')}"
            if error.code == 400:
                raise InputError(f"Open-Meteo refused this place or date ({problem}). Try a file.") from error
            wait_s = _asked_wait_s(error.headers.get("Retry-After"), problem) or wait_s
            if (error.code < 500 and error.code != 429) or wait_s > _MAX_WAIT_S:
                break
        except (OSError, http.client.HTTPException) as error:
            problem = str(getattr(error, "reason", error))
        finally:
            pause(began + _SPACING_S - clock.monotonic(), progress)
        pause(wait_s * (attempt + 1 < _ATTEMPTS), progress)
    raise ServiceError(
        f"Open-Meteo could not be reached ({problem}). Check the connection and QGIS's proxy settings, wait "
        "if you are over its limit, or use a wind file."
    )


def _series(text: str) -> Series:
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


def _cached(path: Path) -> Series | None:
    with suppress(OSError, ValueError):
        series = _series(path.read_text("utf-8"))
        return series if np.isfinite(series[1]).all() or clock.time() - path.stat().st_mtime < _GAPS_KEPT_S else None
    return None


class OpenMeteo:
    """One run's use of the service. It remembers its answers, refusals too, and gives up on one that is down."""

    def __init__(self, source: WindSource, network: Network, progress: Progress = silent) -> None:
        self._source, self._network, self._progress = source, network, progress
        self._folder = Path(network.cache_folder or Path.home() / ".cache" / "plumeworks")
        self._answers: dict[str, Series | InputError] = {}
        self._failures: list[ServiceError] = []

    def _fetched(self, address: str) -> Series:
        path = self._folder / f"open-meteo-{hashlib.sha256(address.encode()).hexdigest()[:32]}.json"
        if series := _cached(path):
            return series
        if len(self._failures) >= _MAX_FAILURES_IN_A_ROW:
            raise InputError(str(self._failures[-1]))
        with turn(self._folder, self._progress):
            # Another worker may have asked meanwhile.
            if series := _cached(path):
                return series
            series = _series(text := _download(address, self._network, self._progress))
            self._failures.clear()
            # A cache that cannot be written costs only time.
            with suppress(OutputError):
                write_text(path, text)
        return series

    def _day(self, lon: float, lat: float, day: date) -> Series | InputError:
        address = _address(self._source, lon, lat, day)
        if address not in self._answers:
            try:
                self._answers[address] = self._fetched(address)
            except InputError as error:
                self._failures += [error] if isinstance(error, ServiceError) else []
                self._answers[address] = error
        return self._answers[address]

    def at(self, lon: float, lat: float, time: datetime) -> Wind:
        model = SERVICES[self._source.wind_service][1]
        cell = cell_centre(model, lon, lat)
        if isinstance(own := self._day(*cell, time.date()), InputError):
            raise type(own)(str(own))
        # The hours before and after may lie in another day, which the wind can do without.
        days = sorted({(time + timedelta(hours=hours)).date() for hours in (-1.5, 0, 1.5)})
        known = [series for day in days if not isinstance(series := self._day(*cell, day), InputError)]
        stamps, winds = (np.concatenate(parts) for parts in zip(*known))
        wind = wind_at(time, stamps, winds.__getitem__, f"Open-Meteo ({model})")
        wind = replace(wind, wind_inputs=f"the cell at {cell[0]:.3f}, {cell[1]:.3f}")
        if self._source.wind_service != "open_meteo_hrrr":
            return wind
        # It passes on HRRR's directions as they are: against the Lambert grid, not true north.
        twist = math.sin(math.radians(38.5)) * ((lon + 97.5 + 180) % 360 - 180)
        return replace(wind, wind_from=((wind.wind_from or 0.0) + twist) % 360)
