"""The two aggregated maps, and the table of scenarios in and out."""

import pandas as pd
import pytest
import shapely
from depots import around, depot, radii
from openpyxl import Workbook

import boilover_physics as boilover
from boilover_physics import InputError, hazard_zones

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")
AT = [0.191, 49.475]


def texts_of(figure):
    return " ".join(text.get_text() for text in figure.axes[0].texts)


def test_the_two_maps_are_the_bands_of_their_classes_slow_ones_included(tmp_path):
    tanks = depot(prob_class=["C", "D", "E", "E"], kinetics=["fast", "slow", "fast", "fast"], spacing=0.006, crs=2154)
    zones = hazard_zones(tanks)
    layer = boilover.planning_zones(zones)["aggregated"].set_index(["classes", "zone"])
    for classes, names in (("A-D", ["T1", "T2"]), ("E", ["T3", "T4"])):
        inner = shapely.Polygon()
        for zone in ("SELS", "SEL", "SEI"):
            whole = zones[zones.tank_id.isin(names) & (zones.zone == zone)].union_all()
            assert layer.geometry[classes, zone].symmetric_difference(whole - inner).area < 1
            inner = whole
    sels = zones.query("zone == 'SELS'").set_index("tank_id").geometry
    assert layer.slow_m2["A-D", "SELS"] == pytest.approx((sels["T2"] - sels["T1"]).area, rel=1e-3)
    assert (set(layer.slow["A-D"]), set(layer.slow_m2["E"])) == ({"T2"}, {0})
    words = texts_of(boilover.plot_zones(zones, tmp_path / "maps.pdf", show="aggregated"))
    assert all(part in words for part in ("classes A to D", "(slow)", "Slow phenomena"))
    assert b"/Count 2" in (tmp_path / "maps.pdf").read_bytes()


def test_they_say_whose_class_is_missing(tmp_path):
    zones = hazard_zones(depot(prob_class=["E", None], kinetics="slow"))
    with pytest.warns(boilover.BoiloverWarning, match="lack the zones of T2"):
        assert set(boilover.planning_zones(zones)["aggregated"].unclassed) == {"T2"}
    assert "lack the zones of T2" in texts_of(boilover.plot_zones(zones, show="aggregated"))
    with pytest.raises(InputError, match="T1"):
        boilover.plot_zones(hazard_zones(depot()), show="aggregated")


@pytest.mark.parametrize("ending", ["gpkg", "csv", "xlsx"])
def test_the_list_read_back_gives_the_same_levels(tmp_path, ending):
    tanks = depot(product=["heavy_crude", "diesel"], prob_class="E", kinetics="slow", diameter=20, crs=2154)
    settings = {"phenomena": "standard,thin_layer,tank_fire,pressurisation", "class_of": "tank_fire=C"}
    bunds = around([shapely.box(-30, -20, 170, 20)], name=["C1"], prob_class=["D"])
    plan = boilover.planning_zones(hazard_zones(tanks, bunds=bunds, evacuation_time=2, **settings))
    boilover.write_result(plan["scenario_list"], file := tmp_path / f"list.{ending}")
    source = f"{file}::scenario_list" if ending != "csv" else file
    again = boilover.planning_zones(hazard_zones(depot(product="water", crs=2154), scenarios=source))
    for name in ("levels", "slow", "aggregated"):
        assert len(again[name]) == len(plan[name]) > 0
        assert again[name].symmetric_difference(plan[name], align=False).area.max() < 1e-4 * plan[name].area.sum()


def given(table, **settings):
    zones = hazard_zones(depot(product="water"), scenarios=table, **settings)
    return zones, " ".join(boilover.findings(zones).message)


def frame(header, *rows):
    return pd.DataFrame([[*row, *AT] for row in rows], columns=[*header.split(";"), "lon", "lat"])


FIRE = {"SELS": 35, "SEL": 45, "SEI": 60}


@pytest.mark.parametrize(
    "distances",
    [
        "Effet Très Grave;Effet Grave;Effet Significatif",
        "ZELS;ZEL;ZEI",
        "SELS (8 kW/m²);SPEL (5 kW/m²);SEI (3 kW/m²)",
        "8 kW/m²;5 kW/m²;3 kW/m²",
        "Effets thermiques SELS (m);Effets thermiques SEL (m);Effets thermiques SEI (m)",
    ],
)
def test_a_french_table_is_read_and_only_its_heat_is_drawn(distances):
    header = f"N° du PhD;Commentaire;Proba Indice;Type d'effet;{distances};Bris de Vitres;Cinétique"
    rows = [[1, "Feu", "D", "thermique", 35, 45, 60, 0, "L"], [2, "Nuage", "C", "Surpression", 9, None, 400, 800, "R"]]
    zones, told = given(frame(header, *rows, [3, "Fuite", "E", "toxique", 300, 450, 1500, 0, "R"]))
    assert (radii(zones, "Feu"), len(zones), set(zones.prob_class + zones.kinetics)) == (FIRE, 3, {"Dslow"})
    assert "not heat (2): Nuage, Fuite" in told


BLAST, HEAT, ZONES = (
    ["Nuage", 120, 160, 400, *AT],
    ["Feu", 35, 45, 60, *AT],
    ["nom", "SELS", "SEL", "SEI", "lon", "lat"],
)
WORKBOOKS = {
    "blocks of rows": [["Effets thermiques"], ZONES, HEAT, [], ["Effets de surpression"], ZONES, BLAST],
    "the blast first": [["Effets de surpression"], ZONES, BLAST, ["Effets thermiques"], HEAT],
    "a merged cell": [["effet", *ZONES], ["surpression", *BLAST], [None, *BLAST], ["thermique", *HEAT]],
    "blocks of columns": [
        ["nom", "lon", "lat", "Effets de surpression", None, None, "Effets thermiques", None, None],
        [None, None, None, "SELS", "SEL", "SEI", "SELS", "SEL", "SEI"],
        ["Nuage", *AT, 120, 160, 400],
        ["Feu", *AT, 5, 6, 7, 35, 45, 60],
    ],
    "thresholds in the header": [
        ["nom", "lon", "lat", "SELS (200 mbar)", "SEL (140 mbar)", "SEI (50 mbar)", "SELS", "SEL", "SEI"],
        ["Nuage", *AT, 120, 160, 400],
        ["Feu", *AT, None, None, None, 35, 45, 60],
    ],
}


@pytest.mark.parametrize("layout", WORKBOOKS)
def test_a_workbook_with_a_block_for_each_effect(tmp_path, layout):
    book = Workbook()
    for row in WORKBOOKS[layout]:
        book.active.append(row)
    book.save(file := tmp_path / "phd.xlsx")
    zones, told = given(file)
    assert (radii(zones, "Feu"), len(zones)) == (FIRE, 3)
    assert "not heat" in told
    assert "Nuage" in told


def test_a_table_without_heat_draws_nothing_and_an_unknown_effect_is_refused():
    zones, told = given(frame("nom;effet;sels;sel;sei", ["Nuage", "blast", 1, 2, 3]))
    assert (len(zones), "Nuage" in told) == (0, True)
    with pytest.raises(InputError, match=r'\(Feu\): The effect "T"'):
        given(frame("nom;effet;sels;sel;sei", ["Feu", "T", 1, 2, 3]))


def test_any_column_can_be_named():
    table = frame("a;b;c;d;e;f;g", ["Feu", "th", "non atteint", 45, 60, "B", "lente"], ["X", "tox", 1, 2, 3, "A", ""])
    names = dict(zip(("name", "effect", "sels", "sel", "sei", "prob_class", "kinetics"), "abcdefg"))
    zones, _ = given(table, **{f"scenarios_{part}": column for part, column in names.items()})
    assert (radii(zones, "Feu"), set(zones.prob_class + zones.kinetics)) == ({"SEL": 45, "SEI": 60}, {"Bslow"})
