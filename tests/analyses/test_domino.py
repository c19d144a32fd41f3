"""Domino effects, against a calculation that tries every pair and sums the flame's surface patch by patch."""

import itertools
import math

import geopandas as gpd
import numpy as np
import pytest
from depots import GEOD, around
from geopackages import table_names
from host_cases import DATA
from shapely import Point

import boilover_physics as boilover
from boilover_physics.ground import nearby
from boilover_physics.ground.earth import in_space

VAPOUR, AIR_DENSITY = 1191.4, 1.225  # Pa and kg/m³, at 15 °C and 70 %
GRADED = np.linspace(0, 1, 61) ** 3


def site(*rows, **columns):
    """Each row is id, metres east, metres north, diameter, height and product."""
    names = ("id", "x", "y", "diameter", "height", "product")
    cells = dict(zip(names, map(list, zip(*rows))))
    return around(map(Point, cells.pop("x"), cells.pop("y")), **cells, **columns)


def random_site(count=30, width=260):
    random, rows = np.random.default_rng(4), []
    while len(rows) < count:
        x, y, diameter = *random.uniform(0, width, 2), random.uniform(6, 50)
        if all(math.hypot(x - row[1], y - row[2]) > (diameter + row[3]) / 2 + 2 for row in rows):
            product = random.choice(["petrol", "diesel", "light_crude", "heavy_fuel_oil", "water"])
            rows.append((f"T{len(rows)}", x, y, diameter, random.uniform(5, 24), str(product)))
    return site(*rows)


def every_pair(tanks):
    """With the geodesic distance between their centres."""
    for source, target in itertools.permutations(tanks.to_crs(4326).itertuples(), 2):
        yield source, target, GEOD.inv(*source.geometry.coords[0], *target.geometry.coords[0])[2]


def summed_flux(source, points, wind):
    """kW/m² at `points` (distance, height): the Yellow Book's flame, as patches, with Bagster's law."""
    diameter, radius, rate = source.diameter, source.diameter / 2, 0.055
    scaled_wind = max(1, wind / (9.81 * rate * diameter / AIR_DENSITY) ** (1 / 3))
    length = 55 * diameter * (rate / (AIR_DENSITY * math.sqrt(9.81 * diameter))) ** 0.67 * scaled_wind**-0.21
    lean = 0.666 * (wind**2 / (9.81 * diameter)) ** 0.333 * (wind * diameter / 7.5133e-6) ** 0.117
    sine = (math.sqrt(1 + 4 * lean**2) - 1) / (2 * lean)
    cosine, power = math.sqrt(1 - sine**2), 20 + 120 * math.exp(-0.12 * diameter)
    fluxes = []
    for distance, height in points:
        height = min(height, source.height + length * cosine)
        gap = distance - radius - max(height - source.height, 0) * sine / cosine
        nearest = np.clip((distance - radius) * sine + (height - source.height) * cosine, 0, length)
        angle, width = slices(-np.pi, 0, np.pi)
        along, step = (values[:, None] for values in slices(0, nearest, length))
        cos, sin = np.cos(angle), np.sin(angle)
        patches = radius * cos + along * sine, radius * sin, source.height + along * cosine
        x, y, z = distance - patches[0], -patches[1], height - patches[2]
        facing = np.maximum(x * cos * cosine + y * sin * cosine - z * cos * sine, 0) * radius * width * step
        weight = facing / (x**2 + y**2 + z**2) ** 2 / np.pi
        view = math.hypot((weight * x).sum(), (weight * z).sum())
        path = math.hypot(max(gap, 1e-3), max(source.height - height, 0))
        fluxes.append(power * view * min(1, 2.02 * (VAPOUR * path) ** -0.09) if gap > 0 else power)
    return np.array(fluxes)


def slices(start, finest, end):
    """The middles and widths of slices that are thinnest next to the target."""
    edges = finest + np.append((start - finest) * GRADED[:0:-1], (end - finest) * GRADED)
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges)


def worst_by_trial(source, target, distance, wind):
    near = distance - target.diameter / 2
    shell = [(near, height) for height in np.linspace(0, target.height, 50)]
    roof = [(near + along, target.height) for along in target.diameter * GRADED[::4]]
    return summed_flux(source, shell + roof, wind).max()


def pairs_of(tanks, **settings):
    return boilover.domino(tanks, **settings)["domino"].set_index(["source", "target", "phenomenon"])


def codes(result):
    return dict(boilover.findings(result)[["code", "tanks"]].to_numpy())


@pytest.mark.parametrize("wind", [1, 5, 12])
def test_heat_agrees_with_every_pair_tried(wind):
    tanks = random_site()
    found = pairs_of(tanks, wind_speed=wind).xs("tank_fire", level="phenomenon")
    expected = {
        (source.id, target.id): worst_by_trial(source, target, distance, wind)
        for source, target, distance in every_pair(tanks)
        if source.product != "water" and distance - (source.diameter + target.diameter) / 2 < 45
    }
    assert len(found) > 20
    assert {pair for pair, flux in expected.items() if flux > 8.1} <= set(found.index)
    assert found.flux_kw_m2.tolist() == pytest.approx([expected[pair] for pair in found.index], rel=0.01)
    assert found.flux_kw_m2.min() >= 8


def test_a_low_roof_under_a_tall_flame_is_hottest_past_its_near_edge():
    tanks = site(("A", 0, 0, 10, 14, "petrol"), ("B", 20.5, 0, 30, 10, "water"))
    source, target, distance = next(every_pair(tanks))
    flux = pairs_of(tanks).flux_kw_m2.item()
    assert flux == pytest.approx(worst_by_trial(source, target, distance, 5), rel=0.01)
    assert flux > 1.2 * summed_flux(source, [(5.5, 10)], 5)[0]


def test_thrown_oil_reaches_the_shells_inside_the_circles_of_the_projections():
    tanks = random_site(width=500).assign(temperature=[20, 20, 120] * 10)
    tanks.loc[~tanks["product"].eq("heavy_fuel_oil"), "temperature"] = 20
    reaches = boilover.projections(tanks, water_depth=2)["projections"].query("thrown in ('oil', 'fall_out')")
    fireballs = boilover.tank_results(boilover.hazard_zones(tanks, phenomena="standard")).set_index("tank_id").flame_r_m
    is_standard = reaches.event == "standard"
    reaches.loc[is_standard, "reach_m"] = np.maximum(reaches.reach_m, reaches.tank_id.map(fireballs))[is_standard]
    expected = {
        (source.id, target.id, throw.event): throw.reach_m
        for source, target, distance in every_pair(tanks)
        for throw in reaches[reaches.tank_id == source.id].itertuples()
        if distance - target.diameter / 2 <= throw.reach_m
    }
    found = pairs_of(tanks, water_depth=2).query("phenomenon != 'tank_fire'")
    assert found.reach_m.to_dict() == pytest.approx(expected)
    assert {pair[2] for pair in expected} == {"standard", "thin_layer", "frothover"}
    assert found.flux_kw_m2.isna().all()
    assert found.ttf_min.isna().all()


@pytest.mark.parametrize("at", [(0, 0), (180, -17), (45, 89.999), (-95, 30)])
def test_close_pairs_are_those_of_the_full_table_of_distances(at, monkeypatch):
    monkeypatch.setattr(nearby, "_BATCH", 500)
    random, count = np.random.default_rng(1), 400
    lon, lat, _ = GEOD.fwd(*np.tile(at, (count, 1)).T, random.uniform(0, 360, count), random.uniform(0, 2000, count))
    centres, radii, reach = in_space(lon, lat), random.uniform(0, 10, count), 10 ** random.uniform(0, 3.3, count)
    found = [pair for a, b, _ in nearby.close_pairs(centres, reach, centres, radii) for pair in zip(a, b)]
    is_close = np.linalg.norm(centres[:, None] - centres, axis=2) <= reach[:, None] + radii
    assert sorted(found) == list(zip(*np.nonzero(is_close)))


def test_only_an_atmospheric_tank_gets_landuccis_time():
    tanks = site(
        ("P", 0, 0, 30, 15, "petrol"),
        ("W", 30, 0, 16, 15, "water"),
        ("L", -28, 0, 12, 15, "propane"),
        ("big", 0, 52, 60, 15, "water"),
    )
    found = pairs_of(tanks).loc["P"].droplevel("phenomenon")
    water = found.loc["W"]
    seconds = math.exp(9.877 - 1.13 * math.log(water.flux_kw_m2) - 2.667e-5 * math.pi * 8**2 * 15)
    assert (water.ttf_min, water.warnings) == (pytest.approx(seconds / 60), "")
    assert np.isnan(found.ttf_min["L"])
    assert "pressure vessel" in found.warnings["L"]
    assert "extrapolated" in found.warnings["big"]
    assert codes(boilover.domino(tanks))["domino_from_vessel"] == "L"
    assert all("no cooling" in text for text in found.standing)


@pytest.mark.parametrize(
    ("source", "target", "level", "flag"),
    [
        ("petrol", "light_crude", 10, "yes"),
        ("diesel", "heavy_fuel_oil", 10, "yes"),
        ("petrol", "diesel", 10, "yes"),
        ("diesel", "diesel", 10, "no"),
        ("light_crude", "heavy_crude", 10, "no"),
        ("diesel", "petrol", 10, "no"),
        ("petrol", "water", 10, "no"),
        ("petrol", "light_crude", 0, "no"),
    ],
)
def test_a_fire_that_could_start_a_graver_boilover_is_flagged(source, target, level, flag):
    tanks = site(("A", 0, 0, 30, 15, source), ("B", 40, 0, 30, 15, target), level=[10, level])
    assert pairs_of(tanks).escalates["A", "B", "tank_fire"] == flag
    assert (codes(boilover.domino(tanks)).get("domino_escalates") == "B") == (flag == "yes")


def test_an_empty_tank_is_a_target_but_no_source():
    tanks = site(("A", 0, 0, 30, 15, "petrol"), ("B", 40, 0, 30, 15, "petrol"), level=[10, 0])
    assert pairs_of(tanks).index.tolist() == [("A", "B", "tank_fire")]


def test_no_bad_or_sizeless_tank_vanishes():
    with pytest.raises(boilover.InputError, match="tank bad"):
        boilover.domino(DATA / "close_degrees.csv")
    with pytest.warns(boilover.BoiloverWarning) as told:
        result = boilover.domino(DATA / "close_degrees.csv", skip_invalid=True)
    assert len(told) == 2
    pairs, tanks = result["domino"], result["domino_tanks"].set_index("tank_id")
    assert (len(tanks), tanks.status["bad"]) == (7, "invalid")
    assert {"bad", "W"} <= set(pairs.target) - set(pairs.source)
    found = codes(result)
    assert [found[f"domino_{code}"] for code in ("invalid_tanks", "no_diameter", "overlap")] == ["bad", "W", "D, twin"]
    assert pairs.is_valid.all()
    assert np.ptp(pairs.bounds[["minx", "maxx"]].to_numpy(), axis=1).max() < 0.01  # across the antimeridian


def test_a_target_without_a_height_gets_the_worst_of_any():
    def flux(height):
        tanks = site(("A", 0, 0, 30, 15, "petrol"), ("B", 43, 0, 10, height, "water"))
        return pairs_of(tanks).flux_kw_m2.max()

    assert flux(None) == pytest.approx(np.nanmax([flux(height) for height in range(15, 41)]), rel=0.01)


def test_a_tank_without_a_position_is_listed():
    tanks = site(("A", 0, 0, 30, 15, "petrol"), ("B", 40, 0, 30, 15, "petrol"))
    tanks.loc[1, "geometry"] = None
    with pytest.warns(boilover.BoiloverWarning, match="invalid tanks"):
        result = boilover.domino(tanks, skip_invalid=True)
    assert (len(result["domino"]), result["domino_tanks"].status.tolist()) == (0, ["no_domino", "invalid"])


def test_feet_give_the_pairs_of_metres_and_arrows_join_the_centres():
    result = boilover.domino(DATA / "close_feet.csv", crs=2278)
    pairs, centres = result["domino"], result["domino_tanks"].set_index("tank_id").geometry
    assert pairs.query("source == 'P' and target == 'C'").gap_m.item() == pytest.approx(40 * 0.3048, abs=0.02)
    for pair in pairs.itertuples():
        assert list(pair.geometry.coords) == [centres[name].coords[0] for name in (pair.source, pair.target)]


@pytest.mark.parametrize("ending", ["gpkg", "geojson", "shp", "kml", "csv"])
@pytest.mark.parametrize("product", ["petrol", "water"])
def test_the_command_writes_pairs_or_none_and_says_what_they_are(cli, ending, product):
    site(("A", 0, 0, 30, 15, product), ("B", 40, 0, 30, 15, product)).to_crs(2154).to_file("in.gpkg")
    run = cli("domino", "in.gpkg", "-o", f"out.{ending}")
    assert run.status == 0, run.err
    assert f"domino ({2 if product == 'petrol' else 0}), domino_tanks (2)" in run.out
    assert "no cooling is credited" in run.out


def test_the_study_has_them_while_tank_fires_are_chosen(cli, tmp_path):
    site(("<P>", 0, 0, 30, 15, "petrol"), ("C", 40, 0, 30, 15, "light_crude")).to_crs(2154).to_file("in.gpkg")
    options = ["study", "in.gpkg", "-o", "out", "--overwrite", "--wind-speed", "8", "--water-depth", "2"]
    run = cli(*options, "--phenomena", "standard,tank_fire", "--verbose")
    assert "2 by heat, 1 by thrown oil. Of these, 1 could start a graver boil-over." in run.out
    stored, alone = gpd.read_file("out/study.gpkg", layer="domino"), pairs_of("in.gpkg", wind_speed=8, water_depth=2)
    for field in ("flux_kw_m2", "reach_m"):
        np.testing.assert_allclose(stored[field], alone[field])
    assert set(stored.run) == set(gpd.read_file("out/study.gpkg", layer="zones").run)
    note = (tmp_path / "out/note.html").read_text("utf-8")
    assert "<td>&lt;P&gt; (petrol)</td><td>C (light crude)</td>" in note
    assert note.count("Air taken at") == note.count("Water depth taken as 2 cm") == 1

    assert "Domino effects," not in cli(*options).out
    assert "Domino effects</h2>" not in (tmp_path / "out/note.html").read_text("utf-8")
    assert not [name for name in table_names("out/study.gpkg") if "domino" in name]
