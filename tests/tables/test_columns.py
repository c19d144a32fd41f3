"""Which columns are trusted, and what is hardly possible."""

import pytest
from depots import depot

import boilover_physics as bp
from boilover_physics.core.feedback import Feedback
from boilover_physics.core.layer import UnreadableCell, column_of
from boilover_physics.declarations.inputs import ZoneInputs
from boilover_physics.declarations.zone_settings import RunSettings
from boilover_physics.headless.frames import to_layer
from boilover_physics.headless.geometry import ShapelyGeometry
from boilover_physics.inventory.products import built_in
from boilover_physics.jobs.steps import hazard_zones


def understood(settings=None, **columns):
    zones = bp.hazard_zones(depot(**columns), **settings or {})
    findings = bp.findings(zones)
    return bp.tank_results(zones), dict(zip(findings.code, findings.message))


def test_a_storey_is_not_a_level():
    tanks, findings = understood(man_made="storage_tank", level=[None, "0", "1", "-1;0"])
    assert tanks.level_m.tolist() == [15] * 4
    assert '"level"' in findings["level_is_storey"]


def test_a_level_added_to_an_osm_export_is_read():
    assert understood(man_made="storage_tank", level=[12, 3])[0].level_m.tolist() == [12, 3]
    assert understood({"level": "level"}, man_made="storage_tank", level=[2, 3])[0].level_m.tolist() == [2, 3]


def test_steel_is_not_a_product():
    tanks, findings = understood({"default_product": "diesel"}, product=None, material=["carbon steel", None])
    assert tanks["product"].tolist() == ["diesel"] * 2
    assert "material_is_shell" in findings
    assert understood(product=None, material="diesel")[0]["product"][0] == "diesel"


@pytest.mark.parametrize(
    ("name", "cell"), [("fill", "#00aa00"), ("weight", 2), ("probability", "low"), ("service", "driveway")]
)
def test_the_refusal_says_how_to_switch_a_column_off(cli, name, cell):
    depot(product=None, **{name: cell}).to_file("tanks.geojson")
    command = ["zones", "tanks.geojson", "--default-product", "HFO", "-o", "zones.gpkg"]
    refused = cli(*command)
    assert refused.status == 2
    assert f"--ignore {name}" in refused.err
    accepted = cli(*command, "--ignore", name)
    assert accepted.status == 0
    assert f'The column "{name}" is ignored.' in accepted.out


def test_one_bad_cell_does_not_put_its_column_in_doubt():
    with pytest.raises(bp.InputError) as refusal:
        understood(level=[12, "l2"])
    assert "ignore" not in str(refusal.value)


def test_ignored_columns_are_copied_but_not_read():
    tanks, _ = understood({"ignore": "level, Temp"}, level=2, temp=90)
    assert (tanks.level_m[0], tanks.temp_c[0], tanks.level[0]) == pytest.approx((15, 20, 2))
    assert understood({"ignore": ["Level, m"]}, **{"Level, m": 2})[0].level_m[0] == 15
    with pytest.raises(bp.InputError, match='no column "levle"'):
        understood({"ignore": "levle"}, level=2)


def test_equal_or_complementary_candidates_are_no_question():
    tanks, _ = understood(
        product=["Diesel", None, "unknown"],
        substance=["diesel", "HFO", "petrol"],
        diameter=[30.5, None, 20],
        diameter_ft=[100, 50, None],
        radius=[None, None, 10],
        **{"@id": ["T1", "T2", "T3"]},
    )
    assert tanks["product"].tolist() == ["diesel", "heavy_fuel_oil", "petrol"]
    assert tanks.diameter_m.tolist() == pytest.approx([30.5, 15.24, 20])


@pytest.mark.parametrize(
    "columns",
    [
        {"substance": ["heavy_fuel_oil", "diesel"]},
        {"diameter_ft": [131.2, 40]},
        {"temp": 20, "temperature": [20, 21]},
        {"level": [7.5, 0.5], "niveau": [7.5, "50 %"]},
    ],
)
def test_candidates_that_differ_in_one_row_are_a_question(columns):
    with pytest.raises(bp.InputError, match=r"Which column.*differ in row 2.*ignore"):
        understood(**columns)


def test_a_column_that_might_replace_a_default_is_pointed_out():
    _, findings = understood(**{"Max. liquid height (ft)": 38})
    assert '"Max. liquid height (ft)" is not used. If it is "level"' in findings["column_unused"]
    assert "column_unused" not in understood(volume=9000, **{"Max. liquid height (ft)": 38})[1]


def test_a_column_called_unit_that_is_not_understood_is_a_finding():
    assert '"unit"' in understood(unit="toises")[1]["not_units"]


def test_levels_that_are_all_low_are_a_finding():
    with pytest.warns(bp.BoiloverWarning, match='"level" states no unit, and gives no level above 1 m'):
        understood(level=[0.8, 1, 0])
    assert "levels_all_low" in understood(level_m=[0.8, 0.5])[1]
    assert not [code for code in understood(level=[0.8, 12])[1] if code.endswith("all_low")]


def test_an_empty_oil_tank_is_a_finding():
    assert "tank_empty" in understood(level=[0, 12])[1]


@pytest.mark.parametrize("blank", ["unknown", "Unknown", "TBD", "inconnu", "non renseigné", "<Null>"])
def test_unknown_is_an_empty_cell(blank):
    settings = {"default_height": 12, "default_product": "diesel"}
    tanks, _ = understood(settings, height=blank, product=blank, level=blank, prob_class=blank)
    assert (tanks["product"][0], tanks.level_m[0]) == ("diesel", 12)
    assert {"product", "height", "level"} <= set(tanks.assumed[0].split(", "))


@pytest.mark.parametrize("names", ["id", "product", "height", "level", "prob_class", "diameter height"])
def test_a_cell_that_its_reader_could_not_get_is_a_bad_row(names):
    layer = to_layer(depot(), "tanks")
    for name in names.split():
        layer.columns[name] = column_of([UnreadableCell.of("=A1", "The formula has no value.")])
    settings = RunSettings(default_height=12, default_product="diesel")
    with pytest.raises(bp.InputError, match=r"row 1 \(tank .*\): The formula has no value") as refusal:
        hazard_zones(ZoneInputs(inventory=layer), settings, ShapelyGeometry(), Feedback())
    assert "|" not in refusal.value.problems[0]
    assert "ignore" not in str(refusal.value)


def test_us_product_names():
    names = {
        "Crude Oil (RVP 7.5)": "heavy_crude",
        "Distillate Fuel Oil No. 2": "heating_oil",
        "Residual Oil No. 6": "heavy_fuel_oil",
        "Jet Kerosene": "jet_a1",
        "Gasoline RVP 13": "petrol",
    }
    tanks, findings = understood(product=list(names))
    assert tanks["product"].tolist()[1:] == list(names.values())[1:]
    assert "any_crude" in findings
    with pytest.raises(bp.InputError, match="could be several"):
        understood(product="Fuel Oil #5")


def test_a_mapping_may_tell_vapour_pressures_apart():
    mapping = {"product_map": {"Crude (RVP 2)": "heavy_crude", "Crude (RVP 9)": "light_crude"}}
    tanks, _ = understood(mapping, product=["Crude (RVP 2)", "Crude (RVP 9)"])
    assert tanks["product"].tolist() == ["heavy_crude", "light_crude"]


def test_a_product_file_keeps_a_name_that_is_also_ours(tmp_path):
    assert "CBOB" in built_in()["petrol"].names
    path = tmp_path / "products.json"
    path.write_text('{"format": 1, "products": {"cbob": {"boilover": "none", "density": 740, "viscosity": 0.3}}}')
    assert understood({"products": path}, product=["CBOB", "diesel"])[0]["product"][0] == "cbob"
