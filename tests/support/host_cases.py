"""Runs on which both hosts must agree. Run as a program, it writes the headless results for the QGIS tests."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "boilover_physics/data/example"
DATA = ROOT / "tests/data"
RESULTS = ROOT / "build/headless"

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
}


def _arguments(command, inputs, settings):
    arguments = [command]
    for number, (port, source) in enumerate(inputs.items()):
        path = RESULTS / f"{source}.gpkg" if source in CASES else source
        arguments += [str(path)] if number == 0 or port == "targets" else [f"--{port}", str(path)]
    for name, value in settings.items():
        items = [f"{key}={target}" for key, target in value.items()] if isinstance(value, dict) else value
        text = ",".join(items) if isinstance(items, list) else str(items)
        arguments += ["--" + name.replace("_", "-"), *[text] * (value is not True)]
    return arguments


if __name__ == "__main__":
    import contextlib
    import io

    from boilover_physics.headless.cli import main

    RESULTS.mkdir(parents=True, exist_ok=True)
    for name, case in CASES.items():
        output = RESULTS / f"{name}.{'tif' if case[0] == 'dose' else 'gpkg'}"
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()) as errors:
            status = main([*_arguments(*case), "-o", str(output), "--overwrite"])
        if status:
            raise SystemExit(f"{name}: {errors.getvalue()}")
