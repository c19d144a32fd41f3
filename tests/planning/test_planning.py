"""Bands, levels and the CNIG tables. Expected levels are read from the matrix by hand, or counted with shapely."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from depots import around, depot, local_crs, points_east, radii

from boilover_physics import BoiloverWarning, InputError, hazard_zones, planning_zones, tank_results, write_result
from boilover_physics.core.messages import DATA

MATRIX = {"SELS": ("F+", "TF", "TF+"), "SEL": ("M+", "F", "F+"), "SEI": ("Fai", "M", "M+")}


def crowd(seed, count=25, crs=2154):
    random = np.random.default_rng(seed)
    tanks = around(
        shapely.points(random.uniform(-600, 600, (count, 2))),
        diameter=random.uniform(12, 50, count),
        height=14.0,
        product=random.choice(["diesel", "light_crude", "heavy_fuel_oil"], count),
        prob_class=random.choice(list("EEEEEED"), count),
    )
    return hazard_zones(tanks.to_crs(crs))


def value_at(layer, field, points):
    found = gpd.sjoin(points.to_crs(layer.crs), layer, how="left")
    assert found.index.is_unique
    return found[field].fillna("").tolist()


@pytest.mark.parametrize(
    ("classes", "expected"),
    [
        ("E", ["F+", "M+", "Fai"]),
        ("EEEE", ["F+", "M+", "Fai"]),
        ("EEEEE", ["TF", "F", "M"]),
        ("D", ["TF", "F", "M"]),
        ("DE", ["TF+", "F+", "M+"]),
        ("C", ["TF+", "F+", "M+"]),
        ("B", ["TF+", "F+", "M+"]),
        ("A", ["TF+", "F+", "M+"]),
    ],
)
@pytest.mark.parametrize("spacing", [0.0, 1e-5])
def test_classes_add_up(classes, expected, spacing):
    zones = hazard_zones(depot(prob_class=list(classes), spacing=spacing))
    sels, sel, sei = (radii(zones)[name] for name in MATRIX)
    probes = points_east([sels / 2, (sels + sel) / 2, (sel + sei) / 2, sei + 50])
    assert value_at(planning_zones(zones)["levels"], "level", probes) == [*expected, ""]


@pytest.mark.parametrize(("seed", "crs"), [(1, 2154), (2, 4326), (3, 3857)])
def test_bands_and_levels_tile_the_zones(seed, crs):
    zones = crowd(seed, crs=crs)
    whole = zones.to_crs(local_crs()).union_all()
    for name in ("bands", "levels"):
        areas = planning_zones(zones)[name].to_crs(local_crs()).make_valid()
        assert areas.area.sum() == pytest.approx(whole.area, rel=1e-3)
        assert areas.union_all().symmetric_difference(whole).area < 1e-3 * whole.area
        assert areas.area.sum() - areas.union_all().area < 1e-6 * whole.area
        polygons = areas.explode()
        assert polygons[polygons.geom_type == "Polygon"].area.min() > 0.9


@pytest.mark.parametrize("seed", [4, 5])
def test_levels_agree_with_a_count_at_random_places(seed):
    zones = crowd(seed, 40)
    probes = around(shapely.points(np.random.default_rng(0).uniform(-1700, 1700, (1500, 2)))).to_crs(zones.crs)
    weight, expected = zones.prob_class.map({"E": 1, "D": 10}), []
    for point in probes.geometry:
        sums = weight[zones.contains(point)].groupby(zones.zone).sum()
        worst = next((name for name in MATRIX if name in sums), None)
        expected.append(MATRIX[worst][int(sums[worst] >= 5) + int(sums[worst] > 10)] if worst else "")
    assert len(set(expected)) >= 5
    assert value_at(planning_zones(zones)["levels"], "level", probes) == expected


@pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")
@pytest.mark.parametrize("crs", [2154, 4326, "+proj=tmerc +lon_0=0 +lat_0=49 +ellps=WGS84 +units=us-ft"])
def test_levels_among_mixed_shapes_agree_with_distances_at_random_places(crs):
    """The expected level comes from each place's distance to each origin, and from no drawn zone."""
    random = np.random.default_rng(6)
    corners = random.uniform(-250, 250, (36, 2))
    shapes = [shapely.Point(corner) for corner in corners[:12]]
    shapes += [shapely.LineString(corner + random.uniform(-150, 150, (3, 2))) for corner in corners[12:24]]
    shapes += [shapely.box(x, y, x + 150, y + 90) - shapely.box(x + 9, y + 9, x + 140, y + 80) for x, y in corners[24:]]
    reach = np.cumsum(random.uniform(5, 30, (36, 3)), axis=1)
    reach[::4, 0] = np.nan
    sels = ["not reached" if np.isnan(radius) else radius for radius in reach[:, 0]]
    classes = random.choice(list("EEEEEED"), 36)
    given = around(shapes, name=range(36), sels=sels, sel=reach[:, 1], sei=reach[:, 2], prob_class=classes)
    tanks = around([shapely.Point(300, 0)], id="T1", diameter=20.0, height=10.0, product="diesel", prob_class="E")
    zones = hazard_zones(tanks.to_crs(crs), scenarios=given, phenomena="thin_layer,tank_fire")
    own = [[radii(zones, "T1", name).get(zone, np.nan) for zone in MATRIX] for name in ("thin_layer", "tank_fire")]

    places = shapely.points(random.uniform(-450, 450, (4000, 2)))
    distance = shapely.distance(places[:, None], [*shapes, *tanks.geometry, *tanks.geometry])
    beyond = distance[..., None] - np.vstack([reach, own])
    weights = np.where(np.append(classes, ["E", "E"]) == "D", 10, 1)
    expected = []
    for sums in np.einsum("psz,s->pz", beyond < 0, weights):
        worst = next(((name, total) for name, total in zip(MATRIX, sums) if total), None)
        expected.append(MATRIX[worst[0]][int(worst[1] >= 5) + int(worst[1] > 10)] if worst else "")
    levels = planning_zones(zones)["levels"]
    found = np.array(value_at(levels, "level", around(places)))
    is_clear = np.nanmin(np.abs(beyond), axis=(1, 2)) > 0.1  # edges are drawn a few centimetres outside
    assert is_clear.mean() > 0.9
    assert len(set(expected)) == 8
    assert found[is_clear].tolist() == np.array(expected)[is_clear].tolist()


def test_slow_scenarios_give_their_envelope_and_no_level():
    zones = hazard_zones(depot(prob_class=["E", None], kinetics=["fast", "lente"], spacing=0.1))
    plan, disc = planning_zones(zones), np.pi * radii(zones)["SEI"] ** 2
    assert plan["slow"].area_m2.tolist() == pytest.approx([disc], rel=2e-3)
    assert plan["levels"].area_m2.sum() == pytest.approx(disc, rel=2e-3)
    assert plan["bands"].area_m2.sum() == pytest.approx(2 * disc, rel=2e-3)


@pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")
def test_the_fire_of_a_slow_tank_still_gives_a_level():
    tanks, phenomena = depot(prob_class="E", kinetics="slow"), "standard,tank_fire"
    zones = hazard_zones(tanks, phenomena=phenomena)
    disc = np.pi * radii(zones, phenomenon="tank_fire")["SEI"] ** 2
    assert planning_zones(zones)["levels"].area_m2.sum() == pytest.approx(disc, rel=2e-3)
    assert planning_zones(hazard_zones(tanks, phenomena=phenomena, slow="tank_fire"))["levels"].empty


def test_without_classes_there_are_bands_and_a_reason():
    with pytest.warns(BoiloverWarning, match="probability class.*missing for T2"):
        plan = planning_zones(hazard_zones(depot(prob_class=["E", None])))
    assert (list(plan["bands"].zone), len(plan["levels"])) == (["SELS", "SEL", "SEI"], 0)


def test_rings_give_the_same_plan():
    tanks = depot(prob_class=["E", "D"])
    discs, rings = (planning_zones(hazard_zones(tanks, rings=flag))["levels"] for flag in (False, True))
    assert rings.area_m2.tolist() == pytest.approx(discs.area_m2.tolist(), rel=1e-6)


def test_edited_or_incomplete_zones_are_refused():
    zones = hazard_zones(depot(prob_class="E"))
    for name in MATRIX:
        with pytest.raises(InputError, match=f"lack their zone {name}\\."):
            planning_zones(zones[zones.zone != name])
    with pytest.raises(InputError, match="T1 is no longer the circle"):
        planning_zones(zones.assign(radius_m=zones.radius_m * 1.2))


def test_skipped_tanks_are_still_reported():
    with pytest.warns(BoiloverWarning):
        zones = hazard_zones(depot(prob_class="E", diameter=[40, 942]), skip_invalid=True)
    with pytest.warns(BoiloverWarning, match=r"invalid tanks are missing. Tanks \(1\): T2"):
        planning_zones(zones)


def test_a_phenomenon_that_was_left_out_or_not_chosen_is_reported():
    zones = hazard_zones(depot(prob_class="E"), phenomena="standard,pressurisation")
    with pytest.warns(BoiloverWarning, match=r"left out after the run. Tanks \(1\): T1"):
        planning_zones(zones[zones.phenomenon != "standard"])
    zones = hazard_zones(depot(prob_class="E", product=["HFO", "propane", "petrol"]), phenomena="pressurisation")
    assert tank_results(zones).not_run.tolist() == ["standard", "bleve", ""]
    assert "standard was not chosen" in tank_results(zones).warnings[0]
    with pytest.warns(BoiloverWarning) as caught:
        planning_zones(zones)
    missing = [str(warning.message) for warning in caught if "was not chosen" in str(warning.message)]
    assert [("standard" in text, "T1" in text, "T2" in text) for text in missing] == [(1, 1, 0), (0, 0, 1)]


def test_a_users_matrix_replaces_ours(tmp_path):
    matrix = json.loads((DATA / "pprt.json").read_text("utf-8"))
    matrix["matrix"]["SEI"]["below 5E"] = "M"
    (path := tmp_path / "matrix.json").write_text(json.dumps(matrix))
    zones = hazard_zones(depot(prob_class="E"))
    assert list(planning_zones(zones, matrix=path)["levels"].level) == ["F+", "M+", "M"]
    path.write_text("{}")
    with pytest.raises(InputError, match="matrix › SELS › below 5E must be one of"):
        planning_zones(zones, matrix=path)


def test_cnig_tables_meet_the_standards_rules(cli):
    zones = crowd(6, crs=4326)
    zones.loc[zones.tank_id == "#1", "kinetics"] = "slow"
    write_result(zones, "zones.gpkg")
    assert cli("plan", "zones.gpkg", "--cnig", "76DREAL20080001", "-o", "plan.gpkg").status == 0
    file = Path("pprt_76dreal20080001.gpkg")
    fast, slow = (
        gpd.read_file(file, layer=f"{file.stem}_zonealeatechno{kinetics}_211_s") for kinetics in ("rapide", "lent")
    )
    for table in (fast, slow):
        assert (table.crs.to_epsg(), set(table.geom_type), set(table.typealea)) == (2154, {"Polygon"}, {"211"})
        assert table.is_valid.all() and table.idzonealea.is_unique and table.area.min() >= 25
        assert table.length.sum() / table.count_coordinates().sum() > 10
    assert set(fast.niveaualea) <= {f"0{code}" for code in range(1, 8)}
    assert set(slow.intensite) == {"Z4"}
    assert fast.area.sum() - fast.union_all().area < 1
    assert zones[zones.kinetics == "fast"].to_crs(2154).union_all().difference(fast.union_all().buffer(1)).area < 1


def test_cnig_is_for_france_only():
    with pytest.raises(InputError, match="only has coordinate systems for France"):
        planning_zones(hazard_zones(depot(at=(56.3, 25.2), prob_class="E")), cnig="X1")
