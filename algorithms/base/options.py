"""Describe a setting once, for its check, its Processing parameter, its widget and its documentation."""

from __future__ import annotations

import dataclasses
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from .errors import InputError

__all__ = ["Option", "check_options", "field_kinds", "option", "options_of", "overridden", "split_options"]

T = TypeVar("T")


@dataclass(frozen=True)
class Option:
    """The Processing parameter has the setting's name in capitals."""

    label: str
    help: str
    kind: type = float
    low: float | None = None
    high: float | None = None
    choices: Mapping[str, str] = field(default_factory=dict)  # each id with its label for people
    step: str = ""  # which step reads it
    advanced: bool = True
    default: Any = None

    def check(self, name: str, value: Any) -> None:
        if value is None and self.default is None:
            return
        if self.choices and value not in self.choices:
            raise InputError(f"{name} cannot be '{value}'. Use one of: {', '.join(self.choices)}.")
        if self.kind not in (int, float):
            return
        low = -math.inf if self.low is None else self.low
        high = math.inf if self.high is None else self.high
        if not (isinstance(value, numbers.Real) and low <= float(value) <= high and math.isfinite(value)):
            raise InputError(f"{name} ({self.label}) must be a number from {low:g} to {high:g}, not {value}.")
        if self.kind is int and value != int(float(value)):
            raise InputError(f"{name} ({self.label}) must be a whole number, not {value}.")


def option(default: Any, label: str, help: str, **details: Any) -> Any:
    """A dataclass field that carries an `Option`."""
    if "choices" in details:
        details["kind"] = str
    elif isinstance(default, bool):
        details["kind"] = bool
    return dataclasses.field(default=default, metadata={"option": Option(label, help, default=default, **details)})


def options_of(settings: Any, *steps: str) -> dict[str, Option]:
    """The options of a settings class: all, or those of the given steps."""
    specs = {one.name: one.metadata["option"] for one in dataclasses.fields(settings)}
    return {name: spec for name, spec in specs.items() if not steps or spec.step in steps}


def check_options(settings: Any) -> None:
    for name, spec in options_of(settings).items():
        spec.check(name.upper(), getattr(settings, name))


def split_options(values: Mapping[str, Any], *kinds: type) -> list[Any]:
    """One settings object of each kind from keyword arguments, none of which may be left over."""
    if unknown := values.keys() - {name for kind in kinds for name in options_of(kind)}:
        raise InputError(f"There is no option {', '.join(sorted(unknown))}. See docs/reference.md.")
    return [kind(**{name: values[name] for name in options_of(kind) if name in values}) for kind in kinds]


def field_kinds(record: type) -> dict[str, type]:
    """The column types of a dataclass's text and number fields."""
    kinds = {"str": str, "float": float, "int": int}
    named = {one.name: str(one.type).removesuffix(" | None") for one in dataclasses.fields(record)}
    return {name: kinds[kind] for name, kind in named.items() if kind in kinds}


def overridden(record: T, values: Mapping[str, Any]) -> T:
    """A copy of a dataclass with those of the values that are not None."""
    copy: Any = record
    return dataclasses.replace(copy, **{name: value for name, value in values.items() if value is not None})
