"""Which provider's file a path is."""

from __future__ import annotations

__all__ = ["delivery_of", "is_provider_companion"]


import re
from collections.abc import Iterable
from pathlib import Path

from ...base.discovery import declared_in
from ...base.errors import InputError
from . import providers
from .delivery import Delivery, Provider

_PROVIDERS: list[Provider] = declared_in(providers, "PROVIDER")


def _matches(path: Path, patterns: Iterable[str | None]) -> bool:
    return any(re.search(pattern, path.name, re.IGNORECASE) for pattern in patterns if pattern)


def is_provider_companion(path: Path) -> bool:
    """Whether a file comes with an enhancement, and is no scene itself."""
    return any(_matches(path, [provider.side_layers, provider.pictures]) for provider in _PROVIDERS)


def delivery_of(path: Path) -> Delivery:
    if _matches(path, (provider.side_layers for provider in _PROVIDERS)):
        raise InputError(
            f"{path.name} is an error, sensitivity, albedo or flag layer. Choose the enhancement file "
            "beside it; this one is then read with it."
        )
    return next(filter(None, (provider.delivery(path) for provider in _PROVIDERS)), Delivery())
