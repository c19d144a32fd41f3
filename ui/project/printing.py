"""A study's sheets, put in its group and printed to its folder. This takes the main thread, so it goes in steps."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt import sip

from ...boilover_physics.core.feedback import Feedback, StepFeedback
from ...boilover_physics.documents.sheet.letters import letters_of
from ...boilover_physics.formats.staging import Staging
from ...boilover_physics.study import Study
from ...boilover_physics.study.documents import SCENARIO_PAGES, Documents
from ..layout.items import set_banner
from .group import StudyGroup
from .sheets import check_letters, export_pages, export_together, put_sheet, remove_sheets


@dataclass(frozen=True)
class Printing:
    study: Study
    folder: Path
    project: QgsProject
    group: Callable[[], StudyGroup]  # asked at each step, since it may come or go
    backgrounds: list[QgsMapLayer]

    def _backgrounds(self) -> list[QgsMapLayer]:
        return [layer for layer in self.backgrounds if not sip.isdeleted(layer)]

    def steps(self, documents: Documents, staging: Staging, feedback: Feedback) -> Iterator[float]:
        """Print page by page and file by file, and give after each the share of the files that is done."""
        letters: set[str] = set()
        if documents.pages is not None:
            path, step = staging.file(self.folder / SCENARIO_PAGES), StepFeedback(feedback, 0.0, 0.0)
            for page in export_pages(documents.pages, self.project, self._backgrounds, path, step):
                letters |= letters_of(page)
                yield 0.0
        feedback.progress(0.0)  # the last chance to cancel with the project as it was
        for done, (name, sheets) in enumerate(documents.sheets.items()):
            layouts = [put_sheet(self.group(), sheet, self._backgrounds()) for sheet in sheets]
            letters.update(*map(letters_of, sheets))
            for layout in layouts:
                set_banner(layout, False)  # its run is the group's, or is about to be
            export_together(layouts, staging.file(self.folder / name), sheets[0])
            yield (done + 1) / len(documents.sheets)
        remove_sheets(self.group(), keep=[sheet.show for sheets in documents.sheets.values() for sheet in sheets])
        check_letters(letters, feedback)
