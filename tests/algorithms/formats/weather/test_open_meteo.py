import json
import subprocess
import sys
import time

import numpy as np
import pytest

from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.base.grid import GEOD
from plumeworks.algorithms.base.network import Network
from plumeworks.algorithms.formats.weather.model_cells import cell_centre
from plumeworks.algorithms.formats.weather.open_meteo import OpenMeteo, ServiceError
from plumeworks.algorithms.formats.weather.wind_source import WindSource
from support import weather


def service(url, tmp_path, name="open_meteo_era5"):
    return OpenMeteo(WindSource(wind_service=name, wind_url=url), Network("", str(tmp_path), 0.3, 0.01))


def fetch(url, tmp_path, hours=17.0, lon=-104.1):
    return service(url, tmp_path).at(lon, 32.1, weather.at(hours))


def test_asks_once_for_a_cell_and_a_day_in_m_s(tmp_path):
    with weather.open_meteo() as (url, requests):
        wind, between = fetch(url, tmp_path), fetch(url, tmp_path, 17.5, lon=-103.9)
        (request,) = requests
        fetch(url, tmp_path, 23.5)
    assert (request["models"], request["wind_speed_unit"], request["longitude"]) == ("era5", "ms", "-104.000")
    assert (wind.wind_speed, wind.wind_spread, wind.wind_from) == pytest.approx((4, np.std([3.8, 4, 4.2]), 350))
    assert between.wind_from < 1, "vectors are interpolated, never the angle"
    assert [(one["start_date"][-2:], one["end_date"][-2:]) for one in requests] == [("01", "01"), ("02", "02")]


@pytest.mark.parametrize(("model", "side_km"), [("era5", 25.5), ("ecmwf_ifs", 9.2), ("ncep_hrrr_conus", 3.0)])
def test_the_cells_have_the_models_size(model, side_km):
    places = np.random.default_rng(0).uniform([-104, 32], [-104 + side_km / 9, 32 + side_km / 11], (3000, 2))
    centres = np.array([cell_centre(model, *place) for place in places])
    assert GEOD.inv(*places.T.copy(), *centres.T.copy())[2].max() < 750 * side_km
    # About ten cells a side, and those that the square cuts.
    assert 100 <= len(np.unique(centres.round(4), axis=0)) <= 160


def test_passing_faults_are_retried_when_the_service_says(tmp_path):
    with weather.open_meteo((429, 1), "hang") as (url, requests):
        assert fetch(url, tmp_path).wind_speed == pytest.approx(4)
    assert len(requests) == 3 and requests[1]["at"] - requests[0]["at"] >= 1


@pytest.mark.parametrize(
    ("script", "error", "message", "calls"),
    [
        ([503] * 3, ServiceError, "HTTP 503", 3),
        ([(429, 3600)], ServiceError, "HTTP 429", 1),
        ([400], InputError, "out of range", 1),
        (["km/h"], ServiceError, "km/h", 1),
    ],
)
def test_a_refusal_is_bounded_named_and_costs_only_its_cell(tmp_path, script, error, message, calls):
    with weather.open_meteo(*script) as (url, requests):
        asked = service(url, tmp_path)
        for _ in range(2):
            with pytest.raises(error, match=message):
                asked.at(-104.1, 32.1, weather.at(17))
        assert len(requests) == calls and asked.at(-100, 32, weather.at(17)).wind_speed == pytest.approx(4)
        assert fetch(url, tmp_path).wind_speed == pytest.approx(4), "it was not cached"


def test_a_service_that_is_down_is_left_alone(tmp_path):
    with weather.open_meteo(*[403] * 99) as (url, requests):
        asked = service(url, tmp_path)
        for lon in range(20):
            with pytest.raises(InputError, match="HTTP 403"):
                asked.at(lon, 32, weather.at(17))
    assert len(requests) == 5


def test_gaps_are_asked_for_again_after_an_hour(tmp_path, monkeypatch):
    with weather.open_meteo("null") as (url, requests):
        for _ in range(2):
            with pytest.raises(InputError, match="no wind"):
                fetch(url, tmp_path)
        later = time.time() + 3700
        monkeypatch.setattr(time, "time", lambda: later)
        assert fetch(url, tmp_path).wind_speed == pytest.approx(4) and len(requests) == 2


def test_processes_share_their_answers_and_the_limit(tmp_path):
    script = (
        "import json, sys\nfrom datetime import datetime as d\n"
        "from plumeworks.algorithms.base.network import Network\n"
        "from plumeworks.algorithms.formats.weather.open_meteo import *\n"
        "from plumeworks.algorithms.formats.weather.wind_source import *\n"
        "o = OpenMeteo(WindSource(wind_service='open_meteo_era5', wind_url=sys.argv[1]), Network('', sys.argv[2]))\n"
        "for lon in json.loads(sys.argv[3]): o.at(lon, 32, d.fromisoformat('2023-06-01T17:00+00:00'))"
    )
    with weather.open_meteo() as (url, requests):
        orders = [json.dumps(np.roll(range(15), shift).tolist()) for shift in (0, 0, 7)]
        runs = [subprocess.Popen([sys.executable, "-c", script, url, tmp_path, order]) for order in orders]
        assert [run.wait(60) for run in runs] == [0, 0, 0]
    assert len(requests) == 15 and requests[-1]["at"] - requests[0]["at"] > 14 * 60 / 600


def test_its_hrrr_directions_are_turned_to_true_north(tmp_path):
    with weather.open_meteo() as (url, _):
        era5, hrrr = (service(url, tmp_path, f"open_meteo_{m}").at(-120, 38, weather.at(17)) for m in ("era5", "hrrr"))
    assert (era5.wind_from, hrrr.wind_from) == pytest.approx((350, 336), abs=0.01)
