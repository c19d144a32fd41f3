"""Tank fires in a run: their zones, what is not reached, and that a steady flux never passes for a dose."""

import json
import re
import sqlite3
from contextlib import closing

import numpy as np
import pytest
import rasterio
from depots import depot, points_east, radii

import boilover_physics as boilover
from boilover_physics import BoiloverWarning, InputError, hazard_zones, tank_results
from boilover_physics.models import tank_fire
from boilover_physics.models.radiation import vapour_pressure

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")

WITH_FIRE = "standard,thin_layer,tank_fire"
OTHER_FIRE = {"wind_speed": 3, "burning_rate": 0.0625, "emissive_power": 45, "target_height": 6}


def petrol(**settings):
    """On the ground, the first tank reaches all three thresholds, the second only the SEI, and the third none."""
    tanks = depot(product="petrol", diameter=[10, 30, 12], height=[5, 15, 40], prob_class="D")
    return hazard_zones(tanks, phenomena="tank_fire", **{"target_height": 0, **settings})


def own_thresholds(folder, *zones):
    path = folder / "own.json"
    path.write_text(json.dumps({"format": 1, "name": "own", "zones": zones}))
    return path


def text_of_note(zones, folder, **settings):
    boilover.calculation_note(zones, folder / "note.html", overwrite=True, **settings)
    return re.sub("<[^>]+>", " ", (folder / "note.html").read_text("utf-8"))


@pytest.mark.parametrize(("thresholds", "fluxes"), [("fr", [3, 5, 8]), ("it", [3, 5, 7, 12.5])])
def test_each_zone_ends_at_its_flux_with_the_settings_given(thresholds, fluxes):
    zones = hazard_zones(depot(), phenomena="tank_fire", thresholds=thresholds, air_temperature=5, **OTHER_FIRE)
    air = np.array([278.15])
    flame = tank_fire.flame(np.array([40.0]), np.array([15.0]), 0.0625, 3, air, vapour_pressure(air, 0.7), 45e3)
    assert zones.flux_kw_m2.tolist() == fluxes
    assert flame.flux(zones.radius_m.to_numpy(), 6) / 1e3 == pytest.approx(fluxes, rel=2e-4)
    assert zones.dose.isna().all()
    assert zones.warnings.str.contains("second-hand").all()


def test_choosing_it_changes_no_other_zone():
    tanks = depot(product=["crude", "diesel", "petrol", "water", "crude"], level=[14, 14, 14, 14, 0.05])
    without, both = hazard_zones(tanks), hazard_zones(tanks, phenomena=WITH_FIRE)
    fields = ["tank_id", "product", "phenomenon", "zone", "dose", "radius_m", "method"]
    fireballs = both[both.phenomenon != "tank_fire"]
    assert fireballs[fields].to_numpy().tolist() == without[fields].to_numpy().tolist()
    assert fireballs.flux_kw_m2.isna().all()
    assert set(both.tank_id[both.phenomenon == "tank_fire"]) == {"T1", "T2", "T3", "T5"}


def test_its_settings_change_the_run_id_only_where_it_is_chosen():
    def run_id(**settings):
        return hazard_zones(depot(), **settings).run.iloc[0]

    assert run_id(**OTHER_FIRE) == run_id()
    ids = {run_id(phenomena=WITH_FIRE, **{name: value}) for name, value in OTHER_FIRE.items()}
    assert len(ids | {run_id(phenomena=WITH_FIRE)}) == 5


def test_a_threshold_that_is_not_reached_has_no_zone_and_says_so():
    zones = petrol(round_up=5, rings=True)
    tanks = tank_results(zones)
    assert [sorted(radii(zones, tank)) for tank in tanks.tank_id] == [["SEI", "SEL", "SELS"], ["SEI"], []]
    assert dict(zip(zones.tank_id, zones.unreached)) == {"T1": 0, "T2": 2}
    assert tanks.status.tolist() == ["ok", "ok", "no_boilover"]
    assert "not drawn: SELS, SEL." in tanks.warnings[1]
    assert "reaches no threshold" in tanks.warnings[2]
    assert "stays below the threshold" in tanks.reason[2]
    assert 0 < tanks.peak_kw_m2[2] < 3
    assert not tanks.warnings.str.contains("shell").any()


@pytest.mark.parametrize("settings", [{}, OTHER_FIRE])
def test_a_stored_run_is_read_back_whole(settings, tmp_path):
    tanks = depot(product=["petrol", "diesel", "diesel"], diameter=[10, 30, 12], height=[5, 15, 50])
    boilover.write_result(hazard_zones(tanks, phenomena=WITH_FIRE, **settings), tmp_path / "zones.gpkg")
    text = text_of_note(tmp_path / "zones.gpkg", tmp_path)
    assert "differ from what this version computes" not in text
    assert "left out after the run" not in text
    assert f"{settings.get('burning_rate', 0.055)} kg/m²/s" in text
    assert ("Emissive power taken as 45" in text) == bool(settings)


@pytest.mark.parametrize(("language", "unreached"), [("en", "not reached"), ("fr", "non atteint")])
def test_the_note_of_a_fire_shows_no_dose(language, unreached, tmp_path):
    text = text_of_note(petrol(sensitivity=True), tmp_path, language=language)
    assert "(4/3)" not in text
    assert "Dose" not in text
    assert text.count(unreached) >= 4


@pytest.mark.parametrize(
    ("phenomena", "label"),
    [
        ("standard", "SEI – 600 (kW/m²)^(4/3)·s"),
        ("tank_fire", "SEI – steady flux of 3 kW/m²"),
        (WITH_FIRE, "SEI – 600 (kW/m²)^(4/3)·s, or 3 kW/m² steady"),
    ],
)
def test_legends_name_the_criteria_that_were_used(phenomena, label, tmp_path):
    zones = hazard_zones(depot(), phenomena=phenomena)
    for name, result in {"zones": zones, "plan": boilover.planning_zones(zones)}.items():
        boilover.write_result(result, tmp_path / f"{name}.gpkg")
        with closing(sqlite3.connect(tmp_path / f"{name}.gpkg")) as file:
            styles = "".join(qml for (qml,) in file.execute("SELECT styleQML FROM layer_styles"))
        assert f'label="{label}"' in styles


@pytest.mark.parametrize("quantity", ["dose", "flux", "lethality"])
def test_the_raster_leaves_fires_out_and_says_so(quantity, tmp_path):
    tanks = depot(product=["petrol", "diesel"])
    plain = boilover.dose_grid(hazard_zones(tanks), tmp_path / "plain.tif", quantity=quantity, cell=5)
    zones = hazard_zones(tanks, phenomena=WITH_FIRE)
    with pytest.warns(BoiloverWarning, match="leaves out tank and bund fires.*T1, T2"):
        path = boilover.dose_grid(zones, tmp_path / "fires.tif", quantity=quantity, cell=5)
    with rasterio.open(plain) as without, rasterio.open(path) as both:
        np.testing.assert_array_equal(both.read(), without.read())
        assert "without steady fires" in both.descriptions[0]
    assert "without steady fires" in path.with_suffix(".qml").read_text("utf-8")
    with pytest.raises(InputError, match="no dose to map"):
        boilover.dose_grid(petrol(), tmp_path / "none.tif", quantity=quantity)


def test_a_fire_has_no_sensitivity_range_and_says_so():
    zones = hazard_zones(depot(), phenomena=WITH_FIRE, sensitivity=True)
    assert "no_fire_range" in zones.findings.iloc[0]
    assert (zones.high_m.isna() == (zones.phenomenon == "tank_fire")).all()


@pytest.mark.parametrize(("zone", "status"), [("SEI", "none"), ("SELS", "no_boilover")])
def test_no_level_shortens_a_fire_and_an_unreached_zone_limits_none(zone, status):
    tank = depot(product="petrol", diameter=30)
    limits = boilover.fill_limit(tank, points_east([30]), phenomena="tank_fire", zone=zone)
    assert limits.status.tolist() == [status]


def test_a_set_without_steady_fluxes_says_so(tmp_path):
    for thresholds in ("es", "uk", own_thresholds(tmp_path, {"name": "A", "dose": 500})):
        with pytest.raises(InputError, match="have no steady fluxes"):
            hazard_zones(depot(), phenomena=WITH_FIRE, thresholds=thresholds)


@pytest.mark.parametrize(
    ("inner", "outer", "message"),
    [({}, {"steady_flux": 2}, "every zone"), ({"steady_flux": 2}, {"steady_flux": 4}, "most severe outwards")],
)
def test_steady_fluxes_in_a_file_are_checked(inner, outer, message, tmp_path):
    path = own_thresholds(tmp_path, {"name": "A", "dose": 900, **inner}, {"name": "B", "dose": 500, **outer})
    with pytest.raises(InputError, match=message):
        hazard_zones(depot(), thresholds=path)


def test_adding_steady_fluxes_to_a_file_keeps_runs_comparable(tmp_path):
    def run(phenomena, **flux):
        path = own_thresholds(tmp_path, {"name": "A", "dose": 500, **flux})
        return hazard_zones(depot(), phenomena=phenomena, thresholds=path)

    old, new = run("standard"), run(WITH_FIRE, steady_flux=1.5)
    assert boilover.compare(old, new)["changes"].change.tolist() == ["added"]
    with pytest.raises(InputError, match="defined otherwise"):
        boilover.compare(new, run(WITH_FIRE, steady_flux=2))


def test_a_zone_that_is_no_longer_reached_is_removed_and_not_missing():
    changes = boilover.compare(petrol(target_height=30), petrol())["changes"]
    gone = changes[changes.new_m.isna()]
    assert set(gone.tank_id) == {"T2", "T3"}
    assert set(gone.change) == {"removed"}
    assert changes.inputs.str.contains("Target height 30 → 0 m").all()


def test_one_tank_at_the_command_line(cli):
    tank = ("tank", "--product", "petrol", "--diameter", 30, "--phenomena", "tank_fire", "--target-height", 0)
    printed = cli(*tank, "--height", 15).out
    assert re.search(r"SEL +5 +not reached\nSEI +3 +\d", printed)
    assert "second-hand" in printed
    answer = json.loads(cli(*tank, "--height", 50, "--json").out)
    assert (answer["status"], answer["not_reached"]) == ("no_boilover", ["SELS", "SEL", "SEI"])


def test_a_target_height_that_shrinks_a_zone_says_so():
    tanks = depot(product="petrol", diameter=[8, 60], height=[4, 20])
    ground, raised = (tank_results(hazard_zones(tanks, phenomena="tank_fire", target_height=z)) for z in (0, 10))
    assert (raised["sei_m"] < ground["sei_m"] - 1).tolist() == [True, False]
    assert raised["warnings"].str.contains("further on the ground").tolist() == [True, False]
    assert not ground["warnings"].str.contains("further on the ground").any()


def test_an_empty_tank_with_official_distances_says_that_it_has_no_fire():
    tanks = tank_results(hazard_zones(depot(level=[0, 5], sels=50, sel=60, sei=70), phenomena=WITH_FIRE))
    assert tanks["phenomenon"].tolist() == ["standard", "standard,tank_fire"]
    assert tanks["warnings"].str.contains("no tank fire").tolist() == [True, False]
