"""`boilover tank`."""

from __future__ import annotations

import json
from argparse import Namespace
from typing import Any

from ...study.phenomena import PHENOMENA
from ...study.settings import DistanceSettings
from ...study.single_tank import single_tank
from .arguments import TANK_CELLS, TANK_SETTINGS
from .console import cell_text, print_table


def print_tank(arguments: Namespace) -> None:
    settings = DistanceSettings(**{name: getattr(arguments, name) for name in TANK_SETTINGS})
    result = single_tank({name: getattr(arguments, name) for name in TANK_CELLS}, settings)
    if arguments.json:
        print(json.dumps(result, indent=2))
        return
    print(result["product"] + "".join(f", {name} {cell_text(value)}" for name, value in result["inputs"].items()))
    if result["assumed"]:
        print("Assumed: " + ", ".join(result["assumed"]))
    if result["reason"]:
        print(f"{'No zones: ' * (result['status'] != 'ok')}{result['reason']}")
    for scenario in [result, *result["others"]]:
        if scenario["distances"]:
            _print_scenario(scenario)
        for warning in scenario["warnings"]:
            print(f"Warning: {warning}")


def _print_scenario(scenario: dict[str, Any]) -> None:
    phenomenon = PHENOMENA[scenario["phenomenon"]]
    print(f"\n{phenomenon.label} (method: {scenario['method']})")
    print_table(["zone", "m from the centre"], list(scenario["distances"].items()))
    if "onset_h" in scenario:
        print(f"\nOnset {scenario['onset_h']:.1f} h, earliest {scenario['earliest_h']:.1f} h. Neither is safe time.")
    print()
    steps = [(step.label, scenario["steps"].get(step.field), step.unit, step.reference) for step in phenomenon.steps]
    print_table(["step", "value", "unit", "source"], steps)
