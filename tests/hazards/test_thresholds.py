"""Other threshold sets, through every later step."""

import json

import numpy as np
import pytest
from depots import depot, points_east, radii

import boilover_physics as boilover
from boilover_physics import BoiloverWarning, InputError, hazard_zones, tank_results

OWN = {"name": "Company", "zones": [{"name": "red <b>", "dose": 2500}, {"name": "amber", "energy": 150}]}
NAMES = {
    "es": ["intervention", "alert"],
    "it": ["high_lethality", "lethality", "irreversible", "reversible"],
    "uk": ["inner", "middle", "outer"],
    "own.json": ["red <b>", "amber"],
}


def flux_at(zones, distance):
    """kW/m², by Ω-13 eq. 18 to 20."""
    tank = tank_results(zones).iloc[0]
    slant = np.hypot(distance, tank.flame_h_m)
    return 150 * (tank.flame_r_m / slant) ** 2 * 2.02 * (1191 * (slant - tank.flame_r_m)) ** -0.09, tank.duration_s


def test_italy_counts_energy_and_the_flame():
    zones = hazard_zones(depot(), thresholds="it", method="model")
    flame, *others = (radii(zones)[name] for name in NAMES["it"])
    assert flame == tank_results(zones).flame_r_m[0]
    assert [np.prod(flux_at(zones, far)) for far in others] == pytest.approx([350, 200, 125], rel=1e-3)


def test_spain_stops_where_the_flux_is_too_low():
    zones = hazard_zones(depot(diameter=60), thresholds="es", method="model")
    (flux, duration), (least, _) = (flux_at(zones, radii(zones)[name]) for name in NAMES["es"])
    assert (flux ** (4 / 3) * duration, least) == pytest.approx((250, 1.7), rel=1e-3)


@pytest.mark.parametrize("name", NAMES)
def test_a_set_flows_through_and_french_rules_refuse_it(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.json").write_text(json.dumps(OWN))
    boilover.write_result(hazard_zones(depot(prob_class="E"), thresholds=name), "zones.gpkg")
    (tmp_path / "own.json").unlink()  # the result stands alone

    with pytest.warns(BoiloverWarning, match="Hazard levels: written for the French"):
        plan = boilover.planning_zones("zones.gpkg")
    assert (list(plan["bands"].zone), len(plan["levels"])) == (NAMES[name], 0)
    with pytest.warns(BoiloverWarning, match="Gravity classes: written for the French"):
        assert set(boilover.exposure("zones.gpkg", points_east([50], people=99))["exposure"].gravity) == {""}
    legend = [text.get_text().split(" – ")[0] for text in boilover.plot_zones("zones.gpkg").axes[0].texts]
    assert set(NAMES[name]) <= set(legend)
    note = boilover.calculation_note("zones.gpkg")
    assert NAMES[name][-1] in note and "<b>" not in note


@pytest.mark.parametrize("settings", [{"method": "correlation"}, {"phenomena": "pressurisation"}])
def test_french_formulas_refuse_other_sets(settings):
    with pytest.raises(InputError, match="French thresholds only"):
        hazard_zones(depot(), thresholds="uk", **settings)


def test_a_zone_holds_the_more_severe_ones():
    """So small a fireball is wider than the reach of 350 kJ/m²."""
    zones = hazard_zones(depot(diameter=2, height=30, level=0.2), thresholds="it", method="model")
    assert radii(zones)["lethality"] == tank_results(zones).flame_r_m[0] > 1
