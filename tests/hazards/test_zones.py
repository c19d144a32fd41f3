import json

import numpy as np
import pytest
import shapely
from depots import around, depot, local_crs, radii

import boilover_physics as bp
from boilover_physics.models.radiation import Cylinder, Sphere, thermal_dose, vapour_pressure

BITUMEN_LIKE = {
    "boilover": "standard", "names": ["slop"], "density": 950, "viscosity": 8, "boiling_point": 560,
    "initial_boiling": 430, "final_boiling": 700, "critical_temperature": 900, "vapour_density": 11,
    "latent_heat": 6e5, "combustion_heat": 4.1e7, "upper_flammability": 0.055,
}  # fmt: skip


def test_the_product_decides_the_phenomenon():
    zones = bp.hazard_zones(depot(product=["light_crude", "jet_a1", "petrol", "water", "propane"]))
    tanks = bp.tank_results(zones)
    assert list(tanks.status) == ["ok", "ok", "no_boilover", "no_boilover", "no_boilover"]
    assert list(tanks.phenomenon[:2]) == ["standard", "thin_layer"]
    assert all(tanks.reason[2:])
    assert len(zones) == 6
    assert zones.radius_m.is_monotonic_decreasing
    assert zones[zones.tank_id == "T2"].warnings.str.contains("reconstruction").all()
    assert max(map(len, [*zones.columns, *tanks.columns])) <= 10


def test_no_tank_with_a_hazard_gives_an_empty_result_with_all_fields():
    zones = bp.hazard_zones(depot(product="water", diameter=None, height=None))
    assert zones.empty
    assert list(zones.columns) == list(bp.hazard_zones(depot()).columns)


@pytest.mark.parametrize("seed", range(6))
def test_zones_are_ordered_finite_and_at_their_dose(seed):
    random, count = np.random.default_rng(seed), 400
    air, humidity = random.uniform(-40, 50), random.uniform(2, 100)
    tanks = depot(
        product=random.choice(
            ["heavy_fuel_oil", "light_crude", "heavy_crude", "diesel", "heating_oil", "jet_a1"], count
        ),
        diameter=10 ** random.uniform(0, 2.3, count),
        height=random.uniform(0.5, 50, count),
        fill_pct=10 ** random.uniform(-2, 2, count),
        temperature=random.uniform(-50, 95, count),
    )
    zones = bp.hazard_zones(tanks, air_temperature=air, humidity=humidity, method="model")
    found = bp.tank_results(zones)
    distances = found[["sels_m", "sel_m", "sei_m"]].to_numpy()
    assert len(zones) == 3 * count
    assert zones.is_valid.all()
    assert np.isfinite(zones[["radius_m", "onset_h", "earliest_h"]]).all(axis=None)
    assert (np.diff(distances) >= 0).all()
    assert (zones.earliest_h <= zones.onset_h).all()
    for name, shape, floor in [("standard", Sphere, 0.5), ("thin_layer", Cylinder, 0.6)]:
        rows = found[found.phenomenon == name]
        size = rows[["flame_r_m", "flame_h_m", "duration_s"]].to_numpy().T
        flame = shape(*size, vapour_pressure(air + 273.15, humidity / 100))
        for dose, radius in zip([1800, 1000, 600], distances[rows.index].T):
            free = radius > floor * rows.diameter_m.to_numpy() * (1 + 1e-6)
            assert free.any()
            assert thermal_dose(flame.flux(radius), flame.duration)[free] == pytest.approx(dose, rel=1e-6)


def test_correlation_is_table_2():
    zones = bp.hazard_zones(depot(mass_t=10_000), method="correlation")
    expected = {"SELS": 0.264 * 1e7**0.467, "SEL": 0.42 * 1e7**0.455, "SEI": 0.573 * 1e7**0.449}
    assert radii(zones) == pytest.approx(expected)
    assert set(zones.method) == {"correlation"}


def test_a_small_tank_keeps_its_zones_and_is_told_the_correlation():
    zones = bp.hazard_zones(depot(diameter=4.0, height=10.0, mass_t=1), method="model")
    assert radii(zones)["SELS"] == 2
    assert f"SEI {0.573 * 1e3**0.449:.0f} m" in zones.warnings[0]
    assert "drawn at the shell" in zones.warnings[0]
    assert set(bp.hazard_zones(depot(roof="floating")).warnings) == {""}


def test_the_model_alone_warns_once_it_is_5_percent_below_table_2():
    mass = np.geomspace(1e5, 3e6, 60)
    tanks = bp.tank_results(bp.hazard_zones(depot(product="light_crude", mass_kg=mass), method="model"))
    table_2 = [0.17, 0.267, 0.363] * mass[:, None] ** [0.466, 0.454, 0.448]
    is_short = (tanks[["sels_m", "sel_m", "sei_m"]] < 0.95 * table_2).any(axis=1)
    assert tanks.warnings.str.contains("more than 5 % below").tolist() == is_short.tolist()
    assert 5 < is_short.sum() < 55


def test_level_counts_for_standard_but_only_for_the_time_of_thin_layer():
    tanks = depot(product=["heavy_crude", "diesel"])
    full, low = bp.hazard_zones(tanks), bp.hazard_zones(tanks, default_level="20%")
    assert radii(low)["SEI"] < 0.6 * radii(full)["SEI"]
    assert radii(low, "T2") == radii(full, "T2")
    assert low.onset_h.max() == pytest.approx(3 / 6.7e-5 / 3600, rel=0.02)
    assert full.earliest_h[0] == pytest.approx(15 / 2.5)


@pytest.mark.parametrize("setting", [{"humidity": 20}, {"air_temperature": -10}])
def test_dry_air_and_cold_air_reach_further(setting):
    tanks = depot(product=["heavy_crude", "diesel"])
    assert (bp.hazard_zones(tanks, **setting).radius_m > bp.hazard_zones(tanks).radius_m).all()


@pytest.mark.parametrize("product", ["light_crude", "heavy_crude", "heavy_fuel_oil", "diesel"])
def test_warm_storage_never_shrinks_the_fireball_for_a_given_mass(product):
    tanks = bp.tank_results(bp.hazard_zones(depot(product=product, mass_t=9000, temperature=np.arange(20, 95, 5))))
    assert (tanks.sei_m >= tanks.sei_m[0] - 1e-6).all()
    assert tanks.onset_h[5] < tanks.onset_h[0]


def test_rounding_goes_up_and_leaves_official_distances_alone():
    tanks = depot(product=["diesel"] * 2, official_sels=[None, 33], official_sel=[None, 41], official_sei=[None, 52])
    exact, rounded = radii(bp.hazard_zones(tanks)), bp.hazard_zones(tanks, round_up=5)
    assert radii(rounded) == {zone: np.ceil(radius / 5) * 5 for zone, radius in exact.items()}
    assert radii(rounded, "T2") == {"SELS": 33, "SEL": 41, "SEI": 52}
    official = rounded[rounded.tank_id == "T2"]
    assert set(official.method) == {"official"}
    assert official.warnings.str.contains("well below our own").all()


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"sei": 100}, "all three"),
        ({"sels": 300, "sel": 200, "sei": 100}, "grow from SELS"),
        ({"sels": 100, "sel": 200, "sei": 300, "product": "petrol"}, "does not boil over"),
        ({"product": "diesel", "temperature": 120}, "95 °C"),
    ],
)
def test_what_the_models_cannot_take_is_refused(columns, cause):
    with pytest.raises(bp.InputError, match=cause):
        bp.hazard_zones(depot(**columns))


def test_outlines_give_centre_and_diameter():
    shapes = [shapely.Point(0, 0).buffer(20, 2), shapely.box(100, 0, 130, 30), shapely.box(200, 0, 240, 10)]
    tanks = bp.tank_results(bp.hazard_zones(around(shapes).to_crs(4326), default_product="diesel", default_height=12))
    assert list(tanks.diameter_m) == pytest.approx([40, 30, (400 * 4 / np.pi) ** 0.5], rel=1e-5)
    centres = shapely.get_coordinates(tanks.to_crs(local_crs()).geometry)
    assert centres == pytest.approx(np.array([[0, 0], [115, 15], [220, 5]]), abs=1e-3)
    assert ["box" in text for text in tanks.warnings] == [False, True, False]
    assert ["not round" in text for text in tanks.warnings] == [False, False, True]
    assert set(tanks.assumed[0].split(", ")) == {"product", "diameter", "height", "temperature", "level", "kinetics"}


def test_a_diameter_column_wins_over_the_outline_and_a_mismatch_is_flagged():
    tanks = around([shapely.Point(0, 0).buffer(20)], diameter=[12.2], height=[15], product=["diesel"])
    found = bp.tank_results(bp.hazard_zones(tanks))
    assert found.diameter_m[0] == 12.2
    assert "40.0 m across" in found.warnings[0]


def test_users_columns_come_along_even_when_names_clash():
    tanks = bp.tank_results(
        bp.hazard_zones(depot(product=["diesel"] * 2, status=["old", "new"], fid=[1, 1], year=1971))
    )
    assert list(tanks.in_status) == ["old", "new"]
    assert list(tanks.in_fid) == [1, 1]
    assert list(tanks.year) == [1971, 1971]


def _with_product(tmp_path, **changes):
    path = tmp_path / "products.json"
    path.write_text(json.dumps({"format": 1, "products": {"slops": BITUMEN_LIKE | changes}}))
    return bp.hazard_zones(depot(product=["Slop", "heavy_crude", "heavy_fuel_oil"]), products=path)


def test_a_users_product_lies_between_its_neighbours_and_is_flagged(tmp_path):
    zones = _with_product(tmp_path)
    assert radii(zones, "T2")["SEI"] < radii(zones)["SEI"] < radii(zones, "T3")["SEI"]
    assert "common calibrated" in zones[zones.tank_id == "T1"].warnings.iloc[0]
    assert "does not rule out" in bp.tank_results(_with_product(tmp_path, boilover="none")).warnings[0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"density": 1020}, "lighter than water"),
        ({"viscosity": 0.6}, "0.73 cSt"),
        ({"miscible": True}, "mixes with water"),
        ({"pure": True}, "pure liquid"),
        ({"final_boiling": 450}, "boiling range"),
        ({"upper_flammability": 5.5}, "upper_flammability"),
        ({"densty": 900}, "densty"),
        ({"boilover": "thin_layer"}, "absorption"),
        ({"names": ["diesel"]}, "Two products"),
    ],
)
def test_a_users_product_is_screened(tmp_path, change, cause):
    with pytest.raises(bp.InputError, match=cause):
        _with_product(tmp_path, **change)


@pytest.mark.parametrize(
    "setting", [{"humidity": 0.7}, {"method": "best"}, {"default_level": "120%"}, {"round_up": "nan"}]
)
def test_bad_settings_are_refused(setting):
    with pytest.raises(bp.InputError):
        bp.hazard_zones(depot(), **setting)


@pytest.mark.parametrize(("share", "is_flagged"), [(0.79, True), (0.81, False)])
def test_official_distances_a_fifth_below_ours_are_flagged(share, is_flagged):
    official = {f"off_{zone}": share * radius for zone, radius in radii(bp.hazard_zones(depot())).items()}
    assert ("well below our own" in bp.hazard_zones(depot(**official)).warnings[0]) == is_flagged


def test_official_distances_hold_for_an_empty_tank():
    zones = bp.hazard_zones(depot(level=[0, 9], off_sels=100, off_sel=200, off_sei=300))
    assert radii(zones) == {"SELS": 100, "SEL": 200, "SEI": 300}


def test_of_two_columns_that_nearly_agree_the_larger_contents_count():
    tanks = bp.tank_results(bp.hazard_zones(depot(product="diesel", volume=[10_000] * 2, mass_t=[8000, 8400])))
    assert tanks.mass_kg.tolist() == pytest.approx([8.2e6, 8.4e6])
