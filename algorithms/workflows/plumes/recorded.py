"""Take up finished rows as they were made: in their own scene, with their own settings."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import PureWindowsPath
from typing import Any

from ...base.account import Account
from ...base.errors import InputError
from ...base.options import options_of
from ...base.plume import Plume
from ...base.scene import SceneSource
from ...base.times import format_time, is_same_overpass
from .settings import Settings

__all__ = ["held_to_scene", "recorded_reading", "with_recorded_settings"]

_OWN_LINE = ("wind_slope", "wind_intercept", "calibration")
_RATE_SETTINGS = ("dual_plume", "seed", "pod_preset", "pod_model")
# Two retrievals of one overpass may be stamped with its start and its middle.
_SAME_SCENE = timedelta(minutes=30)


def _is_file(plume: Plume, path: str) -> bool:
    """A scene that has moved is known by its name."""
    if not plume.scene:
        return False
    if os.path.exists(plume.scene) and os.path.exists(path):
        return os.path.samefile(plume.scene, path)
    return PureWindowsPath(plume.scene).name == PureWindowsPath(path).name


def recorded_reading(plumes: Sequence[Plume], path: str, settings: Settings) -> tuple[Settings, str | None]:
    """`settings`, with the raster read as its rows read it wherever nothing else is given.

    The recorded unit comes apart: it is for a file that states none.
    """
    own = next((plume for plume in plumes if _is_file(plume, path) and plume.recorded), None)
    if own is None:
        return settings, None
    values = {
        name: own.recorded[name]
        for name, spec in options_of(Settings, "read").items()
        if name in own.recorded and getattr(settings, name) == spec.default
    }
    if "band" not in values and settings.band != own.recorded.get("band"):
        return replace(settings, **{n: values[n] for n in ("raster_crs", "nodata") if n in values}), values.get("units")
    unit = None if "overrides the file" in (own.message or "") else values.pop("units", None)
    return replace(settings, **values), unit


def _conflict(plume: Plume, source: SceneSource, settings: Settings, several_scenes: bool) -> Plume:
    info, account = source.info, Account()
    other_time = plume.acquired and info.time and not is_same_overpass(plume.acquired, info.time, _SAME_SCENE)
    other_file = plume.scene and not _is_file(plume, source.name)
    name = PureWindowsPath(plume.scene or "").name
    if plume.scene and (other_time or (other_file and several_scenes)):
        when = f" of {plume.acquired}" if plume.acquired else ""
        return plume.failed(f"This row is from the scene {name}{when}, not from this one. Give that scene as INPUT.")
    if other_time:
        account.assume(f"that the outline of {plume.acquired} holds for this scene of {format_time(info.time)}")
    elif other_file and not (plume.acquired and info.time) and plume.mask_method:
        account.assume(f"that this raster shows the same overpass as {name}, where the outline was made")
    elif other_file:
        account.say(f"outline from {name}")
    elif plume.scene and plume.recorded and plume.recorded.get("band") != settings.band:
        account.assume(f"that the outline from band {plume.recorded.get('band') or 'auto'} holds for this one")
    return plume.taking(row=account.words) if account.clauses else plume


def held_to_scene(plumes: Sequence[Plume], source: SceneSource, settings: Settings) -> list[Plume]:
    """Fail the rows of other scenes, which would otherwise be weighed over ground without their gas."""
    several = any(_is_file(plume, source.name) for plume in plumes)
    return [plume if plume.status == "failed" else _conflict(plume, source, settings, several) for plume in plumes]


def with_recorded_settings(plume: Plume, settings: Settings, given: Collection[str]) -> tuple[Plume, Settings]:
    """The row's own settings for its rate, but for those that are `given`. The row names each that is replaced."""
    recorded, names = plume.recorded, list(_RATE_SETTINGS)
    if settings.method in ("auto", plume.method):
        names += [*_OWN_LINE, "background"]
    values: dict[str, Any] = {name: recorded[name] for name in names if name in recorded}
    defaults = {name: spec.default for name, spec in options_of(Settings).items()}
    changed = [
        f"{name.upper()}={getattr(settings, name)} replaces the row's {value}."
        for name, value in values.items()
        if name in given and value not in (defaults[name], getattr(settings, name))
    ]
    for group in (_OWN_LINE, ("pod_preset", "pod_model")):
        given = {*given, *(group if set(group) & set(given) else ())}
    kept = {name: value for name, value in values.items() if name not in given}
    if kept.get("calibration") and not os.path.exists(kept["calibration"]):
        raise InputError(
            f"The row's calibration {kept['calibration']} is gone. Give CALIBRATION, or turn AS_RECORDED off."
        )
    return plume.remarking(replaced=" ".join(changed)), replace(settings, **kept)
