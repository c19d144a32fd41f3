"""The user's own scenarios. Counts and areas are checked against shapely, on a plane that is true to scale."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from depots import depot, local_crs
from host_cases import DATA, EXAMPLE

import boilover_physics as boilover

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")

AT = (0.19, 49.475)
PLANE = local_crs(AT)
ZONES = ["SELS", "SEL", "SEI"]
PIPE = shapely.LineString([(-200, 0), (100, 50), (150, 400)])
BUND = shapely.box(0, -500, 400, -100).difference(shapely.box(40, -460, 360, -140))
MIXED = [shapely.Point(-300, 200), PIPE, BUND, shapely.MultiPoint([(300, 300), (-300, -300)]), BUND.envelope]


def scenarios(shapes=MIXED, **columns):
    names = [f"S{number}" for number in range(len(shapes))]
    cells = {"name": names, "sels": 30.0, "sel": 60.0, "sei": 100.0, "prob_class": "E", "kinetics": "fast", **columns}
    return gpd.GeoDataFrame(cells, geometry=list(shapes), crs=PLANE)


def zones_of(given, crs="EPSG:4326", **settings):
    """Beside a tank that has no zones."""
    return boilover.hazard_zones(depot(product="water").to_crs(crs), scenarios=given, **settings)


def targets(count=300):
    random = np.random.default_rng(15)
    corners = random.uniform(-600, 600, (count, 2))
    ends = corners + random.uniform(5, 150, (count, 2))
    shapes = [shapely.Point(corner) for corner in corners[::3]]
    shapes += [shapely.LineString([a, b, (a[0], b[1])]) for a, b in zip(corners[1::3], ends[1::3])]
    shapes += [shapely.box(*a, *b) for a, b in zip(corners[2::3], ends[2::3])]
    shapes += [shapely.box(-2000, -2000, 2000, 2000), shapely.MultiPoint([(0, 30), (0, 900)])]
    return gpd.GeoDataFrame({"people": random.integers(1, 9, len(shapes))}, geometry=shapes, crs=PLANE)


def codes(result):
    return set(boilover.findings(result).code)


def messages(result):
    return " ".join(boilover.findings(result).message)


def test_on_a_point_it_is_a_tank_with_official_distances():
    distances = {"sels": 120.0, "sel": 200.0, "sei": 310.0, "prob_class": "D"}
    as_tank = boilover.hazard_zones(depot(**distances).to_crs(2154))
    as_given = zones_of(scenarios([shapely.Point(0, 0)], **distances), 2154)
    assert set(as_given.phenomenon) == set(as_given.method) == {"given"}
    tank, given = (boilover.planning_zones(zones)["levels"] for zones in (as_tank, as_given))
    assert list(given.level) == list(tank.level) == ["TF", "F", "M"]
    assert given.hausdorff_distance(tank).max() < 1e-3
    tank, given = (boilover.exposure(zones, targets()) for zones in (as_tank, as_given))
    assert list(given["exposure"].people) == pytest.approx(list(tank["exposure"].people), abs=1e-4)
    assert list(given["exposure"].gravity) == list(tank["exposure"].gravity)
    assert given["exposed"].zone.equals(tank["exposed"].zone)
    assert given["exposed"].dose.isna().all()


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:2154", "+proj=tmerc +lat_0=49 +lon_0=0 +units=us-ft +datum=WGS84"])
def test_counts_among_mixed_shapes_agree_with_geopandas(crs):
    people = targets()
    result = boilover.exposure(zones_of(scenarios().to_crs(3857), crs), people.to_crs(2154))

    def size(shapes):
        by_dimension = [shapely.get_num_coordinates(shapes), shapely.length(shapes), shapely.area(shapes)]
        return np.choose(shapely.get_dimensions(people.geometry.values), by_dimension)

    for row in result["exposure"].itertuples():
        zone = MIXED[int(row.tank_id[1:])].buffer(row.radius_m, quad_segs=256)
        expected = people.people @ (size(people.intersection(zone).values) / size(people.geometry.values))
        assert expected - 2e-3 <= row.people <= expected * 1.002
    distances = np.column_stack([people.distance(shape) for shape in MIXED]).min(axis=1)
    exposed = result["exposed"]
    assert list(exposed.zone.fillna("")) == [[*ZONES, ""][rank] for rank in np.searchsorted([30, 60, 100], distances)]
    assert list(exposed.distance_m[distances < 200]) == pytest.approx(distances[distances < 200], abs=0.02)


@pytest.mark.parametrize("rings", [False, True])
def test_zones_are_buffers_with_their_holes_and_survive_a_file(rings, tmp_path):
    boilover.write_result(zones_of(scenarios(), rings=rings), tmp_path / "run.gpkg")
    zones = boilover.read_zones(tmp_path / "run.gpkg")
    for row in zones.to_crs(PLANE).itertuples():
        shape, inner = MIXED[int(row.tank_id[1:])], {"SELS": 0, "SEL": 30, "SEI": 60}[row.zone]
        expected = shape.buffer(row.radius_m, quad_segs=256)
        if rings and inner:
            expected = expected.difference(shape.buffer(inner, quad_segs=256))
        else:
            assert row.geometry.contains(expected)
        assert row.geometry.area == pytest.approx(expected.area, rel=2e-3)
    bands = boilover.planning_zones(zones)["bands"]
    assert bands.area_m2.sum() == pytest.approx(
        shapely.union_all(shapely.buffer(MIXED, 100, quad_segs=256)).area, rel=2e-3
    )


def test_gravity_follows_the_lethal_zone_out_of_the_site():
    """The arrêté: with nobody exposed, Modéré needs the SEL to stay on site."""
    site = gpd.GeoDataFrame(geometry=[shapely.box(-250, -100, 500, 500)], crs=PLANE)  # 50 m from the pipe's end
    far = gpd.GeoDataFrame({"people": [1]}, geometry=[shapely.Point(0, 150 + 900)], crs=PLANE)
    shapes = [PIPE, PIPE, PIPE, shapely.MultiPoint([(100, 100), (-900, 0)])]
    zones = zones_of(scenarios(shapes, sels=0, sel=[49, 51, 0, 10]))
    by_name = boilover.exposure(zones, far, site=site)["exposure"].groupby("tank_id")
    assert list(by_name.gravity.first()) == ["Modéré", "Sérieux", "Modéré", "Sérieux"]
    no_site = boilover.exposure(zones, far)["exposure"]
    assert set(no_site[no_site.tank_id == "S2"].gravity) == {"Modéré"}
    assert not no_site.warnings.str.contains("No SELS").any()


def test_units_names_and_not_reached_as_people_write_them(tmp_path):
    (tmp_path / "phd.csv").write_text(
        "Étude de dangers\n\nNom;SELS (ft);Distance SEL;SEI;Classe de probabilité;Cinétique;X;Y\n"
        "Jet;100;45,5;0,08 km;classe D;lente;496300;6934300\n"
        "Nappe;Non atteint;0;20;;;496400;6934300\n"
        "Rien;not reached;not reached;not reached;E;rapide;496500;6934300\n",
        encoding="cp1252",
    )
    with pytest.raises(boilover.InputError, match="scenarios_crs="):
        zones_of(tmp_path / "phd.csv")
    zones = zones_of(tmp_path / "phd.csv", scenarios_crs=2154, default_prob_class="C")
    assert zones[["tank_id", "zone", "radius_m", "unreached", "prob_class", "kinetics"]].values.tolist() == [
        ["Jet", "SEI", 80, 0, "D", "slow"],
        ["Jet", "SEL", 45.5, 0, "D", "slow"],
        ["Jet", "SELS", 30.48, 0, "D", "slow"],
        ["Nappe", "SEI", 20, 2, "C", "fast"],
    ]
    assert "(Rien): No threshold is reached" in messages(zones)
    assert "(Nappe): Probability class taken as C." in messages(zones)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"sels": [30, None]}, '"sels" is missing'),
        ({"sels": ["30", "NA"]}, "write .not reached"),
        ({"sel": [60, 20]}, "must grow"),
        ({"sel": ["60", "not reached"]}, "must grow"),
        ({"sels": [30, -1]}, "outside the limits"),
        ({"sei": ["100", "far"]}, "not a number"),
        ({"prob_class": ["E", "F"]}, "not one of"),
        ({"shapes": [PIPE, None]}, "no position"),
        ({"shapes": [PIPE, shapely.LineString([(0, 0), (0, 150e3)])]}, "Split it"),
    ],
)
def test_a_bad_row_stops_the_run_or_is_listed(change, cause):
    given = scenarios(**{"shapes": [PIPE, BUND], **change})
    with pytest.raises(boilover.InputError, match=rf"row 2 \(S1\).*{cause}"):
        zones_of(given)
    zones = zones_of(given, skip_invalid=True)
    assert set(zones.tank_id) == {"S0"}
    assert "invalid scenarios are missing: S1" in messages(boilover.planning_zones(zones))


def test_what_cannot_be_right_is_refused_or_doubted():
    with pytest.raises(boilover.InputError, match='no column for "sel"'):
        zones_of(scenarios().drop(columns="sel"))
    with pytest.raises(boilover.InputError, match="French thresholds only"):
        zones_of(scenarios(), thresholds="it")
    assert "stands for thousands" in messages(zones_of(scenarios(sels="1.100", sel="1.200", sei="1.500")))
    assert "from every tank" in messages(zones_of(scenarios([shapely.Point(20e3, 0)])))
    across = gpd.GeoDataFrame(scenarios([PIPE]).drop(columns="geometry"), geometry=[PIPE], crs=local_crs((179.999, 0)))
    with pytest.raises(boilover.InputError, match="cannot be drawn"):
        zones_of(across.to_crs(3832))


def test_a_closed_line_is_a_bund():
    zones = zones_of(scenarios([BUND.exterior])).to_crs(PLANE)
    assert zones.contains(BUND.envelope.centroid).all()


def test_the_id_follows_the_scenarios_and_the_tanks_rows_stay():
    def run(given):
        return boilover.hazard_zones(EXAMPLE / "tanks.geojson", scenarios=given)

    given = gpd.read_file(EXAMPLE / "scenarios.geojson")
    others = [given.assign(sei=200), given.assign(prob_class="A"), given.set_geometry(given.translate(1)), given[:1]]
    assert len({run(each).run[0] for each in (None, given, *others)}) == 6
    assert run(given).run[0] == run(given.assign(remark="x", sel=given.sel.astype(str) + " m")).run[0]
    alone, both = run(None).drop(columns=["run", "findings", "scenarios"]), run(given)
    pd.testing.assert_frame_equal(
        both[both.phenomenon != "given"][alone.columns].reset_index(drop=True), alone, check_dtype=False
    )
    assert "stale_zones" not in codes(boilover.planning_zones(both))


def test_a_filter_or_an_edit_is_noticed():
    zones = boilover.hazard_zones(depot(), scenarios=scenarios())
    assert "given_left_out" in codes(boilover.planning_zones(zones[zones.tank_id != "S1"]))
    with pytest.raises(boilover.InputError, match="lack their zone SELS"):
        boilover.planning_zones(zones[(zones.tank_id != "S1") | (zones.zone != "SELS")])
    moved = zones.set_geometry(zones.geometry.where(zones.tank_id != "S1", zones.translate(1e-4)))
    with pytest.raises(boilover.InputError, match="S1 no longer lies"):
        boilover.planning_zones(moved)
    with pytest.raises(boilover.InputError, match="shapefile may have cut"):
        boilover.planning_zones(zones.assign(origin=zones.origin.str[:254]))


@pytest.mark.parametrize(
    ("new", "changes", "words", "is_worse"),
    [
        (scenarios([PIPE]).to_crs(2154), set(), "", False),
        (scenarios([PIPE.reverse()]), set(), "", False),
        (scenarios([PIPE], sei=120), {"grown"}, "Given distances differ", True),
        (scenarios([PIPE], sels=0), {"removed"}, "Given distances differ", False),
        (scenarios([PIPE], prob_class="D"), {"reclassed"}, "E → D", True),
        (scenarios([shapely.affinity.translate(PIPE, 0, 20)]), {"moved"}, "reshaped by up to 20.0 m", True),
        (scenarios([shapely.LineString([(-200, 0), (0, 200), (150, 400)])]), {"moved"}, "reshaped", True),
        (scenarios([PIPE, BUND]), {"added"}, "Given scenario added", True),
        (scenarios([PIPE, BUND], sel=[60, -1]), set(), "", True),
        (None, {"missing"}, "Given scenario without zones in the new run", True),
    ],
)
def test_compare(new, changes, words, is_worse):
    result = boilover.compare(zones_of(scenarios([PIPE])), zones_of(new, skip_invalid=True))
    assert set(result["changes"].change) == changes
    assert all(words in text for text in result["changes"].inputs)
    assert result.is_worse == is_worse
    assert "Tanks" not in " ".join(result.reasons)


def test_a_tank_is_not_taken_for_a_scenario_at_its_place():
    old = boilover.hazard_zones(depot())
    changes = boilover.compare(old, zones_of(scenarios([shapely.Point(0, 0)], name=["T1"])))["changes"]
    assert set(changes[changes.phenomenon == "given"].inputs) == {"Given scenario added"}
    assert set(changes[changes.phenomenon != "given"].change) == {"removed"}


def test_the_cnig_export_covers_them():
    tables = boilover.planning_zones(
        zones_of(scenarios([PIPE, BUND], kinetics=["fast", "slow"])), cnig="PPRT_2023_0001"
    )
    for kinetics, shape in (("rapide", PIPE), ("lent", BUND)):
        (table,) = [frame for name, frame in tables.items() if kinetics in name]
        covered = shapely.union_all(table.to_crs(PLANE).buffer(1e-3).values)
        assert covered.contains(shape.buffer(100))
        assert shape.buffer(102).contains(covered)


def test_a_study_marks_them_as_given_and_can_be_repeated(cli, tmp_path):
    given = pd.read_csv(DATA / "given_mixed.csv").replace("Flare", "<b>Flare")
    first = boilover.run_study(EXAMPLE / "tanks.geojson", tmp_path / "a", scenarios=given, scenarios_crs=2154)
    assert json.loads((tmp_path / "a/study.json").read_text("utf-8"))["scenarios"].startswith("input_scenarios.gpkg")
    note = (tmp_path / "a/note.html").read_text("utf-8")
    assert "<td>&lt;b&gt;Flare</td><td>point</td>" in note
    assert '<td>Pipe</td><td>line</td><td>C</td><td>fast</td><td class="n">not reached</td>' in note
    assert first["zones"].run[0] in cli("study", "--settings", "a/study.json", "-o", "b").out
    texts = {text.get_text() for text in boilover.plot_zones(first["zones"]).axes[0].texts}
    assert {"Pipe", "given scenario", "Given scenario", "Shape of a given scenario"} <= texts
    assert "known: <b>Flare, Pipe" in cli("dose", "a/study.gpkg", "--cell", 20, "-o", "dose.tif").err
