import numpy as np
import pytest
from affine import Affine

from plumeworks.algorithms.science.simulation.scenario import Source
from plumeworks.algorithms.workflows.plumes.settings import Settings
from plumeworks.algorithms.workflows.simulate.trial_options import Trials
from plumeworks.algorithms.workflows.simulate.trials import Trial, recovery, releases_of, run_trials
from support import scenes


def test_a_site_that_fires_without_its_plume_stays_out_of_the_fit():
    gas = sum(scenes.plume(3000, source=(20.5, row + 0.5), length_m=5000) for row in (70, 90))
    rows = run_trials(scenes.source_of(gas + scenes.noise()), Trials("mask", 30), Source(), Settings(min_snr=0))
    alarms = [row for row in rows if row.false_alarm]
    assert len(alarms) > 10 and {row.detected for row in alarms} == {None}
    assert releases_of(rows).detected.size == 30 - len(alarms)
    clean = run_trials(scenes.source_of(scenes.noise()), Trials("mask", 30), Source(), Settings())
    assert not any(row.false_alarm for row in clean)


def test_the_ratios_are_medians_of_recovered_over_true():
    def trial(ime_kg, rate_kg_h):
        return Trial(
            1, 0, 0, 100, 3, 0, 1, 30, 0, 1, laid_ime_kg=10, true_ime_kg=8.5, ime_kg=ime_kg, rate_kg_h=rate_kg_h
        )

    assert recovery([trial(8, 50), trial(9, 70), trial(20, 500), trial(None, None)]) == pytest.approx((0.9, 0.15, 0.7))


def test_a_trial_at_fine_pixels_holds_the_whole_plume_and_tells_what_the_mask_loses():
    transform = Affine(3.7, 0, 500_000, 0, -3.7, 3_550_000)
    source = scenes.source_of(scenes.noise(300, shape=(700, 700)), transform=transform)
    trials = Trials("mask", 20, 1500, 3000, 3, 3)
    rows = run_trials(source, trials, Source(), Settings(method="worldview3", radius=700))
    # All gas up to the radius has been on its way for the radius over the wind.
    assert np.median([row.laid_ime_kg / (row.true_rate_kg_h / 3600 * 700 / 3) for row in rows]) == pytest.approx(
        1, abs=0.1
    )
    ime, lost, rate = recovery(rows)
    assert np.median([row.length_m for row in rows]) > 150 and rate > 0.7
    assert 0.02 < lost < 0.5 and ime == pytest.approx(1 - lost, abs=0.08)
