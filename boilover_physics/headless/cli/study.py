"""`boilover study`."""

from __future__ import annotations

from argparse import Namespace
from contextlib import closing

from ...core.causes import ASSUMED
from ...core.file_source import FileSource
from ...documents.wording import Words
from ...errors import InputError
from ...jobs.study import StudySettings
from ..study import write_study
from .console import Console


def run_study(arguments: Namespace) -> None:
    inputs, folder = _inputs(arguments), arguments.output
    backgrounds = [FileSource.parse(path) for path in arguments.background]
    given = {name: getattr(arguments, name) for name in StudySettings.declared()}
    with closing(Console("Study")) as console:
        study, files = write_study(
            arguments.settings, inputs, backgrounds, given, folder, arguments.overwrite, console, arguments.without
        )
    print("\n".join(study.summary), end="\n\n")
    console.findings = [finding for finding in console.findings if finding.severity != ASSUMED]
    console.print_findings()
    print(Words("en").assumptions(study.run.with_findings(ASSUMED)))
    print(f"\nWrote to {folder}: {', '.join(file.name for file in files)}")


def _inputs(arguments: Namespace) -> dict[str, FileSource]:
    paths = {"tanks": arguments.inventory, "targets": arguments.targets, "site": arguments.site}
    paths["scenarios"] = arguments.scenarios
    inputs = {name: FileSource.parse(path) for name, path in paths.items() if path}
    if not arguments.layer:
        return inputs
    if "tanks" not in inputs:
        raise InputError("--layer goes with TANKS. Give that file too, or write FILE::LAYER in study.json.")
    return inputs | {"tanks": inputs["tanks"]._replace(layer=arguments.layer)}
