"""Cells and columns. Expected values are the definitions of the units."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from depots import depot, radii
from hypothesis import given, settings
from hypothesis import strategies as st

import boilover_physics as bp

AREA = np.pi * 20**2


def understood(settings=None, **columns):
    return bp.tank_results(bp.hazard_zones(depot(**columns), **settings or {}))


@pytest.mark.parametrize(
    ("header", "cell", "metres"),
    [
        ("Diamètre du bac (en m)", "45,5", 45.5),
        ("DIAM_MM", "45 500", 45.5),
        ("Diameter [ft]", 100, 30.48),
        ("tankDiameter", " 45.5 m ", 45.5),
        ("Ø", "45\u202f500 mm", 45.5),
        ("dia", "40' 6\"", 12.3444),
        ("Rayon", "20", 40),
        ("radius_ft", "50", 30.48),
        ("diameter", "4.55E+01", 45.5),
        ("diameter_in", 1200, 30.48),
        ("Diameter (ft)", "30 m", 30),
        ("diameter", "45,500.0 mm", 45.5),
        ("diameter", "45.500,0 mm", 45.5),
        ("diameter", "12.192", 12.192),
        ("D (m)", "'30", 30),
    ],
)
def test_diameters_as_people_write_them(header, cell, metres):
    assert understood(**{"diameter": None, header: cell}).diameter_m[0] == pytest.approx(metres)


@pytest.mark.parametrize(
    ("header", "cell", "metres"),
    [
        ("niveau", "7,5", 7.5),
        ("level", "50 %", 7.5),
        ("Taux de remplissage", 50, 7.5),
        ("% full", 50, 7.5),
        ("fill_pct", 0.5, 7.5),
        ("fill", "0.5%", 0.075),
        ("Volume (m³)", 5000, 5000 / AREA),
        ("volume", "10 000 bbl", 1589.873 / AREA),
        ("Masse (t)", "8 200", 1e4 / AREA),
        ("level", "n/a", 15),
    ],
)
def test_contents_in_any_form(header, cell, metres):
    assert understood(product="diesel", **{header: cell}).level_m[0] == pytest.approx(metres)


def test_a_column_settles_its_own_marks():
    assert list(understood(volume=["1,200", "2,500.5"]).level_m * AREA) == pytest.approx([1200, 2500.5])
    assert list(understood(volume=["1,200", "2500,5"]).level_m * AREA) == pytest.approx([1.2, 2500.5])
    assert understood(diameter=["45,5"], height=["12,192"]).height_m[0] == pytest.approx(12.192)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"volume": "1,200"}, "ambiguous"),
        ({"volume": "1.200"}, "ambiguous"),
        ({"diameter": "45,500"}, "ambiguous"),
        ({"diameter": 942}, "outside the limits"),
        ({"diameter": 45500}, "outside the limits"),
        ({"height": -999}, "outside the limits"),
        ({"diameter": np.inf}, "not a number"),
        ({"diameter": True}, "not a number"),
        ({"diameter": "40-45"}, "unit"),
        ({"diameter": "4,5,5"}, "not a number"),
        ({"diameter": "40 kg"}, "unit"),
        ({"level": 18}, "above the height"),
        ({"level": -1}, "negative"),
        ({"mass": 5000}, "no unit"),
        ({"fill": 80}, "no unit"),
        ({"level": 5, "volume": 15000}, "disagree"),
        ({"height": None}, "height is missing"),
        ({"product": "deisel"}, r"Did you mean diesel\?"),
        ({"product": "oil"}, "Map it"),
        ({"product": "Fuel"}, "Map it"),
        ({"product": "gas"}, "Map it"),
        ({"product": "xylene"}, "unknown"),
        ({"prob_class": "F"}, "A, B, C"),
    ],
)
def test_bad_cells_name_the_tank_and_the_cause(columns, cause):
    with pytest.raises(bp.InputError, match=f"tank T1.*{cause}"):
        understood(**columns)


@pytest.mark.parametrize("other", ["diam", "radius", "DIAMETER_FT"])
def test_two_candidates_are_a_question(other):
    with pytest.raises(bp.InputError, match=f'Which column.*"diameter", "{other}"'):
        understood(**{other: 30})
    assert understood({"diameter": "diameter"}, **{other: 30}).diameter_m[0] == 40


def test_an_unknown_unit_in_a_header_is_not_taken_for_metres():
    with pytest.raises(bp.InputError, match="unit of the column"):
        understood(**{"diameter": None, "diameter (toises)": 20})


def test_product_names():
    names = {
        "GO": "diesel",
        "GNR": "diesel",
        "ULSD": "diesel",
        "Gas-oil": "diesel",
        "FOD": "heating_oil",
        "FL2": "heavy_fuel_oil",
        "HFO": "heavy_fuel_oil",
        "SP 95": "petrol",
        "JET A1": "jet_a1",
        "Kérosène": "jet_a1",
        "PÉTROLE BRUT LÉGER": "light_crude",
        "No. 6 Fuel Oil": "heavy_fuel_oil",
    }
    assert list(understood(product=list(names))["product"]) == list(names.values())
    assert understood({"product_map": {"OIL": "brut lourd"}}, product="oil")["product"][0] == "heavy_crude"


@pytest.mark.parametrize(("name", "other"), [("Crude", "light_crude"), ("fuel oil #2", "heating_oil")])
@pytest.mark.parametrize("temperature", [0, 20, 40])
def test_a_double_meaning_takes_the_larger_zones_and_warns(name, other, temperature):
    zones = bp.hazard_zones(depot(product=[name, other], temperature=temperature))
    assert all(radius > radii(zones, "T2")[zone] for zone, radius in radii(zones).items())
    assert other in bp.tank_results(zones).warnings[0]


def test_all_bad_rows_are_listed_or_kept_as_invalid():
    tanks = depot(diameter=[40, None, -3, None], product=["diesel", "diesel", "oil", "water"])
    with pytest.raises(bp.InputError) as refusal:
        bp.hazard_zones(tanks)
    assert [("T2" in text, "T3" in text) for text in refusal.value.problems] == [(True, False), (False, True)]
    with pytest.warns(bp.BoiloverWarning, match=r"missing. Tanks \(2\): T2, T3"):
        zones = bp.hazard_zones(tanks, skip_invalid=True)
    assert list(bp.tank_results(zones).status) == ["ok", "invalid", "invalid", "no_boilover"]


@pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")
def test_odd_geometry():
    shapes = [
        "MULTIPOINT (1 45)",
        "POINT Z (2 45 9)",
        "MULTIPOINT (3 45, 4 45)",
        None,
        "POINT EMPTY",
        "LINESTRING (5 45, 6 45)",
    ]
    tanks = depot(height=[15] * 6).set_geometry(gpd.GeoSeries.from_wkt(shapes, crs=4326))
    found = bp.tank_results(bp.hazard_zones(tanks, skip_invalid=True))
    assert list(found.status) == ["ok"] * 2 + ["invalid"] * 4
    assert list(found.geometry[:2]) == [shapely.Point(1, 45), shapely.Point(2, 45)]


def test_twins_are_both_kept_and_flagged():
    zones = bp.hazard_zones(depot(id=["007", "007"], spacing=0))
    assert sorted(zones.tank_no) == [1, 1, 1, 2, 2, 2]
    assert set(zones.tank_id) == {"007"}
    assert zones.warnings.str.contains("same id.*same spot").all()


@pytest.mark.parametrize(
    ("x", "y", "crs", "cause"),
    [
        (600000, 6800000, None, "no coordinate system"),
        (600000, 6800000, 4326, "cannot be in"),
        (0.19, 49.47, 2154, "cannot be in"),
        (0.19, 49.47, 3857, "cannot be in"),
        (6800000, 600000, 2154, "cannot be in"),
        (29.7, -95.2, 4326, "cannot be in"),
        (1, 1, "nonsense", "not a CRS"),
    ],
)
def test_a_crs_is_never_guessed_and_must_fit(x, y, crs, cause):
    table = pd.DataFrame({"x": [x], "y": [y], "diameter": 40, "height": 15, "product": "diesel"})
    with pytest.raises(bp.InputError, match=cause):
        bp.hazard_zones(table, crs=crs)


def test_a_stated_crs_cannot_contradict_the_layer():
    with pytest.raises(bp.InputError, match="EPSG:4326, not EPSG:2154"):
        bp.hazard_zones(depot(), crs=2154)


CELLS = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.floats(),
    st.floats(0, 60),
    st.text(),
    st.binary(),
    st.dates(),
    st.text("0123456789,.' -eE%mft", max_size=9),
    st.sampled_from(["diesel", "HFO", "12", "50%", "E", [1], {}]),
)
ROW = {"id": "A", "lon": 1.0, "lat": 45.0, "diameter": 40, "height": 15, "level": 9, "volume": None, "product": "HFO"}
ROW |= {"temperature": 20, "prob_class": "E", "sei": None}


@settings(max_examples=400)
@pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(st.lists(st.dictionaries(st.sampled_from(list(ROW)), CELLS, max_size=3), min_size=1, max_size=4))
def test_arbitrary_cells_give_zones_or_a_reason_for_every_row(changes):
    zones = bp.hazard_zones(pd.DataFrame([ROW | change for change in changes], dtype=object), skip_invalid=True)
    tanks = bp.tank_results(zones)
    assert len(tanks) == len(changes)
    assert len(zones) == 3 * (tanks.status == "ok").sum()
    assert tanks.reason[tanks.status != "ok"].all()
    assert np.isfinite(zones.radius_m).all()
