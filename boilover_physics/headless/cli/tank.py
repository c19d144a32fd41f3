"""`boilover tank`."""

from __future__ import annotations

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

from ...analyses.single_tank import single_tank
from ...declarations.zone_settings import TankSettings
from ...errors import InputError
from ...formats.staging import check_ending, staged
from ...hazards.phenomena import PHENOMENA
from .arguments import TANK_CELLS, TANK_SETTINGS
from .console import cell_text, metres, print_table


def print_tank(arguments: Namespace) -> None:
    settings = TankSettings.of({name: getattr(arguments, name) for name in TANK_SETTINGS})
    result = single_tank({name: getattr(arguments, name) for name in TANK_CELLS}, settings)
    if arguments.plot:
        _plot(result, arguments.plot, arguments.overwrite)
    if arguments.json:
        print(json.dumps(result, indent=2))
        return
    print(result["product"] + "".join(f", {name} {cell_text(value)}" for name, value in result["inputs"].items()))
    if result["assumed"]:
        print("Assumed: " + ", ".join(result["assumed"]))
    if result["reason"]:
        print(result["reason"] if result["status"] == "ok" else f"No zones: {result['reason']}")
    for scenario in [result, *result["others"]]:
        if "phenomenon" in scenario:
            _print_scenario(scenario, settings)
        for warning in scenario["warnings"]:
            print(f"Warning: {warning}")


def _print_scenario(scenario: dict[str, Any], settings: TankSettings) -> None:
    phenomenon = PHENOMENA[scenario["phenomenon"]]
    print(f"\n{phenomenon.label} (method: {scenario['method']})")
    if phenomenon.is_steady:
        _print_steady_zones(scenario)
    else:
        _print_zones(scenario, settings)
    if "onset_h" in scenario:
        print(f"\nOnset {scenario['onset_h']:.1f} h, earliest {scenario['earliest_h']:.1f} h. Neither is safe time.")
    print()
    steps = [(step.label, scenario["steps"].get(step.field), step.unit, step.reference) for step in phenomenon.steps]
    print_table(["step", "value", "unit", "source"], steps)
    if "levels" in scenario:
        print("\nAgainst the level")
        print_table(
            ["level_m", *scenario["distances"], "onset_h", "earliest_h"],
            [
                (at["level_m"], *map(metres, at["distances"].values()), at["onset_h"], at["earliest_h"])
                for at in scenario["levels"]
            ],
        )


def _print_zones(scenario: dict[str, Any], settings: TankSettings) -> None:
    header = ["zone", "m from the centre", "method"]
    rows = [[zone, metres(far), scenario["methods"][zone]] for zone, far in scenario["distances"].items()]
    if settings.sensitivity:
        header += ["low", "high", "matters most"]
        for row, spread in zip(rows, scenario["sensitivity"].values()):
            row += [spread["low_m"] // 1, metres(spread["high_m"]), spread["driver"]]
    print_table(header, rows)
    if settings.sensitivity:
        print(settings.ranges_text())


def _print_steady_zones(scenario: dict[str, Any]) -> None:
    distances = {zone: metres(far) for zone, far in scenario["distances"].items()}
    rows = [[zone, flux, distances.get(zone, "not reached")] for zone, flux in scenario["flux_kw_m2"].items()]
    print_table(["zone", "steady kW/m²", "m from the centre"], rows)
    print("\n".join(scenario.get("assumptions", ())))


def _plot(result: dict[str, Any], path: Path, overwrite: bool) -> None:
    from ..level_plot import draw_levels  # matplotlib is slow to import

    check_ending(path, (".png", ".pdf", ".svg"))
    if "levels" not in result:
        raise InputError("This tank has no boil-over, so there is nothing to plot against the level.")
    with staged(path, overwrite) as stand_in:
        draw_levels(result).savefig(stand_in)
