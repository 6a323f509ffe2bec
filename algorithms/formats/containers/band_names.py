"""What a raster's bands are called, and which of them holds what."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from rasterio.enums import ColorInterp

from ...base.account import Account
from ...base.errors import InputError
from ...base.scene import SURFACE_BANDS
from ...base.sensors import SwirBands
from ...base.unit_grammar import unit_in_name, words_of
from ...base.units import gas_named
from .raster import open_raster, source_of

__all__ = [
    "band_labels",
    "best_enhancement",
    "is_enhancement_name",
    "refuse_reflectance",
    "side_roles",
    "spectral_band",
]

_SIDE_ROLES = {
    "sigma": r"sigma|σ|uncert|error|precision|ch4er|(?<![a-z])(sd|unc|err)(?![a-z])|std",
    "albedo": r"albedo",
    **{name: f"^{name}$" for name in (*SURFACE_BANDS[1:], "screened")},
    "pressure": r"surface.?pressure",
}
_ENHANCEMENT = r"enh|matched.?filter|(?<![a-z])c?mf(?![a-z])|mag1c|excess|anomal|delta|Δ"
_ABOUT_IT = (
    r"snr|signal.to|mask|flag|(?<![a-z])q[ac](?![a-z])|quality|score|probab|prior|backgr|sens|count|sampl|kernel"
)
_COMMON_NAMES = {"swir1": 0, "swir16": 0, "swir2": 1, "swir22": 1}
_REFLECTANCE = (
    r"msil2a|msi2a|level.?2a|(?<![a-z\d])l2(a|s[pr])(?![a-z])|s2_sr|_l2/|(?<![a-z])sr_b\d|_b\w\w_[126]0m\.jp2"
    r"|^(scl|aot|wvp)$|_rfl(?![a-z])|surface.reflectance"
)


def band_labels(dataset: Any) -> dict[int, str]:
    """By number, without an alpha band: the description, else the variable's name, else that of the file behind it."""
    labels = {}
    for number, description, colour in zip(dataset.indexes, dataset.descriptions, dataset.colorinterp):
        label = description or dataset.tags(number).get("NETCDF_VARNAME")
        if not label and (behind := source_of(dataset, number)):
            with open_raster(behind[0]) as source:
                label = source.descriptions[behind[1] - 1] or (
                    behind[0].stem if source.count <= 2 < 2 * dataset.count else ""
                )
        if colour != ColorInterp.alpha or number == 1:
            labels[number] = label or ""
    return labels


def _side_role(label: str) -> str | None:
    return next((role for role, name in _SIDE_ROLES.items() if re.search(name, label, re.IGNORECASE)), None)


def is_enhancement_name(label: str) -> bool:
    """False where the name says that the band is something else, such as an error or a mask."""
    return not (_side_role(label) or re.search(_ABOUT_IT, label, re.IGNORECASE))


def _rank(label: str, gas: str) -> tuple[bool, int] | None:
    named = gas_named(label)
    fits = (re.search(_ENHANCEMENT, label, re.IGNORECASE), named, unit_in_name(label, "column")[0])
    if not (is_enhancement_name(label) and any(fits)) or named == "other":
        return None
    return named not in (None, gas), [bool(fit) for fit in fits].index(True)


def best_enhancement(labels: Mapping[Any, str], gas: str, account: Account) -> Any:
    """The key of the name that fits best, or None. That of the wanted gas comes before the other's."""
    ranks = {key: rank for key, label in labels.items() if (rank := _rank(label, gas))}
    if not ranks:
        return None
    first, *rivals = (key for key, rank in ranks.items() if rank == min(ranks.values()))
    if rivals:
        account.assume(f"that the enhancement is {labels[first]}, not {' or '.join(labels[key] for key in rivals)}")
    return first


def side_roles(labels: Mapping[int, str], values: int) -> dict[str, int]:
    """The bands that are read along with the enhancement. Another gas's error is none of them."""
    gas, roles = gas_named(labels.get(values)), {}
    for number, label in reversed(list(labels.items())):
        if number != values and (role := _side_role(label)) and (not gas or gas_named(label) in (None, gas)):
            roles[role] = number
    return roles


def spectral_band(label: str, bands: SwirBands) -> str | None:
    """B12 for B12_20m, T32SKA_20210702T101031_B12, or swir22."""
    words = [word.lower() for word in words_of(re.sub(r"(?i)\b(swir)[-_ ](?=\d)", r"\1", label))]
    pair = len(bands.names) == 2
    for word in reversed(words):
        if match := re.fullmatch(r"b0?(\d\d?a?)" if pair else r"(?:b|s|swir)0?(\d)", word):
            return f"B{match[1].upper()}"
    common = {name: bands.names[n] for name, n in _COMMON_NAMES.items()} | dict(
        zip(("red", "green", "blue"), bands.colours)
    )
    return next((common[word] for word in words if pair and word in common and "edge" not in words), None)


def refuse_reflectance(name: str, texts: Sequence[str | None]) -> None:
    """`texts` are the file's names, its bands' and the tags that tell its level."""
    if sign := next((text for text in texts if text and re.search(_REFLECTANCE, text, re.IGNORECASE)), None):
        raise InputError(
            f"{name} is surface reflectance, a Level-2 product ({sign}). Use Level 1, which is not atmospherically "
            "corrected."
        )
