"""A study's sheets: one layout for each kind, and its export."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsLayoutRenderContext,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QMarginsF, QSize
from qgis.PyQt.QtGui import QImage, QPageSize, QPainter, QPdfWriter

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.layer import Layer
from ...boilover_physics.core.messages import say
from ...boilover_physics.documents.logo import Logo, damaged_logo
from ...boilover_physics.documents.sheet import Sheet
from ...boilover_physics.documents.sheet.letters import NO_FONT
from ...boilover_physics.documents.sheet.scenario_pages import ScenarioPages, require_pdf
from ..layout import fill_layout, new_layout
from ..layout.fonts import can_print, printable
from ..outputs.writing import write_error
from ..text import tr
from .group import SHEETS, StudyGroup, apply_qml, plain_name
from .marks import NAME, ROLE, RUN, SHEET_LAYERS, STUDY, STUDY_ID, is_result, mark, table_of
from .results import attach_layers, result_of, write_temporary

# So that the text can be searched. The enumeration moved after QGIS 3.22.
_AS_TEXT = (
    Qgis.TextRenderFormat.AlwaysText
    if hasattr(Qgis, "TextRenderFormat")
    else QgsRenderContext.TextRenderFormat.TextFormatAlwaysText
)


def visible_backgrounds(project: QgsProject) -> list[QgsMapLayer]:
    root = project.layerTreeRoot()
    return [layer for layer in root.layerOrder() if root.findLayer(layer).isVisible() and not is_result(layer)]


def check_logo(logo: Logo | None) -> None:
    """Refuse a logo that cannot be decoded, before the project is touched."""
    if logo is not None and QImage.fromData(logo.content).isNull():
        raise damaged_logo()


def check_letters(letters: set[str], feedback: Feedback) -> None:
    if not can_print(printable("".join(letters))):
        feedback.warn(NO_FONT)


def put_sheet(study: StudyGroup, sheet: Sheet, backgrounds: Sequence[QgsMapLayer]) -> QgsPrintLayout:
    """Make the group's layout of this kind, or bring it and the user's copies of it up to date, and give it."""
    ours, drawn = _put_layers(study, sheet), [_in_project(study, layer) for layer in backgrounds]
    earlier = [layout for layout in study.layouts() if mark(layout, ROLE) == sheet.show]
    layouts = sorted(earlier, key=lambda each: mark(each, NAME) != each.name()) or [new_layout(study.project)]
    marks = {STUDY: study.key, ROLE: sheet.show, RUN: sheet.run, STUDY_ID: sheet.study}
    for layout in layouts:
        fill_layout(layout, sheet, ours, drawn)
        for name, value in (
            marks | {SHEET_LAYERS: " ".join(layer.id() for layer in ours[: len(sheet.areas) + 1])}
        ).items():
            layout.setCustomProperty(name, value)
    layout = layouts[0]
    if mark(layout, NAME) in ("", layout.name()):
        layout.setName(_free_name(study, sheet, layout))
        layout.setCustomProperty(NAME, layout.name())
    if not earlier:
        study.project.layoutManager().addLayout(layout)
    study.tidy()
    return layout


def remove_sheets(study: StudyGroup, keep: Sequence[str]) -> None:
    """Remove the layers of the kinds of sheet that a run lacks. Such a layout stays, marked, as it may hold edits."""
    for role in {mark(layer, ROLE) for layer in study.layers()}:
        if role.startswith(SHEETS) and role.split("/")[1] not in (*keep, "background"):
            study.remove(role)


def _layers_of(sheet: Sheet) -> list[Layer]:
    return [
        replace(layer, style=replace(layer.style, qml=printable(layer.style.qml))) if layer.style else layer
        for layer in sheet.layers
    ]


def _put_layers(study: StudyGroup, sheet: Sheet) -> list[QgsMapLayer]:
    layers, prefix = _layers_of(sheet), f"{SHEETS}/{sheet.show}/"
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


def export(layout: QgsPrintLayout, path: Path, dpi: int) -> None:
    exporter = QgsLayoutExporter(layout)
    if path.suffix.lower() == ".pdf":
        settings = QgsLayoutExporter.PdfExportSettings()
        settings.dpi, settings.exportMetadata, settings.appendGeoreference = dpi, False, False
        settings.textRenderFormat = _AS_TEXT
        settings.forceVectorOutput = True  # or one translucent background would turn the whole map into an image
        is_written = exporter.exportToPdf(str(path), settings) == QgsLayoutExporter.ExportResult.Success
    else:
        is_written = exporter.renderPageToImage(0, QSize(), dpi).save(str(path))
    if not is_written:
        raise write_error(path.name, tr(say("the export failed")))


def export_together(layouts: list[QgsPrintLayout], path: Path, sheet: Sheet) -> None:
    """Export layouts like that of `sheet` to one file."""
    if len(layouts) == 1:
        export(layouts[0], path, sheet.dpi)
    else:
        list(_print(((layout, sheet) for layout in layouts), path))


def export_pages(
    pages: ScenarioPages,
    project: QgsProject,
    backgrounds: Callable[[], list[QgsMapLayer]],
    path: Path,
    feedback: Feedback,
) -> Iterator[Sheet]:
    """Export the pages to one PDF, and give each in turn. Hundreds of layouts would swamp the project: none stays."""
    laid_out = (page for sheet in pages.sheets(feedback) for page in _for_a_moment(sheet, project, backgrounds()))
    return _print(laid_out, path)


def _print(pages: Iterable[tuple[QgsPrintLayout, Sheet]], path: Path) -> Iterator[Sheet]:
    require_pdf(path)
    writer, painter = QPdfWriter(str(path)), QPainter()
    try:
        for layout, sheet in pages:
            size = layout.pageCollection().page(0).rect().size()
            writer.setPageSize(QPageSize(size, QPageSize.Unit.Millimeter))
            if painter.isActive():
                writer.newPage()
            else:
                writer.setResolution(sheet.dpi)
                writer.setPageMargins(QMarginsF())
                if not painter.begin(writer):
                    raise write_error(path.name, tr(say("the export failed")))
            _render(layout, sheet.dpi, painter)
            yield sheet
    finally:
        if painter.isActive():
            painter.end()


def _render(layout: QgsPrintLayout, dpi: int, painter: QPainter) -> None:
    rendering = layout.renderContext()
    flags, earlier_dpi = rendering.flags(), rendering.dpi()
    rendering.setDpi(dpi)
    rendering.setTextRenderFormat(_AS_TEXT)
    rendering.setFlag(QgsLayoutRenderContext.Flag.FlagForceVectorOutput, True)
    rendering.setFlag(QgsLayoutRenderContext.Flag.FlagUseAdvancedEffects, False)
    QgsLayoutExporter(layout).renderPage(painter, 0)
    rendering.setFlags(flags)
    rendering.setDpi(earlier_dpi)


def _for_a_moment(
    sheet: Sheet, project: QgsProject, backgrounds: Sequence[QgsMapLayer]
) -> Iterator[tuple[QgsPrintLayout, Sheet]]:
    layers = _layers_of(sheet)
    file = write_temporary(layers, project.transformContext(), Feedback())
    ours = [QgsVectorLayer(f"{file}|layername={layer.name}", layer.name) for layer in layers]
    for layer, shown in zip(layers, ours):
        apply_qml(shown, layer.style.qml if layer.style else "")
    layout = new_layout(project)
    fill_layout(layout, sheet, ours, backgrounds)
    yield layout, sheet
    for item in (layout, *ours):
        sip.delete(item)
