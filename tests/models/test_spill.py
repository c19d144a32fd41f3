import numpy as np
import pytest
import shapely

from boilover_physics.models.roof import HOLE_SHARE
from boilover_physics.models.spill import DISC, RING, SECTOR, SEGMENT, spill
from boilover_physics.models.stream_tubes import stream_tubes

pytestmark = pytest.mark.filterwarnings("error")
SQUARE = np.array([(1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0)])
TUBES = stream_tubes(20.0, 1e6, 30.0, 15.0, 4)  # landing at 36, 25, 17.4 and 15 m


def around(radii):
    azimuths = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    return np.column_stack([radii * np.sin(azimuths), radii * np.cos(azimuths)])


BUNDS = {
    "none": None,
    "square": 22 * SQUARE,
    "tangent": TUBES.landing[1] * SQUARE,
    "corners on a landing circle": TUBES.landing[0] / 2**0.5 * SQUARE,
    "closed, other winding": (22 * SQUARE)[[0, 3, 2, 1, 0]],
    "off centre": SQUARE * [90, 25] + [70, 5],
    "through the tank": 12 * SQUARE,
    "huge": 5e3 * SQUARE,
    "hook": np.array([(-18, -18), (60, -18), (60, 60), (-18, 60), (-18, 30), (30, 30), (30, 20), (-18, 20)], float),
    "round": around(np.full(360, TUBES.landing[1] * 1.00002)),
    "ragged": around(np.random.default_rng(1).uniform(16, 45, 500)),
}


@pytest.mark.parametrize("bund", BUNDS.values(), ids=BUNDS)
@pytest.mark.parametrize(
    "tubes",
    [TUBES, stream_tubes(0.0, 1e6, 30.0, 15.0, 4), stream_tubes(25.0, 7e6 / 3, 30.0, 15.0, 10, HOLE_SHARE)],
    ids=["open", "still", "roofed"],
)
def test_mass_and_outlines_against_shapely(tubes, bund):
    result = spill(tubes, bund)
    total = tubes.mass.sum()
    assert result.inside + result.outside == total
    assert sum(piece.mass for piece in result.pieces if piece.outside) == pytest.approx(result.outside, abs=1e-3)
    for tube, landing in enumerate(tubes.landing):
        pieces = [piece for piece in result.pieces if piece.tube == tube]
        polygons = [shapely.Polygon(piece.outline, [] if piece.hole is None else [piece.hole]) for piece in pieces]
        assert len(pieces) <= 24
        assert all(polygon.is_valid and polygon.area > 0 for polygon in polygons)
        assert all(piece.mass > 0 for piece in pieces)
        assert sum(piece.mass for piece in pieces) == pytest.approx(tubes.mass[tube], rel=1e-10)
        covered = shapely.union_all(polygons).buffer(1e-6)
        assert shapely.contains_xy(covered, *around(np.full(997, landing)).T).all()
    # Independent calculation: the share of many points on each landing circle that the bund holds.
    points = np.concatenate([around(np.full(20_011, landing * (1 - 1e-9))) for landing in tubes.landing])
    held = 0 if bund is None else shapely.contains_xy(shapely.Polygon(bund), *points.T).mean()
    assert result.inside / total == pytest.approx(held, abs=2e-3)


def test_a_square_bund_gives_a_segment_beyond_each_side():
    # Calculated: the angle and the area that a chord 30 m from the centre cuts off.
    radius = TUBES.landing[0]
    angle = 2 * np.arccos(30 / radius)
    result = spill(TUBES, 30 * SQUARE)
    segments = [piece for piece in result.pieces if piece.shape == SEGMENT]
    assert result.outside == pytest.approx(250e3 * 4 * angle / (2 * np.pi))
    assert sorted(piece.azimuth for piece in segments) == [0, 90, 180, 270]
    for piece in segments:
        assert shapely.Polygon(piece.outline).area == pytest.approx(radius**2 / 2 * (angle - np.sin(angle)), rel=0.01)


def test_the_four_shapes_come_in_the_papers_order():
    only_east_is_near = SQUARE * [100, 100] - [80, 0]
    pieces = spill(TUBES, only_east_is_near).pieces
    outside = [piece for piece in pieces if piece.outside]
    assert (pieces[0].shape, pieces[0].tube, pieces[0].outside) == (RING, 3, False)
    assert [(piece.shape, piece.tube) for piece in outside] == [(SEGMENT, 1), (SECTOR, 0), (DISC, 0)]
    for piece in outside:
        centre = shapely.Polygon(piece.outline).centroid
        assert piece.azimuth == pytest.approx(90)
        assert centre.x > 20
        assert centre.y == pytest.approx(0, abs=1e-6)


def test_no_circular_area_where_it_would_touch_the_spill_before():
    assert {piece.shape for piece in spill(stream_tubes(10.0, 1e6, 30.0, 15.0, 4), None).pieces} == {RING}


def test_no_oil_no_spill():
    result = spill(stream_tubes(0.0, 0.0, 30.0, 15.0, 4), 22 * SQUARE)
    assert (result.inside, result.outside, result.pieces) == (0, 0, [])


@pytest.mark.parametrize(
    "bund", [SQUARE + 5, SQUARE + np.array([1, 0]), SQUARE[:2], SQUARE[:0], SQUARE * np.nan, np.ones(6)]
)
def test_a_bund_that_does_not_hold_the_tank_is_refused(bund):
    with pytest.raises(ValueError, match="bund"):
        spill(TUBES, bund)


def test_several_tanks_are_refused():
    with pytest.raises(ValueError, match="one tank"):
        spill(stream_tubes(np.array([10.0, 20.0]), 1e6, 30.0, 15.0, 4), None)
