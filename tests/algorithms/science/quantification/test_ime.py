import json
import math

import numpy as np
import pytest

from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.base.methods import METHODS, Calibration
from plumeworks.algorithms.science.quantification.ime import (
    Measurement,
    RateWind,
    ime_rate,
    interval,
    other_line_chance,
)
from plumeworks.algorithms.science.quantification.transport import transport_speed


def test_carbon_mappers_published_rates(shared):
    plumes = json.loads(next((shared / "tanager").glob("*.geojson")).read_text())["features"]
    assert len(plumes) == 12
    for plume in (feature["properties"] for feature in plumes):
        measured = Measurement(plume["ime"], plume["fetch"], length_sd_m=30)
        rate = ime_rate(measured, METHODS["carbonmapper"], RateWind(plume["wind_speed_avg"], plume["wind_speed_std"]))
        assert rate.rate_kg_h == pytest.approx(plume["emission"])
        # Their mask and retrieval terms are not published, so the wind's is a lower bound.
        assert 0.4 * plume["emission_uncertainty"] < rate.sd_wind_kg_h <= plume["emission_uncertainty"]


@pytest.mark.parametrize(
    ("method", "length_m", "ueff"),
    [("ghgsat", 500, 2.12), ("ghgsat_corrected", 500, 2.65), ("sentinel2", 500, 2.1), ("prisma", 500, 2.14)]
    + [("worldview3", 200, 0.98), ("worldview3", 201, 2.14)],
)
def test_effective_wind_at_5_m_s(method, length_m, ueff):
    assert ime_rate(Measurement(10, length_m), METHODS[method], RateWind(5, 0)).rate_kg_h == pytest.approx(
        36000 * ueff / length_m
    )


PLUME = Measurement(100, 900, retrieval_sd_kg=7, mask_sd_kg=5, length_sd_m=30, white_sd_kg=3)


def parts(rate):
    return [getattr(rate, f"sd_{name}_kg_h") for name in ("wind", "retrieval", "mask", "length", "method")]


def test_carbon_mappers_budget_by_hand():
    rate = ime_rate(PLUME, METHODS["carbonmapper"], RateWind(4, 2, published_sd_m_s=0.8))
    assert parts(rate) == pytest.approx([800, 112, 80, 1600 / 30, 864])
    assert rate.rate_sd_kg_h == pytest.approx(math.hypot(*parts(rate)))
    # Its equation 5 adds mask and retrieval before the quadrature.
    assert rate.sd_published_kg_h == pytest.approx(1600 * math.hypot(0.2, 0.08, 30 / 900))


def test_ghgsats_budget_by_hand():
    rate = ime_rate(PLUME, METHODS["ghgsat"], RateWind(5, 1))
    assert parts(rate) == pytest.approx([136, 848 * 0.07, 848 * 0.05, 848 / 30, 848 * 0.28])
    assert rate.sd_published_kg_h == pytest.approx(848 * math.hypot(0.34 / 2.12, 0.03, 0.05, 1 / 30))


def test_each_part_is_the_scatter_of_rates_from_inputs_drawn_with_that_error():
    line = Calibration(0.4, 0.5, slope_sd=0.03, intercept_sd_m_s=0.1)
    rate = ime_rate(PLUME, METHODS["ghgsat"], RateWind(5, 0.4), line)
    a, b, wind, noise, mask, length = np.random.default_rng(0).normal(0, [0.03, 0.1, 0.4, 7, 5, 30], (200_000, 6)).T
    drawn = [((0.4 + a) * (5 + wind) + 0.5 + b) * 400, (100 + noise) * 10, (100 + mask) * 10, 900_000 / (900 + length)]
    assert parts(rate)[:4] == pytest.approx([rates.std() for rates in drawn], rel=0.015)


def test_worldviews_monte_carlo_is_seeded_and_is_that_of_a_product():
    plume = Measurement(74, 400, mask_sd_kg=10, length_sd_m=40, white_sd_kg=20)
    first, again, other = (ime_rate(plume, METHODS["worldview3"], RateWind(6, 1), seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    ueff, variance = 2.48, 0.34**2 + (36 + 1) * 0.01**2 + 0.01**2
    product = math.sqrt((ueff**2 + variance) * (74**2 + 20**2) - (ueff * 74) ** 2)
    assert first.sd_published_kg_h == pytest.approx(9 * math.hypot(product, ueff * 10, ueff * 7.4), rel=0.008)


def test_worldviews_error_near_its_switch_spans_the_jump():
    shares = {}
    for length_m in (100, 199.9, 200.1, 200 * math.exp(0.1), 400):
        rate = ime_rate(Measurement(10, length_m), METHODS["worldview3"], RateWind(5, 0))
        shares[length_m] = rate.sd_method_kg_h / rate.rate_kg_h
    up, down = 2.14 / 0.98 - 1, 1 - 0.98 / 2.14
    expected = [
        2,
        math.hypot(2, up / 2**0.5),
        math.hypot(0.28, down / 2**0.5),
        math.hypot(0.28, down * 0.1587**0.5),
        0.28,
    ]
    assert list(shares.values()) == pytest.approx(expected, rel=0.005)
    assert other_line_chance(METHODS["ghgsat"], 200) == 0


@pytest.mark.parametrize("method", ["worldview3", "massbalance"])
def test_a_users_scatter_replaces_the_method_term_in_any_wind(method):
    def share(line, wind_m_s):
        rate = ime_rate(Measurement(10, 190), METHODS[method], RateWind(wind_m_s, 0), line)
        assert rate.ueff_m_s == pytest.approx(0.5 * wind_m_s + 0.5)
        return rate.sd_method_kg_h / rate.rate_kg_h

    fitted, of_version_1 = (
        Calibration(0.5, 0.5, scatter_m_s=0.3, relative_scatter=0.12),
        Calibration(0.5, 0.5, scatter_m_s=0.3),
    )
    assert [share(fitted, 1), share(fitted, 9), share(of_version_1, 5)] == pytest.approx([0.12, 0.12, 0.1])
    assert share(Calibration(0.5, 0.5), 4) == pytest.approx(
        {"worldview3": 0.28, "massbalance": 0.1619}[method], rel=0.002
    )


def test_the_mass_balance_by_hand():
    # V = hypot(4 · (0.98 + 0.085 · ln 3), 0.6), and turbulence is 0.55 · hypot(4, 0.6)^−0.8 / 2 with 8 % for transport.
    rate = ime_rate(PLUME, METHODS["massbalance"], RateWind(4, 1))
    assert (rate.ueff_m_s, rate.rate_kg_h) == pytest.approx((4.3353, 1734.1), rel=1e-4)
    assert rate.sd_published_kg_h is None
    assert parts(rate) == pytest.approx([429.35, 121.39, 86.71, 57.80, 1734.1 * 0.12035], rel=1e-3)
    assert ime_rate(PLUME, METHODS["massbalance"], RateWind(4, 1, mast=True)).ueff_m_s == pytest.approx(
        4.2935, rel=1e-4
    )


def test_the_transport_speed_is_held_beyond_its_ranges():
    speeds = [transport_speed(1, range_m, mast=True)[0] for range_m in (5, 50, 2500, 90_000)]
    assert speeds == pytest.approx([0.8277, 0.8277, 1.1602, 1.1602], rel=1e-4)


def test_the_interval_holds_95_per_cent_of_a_log_normal_error():
    draws = np.random.default_rng(0).lognormal(0, 0.7, 400_000)
    assert interval(500, 500 * draws.std() / draws.mean()) == pytest.approx(
        500 * np.percentile(draws, [2.5, 97.5]), rel=0.01
    )
    rate = ime_rate(PLUME, METHODS["carbonmapper"], RateWind(1, 1.2))
    assert (rate.rate_low_kg_h, rate.rate_high_kg_h) == interval(rate.rate_kg_h, rate.rate_sd_kg_h)


def test_no_wind_gives_no_rate_but_a_light_one_does():
    with pytest.raises(InputError, match="effective wind of 0"):
        ime_rate(PLUME, METHODS["carbonmapper"], RateWind(0, 1))
    assert ime_rate(PLUME, METHODS["carbonmapper"], RateWind(0.5, 1)).rate_kg_h == pytest.approx(200)


def test_the_mass_balances_wind_term_grows_with_the_winds_error():
    assert ime_rate(PLUME, METHODS["massbalance"], RateWind(4, 2)).sd_wind_kg_h == pytest.approx(2 * 429.35, rel=1e-3)
