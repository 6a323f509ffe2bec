"""The base class: identity, help, checks before a run, and the one place where errors become messages.

Algorithm modules import numpy, rasterio and the like only inside `execute`, so that QGIS starts fast and
lists them whatever is installed.
"""

from __future__ import annotations

import inspect
import traceback
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
)
from qgis.PyQt.QtGui import QIcon

from ...algorithms.base.error_messages import check_packages, explain
from ...algorithms.base.errors import PlumeworksError
from ...algorithms.base.files_read import tracking
from .checks import check_outputs, check_spelling, check_values
from .run import Run

__all__ = ["GROUPS", "ICON", "Algorithm", "Run"]

ICON = str(Path(__file__).parents[1] / "icon.svg")
GROUPS = {
    "scenes": "Finding scenes",
    "retrieval": "Retrieval",
    "plumes": "Plumes and rates",
    "pod": "Probability of detection",
    "validation": "Validation and simulation",
    "reporting": "Batch and reports",
}


class Algorithm(QgsProcessingAlgorithm):
    """A subclass's docstring is its help."""

    TITLE: ClassVar[str]
    GROUP: ClassVar[str]
    NUMBERS: ClassVar[dict[str, str]] = {}  # outputs for the modeler, with their labels
    TEXTS: ClassVar[dict[str, str]] = {}

    def define(self) -> list[Any]:
        """Return the parameters."""
        raise NotImplementedError

    def execute(self, run: Run) -> dict[str, Any]:
        """Do the work, and return the outputs that are not files or layers."""
        raise NotImplementedError

    def name(self) -> str:
        return type(self).__module__.rpartition(".")[2]

    def displayName(self) -> str:
        return self.TITLE

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return GROUPS[self.GROUP]

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def tags(self) -> list[str]:
        return ["methane", "plume", "emission"]

    def shortHelpString(self) -> str:
        return "\n\n".join(" ".join(part.split()) for part in (inspect.getdoc(self) or "").split("\n\n"))

    def shortDescription(self) -> str:
        return self.shortHelpString().partition("\n")[0]

    def helpUrl(self) -> str:
        from .manual import manual_url

        return manual_url("reference", self.name())

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for parameter in self.define():
            self.addParameter(parameter)
        for name, label in self.NUMBERS.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
        for name, label in self.TEXTS.items():
            self.addOutput(QgsProcessingOutputString(name, label))

    def checkParameterValues(self, parameters: Any, context: QgsProcessingContext) -> tuple[bool, str]:
        try:
            check_values(Run(self, parameters, context, QgsProcessingFeedback()))
        except PlumeworksError as error:
            return False, str(error)
        return True, ""

    def processAlgorithm(self, parameters: Any, context: QgsProcessingContext, feedback: Any) -> dict[str, Any]:
        run = Run(self, parameters, context, feedback or QgsProcessingFeedback())
        try:
            check_packages()
            check_spelling(run)
            check_outputs(run)
            with tracking():
                return run.results(self.execute(run))
        except QgsProcessingException:
            raise
        except Exception as error:
            message = explain(error)
            if not isinstance(error, (PlumeworksError, ImportError, MemoryError)):
                run.feedback.pushDebugInfo("".join(traceback.format_tb(error.__traceback__)))
        finally:
            run.log_accounts()
        raise QgsProcessingException(message)
