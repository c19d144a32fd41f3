"""A result never replaces its own input, on a real PostGIS and in the other providers."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from in_qgis import column, run
from qgis.core import QgsProcessingException, QgsVectorFileWriter, QgsVectorLayer, QgsVectorLayerExporter


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


@pytest.fixture(scope="module")
def postgis():
    """The connection to a server of our own, on loopback."""
    programs = sorted(Path("/usr/lib/postgresql").glob("*/bin"))
    if not programs:
        pytest.skip("needs Debian's postgresql and postgis")
    folder, port = tempfile.mkdtemp(), free_port()
    owner = "postgres" if os.geteuid() == 0 else None  # the server refuses to run as root
    shutil.chown(folder, owner or getpass.getuser())

    def call(program, *arguments):
        subprocess.run([programs[-1] / program, *arguments], check=True, user=owner, cwd=folder, capture_output=True)

    call("initdb", "--auth=trust", "--username=planner", "--no-sync", "data")
    call("pg_ctl", "start", "-D", "data", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k {folder} -F")
    try:
        client = ["-h", "127.0.0.1", "-p", str(port), "-U", "planner", "postgres"]
        call("psql", *client, "-c", "create extension postgis; create schema results")
        yield f"dbname='postgres' host=127.0.0.1 port={port} user='planner' sslmode=disable"
    finally:
        call("pg_ctl", "stop", "-D", "data", "-m", "immediate")
        shutil.rmtree(folder)


@pytest.fixture
def tanks_in_postgis(postgis, example):
    uri = f'{postgis} key=\'pk\' table="public"."tanks" (geom)'
    error, message = QgsVectorLayerExporter.exportLayer(
        example, uri, "postgres", example.crs(), False, {"overwrite": True}
    )
    assert not error, message
    return QgsVectorLayer(uri, "tanks", "postgres")


def assert_refused(source, destination, tanks):
    before = column(tanks, "id")
    with pytest.raises(QgsProcessingException, match="is an input"):
        run("hazardzones", source, OUTPUT=destination)
    tanks.reload()
    assert len(before) > 5
    assert column(tanks, "id") == before


@pytest.mark.parametrize("prefix", ["postgres://", "postgis:"])
@pytest.mark.parametrize("table", ['"public"."tanks"', '"tanks"'])
@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_a_postgis_table_is_not_replaced_by_its_result(postgis, tanks_in_postgis, prefix, table, host):
    destination = f"{prefix}{postgis.replace('127.0.0.1', host)} table={table} (geom)"
    assert_refused(tanks_in_postgis, destination, tanks_in_postgis)


def test_nor_when_it_is_read_through_a_query_or_gdal_or_a_virtual_layer(postgis, tanks_in_postgis, project):
    project.addMapLayer(tanks_in_postgis)
    sources = {
        "postgres": f"{postgis} key='pk' table=\"(select * from tanks)\" (geom)",
        "ogr": f"PG:{postgis}|layername=tanks",
        "virtual": "?query=select * from tanks",
    }
    for provider, uri in sources.items():
        layer = QgsVectorLayer(uri, provider, provider)
        assert layer.isValid()
        assert_refused(layer, f'postgres://{postgis} table="public"."tanks" (geom)', tanks_in_postgis)


@pytest.mark.parametrize("table", ['"public"."zones"', '"results"."tanks"'])
def test_another_postgis_table_takes_the_zones(postgis, tanks_in_postgis, example, table):
    uri = f"{postgis} table={table} (geom)"
    run("hazardzones", tanks_in_postgis, OUTPUT=f"postgres://{uri}")
    expected = column(run("hazardzones", example)["OUTPUT"], "radius_m")
    assert sorted(column(QgsVectorLayer(uri, "zones", "postgres"), "radius_m")) == pytest.approx(sorted(expected))


@pytest.mark.parametrize("reader", ["ogr", "spatialite"])
@pytest.mark.parametrize("writer", ["ogr:", "spatialite://"])
def test_a_spatialite_table_is_not_replaced_by_its_result(example, project, tmp_path, reader, writer):
    path, options = tmp_path / "site.sqlite", QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.datasourceOptions = "SQLite", "tanks", ["SPATIALITE=YES"]
    QgsVectorFileWriter.writeAsVectorFormatV3(example, str(path), project.transformContext(), options)
    table = f"dbname='{path}' table=\"tanks\" (geometry)"
    tanks = QgsVectorLayer(table if reader == "spatialite" else f"{path}|layername=tanks", "tanks", reader)
    assert_refused(tanks, writer + table, tanks)
