"""Bund fires: their physics against a sum by patches, and what they take from their tanks."""

import json
import math

import geopandas as gpd
import numpy as np
import pytest
import shapely
from depots import around, depot, ground_distances, local_crs, radii
from scipy.optimize import brentq
from shapely import affinity
from shapely.geometry.polygon import orient

import boilover_physics as boilover
from boilover_physics import InputError, hazard_zones

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")
AT = (0.19, 49.475)
FLUXES = {"SELS": 8e3, "SEL": 5e3, "SEI": 3e3}
L_SHAPE = shapely.Polygon([(0, 0), (100, 0), (100, 15), (15, 15), (15, 100), (0, 100)])
SHAPES = {
    "turned": affinity.rotate(shapely.box(-40, -15, 40, 15), 33),
    "L": affinity.translate(L_SHAPE, -7, -7),
    "U": shapely.box(-40, -10, 40, 60).difference(shapely.box(-25, 10, 25, 70)),
    "round": shapely.Point(0, 0).buffer(25, 64),
}


def fire(shape, tanks=None, **given):
    settings = {name: given.pop(name) for name in list(given) if name in ("exclude", "class_of", "products")}
    bunds = around([shape], name=["C1"], **{name: [value] for name, value in given.items()})
    return hazard_zones(depot(product="diesel") if tanks is None else tanks, bunds=bunds, **settings)


def codes(zones):
    return set(boilover.findings(zones).code)


def messages(zones):
    return " ".join(boilover.findings(zones).message)


class Patches:
    """The flame as small patches, each of which is tested for being in sight. It shares no code with the product."""

    def __init__(self, shape, rate=0.055, power=lambda diameter: 20e3 + 120e3 * math.exp(-0.12 * diameter)):
        self.shape, diameter, air = orient(shape), 4 * shape.area / shape.length, 101325 / 287.05 / 288.15
        scaled = max(1, 5 / (9.81 * rate * diameter / air) ** (1 / 3))
        self.length = 55 * diameter * (rate / air / math.sqrt(9.81 * diameter)) ** 0.67 * scaled**-0.21
        lean = 0.666 * (25 / 9.81 / diameter) ** 0.333 * (5 * diameter / 7.5133e-6) ** 0.117
        self.tilt, self.power = brentq(lambda a: math.tan(a) / math.cos(a) - lean, 0, 1.5), power(diameter)
        ring = shapely.get_coordinates(shapely.segmentize(self.shape.exterior, 0.7))
        self.feet, self.steps = (ring[1:] + ring[:-1]) / 2, np.diff(ring, axis=0)

    def flux(self, place, wind):
        axis = np.append(wind * math.sin(self.tilt), math.cos(self.tilt)) * self.length / 60
        upright = place - wind * math.tan(self.tilt) * 1.8
        rays = shapely.linestrings([[upright, upright + 0.999 * (foot - upright)] for foot in self.feet])
        seen = ~shapely.intersects(rays, self.shape)
        areas = np.cross(np.pad(self.steps[seen], ((0, 0), (0, 1))), axis)[:, None]
        to = np.pad(self.feet[seen], ((0, 0), (0, 1)))[:, None] + np.arange(0.5, 60)[:, None] * axis - [*place, 1.8]
        share = np.abs((areas * to).sum(axis=-1)) / (np.pi * (to**2).sum(axis=-1) ** 2)
        path = self.shape.distance(shapely.Point(place))
        # The air's transmissivity is Ω-13's, at 70 % of 1705 Pa.
        return (
            self.power
            * np.linalg.norm((share[..., None] * to).sum(axis=(0, 1)))
            * min(1, 2.02 * (1193 * path) ** -0.09)
        )

    def reach(self, flux):
        """The greatest, opposite each side and each side of the hull."""
        best = 0
        for outline in (self.shape, orient(self.shape.convex_hull)):
            ring = shapely.get_coordinates(outline.exterior)[:9]
            for start, end in zip(ring, ring[1:]):
                middle, wind = (start + end) / 2, np.array([1, -1]) * (end - start)[::-1] / math.dist(start, end)

                def excess(far, middle=middle, wind=wind):
                    is_inside = self.shape.distance(shapely.Point(middle + wind * far)) < 3
                    return 1 if is_inside else self.flux(middle + wind * far, wind) - flux

                far = next((far for far in range(200, -40, -20) if excess(far) > 0), None)
                if far is not None:
                    best = max(
                        best,
                        self.shape.distance(shapely.Point(middle + wind * brentq(excess, far, far + 20, xtol=0.01))),
                    )
        return best


@pytest.mark.parametrize("name", SHAPES)
def test_any_outline_agrees_with_a_sum_by_patches_in_metres_feet_and_degrees(name):
    expected = {zone: Patches(SHAPES[name]).reach(flux) for zone, flux in FLUXES.items()}
    bunds = around([SHAPES[name]], name=["C1"])
    for crs in (2154, local_crs() + " +units=ft", 4326):
        zones = hazard_zones(depot(product="diesel", crs=crs), bunds=bunds.to_crs(crs))
        assert radii(zones, "C1") == pytest.approx(expected, rel=0.01)
        sei = zones.query("tank_id == 'C1' and zone == 'SEI'").to_crs(local_crs()).geometry.item()
        assert sei.hausdorff_distance(SHAPES[name].buffer(expected["SEI"], 64)) < 0.01 * expected["SEI"]


@pytest.mark.parametrize(
    ("size", "long_side", "short_side"),
    [  # an earlier sum by patches, made apart from this code
        ((20, 20), (23.1, 27.8, 33.8), (23.1, 27.8, 33.8)),
        ((60, 30), (34.2, 44.4, 56.3), (29.0, 37.2, 46.2)),
        ((100, 100), (57.9, 78.4, 100.9), (57.9, 78.4, 100.9)),
        ((200, 40), (50.2, 69.6, 94.5), (37.0, 49.7, 62.8)),
    ],
)
def test_rectangles_and_each_of_their_sides(size, long_side, short_side):
    box = shapely.segmentize(shapely.box(-size[0] / 2, -size[1] / 2, size[0] / 2, size[1] / 2), 7)
    zones = fire(box).query("phenomenon == 'bund_fire'").sort_values("radius_m")
    assert zones.radius_m.tolist() == pytest.approx(long_side, rel=0.005)
    sides = np.sort([json.loads(f"[{text}]") for text in zones.sides_m])
    assert sides == pytest.approx(np.column_stack([short_side, short_side, long_side, long_side]), rel=0.005)


def test_a_round_bund_gives_the_yellow_books_example():
    """CPR 14E §6.6.3, second-hand: 4.58 kW/m² at 100 m from the centre of a pool 42.445 m across."""
    case = json.loads((boilover.core.messages.DATA / "published.json").read_text("utf-8"))["tank_fire"]
    settings = {"burning_rate": case["burning_rate"], "emissive_power": case["emissive_power"], "target_height": 0}
    bunds = around([shapely.Point(0, 0).buffer(case["diameter"] / 2, 64)], product=["diesel"])
    zones = hazard_zones(depot(product="water"), bunds=bunds, **settings)
    exposed = boilover.exposure(zones, around([shapely.Point(case["distance"], 0)]))["exposed"]
    assert exposed.flux_kw_m2.item() == pytest.approx(case["flux"], rel=0.01)


def test_it_takes_the_worst_product_and_the_likeliest_class_of_its_tanks():
    tanks = depot(product=["ethanol", "diesel", "water"], prob_class=["C", "E", "A"], diameter=10, spacing=0.0003)
    box = shapely.box(-15, -20, 60, 20)
    alone = [radii(fire(box, product=name), "C1") for name in ("ethanol", "diesel")]
    zones = fire(box, tanks)
    assert radii(zones, "C1") == {zone: max(each[zone] for each in alone) for zone in FLUXES}
    assert set(zones.query("tank_id == 'C1'").prob_class) == {"C"}
    own = fire(box, tanks, product="éthanol", prob_class="D", kinetics="lente").query("tank_id == 'C1'")
    assert (radii(own, "C1"), set(own.prob_class + own.kinetics)) == (alone[0], {"Dslow"})
    assert set(fire(box, tanks, class_of="bund_fire=B").query("tank_id == 'C1'").prob_class) == {"B"}


def test_ethanol_burns_by_its_own_recalled_values():
    box = shapely.box(-20, -10, 20, 10)
    zones = fire(box, product="Éthanol")
    patches = Patches(box, 0.025, lambda diameter: 31e3 + 37.5e3 * math.exp(-0.15 * diameter))
    assert radii(zones, "C1")["SEI"] == pytest.approx(patches.reach(3e3), rel=0.01)
    assert "recalled" in messages(zones)


def test_a_rack_needs_a_product_and_a_tank_needs_a_bund():
    rack = shapely.box(100, 0, 130, 10)
    zones = fire(rack, product="petrol")
    assert len(radii(zones, "C1")) == 3
    assert boilover.findings(zones).set_index("code").tanks["outside_every_bund"] == "T1"
    assert "C1): It has no product" in boilover.findings(fire(rack)).query("severity == 'missing'").message.item()


def test_without_bunds_a_finding_says_so_unless_they_are_ruled_out():
    assert "bund_fires_not_assessed" in codes(hazard_zones(depot()))
    assert "bund_fires_not_assessed" not in codes(hazard_zones(depot(product="water")))
    assert "bund_fires_not_assessed" not in codes(fire(SHAPES["round"]))
    zones = hazard_zones(depot(), exclude="bund_fire=double walls")
    assert ("bund_fires_not_assessed" in codes(zones), "double walls" in messages(zones)) == (False, True)
    for zones in (fire(SHAPES["round"], excluded="drained"), fire(SHAPES["round"], exclude="bund_fire=drained")):
        assert (radii(zones, "C1"), "drained" in messages(zones)) == ({}, True)


def test_the_operators_distances_and_holes():
    assert radii(fire(SHAPES["round"], off_sels=0, off_sel=30, off_sei=45), "C1") == {"SEL": 30, "SEI": 45}
    holed = SHAPES["turned"].difference(shapely.Point(0, 0).buffer(10))
    assert radii(fire(holed), "C1") == pytest.approx(radii(fire(SHAPES["turned"]), "C1"), abs=0.01)


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        (shapely.Point(0, 0), "polygon or a closed line"),
        (shapely.LineString([(0, 0), (9, 0), (9, 9)]), "polygon or a closed line"),
        (shapely.Polygon([(0, 0), (30, 30), (30, 0), (0, 20)]), "crosses itself"),
        (shapely.box(0, 0, 3000, 3000), "outside the limits"),
    ],
)
def test_a_bad_outline_is_named(shape, cause):
    with pytest.raises(InputError) as error:
        fire(shape)
    assert "(C1)" in str(error.value)
    assert cause in str(error.value)
    zones = hazard_zones(depot(), bunds=around([shape], name=["C1"]), skip_invalid=True)
    assert "bunds_invalid" in codes(zones)


def test_it_goes_wherever_a_scenario_goes(tmp_path):
    tanks = depot(product=["diesel", "heavy_crude"], prob_class=["C", "E"], diameter=20, spacing=0.0008, crs=2154)
    bunds = around([shapely.box(-30, -15, 30, 15)], name=["<C1>"])
    homes = around([shapely.Point(0, 15 + far) for far in (30, 40, 50, 60)], people=[1, 2, 4, 8])
    layers = boilover.run_study(tanks, tmp_path / "a", bunds=bunds, targets=homes, slow="standard", scenario_pages=True)
    assert layers["exposure"].query("tank_id == '<C1>'").people.tolist() == [1, 3, 7]
    assert ground_distances(layers["levels"].query("level == 'TF+'").geometry.item(), 2154, AT).max() > 60
    arrows = layers["domino"].query("source == '<C1>'").set_index("target")
    assert arrows.gap_m.tolist() == pytest.approx([0, 18], abs=0.1)
    assert arrows.flux_kw_m2["T1"] == pytest.approx(20 + 120 * math.exp(-0.12 * 40), abs=0.01)
    assert 8 < arrows.flux_kw_m2["T2"] <= arrows.flux_kw_m2["T1"]
    for note in ((tmp_path / "a/note.html").read_text("utf-8"), boilover.calculation_note(tmp_path / "a")):
        assert all(words in note for words in ("&lt;C1&gt;", "Side that faces", "32.43"))
    assert boilover.compare(tmp_path / "a", tmp_path / "a")["changes"].empty

    again = {"settings": tmp_path / "a/study.json"}
    assert boilover.run_study(output=tmp_path / "b", **again)["zones"].run[0] == layers["zones"].run[0]
    boilover.run_study(output=tmp_path / "c", without=["bunds"], **again)
    assert "These bunds had zones" in " ".join(boilover.compare(tmp_path / "a", tmp_path / "c").reasons)
    wider = hazard_zones(tanks, bunds=bunds.set_geometry(bunds.buffer(10, join_style="mitre")), slow="standard")
    assert set(boilover.compare(tmp_path / "a", wider)["changes"].change) == {"grown"}


def test_stored_zones_that_this_version_would_not_give_are_told(tmp_path):
    boilover.write_result(fire(SHAPES["L"]), tmp_path / "zones.gpkg")
    zones = boilover.read_zones(tmp_path / "zones.gpkg")
    assert "stale_zones" not in codes(boilover.planning_zones(zones))
    zones["fuels"] = zones.fuels.str.replace("0.055", "0.1")
    assert "stale_zones" in codes(boilover.planning_zones(gpd.GeoDataFrame(zones), tanks=boilover.tank_results(zones)))
