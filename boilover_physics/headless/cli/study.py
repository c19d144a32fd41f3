"""`boilover study`."""

from __future__ import annotations

from argparse import Namespace
from contextlib import closing

from ...core.file_source import FileSource
from ...jobs.study import StudySettings
from ..study import write_study
from .console import Console


def run_study(arguments: Namespace) -> None:
    paths = {"tanks": arguments.inventory, "targets": arguments.targets, "site": arguments.site}
    inputs = {name: FileSource.parse(path) for name, path in paths.items() if path}
    if arguments.layer and "tanks" in inputs:
        inputs["tanks"] = inputs["tanks"]._replace(layer=arguments.layer)
    backgrounds = [FileSource.parse(path) for path in arguments.background]
    given = {name: getattr(arguments, name) for name in StudySettings.declared()}
    with closing(Console("Study")) as console:
        study, files = write_study(
            arguments.settings, inputs, backgrounds, given, arguments.output, arguments.overwrite, console
        )
    print("\n".join(study.summary), end="\n\n")
    console.print_findings()
    print(f"\nWrote to {arguments.output}: {', '.join(file.name for file in files)}")
