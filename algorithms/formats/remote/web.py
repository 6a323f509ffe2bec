"""Requests that wait when asked to, try again, and keep a login to its own server."""

from __future__ import annotations

import http.client
import ipaddress
import urllib.error
import urllib.request
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urljoin, urlsplit

from ...base.errors import InputError
from ...base.network import Network, pause, retry_after_s
from ...base.progress import Progress, silent

__all__ = ["AskedToWait", "Refused", "Reply", "Unreachable", "Web", "is_web", "server_of"]

_ATTEMPTS = 5
_MAX_WAIT_S = 300
_MAX_REDIRECTS = 5
_MAX_BYTES = 300 * 2**20


class Unreachable(InputError):
    """The server, not this one file, is at fault."""


class AskedToWait(Unreachable):
    """For longer than a run should. Nothing more may be asked of it."""


class Refused(InputError):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Any
    body: bytes


class _NoRedirect(urllib.request.HTTPRedirectHandler):
    """urllib's own would take the login along to any server."""

    def redirect_request(self, *arguments: Any, **options: Any) -> None:
        return None


def is_web(url: str) -> bool:
    return urlsplit(url).scheme in ("http", "https")


def server_of(url: str) -> str:
    return "{}://{}".format(*urlsplit(url)[:2]).lower()


def _shown(url: str) -> str:
    """A query may hold a signature."""
    return server_of(url) + urlsplit(url).path


def _is_private_line(url: str) -> bool:
    with suppress(ValueError):
        if ipaddress.ip_address(urlsplit(url).hostname or "").is_loopback:
            return True
    return urlsplit(url).scheme == "https" or urlsplit(url).hostname == "localhost"


@dataclass(frozen=True)
class Web:
    network: Callable[[str], Network] = lambda url: Network()
    login: Callable[[str], Mapping[str, str]] | None = None  # the headers for an address
    trusted: frozenset[str] = field(default_factory=frozenset)  # the servers that the login is for
    progress: Progress = silent

    def _once(self, url: str, headers: Mapping[str, str], data: bytes | None) -> Reply:
        if not is_web(url) or "@" in urlsplit(url).netloc:
            raise InputError(
                "An address must begin with https:// or http://, and hold no password. Use LOGIN for that."
            )
        if self.login and server_of(url) in self.trusted:
            if not _is_private_line(url):
                raise InputError(f"{server_of(url)} is not encrypted, so the login is not sent. Use https://.")
            headers = {**headers, **self.login(url)}
        network = self.network(url)
        opener = urllib.request.build_opener(urllib.request.ProxyHandler(network.proxies), _NoRedirect)
        request = urllib.request.Request(url, data, {"User-Agent": "Plumeworks", **headers})
        try:
            with opener.open(request, timeout=network.timeout_s) as reply:
                body = reply.read(_MAX_BYTES + 1)
                if len(body) > _MAX_BYTES:
                    raise InputError(f"{_shown(url)} sends over {_MAX_BYTES >> 20} MB at once. Download it by hand.")
                if reply.length:
                    raise http.client.IncompleteRead(b"", reply.length)
                return Reply(reply.status, reply.headers, body)
        except urllib.error.HTTPError as error:
            with error:
                return Reply(error.code, error.headers, b"")

    def _persistently(self, url: str, headers: Mapping[str, str], data: bytes | None) -> Reply:
        for attempt in range(_ATTEMPTS):
            self.progress(0)
            wait_s = self.network(url).first_retry_s * 2**attempt
            try:
                reply = self._once(url, headers, data)
            except (OSError, http.client.HTTPException) as error:
                problem = (
                    type(error).__name__
                    if isinstance(error, http.client.HTTPException)
                    else str(getattr(error, "reason", error))
                )
            else:
                if reply.status != 429 and (reply.status < 500 or reply.status == 501):
                    return reply
                asked_s = retry_after_s(reply.headers.get("Retry-After"))
                problem, wait_s = f"HTTP {reply.status}", wait_s if asked_s is None else asked_s
                if wait_s > _MAX_WAIT_S:
                    raise AskedToWait(f"{server_of(url)} asks to wait {wait_s / 60:.0f} minutes. Run this again then.")
            pause(wait_s * (attempt + 1 < _ATTEMPTS), self.progress)
        raise Unreachable(
            f"{server_of(url)} could not be reached ({problem}). Check the connection and QGIS's proxy settings."
        )

    def get(self, url: str, headers: Mapping[str, str] | None = None, data: bytes | None = None) -> Reply:
        """With `data` it is a POST."""
        for _ in range(_MAX_REDIRECTS + 1):
            reply = self._persistently(url, headers or {}, data)
            if reply.status < 300:
                return reply
            if reply.status >= 400 or not reply.headers.get("Location"):
                break
            url, data = urljoin(url, reply.headers["Location"]), None if reply.status == 303 else data
        advice = {401: "Choose a LOGIN for it.", 403: "It may need a LOGIN.", 404: "The file is missing there."}
        raise Refused(
            f"{_shown(url)} answers HTTP {reply.status}. {advice.get(reply.status, 'Check the address.')}", reply.status
        )
