from __future__ import annotations

from typing import Any

from .support import parameters as p
from .support.base import Algorithm, Run


class MatchPlumes(Algorithm):
    """Pairs two instruments' plumes in place and time, one to one, and compares their rates.

    Each table needs a place, a time of day and a rate. Our plume layers and Carbon Mapper's exports need no field
    names.

    Next: Parity, with other_rate_kg_h as the metered rate and rate_kg_h as the estimate.
    """

    TITLE, GROUP = "Match two instruments' plumes", "validation"
    NUMBERS = {"PAIRS": "Pairs", "SLOPE_ORIGIN": "Slope through 0", "GEOMETRIC_MEAN": "Geometric mean ratio"}

    def define(self) -> list[Any]:
        found = "In kg/h, or the unit that it states. Empty: found by its name."
        return [
            *p.table("Plumes", "One instrument's."),
            p.layer("OTHER", "Other plumes", "The other instrument's."),
            p.number("DISTANCE", "Within (m)", "Between their origins.", 150, 0.1, 1e6),
            p.number("MINUTES", "Within (minutes)", "Between their times.", 60, 0.01, 1e6),
            p.field("RATE_FIELD", "Rate field", found, advanced=True),
            p.field("SD_FIELD", "Its 1σ field", found, advanced=True),
            p.field("OTHER_RATE_FIELD", "Other rate field", found, "OTHER", advanced=True),
            p.field("OTHER_SD_FIELD", "Its 1σ field", found, "OTHER", advanced=True),
            p.sink("OUTPUT", "Pairs", "Both rates with their errors, and how far apart they are."),
            p.report(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from dataclasses import astuple

        import numpy as np

        from ..algorithms.science.validation.parity import parity
        from ..algorithms.workflows.reports.instruments import instruments_report
        from ..algorithms.workflows.validate.instruments import PAIR_COLUMNS, paired, rated_plumes
        from .support.origins import load_plumes

        sides, names, remarks = [], [], []
        for name, prefix in (("INPUT", ""), ("OTHER", "OTHER_")):
            plumes, rows = load_plumes(run, name, centres=True)
            screen, (rate, error) = rows.screen(), rows.chosen(run, f"{prefix}RATE_FIELD", f"{prefix}SD_FIELD")
            sides.append(rated_plumes(rows.table, plumes, rate, error, screen))
            names.append(rows.table.name)
            remarks.append(f"{rows.table.name}: {len(sides[-1])} plumes. {screen.summary}")
        pairs = paired(sides[0], sides[1], run.value("DISTANCE"), run.value("MINUTES"))
        remarks.append(f"{len(pairs)} pairs within {run.value('DISTANCE'):g} m and {run.value('MINUTES'):g} minutes.")
        rates = np.array([(r.other_rate_kg_h, r.rate_kg_h, r.rate_sd_kg_h, r.other_sd_kg_h) for r in pairs], float).T
        statistics = parity(rates[0], rates[1], np.hypot(*np.nan_to_num(rates[2:]))) if pairs else {}
        (run.log if pairs else run.warn)(*remarks)
        run.write_texts(REPORT=lambda: instruments_report(names, pairs, statistics, remarks))
        run.write_table("OUTPUT", PAIR_COLUMNS, map(astuple, pairs))
        return {"PAIRS": len(pairs)} | {
            name: statistics.get(name.lower()) for name in ("SLOPE_ORIGIN", "GEOMETRIC_MEAN")
        }
