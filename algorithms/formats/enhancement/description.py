"""What an enhancement raster says of itself, and what the user says over that."""

from __future__ import annotations

from ...base.account import Account
from ...base.errors import UnknownUnitError
from ...base.scene import SceneInfo
from ...base.sensors import recognise_sensor
from ...base.times import parse_time, time_in_name
from ...base.unit_grammar import read_unit
from ...base.units import GASES, UNIT_LABELS, UNITS, column_unit, gas_named
from ..containers.raster import number_tag
from .layers import Layers
from .reading import Reading

__all__ = ["describe"]


def _stated_unit(layers: Layers) -> tuple[str | None, float]:
    text = layers.tags["units"]
    unit = read_unit(text, "column")
    if unit and unit.base == "ppb" and layers.total_column:
        return "ppb", unit.factor
    return column_unit(unit) or (None if text else layers.delivery.unit, 1.0)


def _unit(layers: Layers, name: str, given: str, account: Account) -> tuple[str, float, str | None]:
    """The unit, the factor that leads to it, and a remark where the user overrides the file."""
    (stated, factor), text = _stated_unit(layers), layers.tags["units"]
    if given != "auto" and (given, 1) != (stated, factor):
        account.say(f"in {UNIT_LABELS[given]} as given")
        return given, 1.0, stated and f"UNITS={given} overrides the file's {stated if factor == 1 else text}."
    if stated is None:
        said = f"gives its unit as '{text}', which is unknown" if text else "has no unit"
        raise UnknownUnitError(f"{name} {said}. Set UNITS to one of: {', '.join(UNITS)}.", bool(text))
    account.say(f"in {UNIT_LABELS[stated] if factor == 1 else text}, as its {'tags say' if text else 'name says'}")
    return stated, factor, None


def _gas(layers: Layers, name: str, given: str, account: Account) -> str | None:
    texts = (
        layers.label,
        layers.tags.get("gas"),
        layers.delivery.gas,
        layers.tags.get("long_name"),
        layers.tags["units"],
    )
    stated = next((gas for gas in map(gas_named, texts) if gas in GASES), None)
    if given != "auto":
        if stated not in (None, given):
            account.say(f"GAS={given} overrides the file's {stated}")
        return given
    if stated is None and gas_named(name) == "co2":
        account.assume("that the gas is CO2, from the file's name")
        return "co2"
    return stated


def describe(layers: Layers, name: str, reading: Reading, account: Account) -> SceneInfo:
    tags, delivery = layers.tags, layers.delivery
    (unit, factor, remark), gas = _unit(layers, name, reading.units, account), _gas(layers, name, reading.gas, account)
    made_from = tags.get("inputs") if "plumeworks_format" in tags else None
    account.say(*Account.of(made_from).clauses)
    times = (tags.get(key) for key in ("acquisition_time", "utc_time_observed", "time_coverage_start"))
    names = (tags.get(key) for key in ("sensor", "instrument", "platform", "title"))
    return SceneInfo(
        unit=unit,
        gas=gas or "ch4",
        sensor=recognise_sensor(*names, delivery.sensor, name),
        time=parse_time(next(filter(None, times), delivery.time or "")) or time_in_name(name),
        elevation_m=number_tag(tags, "elevation_m"),
        retrieval=tags.get("retrieval"),
        table_limit_ppm_m=number_tag(tags, "table_limit_ppm_m"),
        stated_noise_ppm_m=number_tag(tags, "estimated_uncertainty_ppmm"),
        simulated="simulated" in tags,
        air_column_known="pressure" in layers.read or bool(delivery.mol_m2_per_ppb),
        clipped=tags.get("retrieval") == "sparse" or "clipped" in tags,
        cutout=tags.get("cutout") or delivery.cutout,
        remark=remark,
        unit_factor=factor,
        gas_known=gas is not None,
        inputs=account.words,
        made_from=made_from,
        radiance=tags.get("radiance") if made_from else None,
        zeniths=(number_tag(tags, "sun_zenith") or 0.0, number_tag(tags, "view_zenith") or 0.0),
    )
