"""What the user builds in a result's GeoPackage: plain tables, views, relations and columns."""

import os
import shutil
from pathlib import Path

import pyogrio
import pytest
from depots import depot
from geopackages import all_about, sql, table_names
from host_cases import DATA

from boilover_physics.headless.cli import jobs

FILE = "out.gpkg"


@pytest.fixture
def run(cli):
    """Runs the zones of these tanks into the file, and gives the warnings that name it."""

    def zones(*options, ids=("A", "B")):
        depot(id=list(ids)).to_file("in.geojson")
        done = cli("zones", "in.geojson", "-o", FILE, "--overwrite", *options)
        assert done.status == 0, done.err
        return [line for line in done.err.splitlines() if line.startswith("Warning") and FILE in line]

    assert zones() == []
    return zones


@pytest.mark.parametrize("kind", ["VIEW", "TABLE"])
def test_plain_sql_leaves_every_table_of_ours_registered(run, engine, kind):
    names = table_names(FILE)
    sql(FILE, f"CREATE {kind} mine AS SELECT fid, tank_id FROM tanks")
    before = all_about(FILE, ["mine"])
    for _ in range(2):
        assert run() == []
        assert table_names(FILE) == names
    assert all_about(FILE, ["mine"]) == before


def test_tables_that_were_left_unregistered_heal_and_the_users_stay(cli):
    depot(prob_class="E").to_file("in.geojson")
    cli("study", "in.geojson", "-o", "s")
    file = Path("s/study.gpkg")
    names = table_names(file)
    pyogrio.write_dataframe(pyogrio.read_dataframe(file, layer="findings"), file, layer="findings_2024")
    sql(file, "DELETE FROM gpkg_contents WHERE data_type = 'attributes' AND table_name != 'layer_styles'")
    sql(file, "CREATE TABLE breakdown AS SELECT * FROM findings")
    before = all_about(file, ["breakdown", "findings_2024"])
    assert cli("study", "in.geojson", "-o", "s", "--overwrite").status == 0
    assert table_names(file) == names >= {"record", "findings", "scenario_list"}
    assert all_about(file, ["breakdown", "findings_2024"]) == before


def test_an_added_column_is_named_and_kept(run):
    sql(FILE, "ALTER TABLE findings ADD COLUMN answer TEXT")
    sql(FILE, "UPDATE findings SET answer = 'seen: ' || code")
    answers = sql(FILE, "SELECT code, answer FROM findings")
    (warning,) = run()
    assert all(part in warning for part in ('"findings"', ": answer.", '"findings_earlier_1"'))
    assert run() == []
    assert sql(FILE, "SELECT code, answer FROM findings_earlier_1") == answers != []


def test_columns_of_ours_that_a_run_lacks_are_not_taken_for_the_users(run):
    assert run("--sensitivity", "--phenomena", "standard,thin_layer,tank_fire") == run() == []


def test_in_a_result_of_an_earlier_release_no_column_of_ours_is_taken_for_the_users(run):
    shutil.copy(DATA / "format_2/study/study.gpkg", FILE)
    sql(FILE, "ALTER TABLE tanks ADD COLUMN seen TEXT")
    added, copied = run()
    assert f'"tanks" in {FILE}: seen.' in added
    assert f'"exposed" in {FILE}: x, y, people.' in copied  # from the targets, which that release did not note


RELATIONS = {
    "checks.tank": ["CREATE TABLE checks (tank INTEGER REFERENCES tanks (fid))", "INSERT INTO checks VALUES (2)"],
    "checked": [
        "CREATE TABLE checks AS SELECT 2 AS tank",
        'CREATE VIEW checked AS SELECT t.tank_id FROM checks c JOIN "tanks" t ON c.tank = t."fid"',
    ],
    "tanks_checks": [
        "CREATE TABLE checks (id INTEGER PRIMARY KEY)",
        "CREATE TABLE tanks_checks AS SELECT 2 AS base_id, 1 AS related_id",
        "CREATE TABLE gpkgext_relations AS SELECT 1 id, 'tanks' base_table_name, 'fid' base_primary_column, "
        "'checks' related_table_name, 'id' related_primary_column, 'attributes' relation_name, "
        "'tanks_checks' mapping_table_name",
    ],
}


@pytest.mark.parametrize("name", RELATIONS)
def test_a_relation_by_row_number_is_named_when_it_moves(run, name):
    for statement in RELATIONS[name]:
        sql(FILE, statement)
    assert run("--humidity", "10") == run(ids="ABC") == []
    assert "tanks_earlier_1" not in table_names(FILE)
    (warning,) = run(ids="ZABC")
    assert f'other rows of "tanks" in {FILE}, or none: {name}.' in warning
    assert sql(FILE, "SELECT tank_id FROM tanks_earlier_1 WHERE fid = 2") == [("B",)]


def test_a_relation_by_name_is_named_only_when_its_tank_goes(run):
    sql(FILE, "CREATE TABLE checks (tank TEXT REFERENCES tanks (tank_id))")
    sql(FILE, "INSERT INTO checks VALUES ('B')")
    assert run(ids="ZB") == []
    assert "checks.tank" in run(ids="Z")[0]


def test_a_view_is_named_when_it_loses_a_column_or_its_table(cli, run):
    run("--sensitivity")
    sql(FILE, 'CREATE VIEW widest AS SELECT "high_m", ST_Area(geom) FROM zones')
    sql(FILE, "CREATE VIEW radii AS SELECT fid, radius_m FROM zones")
    (warning,) = run(ids="BA")
    assert warning.endswith("lacks a column: widest.")
    assert "widest, radii." in cli("vents", "in.geojson", "-o", FILE, "--overwrite").err


def test_a_trigger_or_an_index_that_goes_is_named(run):
    sql(FILE, "CREATE INDEX by_name ON tanks (tank_id)")
    (warning,) = run()
    assert warning.endswith("are removed: by_name.")


@pytest.mark.parametrize("sharing", [0, 1], ids=["nothing", "reading"])
def test_a_file_that_a_backup_tool_holds_is_found_before_the_work(cli, run, monkeypatch, sharing):
    import _winapi

    monkeypatch.setattr(jobs, "_read_inputs", lambda *arguments: pytest.fail("The work began."))
    handle = _winapi.CreateFile(FILE, _winapi.GENERIC_READ, sharing, 0, _winapi.OPEN_EXISTING, 0, 0)
    refused = cli("zones", "in.geojson", "-o", FILE, "--overwrite")
    _winapi.CloseHandle(handle)
    assert refused.status == 2 and f"{FILE} is in use by another program" in refused.err


# Only Windows lets a program keep others from writing. Elsewhere, there is no such test to skip.
test_a_file_that_a_backup_tool_holds_is_found_before_the_work.__test__ = os.name == "nt"
