"""What both hosts' benchmarks share: the tanks, and timing side by side."""

import os
from collections.abc import Callable
from time import perf_counter

import numpy as np

PRODUCTS = ("heavy_fuel_oil", "light_crude", "heavy_crude", "diesel", "heating_oil", "jet_a1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every start would be timed with compiling the source


def mixed_tanks(count: int, width: float = 200e3) -> dict[str, np.ndarray]:
    """Tanks of both kinds of boil-over, over a square of `width` [m] in Lambert-93."""
    random = np.random.default_rng(13)
    height = random.uniform(10, 22, count)
    return {
        "id": np.char.add("T", np.arange(count).astype(str)),
        "x": 600e3 + random.uniform(0, width, count),
        "y": 6600e3 + random.uniform(0, width, count),
        "diameter": random.uniform(12, 80, count),
        "height": height,
        "level": height * random.uniform(0.5, 1, count),
        "product": random.choice(PRODUCTS, count),
    }


def best_times(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """The least of `repeats` times [s] for each work. They take turns, so that a busy machine slows them alike."""
    best = [np.inf] * len(works)
    for _ in range(repeats):
        for index, work in enumerate(works):
            start = perf_counter()
            work()
            best[index] = min(best[index], perf_counter() - start)
    return best


def report(work: str, against: str, ours: float, theirs: float, target: str, remark: str = "") -> None:
    ratio = f"{theirs / ours:,.0f} × faster" if "faster" in target else f"{ours / theirs:.2f} ×"
    print(
        f"{work}\n    {ratio} against {against} ({ours:.3g} s, {theirs:.3g} s). Target: {target}. {remark}", flush=True
    )
