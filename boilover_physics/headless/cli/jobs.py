"""The commands that run a job from files to a file."""

from __future__ import annotations

from argparse import Namespace
from contextlib import closing
from pathlib import Path

from ...inventory.layer import Layer
from ...study.job import TANKS, ZONES, Job
from ..geometry import ShapelyGeometry
from ..reading import read_layer
from ..results import missing_tanks, read_result
from ..writing import check_destination, write_layers
from .console import Console, print_summary


def run_job(arguments: Namespace) -> None:
    job: Job = arguments.job
    declared = job.settings.declared()
    settings = job.settings(**{name: getattr(arguments, name) for name in declared})
    given = [
        getattr(arguments, name)
        for name in (*(port.name for port in job.inputs), "products", "thresholds")
        if name in arguments
    ]
    inputs = [_split(path)[0] for path in given if path]
    check_destination(arguments.output, arguments.overwrite, inputs)
    named = [getattr(settings, name) for name, setting in declared.items() if setting.kind == "column"]
    layers = _read_inputs(job, arguments, list(filter(None, named)))
    with closing(Console("Computing")) as feedback:
        result = job.run(*layers, settings, ShapelyGeometry(), feedback)
    with closing(Console("Writing")) as feedback:
        write_layers(result, arguments.output, arguments.overwrite, inputs, feedback)
    summarised, *fields = job.summary
    print_summary(next(layer for layer in result if layer.name == summarised), fields)
    print(f"Wrote {arguments.output}: " + ", ".join(f"{layer.name} ({len(layer):,})" for layer in result))


def _split(source: str | Path) -> tuple[Path, str | None]:
    """FILE::LAYER names one layer of a file."""
    path, marked, layer = str(source).rpartition("::")
    return (Path(path), layer) if marked and not Path(source).exists() else (Path(source), None)


def _read_inputs(job: Job, arguments: Namespace, named: list[str]) -> list[Layer | None]:
    stored = read_result(arguments.zones) if job.inputs[0] is ZONES else {}
    layers: list[Layer | None] = []
    for port in job.inputs:
        source = getattr(arguments, port.name)
        if port is ZONES or (port.name == TANKS.name and not source):
            layers.append(stored.get(port.name))
            if layers[-1] is None and not port.optional:
                raise missing_tanks()
        elif source:
            path, layer = _split(source)
            layers.append(read_layer(path, layer or (arguments.layer if port is job.inputs[0] else None), named))
        else:
            layers.append(None)
    return layers
