import numpy as np
from numpy.testing import assert_allclose

from boilover_physics.models import pressurisation


def test_distances_use_a_tenth_of_the_contents():
    # GTDLI §6.4 prints no example. Calculated from its formulas, where the cube roots are 0, 10 and 100.
    mass = pressurisation.fireball_mass(np.array([0.0, 1e4, 1e7]))
    assert_allclose(pressurisation.sel_distance(mass), [0, 58.6, 586])
    assert_allclose(pressurisation.sei_distance(mass), [0, 82.3, 823])
