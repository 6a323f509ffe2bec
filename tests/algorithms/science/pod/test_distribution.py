import numpy as np
import pytest
from scipy.stats import norm

from plumeworks.algorithms.base.table import Screen, Table
from plumeworks.algorithms.formats.catalogues.plume_catalogue import CatalogueColumns, read_catalogue
from plumeworks.algorithms.science.pod.curve import probability
from plumeworks.algorithms.science.pod.distribution import Catalogue, distribution, peak_of
from plumeworks.algorithms.science.pod.models import PRESETS, Conditions
from plumeworks.algorithms.science.pod.scene_noise import pod_noise


def test_weighting_recovers_a_heavy_tailed_population_and_what_another_instrument_sees():
    rng = np.random.default_rng(0)
    rates = 40 * (1 + rng.pareto(1.6, 30_000))
    pod, other = norm.cdf(np.log(rates / 90) / 0.7), norm.cdf(np.log(rates / 600) / 0.5)
    seen = rng.random(rates.size) < pod
    catalogue = Catalogue(rates[seen], np.arange(seen.sum()), np.ones(seen.sum()), pod[seen], other[seen])
    observed, weighted, theirs, _ = distribution(catalogue, 500, 0.1, bootstrap=200)
    assert observed.plumes_kg_h.value < 0.7 * rates.sum()
    assert weighted.plumes_kg_h.value == pytest.approx(rates.sum(), rel=0.02)
    assert weighted.plumes_kg_h.low < rates.sum() < weighted.plumes_kg_h.high
    assert weighted.above.value == pytest.approx(rates[rates > 500].sum() / rates.sum(), rel=0.03)
    assert theirs.plumes_kg_h.value == pytest.approx(rates @ other, rel=0.03)


def test_weighting_moves_emissions_out_of_the_dispersed_share_down_to_the_floor():
    catalogue = Catalogue(np.array([100.0, 900]), np.arange(2), np.ones(2), np.array([0.01, 1]))
    shares = [
        [getattr(row, name).value for name in ("below", "above", "dispersed")]
        for row in distribution(catalogue, 500, 0.2, 1000, bootstrap=0)
    ]
    assert np.allclose(shares, [[0.05, 0.45, 0.5], [0.25, 0.45, 0.3]])


def test_persistence_counts_non_detections_but_not_failures():
    columns = {
        "source_id": list("aaaaab"),
        "status": ["ok", "ok", "flagged", "no_plume", "failed", "ok"],
        "rate_kg_h": [100, 300, None, None, None, 50],
    }
    catalogue, _ = read_catalogue(Table("t", columns, list(range(6))), CatalogueColumns(persistence=True), Screen(6))
    assert catalogue.rate_kg_h @ catalogue.weight == pytest.approx(200 * 3 / 4 + 50)


def test_a_date_under_cloud_does_not_lower_the_persistence():
    columns = {
        "rate_kg_h": [100, 300, None, None],
        "source_id": ["A"] * 4,
        "status": ["ok", "ok", "no_plume", "no_plume"],
        "flags": [None, None, None, "cloud"],
    }
    catalogue, _ = read_catalogue(Table("rows", columns, [1, 2, 3, 4]), CatalogueColumns(persistence=True), Screen(4))
    assert catalogue.weight @ catalogue.rate_kg_h == pytest.approx(200 * 2 / 3)


def test_the_interval_is_that_of_a_sum_over_whole_sources():
    rates = np.random.default_rng(0).uniform(50, 150, 400)
    by_source = np.repeat(np.arange(400), 4)
    (row,) = distribution(Catalogue(rates[by_source], by_source, np.ones(1600)), 100, 0.1, bootstrap=3000)
    reach = 1.96 * 4 * rates.std() * 400**0.5
    assert (row.plumes_kg_h.value - row.plumes_kg_h.low, row.plumes_kg_h.high - row.plumes_kg_h.value) == pytest.approx(
        (reach, reach), rel=0.07
    )


def test_the_error_of_the_dispersed_emissions_widens_their_share():
    catalogue = Catalogue(np.full(10, 100.0), np.arange(10), np.ones(10))
    (row,) = distribution(catalogue, 100, 0.1, 1000, 200, bootstrap=4000)
    assert (row.dispersed.low, row.dispersed.value, row.dispersed.high) == pytest.approx(
        (608 / 1608, 0.5, 1392 / 2392), abs=0.008
    )
    assert (row.total_kg_h, row.below.value, row.above.value) == (2000, 0.5, 0)


def test_another_instrument_by_hand_with_the_chance_of_its_misses():
    catalogue = Catalogue(np.full(400, 10.0), np.arange(400), np.ones(400), np.full(400, 0.5), np.full(400, 0.2))
    rows = distribution(catalogue, 100, 0.25, bootstrap=2000)
    assert [(row.instrument, row.weighted) for row in rows] == [
        (name, w) for name in ("catalogue", "other") for w in (False, True)
    ]
    assert [row.plumes_kg_h.value for row in rows] == pytest.approx([4000, 8000, 1600, 6400])
    assert rows[2].plumes_kg_h.low < 1600 < rows[2].plumes_kg_h.high
    # Binomial, with the same variance again from drawing the sources.
    assert rows[2].plumes_kg_h.high - rows[2].plumes_kg_h.low == pytest.approx(
        2 * 1.96 * 20 * (2 * 400 * 0.16) ** 0.5, rel=0.07
    )


def test_a_field_of_overpasses_gives_the_persistence():
    columns = {"source_id": list("aab"), "rate_kg_h": [100, 300, 50], "passes": [8, 8, 1]}
    chosen = CatalogueColumns(persistence=True, overpasses="passes")
    catalogue, _ = read_catalogue(Table("t", columns, [1, 2, 3]), chosen, Screen(3))
    assert catalogue.rate_kg_h @ catalogue.weight == pytest.approx(200 * 2 / 8 + 50)


def test_the_interval_covers_a_heavy_tailed_total():
    rng, held = np.random.default_rng(0), []
    for _ in range(100):
        catalogue = Catalogue(100 * (1 + rng.pareto(1.5, 200)), np.arange(200), np.ones(200))
        total = distribution(catalogue, 500, 0.1, bootstrap=100)[0].plumes_kg_h
        held.append((total.low <= 200 * 300 <= total.high, total.high / total.value))
    assert np.mean(held, axis=0)[0] > 0.88 and np.median(held, axis=0)[1] < 4


def test_the_peak_is_where_detection_overtakes_the_tail():
    rng = np.random.default_rng(0)
    rates = 5 * (1 + rng.pareto(1, 400_000))
    seen = rates[rng.random(rates.size) < norm.cdf(np.log(rates / 200) / 0.4)]
    grid = np.geomspace(50, 1000, 2000)
    assert peak_of(seen) == pytest.approx(grid[(norm.cdf(np.log(grid / 200) / 0.4) / grid).argmax()], rel=0.1)


@pytest.mark.parametrize(
    ("chosen", "total", "doubt"),
    [
        ({}, 450, "more than once"),
        ({"coverage": 4}, 112.5, None),
        ({"coverage": "passes"}, 400 / 8 + 50, None),
        ({"persistence": True}, 250, "unknown"),
        ({"persistence": True, "coverage": 4}, 112.5, None),
        ({"persistence": True, "overpasses": "passes", "coverage": 4}, 100, None),
        ({"persistence": True, "overpasses": "passes", "coverage": 0.5}, 200, None),
    ],
)
def test_coverage_counts_once_and_an_unknown_persistence_is_not_claimed(chosen, total, doubt):
    columns = {"source_id": list("aab"), "rate_kg_h": [100, 300, 50], "passes": [8, 8, 1]}
    catalogue, counting = read_catalogue(Table("t", columns, [1, 2, 3]), CatalogueColumns(**chosen), Screen(3))
    assert catalogue.rate_kg_h @ catalogue.weight == pytest.approx(total)
    assert doubt in counting.doubt if doubt else counting.doubt is None
    assert ("by persistence" in counting.words) == ("overpasses" in chosen)


def test_our_noise_column_is_brought_to_the_models_measure():
    noise, model = np.random.default_rng(0).normal(0, 280, 200_000), PRESETS["methaneair_wavelet"]
    columns = {"rate_kg_h": [30, 60], "noise_ppm_m": [280] * 2, "pixel_m": [10] * 2, "wind_m_s": [5] * 2}
    catalogue, _ = read_catalogue(Table("t", columns, [1, 2]), CatalogueColumns(), Screen(2), model)
    in_scene = Conditions(5, pod_noise(noise, None, model.noise_measure) * 4.4643e-5, 10)
    assert catalogue.pod == pytest.approx(probability(model, np.array([30, 60]), in_scene), abs=0.02)
