"""What an algorithm does when it runs: it looks at its inputs on the main thread, and works on any."""

from __future__ import annotations

from ..algorithm import JobAlgorithm
from .base import Runner
from .documents import DocumentRunner, MapSheetRunner, RasterRunner
from .layers import LayersRunner, PlanningRunner
from .study import StudyRunner

_RUNNERS: dict[str, type[Runner]] = {
    "study": StudyRunner,
    "planningzones": PlanningRunner,
    "planningmap": MapSheetRunner,
    "calculationnote": DocumentRunner,
    "dosegrid": RasterRunner,
}


def runner_for(algorithm: JobAlgorithm) -> Runner:
    return _RUNNERS.get(algorithm.name(), LayersRunner)(algorithm)
