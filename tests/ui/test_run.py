"""A run's id and findings, in QGIS."""

import pytest
from host_cases import EXAMPLE
from in_qgis import Log, column, opened, run
from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

TWO = "id IN ('T1', 'T5')"


@pytest.mark.parametrize("how", ["selected", "filtered", "filtered scratch"])
def test_a_part_of_a_layer_says_so_wherever_it_goes(how, example, project, tmp_path):
    source = layer = example.materialize(QgsFeatureRequest()) if "scratch" in how else example
    project.addMapLayer(layer)
    if how == "selected":
        layer.selectByExpression(TWO)
        source = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    else:
        layer.setSubsetString(TWO)
    made = run("hazardzones", source, first := Log(), TANKS="memory:")
    run("planningzones", made["OUTPUT"], later := Log())
    run("calculationnote", made["OUTPUT"], TANKS=made["TANKS"], OUTPUT=str(tmp_path / "note.html"))
    for text in (" ".join(first.lines), " ".join(later.lines), (tmp_path / "note.html").read_text("utf-8")):
        assert "only 2 of 9 tanks" in text
    assert layer.featureCount() == (9 if how == "selected" else 2)


def test_a_reopened_project_still_names_invalid_tanks(project, tmp_path):
    (tanks := tmp_path / "in.csv").write_text("id,lon,lat,diameter,height,product\nA,1,45,20,9,GO\nB,1.01,45,,9,GO\n")
    made = run("hazardzones", str(tanks), SKIP_INVALID=True, OUTPUT=str(tmp_path / "zones.gpkg"), TANKS="memory:")
    project.addMapLayers([opened(made["OUTPUT"], "zones"), made["TANKS"]])
    assert project.write(str(tmp_path / "site.qgz"))
    reopened = QgsProject()
    assert reopened.read(str(tmp_path / "site.qgz"))
    scratch, zones = sorted(reopened.mapLayers().values(), key=QgsVectorLayer.featureCount)
    with pytest.raises(QgsProcessingException, match="is empty"):
        run("planningzones", zones, TANKS=scratch)
    run("planningzones", zones, log := Log())
    assert "The zones of invalid tanks are missing. Tanks (1): B." in log.lines


def test_tanks_of_another_run_are_refused():
    first, second = (run("hazardzones", str(EXAMPLE / "tanks.geojson"), TANKS="memory:", HUMIDITY=h) for h in (70, 60))
    with pytest.raises(QgsProcessingException, match=column(second["TANKS"], "run")[0]):
        run("planningzones", first["OUTPUT"], TANKS=second["TANKS"])
