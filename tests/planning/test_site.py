"""The site's boundary, as people draw it. One home is inside the true fence, and one outside."""

import numpy as np
import pytest
from depots import around, depot, local_crs
from shapely import LineString, Point, box

import boilover_physics as boilover
from boilover_physics import InputError

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")

TANK = depot(off_sels=100, off_sel=200, off_sei=300)
ZONES = boilover.hazard_zones(TANK)
HOMES = around([Point(30, 0), Point(150, 0)], people=[7, 3])
FENCE, FRAME = box(-50, -50, 50, 50), box(-900, -900, 900, 900)


def counted(site, **settings):
    result = boilover.exposure(ZONES, HOMES, site=site, **settings)
    return result["exposure"].people.iloc[-1], boilover.findings(result).set_index("code")


def pieces(gap):
    corners = np.array(FENCE.exterior.coords)
    sides = [LineString(corners[n : n + 2]) for n in range(4)]
    return around([sides[2], sides[0].reverse(), sides[3], LineString([corners[1] - (gap, 0), corners[2]])])


@pytest.mark.parametrize("gap", [0, 0.05])
def test_a_fence_in_pieces_is_joined(gap):
    assert counted(pieces(gap))[0] == 3


def test_a_wide_gap_is_located():
    with pytest.raises(InputError, match=r"gap of 6.0 m at \((50|44) ; 50\)"):
        counted(pieces(6))


def test_a_frame_around_the_fence_is_never_the_site_in_silence():
    with pytest.raises(InputError, match='#1 "FENCE" lies inside #2 "FRAME"'):
        counted(around([FENCE.exterior, FRAME.exterior], Layer=["FENCE", "FRAME"]))
    assert counted(around([FENCE, FRAME]))[1].severity["site_nested"] == "missing"
    two_plots = counted(around([FENCE.exterior, box(60, 20, 90, 50).exterior]))
    assert (two_plots[0], "site_nested" in two_plots[1].index) == (3, False)


def test_a_tank_outside_the_site_is_named_with_or_without_targets(tmp_path):
    next_door = around([box(150, -50, 250, 50)])
    assert counted(next_door)[1].message["outside_site"].startswith("It is 150 m outside")
    for targets in (None, HOMES):
        study = boilover.run_study(TANK, tmp_path, site=next_door, targets=targets, overwrite=True)
        assert boilover.findings(study["zones"]).query("code == 'outside_site'").tanks.tolist() == ["T1"]
    assert "outside_site" not in counted(around([FENCE]))[1].index


def test_a_drawing_gives_one_of_its_layers(tmp_path):
    drawing = around([*pieces(0).geometry, FRAME.exterior], Layer=[*["FENCE"] * 4, "FRAME"])
    drawing.to_file(tmp_path / "plan.dxf")
    with pytest.raises(InputError, match=r'FILE::LAYER.*"FENCE", "FRAME"'):
        counted(tmp_path / "plan.dxf", site_crs=local_crs())
    assert counted(f"{tmp_path}/plan.dxf::fence", site_crs=local_crs())[0] == 3
