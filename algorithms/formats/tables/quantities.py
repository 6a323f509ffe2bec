"""The quantities that a table may hold, and their usual names.

A name is matched in lower case, without its unit, height, zone and words such as "avg". Its words are joined once
with nothing and once with underscores.
"""

from __future__ import annotations

from dataclasses import dataclass

__all__ = [
    "CLOCK",
    "DATE",
    "EASTWARD",
    "ELEVATION",
    "GAS",
    "HEIGHT",
    "IME",
    "LATITUDE",
    "LENGTH",
    "LONGITUDE",
    "METERED",
    "NORTHWARD",
    "POINT",
    "RATE",
    "SCENE",
    "SITE",
    "STATION",
    "TIME",
    "WIND_ERROR",
    "WIND_FROM",
    "WIND_SPEED",
    "WIND_SPREAD",
    "ZONE",
    "Quantity",
]


@dataclass(frozen=True)
class Quantity:
    """`ranks` go from the best names down. Those of one rank, separated by spaces, fit equally."""

    label: str
    ranks: tuple[str, ...]
    kind: str | None = None  # of its unit
    never: str = ""  # words that make a column something else
    guess: str = ""  # names that are taken for want of better, as an assumption


_STATISTIC = r"gusts?|max\w*|min|minimum|peak|hi|high|low|upper|lower|ci\d*|std\w*|sd|sigma|err\w*|unc\w*|var|variance"
_ASIDE = rf"{_STATISTIC}|units?|uom|flag|qc|qa|quality|status|count|coverage|limit|threshold"
_OWNER = "(source|site|plume|facility|well|surface|station|gps|asset|emitter|release|stack|point|surf|decimal)"
_ERROR = r"(sd|sigma|err|error|unc|uncertainty)"
_SPEED = "(speed|spd|velocity|vel)"
_DIRECTION = "(direction|dir|from|fromdirection|directionfrom|bearing)"


def _coordinate(label: str, short: str, names: str, foreign: str, axis: str) -> Quantity:
    any_name = f"({names.replace(' ', '|')})"
    ranks = (f"origin{short} origin{label}", names, f"{_OWNER}{any_name} {any_name}{_OWNER} {foreign}")
    return Quantity(
        label, (*ranks, f"{axis} {axis}coord(inate)? point{axis}"), None, _ASIDE, rf"(.*_)?{any_name}\d?(_.*)?"
    )


LONGITUDE = _coordinate(
    "longitude", "lon", "lon longitude plumelongitude lng long", "longitud(ine)? l(ä|ae)nge(ngrad)?", "x"
)
LATITUDE = _coordinate("latitude", "lat", "lat latitude plumelatitude", "latitud(ine)? breite(ngrad)?", "y")
POINT = Quantity(
    "place",
    (
        "lat(itude)?(lon|lng|long|longitude) (lon|lng|long|longitude)lat(itude)?",
        "wkt geom(etry)?(json)? geo coord(inate)?s",
        "location position gps",
    ),
)

TIME = Quantity(
    "time",
    (
        "acquired",
        "datetime scenetimestamp timestamp overpassdatetime validtime valid dateandtime messdatum",
        "(acquisition|acq|overpass|scene|observation|obs|sensing|detection|image|sample)(date)?(time|timestamp)? "
        "timeobserved timeof(detection|overpass|observation) dateobserved",
        "time ts datumzeit zeitstempel zeit fechahora dateheure (unix|epoch)(time|timestamp)? utc",
        "date (acquisition|acq|overpass|scene|observation|obs|sensing|detection|image|tile)date "
        "dateof(detection|observation) datum fecha",
    ),
    never="zone|offset|published|modified|created|updated|processed|processing|install(ed|ation)?|duration|elapsed",
    guess=".*(time|date).*",
)
DATE = Quantity("date", ("date datum fecha (acquisition|acq|overpass|scene|observation|obs)date", "day"))
CLOCK = Quantity(
    "time of day", ("time uhrzeit zeit hora heure (acquisition|acq|overpass|scene|observation|obs)time timeof.*",)
)
ZONE = Quantity("time zone", ("timezone tz tzname", "(time|timezone|tz)?offset(hours?|h|minutes|seconds)?"))

WIND_SPEED = Quantity(
    "wind speed",
    (
        rf"wind wind{_SPEED}\d* ws\d* wspd wnd{_SPEED} sknt sped hourlywindspeed sfcwind si10 10si ff\d* "
        "windgeschw(indigkeit)? vitesse(du)?vent velocidad(del)?viento",
        rf"u10 u10{_SPEED} {_SPEED} wss ws(scalar|horizontal) "
        rf"(scalar|horizontal|sonic|anemometer|cup|[23]d)(wind)?{_SPEED}",
        rf"(.*_)?(wind_?{_SPEED}|ws\d*|wspd)(_.*)? (era5|hrrr|geos(fp)?|ifs|gfs|mast|measured|model)_?(wind|u10)",
        "wind_(era5|hrrr|geos(fp)?|ifs|gfs|mast|measured|model)",
    ),
    "speed",
    f"{_ASIDE}|spread|dir|direction|from|run|chill|sound|vertical|eff|effective|independent|aircraft|flight|ground|[uvw]",
    f".*{_SPEED}.* ws.*",
)
WIND_ERROR = Quantity("wind error", (f"wind{_SPEED}?{_ERROR} (ws|u10){_ERROR} {_ERROR}wind{_SPEED}?",), "speed")
WIND_SPREAD = Quantity("wind spread", (f"windspread? wind{_SPEED}std(ev)?",), "speed")
WIND_FROM = Quantity(
    "wind direction",
    (
        rf"wind{_DIRECTION}\d* wd\d* wdir drct dd\d+ hourlywinddirection windrichtung direction(du)?vent "
        "direcci[oó]n(del)?viento",
        f"direction dir from wind (.*_)?(wind_?{_DIRECTION}|wd|wdir)(_.*)? wind(to|towards?)(direction|dir)?",
    ),
    "angle",
    _ASIDE,
)
EASTWARD = Quantity(
    "eastward wind",
    ("u10 10u ugrd uas eastwardwind ucomponent(of)?wind windu(component)? uwind zonalwind", "u ux ueast"),
    "speed",
)
NORTHWARD = Quantity(
    "northward wind",
    ("v10 10v vgrd vas northwardwind vcomponent(of)?wind windv(component)? vwind meridionalwind", "v uy [uv]north"),
    "speed",
)
HEIGHT = Quantity("height", ("(sensor|measurement|anemometer|mast|wind)?height(agl)? z level",), "length")
STATION = Quantity("station", ("(station|mast|anemometer|sensor|logger|tower)s?(id|name|no)? stn", "site(id|name)?"))

_FLUX = "(emissions?|rate|flux|q|flow|flowrate|fluxrate|qplume|emissions?rate|leakrate|massflow(rate)?)"
RATE = Quantity(
    "rate",
    (
        "rate",
        "emission",
        f"(source|plume|ch4|methane|estimated)?{_FLUX}(ch4|methane|estimate)? (ch4|methane)? emissionsrate",
        "windindependentemissionrate(kghmps)?",
    ),
    "rate",
    f"{_ASIDE}|co2",
    f"(.*_)?{_FLUX}(_.*)?",
)
METERED = Quantity(
    "methane rate",
    (
        f"(ch4|methane){_FLUX}? {_FLUX}(ch4|methane)",
        f"(metered|release|meter)?{_FLUX}? metered release",
        f"(.*_)?({_FLUX}|ch4|methane|gas)(_.*)?",
    ),
    "rate",
    f"{_ASIDE}|whole|total|fraction|percent|comp|composition|co2|setpoint",
)
IME = Quantity("IME", ("ime", "integratedm(ass|ethane)enhancement (plume)?mass"), "mass")
LENGTH = Quantity("plume length", ("length", "plumelength fetch l"), "length")
ELEVATION = Quantity(
    "elevation", ("elevation", "elev (ground|surface|terrain|site)(elevation|elev|altitude)"), "length"
)
GAS = Quantity("gas", ("gas", "gas(type|name|species) species pollutant compound"))
SITE = Quantity(
    "site",
    (
        "sourceid",
        "siteid",
        "site",
        "sourcename",
        "emissionsourceid",
        "sitename (facility|asset|well|pad|emitter)(id|name)? standort",
    ),
)
SCENE = Quantity("scene", ("scene", "(scene|raster|image|file|product)(path|file|name)? path tif"))
