"""A run is one thing: it has an id, and its findings go wherever it goes."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
from depots import depot, points_east
from host_cases import DATA, EXAMPLE

import boilover_physics as boilover
from boilover_physics.core.findings import cause_of
from boilover_physics.core.messages import _catalogue

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")
TANKS = {"product": ["HFO", "diesel"], "level": 10.0, "prob_class": "E"}


def run_id(tanks, **settings):
    (only,) = set(boilover.hazard_zones(tanks, **settings).run)
    return only


def test_the_id_ignores_how_the_inputs_are_written():
    written_otherwise = depot(**TANKS | {"product": ["heavy fuel oil", "GO"], "diameter": "4000 cm", "remark": "x"})
    assert run_id(depot(**TANKS)) == run_id(written_otherwise, language="fr")


@pytest.mark.parametrize(
    ("columns", "settings"),
    [
        ({"diameter": 40.01}, {}),
        ({"height": 16}, {}),
        ({"level": 10.01}, {}),
        ({"temperature": 21}, {}),
        ({"product": ["HFO", "jet_a1"]}, {}),
        ({"prob_class": "D"}, {}),
        ({"kinetics": "slow"}, {}),
        ({"id": ["T1", "B"]}, {}),
        ({"spacing": 0.00201}, {}),
        ({}, {"humidity": 60}),
        ({}, {"method": "model"}),
        ({}, {"thresholds": "uk"}),
        ({}, {"round_up": 5}),
        ({}, {"phenomena": "standard"}),
        ({}, {"sensitivity": True}),
    ],
)
def test_the_id_follows_every_input(columns, settings):
    assert run_id(depot(**TANKS | columns), **settings) != run_id(depot(**TANKS))


def test_every_layer_and_document_has_the_id():
    zones = boilover.hazard_zones(depot(**TANKS))
    later = {**boilover.planning_zones(zones), **boilover.exposure(zones, points_east([50], people=1))}
    assert {name for frame in (boilover.tank_results(zones), *later.values()) for name in frame.run} == {zones.run[0]}
    assert zones.run[0] in boilover.calculation_note(zones)
    assert any(zones.run[0] in text.get_text() for text in boilover.plot_zones(zones).axes[0].texts)


@pytest.mark.parametrize("step", [boilover.planning_zones, boilover.plot_zones, boilover.calculation_note])
def test_tanks_of_another_run_or_empty_ones_are_refused(step):
    zones, other = (boilover.hazard_zones(depot(**TANKS), humidity=humidity) for humidity in (70, 69))
    with pytest.raises(boilover.InputError, match=f"run {zones.run[0]}.*run {other.run[0]}"):
        step(zones, tanks=boilover.tank_results(other))
    with pytest.raises(boilover.InputError, match="tanks is empty"):
        step(zones, tanks=boilover.tank_results(zones).iloc[:0])


@pytest.mark.parametrize("ending", ["gpkg", "geojson", "shp"])
def test_invalid_tanks_are_named_with_the_zones_alone(ending, tmp_path):
    zones = boilover.hazard_zones(depot(diameter=[40, 942], prob_class="E"), skip_invalid=True)
    boilover.write_result(zones, path := tmp_path / f"zones.{ending}")
    alone = gpd.read_file(path, layer="zones")
    sheet = " ".join(text.get_text() for text in boilover.plot_zones(alone).axes[0].texts)
    assert "The zones of invalid tanks are missing (1 tank: T2)." in sheet
    assert ("cut this run's list of findings" in sheet) == (ending == "shp")


def test_a_part_of_the_zones_says_so_without_the_tanks():
    zones = boilover.hazard_zones(depot(**TANKS))
    part = zones[zones.tank_id == "T1"]
    part.attrs.clear()
    with pytest.warns(boilover.BoiloverWarning, match="only 1 of the run's 2 scenarios"):
        boilover.planning_zones(part)


def test_bad_rows_get_a_line_for_each_cause_with_its_option(cli):
    tanks = depot(product=["oil"] * 300 + [None] * 56, height=None, diameter=np.linspace(13, 112, 356))
    tanks.to_file("terminal.geojson")
    refusal = cli("zones", "terminal.geojson", "-o", "zones.gpkg")
    lines = [line for line in refusal.err.splitlines() if line.startswith("terminal.geojson")]
    assert [(line.partition("Tanks (")[2].partition(")")[0], line.split()[-1]) for line in lines] == [
        ("300", "--product-map"),
        ("356", "--default-height"),
        ("56", "--default-product"),
    ]
    with pytest.raises(boilover.InputError, match="default_height=") as error:
        boilover.hazard_zones(tanks)
    assert len(error.value.problems) == 356


def test_the_table_of_findings_lists_every_tank():
    zones = boilover.hazard_zones(depot(product=["oil"] * 8, height=None), product_map="oil=GO", default_height=18)
    findings = boilover.findings(zones).set_index("code")
    assert findings.message["assumed_height"] == "Height taken as 18 m."
    assert findings.tanks["product_mapped"] == "T1, T2, T3, T4, T5, T6, T7, T8"
    assert "remark" not in findings.index


def test_a_stored_finding_is_worded_and_translated_by_its_code(monkeypatch):
    zones = boilover.hazard_zones(depot(product="diesel"))
    monkeypatch.setattr(cause_of("assumed_kinetics"), "template", "Worded anew.")
    monkeypatch.setitem(_catalogue("fr")[0], "Worded anew.", "Dit autrement.")
    assert boilover.calculation_note(zones, language="fr").count("Dit autrement") == 1


def test_a_code_from_a_later_release_is_still_shown():
    zones = boilover.hazard_zones(EXAMPLE / "tanks.geojson")
    zones["findings"] = "json:" + json.dumps([["from_the_future", "missing", 1, ["T1"], {}, 0]], separators=(",", ":"))
    with pytest.warns(boilover.BoiloverWarning, match=r"from_the_future Tanks \(1\): T1"):
        boilover.planning_zones(zones)


def test_no_stored_code_or_value_is_renamed():
    for line in Path(DATA, "released/causes.txt").read_text("utf-8").splitlines():
        code, *values = line.split()
        assert cause_of(code)(**dict.fromkeys(values, 1)), code
