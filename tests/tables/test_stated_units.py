"""A unit or a sign that a table states is used or refused. Expected values are the definitions of the units."""

import numpy as np
import pandas as pd
import pytest
from depots import depot

import boilover_physics as bp

AREA = np.pi * 20**2
BARREL = 0.158987294928


def understood(settings=None, **columns):
    return bp.tank_results(bp.hazard_zones(depot(**columns), **settings or {}))


def position(crs=None, **columns):
    table = pd.DataFrame({"product": "diesel", "diameter": 40, "height": 15, **columns}, index=[0])
    point = bp.tank_results(bp.hazard_zones(table, crs=crs)).geometry[0]
    return point.x, point.y


@pytest.mark.parametrize(
    "header",
    [
        "Diameter (ft) [approx.]",
        "Diameter (inside) (ft)",
        "Diameter (ft, inside)",
        "(ft) Diameter",
        "Diameter (ft) of tank",
        "ft_diameter",
        "diameter_ft_nominal",
        "Diameter in feet",
        "Diameter, ft",
        "Diameter (ft",
        "diameter_ft (ft)",
    ],
)
def test_a_unit_in_any_part_of_a_header(header):
    assert understood(**{"diameter": None, header: 100}).diameter_m[0] == pytest.approx(30.48)


def test_a_symbol_is_not_part_of_its_unit():
    tank = understood(diameter=None, height=None, d_m=30, h_ft=40).iloc[0]
    assert (tank.diameter_m, tank.height_m) == pytest.approx((30, 12.192))


@pytest.mark.parametrize(
    ("setting", "header", "cell", "field", "expected"),
    [
        ("diameter", "Size (ft) across", 100, "diameter_m", 30.48),
        ("diameter", "feet", 100, "diameter_m", 30.48),
        ("diameter", "size_in_max", 1200, "diameter_m", 30.48),
        ("height", "HGT_FT_MAX", 40, "height_m", 12.192),
        ("temperature", "temp_f_avg", 68, "temp_c", 20),
        ("temperature", "Mean °F in summer", 86, "temp_c", 30),
        ("level", "barrels", 10000, "level_m", 10000 * BARREL / AREA),
        ("level", "Hauteur de l'huile", 7, "level_m", 7),
        ("level", "level in tank", 7, "level_m", 7),
    ],
)
def test_a_column_that_is_named_keeps_its_unit(setting, header, cell, field, expected):
    assert understood({setting: header}, **{header: cell})[field][0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("header", "cubic_metres"),
    [
        ("Volume (1000 m3)", 5000),
        ("Volume (10³ m³)", 5000),
        ("Volume (x1,000 m3)", 5000),
        ("volume_1000m3", 5000),
        ("Volume (milliers de m3)", 5000),
        ("Volume in thousands", 5000),
        ("volume_k", 5000),
        ("Volume ('000 bbl)", 5000 * BARREL),
        ("Volume (thousand barrels)", 5000 * BARREL),
        ("Volume (million litres)", 5000),
    ],
)
def test_multiples(header, cubic_metres):
    assert understood(**{header: 5}).level_m[0] == pytest.approx(cubic_metres / AREA)


@pytest.mark.parametrize(
    "header", ["level_ft (m)", "Volume (imp gal)", "Volume (Mbbl)", "volume_mbbl", "Volume (100 m3)", "Mass (tons)"]
)
def test_a_unit_that_is_unknown_or_stated_twice_is_refused(header):
    with pytest.raises(bp.InputError, match=r"unit of the column.*ignore="):
        understood({"level": header}, **{header: 5})


@pytest.mark.parametrize(
    "columns",
    [
        {"diameter": [100, 30.48], "diameter_unit": ["ft", "m"], "height": [40, 12.192], "Height UOM": ["feet", "m"]},
        {"diameter": [100, 30.48], "height": [40, 12.192], "units": ["ft", "m"]},
        {"diameter": [100, 30.48], "height": [40, 12.192], "Unité de longueur": ["pieds", "m"]},
        {"diameter": [100, 100], "height": [40, 40], "diameter_u": "ft", "height_uni": "ft"},
        {"diameter": [100, "30.48 m"], "height": [40, 40], "unit": "(ft)"},
        {"diameter": [30.48, 30.48], "height": 12.192, "unit": ["Crude unit", "Reformer"]},
        {"diameter": [30.48, 30.48], "height": 12.192, "unit": ["m", None]},
    ],
)
def test_units_in_a_column_of_their_own(columns):
    tanks = understood(**columns)
    assert tanks.diameter_m.tolist() == pytest.approx([30.48] * 2)
    assert tanks.height_m.tolist() == pytest.approx([12.192] * 2)


def test_a_repeated_unit_column_serves_the_column_before_it(cli, tmp_path):
    (tmp_path / "tanks.csv").write_text(
        "product,diameter,unit,height,unit,quantity,unit,lon,lat\ndiesel,100,ft,12,m,5,1000 bbl,1,45\n"
    )
    tank = bp.tank_results(bp.hazard_zones(tmp_path / "tanks.csv")).iloc[0]
    assert (tank.diameter_m, tank.height_m) == pytest.approx((30.48, 12))
    assert tank.level_m == pytest.approx(5000 * BARREL / (np.pi * 15.24**2))


def test_the_unit_of_a_capacity_is_not_taken_for_the_level():
    assert understood(level=12, capacity=90000, unit="bbl").level_m[0] == 12


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"diameter_unit": ["m", "toises"]}, '"toises" in the column "diameter_unit" cannot be the unit'),
        ({"diameter_unit": ["m", "kg"]}, "cannot be the unit"),
        ({"diameter_unit": ["ft", None]}, "has no unit"),
        ({"diameter": None, "diameter_m": 40, "diameter_unit": ["m", "ft"]}, "cannot be the unit"),
        ({"uom": ["metric", "toises"]}, "cannot be the unit"),
        ({"units": ["m", "imperial"]}, "cannot be the unit"),
    ],
)
def test_a_row_whose_unit_is_unclear_is_bad(columns, cause):
    with pytest.raises(bp.InputError, match=f"tank T2.*{cause}") as refusal:
        understood(**columns)
    assert len(refusal.value.problems) == 1


@pytest.mark.parametrize(
    "columns",
    [
        {"Longitude (W)": 58.5125, "Latitude (S)": 34.75},
        {"Longitude (°W)": -58.5125, "Latitude (deg S)": -34.75},
        {"Longitude ouest": "58,5125", "lat_s": "34,75"},
        {"Longitude (°E)": -58.5125, "Latitude (N/S)": -34.75},
        {"Longitude (decimal degrees)": -58.5125, "Latitude (WGS 84)": -34.75},
        {"lon": "58.5125 W", "lat": "S34.75"},
        {"lon": "5.85125e+01 W", "lat": "34.75°S"},
        {"lon": "58°30'45\"W", "lat": "34°45'00.0\"S"},
        {"lon": "58° 30′ 45″ O", "lat": "34º 45’ S"},
        {"lon": "-58 30 45", "lat": "-34:45"},
        {"lon": "W 058° 30.75'", "lat": "34-45-00S"},
        {"lon": "58d30m45s W", "lat": "34°45'0,0'' sud"},
        {"Longitude (W)": "58°30'45\"", "Latitude (N)": "34°45' S"},
        {"lon": 58.5125, "lon_hemisphere": "W", "lat": 34.75, "lat_dir": "South"},
        {"lon": 58.5125, "E/W": "W", "lat": 34.75, "N/S": "S"},
        {"lon_deg": -58, "lon_min": 30, "lon_sec": 45, "lat_deg": 34, "lat_min": 45, "lat_sec": 0, "NS": "S"},
        {"lon": -58.5125, "lat": -34.75, "lat_min": -35, "lat_max": -34},
    ],
)
def test_hemispheres_and_minutes(columns):
    assert position(**columns) == pytest.approx((-(58 + 30 / 60 + 45 / 3600), -34.75), abs=1e-9)


def test_the_sign_of_zero_degrees_is_kept():
    assert position(lon="-0°30'", lat="49°") == pytest.approx((-0.5, 49))


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"lon": "49°N", "lat": "1°E"}, "swapped"),
        ({"lon": "1°75'", "lat": 49}, "not a number"),
        ({"lon": "1.5°30'", "lat": 49}, "not a number"),
        ({"lon": "1-2", "lat": 49}, "not a number"),
        ({"lon (rad)": 0.1, "lat (rad)": 0.8}, "unit of the column"),
        ({"lon (NAD27)": -95, "lat (NAD27)": 29}, "unit of the column"),
        ({"lon (N)": 1, "lat": 49}, "unit of the column"),
        ({"lon (DMS)": 0.1124, "lat (DMS)": 49.283}, "one number"),
        ({"lon": 1, "lat": 49.5, "lat_min": 30}, "whole degrees"),
        ({"crs": 2154, "x (km)": 600, "y (km)": 6800}, "unit of the column"),
        ({"crs": 32615, "Easting (ft)": 900000, "Northing (ft)": 3300000}, "unit of the column"),
        ({"crs": 2278, "x_m": 3100000, "y_m": 13800000}, "unit of the column"),
        ({"lon": 0, "lat": 0}, "position is 0, 0"),
        ({"crs": 32631, "x": 0, "y": 0}, "position is 0, 0"),
    ],
)
def test_a_position_that_is_unclear_is_refused(columns, cause):
    with pytest.raises(bp.InputError, match=cause):
        position(**columns)


def test_a_header_may_state_the_unit_of_the_crs():
    assert position(2278, **{"x (ft)": 3100000, "y (US ft)": 13800000}) == (3100000, 13800000)
    assert position(3857, **{"x (m)": 2e6, "y (m)": 1.1e7}) == (2e6, 1.1e7)
    assert position(2154, **{"X (Lambert 93)": 600000, "Y (m)": 6800000}) == (600000, 6800000)


def test_a_sign_given_in_two_ways_is_a_bad_row():
    table = pd.DataFrame({"product": "diesel", "diameter": 40, "height": 15, "Lon (W)": [0.5, -0.2], "lat": 49})
    with pytest.raises(bp.InputError, match=r"row 2.*one way only"):
        bp.hazard_zones(table)
