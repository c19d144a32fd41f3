"""Layers of people, each by its rule. Expected counts are sums with shapely, on circles of 4,096 sides."""

import json
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from depots import around, depot, local_crs
from host_cases import DATA, ROOT
from shapely import LineString, Point, box

import boilover_physics as boilover
from boilover_physics import InputError, exposure, hazard_zones
from boilover_physics.headless.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")

TANK = depot(off_sels=100, off_sel=200, off_sei=300, prob_class="D")
ZONES = hazard_zones(TANK)
FENCE = box(-60, -50, 70, 40)
SITE = around([FENCE])
CIRCLES = [Point(0, 0).buffer(radius, 1024) for radius in (100, 200, 300)]
ROAD, FIELD = LineString([(-900, 80), (0, 90), (900, 250)]), box(-400, -400, 400, -20)
HOMES = [box(80, 0, 110, 20), box(150, 100, 170, 130), box(0, -100, 10, -90), box(500, 0, 510, 10)]


def inside(shape, measure="length"):
    return np.array([getattr(shape.difference(FENCE).intersection(circle), measure) for circle in CIRCLES])


def counted(targets, **settings):
    return exposure(ZONES, targets, site=SITE, **settings)


def people(targets, **settings):
    return counted(targets, **settings)["exposure"].people.to_numpy()


def codes(result):
    return set(boilover.findings(result).code)


LAYERS = {
    "homes": around(HOMES, nom=["Mill", "School", "", "Far"], personnes=[4, 120, 2.5, 9]).to_crs(2154),
    "road": around([ROAD.segmentize(50)], name=["D1"], TMJA=[6500]).to_crs(4326),
    "fields": around([FIELD], type=["champs"]).to_crs(32631),
}
BY_LAYER = {
    "homes": sum(count * inside(home, "area") / home.area for home, count in zip(HOMES, LAYERS["homes"].personnes)),
    "road": inside(ROAD) / 1000 * 0.4 * 65,
    "fields": inside(FIELD, "area") / 1e6,
}
OPEN = inside(box(-999, -999, 999, 999).difference(shapely.union_all([FIELD, *HOMES])), "area")


# The figures are those of fiche 1 of the circular of 10 May 2010, as recalled.
@pytest.mark.parametrize(
    ("columns", "per_km"),
    [
        ({"aadt": 12_000}, 48),
        ({"Trafic (véh/j)": "12 000"}, 48),
        ({"tmja": 12_000, "jam_lanes": 2}, 600),
        ({"tmja": 12_000, "jam_lanes": 0}, 48),
        ({"trains_jour": 40}, 16),
        ({"barges per day": 30}, 3),
        ({"promeneurs": 250}, 5),
    ],
)
def test_traffic_counts_by_the_km(columns, per_km):
    assert people(around([ROAD], **columns)) == pytest.approx(inside(ROAD) / 1000 * per_km, rel=1e-4)


@pytest.mark.parametrize(
    ("columns", "per_ha"),
    [
        ({"landuse": "forest"}, 0.01),
        ({"nom": "Champs sud"}, 0.01),
        ({"nature": "Jardins familiaux"}, 0.1),
        ({"type": "Terrain de sport"}, 10),
        ({"densité (hab/km²)": 3000}, 30),
        ({"people_per_ha": 7}, 7),
    ],
)
def test_land_counts_by_its_area(columns, per_ha):
    assert people(around([FIELD], **columns)) == pytest.approx(inside(FIELD, "area") / 1e4 * per_ha, rel=1e-4)


def test_a_house_with_the_name_of_a_field_is_no_field():
    assert "one_person_each" in codes(counted(around([HOMES[1]], nom="Champs Fleuris")))


def test_dwellings_hold_two_and_a_half_unless_the_user_says_otherwise():
    flats = around([Point(150, 0)], nombre_de_logements=[8])
    assert [people(flats)[-1], people(flats, count_factor=2)[-1]] == [20, 16]
    assert people(around([Point(150, 0)]), per_layer={"1:kind": "dwellings"})[-1] == 2.5


def test_a_road_in_pieces_counts_as_the_road():
    pieces = [shapely.ops.substring(ROAD, start, start + 7) for start in np.arange(0, ROAD.length, 7)]
    assert people(around(pieces, tmja=6500)) == pytest.approx(BY_LAYER["road"], rel=1e-4)


def test_traffic_is_never_people():
    road = around([ROAD], tmja=6500, lanes=2)
    assert people(road, count="tmja") == pytest.approx(BY_LAYER["road"], rel=1e-4)
    told = " ".join(boilover.findings(counted(around([Point(150, 0)], tmja=6500, floors=2))).message)
    assert ("floors" in told, "tmja" in told) == (True, False)


def test_a_call_of_1_1_0_counts_as_it_did():
    road, share = around([ROAD], tmja=6500), inside(ROAD) / ROAD.length
    assert people(road, count="tmja", count_factor=0.01) == pytest.approx(65 * share, rel=1e-4)
    assert people(road.assign(people=12)) == pytest.approx(12 * share, rel=1e-4)
    by_default = counted(road, default_count=5)
    assert by_default["exposure"].people.to_numpy() == pytest.approx(5 * share, rel=1e-4)
    assert "rule_unused" in codes(by_default)


def test_a_road_without_its_traffic_is_refused_or_takes_its_own_default():
    roads = around([ROAD, ROAD.reverse()], tmja=[6500, None])
    with pytest.raises(InputError, match=r'row 2: "tmja" is empty.*1:default_count'):
        counted(roads)
    assert people(roads, per_layer="1:default_count=650") == pytest.approx(1.1 * BY_LAYER["road"], rel=1e-4)


def test_several_layers_in_their_own_crs_and_their_breakdown():
    result = counted(list(LAYERS.values()), land_density=40)
    totals, rows = result["exposure"], result["breakdown"]
    assert totals.people.to_numpy() == pytest.approx(sum(BY_LAYER.values()), rel=1e-4)
    assert totals.land_people.to_numpy() == pytest.approx(40 * OPEN / 1e6, rel=1e-4)
    sums = rows.groupby("zone", sort=False).people.sum().to_numpy()
    assert sums == pytest.approx(totals.people + totals.land_people, abs=1e-5)
    last = rows[rows.zone == "SEI"].set_index("kind")
    assert last.layer.tolist() == ["targets", "targets_2", "targets_3", ""]
    assert last.length_m["road"] == pytest.approx(inside(ROAD)[-1], abs=0.05)
    assert last.area_m2["open_ground"] == pytest.approx(OPEN[-1], rel=1e-4)
    assert last.rule["road"] == "People: 0.4 for 100 vehicles a day, on each km (recalled)"
    assert result["exposed"].name.tolist() == ["Mill", "School", "#3", "Far", "D1", "#1"]


def test_one_layer_may_hold_every_kind():
    mixed = pd.concat([layer.to_crs(2154) for layer in LAYERS.values()], ignore_index=True)
    assert people(mixed) == pytest.approx(sum(BY_LAYER.values()), rel=1e-4)


def test_each_layer_has_its_own_options():
    table = pd.DataFrame({"E": [150.0], "N": [0.0], "pupils": [30], "beds": [99]})
    options = {"1:x": "E", "1:y": "N", "1:crs": local_crs(), "1:count": "pupils", "2:kind": "railway", "2:count": "n"}
    expected = [0, 30, 30] + inside(ROAD) / 1000 * 4
    assert people([table, around([ROAD], n=10)], per_layer=options) == pytest.approx(expected, rel=1e-4)
    plain = {"x": "E", "y": "N", "crs": local_crs(), "count": "pupils"}
    assert people([table, around([ROAD], trains=10).to_crs(2154)], **plain) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"per_layer": "3:kind=road"}, r"1 \(targets\), 2 \(targets_2\)"),
        ({"per_layer": "1:kind=rode"}, "must be one of people"),
        ({"per_layer": "1:colour=red"}, "must be one of kind"),
        ({"per_layer": "1:kind=footpath,1:count=personnes"}, "needs a line"),
        ({"count": "pupils"}, 'has a column "pupils"'),
    ],
)
def test_an_option_that_cannot_be_followed_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        counted([LAYERS["homes"], LAYERS["road"]], **settings)


def test_a_layer_given_twice_is_refused_and_a_doubt_names_its_layer():
    with pytest.raises(InputError, match="counted twice"):
        counted([LAYERS["road"], LAYERS["road"]])
    told = boilover.findings(counted([LAYERS["road"], around([Point(150, 0)])])).set_index("code").message
    assert told["one_person_each"].startswith("Layer targets_2: ")


def test_the_users_rules_replace_ours_and_their_label(tmp_path):
    rules = json.loads((ROOT / "boilover_physics/data/counting.json").read_text("utf-8"))
    (file := tmp_path / "rules.json").write_text(json.dumps(rules | {"road": {"people": 1, "for_each": 100}}))
    ours, theirs = counted(LAYERS["road"]), counted(LAYERS["road"], counting=file)
    assert theirs["exposure"].people.to_numpy() == pytest.approx(2.5 * BY_LAYER["road"], rel=1e-4)
    assert ("counting_recalled" in codes(ours), "counting_recalled" in codes(theirs)) == (True, False)
    assert "recalled" not in "".join(theirs["breakdown"].rule)
    file.write_text(json.dumps(rules | {"road": {"people": "many", "for_each": 100}}))
    with pytest.raises(InputError, match='the rule "road"'):
        counted(LAYERS["road"], counting=file)


def test_open_ground_counts_for_gravity_and_not_as_people():
    far = around([Point(900, 0)], people=1)
    results = [counted(far, land_density=density)["exposure"] for density in (0, None, 1000)]
    assert [(frame.people.max(), frame.gravity[0]) for frame in results] == [
        (0, "Sérieux"),
        (0, "Important"),
        (0, "Désastreux"),
    ]
    assert exposure(ZONES, far)["exposure"].land_people.max() == 0
    within = exposure(ZONES, far, site=around([box(-301, -301, 301, 301)]))["exposure"]
    assert (within.land_people.max(), within.accident.max(), set(within.verdict)) == (0, 0, {""})


def test_open_ground_around_a_bund():
    bund = box(-40, -20, 40, 20)
    zones = hazard_zones(depot(product="petrol", diameter=20), bunds=around([bund]))
    found = exposure(zones, around([Point(900, 0)], people=1), site=around([box(-45, -300, 300, 300)]))["exposure"]
    expected = [bund.buffer(radius, 256).intersection(box(-900, -900, -45, 900)).area for radius in found.radius_m]
    assert found.land_people.to_numpy() * 1e6 == pytest.approx(expected, rel=0.005)


def test_each_target_has_the_worst_level_of_the_map_that_it_touches():
    tanks = depot(off_sels=100, off_sel=200, off_sei=300, prob_class=["D", *"EEEEE"], spacing=0.001)
    zones, random = hazard_zones(tanks), np.random.default_rng(1)
    spots = random.uniform((-350, -350), (750, 350), (300, 2))
    shapes = [*map(Point, spots[:200]), *(LineString([spot, np.add(spot, (150, 90))]) for spot in spots[200:])]
    levels = boilover.planning_zones(zones)["levels"].to_crs(local_crs())
    expected = [next(iter(levels.level[levels.intersects(shape)]), "") for shape in shapes]
    exposed = exposure(zones, around(shapes, people=1))["exposed"].fillna({"level": "", "zoning": ""})
    assert len(set(expected)) > 5
    assert exposed.level.tolist() == expected
    assert exposed.zoning.tolist() == [dict(zip(levels.level, levels.zoning)).get(name, "") for name in expected]


def write_raster(path, cells, crs, corner, step, nodata=None):
    place = rasterio.Affine(step, 0, corner[0], 0, -step, corner[1])
    with rasterio.open(path, "w", "GTiff", *cells.shape[::-1], 1, crs, place, "float32", nodata) as file:
        file.write(cells.astype("float32"), 1)
    return path


@pytest.mark.parametrize(("crs", "step", "nodata"), [("ESRI:54009", 100, -200), ("EPSG:4326", 1 / 1200, 9999)])
def test_a_raster_counts_as_its_cells(crs, step, nodata, tmp_path):
    cells = np.random.default_rng(2).integers(0, 40, (30, 30)).astype(float)
    cells[14, 16:18] = nodata
    (x,), (y,) = TANK.to_crs(crs).geometry.x, TANK.to_crs(crs).geometry.y
    west, north = x - 15.3 * step, y + 14.8 * step
    result = counted(write_raster(tmp_path / "people.tif", cells, crs, (west, north), step, nodata))
    places = list(zip(*np.nonzero(cells != nodata)))
    squares = [box(west + c * step, north - (r + 1) * step, west + (c + 1) * step, north - r * step) for r, c in places]
    squares = gpd.GeoSeries(squares, crs=crs).to_crs(local_crs())
    expected = sum(cells[at] * inside(each, "area") / each.area for at, each in zip(places, squares))
    assert result["exposure"].people.to_numpy() == pytest.approx(expected, rel=0.001)
    assert result["exposure"].land_people.iloc[-1] > 0  # where there is no data
    assert len(result["exposed"]) < 150
    assert codes(result) & {"raster_no_data", "beyond_raster"} == {"raster_no_data"}


def test_a_raster_elsewhere_counts_nobody_and_says_so(tmp_path):
    result = counted(write_raster(tmp_path / "far.tif", np.ones((3, 3)), "EPSG:2154", (8e5, 6.4e6), 100))
    assert (result["exposure"].people.max(), "beyond_raster" in codes(result)) == (0, True)


@pytest.mark.parametrize("form", ["CRS3035RES100mN{north}E{east}", "100mN{short_north}E{short_east}"])
def test_a_grid_is_placed_by_its_ids(form):
    (x,), (y,) = TANK.to_crs(3035).geometry.x, TANK.to_crs(3035).geometry.y
    east, north = int(x // 100 + 1) * 100, int(y // 100 + 1) * 100
    name = form.format(north=north, east=east, short_north=north // 100, short_east=east // 100)
    table = pd.DataFrame({"wider": "CRS3035RES1000mN2971000E3615000", "Gitter_ID": [name], "Einwohner": [42]})
    (square,) = gpd.GeoSeries([box(east, north, east + 100, north + 100)], crs=3035).to_crs(local_crs())
    assert people(table) == pytest.approx(42 * inside(square, "area") / square.area, rel=1e-3)


@pytest.mark.parametrize("name", ["POP20", "P21_POP", "TOT_P_2021", "Einwohner", "P1_001N", "aantal_inwoners"])
def test_the_censuses_names(name):
    assert people(around([Point(150, 0)], **{name: 250, "GEOID20": 17}))[-1] == 250


def test_the_tanks_x_and_y_can_be_named():
    (x,), (y,) = TANK.to_crs(2154).geometry.x, TANK.to_crs(2154).geometry.y
    table = pd.DataFrame(TANK.drop(columns="geometry")).assign(RW=x, HW=y, x=1, y=2)
    assert hazard_zones(table, x="RW", y="HW", crs=2154).run[0] == hazard_zones(TANK.to_crs(2154)).run[0]
    with pytest.raises(InputError, match="both x and y"):
        hazard_zones(table, x="RW", crs=2154)


def test_the_command_and_a_filed_study_take_them_all(tmp_path, capsys):
    for name, layer in {**LAYERS, "tanks": TANK, "site": SITE.to_crs(2154)}.items():
        layer.to_file(tmp_path / "all.gpkg", layer=name)
    file, first, again = f"{tmp_path}/all.gpkg", tmp_path / "first", tmp_path / "again"
    options = [part for name in LAYERS for part in ("--targets", f"{file}::{name}")]
    options += ["--site", f"{file}::site", "--per-layer", "fields:kind=gardens"]
    assert main(["study", f"{file}::tanks", *options, "-o", str(first)]) == 0
    assert "Worst verdict: MMR 2 (T1) (recalled)" in capsys.readouterr().out
    assert main(["study", "--settings", str(first / "study.json"), "-o", str(again)]) == 0
    assert main(["exposure", str(first), *options, "-o", str(tmp_path / "e.gpkg")]) == 0
    results = [
        gpd.read_file(path, layer="exposure")
        for path in (first / "study.gpkg", again / "study.gpkg", tmp_path / "e.gpkg")
    ]
    for found in results:
        assert found.people.to_numpy() == pytest.approx(sum(BY_LAYER.values()) + 9 * BY_LAYER["fields"], rel=1e-4)
    assert results[0].study[0] == results[1].study[0]
    assert main(["exposure", str(first), file, "-o", str(tmp_path / "f.gpkg")]) == 2
    assert "FILE::LAYER" in capsys.readouterr().err


def test_frames_are_filed_as_copies_and_one_layer_replaces_them_all(tmp_path):
    first = boilover.run_study(TANK, tmp_path, targets=list(LAYERS.values()), site=SITE)["exposure"]
    again = boilover.run_study(None, tmp_path / "again", settings=tmp_path / "study.json")["exposure"]
    assert again.study[0] == first.study[0]
    assert not boilover.compare(tmp_path, tmp_path / "again", targets=list(LAYERS.values())).is_worse
    alone = boilover.run_study(None, tmp_path, settings=tmp_path / "study.json", targets=LAYERS["road"], overwrite=True)
    assert alone["exposure"].people.to_numpy() == pytest.approx(BY_LAYER["road"], rel=1e-4)
    assert [path.name for path in tmp_path.glob("input_targets*")] == ["input_targets.gpkg"]


def test_the_verdicts_are_the_matrixs_and_an_older_file_takes_ours(tmp_path):
    ours = json.loads((ROOT / "boilover_physics/data/pprt.json").read_text("utf-8"))
    ours["verdicts"]["Catastrophique"]["D"] = "MMR 1"
    (tmp_path / "matrix.json").write_text(json.dumps(ours))
    files = (None, DATA / "format_2/matrix.json", tmp_path / "matrix.json")
    found = [counted(LAYERS["homes"], matrix=file)["exposure"].iloc[0] for file in files]
    assert [(row.verdict, bool(row.standing)) for row in found] == [("MMR 2", True), ("MMR 2", True), ("MMR 1", False)]


def test_the_first_page_has_the_worst_verdicts_and_the_grid_names_only_accidents():
    reach = [900, 800, 700, 600, 500, 450, 400, 150, 140, 36]
    tanks = depot(off_sels=np.array(reach) * 0.8, off_sel=np.array(reach) * 0.9, off_sei=reach, spacing=1e-5)
    tanks["prob_class"] = [*"EEEEEEE", "D", "D", "A"]
    note = boilover.calculation_note(hazard_zones(tanks), targets=around([Point(90, 0)], people=50), site=SITE)
    governing = note[note.index('class="scenarios"') : note.index("</section>")]
    assert re.findall(r">(T\d+)</a>", governing)[:2] == ["T8", "T9"]
    grid = note[note.index("grid named") :].partition("</table>")[0]
    assert re.findall(r"T\d+", re.search(r"NON</small><div>.*?</td>", grid)[0]) == ["T8", "T9"]
    assert "T10" not in grid
