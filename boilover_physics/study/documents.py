"""A study's documents, from its results."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ..core.feedback import Feedback, StepFeedback
from ..core.layer import Geometry, Layer
from ..core.messages import say
from ..declarations.study_settings import NoteSettings, SheetSettings, StudySettings
from ..documents.note import MAX_TANKS, annex_name, calculation_note
from ..documents.note.extras import Extras
from ..documents.sheet import Sheet, map_sheets
from ..documents.sheet.layers import Surroundings
from ..documents.sheet.scenario_pages import ScenarioPages
from ..documents.wording import Words
from ..documents.workbook import study_workbook
from ..planning.pprt import read_matrix
from ..run.model import Run

SHEETS = {"bands": "zones.pdf", "levels": "levels.pdf", "aggregated": "aggregated.pdf"}
SCENARIO_PAGES, NOTE, WORKBOOK = "scenario_pages.pdf", "note.html", "tables.xlsx"
DOCUMENTS = (*SHEETS.values(), SCENARIO_PAGES, NOTE, annex_name(NOTE), WORKBOOK)


class Documents(NamedTuple):
    """Each is under its file's name."""

    sheets: dict[str, list[Sheet]]  # which the host draws
    pages: ScenarioPages | None
    files: dict[str, bytes]  # ready to be written

    @property
    def names(self) -> list[str]:
        return [*self.sheets, *([SCENARIO_PAGES] if self.pages else []), *self.files]


def documents_of(
    run: Run, counted: Run, layers: Mapping[str, Layer], settings: StudySettings, geometry: Geometry, feedback: Feedback
) -> Documents:
    """Make the documents. `run` has the findings that a sheet must show, and `counted` has them all."""
    around, pages = Surroundings(layers.get("site"), layers.get("exposed"), layers.get("exposure")), None
    if not len(run.scenarios):
        feedback.warn(say("There are no zones, so there is no sheet."))
    elif settings.scenario_pages:
        pages = ScenarioPages(run, around, settings.part(SheetSettings, show="scenarios"), geometry)
    sheets = {}
    for done, (show, name) in enumerate(SHEETS.items()):
        feedback.progress(done / 10)
        if len(layers[show]):
            sheets[name] = map_sheets(run, around, settings.part(SheetSettings, show=show), geometry, feedback, layers)
    feedback.progress(0.3)
    extras = Extras(**{name: layer for name, layer in layers.items() if name in Extras._fields})
    files = _note(counted, extras, settings, StepFeedback(feedback, 0.3, 0.95))
    files[WORKBOOK] = study_workbook(counted, extras, read_matrix(settings.matrix), Words(settings.language))
    return Documents(sheets, pages, files)


def _note(run: Run, extras: Extras, settings: StudySettings, feedback: Feedback) -> dict[str, bytes]:
    if len(run.tanks or ()) > MAX_TANKS:
        feedback.warn(say("A note takes at most {limit} tanks, so this study has none.", limit=MAX_TANKS))
        return {}
    return calculation_note(run, extras, settings.part(NoteSettings), feedback).files(NOTE)
