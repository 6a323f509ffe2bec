"""Units as people write them: km/h, kmph, km h⁻¹ and kilometres per hour are one unit.

speed  = knots, mph and the like, or a length per time
rate   = a mass, an amount or a volume of gas per time
column = a mass or an amount per area, or a mixing ratio, alone or times a length
"""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from .errors import InputError

__all__ = ["BASE_UNITS", "Unit", "given_unit", "is_unit", "read_unit", "unit_in_name", "unknown_unit_in", "words_of"]

BASE_UNITS = {"speed": "m/s", "rate": "kg/h", "mass": "kg", "length": "m", "angle": "°", "column": "mol/m²"}

_CH4_KG_PER_MOL = 0.01604
_FOOT_M, _POUND_KG = 0.3048, 0.45359237
_METRE, _GRAM, _LITRE = "m|met(?:er|re|ro)s?", "g|gram(?:me)?s?", "l|lit(?:er|re)s?"
_CUBIC_METRE = "m3|cubicmet(?:er|re)s?"
_CUBIC_FOOT = "cf|ft3|cuft|cubicf(?:ee|oo)t"
_PREFIXES = {"": 1.0, "k|kilo": 1e3, "c|centi": 1e-2, "m|milli": 1e-3, "u|μ|micro": 1e-6, "mega": 1e6, "g|giga": 1e9}


def _mol_per_m3(celsius: float) -> float:
    return 101_325 / (8.314462618 * (273.15 + celsius))


@dataclass(frozen=True)
class Unit:
    """`factor` leads to the kind's base unit. For a column, it leads to the one named in `base`."""

    text: str
    factor: float
    base: str = ""
    note: str = ""  # what the conversion rests on
    doubt: str = ""  # why it may mean something else


def _prefixed(symbol: str, factor: float, base: str = "") -> dict[str, Unit]:
    return {f"(?:{prefix})(?:{symbol})": Unit("", factor * scale, base) for prefix, scale in _PREFIXES.items()}


def _volume(m3: float, celsius: float, conditions: str) -> Unit:
    return Unit("", m3 * _mol_per_m3(celsius) * _CH4_KG_PER_MOL, note=f"as pure methane at {conditions} and 1 atm")


def _plain(factors: dict[str, float], base: str = "") -> dict[str, Unit]:
    return {symbol: Unit("", factor, base) for symbol, factor in factors.items()}


@cache
def _terms() -> dict[str, dict[str, Unit]]:
    """Each kind of term, as patterns without case or spaces. The first that fits counts."""
    mass = {
        "(?-i:Mg)|(?-i:MT|mt)|t|tonnes?|tonnen|toneladas?|metricton(?:ne)?s?": Unit("", 1e3, "kg_m2"),
        "(?-i:Mt)|tg|teragrams?|megatonnes?": Unit("", 1e9, "kg_m2"),
        "kt|kiloton(?:ne)?s?": Unit("", 1e6, "kg_m2"),
        "(?:short|us)tons?": Unit("", 2000 * _POUND_KG, "kg_m2"),
        "tons?": Unit("", 1e3, "kg_m2", doubt="a metric ton, not a short one"),
        **_plain({"kgs|kilos?": 1, "lbs?m?|pounds?": _POUND_KG}, "kg_m2"),
        **_prefixed(_GRAM, 1e-3, "kg_m2"),
    }
    feet = {"": 1.0, "m|k|thousand": 1e3, "mm|million": 1e6, "b|billion": 1e9}
    volume = {
        **{
            f"(?:{p})(?:s|standard)?(?:{_CUBIC_FOOT})": _volume(n * _FOOT_M**3, 140 / 9, "60 °F")
            for p, n in feet.items()
        },
        f"(?:n|normal)(?:{_CUBIC_METRE})": _volume(1, 0, "0 °C"),
        f"(?:s|standard)?(?:{_CUBIC_METRE})|scm": _volume(1, 15, "15 °C"),
        "e3m3": _volume(1e3, 15, "15 °C"),
        f"(?:s|n|standard|normal)?(?:{_LITRE})": _volume(1e-3, 0, "0 °C"),
    }
    amount = _prefixed("mol(?:es?)?", 1, "mol_m2") | _plain({"molec(?:ules?)?": 1 / 6.02214076e23}, "mol_m2")
    hours = {
        "s|se[ck]|seconds?|sekunde|seg": 1 / 3600,
        "min|mins|minutes?": 1 / 60,
        "h|hrs?|hours?|std|stunde|heure|hora": 1,
        "d|days?|tag|jour|dia": 24,
        "a|y|yrs?|years?|annum|an|jahr": 8760,
    }
    ratios = {
        "ppmv?|partspermillion|[uμ]mol(?:/|per)?mol(?:-1)?": 1e3,
        "ppbv?|partsperbillion|nmol(?:/|per)?mol(?:-1)?": 1,
    }
    return {
        "mass": mass,
        "amount": amount,
        "gas": mass | volume | {p: Unit("", u.factor * _CH4_KG_PER_MOL, note="as methane") for p, u in amount.items()},
        "time": _plain(hours),
        "length": _plain({"mi|miles?": 1609.344, "ft|feet|foot": _FOOT_M, "nmi|nauticalmiles?": 1852})
        | _prefixed(_METRE, 1),
        "speed": _plain({"mph": 0.44704, "kph": 1 / 3.6, "k(?:no)?ts?|kn|knoten|no?euds|nudos": 1852 / 3600})
        | _plain({"fps": _FOOT_M, "fpm": _FOOT_M / 60}),
        "ratio": _plain(ratios | {"1e-0?9": 1}, "ppb"),
        "angle": _plain({"°|deg(?:ree)?s?[tn]?|grad": 1, "rad(?:ian)?s?": 57.29577951308232}),
    }


_PER = "(?P<per>/|per|pro|por|par|p|)"
# Of each kind: the terms in order, as (term, power), and what may stand between and after them.
_SHAPES: dict[str, list[tuple[tuple[tuple[str, int], ...], str, str]]] = {
    "speed": [((("speed", 1),), "", ""), ((("length", 1), ("time", -1)), _PER, "(?:-1)?")],
    "rate": [((("gas", 1), ("time", -1)), _PER, "(?:-1)?")],
    "mass": [((("mass", 1),), "", "")],
    "length": [((("length", 1),), "", "")],
    "angle": [((("angle", 1),), "", "")],
    "column": [
        ((("ratio", 1),), "", ""),
        ((("ratio", 1), ("length", 1)), "x?", ""),
        ((("mass", 1), ("length", -2)), _PER, "-?2"),
        ((("amount", 1), ("length", -2)), _PER, "-?2"),
    ],
}
# Flow meters write a minute as m, and only there is it no metre.
_SHORTHAND = {"(s?cf|[sn]?lp)m": r"\1min", "sccm": "0.001sl/min", "(.*)(?:square|sq)(.+)": r"\g<1>\g<2>2"}
_SCALE = r"(?:x?(0\.0*1|10+|1e[-+]?\d)(?=[a-z]))?(.*)"
_GASES = r"(?i)(?:\bof )?(?:ch4|co2(?![-_ ]?eq?)|methane)"


@cache
def _pattern(terms: tuple[tuple[str, int], ...], between: str, after: str) -> re.Pattern[str]:
    groups = (f"(?P<{term}>{'|'.join(_terms()[term])})" for term, _ in terms)
    return re.compile(between.join(groups) + after, re.IGNORECASE)


def _squeezed(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).translate(str.maketrans("−×", "-x"))
    text = re.sub(r"10(?:\^|\*\*)", "1e", re.sub(_GASES, "", text))
    text = re.sub(r"[\s_*^·⋅,()\[\]{}]|\.(?!\d)|-(?!\d)", "", text)
    for short, long in _SHORTHAND.items():
        text = re.sub(f"^{short}$", long, text, flags=re.IGNORECASE)
    return text


def _of_match(match: re.Match[str], terms: tuple[tuple[str, int], ...], kind: str) -> Unit | None:
    parts = [
        next(unit for symbol, unit in _terms()[term].items() if re.fullmatch(symbol, match[term], re.IGNORECASE))
        for term, _ in terms
    ]
    unit = parts[0]
    if len(parts) == 1:
        return unit
    unit = replace(unit, factor=unit.factor * parts[1].factor ** terms[1][1])
    if kind == "speed":
        # No one measures wind in miles a second, nor in metres an hour: that is a slip for miles.
        usual = 0.005 <= unit.factor / 3600 <= 1 and (match["per"] or parts[1].factor != 1 / 60 or parts[0].factor != 1)
        return replace(unit, factor=unit.factor / 3600) if usual else None
    if terms[0][0] == "ratio":
        return replace(unit, factor=unit.factor / 1e3, base="ppm_m")
    if kind == "rate" and read_unit(match[0], "mass"):
        # Tonnes are no tonne a second.
        return replace(unit, doubt="kg/s") if match[0].lower() == "kgs" else None
    if kind == "rate" and match["gas"].lower() == "mg" and match["gas"] != "Mg" and parts[1].factor >= 1:
        return replace(unit, doubt="milligrams, not megagrams")
    if kind == "rate" and match[0].lower() == "tpy":
        return replace(unit, doubt="a metric ton, not a short one")
    return unit


@lru_cache(maxsize=20_000)
def read_unit(text: str, kind: str) -> Unit | None:
    """The unit of this kind that the whole text spells.

    Examples
    --------
    >>> read_unit("t CH4 h⁻¹", "rate").factor, round(read_unit("miles/hour", "speed").factor, 5)
    (1000.0, 0.44704)
    """
    scale, symbol = re.fullmatch(_SCALE, _squeezed(text[:80]), re.IGNORECASE).groups()  # type: ignore[union-attr]
    for terms, between, after in _SHAPES[kind]:
        if (match := _pattern(terms, between, after).fullmatch(symbol)) and (unit := _of_match(match, terms, kind)):
            return replace(unit, text=text.strip(" ()[]"), factor=unit.factor * float(scale or 1))
    return None


def is_unit(text: str) -> bool:
    return any(read_unit(text, kind) for kind in _SHAPES)


def given_unit(text: str, kind: str) -> Unit:
    """A unit that a parameter names."""
    if unit := read_unit(text, kind):
        return unit
    raise InputError(f"'{text}' is no unit of {kind} that Plumeworks knows. Write it like {BASE_UNITS[kind]}.")


_GLUED = r"(?i)^(wind(?:speed)?|speed|wsp?d?|rate|flow|flux|emissions?)(mph|kph|km[p]?h|mps|ms|kts?|knots|kgp?hr?|tph)$"


def words_of(name: str) -> list[str]:
    """A name's words in their own case. A slash, an exponent and a degree sign are words too."""
    name = unicodedata.normalize("NFKC", name.replace("º", "°")).replace("−", "-")
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    words = re.findall(r"[^\W_]+|/|°|(?<=[a-z^*])-[12](?!\d)", name)
    return [part for word in words for part in re.sub(_GLUED, r"\1 \2", word).split()]


@lru_cache(maxsize=20_000)
def unit_in_name(name: str, kind: str) -> tuple[Unit | None, tuple[str, ...]]:
    """The unit in a column's name, and the name's other words."""
    for bracket in re.finditer(r"[(\[]([^)\]]+)[)\]]", name):
        if not re.fullmatch(r"\d+ ?(m|ft)", bracket[1]) and (unit := read_unit(bracket[1], kind)):
            return unit, tuple(words_of(name.replace(bracket[0], " ")))
    words = words_of(name)[:24]
    spans = ((start, start + size) for size in range(7, 0, -1) for start in range(len(words) - size + 1))
    for start, stop in spans:
        text = " ".join(words[start:stop])
        # A number makes the m a height; a gas belongs to the name.
        height = start and words[start - 1].isdigit() and words[start] == "m" and "/" not in text
        if height or text[0].isdigit() or any(re.fullmatch(_GASES, words[end]) for end in (start, stop - 1)):
            continue
        if unit := read_unit(text, kind):
            if kind == "rate" and len(text) == 2:
                if text.lower() not in ("th", "gs"):
                    continue
                unit = replace(unit, doubt=f"{text[0]}/{text[1]}")
            text = text.replace(" ", "/") if stop - start == 2 and kind in ("speed", "rate") else text
            return replace(unit, text=text.replace(" / ", "/").replace(" -", "-")), (*words[:start], *words[stop:])
    return None, tuple(words)


def unknown_unit_in(name: str) -> bool:
    """Whether a name in which no unit was found seems to have one all the same."""
    words = " ".join(words_of(name))
    per_time = rf"(/|\bper) ({'|'.join(_terms()['time'])})\b"
    return bool(re.search(rf"{per_time}|\b(bft|beaufort|co2 ?eq?|bbl|boed?|mmbtu)\b", words, re.IGNORECASE))
