import math

import numpy as np
import pytest
from affine import Affine

from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.formats.weather.wind_source import WindSource
from plumeworks.algorithms.science.wind.interpolation import wind_at
from plumeworks.algorithms.workflows.wind.sampler import WindSampler
from support import weather
from support.tables import write_csv

PLACE = (-104.1, 32.1)


def sampled(path, hours=17.75, place=PLACE, **options):
    with WindSampler(WindSource(str(path), **options)) as sampler:
        return sampler.at(*place, weather.at(hours))


def assert_is_the_model(wind, hour, middle, place=PLACE):
    east, north = weather.model_wind(hour, *place)
    spread = np.std([math.hypot(*weather.model_wind(middle + step, *place)) for step in (-1, 0, 1)])
    assert (wind.wind_speed, wind.wind_spread) == pytest.approx((math.hypot(east, north), spread), abs=0.002)
    assert wind.wind_sd == max(1.2, wind.wind_speed / 2)
    assert wind.wind_from == pytest.approx(270 - math.degrees(math.atan2(north, east)), abs=0.05)


@pytest.mark.parametrize("layout", ["new", "old", "expver"])
def test_era5(tmp_path, layout):
    wind = sampled(weather.era5(tmp_path / "era5.nc", layout))
    assert_is_the_model(wind, 17.75, 18)
    assert "era5.nc" in wind.wind_source


@pytest.mark.parametrize("place", [PLACE, (-0.4, 32.1)])
def test_longitudes_from_0_to_360_and_their_seam(tmp_path, place):
    path = weather.era5(tmp_path / "era5.nc", lons=np.arange(0.0, 360))
    assert sampled(path, place=place).wind_speed == pytest.approx(
        math.hypot(*weather.model_wind(17.75, *place)), abs=2e-3
    )


def test_geos_fp_takes_the_hour_that_holds_the_time(tmp_path):
    for hour in (16, 17, 18):
        weather.geos_fp(tmp_path, hour)
    assert_is_the_model(sampled(tmp_path, 17.92), 17, 17)
    assert sampled(tmp_path, 18.9).wind_spread is None


def test_ifs_grib(tmp_path):
    lat, lon = np.meshgrid(33 - 0.25 * np.arange(9), -106 + 0.25 * np.arange(13), indexing="ij")
    for hour in (17, 18, 19):
        transform = Affine(0.25, 0, -106.125, 0, -0.25, 33.125)
        weather.grib(tmp_path / f"{hour}.grib2", hour, *weather.model_wind(hour, lon, lat), "EPSG:4326", transform, 98)
    assert_is_the_model(sampled(tmp_path / "*.grib2"), 17.75, 18)


@pytest.mark.parametrize(("place", "turn_deg"), [((-120, 38), -14.0), ((-75, 40), 14.0)])
def test_hrrr_averages_nine_cells_and_turns_to_true_north(tmp_path, place, turn_deg):
    for hour, u in ((17, 3), (18, 4), (19, 8)):
        weather.hrrr(tmp_path, hour, u, *place)
    wind = sampled(tmp_path, 18, place)
    assert (wind.wind_speed, wind.wind_spread) == pytest.approx((4, np.std([3, 4, 8])), abs=0.01)
    assert wind.wind_from == pytest.approx(270 + turn_deg, abs=0.2) and "HRRR" in wind.wind_source
    with pytest.raises(InputError, match="place .* is outside"):
        sampled(tmp_path, 18)


@pytest.mark.parametrize("where", [{"hours": 21.2}, {"hours": 14.9}, {"place": (-102.9, 32)}, {"place": (-104, 33.1)}])
def test_outside_the_file_is_refused(tmp_path, where):
    with pytest.raises(InputError, match="outside"):
        sampled(weather.era5(tmp_path / "era5.nc"), **where)


def test_an_anemometer_with_its_zone_unit_and_height(tmp_path):
    minutes = np.arange(8 * 60, 14 * 60)
    columns = {
        "Timestamp": [f"2023-06-01 {m // 60}:{m % 60:02d}" for m in minutes],
        "Wind speed (km/h)": np.where(minutes <= 11 * 60, 18, 36),
        "Wind direction": np.where(minutes % 2, 350, 10),
    }
    path = write_csv(tmp_path / "mast.csv", **columns)
    wind = sampled(path, 18, time_zone="America/Phoenix")
    assert (wind.wind_speed, wind.wind_sd, wind.wind_spread) == pytest.approx((5, 0.5, np.std([5, 7.5, 10])))
    assert min(wind.wind_from, 360 - wind.wind_from) < 3
    assert sampled(path, 18, time_zone="-7", wind_height=2).wind_speed == pytest.approx(5 * 5.809 / 4.2, rel=1e-3)
    with pytest.raises(InputError, match="time zone"):
        sampled(path, 18)


def test_a_projected_grib_that_is_flagged_earth_relative_is_not_turned(tmp_path):
    weather.hrrr(tmp_path, 18, 4, -120, 38, grid_relative=False)
    assert sampled(tmp_path, 18, (-120, 38)).wind_from == pytest.approx(270, abs=0.01)


def test_a_wind_that_veers_keeps_its_speed():
    vectors = np.array([[4.0, 0], [0, 4.0]])
    wind = wind_at(weather.at(0.5), weather.DAY.timestamp() + np.array([0, 3600]), vectors.__getitem__, "model")
    assert (wind.wind_speed, wind.wind_sd, wind.wind_from) == pytest.approx((4, 2, 225))
