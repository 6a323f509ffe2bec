import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plumeworks.algorithms.base.angles import bearing, degrees, point_in
from plumeworks.algorithms.base.times import parse_time, time_in_name, zone_in_name
from plumeworks.algorithms.base.unit_grammar import BASE_UNITS, read_unit, unit_in_name
from plumeworks.algorithms.base.units import gas_named

# Methane weighs 19.2 g a standard cubic foot (US EPA, 40 CFR 98.233), and 0.716 kg a cubic metre at 0 °C.
SPELLINGS = {
    ("speed", 1): "m/s | m s-1 | m s**-1 | m·s⁻¹ | mps | M/S | meters/second | metres per second | m/sec | m.s-1",
    ("speed", 1 / 3.6): "km/h | KPH | km h^-1 | kmh | km/hr | Kilometers Per Hour | km/Std",
    ("speed", 0.44704): "mph | mi/h | miles per hour | mile/hr",
    ("speed", 0.51444): "kt | KTS | kn | Knots | nmi/h",
    ("speed", 0.3048): "ft/s | fps | feet/sec",
    ("speed", 0.1): "0.1 m/s",
    ("speed", 0.01): "cm/s",
    ("rate", 1): "kg/h | kg hr-1 | kgph | kg CH4/hr | kgCH₄ h⁻¹ | kilograms of methane per hour",
    ("rate", 1000): "t/h | tph | tonnes/hour | Mg/h | MT/hr | metric tons per hour | 10^3 kg/h",
    ("rate", 3.6): "g/s | g s-1 | grams/sec",
    ("rate", 3600): "kg/s",
    ("rate", 1 / 24): "kg/day | kg d-1",
    ("rate", 1e6 / 8760): "kt/yr | Gg/a | kt y-1",
    ("rate", 1e9 / 8760): "Tg/yr | Mt/yr",
    ("rate", 0.45359): "lb/hr | lbs/h",
    ("rate", 57.74): "mol/s",
    ("rate", 0.0192): "scfh | SCF/hr | standard cubic feet per hour | ft³/h",
    ("rate", 1.152): "scfm",
    ("rate", 0.8): "mcfd | Mscf/d | MCF/day",
    ("rate", 800): "MMscfd",
    ("rate", 0.716): "Nm3/h | Nm³ h-1",
    ("rate", 0.679): "Sm3/h | m3/hr",
    ("rate", 0.04296): "slpm | L/min",
    ("column", 1e-3): "g/m2 | ppb m | mmol m-2",
    ("column", 1.6605e-20): "molec/cm2 | molecules cm-2",
}


@pytest.mark.parametrize(("kind", "factor"), SPELLINGS)
def test_spellings(kind, factor):
    found = {text: read_unit(text, kind) for text in SPELLINGS[kind, factor].split(" | ")}
    assert {text: unit and unit.factor for text, unit in found.items()} == pytest.approx(
        dict.fromkeys(found, factor), rel=2e-3, abs=0
    )


@pytest.mark.parametrize("text", ["", "m", "m/h", "Bft", "kg", "bbl/d", "t CO2e/h", "kg/m2", "m/s2", "Mscf"])
def test_what_is_no_speed_or_rate(text):
    assert read_unit(text, "speed") is None and read_unit(text, "rate") is None


@pytest.mark.parametrize(
    ("name", "kind", "factor"),
    [
        ("windspeedmph", "speed", 0.44704),
        ("WindSpeedKts", "speed", 0.51444),
        ("WindSpeedMPH", "speed", 0.44704),
        ("wind_speed_10m (km/h)", "speed", 1 / 3.6),
        ("Wind Speed - mph", "speed", 0.44704),
        ("wspd_km_per_h", "speed", 1 / 3.6),
        ("WS [m s-1]", "speed", 1),
        ("wind speed 10 m min", "speed", None),
        ("wind_speed_min", "speed", None),
        ("Q_t_per_hr", "rate", 1000),
        ("emission_tCH4_hr", "rate", 1000),
        ("Flux (g CH4 s-1)", "rate", 3.6),
        ("ch4_kgh_sigma", "rate", 1),
        ("rate_over_1000_kg_h", "rate", 1),
        ("emission_tonnes", "rate", None),
        ("rate_lbs", "rate", None),
        ("rate_ts", "rate", None),
        ("elevation_ft", "length", 0.3048),
    ],
)
def test_units_in_names(name, kind, factor):
    unit = unit_in_name(name, kind)[0]
    assert (unit and unit.factor) == (factor and pytest.approx(factor, rel=1e-4))


@pytest.mark.parametrize("name", ["rate_tpy", "rate (tons/day)", "rate_mg_h", "rate_th"])
def test_a_unit_with_two_meanings_says_so(name):
    assert unit_in_name(name, "rate")[0].doubt


@given(st.text("kgmsthp/ -_1230.()°µ", max_size=14), st.sampled_from([*BASE_UNITS]))
def test_no_text_breaks_the_grammar(text, kind):
    units = [read_unit(text, kind), unit_in_name(text, kind)[0]]
    assert all(0 < unit.factor < math.inf for unit in units if unit)


@pytest.mark.parametrize(
    "text",
    [
        "-104.125",
        "104.125 W",
        "W104°07.5′",
        "104°7'30\"W",
        "104 07 30 w",
        "-104:07:30",
        "104d 07m 30s West",
        "104,125° W",
    ],
)
def test_longitudes(text):
    assert degrees(text, "EW") == -104.125 and (math.isnan(degrees(text, "NS")) or text[0] == "-")


@pytest.mark.parametrize("text", ["104 75 00 W", "-104 E", "E104W", "104.5 30", "about 104", ""])
def test_what_is_no_longitude(text):
    assert math.isnan(degrees(text, "EW"))


@pytest.mark.parametrize(
    "text", ["32.5, -104.125", "-104.125 32.5", "32°30'N 104°07'30\"W", "POINT (-104.125 32.5)", "(32,5; -104,125)"]
)
def test_points_whose_order_is_plain(text):
    assert point_in(text, None) == (-104.125, 32.5)


def test_a_point_whose_order_is_not():
    assert [point_in("31.8, 6.1", order) for order in (None, True, False)] == [None, (6.1, 31.8), (31.8, 6.1)]


def test_compass_points():
    assert [bearing(text) for text in ("N", "wsw", "North-East", "southerly")] == [0, 247.5, 45, 180]
    assert math.isnan(bearing("VRB"))


@pytest.mark.parametrize(
    ("name", "zone"),
    [
        ("Date Time, GMT-07:00", ("UTC-07:00", True)),
        ("time (UTC+5:30)", ("UTC+05:30", True)),
        ("time_utc_minus_6", ("UTC-06:00", True)),
        ("TimeUTC", ("UTC", True)),
        ("Time [America/Denver]", ("America/Denver", True)),
        ("timestamp_MST", ("MST", True)),
        ("time_CST", ("CST", False)),
        ("time_UTC_7", ("UTC", False)),
        ("Local time", (None, False)),
        ("timestamp", (None, True)),
    ],
)
def test_zones_in_headings(name, zone):
    assert zone_in_name(name) == zone


@pytest.mark.parametrize("text", ["2024-03-14 03:20 MST", "2024-03-14 12:20 UTC+2", "20240314T102000Z", "202403141020"])
def test_times_with_their_zone(text):
    assert parse_time(text).isoformat() == "2024-03-14T10:20:00+00:00"


def test_a_lower_case_flight_id_has_a_time():
    assert time_in_name("av320240314t102000_cmf.tif").isoformat() == "2024-03-14T10:20:00+00:00"


def test_gases():
    names = ("CH₄", "Methane", "carbon dioxide", "xco2_enh", "N2O", "ch4_co2_ratio", "CO2e", "")
    assert list(map(gas_named, names)) == ["ch4", "ch4", "co2", "co2", "other", None, None, None]
