from __future__ import annotations

from typing import Any

from .support import parameters as p
from .support.base import Algorithm, Run

_OUTCOMES = {"TP": "True positives", "FN": "False negatives", "FP": "False positives", "TN": "True negatives"}


def _log(name: str, label: str, quantity: str, unit: str) -> list[Any]:
    return [
        p.file(name, f"{label} log", "CSV or xlsx. For several, give their folder or a pattern such as wind_*.csv."),
        p.text(f"{name}_FIELD", f"{label}'s field", f"{quantity} Empty: found by its name.", advanced=True),
        p.units(f"{name}_UNITS", f"the {label.lower()}", unit),
        p.text(f"{name}_TIME_FIELD", f"{label}'s time field", "Empty: found by its name.", advanced=True),
        p.text(
            f"{name}_TIME_ZONE", f"{label}'s time zone", "For times that name none. Empty: the heading's, else UTC."
        ),
    ]


class MatchReleases(Algorithm):
    """Averages flow-meter and anemometer logs over a window before each overpass, and classes the overpass as a
    true or false positive or negative.

    A window with too many gaps gives an empty value, never a guess. Time zones are written like -07:00 or
    America/Phoenix.

    Next: Fit PoD model, with metered_kg_h, outcome and wind_m_s; or Parity.
    """

    TITLE, GROUP, NUMBERS = ("Match releases to overpasses", "validation", _OUTCOMES | {"UNMATCHED": "Unmatched"})

    def define(self) -> list[Any]:
        return [
            *p.table("Overpasses", "One row an overpass."),
            p.field("TIME_FIELD", "Overpass time field", "With date and time. Empty: found by its name."),
            p.text("TIME_ZONE", "Overpasses' time zone", "For times that name none. Empty: the heading's, else UTC."),
            p.field("DETECTED_FIELD", "Outcome field", "yes/no, TRUE/FALSE or 1/0.", optional=False),
            p.field("RATE_FIELD", "Metered rate field", "In place of a flow-meter log."),
            p.units("RATE_UNITS", "the metered rate", "kg/h"),
            *_log("METER", "Flow meter", "Methane, by mass or by volume.", "kg/h"),
            *_log("ANEMOMETER", "Anemometer", "Its speed.", "m/s"),
            p.number("WINDOW", "Window (minutes)", "It ends at the overpass.", 5, 0.01, 1440),
            p.number(
                "MIN_COVERAGE", "Least coverage", "The share of a window that needs data.", 0.8, 0.01, 1, advanced=True
            ),
            p.number("ZERO_RATE", "Meter's zero (kg/h)", "A mean up to this is no release.", 0, advanced=True),
            p.sink("OUTPUT", "Matched overpasses", "With metered_kg_h, wind_m_s, their coverage, and outcome."),
            p.report(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        import numpy as np

        from ..algorithms.base.account import Account, sentences
        from ..algorithms.base.errors import InputError
        from ..algorithms.formats.tables.instrument_logs import LogColumns, files_of, read_anemometers, read_meter
        from ..algorithms.formats.tables.measures import measured
        from ..algorithms.formats.tables.spreadsheets import TABLE_SUFFIXES
        from ..algorithms.formats.tables.time_columns import row_seconds
        from ..algorithms.science.validation.matching import Averaging, classify, wind_directions, window_means
        from ..algorithms.workflows.reports.validation import matching_report
        from .support.carried import write_beside
        from .support.tables import load_rows

        def log(name: str) -> tuple[Any, ...]:
            given = LogColumns(*(run.value(f"{name}_{part}") for part in ("FIELD", "TIME_FIELD", "TIME_ZONE", "UNITS")))
            run.accounts.append((name.capitalize(), account := Account()))
            return files_of(run.value(name), TABLE_SUFFIXES), given, account

        if run.given("METER") == run.given("RATE_FIELD"):
            raise InputError("Give either METER, a flow-meter log, or RATE_FIELD.")
        rows = load_rows(run)
        time, detected, rate = rows.chosen(run, "TIME_FIELD", "DETECTED_FIELD", "RATE_FIELD")
        seconds, found = (
            row_seconds(rows.table, time, run.value("TIME_ZONE")),
            rows.table.outcomes(detected),
        )
        averaging = Averaging(60 * run.value("WINDOW"), run.value("MIN_COVERAGE"))
        columns: dict[str, Any] = {}
        if rate:
            rates = measured(rows.table, rate, "rate", "metered rate")
            rates[rates < 0] = np.nan
        else:
            rates, columns["meter_coverage"] = window_means(read_meter(*log("METER")), seconds, averaging, "flow meter")
        rates[rates <= run.value("ZERO_RATE")] = 0
        run.progress(0.3)
        winds = np.full(len(seconds), np.nan)
        if run.given("ANEMOMETER"):
            mast, *others = read_anemometers(*log("ANEMOMETER"))
            if others:
                names = ", ".join(one.name or f"at {one.height_m or one.place}" for one in (mast, *others[:9]))
                raise InputError(f"ANEMOMETER holds several stations or heights ({names}). Keep the site's own.")
            winds, coverage = window_means(mast.speed, seconds, averaging, "anemometer")
            columns |= {
                "wind_m_s": winds,
                "wind_from_deg": wind_directions(mast, seconds, averaging),
                "wind_coverage": coverage,
            }
        outcomes, screen = classify(rates, found), rows.screen()
        screen.drop(np.isnan(rates), "no metered rate, for want of a time or of readings")
        screen.drop(np.isnan(found), f"{detected} is not a yes or a no")
        remarks = [screen.summary, f"{np.isfinite(winds).sum()} of {winds.size} overpasses have a wind."]
        run.log(*remarks)
        remarks += [sentence for name, account in run.accounts for sentence in sentences(name, account)]
        run.write_texts(REPORT=lambda: matching_report(outcomes, rates, winds, remarks))
        numbers = {name: (float, list(values)) for name, values in {"metered_kg_h": rates, **columns}.items()}
        write_beside(run, "OUTPUT", rows, {"outcome": (str, outcomes), **numbers})
        return {name: outcomes.count(name) for name in _OUTCOMES} | {"UNMATCHED": outcomes.count(None)}
