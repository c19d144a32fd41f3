"""What the user builds on a study's tables, in the file or in the project, and a folder that a killed run left."""

import subprocess
import sys

import pytest
from as_a_dialog import through_dialog
from geopackages import sql, table_names
from host_cases import ROOT
from in_qgis import Log
from qgis.core import QgsField, QgsRelation, QgsVectorLayer, QgsVectorLayerJoinInfo, edit

KILLED = """
import os, sys
from pathlib import Path
from boilover_physics.formats.staging import Staging, staged_together

Staging._write_back = lambda *arguments: os.kill(os.getpid(), 9)
with staged_together(True) as files:
    files.file(Path(sys.argv[1], "study.json")).write_text("{}")
    files.database(Path(sys.argv[1], "study.gpkg"))
"""


@pytest.fixture
def study(project, example, tmp_path):
    """Runs the study of these tanks, and gives the lines of its log that name its GeoPackage."""
    project.addMapLayer(example)

    def run(*ids):
        example.setSubsetString(f"id IN ({', '.join(map(repr, ids))})")
        log = Log()
        assert through_dialog("study", log, INPUT=example, OUTPUT=tmp_path / "s"), log.errors
        return [line for line in log.lines if str(tmp_path / "s/study.gpkg") in line]

    assert run("T2", "T3") == []
    return run


def test_relations_and_joins_that_move_to_another_tank_are_named(project, study, tmp_path):
    (results,) = project.mapLayersByName("Tank results")
    checks = project.addMapLayer(QgsVectorLayer("None?field=tank:integer&field=name:string", "checks", "memory"))
    for name, child, parent in [("by number", "tank", "fid"), ("by name", "name", "tank_id")]:
        relation = QgsRelation()
        relation.setId(name)
        relation.setName(name)
        relation.setReferencedLayer(results.id())
        relation.setReferencingLayer(checks.id())
        relation.addFieldPair(child, parent)
        project.relationManager().addRelation(relation)
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(results)
    join.setJoinFieldName("tank_no")
    join.setTargetFieldName("tank")
    assert checks.addJoin(join)
    assert study("T2", "T3", "T4") == []
    (warning,) = study("T1", "T2", "T3", "T4")
    assert "or none: by number, checks + Tank results." in warning
    assert sql(tmp_path / "s/study.gpkg", "SELECT tank_id FROM tanks_earlier_1 WHERE fid = 1") == [("T2",)]


def test_plain_sql_and_an_added_column_outlive_the_next_runs(project, study, tmp_path):
    file, (results,) = tmp_path / "s/study.gpkg", project.mapLayersByName("Tank results")
    names = table_names(file)
    assert results.dataProvider().addAttributes([QgsField("seen", results.fields().field("tank_id").type())])
    results.updateFields()
    with edit(results):
        results.changeAttributeValue(1, results.fields().indexOf("seen"), "in May")
    sql(file, "CREATE TABLE checks (tank INTEGER REFERENCES tanks (fid))")
    sql(file, "INSERT INTO checks VALUES (2)")
    added, moved = study("T2")
    assert ": seen." in added and ": checks.tank." in moved
    assert study("T2") == []
    assert table_names(file) == {*names, "tanks_earlier_1"}
    assert sql(file, "SELECT tank_id FROM tanks_earlier_1 WHERE seen = 'in May'") == [("T2",)]


def test_a_killed_run_is_settled_and_told(study, tmp_path):
    subprocess.run([sys.executable, "-c", KILLED, tmp_path / "s"], cwd=ROOT)
    settings = tmp_path / "s/study.json"
    assert not settings.exists()
    assert through_dialog("study", log := Log(), SETTINGS=str(settings), OUTPUT=tmp_path / "again")
    assert sum("The earlier files are back" in line for line in log.lines) == 1
    assert not list(settings.parent.glob(".*"))
