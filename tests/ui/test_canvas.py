"""Results as QGIS draws them, pixel by pixel, against their own legends."""

import colorsys
import json
import math

import numpy as np
import pytest
from as_a_dialog import through_dialog
from drawn_maps import GROUNDS, Drawn, X, Y, depot
from host_cases import EXAMPLE
from in_qgis import opened, run
from qgis import processing
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDistanceArea,
    QgsExpression,
    QgsFillSymbol,
    QgsLayerTreeModel,
    QgsPointXY,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtTest import QTest

ZONES = ("SELS", "SEL", "SEI")
YELLOW = (255, 255, 0, 255)


def legend(layer):
    """The red, green, blue and alpha in the middle of each patch."""
    patches = {each.value(): each.symbol().asImage(QSize(30, 30)) for each in layer.renderer().categories()}
    return {value: patch.pixelColor(15, 15).getRgb() for value, patch in patches.items()}


def radii(zones):
    return {zone["zone"]: zone["radius_m"] for zone in zones.getFeatures("tank_no = 1")}


def in_each_band(zones):
    """West of the first tank, where no other reaches further."""
    edges = [60, *(radii(zones)[name] for name in ZONES)]
    return {name: QgsPointXY(X - (edges[n] + edges[n + 1]) / 2, Y) for n, name in enumerate(ZONES)}


def has_lines(drawn, zones, middle):
    """Within 250 m of `middle`, which the gravest band covers."""
    fill, steps = legend(zones)["SELS"], range(-250, 251, 2)
    return any(np.abs(drawn.at(QgsPointXY(middle.x() + step, middle.y() + 20)) - fill).max() > 3 for step in steps)


@pytest.fixture
def selection(project):
    from boilover.ui.project.selection import Selection

    yield (following := Selection(project))
    following.stop()


def study_of(project, tanks):
    from boilover.ui.project.group import studies

    project.addMapLayer(tanks)
    assert through_dialog("hazardzones", INPUT=tanks.id())
    QTest.qWait(10)
    (study,) = studies(project)
    return study.layer("tanks"), study.layer("zones")


@pytest.mark.parametrize("rings", [False, True])
def test_overlapping_zones_have_the_legends_colours_and_no_other(rings, tmp_path):
    run("hazardzones", depot(7), OUTPUT=str(tmp_path / "run.gpkg"), RINGS=rings)
    zones = opened(tmp_path / "run.gpkg", "zones")  # with the style that the file holds
    drawn, colours = Drawn([zones], zones.extent().center(), scale=12_000), legend(zones)
    for name, place in in_each_band(zones).items():
        assert drawn.at(place) == pytest.approx(colours[name], abs=3)
        assert 100 < colours[name][3] < 200
    in_legend = sum(drawn.where(colour).sum() for colour in colours.values())
    assert in_legend > 0.9 * (drawn.pixels[..., 3] > 0).sum()  # the rest is three outlines
    assert not drawn.labels


@pytest.mark.parametrize("ground", GROUNDS)
def test_on_any_ground_a_zone_keeps_its_hue_and_its_rank_in_grey(ground):
    zones = run("hazardzones", depot(1))["OUTPUT"]
    zones.setLabelsEnabled(False)
    drawn = Drawn([zones], QgsPointXY(X, Y), scale=8000, ground=GROUNDS[ground])

    def hue(colour):
        return (360 * colorsys.rgb_to_hsv(*map(float, colour[:3]))[0] + 180) % 360

    hues, greys = {name: hue(colour) for name, colour in legend(zones).items()}, []
    for name, place in in_each_band(zones).items():
        assert min(hues, key=lambda other: abs(hues[other] - hue(drawn.at(place)))) == name
        greys.append(drawn.at(place)[:3] @ (0.299, 0.587, 0.114))  # ITU-R BT.601
    assert np.diff(greys).min() > 25


@pytest.mark.parametrize("scale", [500, 9999, 10_002, 300_000, 20_000_000])
def test_no_scale_hides_a_zone_or_a_tank(scale):
    results = run("hazardzones", depot(7), TANKS="memory:")
    for layer in (results["OUTPUT"], results["TANKS"]):
        layer.setLabelsEnabled(False)
        assert Drawn([layer], QgsPointXY(X, Y), scale=scale).pixels[297:304, 347:354, 3].max() > 120


@pytest.mark.parametrize("crs", ["EPSG:2154", "EPSG:4326", "EPSG:3857"])
def test_a_large_site_shows_the_circles_of_the_tank_that_is_zoomed_to(crs):
    zones, first = run("hazardzones", depot(7))["OUTPUT"], QgsPointXY(X, Y)
    assert Drawn([zones], first, scale=9000, crs=crs, size=(1100, 900)).labels == {
        f"first {name} {math.ceil(radius)} m" for name, radius in radii(zones).items()
    }
    assert not Drawn([zones], QgsPointXY(X + 45, Y + 45), scale=9000, crs=crs).labels
    assert not Drawn([zones], first, scale=15_000, crs=crs).labels


@pytest.mark.parametrize("selected_in", ["the user's layer", "the results"])
def test_a_selected_tank_is_yellow_and_shows_its_own_circles(project, selection, selected_in):
    own, middle = depot(8), QgsPointXY(X + 270, Y + 270)
    tanks, zones = study_of(project, own)
    layers, second = [tanks, zones, own], QgsPointXY(X + 90, Y)
    assert not has_lines(Drawn([zones], middle, scale=15_000), zones, middle)

    chosen = own if selected_in == "the user's layer" else tanks
    chosen.selectByExpression(f"$x = {X + 90} and $y = {Y}")
    QTest.qWait(10)
    drawn = Drawn(layers, middle, scale=15_000)
    assert tuple(drawn.at(second)) == YELLOW
    assert tuple(drawn.at(middle)) != YELLOW  # though it has the same id
    assert drawn.labels == {"T", *(f"T {name} {math.ceil(radius)} m" for name, radius in radii(zones).items())}
    assert has_lines(Drawn([zones], middle, scale=15_000), zones, middle)

    chosen.selectAll()
    QTest.qWait(10)
    assert not Drawn(layers, middle, scale=15_000).labels  # which would take QGIS minutes

    chosen.removeSelection()
    QTest.qWait(10)
    assert not Drawn(layers, middle, scale=15_000).where(YELLOW).any()
    assert not has_lines(Drawn([zones], middle, scale=15_000), zones, middle)


@pytest.mark.parametrize(
    "crs", ["EPSG:2154", "EPSG:4326", "EPSG:3857", "PROJ4:+proj=tmerc +lat_0=48 +lon_0=2 +ellps=GRS80 +units=ft"]
)
def test_a_tank_has_its_true_size_in_any_crs(project, crs):
    tanks, crs = run("hazardzones", depot(1, 60), TANKS="memory:")["TANKS"], QgsCoordinateReferenceSystem(crs)
    tanks.setLabelsEnabled(False)
    drawn = Drawn([tanks], QgsPointXY(X, Y), scale=1000, crs=crs)
    rows, columns = np.nonzero(drawn.where(legend(tanks)["ok"], 40))
    ruler = QgsDistanceArea()
    ruler.setSourceCrs(crs, project.transformContext())
    ruler.setEllipsoid("EPSG:7030")
    on_map = drawn.settings.mapToPixel().toMapCoordinates
    across = ruler.measureLine(on_map(int(columns.min()), 300), on_map(int(columns.max()) + 1, 300))
    down = ruler.measureLine(on_map(350, int(rows.min())), on_map(350, int(rows.max()) + 1))
    assert (across, down) == pytest.approx((60, 60), rel=0.02)


@pytest.mark.parametrize("units_per_pixel", [1e-6, 1e-4, 10])
def test_a_tank_is_a_dot_in_the_legend_in_any_crs(project, units_per_pixel):
    tanks = project.addMapLayer(run("hazardzones", depot(1), TANKS="memory:")["TANKS"])
    model = QgsLayerTreeModel(project.layerTreeRoot())
    model.setLegendMapViewData(units_per_pixel, 96, 30_000)
    for node in model.layerLegendNodes(project.layerTreeRoot().findLayer(tanks)):
        icon = node.data(Qt.ItemDataRole.DecorationRole).toImage()
        drawn = sum(icon.pixelColor(x, y).alpha() > 128 for x in range(icon.width()) for y in range(icon.height()))
        assert 15 < drawn < 150


def test_a_site_that_grows_loses_its_labels_and_keeps_the_users_style(project, selection):
    own, middle = depot(9), QgsPointXY(X + 45, Y + 45)
    own.setSubsetString("id = 'first'")
    tanks, zones = study_of(project, own)
    assert {"first"} < Drawn([tanks, zones], middle, scale=12_000).labels
    restyled = zones.renderer().clone()
    restyled.updateCategorySymbol(0, QgsFillSymbol.createSimple({"color": "magenta"}))
    zones.setRenderer(restyled)
    own.setSubsetString("")
    assert study_of(project, own) == (tanks, zones)
    drawn = Drawn([tanks, zones], middle, scale=12_000)
    assert not drawn.labels
    assert drawn.where((255, 0, 255, 255)).sum() > 1000  # and no milder zone covers it


def test_the_raster_has_the_zones_colours_at_the_zones_thresholds(project, tmp_path):
    _, zones = study_of(project, depot(1))
    path = str(tmp_path / "dose.tif")
    run("dosegrid", zones, OUTPUT=path)
    drawn, colours = Drawn([QgsRasterLayer(path)], QgsPointXY(X, Y), scale=10_000), legend(zones)
    for name, place in in_each_band(zones).items():
        assert drawn.at(place) == pytest.approx(colours[name], abs=3)
    red, _, blue, alpha = drawn.at(QgsPointXY(X - 1.1 * radii(zones)["SEI"], Y))
    assert blue > red
    assert 0 < alpha < colours["SEI"][3]


def test_exposure_on_a_large_site_is_merged_too(project):
    _, zones = study_of(project, depot(7))
    village = QgsVectorLayer(str(EXAMPLE / "village.geojson"), "village")
    exposure = run("exposure", zones, TARGETS=village)["OUTPUT"]
    drawn = Drawn([exposure], middle := QgsPointXY(X + 270, Y + 270), scale=15_000)
    assert not drawn.labels
    assert not has_lines(drawn, exposure, middle)
    assert Drawn([exposure], middle, scale=9000).labels


def test_the_layers_of_a_study_file_are_grey_unless_they_have_a_style(project, tmp_path):
    from boilover.ui.panel.actions import open_study
    from boilover.ui.panel.state import PanelState

    for name in ("tanks", "village", "site", "road"):
        (tmp_path / f"{name}.geojson").write_bytes((EXAMPLE / f"{name}.geojson").read_bytes())
    styled = opened(tmp_path / "site.geojson")
    styled.renderer().setSymbol(QgsFillSymbol.createSimple({"color": "magenta"}))
    styled.saveNamedStyle(str(tmp_path / "site.qml"))
    files = {"tanks": "tanks.geojson", "targets": "village.geojson", "site": "site.geojson"}
    (tmp_path / "study.json").write_text(json.dumps({"format": 1, **files, "background": ["road.geojson"]}))
    open_study(tmp_path / "study.json", PanelState(project, None))
    colours = {layer.name(): layer.renderer().symbol().color() for layer in project.mapLayers().values()}
    assert colours.pop("site").name() == "#ff00ff"
    assert [colour.saturation() for colour in colours.values()] == [0, 0, 0]


@pytest.mark.parametrize("crs", ["EPSG:2154", "EPSG:4326", "EPSG:3857", "+proj=utm +zone=31 +datum=WGS84 +units=ft"])
def test_a_band_is_named_where_it_has_room_and_not_searched_where_it_has_none(crs):
    crs = QgsCoordinateReferenceSystem(crs if crs.startswith("EPSG") else f"PROJ:{crs}")
    tanks = processing.run("native:reprojectlayer", {"INPUT": depot(1), "TARGET_CRS": crs, "OUTPUT": "memory:"})
    zones = run("hazardzones", tanks["OUTPUT"])["OUTPUT"]
    bands = run("planningzones", zones)["OUTPUT"]
    middle, shown_in = bands.extent().center(), "EPSG:2154"
    assert Drawn([bands], middle, scale=12_000, crs=shown_in).labels == set(ZONES)
    assert Drawn([bands], middle, scale=4_000, crs=shown_in, size=(2400, 2400)).labels == set(ZONES)
    assert Drawn([bands], middle, scale=40_000, crs=shown_in).labels == {"SELS"}

    far = Drawn([bands], middle, scale=150_000, crs=shown_in)
    room, context = QgsExpression(bands.labeling().settings().geometryGenerator), far.settings.expressionContext()
    searched = []
    for band in bands.getFeatures():
        context.setFeature(band)
        searched += [] if room.evaluate(context).isEmpty() else [band["zone"]]
    assert searched == ["SELS"]  # each ring is under 200 m wide, or 1.4 mm

    bands.dataProvider().deleteAttributes([bands.fields().indexOf("area_m2")])
    bands.updateFields()
    assert "SELS" in Drawn([bands], middle, scale=12_000, crs=shown_in).labels
