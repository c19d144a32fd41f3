"""QGIS against geopandas: every field and every outline of every case."""

import numpy as np
import pytest
from geometry_contract import GeometryContract
from host_cases import CASES, EXAMPLE, RESULTS
from in_qgis import column, opened, run
from qgis.core import QgsCoordinateTransformContext, QgsFeature, QgsGeometry, QgsRasterLayer, QgsVectorLayer


class TestQgis(GeometryContract):
    @pytest.fixture
    def geometry(self):
        from boilover.ui.geometry import QgisGeometry

        return QgisGeometry(QgsCoordinateTransformContext())


def in_qgis(name, raster=None):
    """The job and its results. Earlier steps are run in QGIS too, and handed on as temporary layers."""
    from boilover.boilover_physics.jobs.table import JOBS

    command, inputs, settings = CASES[name]
    job = next(job for job in JOBS if job.command == command)
    (_, first), *others = inputs.items()
    parameters = {port.upper(): str(path) for port, path in others}
    for key, value in settings.items():
        parameters[key.upper()] = (
            [cell for pair in value.items() for cell in pair] if isinstance(value, dict) else value
        )
    parameters |= {port.name.upper(): "memory:" for port in job.outputs[1:]}
    if command == "compare":
        for port in ("old", "new"):
            earlier = in_qgis(inputs[port])[1]
            parameters |= {port.upper(): earlier["OUTPUT"], f"{port.upper()}_TANKS": earlier["TANKS"]}
    elif first in CASES:
        earlier = in_qgis(first)[1]
        first = earlier["OUTPUT"]
        parameters |= {"TANKS": earlier["TANKS"]} if any(port.name == "tanks" for port in job.inputs) else {}
    else:
        first = str(first)
    return job, run(job.algorithm, first, **parameters, **({"OUTPUT": str(raster)} if raster else {}))


def headless(file):
    if not (RESULTS / file).exists():
        pytest.skip("no headless results to compare with; `make test-qgis` writes them")
    return RESULTS / file


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case[0] != "dose"])
def test_layers_agree(name):
    job, results = in_qgis(name)
    for port in job.outputs:
        key = "OUTPUT" if port is job.outputs[0] else port.name.upper()
        if port.name == "flames" and key not in results:
            continue
        ours, theirs = results[key], opened(headless(f"{name}.gpkg"), port.name)
        assert ours.crs() == theirs.crs()
        assert ours.featureCount() == theirs.featureCount()
        assert ours.fields().names() == theirs.fields().names()[1:]
        for field in ours.fields().names():
            mine, other = ([None if cell == "" else cell for cell in column(layer, field)] for layer in (ours, theirs))
            assert mine == pytest.approx(other, rel=1e-6, abs=1e-9), field
        tolerance = 1e-8 if ours.crs().isGeographic() else 1e-3
        if name == "mixed_compared":  # its sharp tips are trimmed within 4 mm, where each release of GEOS sees fit
            tolerance = 4e-3
        for mine, other in zip(ours.getFeatures(), theirs.getFeatures()):
            assert mine.hasGeometry() == other.hasGeometry()
            if mine.hasGeometry():
                assert mine.geometry().isGeosValid()
                assert mine.geometry().hausdorffDistance(other.geometry()) < tolerance


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case[0] == "dose"])
def test_rasters_agree_and_open_styled(name, tmp_path):
    in_qgis(name, tmp_path / "grid.tif")
    ours, theirs = (QgsRasterLayer(str(path)) for path in (tmp_path / "grid.tif", headless(f"{name}.tif")))
    assert ours.crs() == theirs.crs()
    assert ours.extent().toString(5) == theirs.extent().toString(5)
    assert ours.renderer().type() == theirs.renderer().type() == "singlebandpseudocolor"
    blocks = (layer.dataProvider().block(1, layer.extent(), layer.width(), layer.height()) for layer in (ours, theirs))
    mine, other = (np.frombuffer(bytes(block.data()), np.float32) for block in blocks)
    np.testing.assert_allclose(mine, other, rtol=1e-4)
    assert mine.max() > 0.99


@pytest.mark.parametrize("name", ["depot", "far_places", "feet", "five_e", "all_phenomena"])
def test_a_run_in_qgis_does_not_differ_from_the_headless_one(name):
    old, new = opened(headless(f"{name}.gpkg"), "zones"), in_qgis(name)[1]
    results = run(
        "compare", None, OLD=old, NEW=new["OUTPUT"], NEW_TANKS=new["TANKS"], GROWN="memory:", SHRUNK="memory:"
    )
    assert [results[key].featureCount() for key in ("OUTPUT", "GROWN", "SHRUNK")] == [0, 0, 0]


def test_five_class_e_scenarios_raise_the_levels():
    """The matrix, read by hand. The layer holds five tanks at one spot, and one far from them."""
    assert column(in_qgis("five_e_plan")[1]["OUTPUT"], "zone") == ["SELS", "SEL", "SEI"]
    levels = in_qgis("five_e_plan")[1]["LEVELS"]
    at_the_five = [f["level"] for f in levels.getFeatures() if f.geometry().boundingBox().xMinimum() < 605_000]
    assert at_the_five == ["TF", "F", "M"]
    assert [level for level in column(levels, "level") if level not in at_the_five] == ["F+", "M+", "Fai"]


def test_known_counts_give_known_gravity():
    """The arrêté's table: 1 to 10 people in the SEL, and none in the SELS, is Important."""
    zones = in_qgis("five_e")[1]["OUTPUT"]
    targets = QgsVectorLayer("Point?crs=EPSG:2154&field=people:integer", "homes", "memory")
    home = QgsFeature(targets.fields())
    home.setAttributes([4])
    home.setGeometry(QgsGeometry.fromWkt("POINT (610150 6800000)"))
    targets.dataProvider().addFeature(home)
    found = run("exposure", zones, TARGETS=targets)["OUTPUT"]
    assert list(zip(column(found, "people"), column(found, "gravity")))[-3:] == [
        (people, "Important") for people in (0, 4, 4)
    ]


def test_a_geopackage_from_the_command_opens_styled_and_labelled():
    zones = opened(headless("depot.gpkg"), "zones")
    assert [category.value() for category in zones.renderer().categories()] == ["SELS", "SEL", "SEI"]
    assert zones.labelsEnabled()


def test_exposed_targets_of_several_kinds_of_shape_come_back_from_a_scratch_output(example):
    village, road = (str(EXAMPLE / f"{name}.geojson") for name in ("village", "road"))
    tanks = run("hazardzones", example, TANKS="memory:")
    found = run(
        "exposure", tanks["OUTPUT"], TANKS=tanks["TANKS"], TARGETS=village, MORE_TARGETS=[road], EXPOSED="memory:"
    )["EXPOSED"]
    found = found if isinstance(found, QgsVectorLayer) else QgsVectorLayer(found)
    assert found.featureCount() == QgsVectorLayer(village).featureCount() + QgsVectorLayer(road).featureCount()
