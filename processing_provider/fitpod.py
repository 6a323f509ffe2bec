from __future__ import annotations

from typing import Any

from .support import parameters as p
from .support import pod_parameters as pod
from .support.base import Algorithm, Run


class FitPod(Algorithm):
    """Fits a probability of detection to controlled releases, by maximum likelihood.

    The model uses the rate and whichever of wind, noise and resolution have a field. Rows with a rate of zero
    count toward false positives, not the fit. If the releases are perfectly separated, Q50 and Q90 stay empty,
    but have their intervals. A fit that explains no more than chance gives no limits.

    Next: Test PoD, Evaluate PoD or Map PoD.
    """

    TITLE, GROUP = "Fit PoD model", "pod"
    NUMBERS = pod.FIT_OUTPUTS | {
        "RELEASES": "Releases fitted",
        "LEFT_OUT": "Rows left out",
        "CONTROLS": "Zero-rate rows",
        "FALSE_POSITIVES": "Of those, detected",
        "NLL": "Negative log-likelihood",
        "AICC": "AICc",
        "BIC": "BIC",
        "AUC": "Area under the ROC curve",
    }

    def define(self) -> list[Any]:
        median = "Where the limits are quoted. Empty: the releases' median."
        return [
            *pod.releases(),
            p.field("TIME_FIELD", "Date field", "For the report's convergence by date."),
            *pod.fitting(),
            p.seed(),
            p.number("REFERENCE_WIND", "Reference wind (m/s)", median, high=60, advanced=True),
            p.number("REFERENCE_NOISE", "Reference noise", f"In NOISE_UNITS. {median}", advanced=True),
            p.number("REFERENCE_RESOLUTION", "Reference resolution (m)", median, advanced=True),
            pod.model_output(),
            p.report(),
            p.sink("VARIANTS", "Variants", "Every variable set, predictor and link, by AICc.", optional=True),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.base.errors import InputError
        from ..algorithms.base.options import overridden
        from ..algorithms.formats.tables.releases import read_releases
        from ..algorithms.science.pod.curve import log_predictor
        from ..algorithms.science.pod.diagnostics import area_under_roc, variants
        from ..algorithms.science.pod.fit import fit_pod
        from ..algorithms.workflows.reports.pod import VARIANT_COLUMNS, fit_report, variant_rows
        from .support.pod import condition_columns, finish_fit, given_conditions
        from .support.tables import load_rows

        rows = load_rows(run)
        screen = rows.screen()
        rate, detected, time = rows.chosen(run, "RATE_FIELD", "DETECTED_FIELD", "TIME_FIELD")
        table = read_releases(rows.table, rate, detected, condition_columns(run, rows), time, screen)
        releases, seed = table.releases, run.value("SEED")
        given = given_conditions(run, "REFERENCE_WIND", "REFERENCE_NOISE", "REFERENCE_RESOLUTION")
        reference = overridden(releases.medians(), vars(given))
        try:
            fit = fit_pod(
                releases,
                run.value("PREDICTOR"),
                run.value("LINK"),
                run.value("BOOTSTRAP"),
                seed,
                reference,
                run.progress,
            )
        except InputError as error:
            raise InputError(f"{error} {screen.summary}") from error
        others = variants(releases, reference) if run.given("REPORT") or run.given("VARIANTS") else []
        remarks = [
            f"{rows.table.name}: {fit.releases} releases, of which {releases.detected.sum()} were detected.",
            f"False positives: {table.false_positives} of {table.controls} zero-rate rows. {screen.summary}",
        ]
        told = [*remarks, *rows.taken]
        numbers = finish_fit(run, fit, remarks, lambda: fit_report(fit, releases, told, others, table.seconds, seed))
        run.write_table("VARIANTS", VARIANT_COLUMNS, variant_rows(others))
        predictor = log_predictor(fit.model, releases.rate_kg_h, releases.conditions)
        return numbers | {
            "RELEASES": fit.releases,
            "LEFT_OUT": sum(screen.left_out.values()),
            "CONTROLS": table.controls,
            "FALSE_POSITIVES": table.false_positives,
            "NLL": fit.nll,
            "AICC": fit.aicc,
            "BIC": fit.bic,
            "AUC": area_under_roc(predictor, releases.detected),
        }
