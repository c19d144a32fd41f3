"""Each scenario's own class, kinetics and distances; what is ruled out; and the early part of a slow boil-over."""

import json
import math
import re

import pytest
from depots import depot, points_east, radii

import boilover_physics as boilover
from boilover_physics import InputError, hazard_zones

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")
ALL = "standard,thin_layer,pressurisation,tank_fire"


def by_phenomenon(zones, field):
    return dict(zip(zones.phenomenon, zones[field]))


def found(result):
    return boilover.findings(result).set_index("code")


@pytest.mark.parametrize(
    "name", ["prob_class_tank_fire", "Probabilité feu de bac", "Classe de probabilité du feu de bac", "Tank fire class"]
)
def test_a_phenomenon_has_its_own_class(name):
    zones = hazard_zones(depot(prob_class="E", **{name: "C"}), phenomena=ALL)
    assert by_phenomenon(zones, "prob_class") == {"standard": "E", "pressurisation": "E", "tank_fire": "C"}
    assert not {"fire_shares_class", "column_like_a_class"} & set(found(zones).index)


def test_the_most_particular_class_counts():
    tanks = depot(prob_class=["C", "C", None], prob_class_boilover=["B", None, None], prob_class_standard=[None] * 3)
    zones = hazard_zones(tanks, phenomena=ALL, class_of="tank_fire=d,boilover=E", default_prob_class="A")
    classes = zones.groupby(["phenomenon", "tank_id"]).prob_class.first().groupby("phenomenon").sum()
    assert dict(classes) == {"standard": "BEE", "tank_fire": "DDD", "pressurisation": "CCA"}
    assert set(found(zones).tanks["class_of_is_rarer"]) == {"T2", "T1, T2"}
    for wrong in ("tank_fire=F", "fire=D", "tank_fire", "tank_fire=D,tank_fire=E"):
        with pytest.raises(InputError):
            hazard_zones(tanks, class_of=wrong)


def test_kinetics_speaks_of_the_boil_over_alone():
    zones = hazard_zones(depot(kinetics="slow"), phenomena=ALL)
    assert by_phenomenon(zones, "kinetics") == {"standard": "slow", "pressurisation": "fast", "tank_fire": "fast"}
    assert {"slow_is_of_boilover", "slow_at_every_level"} <= set(found(zones).index)
    zones = hazard_zones(depot(**{"Cinétique pressurisation": "lente"}), phenomena=ALL)
    assert by_phenomenon(zones, "kinetics") == {"standard": "fast", "pressurisation": "slow", "tank_fire": "fast"}


@pytest.mark.parametrize("name", ["prob_cla_1", "Classe retenue", "prob_class_fire", "kinetics_fire"])
def test_a_column_that_looks_like_a_class_and_is_not_read_is_named(name):
    zones = hazard_zones(depot(bund="A", classification="1510", **{name: "slow" if "kin" in name else "C"}))
    assert f'"{name}"' in found(zones).message["column_like_a_class"]


def test_the_operators_distances_for_one_phenomenon(tmp_path):
    own = {"off_sel_pressurisation": 100, "off_sei_pressurisation": 150, "vent_m2": 50, "roof": "fixed"}
    own |= {"SELS feu de bac (m)": 0, "SEL feu de bac (m)": 35, "SEI feu de bac (ft)": 200}
    zones = hazard_zones(depot(**own), phenomena=ALL)
    assert radii(zones, phenomenon="pressurisation") == {"SEL": 100, "SEI": 150}
    assert radii(zones, phenomenon="tank_fire") == {"SEL": 35, "SEI": 60.96}
    assert radii(zones, phenomenon="standard") == radii(hazard_zones(depot()))
    boilover.write_result(zones, tmp_path / "zones.gpkg")
    assert "stale_zones" not in found(boilover.planning_zones(tmp_path / "zones.gpkg")).index
    assert "official distances" in boilover.calculation_note(tmp_path / "zones.gpkg")
    assert set(found(hazard_zones(depot(**own))).severity["official_not_chosen"]) == {"missing"}


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"off_sei_standard": 500}, "all three"),
        ({"off_sel_pressurisation": 300, "off_sei_pressurisation": 200}, "grow from"),
        ({f"off_{zone}_bleve": 500 for zone in ("sels", "sel", "sei")}, "not this tank's"),
        ({"excluded_standard": "oui"}, "must hold the reason"),
        ({"excluded_standard": 1.0}, "must hold the reason"),
        ({"min_level": 20}, "lowest level"),
    ],
)
def test_what_is_stated_in_part_is_refused(columns, cause):
    with pytest.raises(InputError, match=f"tank T1.*{cause}"):
        hazard_zones(depot(**columns), phenomena=ALL)


def test_a_phenomenon_is_ruled_out_with_a_reason_that_the_documents_print():
    reason = "frangible <roof>, P=25 mbar"
    tanks = depot(excluded_pressurisation=[reason, "non"], prob_class="E")
    zones = hazard_zones(tanks, phenomena=ALL)
    assert set(zones.query("phenomenon == 'pressurisation'").tank_id) == {"T2"}
    assert found(hazard_zones(tanks)).tanks["pressurisation_not_assessed"] == "T2"
    of_site = hazard_zones(depot(), exclude=[f"pressurisation={reason}", "bund_fire=double walls"])
    assert "unassessed" not in set(found(of_site).severity)
    for language in ("en", "fr"):
        assert "frangible &lt;roof&gt;, P=25 mbar" in boilover.calculation_note(of_site, language=language)
        assert "P=25" in " ".join(
            text.get_text() for text in boilover.plot_zones(zones, language=language).axes[0].texts
        )
    not_assessed = re.search("Phenomena not assessed.*?</tr>", boilover.calculation_note(of_site))[0]
    assert "Pressurisation" not in not_assessed
    changes = boilover.compare(hazard_zones(depot(diameter=[40, 40], prob_class="E"), phenomena=ALL), zones)
    assert (set(changes["changes"].change), changes.is_worse) == ({"removed"}, False)
    assert (
        "phenomenon_not_chosen"
        not in found(hazard_zones(depot(), phenomena="thin_layer", exclude="boilover=dry")).index
    )


def early(zones):
    return zones.query("kinetics == 'fast'")


def test_the_early_part_of_a_slow_boil_over(tmp_path):
    """The wave falls 2.5 m an hour, so 5 m last 2 h. A tank filled to 5 m gives the expected zones."""
    zones = hazard_zones(depot(kinetics="slow", prob_class="E"), evacuation_time=2, sensitivity=True)
    assert radii(early(zones)) == pytest.approx(radii(hazard_zones(depot(level=5))))
    assert (math.ceil(radii(early(zones))["SEI"]), set(early(zones).early_m), len(zones)) == (643, {5}, 6)
    assert radii(zones.query("kinetics == 'slow'")) == radii(hazard_zones(depot()))
    assert (early(zones).low_m < early(zones).radius_m).all()
    assert "slow_at_every_level" not in found(zones).index

    boilover.write_result(zones, path := tmp_path / "zones.gpkg")
    plan = boilover.planning_zones(path)
    alone = boilover.planning_zones(hazard_zones(depot(level=5, prob_class="E")))["levels"]
    assert dict(zip(plan["levels"].level, plan["levels"].area_m2)) == pytest.approx(
        dict(zip(alone.level, alone.area_m2))
    )
    assert "stale_zones" not in found(plan).index
    homes = points_east([600, 900], people=[1, 10])
    people = boilover.exposure(path, homes)["exposure"].query("zone == 'SEI'")
    assert dict(zip(people.kinetics, people.people)) == {"slow": 11, "fast": 1}
    note = boilover.calculation_note(path, targets=homes)
    assert "early, from 5 m" in note
    assert sum(map(int, re.findall(r"<div>(\d+)</div>", re.search('class="grid".*?</table>', note)[0]))) == 1


def test_a_tank_that_never_runs_that_low_and_one_that_is_never_slow():
    tanks = depot(kinetics="slow", min_level=["6 m", "20 %", None], level=[15, 15, 4])
    zones = hazard_zones(tanks, evacuation_time=2)
    assert dict(zones.query("zone == 'SEI'").groupby("tank_id").kinetics.agg(sorted)) == {
        "T1": ["slow"],
        "T2": ["fast", "slow"],
        "T3": ["fast"],
    }
    assert found(zones).tanks["sooner_than_evacuation"] == "T3"


def test_an_early_part_that_is_no_longer_assessed_is_worse():
    tanks = depot(kinetics="slow", prob_class="E")
    with_part = hazard_zones(tanks, evacuation_time=2)
    assert boilover.compare(with_part, hazard_zones(tanks)).is_worse
    assert boilover.compare(with_part, hazard_zones(tanks, evacuation_time=3)).is_worse
    assert not boilover.compare(with_part, hazard_zones(tanks.assign(min_level=8), evacuation_time=2)).is_worse


def test_products_burn_in_their_own_way_and_a_users_ethanol_wins(tmp_path):
    entry = {"boilover": "none", "density": 790, "viscosity": 1.2, "miscible": True}
    own = {"ethanol": entry | {"burning_rate": 0.04, "emissive_power": 60}, "gnole": entry | {"names": ["bioethanol"]}}
    (file := tmp_path / "products.json").write_text(json.dumps({"format": 1, "products": own}))
    fires = {"phenomena": "tank_fire"}
    zones = hazard_zones(depot(product=["Éthanol", "bioethanol"]), products=file, **fires)
    assert radii(zones) == radii(hazard_zones(depot(), burning_rate=0.04, emissive_power=60, **fires))
    assert radii(zones, "T2") == radii(hazard_zones(depot(), **fires))
    assert "Burning rate" in boilover.calculation_note(zones)
    power = 31 + 37.5 * math.exp(-0.15 * 40)
    expected = radii(hazard_zones(depot(), burning_rate=0.025, emissive_power=power, **fires))
    assert radii(hazard_zones(depot(product="ethanol"), **fires)) == pytest.approx(expected)


def test_petrol_bases_are_known_and_biodiesel_needs_a_study():
    tanks = boilover.tank_results(hazard_zones(depot(product=["Base essence", "Eurobob"])))
    assert set(tanks["product"]) == {"petrol"}
    with pytest.raises(InputError, match=r'"Emag".*§5\.2'):
        hazard_zones(depot(product="Emag"))
    assert found(hazard_zones(depot(product="EMAG"), product_map="emag=diesel")).tanks["product_taken_untested"] == "T1"


def test_fires_are_judged_for_a_standing_person():
    assert radii(hazard_zones(depot(), phenomena="tank_fire")) == radii(
        hazard_zones(depot(), phenomena="tank_fire", target_height=1.8)
    )


@pytest.mark.parametrize("diameter", [3, 48])
def test_a_standard_boil_over_threatens_its_fireball_and_no_less_than_a_thin_layer(diameter):
    def reach(product):
        tanks = depot(product=[product, "water"], diameter=diameter, level=0.5 if diameter < 9 else 15, spacing=1e-4)
        return boilover.domino(tanks)["domino"].reach_m.max(), tanks

    crude, tanks = reach("light_crude")
    assert crude >= reach("diesel")[0]
    assert crude >= boilover.tank_results(hazard_zones(tanks)).flame_r_m[0]
