"""The sensitivity range, the curve against the level, and `boilover validate`."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from depots import depot, radii

from boilover_physics import calculation_note, hazard_zones
from boilover_physics.analyses import validation
from boilover_physics.hazards.phenomena import bleve, standard, thin_layer
from boilover_physics.inventory.products import built_in
from boilover_physics.models.standard import COMMON_WAVE_FACTOR

CASES = validation.cases()
FIXED = {"level_spread": 0, "temperature_spread": 0, "humidity_low": 70, "humidity_high": 70}
FIXED |= {"air_low": 15, "air_high": 15, "sensitivity": True}


@pytest.mark.parametrize("case", [case for case in CASES if case.tolerance], ids=lambda case: case.name)
def test_published_case(case):
    assert case.tolerance[0] <= case.error <= case.tolerance[1]


def test_validate_fails_past_a_tolerance(cli, monkeypatch):
    assert cli("validate").status == 0
    monkeypatch.setitem(validation.PUBLISHED["vents"], "wetted", 900)
    run = cli("validate")
    assert (run.status, run.out.count("FAILS")) == (1, 1)


def test_misfits_are_the_measured_ones():
    def worst(source, name=""):
        return max(abs(case.error) for case in CASES if case.source == source and name in case.name)

    common = []
    for product in (product for product in built_in().values() if product.correlation):
        oil = replace(product.oil, wave_factor=COMMON_WAVE_FACTOR)
        most_burnt = standard.most_burnt(replace(product, oil=oil, correlation=()), validation.STORED_AT)
        common.append(np.abs(validation.table_2_errors(replace(product, oil=oil), most_burnt)).max())
    for stated, measured in [
        (standard.MISFIT, worst("Ω-13 Table 2")),
        (standard.COMMON_MISFIT, max(common)),
        (thin_layer.MISFIT, worst("GTDLI §3.4.6")),
        (bleve.MISFIT, worst("Roberts")),
    ]:
        assert measured <= stated < measured + 0.01


@pytest.mark.parametrize("product", ["heavy_fuel_oil", "light_crude", "diesel"])
def test_the_range_holds_every_run_within_the_inputs_ranges(product):
    found = hazard_zones(depot(product=product, level=12), sensitivity=True)
    assert ((found.low_m < found.radius_m) & (found.radius_m < found.high_m)).all()
    for level, humidity, air, stored in np.random.default_rng(0).uniform(
        (10.8, 30, 0, 10), (13.2, 95, 30, 30), (20, 4)
    ):
        other = hazard_zones(
            depot(product=product, level=level, temperature=stored), humidity=humidity, air_temperature=air
        )
        assert other.radius_m.between(found.low_m, found.high_m).all()


@pytest.mark.parametrize(
    ("settings", "driver"), [({}, "misfit"), ({"level_spread": 50}, "level"), ({"humidity_low": 2}, "humidity")]
)
def test_the_widest_input_is_named(settings, driver):
    assert set(hazard_zones(depot(level=8), **FIXED | settings).driver) == {driver}


def test_with_fixed_inputs_only_the_misfit_is_left():
    found = hazard_zones(depot(), **FIXED)
    assert (found.high_m / found.radius_m).tolist() == pytest.approx([1.05] * 3)
    assert "not a confidence interval" in calculation_note(found)


def test_the_models_range_is_widened_to_table_2():
    found = hazard_zones(depot(product="heavy_crude", diameter=12, mass_t=153), method="model", **FIXED)
    assert found.high_m.tolist() == pytest.approx([0.345 * 153e3**0.452, 0.249 * 153e3**0.46, 0.14 * 153e3**0.478])


def test_the_range_surrounds_the_zones_as_drawn():
    found = hazard_zones(depot(product="crude", diameter=12, level=1.5), round_up=10, sensitivity=True)
    assert ((found.low_m < found.radius_m) & (found.radius_m <= found.high_m)).all()
    assert found.low_m.min() > 0.85 * 42  # Table 2's SELS, less a tenth of the contents and the misfit


def test_the_accidents_are_shown_and_the_earliest_time_is_before_each():
    earliest = [case for case in CASES if "earliest time" in case.name]
    assert {case.name.split(",")[0] for case in earliest} == {"Tacoa", "Huangdao", "Czechowice"}
    assert all(case.error < 0 for case in earliest)


def test_official_distances_get_no_range():
    found = hazard_zones(depot(off_sels=700, off_sel=900, off_sei=1100), sensitivity=True)
    assert found.low_m.tolist() == found.high_m.tolist() == [1100, 900, 700]


def test_a_low_tank_reaches_less_far_but_sooner(cli):
    run = cli("tank", "--product", "HFO", "--diameter", 40, "--height", 15, "--json", "--plot", "levels.svg")
    levels = json.loads(run.out)["levels"]
    assert levels[3]["distances"] == pytest.approx(radii(hazard_zones(depot(level=6))))
    assert levels[3]["earliest_h"] == pytest.approx(6 / 2.5)
    assert (np.diff([[at["distances"]["SEI"], at["onset_h"]] for at in levels], axis=0) > 0).all()
    assert "<svg" in Path("levels.svg").read_text("utf-8")


def test_the_range_reaches_down_to_table_2_where_the_model_is_well_above_it():
    dry = FIXED | {"humidity": 2, "humidity_low": 2, "humidity_high": 2}
    found = hazard_zones(depot(mass_t=10_000), **dry)
    assert found.low_m.tolist() == pytest.approx([0.573 * 1e7**0.449, 0.42 * 1e7**0.455, 0.264 * 1e7**0.467])
