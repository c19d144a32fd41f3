"""The ids against every declared setting, input and column: where a stored figure can change, the id changes."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
import shapely
from depots import around, depot, local_crs
from host_cases import DATA, ROOT

import boilover_physics as boilover
from boilover_physics.core.feedback import Feedback
from boilover_physics.declarations.inputs import StudyInputs
from boilover_physics.declarations.study_settings import StudySettings
from boilover_physics.hazards.phenomena import PHENOMENA
from boilover_physics.headless.frames import to_layer
from boilover_physics.headless.geometry import ShapelyGeometry
from boilover_physics.inventory.tanks import COLUMNS
from boilover_physics.run.compute import run_layers
from boilover_physics.study import read_basis, study
from boilover_physics.tables.columns import Columns
from boilover_physics.tables.roles import CAPACITY, LAT, LON, WKT, X, Y

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")

LINE = "LINESTRING (600000 6800200, 600100 6800200)"
AREA = "POLYGON ((600000 6800300, 600100 6800300, 600100 6800400, 600000 6800300))"
# Each column is filled in one row and empty in another, so that both it and its default count.
TABLES = {
    "inventory": {
        "id": ["A", "B", "C", "D", "E", "F"],
        "product": ["light_crude", "", "petrol", "propane", "slops", "heavy_fuel_oil"],
        "diameter": ["30", "20", "15", "", "12", "25"],
        "height": ["15", "", "12", "", "10", "12"],
        "level": ["10", "", "8", "40 t", "5", ""],
        "temperature": ["30", "", "", "", "", ""],
        "prob_class": ["D", "", "E", "E", "E", "E"],
        "kinetics": ["slow", "", "", "", "", ""],
        "roof": ["floating", "", "fixed", "", "", ""],
        "vent_m2": ["", "", "0.1", "", "", ""],
        "off_sels": ["", "", "", "", "", "100"],
        "off_sel": ["", "", "", "", "", "200"],
        "off_sei": ["", "", "", "", "", "300"],
        "wkt": [f"POINT ({600_000 + 40 * n} 6800000)" for n in range(6)],
    },
    "targets": {"people": ["3", "", ""], "wkt": ["POINT (600000 6800150)", LINE, AREA]},
    "targets_2": {"wkt": [LINE, AREA]},
    "site": {"wkt": ["POLYGON ((599900 6799900, 600300 6799900, 600300 6800100, 599900 6800100, 599900 6799900))"]},
    "scenarios": {
        "name": ["Rack"],
        "sels": ["10"],
        "sel": ["20"],
        "sei": ["30"],
        "prob_class": ["C"],
        "wkt": ["LINESTRING (600000 6800050, 600050 6800050)"],
    },
    "bunds": {
        "name": ["C1"],
        "product": ["petrol"],
        **{f"off_{zone}": [far] for zone, far in (("sels", "100"), ("sel", "200"), ("sei", "300"))},
        "wkt": ["POLYGON ((599980 6799980, 600060 6799980, 600060 6800020, 599980 6800020, 599980 6799980))"],
    },
}
DECLARED = StudySettings.declared()
BASE = {
    **{name: "EPSG:2154" for name, setting in DECLARED.items() if setting.kind == "crs"},
    "phenomena": list(PHENOMENA),
    "sensitivity": True,
    "default_product": "diesel",
    "default_height": 14,
    "default_prob_class": "E",
    "default_count": 2,
    "product_map": {"slops": "heavy_crude"},
}
TRIALS = [
    "5",
    "14",
    "150",
    "250",
    "D",
    "A",
    "slow",
    "fast",
    "floating",
    "heating_oil",
    "60 %",
    "500 m3",
    "30 t",
    "1.9 MPa",
    "0.7",
    "blast",
    "fields",
]


def inputs_of(tables):
    return StudyInputs.of({name: to_layer(pd.DataFrame(table), name) for name, table in tables.items()})


def with_column(name, column, cells):
    return TABLES | {name: TABLES[name] | {column: cells}}


def figures(layers):
    """Every number of every layer, but for the users' own columns, which are all texts here."""
    return [
        (layer.name, name, np.round(cells, 6).tobytes())
        for layer in layers
        for name, cells in layer.columns.items()
        if cells.dtype.kind in "fi"
    ]


def ids(tables=TABLES, **changes):
    """The run's id and the study's, and the figures of the run."""
    settings = StudySettings.of(BASE | changes)
    basis = read_basis(inputs_of(tables), settings, ShapelyGeometry(), Feedback())
    stored = figures(run_layers(basis.run, settings, ShapelyGeometry()))
    return basis.run.id, basis.identified(settings).study, stored


base_ids = cache(ids)


def changes_the_id(tables=TABLES, *, base=(), **changes):
    """False too for what is refused. Zones that differ must have another run id. `base` holds for both runs."""
    try:
        run, whole, stored = ids(tables, **dict(base), **changes)
    except boilover.InputError:
        return False
    base_run, base_whole, base_stored = base_ids(**dict(base))
    assert run != base_run or stored == base_stored
    return whole != base_whole


def other_values(name, folder):
    """Pairs of tables and settings in which this setting is another. A new kind of setting needs a line here."""
    setting, value = DECLARED[name], getattr(StudySettings.of(BASE), name)
    table = setting.layer or "inventory"
    if name == "per_layer":
        return [(TABLES, {name: {"2:default_count": "5"}})]
    if name.rpartition("_")[2] in ("x", "y"):
        places = {
            axis: [start + 9 * row for row in range(len(TABLES[table]["wkt"]))]
            for axis, start in (("e", 6e5), ("n", 6.8e6))
        }
        return [(TABLES | {table: TABLES[table] | places}, {f"{name[:-1]}x": "e", f"{name[:-1]}y": "n"})]
    if setting.kind == "column":
        first, *others = TABLES[table].get(name, [""] * len(TABLES[table]["wkt"]))
        return [(with_column(table, "spare", [cell, *others]), {name: "spare"}) for cell in TRIALS if cell != first]
    values = {
        "number": lambda: [(value or setting.limits[0]) * factor + step for factor, step in ((1.1, 0), (1, 1))],
        "flag": lambda: [not value],
        "choice": lambda: [choice for choice in setting.choices if choice != value],
        "choices": lambda: [setting.choices[:2]],
        "columns": lambda: list(TABLES[table]),
        "crs": lambda: ["EPSG:9794", "EPSG:3947"],
        "mapping": lambda: [{"thin_layer": "A"} if setting.keys else {"slops": "diesel"}],
        "text": lambda: TRIALS,
        "file": lambda: [other_file(name, folder)],
    }[setting.kind]()
    return [(TABLES, {name: each}) for each in values]


def other_file(name, folder):
    if name == "counting":
        text = (ROOT / "boilover_physics/data/counting.json").read_text("utf-8")
        (folder / "counting.json").write_text(text.replace("2.5", "3"), "utf-8")
        return folder / "counting.json"
    if name == "logo":
        (folder / "logo.png").write_bytes(b"\x89PNG\r\n\x1a\nIEND")
        return folder / "logo.png"
    path, text = folder / f"{name}.json", (DATA / f"format_2/{name}.json").read_text("utf-8")
    path.write_text(text.replace('"below 5E": "Fai"', '"below 5E": "M"'), "utf-8")
    return path


def test_what_needs_an_input_of_its_own_changes_the_id(tmp_path):
    """Products, thresholds and skipped rows, which the tables above do not allow."""
    tanks = depot(product="slops")
    for density in (900, 910):
        text = (DATA / "format_2/products.json").read_text("utf-8").replace("900", str(density))
        (tmp_path / f"{density}.json").write_text(text)
    runs = [boilover.hazard_zones(tanks, products=tmp_path / f"{density}.json") for density in (900, 910)]
    runs += [
        boilover.hazard_zones(depot(), thresholds=name) for name in ("fr", "it", DATA / "format_2/thresholds.json")
    ]
    runs += [boilover.hazard_zones(depot(height=[15, bad]), skip_invalid=True) for bad in (15, -1)]
    assert len({zones.run[0] for zones in runs}) == len(runs)


@pytest.mark.parametrize(
    "name",
    [
        name
        for name in DECLARED
        if DECLARED[name].affects != "look" and name not in ("products", "thresholds", "skip_invalid")
    ],
)
def test_a_setting_that_a_figure_rests_on_changes_the_id(name, tmp_path):
    assert any(changes_the_id(tables, **changes) for tables, changes in other_values(name, tmp_path))


def test_the_settings_of_the_look_change_no_id_and_no_figure(tmp_path):
    looks = [name for name, setting in DECLARED.items() if setting.affects == "look"]
    changes = {name: other_values(name, tmp_path)[0][1][name] for name in looks}
    before, after = (
        study(inputs_of(TABLES), StudySettings.of(given), ShapelyGeometry(), Feedback())
        for given in (BASE, BASE | changes)
    )
    assert (after.run.id, after.run.study) == (before.run.id, before.run.study) == base_ids()[:2]
    assert figures(after.layers) == figures(before.layers)


@pytest.mark.parametrize("name", [port.name for port in StudyInputs.ports()])
def test_each_input_and_each_of_its_shapes_changes_the_id(name):
    shapes = TABLES[name]["wkt"]
    for row, shape in enumerate(shapes):
        moved = shapely.transform(shapely.from_wkt(shape), lambda xy: xy + 0.01).wkt
        assert changes_the_id(with_column(name, "wkt", [*shapes[:row], moved, *shapes[row + 1 :]]))
    if name != "inventory":
        assert changes_the_id({other: table for other, table in TABLES.items() if other != name})


def test_every_column_that_a_study_looks_for_changes_the_id(monkeypatch):
    sought, candidates = set(), Columns.candidates
    with monkeypatch.context() as patch:
        patch.setattr(
            Columns, "candidates", lambda self, role: sought.add((self.layer.name, role)) or candidates(self, role)
        )
        ids()
    # A capacity only checks the size, and no figure rests on it.
    sought = {(name, role) for name, role in sought if role not in (LON, LAT, X, Y, WKT, CAPACITY)}
    assert {role for column in COLUMNS.values() for role in column.roles if role.names} <= {role for _, role in sought}
    assert {"water_depth", "people", "sei"} <= {role.key for _, role in sought}

    trials = list(TRIALS)

    def is_in_the_id(name, role):
        rows = len(TABLES[name]["wkt"])
        column = next((each for each in (*role.fields, role.key) if each in TABLES[name]), role.names.split(",")[0])
        for cell, row in product(trials, range(rows)):
            cells = list(TABLES[name].get(column, [""] * rows))
            cells[row] = cell
            # The ranges read no column, and take most of the time.
            if changes_the_id(with_column(name, column, cells), base={"sensitivity": False}):
                trials.insert(0, trials.pop(trials.index(cell)))  # the next column is often of the same kind
                return True
        return False

    in_order = sorted(sought, key=lambda item: (item[0], item[1].key))
    assert [(name, role.key) for name, role in in_order if not is_in_the_id(name, role)] == []


@pytest.mark.parametrize("other", [local_crs((5.0, 45.0)), local_crs() + " +units=ft"])
def test_two_crs_without_a_code_give_two_ids(other):
    tank = around([shapely.Point(0, 0)], product="diesel", diameter=20, height=10)
    here, again, there = (
        boilover.hazard_zones(tank.set_crs(crs, allow_override=True)) for crs in (local_crs(), local_crs(), other)
    )
    assert here.run[0] == again.run[0] != there.run[0]


def test_every_figure_beyond_the_zones_is_printed_with_its_study_id(tmp_path):
    frames = {name: pd.DataFrame(table) for name, table in TABLES.items() if name != "targets_2"}
    frames["targets"] = [frames["targets"], pd.DataFrame(TABLES["targets_2"])]
    layers = boilover.run_study(frames.pop("inventory"), tmp_path, **frames, **BASE)
    run, whole, _ = base_ids()
    assert {name for name, layer in layers.items() if "study" not in layer} == {"zones", "tanks", "flames"}
    assert {cell for layer in layers.values() for cell in layer.get("study", ())} == {whole}
    assert f"Run {run}, study {whole}" in (tmp_path / "note.html").read_text("utf-8")
    assert f"Run {run}, study {whole}" in boilover.calculation_note(tmp_path)

    counted = [boilover.exposure(tmp_path, frames["targets"], crs=2154, default_count=n)["exposure"] for n in (1, 9)]
    assert len({whole, *(frame.study[0] for frame in counted)}) == 3
    note = boilover.calculation_note(tmp_path, targets=frames["targets"], crs=2154, default_count=9)
    assert f"study {whole}<" not in note
    planned = [
        boilover.planning_zones(tmp_path, matrix=file)["levels"] for file in (None, other_file("matrix", tmp_path))
    ]
    assert planned[0].study[0] != planned[1].study[0]


def test_a_users_column_named_study_is_kept():
    homes = around([shapely.Point(100, 0)], study="mine", people=1)
    assert boilover.exposure(boilover.hazard_zones(depot()), homes)["exposed"].study.tolist() == ["mine"]
