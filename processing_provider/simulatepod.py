from __future__ import annotations

from typing import Any

from ..algorithms.science.simulation.scenario import Source
from ..algorithms.workflows.plumes.settings import Settings
from ..algorithms.workflows.simulate.trial_options import Trials
from .support import parameters as p
from .support import pod_parameters as pod
from .support.base import Algorithm, Run
from .support.plume_field import field_parameters, load_field


class SimulatePod(Algorithm):
    """Measures a scene's own detection limit, by laying simulated plumes into it one at a time.

    Each site is also searched without its plume, which gives the false-alarm rate. Detected plumes are
    quantified as by Analyze, in its window and with the true wind. With a FIELD, set both winds to that field's own.

    Next: the model goes to Evaluate PoD, Map PoD or the dock; the table to Parity or Calibrate effective wind,
    with true_rate_kg_h as the metered rate.
    """

    TITLE, GROUP = "Simulate PoD in a scene", "pod"
    NUMBERS = pod.FIT_OUTPUTS | {
        "FALSE_ALARM_RATE": "Share of sites that fire without a plume",
        "IME_RATIO": "Median recovered over laid mass",
        "MASS_LOST": "Median share of the laid mass outside the mask",
        "RATE_RATIO": "Median recovered over true rate",
    }

    def define(self) -> list[Any]:
        return [
            *p.enhancement(),
            *p.of_options(Trials),
            *p.of_options(Settings, "method", "mask", "background"),
            *(one for one in p.of_options(Source) if one.name() in ("BLUR", "SEED")),
            *field_parameters(),
            *pod.fitting(),
            pod.model_output(),
            p.sink("TABLE", "Trials", "One row each, with the true and the recovered IME and rate.", optional=True),
            p.report(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from dataclasses import astuple, replace

        from ..algorithms.base.progress import part
        from ..algorithms.science.pod.fit import fit_pod
        from ..algorithms.workflows.reports.mass_loss import add_mass_loss
        from ..algorithms.workflows.reports.pod import fit_report
        from ..algorithms.workflows.simulate.trials import TRIAL_COLUMNS, recovery, releases_of, run_trials
        from .support.pod import finish_fit
        from .support.rasters import open_enhancement

        settings, trials, field = run.build(Settings), run.build(Trials), load_field(run)
        with open_enhancement(run, settings) as source:
            rows = run_trials(source, trials, run.build(Source), settings, field, part(run.progress, 0, 0.9))
        releases, (ime, lost, rate) = releases_of(rows), recovery(rows)
        fit = fit_pod(releases, run.value("PREDICTOR"), run.value("LINK"), run.value("BOOTSTRAP"), run.value("SEED"))
        fit = replace(
            fit, model=replace(fit.model, name=f"{trials.detector}, fitted to {fit.releases} simulated plumes")
        )
        alarms = sum(row.false_alarm for row in rows)
        remarks = [
            f"These plumes are simulated, by {'your own field' if field else 'the puff model'}, in your scene.",
            f"{alarms} of {len(rows)} sites fire without a plume (real plumes there count too), and are left out.",
            f"In the median, a detected plume gives {ime:.2f} of its mass and {rate:.2f} of its true rate. Its mask "
            f"leaves out {100 * lost:.0f} % of the gas.",
        ]
        numbers = finish_fit(
            run, fit, remarks, lambda: fit_report(fit, releases, remarks, more=lambda page: add_mass_loss(page, rows))
        )
        run.write_table("TABLE", TRIAL_COLUMNS, map(astuple, rows))
        return numbers | {
            "FALSE_ALARM_RATE": alarms / len(rows),
            "IME_RATIO": ime,
            "MASS_LOST": lost,
            "RATE_RATIO": rate,
        }
