"""The study of the example, as a whole process. Part of headless.py."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from measure import best_times, report

from boilover_physics.core.messages import DATA

EXAMPLE = DATA / "example"


def _outline(path: Path, vertices: int, sei: float) -> Path:
    """A given scenario around a wavy outline some 120 m across, beside the tanks."""
    tanks = gpd.read_file(EXAMPLE / "tanks.geojson").to_crs(2154)
    turn = np.arange(vertices) * 2 * np.pi / vertices
    ring = (60 + 8 * np.sin(7 * turn))[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    shape = shapely.Polygon(ring + tanks.total_bounds[2:])
    columns = {"name": ["Yard"], "sels": 30, "sel": 40, "sei": sei, "prob_class": "D"}
    gpd.GeoDataFrame(columns, geometry=[shape], crs=2154).to_file(path)
    return path


def example_study(folder: Path, run: Callable[..., tuple[float, float]]) -> None:
    command = partial(run, sys.executable, "-m", "boilover_physics")

    def study(name: str, *more: object) -> tuple[float, float]:
        return command("study", "--settings", EXAMPLE / "study.json", "-o", folder / name, "--overwrite", *more)

    imports = partial(run, sys.executable, "-c", "import geopandas, matplotlib.pyplot")
    times, memory = best_times(partial(study, "demo"), imports), study("demo")[1]
    report("The study of the example", "importing geopandas and pyplot", *times, "≤ 2 ×", f"Peak {memory:.2f} GB.")

    studies, comparisons = [], []
    for count in (20_000, 200):
        study(f"old{count}", "--scenarios", _outline(folder / f"old{count}.gpkg", count, 50))
        studies.append(partial(study, f"new{count}", "--scenarios", _outline(folder / f"new{count}.gpkg", count, 55)))
        runs = folder / f"old{count}", folder / f"new{count}"
        comparisons.append(partial(command, "compare", *runs, "-o", folder / "changes.gpkg", "--overwrite"))
    report("The same with a given outline of 20,000 vertices", "one of 200", *best_times(*studies, repeats=2), "≤ 2 ×")
    report("Comparing two such studies", "the same", *best_times(*comparisons, repeats=2), "≤ 2 ×")
