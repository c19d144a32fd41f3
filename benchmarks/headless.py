"""Ratios outside QGIS, each measured side by side in this run."""

import argparse
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from time import perf_counter

import geopandas as gpd
import numpy as np
import pandas as pd
import per_tank
import planning
import shapely
from domino_growth import domino_growth
from example_study import example_study
from measure import best_times, mixed_tanks, report
from rasters import country_against_window

import boilover_physics as boilover
from boilover_physics.ground.circles import SIDES

COMMAND = [sys.executable, "-m", "boilover_physics"]
# What OpenStreetMap's outlines lack.
ASSUMED = {
    "product_map": {"oil": "light_crude"},
    "default_product": "diesel",
    "default_height": 18,
    "default_prob_class": "E",
}


def frame(count: int, width: float = 200e3) -> gpd.GeoDataFrame:
    columns = mixed_tanks(count, width)
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(columns.pop("x"), columns.pop("y")), crs=2154)


def run(*arguments: object) -> tuple[float, float]:
    """The time [s] and the peak memory [GB] of a process."""
    start = perf_counter()
    process = subprocess.Popen(list(map(str, arguments)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed")
    return perf_counter() - start, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def zones_with_fires() -> None:
    tanks = frame(10_000)
    choices = ("standard,thin_layer,tank_fire", "standard,thin_layer")
    times = best_times(*(partial(boilover.hazard_zones, tanks, phenomena=chosen) for chosen in choices))
    report("hazard_zones with tank fires, 10,000 tanks", "the same without", *times, "≤ 2 ×")


def zones_against_buffers() -> None:
    tanks = frame(10_000)
    radii = boilover.tank_results(boilover.hazard_zones(tanks))[["sels_m", "sel_m", "sei_m"]].to_numpy().T
    times = best_times(
        lambda: boilover.hazard_zones(tanks), lambda: [tanks.geometry.buffer(radius, SIDES // 4) for radius in radii]
    )
    report("hazard_zones, 10,000 tanks", "three planar buffers", *times, "≤ 0.9 ×")


def models_against_brentq() -> None:
    for name, count, target, vectorised, scalar in [
        ("Standard distances, a million tanks", 1_000_000, 200, per_tank.standard_at_once, per_tank.standard),
        ("Thin-layer distances, 100,000 diameters", 100_000, 50, per_tank.thin_layer_at_once, per_tank.thin_layer),
    ]:
        sample, columns = 300, mixed_tanks(count)
        sizes = [columns[key] for key in ("diameter", "height", "level")]
        few = [values[:sample].tolist() for values in sizes]
        np.testing.assert_allclose(vectorised(*sizes)[:sample], list(map(scalar, *few)), rtol=1e-6)
        ours, theirs = best_times(partial(vectorised, *sizes), lambda f=scalar, a=few: list(map(f, *a)), repeats=3)
        report(name, "brentq, for each tank", ours / count, theirs / sample, f"≥ {target} × faster")


def file_to_file(folder: Path, counts: list[int]) -> None:
    results = []
    for count in counts:
        pd.DataFrame(mixed_tanks(count)).to_csv(folder / "tanks.csv", index=False)
        options = ["--crs", 2154, "-o", folder / "zones.gpkg", "--overwrite"]
        results.append(run(*COMMAND, "zones", folder / "tanks.csv", *options))
    for count, (time, memory), (before, _) in zip(counts[1:], results[1:], results):
        target = "≤ 12 ×, under 1.5 GB" if count == 100_000 else "none"
        report(f"{count:,} tanks, CSV to GeoPackage", "ten times fewer", time, before, target, f"Peak {memory:.2f} GB.")


def engines(folder: Path) -> None:
    def write(engine: str) -> None:
        gpd.options.io_engine = engine
        boilover.write_result(zones, folder / "engine.gpkg", overwrite=True)
        gpd.options.io_engine = None

    zones = boilover.hazard_zones(frame(3000))
    times = best_times(partial(write, "pyogrio"), partial(write, "fiona"), repeats=2)
    report("Writing 3,000 tanks' zones with pyogrio", "fiona", *times, "the default is the quicker")


def later_steps(outlines: Path | None) -> None:
    tanks, settings = frame(356, 3000), {"default_prob_class": "E"}
    if outlines:
        tanks, settings = gpd.read_file(outlines), ASSUMED
        tanks = tanks.to_crs(tanks.estimate_utm_crs())
    planning.levels_against_dissolve(tanks, frame(10 * len(tanks), 3000), settings)
    planning.exposure_against_geopandas(tanks, settings)


def outlines_to_sheet(folder: Path, outlines: Path) -> None:
    def work() -> None:
        zones = boilover.hazard_zones(outlines, **ASSUMED)
        boilover.planning_zones(zones)
        boilover.plot_zones(zones, folder / "sheet.pdf", show="levels", paper="A3", overwrite=True)

    print(f"{outlines.name}, from outlines to levels and a sheet\n    {best_times(work, repeats=2)[0]:.1f} s")


def terminal(folder: Path, outlines: Path | None) -> None:
    """Writes the tanks, a site 50 m around them, and 2,000 made-up homes within 2 km of it."""
    tanks = gpd.read_file(outlines) if outlines else frame(356, 3000)
    tanks.to_file(folder / "tanks.geojson")
    crs = tanks.estimate_utm_crs()
    site = shapely.MultiPoint(tanks.to_crs(crs).centroid.tolist()).convex_hull.buffer(50)
    gpd.GeoSeries([site], crs=crs).to_file(folder / "site.gpkg")
    west, south, east, north = site.buffer(2000).bounds
    x, y = np.random.default_rng(0).uniform((west, south), (east, north), (2000, 2)).T
    gpd.GeoDataFrame({"people": 2.5, "geometry": shapely.box(x, y, x + 10, y + 12)}, crs=crs).to_file(
        folder / "homes.gpkg"
    )


def study_against_commands(folder: Path, outlines: Path | None) -> None:
    def command(name: str, output: str, *arguments: object) -> None:
        run(*COMMAND, name, *arguments, "-o", folder / output, "--overwrite")

    def separately() -> None:
        command("zones", zones.name, tanks, *assumed)
        command("plan", "plan.gpkg", zones)
        command("exposure", "exposure.gpkg", zones, homes, "--site", site)
        for show in ("bands", "levels", "aggregated"):
            command("map", f"{show}.pdf", zones, "--show", show, "--background", site, "--background", homes)
        command("note", "note.html", zones)

    terminal(folder, outlines)
    tanks, zones, homes, site = (folder / name for name in ("tanks.geojson", "z.gpkg", "homes.gpkg", "site.gpkg"))
    assumed = ["--default-prob-class", "E"]
    if outlines:
        assumed += ["--default-product", "diesel", "--default-height", "18", "--product-map", "oil=light_crude"]
    whole = partial(command, "study", "study", tanks, *assumed, "--targets", homes, "--site", site)
    name = f"The study of {outlines.name if outlines else '356 tanks'}"
    report(name, "the seven separate commands", *best_times(whole, separately, repeats=3), "≤ 0.5 ×")

    outlines_in_metres = (read := gpd.read_file(tanks)).to_crs(read.estimate_utm_crs())
    bunds = outlines_in_metres.iloc[::3][:100].centroid.buffer(30, cap_style="square").rotate(20)
    gpd.GeoDataFrame(geometry=bunds).to_file(folder / "bunds.gpkg")
    with_fires = partial(whole, "--phenomena", "standard,thin_layer,tank_fire")
    times = best_times(partial(with_fires, "--bunds", folder / "bunds.gpkg"), with_fires, repeats=3)
    report(f"{name} with its tank fires and 100 bunds", "the same without bunds", *times, "≤ 1.5 ×")


def start_up() -> None:
    tank = ["tank", "--diameter", 60, "--height", 20, "--product", "diesel"]
    commands = [[sys.executable, "-c", "import numpy"], [*COMMAND, *tank], [*COMMAND, "--help"]]
    numpy, *ours = best_times(*(partial(run, *command) for command in commands), repeats=15)
    for (name, target), time in zip({"boilover tank": "≤ 2 ×", "boilover --help": "≤ 1.5 ×"}.items(), ours):
        report(name, "importing numpy", time, numpy, target)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--outlines", type=Path, help="OpenStreetMap storage tanks of one terminal")
    parser.add_argument("--million", action="store_true", help="needs some minutes, and 7 GB of disk")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        # First, since a child process inherits the peak memory of this one.
        start_up()
        example_study(Path(name), run)
        country_against_window(Path(name), partial(run, *COMMAND))
        file_to_file(Path(name), [10_000, 100_000, *[1_000_000] * arguments.million])
        zones_against_buffers()
        zones_with_fires()
        models_against_brentq()
        engines(Path(name))
        later_steps(arguments.outlines)
        domino_growth(frame)
        study_against_commands(Path(name), arguments.outlines)
        if arguments.outlines:
            outlines_to_sheet(Path(name), arguments.outlines)
