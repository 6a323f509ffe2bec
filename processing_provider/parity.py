from __future__ import annotations

from typing import Any

from .support import parameters as p
from .support.base import Algorithm, Run


class Parity(Algorithm):
    """Compares estimated with metered rates: regressions with and without an intercept, error ratios, and how
    well the stated errors cover.

    Rows count where both rates are above zero. Several estimates, such as those from different winds, are shown
    side by side; the numeric outputs are for the first.
    """

    TITLE, GROUP = "Parity with metered rates", "validation"
    NUMBERS = {
        "SLOPE": "Slope, with intercept",
        "INTERCEPT": "Intercept (kg/h)",
        "R2": "R², with intercept",
        "SLOPE_ORIGIN": "Slope through 0",
        "R2_ORIGIN": "R² through 0",
        "N": "Pairs",
        "LOG_MEAN": "Mean log10 error ratio",
        "LOG_SD": "Its standard deviation",
        "GEOMETRIC_MEAN": "Geometric mean ratio",
        "WITHIN_50": "Share within ±50 %",
        "WITHIN_FACTOR_2": "Share within a factor of 2",
        "COVERAGE_1SD": "Share within 1 stated σ",
        "COVERAGE_2SD": "Share within 2 stated σ",
    }

    def define(self) -> list[Any]:
        return [
            *p.table("Releases", "One row an overpass."),
            p.field("RATE_FIELD", "Metered rate field", "In kg/h, or the unit that it states.", optional=False),
            p.units("RATE_UNITS", "the metered rate", "kg/h"),
            p.field(
                "ESTIMATE_FIELD", "Estimate fields", "One or more, each in its own unit.", optional=False, several=True
            ),
            p.units("ESTIMATE_UNITS", "the estimates and their errors", "kg/h"),
            p.field("SD_FIELD", "Their 1σ fields", "One for each estimate, in the same order.", several=True),
            p.field("GROUP_FIELD", "Group field", "Such as the campaign."),
            p.sink("OUTPUT", "Statistics", "One row for each estimate and group.", optional=True),
            p.report(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.science.validation.parity import STATISTICS
        from ..algorithms.workflows.reports.validation import parity_report
        from ..algorithms.workflows.validate.comparison import compare
        from .support.tables import load_rows

        rows = load_rows(run)
        rate, group = rows.chosen(run, "RATE_FIELD", "GROUP_FIELD")
        estimates, errors = ([str(rows.column(n)) for n in run.items(name)] for name in ("ESTIMATE_FIELD", "SD_FIELD"))
        results = compare(rows.table, rate, estimates, errors, group, rows.screen(), run.value("ESTIMATE_UNITS"))
        run.log(*(f"{one.column}: {one.metered.size} pairs. {one.screen.summary}" for one in results))
        run.write_texts(REPORT=lambda: parity_report(rows.table.name, results, rows.taken))
        run.write_table(
            "OUTPUT",
            {"estimate": str, "group": str} | dict.fromkeys(STATISTICS, float),
            ([one.column, name, *values.values()] for one in results for name, values in one.by_group.items()),
        )
        return {name: results[0].by_group[None][name.lower()] for name in self.NUMBERS}
