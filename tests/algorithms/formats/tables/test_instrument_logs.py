"""Logs as loggers and services write them. Each holds 5 m/s from 225° between 17 and 18 UTC, and 9 m/s otherwise."""

from datetime import timedelta

import numpy as np
import pytest

from plumeworks.algorithms.base.account import Account
from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.formats.tables.instrument_logs import LogColumns, read_meter
from plumeworks.algorithms.formats.weather.wind_source import WindSource
from plumeworks.algorithms.workflows.wind.sampler import WindSampler
from support import weather

TIMES = [weather.at(step / 30).replace(tzinfo=None) for step in range(24 * 30)]
LON, LAT, MPH, KNOT = -104.1, 32.1, 0.44704, 0.514444
MOUNTAIN = timedelta(hours=-6)


def log(tmp_path, header, line, name="log.csv"):
    lines = (line(time, 5 if time.hour == 17 else 9) for time in TIMES)
    (tmp_path / name).write_text("\n".join([*filter(None, [header]), *lines]), "utf-8")
    return tmp_path / name


def wind(tmp_path, header, line, name="log.csv", **given):
    with WindSampler(WindSource(str(log(tmp_path, header, line, name)), **given)) as sampler:
        return sampler.at(LON, LAT, weather.at(17.5))


PLAIN = {
    "unit column": ("Time,Speed,Unit,Dir", lambda t, u: f"{t},{u / KNOT},kts,SW"),
    "units in cells": ("when;wind;wind from", lambda t, u: f"{t};{u * 3.6:.2f} km/h;225°".replace(".", ",")),
    "units row": (
        "Timestamp,Wind speed,Wind direction\n[UTC-6],[ft/s],[deg]",
        lambda t, u: f"{t + MOUNTAIN},{u / 0.3048},225",
    ),
    "campbell": (
        '"TOA5","Pad 7","CR300"\n"TIMESTAMP","RECORD","WS_ms_Max","WS_ms_S_WVT","WindDir_D1_WVT","WindDir_SD1_WVT"\n'
        '"TS","RN","meters/second","meters/second","Deg","Deg"\n"","","Max","WVc","WVc","WVc"',
        lambda t, u: f'"{t}",1,14,{u},225,12',
        "pad.dat",
    ),
    "hobo": (
        '"Plot Title: 2041"\n"#","Date Time, GMT-06:00","Wind Speed, mph (LGR S/N: 2041, SEN S/N: 7)",'
        '"Gust Speed, mph (LGR S/N: 2041, SEN S/N: 7)","Wind Direction, ø (LGR S/N: 2041, SEN S/N: 8)"',
        lambda t, u: f"1,{t + MOUNTAIN:%m/%d/%y %I:%M:%S %p},{u / MPH},30,225",
    ),
    "asos": (
        "station,valid,lon,lat,tmpf,drct,sknt,gust,peak_wind_time",
        lambda t, u: f"CNM,{t:%Y-%m-%d %H:%M},{LON},{LAT},80,225.00,{'M' if t.minute == 2 else u / KNOT},M,M",
    ),
    "meteostat": ("time,temp,wdir,wspd,wpgt,coco", lambda t, u: f"{t},20,225,{u * 3.6},40,1"),
    "weatherlink": (
        '"My station"\n"Date & Time","Avg Wind Speed - km/h","Prevailing Wind Direction","High Wind Speed - km/h"',
        lambda t, u: f"{t},{u * 3.6},SW,60",
    ),
    "gill": ("Time,Node,Direction,Speed,Units,Status", lambda t, u: f"{t},Q,225,{u / KNOT:06.2f},N,00"),
    "gill raw": ("", lambda t, u: f"{t},\x02Q,225,{u * 3.6:06.2f},K,00,\x0316"),
    "buoy": (
        "#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s",
        lambda t, u: f"{t:%Y %m %d %H %M} 225 {99.0 if t.minute == 28 else u:4.1f} 12.0",
        "42001.txt",
    ),
    "dwd": ("STATIONS_ID;MESS_DATUM;QN;FF_10;DD_10;eor", lambda t, u: f"44;{t:%Y%m%d%H%M};3;{u};225;eor"),
    "date and clock": ("Date,Time (MDT),WS (mph),WD", lambda t, u: f"{t + MOUNTAIN:%d %b %Y,%H:%M},{u / MPH},-135"),
    "zone column": ("time,timezone,speed,dir", lambda t, u: f"{t + MOUNTAIN},America/Denver,{u},225"),
    "offset column": ("time,utc_offset,speed,dir", lambda t, u: f"{t + MOUNTAIN},-6.0,{u},225"),
    "zone in words": ("Time (Mountain Daylight Time),WSmph,dir", lambda t, u: f"{t + MOUNTAIN},{u / MPH},225"),
    "comments": ("# Time zone: UTC-6\n# Wind in knots\ntime,speed,dir", lambda t, u: f"{t + MOUNTAIN},{u / KNOT},225"),
    "milliseconds": ("epoch,wind_speed,wind_to", lambda t, u: f"{np.datetime64(t, 'ms').astype(int)},{u},45"),
    "two units": ("time,speed_mph,speed_ms,direction (rad)", lambda t, u: f"{t},{u / MPH},{u},3.92699"),
    "two heights": ("time,ws_2m,wd_2m,ws_10m,wd_10m", lambda t, u: f"{t},1,10,{u},225"),
    "heights in rows": ("time,height_m,speed,dir", lambda t, u: f"{t},2,1,10\n{t},10,{u},225"),
    "two places": ("time,lat,lon,speed,dir", lambda t, u: f"{t},{LAT + 0.1},{LON},1,10\n{t},{LAT},{LON},{u},225"),
    "fill": (
        "time,ws_kmh,wd",
        lambda t, u: f"{t},{99.9 if t.minute == 28 else u * 3.6},{999 if t.minute == 28 else 225}",
    ),
}


@pytest.mark.parametrize("kind", PLAIN)
def test_a_log_is_read_without_a_guess(tmp_path, kind):
    found = wind(tmp_path, *PLAIN[kind])
    assert (found.wind_speed, found.wind_from, found.wind_sd) == pytest.approx((5, 225, 0.5), rel=1e-3)
    assert "assumed" not in found.wind_inputs


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("valid_time,u10,v10", lambda t, u: f"{t},{u * 0.5**0.5},{u * 0.5**0.5}"),
        ("date,u_component_of_wind_10m,v_component_of_wind_10m", lambda t, u: f"{t},{u * 0.5**0.5},{u * 0.5**0.5}"),
        (
            f"latitude,longitude,elevation,utc_offset_seconds,timezone\n{LAT},{LON},950,-21600,America/Denver\n\n"
            "time,wind_speed_100m (km/h),wind_speed_10m (km/h),wind_direction_10m (°)",
            lambda t, u: f"{t + MOUNTAIN:%Y-%m-%dT%H:%M},50,{u * 3.6},225",
        ),
    ],
)
def test_a_models_series_has_a_models_error(tmp_path, header, line):
    found = wind(tmp_path, header, line)
    assert (found.wind_speed, found.wind_from, found.wind_sd) == pytest.approx((5, 225, 2.5))
    assert not found.wind_mast and "assumed" not in found.wind_inputs


def test_a_far_station_is_no_better_than_a_model(tmp_path):
    assert wind(tmp_path, "time,lon,lat,speed", lambda t, u: f"{t},{LON + 0.1},{LAT},{u}").wind_sd == 2.5


def test_a_height_in_the_name_is_scaled_to_10_m(tmp_path):
    found = wind(tmp_path, "time,wind_speed_2m", lambda t, u: f"{t},{u}")
    assert found.wind_speed == pytest.approx(5 * np.log(10 / 0.03) / np.log(2 / 0.03))


@pytest.mark.parametrize(
    ("header", "line", "guess"),
    [
        (
            "\t\tTemp\tWind\tWind\tWind\tHi\tHi\nDate\tTime\tOut\tSpeed\tDir\tRun\tSpeed\tDir",
            lambda t, u: f"{t:%d.%m.%y\t%I:%M}{'ap'[t.hour > 11]}\t80\t{u / MPH}\tSW\t1\t30\tW",
            "Davis",
        ),
        ("time,wspd", lambda t, u: f"{t},{u}", "Meteostat"),
        ("local_time,speed", lambda t, u: f"{t},{u}", "zone is unclear"),
        ("time,speed_mph\nUTC,m/s", lambda t, u: f"{t},{u}", "against the name"),
    ],
)
def test_a_guess_is_named(tmp_path, header, line, guess):
    found = wind(tmp_path, header, line)
    assert found.wind_speed == pytest.approx(5) and guess in Account.of(found.wind_inputs).guesses[0]


@pytest.mark.parametrize(
    ("header", "line", "message", "remedy"),
    [
        ("time,WS1,WS2", lambda t, u: f"{t},1,{u}", "WS1, WS2", {"anemometer_field": "WS2"}),
        (
            "time,wind (Bft)",
            lambda t, u: f"{t},{u}",
            "no unit of speed|no field",
            {"anemometer_field": "wind (Bft)", "wind_units": "m/s"},
        ),
        ("time,speed\nUTC,furlongs/day", lambda t, u: f"{t},{u * 3.6}", "furlongs", {"wind_units": "km/h"}),
        ("time,wind_speed_miles", lambda t, u: f"{t},{u / MPH}", "no unit of speed", {"wind_units": "mph"}),
        ("time,mast,speed", lambda t, u: f"{t},north,1\n{t},south,{u}", "north, south", None),
    ],
)
def test_what_cannot_be_told_is_refused_by_name(tmp_path, header, line, message, remedy):
    with pytest.raises(InputError, match=message):
        wind(tmp_path, header, line)
    if remedy:
        assert wind(tmp_path, header, line, **remedy).wind_speed == pytest.approx(5)


def test_a_given_zone_is_for_the_column_without_one(tmp_path):
    found = wind(tmp_path, "timestamp,timestamp_utc,speed", lambda t, u: f"{t + MOUNTAIN},{t},{u}", time_zone="-06:00")
    assert found.wind_speed == 5


@pytest.mark.parametrize(
    ("header", "line", "said"),
    [
        ("time,CH4 flow (g/s),total flow (g/s)", lambda t, u: f"{t},{u / 3.6},99", "g/s"),
        ("time,Flow,Flow unit", lambda t, u: f"{t},{u / 1000},t/hr", "t/hr"),
        ("time,flow\n,SCFH", lambda t, u: f"{t},{u / 0.0192}", "pure methane at 60 °F"),
        ("time,release_kgh", lambda t, u: f"{t},{-9999 if t.minute == 28 else u}", "24 of 720 rows left out"),
    ],
)
def test_meters(tmp_path, header, line, said):
    meter = read_meter([log(tmp_path, header, line)], LogColumns(), account := Account())
    assert meter.mean(weather.at(17.5).timestamp(), 300)[0] == pytest.approx(5, rel=2e-3) and said in account.words


def test_a_flow_without_a_unit_is_not_taken_unasked(tmp_path):
    with pytest.raises(InputError, match="stated unit"):
        read_meter([log(tmp_path, "time,flow", lambda t, u: f"{t},{u}")], LogColumns(), Account())
