"""Thrown oil, roofs and fall-out, from tanks to layers."""

import numpy as np
import pytest
import shapely
from depots import around, depot, local_crs

from boilover_physics import InputError, projections

BUND = shapely.box(-45, -30, 60, 70)


@pytest.mark.parametrize("water", [1, 5, 30])
@pytest.mark.parametrize("crs", [4326, 2154])
def test_thrown_mass_is_conserved_and_lands_on_its_side(water, crs):
    found = projections(depot(product="light_crude", crs=crs), bunds=around([BUND]), water_depth=water)
    oil, spills = found["projections"].query("thrown == 'oil'").iloc[0], found["spills"].to_crs(local_crs())
    for total in (oil.inside_kg + oil.outside_kg, spills.mass_kg.sum(), found["tubes"].mass_kg.sum()):
        assert total == pytest.approx(oil.mass_kg)
    assert oil.outside_kg == pytest.approx(spills.query("side == 'outside'").mass_kg.sum())

    # Independently: the share of each tube's landing circle that lies beyond the wall.
    circles = shapely.buffer(shapely.Point(0, 0), found["tubes"].landing_m.to_numpy(), quad_segs=256)
    beyond = shapely.length(shapely.difference(shapely.boundary(circles), BUND)) / shapely.length(circles)
    assert oil.outside_kg == pytest.approx(beyond @ found["tubes"].mass_kg, rel=2e-3)
    assert spills.is_valid.all() and not spills.is_empty.any()


def test_each_tank_throws_what_it_can():
    tanks = depot(
        product=["heavy_fuel_oil", "heavy_fuel_oil", "diesel", "petrol"],
        roof=["floating", "fixed", "fixed", "fixed"],
        temperature=[20, 130, 20, 20],
        level=12,
    )
    found = projections(tanks)
    kinds = found["projections"].groupby("tank_id").apply(lambda rows: set(rows.event + " " + rows.thrown))
    assert kinds.to_dict() == {
        "T1": {"standard oil"},
        "T2": {"standard oil", "frothover oil", "frothover roof", "frothover roof_max"},
        "T3": {"thin_layer fall_out"},
    }
    assert found["tanks"].status.tolist() == ["ok", "ok", "ok", "no_boilover"]
    assert "water_depth" in found["tanks"].assumed[0]
    assert (found["projections"].flash_kg < found["projections"].omega_kg).sum() == 2


@pytest.mark.parametrize(("speed", "angle", "height", "exact"), [(12, 60, 15, 18.6), (15, 45, 20, 35.8)])
def test_fall_out_runs_from_the_shell(speed, angle, height, exact):
    """The throws of GTDLI §3.4.7, by the formula for flight without drag."""
    found = projections(depot(product="diesel", height=height), fall_out_speed=speed, fall_out_angle=angle)
    assert found["projections"].loc[0, ["range_m", "reach_m"]].tolist() == pytest.approx([exact, exact + 20], abs=0.05)


@pytest.mark.parametrize("product", ["light_crude", "heavy_crude", "heavy_fuel_oil"])
def test_the_steam_is_that_of_a_wave_at_200_degrees(product):
    """An ideal gas, under the oil that is left."""
    oil = projections(depot(product=product, roof="fixed"))["projections"].iloc[0]
    area = np.pi * 20**2
    pressure = 101_325 + 9.81 * oil.mass_kg / area
    assert oil.steam_m3 == pytest.approx(10 * area * 461.5 * 473.15 / pressure)
    assert oil.flash_kg == 0  # the wave is below the oil's boiling point


def test_a_crude_of_no_grade_is_thrown_as_far_as_either():
    reach = projections(depot(product=["crude", "light_crude", "heavy_crude"]))["tanks"].reach_m
    assert reach[0] == pytest.approx(reach[1:].max())


def test_a_tank_outside_every_bund_is_flagged():
    found = projections(depot(roof="open"), bunds=around([shapely.box(500, 500, 600, 600)]))
    assert found["projections"].inside_kg.tolist() == [0]
    assert "No bund surrounds" in found["projections"].warnings[0]


def test_a_site_that_throws_nothing_keeps_its_rows():
    found = projections(depot(product=["water", "petrol"]))
    assert [len(frame) for frame in found.values()] == [0, 0, 0, 2]
    assert np.isnan(found["tanks"].reach_m).all()


def test_a_slip_in_the_water_depth_is_caught():
    with pytest.raises(InputError, match=r"tank T1.*water_depth"):
        projections(depot(water_m=10))
