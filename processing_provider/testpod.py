from __future__ import annotations

from typing import Any

from .support import parameters as p
from .support import pod_parameters as pod
from .support.base import Algorithm, Run


class TestPod(Algorithm):
    """Tests a PoD model against releases that it was not fitted to, by ROC and reliability.

    It warns if the model expects more or fewer detections than there were. Further models are tested on the same
    releases and drawn in the same plots; the numeric outputs are for the first. Numbers stand in for missing fields.
    """

    TITLE, GROUP = "Test PoD model", "pod"
    NUMBERS = {
        "RELEASES": "Releases",
        "DETECTED": "Of those, detected",
        "EXPECTED": "Detections that the model expects",
        "P_VALUE": "Chance of such a gap, if it is right",
        "AUC": "Area under the ROC curve",
        "BRIER": "Brier score",
        "BRIER_SKILL": "Its gain over one PoD for all",
        "SLOPE": "Slope of the reliability line",
        "INTERCEPT": "Its intercept",
    }

    def define(self) -> list[Any]:
        return [
            *pod.model(),
            *pod.releases(),
            pod.wind(),
            pod.noise(),
            pod.resolution(),
            p.text("OTHERS", "Further models", "Presets' names or model files, separated by semicolons."),
            p.sink("OUTPUT", "Skill", "One row for each model.", optional=True),
            p.report(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from dataclasses import astuple

        from ..algorithms.base.errors import InputError
        from ..algorithms.formats.stored.pod_model import choose_pod_model
        from ..algorithms.science.pod.models import PRESETS
        from ..algorithms.workflows.pod.testing import tested
        from ..algorithms.workflows.reports.pod_test import pod_test_report
        from .support.pod import chosen_model, condition_columns
        from .support.tables import load_rows

        if (first := chosen_model(run)) is None:
            raise InputError("There is no PoD model. Give MODEL or PRESET.")
        others = (PRESETS.get(name) or choose_pod_model(name, None) for name in map(str.strip, run.items("OTHERS")))
        models, rows = [first, *filter(None, others)], load_rows(run)
        rate, detected = rows.chosen(run, "RATE_FIELD", "DETECTED_FIELD")
        columns = condition_columns(run, rows)
        results = [tested(model, rows.table, rate, detected, columns, rows.screen()) for model in models]
        remarks = [f"{rows.table.name}: {results[0].skill.releases} releases. {results[0].screen.summary}"]
        run.log(*remarks)
        run.warn(*(f"{one.model.name}: {doubt}" for one in results for doubt in one.doubts))
        run.write_texts(REPORT=lambda: pod_test_report(results, remarks + rows.taken))
        fields = {"model": str} | dict.fromkeys(map(str.lower, self.NUMBERS), float)
        run.write_table("OUTPUT", fields, ([one.model.name, *astuple(one.skill)] for one in results))
        return dict(zip(self.NUMBERS, astuple(results[0].skill)))
