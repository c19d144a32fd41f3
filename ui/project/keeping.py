"""Keeping a run, to compare later ones with."""

from __future__ import annotations

from datetime import datetime

from qgis.core import QgsMapLayerStyle, QgsVectorLayer

from ...boilover_physics.core.messages import say
from ...boilover_physics.declarations.outputs import OF_STUDY
from ...boilover_physics.errors import InputError
from ...boilover_physics.jobs.table import DOMINO
from ..inputs.candidates import table_beside
from ..outputs.writing import copy_table
from ..text import tr
from .group import VIEW, Result, StudyGroup, new_study, plain_name
from .marks import KEPT, mark
from .storage import attach, temporary_file

_ROLES = [output.name for output in OF_STUDY if output not in DOMINO.outputs]


def keep_run(study: StudyGroup) -> StudyGroup:
    """Make a hidden copy of the run, attached to the project, which no later run replaces."""
    layers = {role: layer for role in _ROLES if (layer := study.layer(role))}
    if "zones" not in layers:
        raise InputError(say("There is no run to keep yet."))
    sources = {role: (layer.source(), layer.providerType()) for role, layer in layers.items()}
    if site := table_beside(layers["zones"], "site"):
        sources["site"] = site, "ogr"
    copy = temporary_file("kept.gpkg")
    for table, (source, provider) in sources.items():
        whole = QgsVectorLayer(source, table, provider)
        whole.setSubsetString("")
        copy_table(whole, copy, study.project)
    copy = attach(study.project, copy)

    run, root = study.run, study.project.layerTreeRoot()
    name = tr(say("{name} (kept run {id})", name=plain_name(study.node), id=run))
    kept = new_study(study.project, name, len(root.findGroups()))
    kept.node.setCustomProperty(KEPT, datetime.now().isoformat())
    for role, layer in layers.items():
        its_copy, _ = kept.put(Result(role, f"{layer.name()} ({run})", f"{copy}|layername={role}"), run)
        _copy_style(layer, its_copy)
    view = mark(study.node, VIEW)
    kept.show(view if view in kept.views() else "zones")
    kept.node.setItemVisibilityChecked(False)
    kept.node.setExpanded(False)
    return kept


def _copy_style(layer: QgsVectorLayer, other: QgsVectorLayer) -> None:
    """A style carries the layer's properties too, which would tie the copy to the first study."""
    own = other.customProperties()
    own = {key: own.value(key) for key in own.keys()}  # noqa: SIM118 (not a dictionary)
    style = QgsMapLayerStyle()
    style.readFromLayer(layer)
    style.writeToLayer(other)
    for key, value in own.items():
        other.setCustomProperty(key, value)
