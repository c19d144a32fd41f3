"""People in the zones. Expected counts come from shapely on true circles, and gravity from the arrêté's table."""

import numpy as np
import pytest
import shapely
from depots import around, depot, points_east, radii

from boilover_physics import BoiloverWarning, InputError, exposure, hazard_zones

ZONES = hazard_zones(depot(off_sels=100, off_sel=200, off_sei=300))
WIDE_SITE = around([shapely.box(-220, -220, 220, 220)])


@pytest.mark.parametrize(
    ("sels", "sel", "sei", "expected"),
    [
        (11, 0, 0, "Désastreux"),
        (10, 0, 0, "Désastreux"),
        (0, 101, 0, "Désastreux"),
        (0, 0, 1000, "Désastreux"),
        (0, 100, 0, "Désastreux"),
        (2, 0, 0, "Catastrophique"),
        (1.25, 0, 0, "Catastrophique"),
        (0.25, 0, 0, "Important"),
        (0, 1.25, 0, "Important"),
        (1, 9, 0, "Catastrophique"),  # SEL's count includes SELS's
        (0, 0, 100, "Catastrophique"),
        (1, 0, 0, "Important"),
        (0, 2, 0, "Important"),
        (0, 0, 10, "Important"),
        (0, 1, 0, "Sérieux"),
        (0, 0, 9, "Sérieux"),
        (0, 0, 0, "Sérieux"),  # the lethal zones are off site
    ],
)
def test_known_counts_give_known_gravity(sels, sel, sei, expected):
    found = exposure(ZONES, points_east([50, 150, 250, 350], people=[sels, sel, sei, 5000]))["exposure"]
    assert found.people.tolist() == [sels, sels + sel, sels + sel + sei]
    assert found.in_band.tolist() == [sels, sel, sei]
    assert set(found.gravity) == {expected}


def test_the_site_is_left_out():
    found = exposure(ZONES, points_east([50, 250], habitants=[30, 0.5]), site=WIDE_SITE.to_crs(2154))
    assert found["exposure"].people.tolist() == [0, 0, 0.5]
    assert set(found["exposure"].gravity) == {"Modéré"}
    assert found["exposed"].off_site.tolist() == [0, 0.5]


@pytest.mark.parametrize(
    ("half_width", "expected"), [(90, "Sérieux"), (150, "Sérieux"), (199, "Sérieux"), (201, "Modéré")]
)
def test_a_lethal_zone_off_site_rules_out_the_mildest_class(half_width, expected):
    site = around([shapely.box(-half_width, -900, 900, 900)])
    assert set(exposure(ZONES, points_east([950], people=1), site=site, land_density=0)["exposure"].gravity) == {
        expected
    }


def test_one_person_in_the_sei_is_serious():
    found = exposure(ZONES, points_east([250], people=1), site=WIDE_SITE)
    assert set(found["exposure"].gravity) == {"Sérieux"}


def test_a_tank_outside_its_site_has_its_lethal_zones_off_site():
    elsewhere = around([shapely.box(500, 500, 900, 900)])
    assert set(exposure(ZONES, points_east([950], people=1), site=elsewhere, land_density=0)["exposure"].gravity) == {
        "Sérieux"
    }


def test_beyond_given_distances_the_dose_falls_as_from_a_point_source():
    """Flux ∝ 1/d², and dose ∝ flux^(4/3)."""
    exposed = exposure(ZONES, points_east([80, 450, 590], people=1))["exposed"]
    flux_ratios = np.array([100 / 80, 300 / 450, 300 / 590]) ** 2
    assert exposed.dose.tolist() == pytest.approx([1800, 600, 600] * flux_ratios ** (4 / 3), rel=1e-5)
    assert set(exposed.dose_from) == {"zones"}


@pytest.mark.parametrize("crs", [4326, 2154, 3857])
def test_lines_and_polygons_count_by_share(crs):
    random = np.random.default_rng(crs)
    corners = random.uniform(-450, 450, (40, 3, 2))
    shapes = [*shapely.linestrings(corners[:20]), *shapely.polygons(corners[20:])]
    shapes += [shapely.box(-900, -900, 900, 900).difference(shapely.box(-150, -150, 120, 120))]
    people = random.uniform(1, 20, len(shapes))
    site = shapely.box(-60, -300, 40, 80)
    found = exposure(ZONES, around(shapes, pop=people).to_crs(crs), site=around([site]))

    def size(shapes):
        return np.where(shapely.get_dimensions(shapes) == 1, shapely.length(shapes), shapely.area(shapes))

    discs = [shapely.Point(0, 0).buffer(radius, quad_segs=512).difference(site) for radius in (100, 200, 300)]
    expected = [(people * size(shapely.intersection(shapes, disc)) / size(shapes)).sum() for disc in discs]
    assert found["exposure"].people.tolist() == pytest.approx(expected, rel=1e-3)


def test_each_target_gets_its_worst_zone_dose_and_tank():
    zones = hazard_zones(depot(product=["diesel", "heavy_fuel_oil"], spacing=0.0))
    edge = radii(zones, "T2")
    targets = points_east([edge["SEL"] - 0.01, edge["SEL"] + 0.01, edge["SEI"] + 1, 9000], people=1, name=list("abcd"))
    exposed = exposure(zones, targets)["exposed"]
    assert exposed.zone.fillna("").tolist() == ["SEL", "SEI", "", ""]
    assert exposed.dose[:2].tolist() == pytest.approx([1000, 1000], rel=1e-3)
    assert exposed.tank_id.fillna("").tolist() == ["T2", "T2", "T2", ""]
    assert exposed.name.tolist() == list("abcd")


def test_a_target_is_never_dropped_in_silence():
    with pytest.warns(BoiloverWarning, match="each target counts as one"):
        assert exposure(ZONES, points_east([50]))["exposure"].people.tolist() == [1, 1, 1]
    with pytest.raises(InputError, match=r"row 2: The count"):
        exposure(ZONES, points_east([50, 60], people=[1, None]))
    with pytest.raises(InputError, match="row 1: There is no position"):
        exposure(ZONES, around([None, shapely.Point(0, 0)], people=1))


def test_a_tank_fire_gives_a_flux_and_no_dose():
    """At the edge of a zone, the flux is its threshold."""
    zones = hazard_zones(depot(product="petrol", diameter=20.0, height=8.0), phenomena=["tank_fire"])
    exposed = exposure(zones, points_east([radii(zones)["SEI"] - 0.01]))["exposed"]
    assert (exposed.zone[0], exposed.flux_kw_m2[0]) == ("SEI", pytest.approx(3, rel=2e-3))
    assert exposed[["dose", "dose_from"]].isna().all(axis=None)
