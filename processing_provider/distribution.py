from __future__ import annotations

from typing import Any

from .support import parameters as p
from .support import pod_parameters as pod
from .support.base import Algorithm, Run

_SHARES = {"plumes_kg_h": "PLUMES", "below": "SHARE_BELOW", "above": "SHARE_ABOVE", "dispersed": "SHARE_DISPERSED"}


class Distribution(Algorithm):
    """Infers the emission distribution behind a plume catalogue, with and without 1/PoD weighting.

    It gives the shares of emissions from small plumes, large plumes and dispersed sources, with
    intervals, and what another instrument would have seen of the same population. Our plume layers and the
    tables of Carbon Mapper and Kairos need no field names. The numeric outputs are weighted if there is a model.
    """

    TITLE, GROUP = "Emission distribution", "pod"
    NUMBERS = {
        "N": "Plumes used",
        "OBSERVED": "Observed plumes (kg/h)",
        "PLUMES": "Inferred plumes (kg/h)",
        "SHARE_BELOW": "Share up to the threshold",
        "SHARE_ABOVE": "Share above it",
        "SHARE_DISPERSED": "Dispersed share",
        "OTHER_SEEN": "Seen by the other instrument (kg/h)",
        "PLUMES_LOW": "Inferred plumes, lower bound",
        "PLUMES_HIGH": "Inferred plumes, upper bound",
        "PEAK": "Most common rate (kg/h)",
        "PEAK_POD": "The model's PoD at that rate",
    }

    def define(self) -> list[Any]:
        coverage = "How many times the region was surveyed, on average: 4 for four times over, 0.5 for half of it."
        return [
            *p.table("Catalogue", "One row a plume."),
            p.field("RATE_FIELD", "Rate field", "In kg/h, or the unit that it states. Empty: found by its name."),
            p.units("RATE_UNITS", "the rate field", "kg/h"),
            p.switch("PER_WIND", "Rates are per m/s of wind", "Multiplies them by the wind.", advanced=True),
            p.number("THRESHOLD", "Threshold (kg/h)", "Between small and large plumes.", 500),
            p.number("DISPERSED", "Dispersed emissions (kg/h)", "The region's total less the observed plumes.", 0),
            p.number("DISPERSED_SD", "Their 1σ error (kg/h)", "Enters the bootstrap.", 0, advanced=True),
            p.number("COVERAGE", "Coverage", coverage, 1, 1e-6, 1e6),
            p.field("COVERAGE_FIELD", "Coverage field", "That number for the place of each plume."),
            *pod.model(),
            p.number("POD_FLOOR", "Floor on PoD", "No plume counts more than one over this.", 0.1, 0.001, 1),
            pod.wind(),
            pod.noise(),
            pod.resolution(),
            *pod.condition_fields(),
            pod.noise_units(),
            p.field("SOURCE_FIELD", "Source field", "The bootstrap draws whole sources. Empty: found by its name."),
            p.switch("PERSISTENCE", "Weight by persistence", "Count each source once, times how often it emitted."),
            p.field("OVERPASSES_FIELD", "Overpasses field", "How often the source was observed. Empty: its rows."),
            *pod.model("OTHER_", "Other instrument's"),
            pod.noise("OTHER_NOISE", "Other instrument's noise"),
            pod.resolution("OTHER_RESOLUTION", "Other instrument's resolution (m)"),
            pod.bootstrap(),
            p.seed(),
            p.sink("OUTPUT", "Shares", "One row for each instrument and weighting, with intervals.", optional=True),
            p.report(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.base.errors import InputError
        from ..algorithms.formats.catalogues.plume_catalogue import RATE_COLUMNS, CatalogueColumns, read_catalogue
        from ..algorithms.science.pod.distribution import distribution, peak_of
        from ..algorithms.workflows.pod.caveats import caveats
        from ..algorithms.workflows.reports.distribution import distribution_report, peak_check, tail_doubt
        from .support.pod import chosen_model, condition_columns, given_conditions
        from .support.tables import load_rows

        rows = load_rows(run, hints=RATE_COLUMNS)
        screen, model, other = rows.screen(), chosen_model(run), chosen_model(run, "OTHER_")
        rate, source, overpasses, covered = rows.chosen(
            run, "RATE_FIELD", "SOURCE_FIELD", "OVERPASSES_FIELD", "COVERAGE_FIELD"
        )
        if covered and run.value("COVERAGE") != 1:
            raise InputError("Give either COVERAGE or COVERAGE_FIELD, not both.")
        persistent = run.value("PERSISTENCE") or bool(overpasses)
        columns = CatalogueColumns(
            rate,
            run.value("PER_WIND"),
            source,
            persistent,
            overpasses,
            condition_columns(run, rows),
            covered or run.value("COVERAGE"),
        )
        instrument = (other, given_conditions(run, None, "OTHER_NOISE", "OTHER_RESOLUTION")) if other else None
        catalogue, counting = read_catalogue(rows.table, columns, screen, model, instrument)
        threshold, floor = run.value("THRESHOLD"), run.value("POD_FLOOR")
        dispersed, dispersed_sd, draws, seed = map(run.value, ("DISPERSED", "DISPERSED_SD", "BOOTSTRAP", "SEED"))
        populations = distribution(catalogue, threshold, floor, dispersed, dispersed_sd, draws, seed, run.progress)

        peak = peak_of(catalogue.rate_kg_h)
        peak_pod, peak_words = peak_check(peak, model, counting.conditions)
        doubts = [
            *filter(None, [counting.doubt, tail_doubt(catalogue)]),
            *(caveats(model, counting.conditions) if model else ()),
        ]
        remarks = [
            f"{rows.table.name}: {catalogue.rate_kg_h.size} plumes, {counting.words}.",
            screen.summary,
        ]
        if model and catalogue.pod is not None:
            floored = (catalogue.pod < floor).sum()
            remarks.append(f"PoD model: {model.name}. {floored} plumes have a PoD under the floor of {floor:g}.")
        remarks += [f"The other instrument's model: {other.name}."] if other else []
        run.log(*remarks, *filter(None, [peak_words]))
        run.warn(*doubts)
        run.write_texts(
            REPORT=lambda: distribution_report(
                catalogue.rate_kg_h, populations, threshold, remarks + rows.taken, doubts, (peak, peak_words)
            )
        )
        run.write_table(
            "OUTPUT",
            {"instrument": str, "weighted": int}
            | {name + end: float for name in _SHARES for end in ("", "_low", "_high")},
            (
                [one.instrument, int(one.weighted), *(v for n in _SHARES for v in vars(getattr(one, n)).values())]
                for one in populations
            ),
        )
        best = populations[bool(model)]
        return {output: getattr(best, name).value for name, output in _SHARES.items()} | {
            "PLUMES_LOW": best.plumes_kg_h.low,
            "PLUMES_HIGH": best.plumes_kg_h.high,
            "PEAK": peak,
            "PEAK_POD": peak_pod,
            "N": catalogue.rate_kg_h.size,
            "OBSERVED": populations[0].plumes_kg_h.value,
            "OTHER_SEEN": populations[-2].plumes_kg_h.value if other else None,
        }
