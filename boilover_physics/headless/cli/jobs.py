"""The commands that run a job from files to a file."""

from __future__ import annotations

from argparse import Namespace
from contextlib import closing
from pathlib import Path

from ...core.job import Job
from ...core.layer import Layer
from ...core.staging import check_ending, check_output
from ...jobs.ports import TANKS, ZONES
from ...results.record import BOOKKEEPING
from ..documents import write_document
from ..geometry import ShapelyGeometry
from ..reading import read_layer
from ..results import missing_tanks, read_result
from ..writing import ENDINGS, write_layers, writing
from .console import Console, print_summary


def run_job(arguments: Namespace) -> None:
    job: Job = arguments.job
    declared = job.settings.declared()
    settings = job.settings(**{name: getattr(arguments, name) for name in declared})
    background_files = [_split(source) for source in getattr(arguments, "background", ())]
    inputs = _input_files(job, arguments) + [path for path, _ in background_files]
    output, endings = arguments.output, job.endings or ENDINGS
    check_ending(output, endings)
    check_output(output, arguments.overwrite, inputs)
    named = [getattr(settings, name) for name, setting in declared.items() if setting.kind == "column"]
    layers = _read_inputs(job, arguments, list(filter(None, named)))
    backgrounds = [read_layer(*file) for file in background_files]
    with closing(Console("Computing")) as console:
        result = job.run(*layers, settings, ShapelyGeometry(), console)
    with closing(Console("Writing")) as feedback, writing(output, endings, arguments.overwrite, inputs) as stand_in:
        if job.endings:
            write_document(result, stand_in, feedback, backgrounds)
        else:
            write_layers(result, stand_in, feedback)
    _report(job, [] if job.endings else result, output, console)


def _input_files(job: Job, arguments: Namespace) -> list[Path]:
    names = [*(port.name for port in job.inputs), "products", "thresholds", "matrix"]
    files = [_split(source)[0] for name in names if (source := getattr(arguments, name, None))]
    if job.inputs[0] is ZONES and arguments.zones.suffix.lower() != ".gpkg":
        files.append(arguments.zones.with_suffix(".qml"))  # their style
    return files


def _report(job: Job, layers: list[Layer], output: Path, console: Console) -> None:
    for layer in layers:
        if layer.name in job.summary and len(layer):
            print_summary(layer, job.summary[layer.name].split())
            print()
    console.print_findings()
    counts = [
        f"{layer.name} ({len(layer):,})" for layer in layers if not layer.own_file and layer.name not in BOOKKEEPING
    ]
    print(f"Wrote {output}: {', '.join(counts)}" if counts else f"Wrote {output}")
    for name in {layer.own_file for layer in layers} - {"", output.name}:
        print(f"Wrote {output.with_name(name)}")


def _split(source: str | Path) -> tuple[Path, str | None]:
    """FILE::LAYER names one layer of a file."""
    path, marked, layer = str(source).rpartition("::")
    return (Path(path), layer) if marked and not Path(source).exists() else (Path(source), None)


def _read_inputs(job: Job, arguments: Namespace, named: list[str]) -> list[Layer | None]:
    run_layers = read_result(arguments.zones) if job.inputs[0] is ZONES else {}
    layers: list[Layer | None] = []
    for port in job.inputs:
        source = getattr(arguments, port.name)
        if port is ZONES or (port.name == TANKS.name and not source):
            layers.append(run_layers.get(port.name))
            if layers[-1] is None and not port.optional:
                raise missing_tanks()
        elif source:
            path, layer = _split(source)
            layers.append(read_layer(path, layer or (arguments.layer if port is job.inputs[0] else None), named))
        else:
            layers.append(None)
    return layers
