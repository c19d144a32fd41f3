"""Whether a group is current: its inputs as they are now give its ids, and its layers and layouts show them, whole.

Nothing here is remembered from one question to the next.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from qgis.core import QgsLayoutItemMap, QgsMapLayer, QgsPrintLayout

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.layer import Geometry, Layer
from ...boilover_physics.core.messages import say, shown
from ...boilover_physics.declarations.inputs import ZoneInputs
from ...boilover_physics.declarations.outputs import OF_STUDY
from ...boilover_physics.declarations.study_settings import StudySettings
from ...boilover_physics.declarations.zone_settings import RunSettings
from ...boilover_physics.errors import InputError
from ...boilover_physics.jobs.table import CALCULATION_NOTE, COMPARE, HAZARD_ZONES, MAP_SHEET, STUDY
from ...boilover_physics.run.assembly import whole_run
from ...boilover_physics.run.reading import INPUTS_EDITED, SURROUNDINGS_EDITED
from ...boilover_physics.study import read_basis
from ...boilover_physics.study.recipe import StudyFile, study_inputs, study_key
from ..geometry import QgisGeometry
from ..inputs.features import Snapshot, read_source, snapshot_of
from ..inputs.file_details import FileDetails, details_for
from ..inputs.rasters import RasterSnapshot
from ..layout.items import item_named, set_banner
from ..text import tr
from .group import SHEETS, StudyGroup, group_of, is_whole, plain_name, set_notice, studies
from .made_from import Choices, Input, MadeFrom
from .marks import KEPT, PANEL, ROLE, RUN, SHEET_LAYERS, STUDY_ID, events, is_zones, mark, run_of
from .stored import StoredStudy, stored_study

_GONE = say("An input is gone, or cannot be read.")
_OTHER_TANKS = say("The tanks, the bunds, the given scenarios or the settings have changed.")
_OTHER_PEOPLE = say("The targets, the site or the rules have changed.")
_OTHER_LOOK = say("The title block, the paper or the language has changed.")
_OTHER_INPUTS = say("An input has changed.")
_OTHER_RELEASE = say("This release computes other zones from the same inputs.")
_ALTERED = say("The stored results are gone, or are not as they were written.")


@dataclass(frozen=True)
class Verdict:
    stale: str = ""  # why the inputs no longer give the results
    has_stale_zones: bool = False
    stored: StoredStudy | None = None


class Question:
    """A group's inputs as they are now. It is put on the main thread, and answered on any."""

    def __init__(self, study: StudyGroup, known: StoredStudy | None = None) -> None:
        """`known` are its results as they were last read, which serve again if their file is the same."""
        project, self._made = study.project, _as_wanted(study)
        self._context, self._run = project.transformContext(), study.run
        self._is_study = self._made.job in (PANEL, STUDY.algorithm)
        self._results = stored_study(study, known) if self._is_study else None
        self._inputs: dict[str, tuple[Snapshot | RasterSnapshot, FileDetails]] = {}
        self._earlier: list[Question] = []  # the groups of the zones that it was made from
        self._fault = ""
        for name, source in self._made.sources.items():
            layer = source.layer(project)
            if layer is None:
                self._fault = _GONE
            elif not is_zones(layer):
                try:
                    self._inputs[name] = snapshot_of(layer, source.rows), details_for(name, layer)
                except InputError:
                    self._fault = _GONE
            elif run_of(layer) != source.digest:
                self._fault = _OTHER_TANKS
            elif name != "old" and (earlier := group_of(project, layer)) and not mark(earlier.node, KEPT):
                self._earlier += [Question(earlier)] if earlier.key != study.key else []

    def answer(self, feedback: Feedback) -> Verdict:
        stored = None
        try:
            stored = self._results(feedback) if self._results else None
        except (InputError, OSError):
            return Verdict(_ALTERED, True)
        if self._fault:
            return Verdict(self._fault, "inventory" not in self._inputs, stored)
        try:
            return replace(self._compared(stored, feedback), stored=stored)
        except InputError:  # they gave results then, so they are others now
            return Verdict(_OTHER_INPUTS, True, stored)

    def notices(self, job: str, feedback: Feedback | None = None) -> list[str]:
        """Give what a later step on these zones must say, if they or the people that it shows are out of date."""
        verdict = self.answer(feedback or Feedback())
        if verdict.has_stale_zones:
            return [INPUTS_EDITED()]
        shows_people = job in (MAP_SHEET.algorithm, CALCULATION_NOTE.algorithm, COMPARE.algorithm)
        return [SURROUNDINGS_EDITED()] if shows_people and verdict.stale not in ("", _OTHER_LOOK) else []

    def _compared(self, stored: StoredStudy | None, feedback: Feedback) -> Verdict:
        made, geometry = self._made, QgisGeometry(self._context)
        if stored is not None:
            return self._compared_study(stored, geometry, feedback)
        if made.job == HAZARD_ZONES.algorithm:
            run, _ = whole_run(ZoneInputs.of(self._layers(feedback)), RunSettings.of(made.settings), geometry, feedback)
            return Verdict() if run.id == self._run else Verdict(_OTHER_TANKS, True)
        if any(question.notices(made.job, feedback) for question in self._earlier):
            return Verdict(_OTHER_INPUTS)
        return Verdict() if self._has_same_digests(made.sources) else Verdict(_OTHER_INPUTS)

    def _compared_study(self, stored: StoredStudy, geometry: Geometry, feedback: Feedback) -> Verdict:
        settings, recipe = StudySettings.of(self._made.settings), StudyFile(selected_from=self._made.selected_from)
        layers = self._layers(feedback)
        named = {study_key(name): recipe.as_filed(study_key(name), layer, settings) for name, layer in layers.items()}
        now = read_basis(study_inputs(named), settings, geometry, feedback).identified(settings)
        if now.id != stored.run.id:
            return Verdict(_OTHER_TANKS, True)
        if list(now.scenarios.kinetics) != list(stored.run.scenarios.kinetics):  # its reading checks the distances
            return Verdict(_OTHER_RELEASE, True)
        changed = stored.changed_settings(settings)
        if stored.run.study:
            is_same = now.study == stored.run.study
        else:  # 1.1.0 stored no such id
            is_same = self._has_same_digests(set(layers) - {"inventory", "scenarios"}) and set(changed.values()) <= {
                "look"
            }
        if not is_same:
            return Verdict(_OTHER_PEOPLE)
        return Verdict(_OTHER_LOOK) if "look" in changed.values() else Verdict()

    def _layers(self, feedback: Feedback) -> dict[str, Layer]:
        return {name: read_source(*each, self._context, feedback) for name, each in self._inputs.items()}

    def _has_same_digests(self, names: Iterable[str]) -> bool:
        made, snapshots = self._made, {name: self._inputs[name][0] for name in names if name in self._inputs}
        is_same = all(snapshot.digest() == made.sources[name].digest for name, snapshot in snapshots.items())
        return is_same and file_digests(made.files) == made.files


def _as_wanted(study: StudyGroup) -> MadeFrom:
    """Give what a group was made from; for the panel's own, what the panel would make it from now."""
    made = study.made_from
    if made.job != PANEL:
        return made
    choices = Choices.of(study.project, made.main.layer_id)
    if not choices.layer_ids:  # its tanks are gone
        return replace(made, sources={"inventory": Input("")})
    digests = {source.layer_id: source.digest for source in made.sources.values()}
    sources = {name: Input(key, digest=digests.get(key, "")) for name, key in choices.layer_ids.items() if key}
    dropped = {name: Input("") for name, source in made.sources.items() if source.digest and name not in sources}
    return replace(
        made, sources=sources | dropped, settings={"language": made.settings.get("language"), **choices.given}
    )


def input_layers(study: StudyGroup) -> list[QgsMapLayer]:
    """List the layers of the project that a group's currency rests on."""
    layers = (study.project.mapLayer(source.layer_id) for source in _as_wanted(study).sources.values())
    return [layer for layer in layers if layer is not None]


def is_judged(study: StudyGroup) -> bool:
    """Tell whether a group claims to be current, which a run that was kept to compare with does not."""
    return not mark(study.node, KEPT) and bool(study.made_from.sources)


def verdict_on(study: StudyGroup) -> Verdict:
    """Ask, and wait for the answer."""
    return Question(study).answer(Feedback()) if is_judged(study) else Verdict()


def show_verdict(study: StudyGroup, verdict: Verdict) -> str:
    """Put the notices where they are due, and take them off elsewhere. Give why the group is not current, or ""."""
    stored, faults = verdict.stored, []
    run = stored.run.id if stored else study.run
    for layer in study.layers():
        role = mark(layer, ROLE)
        if role.startswith(SHEETS):
            continue
        is_faulty = not is_whole(layer) or bool(run_of(layer) and run_of(layer) != run)
        set_notice(layer, is_faulty or (bool(verdict.stale) and study.node.findLayer(layer) is None))
        if is_faulty:
            faults.append(say('The layer "{name}" does not show the whole of this run.', name=shown(plain_name(layer))))
    for output in OF_STUDY if stored else ():
        if stored and output.name in stored.tables and not study.layers(output.name):
            faults.append(say('The layer "{name}" was removed.', name=tr(output.label)))
    for layout in study.layouts():
        is_of_run = mark(layout, RUN) == run and (not stored or mark(layout, STUDY_ID) == stored.run.study)
        is_faulty = not is_of_run or not _shows_its_layers(study, layout)
        set_banner(layout, is_faulty or bool(verdict.stale))
        if is_faulty and (not stored or mark(layout, ROLE) in stored.sheets):  # or no run would mend it
            faults.append(say('The layout "{name}" does not show the whole of this run.', name=shown(layout.name())))
    set_notice(study.node, bool(verdict.stale or faults))
    return verdict.stale or next(iter(faults), "")


def _shows_its_layers(study: StudyGroup, layout: QgsPrintLayout) -> bool:
    view = item_named(layout, "map", QgsLayoutItemMap)
    own = [layer for layer in study.layers() if mark(layer, ROLE).startswith(f"{SHEETS}/{mark(layout, ROLE)}/")]
    drawn = {} if view is None else {layer.id(): layer for layer in view.layersToRender()}
    wanted = mark(layout, SHEET_LAYERS).split() or [layer.id() for layer in own]
    return bool(wanted) and all(key in drawn and is_whole(drawn[key]) for key in wanted)


def show_arrival(study: StudyGroup) -> None:
    """Judge at once the groups that were made from the layers just replaced. The watcher does the rest."""
    own = {layer.id() for layer in study.layers()}
    for other in studies(study.project):
        if other.key != study.key and own & {source.layer_id for source in other.made_from.sources.values()}:
            show_verdict(other, verdict_on(other))
    show_verdict(study, Verdict())
    events.arrived.emit()


def file_digests(files: Iterable[Path | str]) -> dict[str, str]:
    """Give a digest of each file that can be read."""
    digests = {}
    for file in files:
        with suppress(OSError):
            digests[str(file)] = hashlib.sha256(Path(file).read_bytes()).hexdigest()[:16]
    return digests
