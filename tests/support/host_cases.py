"""Runs on which both hosts must agree. Run as a program, it writes the headless results for the QGIS tests."""

import contextlib
import io
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "boilover_physics/data/example"
DATA = ROOT / "tests/data"
RESULTS = ROOT / "build/headless"

_MIXED, _SITE = {"scenarios": DATA / "given_mixed.csv"}, {"site": EXAMPLE / "site.geojson"}

# Name: command, inputs, settings. An input that names another case is that case's result.
CASES = {
    "depot": ("zones", {"inventory": EXAMPLE / "tanks.geojson"}, {}),
    "options": (
        "zones",
        {"inventory": EXAMPLE / "tanks.geojson"},
        {"rings": True, "round_up": 5, "method": "correlation", "humidity": 30, "slow": ["thin_layer"]},
    ),
    "far_places": ("zones", {"inventory": DATA / "far_places.csv"}, {}),
    "feet": ("zones", {"inventory": DATA / "texas_feet.csv"}, {"crs": "EPSG:2278"}),
    "mercator": ("zones", {"inventory": DATA / "mercator.csv"}, {"crs": "EPSG:3857"}),
    "outlines": (
        "zones",
        {"inventory": DATA / "outlines.csv"},
        {"crs": "EPSG:2154", "default_height": 15, "product_map": {"oil": "heavy_crude"}, "skip_invalid": True},
    ),
    "all_phenomena": (
        "zones",
        {"inventory": EXAMPLE / "tanks.geojson"},
        {"phenomena": ["standard", "thin_layer", "pressurisation"], "sensitivity": True},
    ),
    "any_crude": (
        "zones",
        {"inventory": DATA / "outlines.csv"},
        {
            "crs": "EPSG:2154",
            "default_height": 15,
            "default_level": "5%",
            "product_map": {"oil": "crude"},
            "skip_invalid": True,
        },
    ),
    "italy": ("zones", {"inventory": EXAMPLE / "tanks.geojson"}, {"thresholds": "it"}),
    "fires": ("zones", {"inventory": EXAMPLE / "tanks.geojson"}, {"phenomena": ["thin_layer", "tank_fire"]}),
    "far_fires": (
        "zones",
        {"inventory": DATA / "far_places.csv"},
        {"phenomena": ["tank_fire"], "thresholds": "it", "burning_rate": 0.0625, "emissive_power": 40},
    ),
    "fires_in_feet": (
        "zones",
        {"inventory": DATA / "texas_feet.csv"},
        {"crs": "EPSG:2278", "phenomena": ["standard", "tank_fire"], "wind_speed": 8, "target_height": 16},
    ),
    "fires_plan": ("plan", {"zones": "fires"}, {}),
    "five_e": ("zones", {"inventory": DATA / "five_e.csv"}, {"crs": "EPSG:2154"}),
    "five_e_plan": ("plan", {"zones": "five_e"}, {}),
    "plan": ("plan", {"zones": "depot"}, {}),
    "far_plan": ("plan", {"zones": "far_places"}, {}),
    "italy_plan": ("plan", {"zones": "italy"}, {}),
    "village": (
        "exposure",
        {"zones": "all_phenomena", "targets": EXAMPLE / "village.geojson", "site": EXAMPLE / "site.geojson"},
        {},
    ),
    "road": ("exposure", {"zones": "depot", "targets": EXAMPLE / "road.geojson", "site": EXAMPLE / "site.geojson"}, {}),
    "changed": (
        "zones",
        {"inventory": EXAMPLE / "tanks.geojson"},
        {"method": "correlation", "humidity": 30, "slow": ["thin_layer"], "product_temperature": 60},
    ),
    "compared": (
        "compare",
        {"old": "depot", "new": "changed", "targets": EXAMPLE / "village.geojson", "site": EXAMPLE / "site.geojson"},
        {},
    ),
    "given": ("zones", {"inventory": EXAMPLE / "tanks.geojson", "scenarios": EXAMPLE / "scenarios.geojson"}, {}),
    "mixed": ("zones", {"inventory": EXAMPLE / "tanks.geojson", **_MIXED}, {"scenarios_crs": "EPSG:2154"}),
    "mixed_plan": ("plan", {"zones": "mixed"}, {}),
    "mixed_village": ("exposure", {"zones": "mixed", "targets": EXAMPLE / "village.geojson", **_SITE}, {}),
    "mixed_compared": ("compare", {"old": "given", "new": "mixed", **_SITE}, {}),
    "mixed_degrees": (
        "zones",
        {"inventory": DATA / "far_places.csv", **_MIXED},
        {"scenarios_crs": "EPSG:2154", "rings": True},
    ),
    "mixed_degrees_road": ("exposure", {"zones": "mixed_degrees", "targets": EXAMPLE / "road.geojson"}, {}),
    "given_feet": (
        "zones",
        {"inventory": DATA / "texas_feet.csv", "scenarios": DATA / "given_feet.csv"},
        {"crs": "EPSG:2278", "scenarios_crs": "EPSG:2278", "default_prob_class": "E"},
    ),
    "given_feet_plan": ("plan", {"zones": "given_feet"}, {}),
    "bunds": (
        "zones",
        {"inventory": EXAMPLE / "tanks.geojson", "bunds": DATA / "bunds.csv"},
        {
            "bunds_crs": "EPSG:2154",
            "evacuation_time": 2,
            "class_of": {"thin_layer": "E"},
            "exclude": {"tank_fire": "x"},
        },
    ),
    "bunds_plan": ("plan", {"zones": "bunds"}, {}),
    "bunds_village": ("exposure", {"zones": "bunds", "targets": EXAMPLE / "village.geojson", **_SITE}, {}),
    "bunds_degrees": (
        "zones",
        {"inventory": DATA / "far_places.csv", "bunds": DATA / "bunds.csv"},
        {"bunds_crs": "EPSG:2154", "rings": True},
    ),
    "vents": ("vents", {"inventory": EXAMPLE / "tanks.geojson"}, {"design_pressure": 10}),
    "thrown": (
        "projections",
        {"inventory": EXAMPLE / "tanks.geojson", "bunds": EXAMPLE / "bunds.geojson"},
        {"water_depth": 3, "roof_drag": 1},
    ),
    "frothover": ("projections", {"inventory": EXAMPLE / "tanks.geojson"}, {"product_temperature": 120}),
    "domino": ("domino", {"inventory": EXAMPLE / "tanks.geojson"}, {"water_depth": 5, "emissive_power": 200}),
    "domino_degrees": ("domino", {"inventory": DATA / "close_degrees.csv"}, {"skip_invalid": True}),
    "domino_feet": ("domino", {"inventory": DATA / "close_feet.csv"}, {"crs": "EPSG:2278"}),
    "frequency": (
        "bleve-frequency",
        {"inventory": EXAMPLE / "vessels.csv", "routes": EXAMPLE / "bleve_routes.csv"},
        {},
    ),
    "lpg": ("zones", {"inventory": EXAMPLE / "vessels.csv"}, {"phenomena": ["bleve"]}),
    "limits": ("fill-limit", {"inventory": EXAMPLE / "tanks.geojson", "protect": EXAMPLE / "village.geojson"}, {}),
    "dose": ("dose", {"zones": "depot"}, {"cell": 8}),
    "dose_beside_fires": ("dose", {"zones": "fires"}, {"cell": 8}),
    "lethality": ("dose", {"zones": "lpg"}, {"quantity": "lethality", "probit": "tsao_perry", "cell": 5}),
}


def _arguments(command, inputs, settings, folder):
    arguments = [command]
    for number, (port, source) in enumerate(inputs.items()):
        path = folder / f"{source}.gpkg" if source in CASES else source
        is_positional = number == 0 or (command, port) in (("exposure", "targets"), ("compare", "new"))
        arguments += [str(path)] if is_positional else [f"--{port}", str(path)]
    for name, value in settings.items():
        items = [f"{key}={target}" for key, target in value.items()] if isinstance(value, dict) else value
        text = ",".join(items) if isinstance(items, list) else str(items)
        arguments.append("--" + name.replace("_", "-"))
        if value is not True:
            arguments.append(text)
    return arguments


def write_results(folder):
    from boilover_physics.headless.cli import main  # QGIS's Python reads this file too, and may lack geopandas

    folder.mkdir(parents=True, exist_ok=True)
    for name, case in CASES.items():
        endings = ["tif"] if case[0] == "dose" else ["gpkg"]
        if name == "depot":
            endings += ["csv", "kml"]
        for ending in endings:
            with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()) as errors:
                status = main([*_arguments(*case, folder), "-o", str(folder / f"{name}.{ending}"), "--overwrite"])
            if status:
                raise SystemExit(f"{name}: {errors.getvalue()}")


if __name__ == "__main__":
    write_results(RESULTS)
