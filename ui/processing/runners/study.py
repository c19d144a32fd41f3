"""The whole study. Its sheets are layouts, so its folder is finished on the main thread."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProcessingFeedback, QgsProject

from ....boilover_physics.core.feedback import Feedback
from ....boilover_physics.core.job import Job
from ....boilover_physics.core.layer import Layer
from ....boilover_physics.core.messages import say, shown
from ....boilover_physics.declarations.inputs import StudyInputs
from ....boilover_physics.declarations.outputs import OF_STUDY
from ....boilover_physics.declarations.study_settings import StudySettings
from ....boilover_physics.documents.logo import read_logo
from ....boilover_physics.errors import InputError
from ....boilover_physics.formats.staging.workspace import settle
from ....boilover_physics.study import Study
from ....boilover_physics.study.documents import DOCUMENTS, NOTE
from ....boilover_physics.study.folder import TABLES, check_folder, holds_study, stage_study, staged_folder
from ....boilover_physics.study.recipe import StudyFile, read_study_file, setting_files, study_inputs, study_key
from ...geometry import QgisGeometry
from ...inputs.study_files import STUDY_KEYS, file_of, input_file, parameters_of
from ...outputs.writing import write_geopackage
from ...project.group import VIEW, StudyGroup, group_for
from ...project.marks import PANEL, events, mark
from ...project.printing import Printing
from ...project.results import attached_if_temporary, receive, results_of
from ...project.sheets import (
    check_logo,
    visible_backgrounds,
)
from ...project.storage import is_main_thread, reload_files
from ...text import is_null, tr
from ..parameters import as_chosen_in_form, given_settings, input_key
from .base import Runner, Stage, is_one_of_many
from .documents import as_backgrounds
from .inputs import is_limited


class StudyRunner(Runner):
    job: Job[StudyInputs, StudySettings, Study]

    def prepare(
        self, parameters: dict[str, object], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        parameters, stored = self._with_settings_file(parameters, context, feedback)
        super().prepare(parameters, context, feedback)
        self.inputs.may_join_study &= self.algorithm.parameterAsBoolean(parameters, "LOAD", context)
        # The panel shows the results first, and then writes the documents itself.
        self._print_later = getattr(feedback, "print_later", None)
        self._backgrounds = self._chosen_backgrounds(parameters, context)
        files = self._files(context, Stage(feedback, 0, 0))
        self._recipe = replace(stored, inputs=files.inputs, backgrounds=files.backgrounds)

    def _with_settings_file(
        self, parameters: dict[str, object], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> tuple[dict[str, object], StudyFile]:
        path = self.algorithm.parameterAsFile(parameters, "SETTINGS", context)
        if not path:
            return parameters, StudyFile()
        settle([Path(path)], Stage(feedback, 0, 0).warn)
        if is_one_of_many(feedback):  # a model's form, which Processing does not hand over first
            parameters = as_chosen_in_form(self.algorithm, parameters)
        given = {key: value for key, value in parameters.items() if not is_null(value) and value not in ("", [])}
        stored = read_study_file(Path(path), [STUDY_KEYS.get(key, key.lower()) for key in given])
        return parameters_of(stored, context.project()) | given, stored

    def _chosen_backgrounds(self, parameters: dict[str, object], context: QgsProcessingContext) -> list[QgsMapLayer]:
        chosen = self.algorithm.parameterAsLayerList(parameters, "BACKGROUND", context)
        if not chosen and context.project() is not None and is_main_thread():
            chosen = visible_backgrounds(context.project())
        return as_backgrounds(chosen, self.inputs, context)

    def _files(self, context: QgsProcessingContext, feedback: Feedback) -> StudyFile:
        """The inputs that files hold as they are, for study.json."""
        files = {}
        for port in self.inputs.ports:
            layer, given = self.inputs.layer(port, context), self.inputs.parameters.get(input_key(port))
            if layer is not None and not _is_part(given) and (file := input_file(layer, context.project())):
                files[study_key(port.name)] = file
        others = [layer for layer in self._backgrounds if layer.id() not in self.inputs.layer_ids.values()]
        backgrounds = {layer.id(): file_of(layer, context.project()) for layer in others}
        if unnamed := [shown(layer.name()) for layer in others if backgrounds[layer.id()] is None]:
            feedback.inform(say("These backgrounds are drawn in QGIS only: {names}.", names=", ".join(unnamed)))
        return StudyFile(files, tuple(dict.fromkeys(file for file in backgrounds.values() if file)))

    def process(
        self, parameters: dict[str, object], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, object]:
        parameters = self.inputs.parameters
        self._results: dict[str, object] = {}
        with ExitStack() as unfinished:
            self.settings = settings = StudySettings.of(given_settings(self.algorithm, parameters, context))
            self._folder = folder = Path(self.algorithm.parameterAsFileOutput(parameters, "OUTPUT", context))
            files = [*self.input_files, *setting_files(settings)]
            check_logo(read_logo(settings.logo))
            settle([folder], Stage(feedback, 0, 0).warn)
            _refuse_foreign_files(folder)
            self.refuse_panels_files([folder / TABLES])
            check_folder(folder, True, files)
            layers = self._read(settings, context, Stage(feedback, 0, 10))
            transforms = context.transformContext()
            geometry, writing = QgisGeometry(transforms), Stage(feedback, 60, 90)
            self._study = self.job.run(study_inputs(layers), settings, geometry, Stage(feedback, 10, 45))
            self._documents = None if self._print_later else self._study.documents(Stage(feedback, 45, 60))

            self._staging = staging = unfinished.enter_context(staged_folder(folder, True, files))
            self._written = stage_study(
                self._study,
                self._documents,
                self._recipe,
                self._unsaved(layers, writing),
                folder,
                staging,
                partial(write_geopackage, staging=staging, context=transforms, feedback=writing, links=self.links),
            )
            writing.progress(1.0)
            self._unfinished = unfinished.pop_all()
            if is_main_thread():  # a script then sees any error, which postProcessAlgorithm could only log
                self.arrive(context, Stage(feedback, 100, 100))
            return self._results

    def _read(
        self, settings: StudySettings, context: QgsProcessingContext, feedback: Feedback
    ) -> dict[str, Layer | None]:
        layers = {study_key(name): layer for name, layer in self.inputs.read(context, feedback).items()}
        if layers["tanks"] is None:
            raise InputError(say("Choose the tanks, or a study to repeat."))
        return {
            name: None if layer is None else self._recipe.as_filed(name, layer, settings)
            for name, layer in layers.items()
        }

    def _unsaved(self, layers: dict[str, Layer | None], feedback: Feedback) -> dict[str, Layer]:
        unsaved = {name: layer for name, layer in layers.items() if layer and name not in self._recipe.inputs}
        for layer in unsaved.values():
            feedback.inform(
                say("No file holds {source} as it is now, so study.json names a copy in the folder.", source=layer.name)
            )
        return unsaved

    def arrive(self, context: QgsProcessingContext, feedback: Feedback) -> dict[str, object]:
        if self._results:
            return self._results
        study, project = self._study, context.project() if self.inputs.may_join_study else QgsProject()
        group = cache(partial(self._group, project))
        printing = Printing(study, self._folder, project, group, self._backgrounds)
        with self._unfinished:
            self._unfinished.callback(events.arrived.emit)  # if it fails now, its layouts are another run's
            if self._documents is None:
                feedback.progress(1.0)  # the last chance to cancel
            else:
                list(printing.steps(self._documents, self._staging, feedback))
        reload_files(context.project(), [self._folder / TABLES])
        if self.inputs.may_join_study:
            self._join(group(), feedback)
            if self._print_later:
                self._print_later(printing)
        for line in (*study.summary, *study.details):
            feedback.inform(line)
        names = ", ".join(file.name for file in self._written)
        feedback.inform(say("Wrote to {path}: {names}", path=self._folder, names=names))
        self._results = {"OUTPUT": str(self._folder), "LAYERS": str(self._folder / TABLES)}
        self._results |= {"RUN": study.run.id, "STUDY": study.run.study}
        if self._folder / NOTE in self._written:
            self._results["NOTE"] = str(self._folder / NOTE)
        return self._results

    def _group(self, project: QgsProject) -> StudyGroup:
        made_from, title = self.inputs.made_from(self.settings, PANEL if self.is_panels else ""), self.settings.title
        name = self.inputs.group_name(title or tr(self.job.label))
        if self.is_panels:
            name = title or tr(say("Study of {name}", name=self.inputs.main_name))
        return group_for(project, replace(made_from, selected_from=dict(self._recipe.selected_from)), name, True)

    def _join(self, group: StudyGroup, feedback: Feedback) -> None:
        study, labels = self._study, {output.name: output.label for output in OF_STUDY}
        layers = {layer.name: layer for layer in study.layers if layer.name in labels and len(layer)}
        results = [
            result
            for name, layer in layers.items()
            for result in results_of(
                layer, name, tr(labels[name]), f"{self._folder.resolve() / TABLES}|layername={name}"
            )
        ]
        receive(
            group,
            attached_if_temporary(group.project, results),
            [name for name in labels if name not in layers],
            [mark(group.node, VIEW)],
            study.run.id,
            feedback,
        )


def _is_part(given: Any) -> bool:
    """Whether a source is only some of its layer's rows."""
    return is_limited(given) or getattr(given, "selectedFeaturesOnly", False)


def _refuse_foreign_files(folder: Path) -> None:
    """A dialog does not ask before it writes to a folder, so only a study's files are replaced."""
    for path in (folder / name for name in DOCUMENTS):
        if path.exists() and not holds_study(folder):
            raise InputError(say("{path} is not part of a study. Move it, or choose another folder.", path=path))
