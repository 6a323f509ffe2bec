"""QGIS's proxy and logins, for the core's own requests."""

from __future__ import annotations

from typing import Any
from urllib.parse import quote

from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsProcessingParameterAuthConfig
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy, QNetworkProxyQuery, QNetworkRequest

from ...algorithms.base.errors import InputError
from ...algorithms.base.network import Network
from .parameters import described
from .profile import own_folder


def network_for(url: str) -> Network:
    """The proxy that QGIS would use for this address, and a cache in the user's profile."""
    query = QNetworkProxyQuery(QUrl(url))
    proxy = QgsNetworkAccessManager.instance().proxyFactory().queryProxy(query)[0]
    kinds, address = QNetworkProxy.ProxyType, None
    if proxy.type() == kinds.NoProxy:
        address = ""
    elif proxy.type() in (kinds.HttpProxy, kinds.HttpCachingProxy):
        login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
        address = f"http://{login}{proxy.hostName()}:{proxy.port()}"
    elif proxy.type() != kinds.DefaultProxy:
        raise InputError("QGIS's proxy is not an HTTP proxy, which Plumeworks needs. Use local files.")
    return Network(address, str(own_folder() / "cache"))


def login_parameter(help: str) -> Any:
    """Its value is the id of an entry in QGIS's authentication store, so no secret enters a log or a model."""
    return described(QgsProcessingParameterAuthConfig("LOGIN", "Login", optional=True), help, advanced=True)


def login_headers(config: str, url: str) -> dict[str, str]:
    """Asked for each request, so that QGIS can renew a token."""
    request = QNetworkRequest(QUrl(url))
    done, request = QgsApplication.authManager().updateNetworkRequest(request, config)
    headers = {bytes(name).decode(): bytes(request.rawHeader(name)).decode() for name in request.rawHeaderList()}
    if not (done and headers):
        raise InputError(
            "LOGIN is not in QGIS's authentication store, the store is locked, or the entry adds no header. Use a "
            "Basic, API Header or OAuth2 entry."
        )
    return headers
