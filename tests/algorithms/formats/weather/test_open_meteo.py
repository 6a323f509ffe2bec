import numpy as np
import pytest

from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.formats.weather.open_meteo import ServiceError, open_meteo_wind
from plumeworks.algorithms.formats.weather.wind_source import Network, WindSource
from support import weather


def fetch(url, tmp_path, hours=17.0):
    source = WindSource(wind_service="open_meteo_era5", wind_url=url)
    return open_meteo_wind(source, Network("", str(tmp_path), 0.3, 0.01), -104.1, 32.1, weather.at(hours))


def test_asks_once_for_a_named_model_in_m_s(tmp_path):
    with weather.open_meteo() as (url, requests):
        wind, between = fetch(url, tmp_path), fetch(url, tmp_path, 17.5)
    (request,) = requests
    assert (request["models"], request["wind_speed_unit"], request["latitude"]) == ("era5", "ms", "32.100")
    assert (wind.wind_speed, wind.wind_spread, wind.wind_from) == pytest.approx((4, np.std([3.8, 4, 4.2]), 350))
    assert between.wind_from < 1, "vectors are interpolated, never the angle"


def test_passing_faults_are_retried(tmp_path):
    with weather.open_meteo(429, "hang") as (url, requests):
        assert fetch(url, tmp_path).wind_speed == pytest.approx(4)
    assert len(requests) == 3


@pytest.mark.parametrize(
    ("script", "error", "message", "calls"),
    [
        ([503] * 9, ServiceError, "HTTP 503", 3),
        ([400], InputError, "out of range", 1),
        (["km/h"], ServiceError, "km/h", 1),
        (["null"], InputError, "no wind", 1),
    ],
)
def test_failures_are_bounded_named_and_not_cached(tmp_path, script, error, message, calls):
    with weather.open_meteo(*script) as (url, requests), pytest.raises(error, match=message):
        fetch(url, tmp_path)
    assert len(requests) == calls and not list(tmp_path.iterdir())


def test_its_hrrr_directions_are_turned_to_true_north(tmp_path):
    with weather.open_meteo() as (address, _):
        sources = [WindSource(wind_service=name, wind_url=address) for name in ("open_meteo_era5", "open_meteo_hrrr")]
        era5, hrrr = (open_meteo_wind(one, Network("", str(tmp_path)), -120, 38, weather.at(17)) for one in sources)
    assert (era5.wind_from, hrrr.wind_from) == pytest.approx((350, 336), abs=0.01)
