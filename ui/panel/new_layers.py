"""New layers of tanks, of people or of the site, each with a form in which a row takes a few values."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDefaultValue,
    QgsEditorWidgetSetup,
    QgsFieldConstraints,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsProject,
    QgsVectorLayer,
)

from ...boilover_physics.core.messages import say
from ...boilover_physics.declarations.study_settings import StudySettings
from ...boilover_physics.declarations.zone_settings import HEIGHT_LIMITS, TEMPERATURE_LIMITS
from ...boilover_physics.errors import InputError
from ...boilover_physics.formats.geopackage import connected, has_table, is_database
from ...boilover_physics.inventory.stated import PROB_CLASSES
from ...boilover_physics.inventory.tanks import DIAMETER_LIMITS
from ...boilover_physics.styles.layers import inventory_qml
from ..outputs.writing import copy_table, save_style
from ..processing.choices import product_labels
from ..project.group import apply_qml
from ..project.marks import add_part
from ..text import tr


class _Kind(NamedTuple):
    label: str
    file: str  # the name that is offered
    shape: str
    fields: tuple[str, ...]


_REQUIRED = ("product", "diameter_m", "height_m", "people")
_NUMBERS = {
    "diameter_m": (say("Diameter"), "m", DIAMETER_LIMITS),
    "height_m": (say("Height"), "m", HEIGHT_LIMITS),
    "fill_pct": (say("Fill (full if empty)"), "%", (0.0, 100.0)),
    "temp_c": (say("Product temperature"), "°C", TEMPERATURE_LIMITS),
    "people": (say("People"), "", StudySettings.declared()["default_count"].limits),
}
KINDS = {
    "inventory": _Kind(
        say("New tank layer"),
        "tanks",
        "Point",
        ("id", *_REQUIRED[:3], "fill_pct", "temp_c", "roof", "prob_class", "kinetics"),
    ),
    "targets": _Kind(say("New layer of people"), "people", "Point", ("name", "people")),
    "bunds": _Kind(say("New layer of bunds"), "bunds", "Polygon", ("name", "prob_class")),
    "site": _Kind(say("New site boundary"), "site", "Polygon", ("name",)),
}
_TABLES = {
    "inventory": "inventory",
    "targets": "people",
    "site": "boundary",
    "bunds": "bunds",
}  # none is the name of a result's
_NEXT_ID = "'T' || (coalesce(maximum(to_int(regexp_substr(\"id\", '^T([0-9]+)$') || '0') / 10), 0) + 1)"


def _lists() -> dict[str, tuple[str, dict[str, str]]]:
    return {
        "product": (say("Product"), product_labels()),
        "roof": (say("Roof"), {key: tr(key) for key in ("fixed", "floating", "open")}),
        "prob_class": (say("Probability class"), {key: key for key in PROB_CLASSES}),
        "kinetics": (say("Kinetics"), {key: tr(key) for key in ("fast", "slow")}),
    }


def new_layer(part: str, path: Path, project: QgsProject, tanks: QgsVectorLayer | None) -> QgsVectorLayer:
    """Make a layer for this input in the GeoPackage `path`, beside what that holds, and add it under the `tanks`."""
    kind, table = KINDS[part], _TABLES[part]
    _refuse_to_replace(path, table)
    crs = project.crs() if project.crs().isValid() else QgsCoordinateReferenceSystem("EPSG:4326")
    fields = "&".join(f"field={name}:{'double' if name in _NUMBERS else 'string'}" for name in kind.fields)
    template = QgsVectorLayer(f"{kind.shape}?crs=EPSG:4326&{fields}", table, "memory")
    template.setCrs(crs)
    copy_table(template, path, project)
    layer = QgsVectorLayer(f"{path}|layername={table}", path.stem, "ogr")
    _set_style(layer, part)  # first, since it resets the form
    _set_form(layer)
    save_style(layer, table)
    add_part(layer, part)
    project.addMapLayer(layer, False)
    above = None if tanks is None or part == "inventory" else project.layerTreeRoot().findLayer(tanks)
    parent = project.layerTreeRoot() if above is None else above.parent()
    parent.insertLayer(0 if above is None else parent.children().index(above) + 1, layer)
    return layer


def _set_style(layer: QgsVectorLayer, part: str) -> None:
    if part == "inventory":
        apply_qml(layer, inventory_qml("diameter_m"))
    elif KINDS[part].shape == "Polygon":  # an outline alone, which hides nothing
        layer.renderer().setSymbol(QgsFillSymbol.createSimple({"style": "no", "outline_width": "0.5"}))
    else:
        layer.renderer().setSymbol(
            QgsMarkerSymbol.createSimple({"name": "square", "color": "70,70,70", "outline_color": "white"})
        )


def _refuse_to_replace(path: Path, table: str) -> None:
    is_free = not path.exists()
    if is_database(path):
        with connected(path) as database:
            is_free = has_table(database, "gpkg_contents") and not has_table(database, table)
    if not is_free:
        raise InputError(say("{path} exists, and would lose what it holds. Choose another name.", path=path))


def _set_form(layer: QgsVectorLayer) -> None:
    def set_field(name: str, label: str, widget: str, options: dict[str, object]) -> None:
        index = layer.fields().indexOf(name)
        layer.setFieldAlias(index, label)
        layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup(widget, options))
        if name in _REQUIRED:
            # Soft, since water and petrol tanks need no size.
            strength = QgsFieldConstraints.ConstraintStrength.ConstraintStrengthSoft
            layer.setFieldConstraint(index, QgsFieldConstraints.Constraint.ConstraintNotNull, strength)

    set_field("fid", "", "Hidden", {})
    _, first, *others = layer.fields().names()
    set_field(first, tr(say("Name")), "TextEdit", {})
    layer.setDisplayExpression(f'"{first}"')
    if first == "id":
        layer.setDefaultValueDefinition(layer.fields().indexOf(first), QgsDefaultValue(_NEXT_ID))
    for name, (label, unit, (low, high)) in ((name, _NUMBERS[name]) for name in others if name in _NUMBERS):
        set_field(name, f"{tr(label)} ({unit})" if unit else tr(label), "TextEdit", {})
        within = f'"{name}" IS NULL OR ("{name}" >= {low} AND "{name}" <= {high})'
        limits = tr(say("From {low:g} to {high:g} {unit}.", low=low, high=high, unit=unit))
        layer.setConstraintExpression(layer.fields().indexOf(name), within, limits)
    for name, (label, labels) in (item for item in _lists().items() if item[0] in others):
        entries = [{"–": "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"}]  # QGIS's mark for an empty value
        set_field(name, tr(label), "ValueMap", {"map": entries + [{text: key} for key, text in labels.items()]})
