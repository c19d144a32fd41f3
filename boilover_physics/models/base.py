"""The array type and the physical constants that the models share."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    FloatArray = NDArray[np.float64]
else:
    FloatArray = np.ndarray  # numpy 1.20 has no NDArray

GRAVITY = 9.81  # m/s²
ATMOSPHERE = 101_325.0  # Pa
ZERO_CELSIUS = 273.15  # K
WATER_BOILS = 373.15  # K, at one atmosphere
WATER_DENSITY = 1000.0  # kg/m³
STEAM_GAS_CONSTANT = 461.5  # J/kg/K
AIR_GAS_CONSTANT = 287.05  # J/kg/K
HOUR = 3600.0  # s
