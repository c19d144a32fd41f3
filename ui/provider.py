"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..boilover_physics.core.messages import say
from ..boilover_physics.jobs.table import JOBS
from .algorithms.document import DocumentAlgorithm
from .algorithms.layers import LayersAlgorithm
from .algorithms.map_sheet import MapSheetAlgorithm
from .algorithms.planning import PlanningAlgorithm
from .algorithms.raster import RasterAlgorithm
from .algorithms.study import StudyAlgorithm
from .text import icon, tr

NAME = say("Boil-over hazard zones")
_OWN_CLASSES = {
    "study": StudyAlgorithm,
    "planningzones": PlanningAlgorithm,
    "planningmap": MapSheetAlgorithm,
    "calculationnote": DocumentAlgorithm,
    "dosegrid": RasterAlgorithm,
}


class BoiloverProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "boilover"

    def name(self) -> str:
        return tr(NAME)

    def icon(self) -> QIcon:
        return icon("boilover")

    def loadAlgorithms(self) -> None:
        for job in JOBS:
            self.addAlgorithm(_OWN_CLASSES.get(job.algorithm, LayersAlgorithm)(job))
