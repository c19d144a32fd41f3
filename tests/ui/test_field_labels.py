"""Results as QGIS shows them: aliases, decimals, map tips, and the answers of the fill limit and the vents."""

import math
import re

import pytest
from host_cases import CASES, DATA, EXAMPLE, RESULTS
from in_qgis import Log, opened, run
from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QTextDocument

VILLAGE = str(EXAMPLE / "village.geojson")


def context_of(layer, feature):
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    context.setFeature(feature)
    return context


def tip(layer, feature):
    """Its lines, as they are read."""
    page = QTextDocument()
    page.setHtml(QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context_of(layer, feature)))
    cells = page.toPlainText().strip("\n").split("\n")
    return dict(zip(cells[::2], cells[1::2]))


def labels(layer):
    expression = QgsExpression(layer.labeling().settings().fieldName)
    return [expression.evaluate(context_of(layer, feature)) for feature in layer.getFeatures()]


def in_table(layer, feature, name):
    index, setup = layer.fields().indexOf(name), layer.fields().field(name).editorWidgetSetup()
    formatter = QgsApplication.fieldFormatterRegistry().fieldFormatter(setup.type())
    return formatter.representValue(layer, index, setup.config(), None, feature[name])


def alias(layer, name):
    return layer.fields().field(name).alias()


def with_cells(example, **cells):
    """The first tank alone, with other or further cells."""
    first = next(example.getFeatures())
    cells = dict(zip(example.fields().names(), first.attributes())) | cells
    fields = "".join(f"&field={name}:string" for name in cells)
    layer = QgsVectorLayer(f"Point?crs={example.crs().authid()}{fields}", "tanks", "memory")
    feature = QgsFeature(first)
    feature.setAttributes([str(cell) for cell in cells.values()])
    assert layer.dataProvider().addFeature(feature)
    return layer


@pytest.mark.parametrize("case", [name for name, (command, _, _) in CASES.items() if command != "dose"])
def test_every_field_of_ours_has_an_alias_and_every_layer_a_tip(case):
    inputs = [QgsVectorLayer(str(source)) for source in CASES[case][1].values() if source not in CASES]
    users = {name for layer in inputs for name in layer.fields().names()}
    path = RESULTS / f"{case}.gpkg"
    styles = opened(path, "layer_styles")
    for layer in [opened(path, style["f_table_name"]) for style in styles.getFeatures()]:
        bare = {field.name() for field in layer.fields() if not field.alias()}
        assert {name for name in bare if name.removeprefix("in_") not in users} <= {"fid"}, "See field_labels.py."
        for feature in list(layer.getFeatures())[:3]:
            assert "[%" not in str(tip(layer, feature))  # which is what QGIS leaves of a faulty expression
            assert tip(layer, feature)


def test_the_table_rounds_what_it_shows_and_a_tip_rounds_a_radius_up(example):
    zones = run("hazardzones", example)["OUTPUT"]
    assert alias(zones, "radius_m") == "Radius (m)"
    for zone in zones.getFeatures():
        assert in_table(zones, zone, "radius_m").replace(",", "") == f"{zone['radius_m']:.1f}"
        assert tip(zones, zone)["Radius (m)"].replace(",", "") == str(math.ceil(zone["radius_m"]))
    assert {tip(zones, zone)["Phenomenon"] for zone in zones.getFeatures()} == {
        "Standard boil-over",
        "Thin-layer boil-over",
    }
    assert zones.editFormConfig().readOnly(zones.fields().indexOf("radius_m"))


def test_labels_follow_the_language(example):
    zones = run("hazardzones", example, LANGUAGE="fr")["OUTPUT"]
    assert alias(zones, "radius_m") == "Rayon (m)"
    assert "Rayon (m)" in tip(zones, next(zones.getFeatures()))


def test_a_users_text_stays_text_and_their_column_keeps_its_name(example):
    name = "<b>A</b> &amp; [% 1+1 %] <img src=x>"
    tanks = run("hazardzones", with_cells(example, id=name, flash="21 °C"), TANKS="memory:")["TANKS"]
    assert tip(tanks, next(tanks.getFeatures()))["Tank"] == name
    assert (alias(tanks, "flash"), alias(tanks, "level_m")) == ("", "Level (m)")


def test_the_fill_limit_is_in_the_log_and_on_the_map(example):
    limits = run("filllimit", example, log := Log(), PROTECT=VILLAGE, ZONE="SEL")["OUTPUT"]
    first = next(limits.getFeatures())
    level = re.fullmatch(r"T1 ≤ (\d+\.\d\d) m", labels(limits)[0])[1]
    assert 0 <= first["max_level"] - float(level) < 0.01
    assert f"T1 can be filled to {level} m ({first['max_pct']} %) before its zone SEL reaches House 20." in log.lines
    assert "T5 can be filled to the top: its zone SEL reaches no target." in log.lines


def test_a_tank_that_no_level_helps_is_in_the_log(example):
    run("filllimit", with_cells(example), log := Log(), PROTECT=with_cells(example, id="Pump"))
    assert "T1 has no level low enough: its zone SEI reaches Pump." in log.lines


@pytest.mark.parametrize(
    ("fitted", "verdict"),
    [("0.1", "Its 0.1 m² are too small."), ("50", "Its 50 m² suffice."), ("", "Those fitted are not given.")],
)
def test_the_vents_are_in_the_log_and_on_the_map(example, fitted, verdict):
    vents = run("ventsizing", with_cells(example, roof="fixed", vent_m2=fitted), log := Log())["OUTPUT"]
    area = re.fullmatch(r"T1 ≥ (\d+\.\d\d) m²", labels(vents)[0])[1]
    assert 0 <= float(area) - next(vents.getFeatures())["vent_m2"] < 0.01
    assert f"T1 needs {area} m² of vents. {verdict}" in log.lines


def test_the_log_and_the_tip_say_that_domino_effects_are_a_screening():
    arrows = run("domino", str(DATA / "close_feet.csv"), log := Log(), CRS="EPSG:2278")["OUTPUT"]
    assert "a screening list with no cooling credited" in log.lines[-1] + log.lines[-2]
    first = next(arrows.getFeatures())
    shown = tip(arrows, first)
    assert shown["Effect"] == "8 kW/m² or more: could start a graver boil-over"
    assert "no time is safe time" in shown["Standing"]
    assert 0 <= first["ttf_min"] - float(shown["Time to failure (second-hand), not safe time (min)"]) < 0.1
