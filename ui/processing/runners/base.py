"""What the runs of all algorithms share: their inputs, settings and progress."""

from __future__ import annotations

import weakref
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, cast

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback, QgsProject

from ....boilover_physics.core.feedback import Feedback
from ....boilover_physics.core.messages import say
from ....boilover_physics.errors import InputError
from ....boilover_physics.formats.staging.workspace import settle
from ....boilover_physics.study.documents import DOCUMENTS
from ....boilover_physics.study.folder import SETTINGS
from ...geometry import QgisGeometry
from ...outputs.links import links_in
from ...project.group import StudyGroup, group_for, studies
from ...project.marks import PANEL
from ...project.storage import is_main_thread
from ...project.stored import results_file
from ...text import for_log, tr
from ..algorithm import JobAlgorithm
from ..parameters import control_label, given_settings
from .inputs import InputLayers


class Stage(Feedback):
    """A stretch of Processing's progress bar, in per cent."""

    def __init__(self, feedback: QgsProcessingFeedback, start: float, end: float) -> None:
        self._feedback, self._start, self._end = feedback, start, end

    def inform(self, message: str) -> None:
        self._feedback.pushInfo(for_log(message))

    def warn(self, message: str) -> None:
        self._feedback.pushWarning(for_log(message))

    def option(self, name: str) -> str:
        return control_label(name)

    def progress(self, share: float) -> None:
        self._feedback.setProgress(self._start + share * (self._end - self._start))
        # An error, so that a model never goes on with a part of the zones.
        if self._feedback.isCanceled():
            raise QgsProcessingException(tr(say("Cancelled. No file was changed.")))


class Runner:
    """One run of an algorithm. Subclasses deliver what the job gives."""

    def __init__(self, algorithm: JobAlgorithm) -> None:
        # No cycle, so that the run's layers go with its algorithm: Python collects cycles on whichever thread is busy.
        self.algorithm = cast(JobAlgorithm, weakref.proxy(algorithm))
        self.job = algorithm.job

    def check_outputs(self, parameters: dict[str, object], context: QgsProcessingContext, feedback: Feedback) -> None:
        """Refuse, before the work, what could not be delivered."""
        raise NotImplementedError

    def deliver(
        self, result: Any, parameters: dict[str, object], context: QgsProcessingContext, feedback: Feedback
    ) -> dict[str, object]:
        raise NotImplementedError

    def arrive(self, context: QgsProcessingContext, feedback: Feedback) -> dict[str, object]:
        """Do what is left to do on the main thread. Give the outputs, if that changes them."""
        return {}

    def prepare(
        self, parameters: dict[str, object], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        """Take the inputs on the main thread, where the project's layers may be asked for their files."""
        self.inputs = InputLayers(self.algorithm, parameters, context)
        self.inputs.may_join_study = context.project() is not None and is_main_thread() and not is_one_of_many(feedback)
        settle(self.input_files, Stage(feedback, 0, 0).warn)
        self.links = links_in(context.project()) if context.project() is not None and is_main_thread() else []
        self.is_panels = feedback is not None and feedback.objectName() == PANEL
        groups = studies(context.project()) if context.project() and is_main_thread() and not self.is_panels else []
        self._panels_files = [file for each in groups if each.made_from.job == PANEL and (file := results_file(each))]

    def refuse_panels_files(self, paths: Iterable[Path]) -> None:
        for path, file in product(paths, self._panels_files):
            if path.resolve() in (file.with_name(name) for name in (file.name, SETTINGS, *DOCUMENTS)):
                raise InputError(
                    say("{path} belongs to the study of the panel. Run it there, or choose another place.", path=path)
                )

    def group(self, project: QgsProject, has_tanks: bool = False, worse: list[str] | None = None) -> StudyGroup:
        """Give the group that this run's results go to."""
        made_from = replace(self.inputs.made_from(self.settings), worse=worse)
        return group_for(project, made_from, self.inputs.group_name(tr(self.job.label)), has_tanks)

    def process(
        self, parameters: dict[str, object], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, object]:
        self.settings = settings = self.job.settings.of(given_settings(self.algorithm, parameters, context))
        self.check_outputs(parameters, context, Stage(feedback, 0, 0))
        layers, geometry = self.inputs.read(context, Stage(feedback, 0, 20)), QgisGeometry(context.transformContext())
        result = self.job.run(self.job.takes.of(layers), settings, geometry, Stage(feedback, 20, 50))
        writing = Stage(feedback, 50, 100)
        outputs = self.deliver(result, parameters, context, writing)
        for line in self.job.answer(result) if self.job.answer else ():
            writing.inform(line)
        return outputs

    def finish(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, object]:
        self.inputs.may_join_study = self.inputs.may_join_study and self.inputs.is_still_in(context.project())
        if self.inputs.may_join_study:
            self.inputs.remember_parts(context.project())
        return self.arrive(context, Stage(feedback, 100, 100))

    @property
    def input_files(self) -> list[Path]:
        return self.inputs.files


def is_one_of_many(feedback: QgsProcessingFeedback | None) -> bool:
    """Tell a run of a model or a batch, whose results are seen side by side, and loaded in Processing's own way."""
    return feedback is not None and feedback.inherits("QgsProcessingMultiStepFeedback")
