"""Search a STAC API, or walk a static catalogue."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode, urljoin

from pystac_client import ItemSearch
from pystac_client.stac_api_io import StacApiIO

from ...base.errors import InputError
from ..containers.documents import decode, read_bytes
from .web import Refused, Web, is_web

__all__ = ["StacCatalogue"]

_PAGE = 100
_MAX_DOCUMENTS = 50_000
_MAX_EMPTY_PAGES = 100

Document = dict[str, Any]


def _links(document: Document, *relations: str) -> list[Document]:
    return [link for link in document.get("links") or () if link.get("rel") in relations and link.get("href")]


def _resolved(base: str, href: str) -> str:
    """Only a catalogue on this computer may name files on it."""
    if is_web(base) or "://" in href:
        return urljoin(base, href)
    return os.path.normpath(os.path.join(os.path.dirname(base), href))


class _Io(StacApiIO):
    """pystac-client's requests, sent our way."""

    def __init__(self, web: Web) -> None:
        super().__init__()
        self._web = web

    def request(self, href: str, method: Any = None, headers: Any = None, parameters: Any = None) -> str:
        if (method or "GET").upper() == "POST":
            headers = {"Content-Type": "application/json", **(headers or {})}
            return decode(self._web.get(href, headers, json.dumps(parameters or {}).encode()).body)
        query = f"{'&' if '?' in href else '?'}{urlencode(parameters)}" if parameters else ""
        return decode(self._web.get(href + query, headers).body)

    def document(self, href: str, **request: Any) -> Document:
        try:
            document = json.loads(self.request(href, **request) if "://" in href else decode(read_bytes(href)))
        except json.JSONDecodeError:
            document = None
        if not isinstance(document, dict):
            raise InputError(f"{href.partition('?')[0]} is no STAC document. Give the catalogue's root.")
        return document

    def get_pages(self, url: str, method: Any = None, parameters: Any = None) -> Iterator[Document]:
        """pystac-client's own stops at an empty page, though more may follow."""
        request, seen, empty = {"href": url, "method": method, "parameters": parameters}, set(), 0
        while (key := json.dumps(request, sort_keys=True)) not in seen and empty <= _MAX_EMPTY_PAGES:
            seen.add(key)
            page = self.document(**request)
            if not isinstance(page.get("features"), list):
                raise InputError("The catalogue's answer holds no list of items. Check CATALOGUE and COLLECTION.")
            empty = 0 if page["features"] else empty + 1
            yield from [page] * bool(page["features"])
            if not (link := next(iter(_links(page, "next")), None)):
                return
            posted = link.get("method", "GET").upper() == "POST"
            body = {**(parameters if link.get("merge") else {}), **link.get("body", {})} if posted else None
            href = urljoin(request["href"], link["href"])
            request = {"href": href, "method": link.get("method"), "headers": link.get("headers"), "parameters": body}
        raise InputError("The catalogue's pages go round in a circle, so scenes may be missing. Try a shorter period.")


def _with_absolute_assets(item: Document, base: str) -> Document:
    assets = {key: asset for key, asset in (item.get("assets") or {}).items() if asset.get("href")}
    return item | {"assets": {key: asset | {"href": _resolved(base, asset["href"])} for key, asset in assets.items()}}


class StacCatalogue:
    def __init__(self, address: str, web: Web) -> None:
        self._io, self._web = _Io(web), web
        self._address = address if "://" in address else os.path.abspath(address)
        self._root = self._io.document(self._address)
        if not {"stac_version", "conformsTo", "features"} & self._root.keys():
            raise InputError(f"{address.partition('?')[0]} is no STAC catalogue. Give the catalogue's root.")
        self._searches = _links(self._root, "search")
        if not self._searches and any("item-search" in name for name in self._root.get("conformsTo", ())):
            self._searches = [{"href": self._address.rstrip("/") + "/search", "method": "POST"}]

    @property
    def is_api(self) -> bool:
        return bool(self._searches)

    def search(self, collection: str, period: str, **where: Any) -> Iterator[Document]:
        """`where` is a bbox, or a geometry to intersect. Every server takes GET; POST is better where it does."""
        link = max(self._searches, key=lambda link: link.get("method") == "POST")
        url = urljoin(self._address, link["href"])
        for method in dict.fromkeys([link.get("method", "GET"), "GET"]):
            asked = {"collections": [collection], "datetime": period, "limit": _PAGE, **where}
            try:
                items = ItemSearch(url, method=method, stac_io=self._io, **asked).items_as_dicts()
                yield from (_with_absolute_assets(item, url) for item in items)
                return
            except Refused as error:
                if error.status not in (405, 501) or method == "GET":
                    raise

    def walk(self) -> Iterator[Document]:
        """Every item of a static catalogue."""
        waiting, seen = [self._address], {self._address}
        while waiting:
            self._web.progress(0)
            href = waiting.pop()
            document = self._root if href == self._address else self._io.document(href)
            items = [document] if document.get("type") == "Feature" else document.get("features", ())
            yield from (_with_absolute_assets(item, href) for item in items)
            links = (_resolved(href, link["href"]) for link in _links(document, "child", "item", "next"))
            waiting += (found := [link for link in dict.fromkeys(links) if link not in seen])
            seen.update(found)
            if len(seen) > _MAX_DOCUMENTS:
                raise InputError(f"The catalogue has over {_MAX_DOCUMENTS:,} documents. Give one of its children.")
