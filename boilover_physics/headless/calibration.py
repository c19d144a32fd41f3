"""The calibration behind the stored constants. Rerun it with `python -m boilover_physics.headless.calibration`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from ..analyses.validation import table_2_errors, thin_layer_errors
from ..inventory.products import Product, built_in
from ..models.base import FloatArray

_FACTORS = np.linspace(0.6, 0.8, 41)


def _tabulated() -> list[Product]:
    return [product for product in built_in().values() if product.correlation]


def _errors(product: Product, factor: float) -> FloatArray:
    return table_2_errors(replace(product, oil=replace(product.oil, wave_factor=factor)))


def wave_factors() -> dict[str, float]:
    """Fit each product's factor on eq. 4 for the least worst error, and give the common one too, which is the least."""
    costs: dict[str, Callable[..., float]] = {
        p.key: lambda factor, p=p: np.abs(_errors(p, factor)).max() for p in _tabulated()
    }
    factors = {}
    for key, cost in costs.items():
        # The cost is flat where the burnt fraction is held, so a coarse scan comes first.
        best = min(_FACTORS, key=cost)
        fit = minimize_scalar(cost, bounds=(best - 0.005, best + 0.005), method="bounded", options={"xatol": 1e-6})
        factors[key] = round(float(fit.x), 4)
    return {**factors, "common": min(factors.values())}


def thin_layer_constants() -> tuple[float, float]:
    """Fit the layer factor and the radiating share by least squares, with no distance below the published one.

    The fit is of the heated layer alone. The least thrown mass, and rounding up, can only lengthen the distances.
    """
    fit = minimize(
        lambda constants: (thin_layer_errors(*constants) ** 2).sum(),
        (1.5, 0.15),
        method="SLSQP",
        bounds=((0.5, 5), (0.02, 1)),
        constraints={"type": "ineq", "fun": lambda constants: thin_layer_errors(*constants)},
        options={"ftol": 1e-12, "eps": 1e-6},
    )
    layer_factor, radiating_share = np.ceil(fit.x * (100, 1000)) / (100, 1000)
    return float(layer_factor), float(radiating_share)


if __name__ == "__main__":
    print("wave factors:", wave_factors())
    print("thin layer (layer factor, radiating share):", thin_layer_constants())
