"""QGIS against geopandas: every field and every outline of every case."""

import pytest
from geometry_contract import GeometryContract
from host_cases import CASES, RESULTS
from in_qgis import column, opened, run
from qgis.core import QgsCoordinateTransformContext


class TestQgis(GeometryContract):
    @pytest.fixture
    def geometry(self):
        from boilover.ui.geometry import QgisGeometry

        return QgisGeometry(QgsCoordinateTransformContext())


def in_qgis(name, raster=None):
    """The job and its results. Earlier steps are run in QGIS too, and handed on as temporary layers."""
    from boilover.boilover_physics.study.jobs import JOBS

    command, inputs, settings = CASES[name]
    job = next(job for job in JOBS if job.command == command)
    (_, first), *others = inputs.items()
    parameters = {port.upper(): str(path) for port, path in others}
    for key, value in settings.items():
        parameters[key.upper()] = (
            [cell for pair in value.items() for cell in pair] if isinstance(value, dict) else value
        )
    parameters |= {port.name.upper(): "memory:" for port in job.outputs[1:]}
    if first in CASES:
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
        if port.optional and key not in results:
            continue
        ours, theirs = results[key], opened(headless(f"{name}.gpkg"), port.name)
        assert ours.crs() == theirs.crs()
        assert ours.featureCount() == theirs.featureCount()
        assert ours.fields().names() == theirs.fields().names()[1:]
        for field in ours.fields().names():
            mine, other = ([None if cell == "" else cell for cell in column(layer, field)] for layer in (ours, theirs))
            assert mine == pytest.approx(other, rel=1e-6, abs=1e-9), field
        tolerance = 1e-8 if ours.crs().isGeographic() else 1e-3
        for mine, other in zip(ours.getFeatures(), theirs.getFeatures()):
            assert mine.hasGeometry() == other.hasGeometry()
            if mine.hasGeometry():
                assert mine.geometry().isGeosValid()
                assert mine.geometry().hausdorffDistance(other.geometry()) < tolerance


def test_a_geopackage_from_the_command_opens_styled_and_labelled():
    zones = opened(headless("depot.gpkg"), "zones")
    assert [category.value() for category in zones.renderer().categories()] == ["SELS", "SEL", "SEI"]
    assert zones.labelsEnabled()
