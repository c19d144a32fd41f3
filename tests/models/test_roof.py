import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from boilover_physics.models import roof
from boilover_physics.models.stream_tubes import ballistic_range

pytestmark = pytest.mark.filterwarnings("error")
SPEED, HEIGHT = (grid.ravel() for grid in np.meshgrid([0.0, 0.5, 7.0, 40.0, 300.0], [0.0, 3.0, 20.0]))


def test_fragment():
    # Calculated: a disc 30 m wide and 5 mm thick.
    assert roof.fragment_mass(40.0, 0.005) == pytest.approx(np.pi * 15**2 * 0.005 * 7850)


def test_fragment_speed():
    # Calculated from eq. 7: 2 × 0.6 × 25,000 × 3,000 / (1e6 × 1.2^1.2 × 0.4) = 180.8.
    assert roof.fragment_speed(25e3, 3000.0, 1e6, roof.DUCTILE, 0.2, 1.4) ** 2 == pytest.approx(180.8, rel=1e-3)


def test_without_drag_both_methods_give_the_exact_parabola():
    exact = ballistic_range(SPEED, np.radians(80), HEIGHT)
    flight = roof.flight(SPEED, HEIGHT, 0.0)
    assert_allclose(flight.distance, exact, rtol=1e-8)
    assert_allclose(roof.closed_form_range(SPEED, flight.time, 0.0), exact, rtol=1e-8)


@pytest.mark.parametrize(("speed", "drag"), [(7, 0.02), (40, 0.002), (300, 0.02), (100, 1.0)])
def test_flight_with_drag_matches_scipy(speed, drag):
    def rate(_, state):
        return [*state[2:], *(-drag * np.hypot(*state[2:]) * state[2:] - [0, 9.81])]

    def lands(_, state):
        return state[1]

    lands.terminal = True
    start = [0, 15, speed * np.cos(np.radians(80)), speed * np.sin(np.radians(80))]
    solved = solve_ivp(rate, (0, 1e3), start, events=lands, rtol=1e-10, atol=1e-10)
    assert_allclose(roof.flight(speed, 15.0, drag), [solved.y[0, -1], solved.t[-1]], rtol=1e-5)


def test_closed_form_matches_the_printed_constants():
    # Calculated with eq. 8 as printed, for CDG = 0.002 s²/m².
    printed = 0.102 / 0.002 * np.log(1 + 1.703 * 40 * 6 * 0.002)
    assert roof.closed_form_range(40.0, 6.0, 9.81 * 0.002) == pytest.approx(printed, rel=1e-3)


@pytest.mark.parametrize("drag", [0.001, 0.02, 0.5])
def test_closed_form_is_conservative(drag):
    flight = roof.flight(SPEED, HEIGHT, drag)
    assert np.all(roof.closed_form_range(SPEED, flight.time, drag) >= flight.distance)
