"""A raster on a server, of which only the bytes that GDAL asks for are fetched."""

from __future__ import annotations

import io
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import urlsplit

import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from ...base.errors import InputError
from .web import Web

__all__ = ["remote_raster"]

_BLOCK = 2**16


class _Blocks:
    """GDAL would swallow an exception, so the first is kept for later, and all reads after it are empty."""

    def __init__(self, web: Web, url: str) -> None:
        self._web, self._url, self.size = web, url, 0
        self._held: dict[int, bytes] = {}
        self.failure: Exception | None = None
        self._fetch(0, 0)

    def _fetch(self, first: int, last: int) -> None:
        reply = self._web.get(self._url, {"Range": f"bytes={first * _BLOCK}-{(last + 1) * _BLOCK - 1}"})
        told = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.headers.get("Content-Range", ""))
        # A server without ranges sends it all.
        start, size = map(int, told.groups()) if told and reply.status == 206 else (0, len(reply.body))
        whole = (
            start % _BLOCK == 0
            and start <= first * _BLOCK
            and start + len(reply.body) >= min((last + 1) * _BLOCK, size)
        )
        if not whole or self.size not in (0, size):
            raise InputError("A file came in part, or changed on the server while it was read. Try again.")
        self.size = size
        self._held |= {(start + at) // _BLOCK: reply.body[at : at + _BLOCK] for at in range(0, len(reply.body), _BLOCK)}

    def read(self, start: int, stop: int) -> bytes:
        if self.failure or (stop := min(stop, self.size)) <= start:
            return b""
        numbers = range(start // _BLOCK, (stop - 1) // _BLOCK + 1)
        if lacking := [number for number in numbers if number not in self._held]:
            try:
                self._fetch(lacking[0], lacking[-1])
            except Exception as error:
                self.failure = error
                return b""
        return b"".join(self._held[number] for number in numbers)[start % _BLOCK :][: stop - start]


class _File(io.RawIOBase):
    def __init__(self, blocks: _Blocks) -> None:
        self._blocks, self._at = blocks, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._at

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._at, os.SEEK_END: self._blocks.size}[whence]
        return self._at

    def read(self, size: int = -1) -> bytes:
        data = self._blocks.read(self._at, self._blocks.size if size < 0 else self._at + size)
        self._at += len(data)
        return data


def _opened(blocks: _Blocks, name: str, **options: Any) -> Any:
    def opener(path: str, mode: str = "rb") -> _File:
        if PurePosixPath(path).name != name:
            raise FileNotFoundError(path)
        return _File(blocks)

    # From 1.4 on, rasterio would read a file object whole.
    if rasterio.__version__.startswith("1.3"):
        return rasterio.open(_File(blocks), **options)
    return rasterio.open(name, opener=opener, **options)


@contextmanager
def remote_raster(web: Web, url: str) -> Iterator[Any]:
    """A GeoTIFF or JPEG 2000. If a read has failed meanwhile, leaving the block raises that failure."""
    blocks, name = _Blocks(web, url), PurePosixPath(urlsplit(url).path).name or "band"
    # Other formats can name further files, and GDAL would open those by itself.
    driver = "GTiff" if blocks.read(0, 2) in (b"II", b"MM") else "JP2OpenJPEG"
    try:
        # Threads would share the one position in the file.
        with rasterio.Env(GDAL_NUM_THREADS="1", GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO"):
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", NotGeoreferencedWarning)
                    dataset = _opened(blocks, name, driver=driver)
            except (RasterioError, OSError):
                raise InputError(f"{name} is no GeoTIFF or JPEG 2000. The server may have sent a login page.") from None
            with dataset:
                yield dataset
    finally:
        if blocks.failure:
            raise blocks.failure
