"""A new layer of tanks, with a form in which a tank takes three values."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDefaultValue,
    QgsEditorWidgetSetup,
    QgsFieldConstraints,
    QgsProject,
    QgsVectorLayer,
)

from ...boilover_physics.core.messages import say
from ...boilover_physics.declarations.zone_settings import HEIGHT_LIMITS, TEMPERATURE_LIMITS
from ...boilover_physics.errors import InputError
from ...boilover_physics.formats.geopackage import connected, has_table, is_database
from ...boilover_physics.inventory.tanks import DIAMETER_LIMITS, PROB_CLASSES
from ...boilover_physics.styles.layers import inventory_qml
from ..outputs.writing import copy_table, save_style
from ..processing.choices import product_labels
from ..project.group import apply_qml
from ..project.marks import add_part
from ..text import tr

_TABLE = "inventory"  # a result in the same file has a table "tanks"
_REQUIRED = ("product", "diameter_m", "height_m")
_NUMBERS = {
    "diameter_m": (say("Diameter"), "m", DIAMETER_LIMITS),
    "height_m": (say("Height"), "m", HEIGHT_LIMITS),
    "fill_pct": (say("Fill (full if empty)"), "%", (0.0, 100.0)),
    "temp_c": (say("Product temperature"), "°C", TEMPERATURE_LIMITS),
}
_ORDER = ("id", *_REQUIRED, "fill_pct", "temp_c", "roof", "prob_class", "kinetics")
_NEXT_ID = "'T' || (coalesce(maximum(to_int(regexp_substr(\"id\", '^T([0-9]+)$') || '0') / 10), 0) + 1)"


def _lists() -> dict[str, tuple[str, dict[str, str]]]:
    return {
        "product": (say("Product"), product_labels()),
        "roof": (say("Roof"), {key: tr(key) for key in ("fixed", "floating", "open")}),
        "prob_class": (say("Probability class"), {key: key for key in PROB_CLASSES}),
        "kinetics": (say("Kinetics"), {key: tr(key) for key in ("fast", "slow")}),
    }


def new_tank_layer(path: Path, project: QgsProject) -> QgsVectorLayer:
    """Make a layer of tanks in the GeoPackage `path`, beside whatever that holds, and add it to the project."""
    _refuse_to_replace(path)
    crs = project.crs() if project.crs().isValid() else QgsCoordinateReferenceSystem("EPSG:4326")
    fields = "&".join(f"field={name}:{'double' if name in _NUMBERS else 'string'}" for name in _ORDER)
    template = QgsVectorLayer(f"Point?crs=EPSG:4326&{fields}", _TABLE, "memory")
    template.setCrs(crs)
    copy_table(template, path, project)
    layer = QgsVectorLayer(f"{path}|layername={_TABLE}", path.stem, "ogr")
    apply_qml(layer, inventory_qml("diameter_m"))  # first, since it resets the form
    _set_form(layer)
    save_style(layer, _TABLE)
    add_part(layer, "inventory")
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)
    return layer


def _refuse_to_replace(path: Path) -> None:
    is_free = not path.exists()
    if is_database(path):
        with connected(path) as database:
            is_free = has_table(database, "gpkg_contents") and not has_table(database, _TABLE)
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
    set_field("id", tr(say("Name")), "TextEdit", {})
    layer.setDefaultValueDefinition(layer.fields().indexOf("id"), QgsDefaultValue(_NEXT_ID))
    layer.setDisplayExpression('"id"')
    for name, (label, unit, (low, high)) in _NUMBERS.items():
        set_field(name, f"{tr(label)} ({unit})", "TextEdit", {})
        within = f'"{name}" IS NULL OR ("{name}" >= {low} AND "{name}" <= {high})'
        limits = tr(say("From {low:g} to {high:g} {unit}.", low=low, high=high, unit=unit))
        layer.setConstraintExpression(layer.fields().indexOf(name), within, limits)
    for name, (label, labels) in _lists().items():
        entries = [{"–": "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"}]  # QGIS's mark for an empty value
        set_field(name, tr(label), "ValueMap", {"map": entries + [{text: key} for key, text in labels.items()]})
