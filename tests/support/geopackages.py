"""A GeoPackage as SQLite sees it, for the tests of both hosts."""

import sqlite3
from contextlib import closing

REGISTERS = ["gpkg_contents", "gpkg_geometry_columns", "gpkg_extensions", "gpkg_ogr_contents", "gpkg_tile_matrix"]


def sql(path, statement, *values):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        return database.execute(statement, values).fetchall()


def table_names(path):
    return {name for (name,) in sql(path, "SELECT table_name FROM gpkg_contents")}


def all_about(path, names):
    """The rows, schema, index, styles and registration of some tables."""
    schema = sql(path, "SELECT tbl_name, sql FROM sqlite_master")
    present = {table for table, _ in schema}
    tables = [table for table in sorted(present) if table in names or table in [f"rtree_{n}_geom" for n in names]]
    facts = [entry for entry in schema if entry[0] in tables]
    facts += [row for table in tables for row in sql(path, f'SELECT * FROM "{table}"')]
    for name in names:
        for register in present.intersection(REGISTERS):
            facts += sql(path, f"SELECT * FROM {register} WHERE table_name = ?", name)
        if "layer_styles" in present:
            facts += sql(path, "SELECT * FROM layer_styles WHERE f_table_name = ?", name)
    return sorted(map(repr, facts))


def assert_meets_cnig(path, code):
    """Géostandard PPR 1.0.1, tables zonealeatechnorapide and zonealeatechnolent."""
    for kinetics, required in [("rapide", "niveaualea"), ("lent", "intensite")]:
        table = f"{path.stem}_zonealeatechno{kinetics}_211_s"
        columns = sql(path, 'SELECT name, type, "notnull" FROM pragma_table_info(?) WHERE NOT pk', table)
        assert {name: kind for name, kind, _ in columns} == {
            "geom": "POLYGON",
            "idzonealea": "TEXT(15)",
            "codeprocedure": "TEXT(18)",
            "typealea": "TEXT(3)",
            "niveaualea": "TEXT(2)",
            "occurrence": "TEXT(1)",
            "description": "TEXT",
            "intensite": "TEXT(2)",
        }
        not_null = {name for name, _, is_required in columns if is_required}
        assert not_null == {"geom", "idzonealea", "codeprocedure", "typealea", required}
        assert sql(path, f"SELECT DISTINCT codeprocedure FROM {table}") == [(code,)]
        assert sql(path, f"SELECT fid FROM {table} ORDER BY 1") == sql(
            path, f"SELECT id FROM rtree_{table}_geom ORDER BY 1"
        )
        unique = "SELECT i.name FROM pragma_index_list(?) l, pragma_index_info(l.name) i WHERE l.[unique]"
        assert sql(path, unique, table) == [("idzonealea",)]
        assert sql(path, "SELECT 1 FROM sqlite_master WHERE name = ?", f"rtree_{table}_geom_insert")
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]


def assert_wound_as_rfc_7946(collection):
    """By the shoelace formula. Gives the number of holes."""
    holes = 0
    assert collection["features"]
    for feature in collection["features"]:
        shape = feature["geometry"]
        for rings in [shape["coordinates"]] if shape["type"] == "Polygon" else shape["coordinates"]:
            areas = [sum((a[0] - b[0]) * (a[1] + b[1]) for a, b in zip(ring, ring[1:])) for ring in rings]
            assert areas[0] > 0
            assert all(area < 0 for area in areas[1:])
            holes += len(rings) - 1
    return holes
