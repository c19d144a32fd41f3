"""A study's sheets: one layout for each kind, and its export."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import Qgis, QgsLayoutExporter, QgsMapLayer, QgsPrintLayout, QgsProject, QgsRenderContext
from qgis.PyQt.QtCore import QSize

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.messages import say
from ...boilover_physics.documents.sheet import Sheet
from ..features import write_error
from ..layout import fill_layout, new_layout
from ..text import tr
from .arrival import attach_layers, result_of
from .events import events
from .group import SHEETS, StudyGroup, plain_name
from .marks import NAME, ROLE, RUN, STUDY, is_result, mark, table_of

_DPI = 200
# So that the text can be searched. The enumeration moved after QGIS 3.22.
_AS_TEXT = (
    Qgis.TextRenderFormat.AlwaysText
    if hasattr(Qgis, "TextRenderFormat")
    else QgsRenderContext.TextRenderFormat.TextFormatAlwaysText
)


def visible_backgrounds(project: QgsProject) -> list[QgsMapLayer]:
    root = project.layerTreeRoot()
    return [layer for layer in root.layerOrder() if root.findLayer(layer).isVisible() and not is_result(layer)]


def put_sheet(study: StudyGroup, sheet: Sheet, backgrounds: Sequence[QgsMapLayer]) -> QgsPrintLayout:
    """The study's layout of this kind, made or brought up to date."""
    ours = _put_layers(study, sheet)
    layout = next((layout for layout in study.layouts() if mark(layout, ROLE) == sheet.show), None)
    is_new = layout is None
    if layout is None:
        layout = new_layout(study.project)
    fill_layout(layout, sheet, ours, [_in_project(study, layer) for layer in backgrounds])
    for name, value in {STUDY: study.key, ROLE: sheet.show, RUN: sheet.run}.items():
        layout.setCustomProperty(name, value)
    if mark(layout, NAME) in ("", layout.name()):
        layout.setName(_free_name(study, sheet, layout))
        layout.setCustomProperty(NAME, layout.name())
    if is_new:
        study.project.layoutManager().addLayout(layout)
    study.tidy()
    events.arrived.emit(study.key, False)
    return layout


def remove_sheets(study: StudyGroup, keep: Sequence[str]) -> None:
    """The layers of the kinds that a run does not have. Such a layout stays, marked, since it may hold edits."""
    for role in {mark(layer, ROLE) for layer in study.layers()}:
        if role.startswith(SHEETS) and role.split("/")[1] not in (*keep, "background"):
            study.remove(role)


def _put_layers(study: StudyGroup, sheet: Sheet) -> list[QgsMapLayer]:
    layers, prefix = [layer for layer, _ in [*sheet.areas, sheet.tanks]], f"{SHEETS}/{sheet.show}/"
    file = attach_layers(study.project, layers, Feedback())
    roles = {prefix + layer.name: layer for layer in layers}
    for earlier in {mark(layer, ROLE) for layer in study.layers()}:
        if earlier.startswith(prefix) and earlier not in roles:
            study.remove(earlier)
    results = [
        result_of(layer, role, f"{sheet.kind}: {layer.name}", f"{file}|layername={layer.name}")
        for role, layer in roles.items()
    ]
    return [study.put(result, sheet.run)[0] for result in results]


def _in_project(study: StudyGroup, layer: QgsMapLayer) -> QgsMapLayer:
    """A background that was given as a file must outlive the run, or the layout would lose it."""
    for other in study.project.mapLayers().values():
        if other.id() == layer.id():
            return other
    return study.put_copy(layer, f"{SHEETS}/background/{layer.name()}/{table_of(layer)[1]}")


def _free_name(study: StudyGroup, sheet: Sheet, layout: QgsPrintLayout) -> str:
    taken = {other.name() for other in study.project.layoutManager().layouts() if other is not layout}
    prefix = plain_name(study.node) if sheet.title == sheet.kind else sheet.title
    names = [sheet.title, f"{prefix} – {sheet.kind}", f"{prefix} – {sheet.kind} ({study.key[:4]})"]
    return next((name for name in names if name not in taken), names[-1])


def export(layout: QgsPrintLayout, path: Path) -> None:
    exporter = QgsLayoutExporter(layout)
    if path.suffix.lower() == ".pdf":
        settings = QgsLayoutExporter.PdfExportSettings()
        settings.dpi, settings.exportMetadata, settings.appendGeoreference = _DPI, False, False
        settings.textRenderFormat = _AS_TEXT
        is_written = exporter.exportToPdf(str(path), settings) == QgsLayoutExporter.ExportResult.Success
    else:
        is_written = exporter.renderPageToImage(0, QSize(), _DPI).save(str(path))
    if not is_written:
        raise write_error(path.name, tr(say("the export failed")))
