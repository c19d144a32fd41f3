"""Pressurisation, vents and LPG vessels, from a table to the documents."""

import numpy as np
import pandas as pd
import pytest
from depots import depot, points_east, radii
from host_cases import EXAMPLE

import boilover_physics as boilover
from boilover_physics import InputError, hazard_zones, tank_results, vent_sizing

GTDLI_TANK = {"diameter": 30, "height": 15, "product": "petrol"}
VESSELS, ROUTES = (pd.read_csv(EXAMPLE / name) for name in ("vessels.csv", "bleve_routes.csv"))


def test_the_default_run_is_boil_over_only():
    assert set(hazard_zones(depot(product=["diesel", "petrol", "propane"], roof="fixed")).phenomenon) == {"thin_layer"}


def test_pressurisation_has_sel_and_sei_only():
    """GTDLI §6.4 by hand: a tenth of 1,000 t."""
    zones = hazard_zones(depot(**GTDLI_TANK, mass_t=1000), phenomena="pressurisation")
    assert radii(zones) == pytest.approx({"SEL": 5.86 * 1e5 ** (1 / 3), "SEI": 8.23 * 1e5 ** (1 / 3)})
    assert "roof" in tank_results(zones).assumed[0]


def test_roofs_and_vents_rule_it_out_and_say_so():
    tanks = depot(**GTDLI_TANK, roof=["flottant", "fixed", "fixed", "IFR"], vent_m2=[None, 1.26, 1.25, None])
    found = tank_results(hazard_zones(tanks, phenomena="pressurisation", design_pressure=10))
    assert found.status.tolist() == ["no_boilover", "no_boilover", "ok", "ok"]
    assert "roof is not fixed" in found.reason[0]
    assert "vents rule out pressurisation" in found.reason[1]
    assert "too small" in found.warnings[2]


def test_vents_are_judged_with_the_tank_full():
    """GTDLI §6.3.3 asks 1.25 m² of this tank. At a level of 4 m, 0.65 m² would do."""
    tank = depot(**GTDLI_TANK, level=4, vent_m2=0.7)
    assert set(hazard_zones(tank, phenomena="pressurisation", design_pressure=10).zone) == {"SEL", "SEI"}
    sized = vent_sizing(tank, design_pressure=10).iloc[0]
    assert (sized.suffices, sized.wetted_m2, sized.vent_m2) == (
        "no",
        pytest.approx(848, abs=1),
        pytest.approx(1.25, abs=0.01),
    )


def test_the_vents_give_the_scope_of_article_15(cli):
    tanks = depot(product=["petrol", "petrol", "water"], diameter=[19.9, 20, 10], level=1)
    sel = 5.86 * (0.1 * 755 * 15 * np.pi * 9.95**2) ** (1 / 3)
    narrow, wide, water = vent_sizing(tanks).article_15
    assert f"required if the full tank's SEL of {np.ceil(sel):.0f} m leaves the site" in narrow
    assert ("not required" in wide, "does not rule out the fireball" in wide, water) == (True, True, "")
    assert "Article 15" in cli("vents", EXAMPLE / "tanks.geojson", "-o", "vents.csv").err


def test_pressurisation_is_never_left_out_in_silence(cli):
    tanks = depot(
        product=["petrol"] * 4 + ["diesel", "water", "propane"], roof=["fixed", None, "tin", "floating"] + ["fixed"] * 3
    )
    told = tank_results(hazard_zones(tanks)).warnings.str.contains("Pressurisation was not assessed")
    assert told.tolist() == [True, True, True, False, True, False, False]
    assert (
        not tank_results(hazard_zones(tanks[:2], phenomena="pressurisation"))
        .warnings.str.contains("not assessed")
        .any()
    )
    assert "not assessed" in hazard_zones(depot(roof="floating", toit="fixe")).warnings[0]  # two columns are no fault
    assert "not assessed" in cli("tank", "--product", "petrol", "--diameter", 30, "--height", 15).out


def test_the_plan_says_why_pressurisation_gives_no_strict_ban():
    zones = hazard_zones(depot(**GTDLI_TANK, prob_class="A"), phenomena="pressurisation")
    with pytest.warns(boilover.BoiloverWarning, match="no strict ban.*T1"):
        assert boilover.planning_zones(zones)["levels"].level.tolist() == ["F+", "M+"]


def test_a_tanks_row_shows_its_furthest_phenomenon():
    zones = hazard_zones(depot(product="diesel"), phenomena="thin_layer,pressurisation")
    row = tank_results(zones).iloc[0]
    assert (row.phenomenon, row.sei_m) == ("thin_layer,pressurisation", zones.radius_m.max())
    assert row.sels_m == radii(zones, phenomenon="thin_layer")["SELS"]


@pytest.mark.parametrize(("coefficient", "area"), [(1, 0.75), (0.6, 1.25)])
def test_the_published_vents(coefficient, area):
    """GTDLI §6.3.3."""
    tanks = pd.DataFrame({**GTDLI_TANK, "vent_m2": [1.0, None]})
    found = vent_sizing(tanks, design_pressure=10, discharge_coefficient=coefficient)
    assert found.loc[0, ["wetted_m2", "flow_nm3_h", "vent_m2"]].tolist() == pytest.approx(
        [848, 106_402, area], rel=0.01
    )
    assert found.suffices.tolist() == ["yes" if area < 1 else "no", ""]


def test_a_required_area_is_not_taken_for_a_fitted_one():
    sized = vent_sizing(depot(**GTDLI_TANK))
    assert len(hazard_zones(sized.assign(diameter=30), phenomena="pressurisation")) == 2


def test_an_lpg_fireball_by_hand():
    """Roberts: 1.5 MPa flashes over 35 % of propane, so all of it burns, and radiates 0.3 of 46.34 MJ/kg."""
    zones = hazard_zones(depot(product="propane", diameter=None, height=None, mass_t=64), phenomena="bleve")
    flame, duration, far = 3.65 * 40, 0.45 * 40, radii(zones)["SEI"]
    flux = 0.3 * 46_340 * 64e3 / (4 * np.pi * far**2 * duration) * 2.02 * (1190 * (far - flame)) ** -0.09
    assert flux ** (4 / 3) * duration == pytest.approx(600, rel=1e-3)
    assert boilover.flame_footprints(zones).radius_m.tolist() == pytest.approx([flame])
    assert "failure_pressure" in tank_results(zones).assumed[0]


def test_a_vessel_needs_its_contents():
    with pytest.raises(InputError, match=r"tank T1.*contents of this vessel"):
        hazard_zones(depot(product="butane", diameter=None, height=None), phenomena="bleve")


@pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")
def test_they_flow_through_the_later_steps(tmp_path):
    tanks = depot(product=["petrol", "propane"], mass_t=[2000, 50], prob_class="E", spacing=0.05)
    boilover.write_result(hazard_zones(tanks, phenomena="pressurisation,bleve"), path := tmp_path / "zones.gpkg")
    assert list(boilover.planning_zones(path)["levels"].level) == ["F+", "M+", "Fai"]
    found = boilover.exposure(path, points_east([100], people=3))
    assert found["exposed"].loc[0, ["zone", "dose_from"]].tolist() == ["SEL", "at_least"]
    assert "gravity may be higher" in found["exposure"].warnings[0]
    assert all(text in boilover.calculation_note(path) for text in ["Pressurisation fireball", "Flash fraction"])
    assert "LPG flame on the ground" in [text.get_text() for text in boilover.plot_zones(path).axes[0].texts]


def test_the_frequency_is_the_sum_over_the_routes_that_beat_the_action_time():
    found = boilover.bleve_frequency(VESSELS, ROUTES)
    times = found["times"]
    by_hand = times.fires_year * (0.1 * (times.dry_min <= 20) + 0.9 * (times.spray_min <= 20))
    assert found["frequency"].freq_year.tolist() == pytest.approx(by_hand.groupby(times.tank_id).sum().tolist())
    assert (times.spray_min > times.dry_min).all()
    for column in ("dry_min", "spray_min"):
        assert (np.diff(times[column].to_numpy().reshape(3, 3, 7), axis=1) < 0).all()  # vessel, jet, location
    assert "illustrative" in found["frequency"].warnings[0]


@pytest.mark.parametrize(("factor", "expected"), [(0.1, "E"), (1, "D"), (10, "C")])
def test_the_frequency_gives_the_zones_their_class(factor, expected):
    vessels = boilover.bleve_frequency(VESSELS, ROUTES.assign(fires_per_year=ROUTES.fires_per_year * factor))
    assert set(hazard_zones(vessels["frequency"], phenomena="bleve").prob_class) == {expected}


def test_unpublished_values_have_no_default():
    with pytest.raises(InputError, match=r'tank V1.*"action_min" is missing'):
        boilover.bleve_frequency(VESSELS.drop(columns="action_min"), ROUTES)
    with pytest.raises(InputError, match=r'21 rows .*"wet_kw_m2" is missing'):
        boilover.bleve_frequency(VESSELS, ROUTES.drop(columns="wet_kw_m2"), skip_invalid=True)


def test_official_boil_over_distances_do_not_replace_the_pressurisations():
    tank = depot(product="diesel", mass_t=1000, off_sels=50, off_sel=60, off_sei=70)
    zones = hazard_zones(tank, phenomena="thin_layer,pressurisation")
    assert radii(zones, phenomenon="pressurisation")["SEI"] == pytest.approx(8.23 * 1e5 ** (1 / 3))
