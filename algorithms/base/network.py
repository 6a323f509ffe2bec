"""How to reach a service, and how long to wait for it."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass

from .progress import Progress

__all__ = ["Network", "pause", "retry_after_s"]

_POLL_S = 0.05


@dataclass(frozen=True)
class Network:
    """Without a proxy, the system's setting applies; "" means none."""

    proxy: str | None = None
    cache_folder: str | None = None
    timeout_s: float = 20.0
    first_retry_s: float = 1.0

    @property
    def proxies(self) -> dict[str, str] | None:
        """As urllib takes them."""
        return None if self.proxy is None else dict.fromkeys(("http", "https") if self.proxy else (), self.proxy)


def pause(seconds: float, progress: Progress) -> None:
    """A sleep that can be cancelled."""
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        progress(0)
        time.sleep(min(left, _POLL_S))


def retry_after_s(header: str | None) -> float | None:
    """The header holds seconds or a date."""
    from email.utils import parsedate_to_datetime

    if header and header.strip().isdigit():
        return float(header)
    with suppress(TypeError, ValueError):
        return max(parsedate_to_datetime(header or "").timestamp() - time.time(), 0.0)
    return None
