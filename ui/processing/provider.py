"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ...boilover_physics.core.messages import say
from ...boilover_physics.jobs.table import JOBS
from ..text import icon, tr
from .algorithm import JobAlgorithm

NAME = say("Boil-over hazard zones")


class BoiloverProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "boilover"

    def name(self) -> str:
        return tr(NAME)

    def icon(self) -> QIcon:
        return icon("boilover")

    def loadAlgorithms(self) -> None:
        for job in JOBS:
            self.addAlgorithm(JobAlgorithm(job))
