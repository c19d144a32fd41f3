"""The project's relations and joins, which a new result may point at other rows."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsProject, QgsVectorLayer

from ...boilover_physics.formats.own_tables.users_work import Link
from ..project.marks import table_of


def links_in(project: QgsProject) -> list[Link]:
    """List the columns of files by which the project finds rows. Call it on the main thread."""
    links = []
    for name, layer, column in _ends(project):
        file, table = (None, "") if layer is None else table_of(layer)
        if file is not None:
            links.append(Link(name, file, table, column))
    return links


def _ends(project: QgsProject) -> Iterator[tuple[str, QgsVectorLayer | None, str]]:
    for relation in project.relationManager().relations().values():
        for child, parent in relation.fieldPairs().items():
            yield relation.name(), relation.referencedLayer(), parent
            yield relation.name(), relation.referencingLayer(), child
    for layer in project.mapLayers().values():
        for join in layer.vectorJoins() if isinstance(layer, QgsVectorLayer) else ():
            if (joined := join.joinLayer()) is not None:
                name = f"{layer.name()} + {joined.name()}"
                yield name, layer, join.targetFieldName()
                yield name, joined, join.joinFieldName()
