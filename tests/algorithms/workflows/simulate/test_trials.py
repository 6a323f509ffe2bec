import pytest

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
        return Trial(1, 0, 0, 100, 3, 0, 1, 30, 0, 1, true_ime_kg=10, ime_kg=ime_kg, rate_kg_h=rate_kg_h)

    assert recovery([trial(8, 50), trial(9, 70), trial(20, 500), trial(None, None)]) == pytest.approx((0.9, 0.7))
