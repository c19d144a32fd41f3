"""The commands that run a job from files to a file."""

from __future__ import annotations

import sys
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from ...core.job import Job
from ...core.layer import Layer
from ...core.staging import check_ending, check_output
from ...jobs.ports import TANKS, ZONES
from ...planning.cnig import cnig_file, cnig_names
from ...results.record import BOOKKEEPING
from ..documents import as_backgrounds, write_document
from ..geometry import ProjCrs, ShapelyGeometry
from ..reading import read_layer
from ..results import missing_tanks, read_result, split_source
from ..writing import check_layers_output, files_beside, with_ending, write_layers, writing
from ..writing.projection import in_crs
from .console import Console, print_summary


def run_job(arguments: Namespace) -> None:
    job: Job = arguments.job
    declared = job.settings.declared()
    settings = job.settings(**{name: getattr(arguments, name) for name in declared})
    background_files = [split_source(source) for source in getattr(arguments, "background", ())]
    inputs = _input_files(job, arguments) + [path for path, _ in background_files]
    output = arguments.output if job.endings else with_ending(arguments.output)
    output_crs = ProjCrs(arguments.output_crs) if getattr(arguments, "output_crs", None) else None
    _check_outputs(job, arguments, output, inputs)
    named = [getattr(settings, name) for name, setting in declared.items() if setting.kind == "column"]
    layers = _read_inputs(job, arguments, list(filter(None, named)))
    backgrounds = [read_layer(*file) for file in background_files]
    with closing(Console("Computing")) as console:
        backgrounds = as_backgrounds(
            backgrounds, getattr(arguments, "background_crs", None), "--background-crs", console
        )
        result = job.run(*layers, settings, ShapelyGeometry(), console)
    with closing(Console("Writing")) as feedback, writing(output, arguments.overwrite, inputs, feedback) as staging:
        if job.endings:
            write_document(result, staging.file(output), feedback, backgrounds)
        else:
            projected = [in_crs(layer, output_crs) for layer in result] if output_crs else result
            write_layers(projected, output, staging, feedback)
    _report(job, [] if job.endings else result, output, console)


def _check_outputs(job: Job, arguments: Namespace, output: Path, inputs: list[Path]) -> None:
    if job.endings:
        check_ending(output, job.endings)
        check_output(output, arguments.overwrite, inputs)
        return
    check_layers_output(output, [*(port.name for port in job.outputs), *BOOKKEEPING], arguments.overwrite, inputs)
    if code := getattr(arguments, "cnig", None):
        check_layers_output(output.with_name(cnig_file(code)), cnig_names(code), arguments.overwrite, inputs)


def _input_files(job: Job, arguments: Namespace) -> list[Path]:
    names = [*(port.name for port in job.inputs), "products", "thresholds", "matrix"]
    files = [split_source(source)[0] for name in names if (source := getattr(arguments, name, None))]
    if job.inputs[0] is ZONES and files[0].suffix.lower() != ".gpkg":
        files.append(files[0].with_suffix(".qml"))  # their style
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
    not_written = [port.name for port in job.outputs if all(layer.name != port.name for layer in layers)]
    for file in files_beside(output, not_written):
        print(f"Warning: {file} is not from this run.", file=sys.stderr)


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
            path, layer = split_source(source)
            layers.append(read_layer(path, layer or (arguments.layer if port is job.inputs[0] else None), named))
        else:
            layers.append(None)
    return layers
