from __future__ import annotations

from typing import Any

from ..algorithms.base.methods import METHOD_LABELS
from .support import parameters as p
from .support.base import Algorithm, Run


class CalibrateWind(Algorithm):
    """Fits the effective wind, U_eff = a·U10 + b, to releases of known rate, with a cross-validated error.

    The input is a plume layer with the metered rate joined to it, or the table from Simulate PoD. The
    calibration holds only for the same mask, length, background step and kind of wind.

    Next: give the file to Quantify, Analyze or the dock as the wind calibration.
    """

    TITLE, GROUP = "Calibrate effective wind", "validation"
    NUMBERS = {"SLOPE": "a", "INTERCEPT": "b (m/s)", "R2": "R²", "CV_ERROR": "Relative error in rate", "N": "Releases"}

    def define(self) -> list[Any]:
        return [
            *p.table("Releases", "One row a detected release."),
            p.field("RATE_FIELD", "Metered rate field", "In kg/h, or the unit that it states.", optional=False),
            p.units("RATE_UNITS", "the metered rate", "kg/h"),
            p.field("IME_FIELD", "IME field", "Empty: found by its name, such as ime_kg."),
            p.field("LENGTH_FIELD", "Length field", "Empty: found by its name, such as length_m."),
            p.field("WIND_FIELD", "Wind speed field", "Empty: found by its name."),
            p.units("WIND_UNITS", "the wind field", "m/s"),
            p.choice(
                "METHOD", "Method", "Behind the masses and lengths. Empty: the method field.", METHOD_LABELS, None
            ),
            p.file_output("OUTPUT", "Wind calibration", "A small JSON file.", "json"),
            p.report(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        import json

        from ..algorithms.workflows.reports.validation import calibration_report
        from ..algorithms.workflows.validate.calibration import calibrate
        from .support.tables import load_rows

        rows = load_rows(run, hints=("ime_kg", "length_m", "wind_m_s"))
        screen = rows.screen()
        rate, ime, length, wind = rows.chosen(run, "RATE_FIELD", "IME_FIELD", "LENGTH_FIELD", "WIND_FIELD")
        fit, stored, corrections = calibrate(rows.table, rate, ime, length, wind, run.value("METHOD"), screen)
        remarks = [f"It holds for the method {stored.method or 'behind these masses'}.", screen.summary]
        run.log(*remarks)
        run.log(
            *(
                f"{one}: log₁₀ ratio {one.log_ratio.mean():+.3f} ± {one.log_ratio.std(ddof=1):.3f}."
                for one in corrections
            )
        )
        run.write_texts(
            OUTPUT=lambda: json.dumps(stored.document(), indent=1),
            REPORT=lambda: calibration_report(fit, corrections, remarks + rows.taken),
        )
        return dict(
            zip(self.NUMBERS, (fit.line.slope, fit.line.intercept_m_s, fit.r2, fit.cv_error, fit.wind_m_s.size))
        )
