"""How a job's results join their study."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from qgis.core import QgsCoordinateTransformContext, QgsMapLayer, QgsProject

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.layer import Layer
from ...boilover_physics.core.messages import say
from ...boilover_physics.formats.staging import staged_together
from ..outputs.writing import write_geopackage
from ..text import tr
from .currency import show_arrival
from .group import VIEW, Result, StudyGroup
from .marks import ROLE, mark
from .storage import attach, is_temporary, temporary_file
from .views import PART, whole_of

_SHAPES = {"Point": say("points"), "LineString": say("lines"), "Polygon": say("areas")}


def result_of(layer: Layer, role: str, name: str, source: str, provider: str = "ogr") -> Result:
    if layer.style is None:
        return Result(role, name, source, provider)
    return Result(role, name, source, provider, layer.style.qml, " ".join([layer.kind, *layer.style.legend]))


def results_of(layer: Layer, role: str, name: str, source: str, provider: str = "ogr") -> list[Result]:
    """QGIS draws one kind of shape in a layer, so a table of several kinds comes as a layer for each."""
    if not layer.styles or provider != "ogr":
        return [result_of(layer, role, name, source, provider)]
    return [
        result_of(
            replace(layer, kind=kind, style=style),
            f"{role}{PART}{place}" if place else role,
            f"{name} – {tr(_SHAPES[kind])}",
            f"{source}|geometrytype={kind}",
        )
        for place, (kind, style) in enumerate(layer.styles.items())
    ]


def run_in(layers: Iterable[Layer]) -> str:
    return next((str(layer.columns["run"][0]) for layer in layers if len(layer) and "run" in layer.columns), "")


def write_temporary(layers: Sequence[Layer], context: QgsCoordinateTransformContext, feedback: Feedback) -> Path:
    """Write the layers to a temporary GeoPackage, and give its path. It may be called on any thread."""
    file = temporary_file("results.gpkg")
    with staged_together(False) as staging:
        write_geopackage(layers, file, staging, context, feedback)
    return file


def attach_layers(project: QgsProject, layers: Sequence[Layer], feedback: Feedback) -> Path:
    return attach(project, write_temporary(layers, project.transformContext(), feedback))


def attached_if_temporary(project: QgsProject, results: Sequence[Result]) -> list[Result]:
    """Swap the results in Processing's temporary files, which go when QGIS closes, for copies in the project."""
    files = {result.source.partition("|")[0] for result in results}
    copies = {file: str(attach(project, Path(file))) for file in files if _may_attach(Path(file))}
    moved = []
    for result in results:
        file, separator, table = result.source.partition("|")
        moved.append(replace(result, source=copies.get(file, file) + separator + table))
    return moved


def _may_attach(file: Path) -> bool:
    return file.suffix.lower() in (".gpkg", ".tif", ".tiff") and is_temporary(file)


def receive(
    study: StudyGroup,
    results: Sequence[Result],
    absent: Sequence[str],
    views: Sequence[str],
    run: str,
    feedback: Feedback,
) -> dict[str, QgsMapLayer]:
    """Put the results in their group, drop the `absent` roles, and show the first of `views` that it has."""
    roles = {result.role for result in results}
    parts = {mark(layer, ROLE) for layer in study.layers()} - roles
    for role in {*absent, *(part for part in parts if whole_of(part) in {*roles, *absent})}:
        study.remove(role)
    layers = {}
    for result in results:
        layers[result.role], is_restyled = study.put(result, run)
        if is_restyled:
            feedback.inform(say('The legend of "{name}" has changed, so its style is reset.', name=result.name))
    study.tidy()
    present = study.views()
    study.show(next((view for view in (*views, mark(study.node, VIEW)) if view in present), "zones"))
    study.take_the_stage()
    show_arrival(study)
    return layers
