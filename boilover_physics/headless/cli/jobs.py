"""The commands that run a job from files to a file."""

from __future__ import annotations

import sys
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from ...comparison.verdict import reasons_among
from ...core.job import AnyJob, Port, numbered
from ...core.layer import Layer
from ...errors import InputError
from ...formats.paths import FileSource
from ...formats.staging import check_ending, check_output
from ...planning.cnig import cnig_file, cnig_names
from ...run.bookkeeping import BOOKKEEPING
from ...study.folder import TABLES
from ...study.recipe import setting_files
from ..documents import as_backgrounds, write_document
from ..geometry import ProjCrs, ShapelyGeometry
from ..reading import read_layer, read_people
from ..results import missing_tanks, read_result
from ..writing import check_layers_output, files_beside, with_ending, write_layers, writing
from ..writing.projection import in_crs
from .console import Console, print_summary

_WORSE = 3  # the exit status


def run_job(arguments: Namespace) -> int:
    job: AnyJob = arguments.job
    declared = job.settings.declared()
    settings = job.settings.of({name: getattr(arguments, name) for name in declared})
    background_files = [FileSource.parse(source) for source in getattr(arguments, "background", ())]
    inputs = [*_input_files(job, arguments), *setting_files(settings), *(path for path, _ in background_files)]
    output = arguments.output if job.endings else with_ending(arguments.output)
    output_crs = ProjCrs(arguments.output_crs) if getattr(arguments, "output_crs", None) else None
    _check_outputs(job, arguments, output, inputs)
    layers = _read_inputs(job, arguments, settings.named_columns())
    backgrounds = [read_layer(*file) for file in background_files]
    with closing(Console("Computing")) as console:
        backgrounds = as_backgrounds(
            backgrounds, getattr(arguments, "background_crs", None), "--background-crs", console
        )
        result = job.run(job.takes.of(layers), settings, ShapelyGeometry(), console)
    with closing(Console("Writing")) as feedback, writing(output, arguments.overwrite, inputs, feedback) as staging:
        if job.endings:
            write_document(result, output, staging, feedback, backgrounds)
        else:
            projected = [in_crs(layer, output_crs) for layer in result] if output_crs else result
            write_layers(projected, output, staging, feedback)
    _report(job, [] if job.endings else result, output, console)
    if getattr(arguments, "fail_if_worse", False) and (reasons := reasons_among(console.findings)):
        sys.stdout.flush()
        print("Failed, since the new run is worse:", *(f"- {item.text}" for item in reasons), sep="\n", file=sys.stderr)
        return _WORSE
    return 0


def _check_outputs(job: AnyJob, arguments: Namespace, output: Path, inputs: list[Path]) -> None:
    if job.endings:
        check_ending(output, job.endings)
        check_output(output, arguments.overwrite, inputs)
        return
    check_layers_output(output, [*(port.name for port in job.outputs), *BOOKKEEPING], arguments.overwrite, inputs)
    if code := getattr(arguments, "cnig", None):
        check_layers_output(output.with_name(cnig_file(code)), cnig_names(code), arguments.overwrite, inputs)


def sources_of(port: Port, arguments: Namespace) -> list[FileSource]:
    given = getattr(arguments, port.name)
    return [FileSource.parse(source) for source in (given if port.many else [given]) if source]


def _input_files(job: AnyJob, arguments: Namespace) -> list[Path]:
    files = [source.path for port in job.inputs for source in sources_of(port, arguments)]
    files += [file / TABLES for file in files if file.is_dir()]  # a study
    runs = [FileSource.parse(getattr(arguments, port.name))[0] for port in job.inputs if port.is_run]
    styles = [file.with_suffix(".qml") for file in runs if file.is_file() and file.suffix.lower() != ".gpkg"]
    return files + styles


def _report(job: AnyJob, layers: list[Layer], output: Path, console: Console) -> None:
    summaries = {port.name: port.summary for port in job.outputs if port.summary}
    for layer in layers:
        if layer.name in summaries and len(layer):
            if list(summaries.values()).count(summaries[layer.name]) > 1:  # or the tables would look alike
                print(f"{layer.name}:")
            print_summary(layer, summaries[layer.name].split())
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


def _read_inputs(job: AnyJob, arguments: Namespace, named: list[str]) -> dict[str, Layer | None]:
    layers: dict[str, Layer | None] = {}
    runs: dict[str, dict[str, Layer]] = {}
    for port in job.inputs:
        source = getattr(arguments, port.name)
        if port.is_run:
            further = [other.table for other in job.inputs if other.stored_with == port.name and other.table != "tanks"]
            runs[port.name] = read_result(source, further)
            layers[port.name] = runs[port.name]["zones"]
        elif port.many and source:
            layers |= numbered(port.name, [read_people(*file, named) for file in sources_of(port, arguments)])
        elif port.many and not port.optional:
            raise InputError(f"Give the {port.name}: one file or several.")
        elif source:
            path, layer = FileSource.parse(source)
            layers[port.name] = read_layer(path, layer or (arguments.layer if port is job.inputs[0] else None), named)
        else:
            layers[port.name] = runs.get(port.stored_with, {}).get(port.table)
            if layers[port.name] is None and not port.optional:
                raise missing_tanks()
    return layers
