"""The command that runs a study, and prints its answer and its open questions."""

from __future__ import annotations

import sys
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from ...core.findings import ASSUMED, DECIDE, ERROR, METHOD, MISSING, TIERS, Finding, of_tier
from ...core.job import numbered
from ...core.messages import say
from ...declarations.study_settings import StudySettings
from ...documents.wording import HEADINGS, Words
from ...errors import InputError
from ...formats.paths import FileSource
from ...study import Study
from ...study.recipe import INPUTS
from ..study import write_study
from .console import Console
from .jobs import sources_of

_MOST_LINES = 15


class _Quiet(Console):
    """Keeps what is said on the way, since the language and the room are known only at the end."""

    def __init__(self) -> None:
        super().__init__("Study")
        self.said: list[str] = []
        self.warned: list[str] = []

    def inform(self, message: str) -> None:
        self.said.append(message)

    def warn(self, message: str) -> None:
        self.warned.append(message)


def run_study(arguments: Namespace) -> None:
    inputs, folder = _inputs(arguments), arguments.output
    backgrounds = [FileSource.parse(path) for path in arguments.background]
    given = {name: getattr(arguments, name) for name in StudySettings.declared()}
    with closing(_Quiet()) as console:
        try:
            study, files = write_study(
                arguments.settings, inputs, backgrounds, given, folder, arguments.overwrite, console, arguments.without
            )
        except BaseException:  # how the columns were read may be the cause
            for line in (*console.said, *(f"Warning: {text}" for text in console.warned)):
                print(line, file=sys.stderr)
            raise
    _print(study, console, folder, files, arguments.verbose)


def _print(study: Study, console: _Quiet, folder: Path, files: list[Path], is_verbose: bool) -> None:
    words, findings = Words(study.settings.language), study.run.findings

    def line(finding: Finding) -> tuple[str, bool]:
        """Its text, and whether it goes to standard error."""
        heading = HEADINGS[finding.severity if finding.tier == DECIDE else finding.tier]
        text = words.question(finding, 15) if finding.tier == DECIDE else words.finding(finding)
        option = words(say("Option: {option}", option=console.option(finding.option))) if finding.option else ""
        return f"{words(heading)}{words.colon}{text} {option}".rstrip(), finding.severity in (MISSING, ERROR)

    answer = [(words(text), False) for text in study.summary]
    questions = [line(finding) for finding in of_tier(findings, DECIDE)]
    questions += [(words(say("Warning")) + words.colon + words(text), True) for text in dict.fromkeys(console.warned)]
    written = words(say("Wrote to {path}: {names}", path=folder, names=", ".join(file.name for file in files)))
    if is_verbose:
        rest = [line(finding) for tier in TIERS[1:] for finding in of_tier(findings, tier)]
        rest += [(words(text), False) for text in study.details]
        lines = [*((words(text), True) for text in console.said), *answer, *questions, *rest]
    else:
        room = _MOST_LINES - len(answer) - 2
        if len(questions) > room:
            further = say("Further points to decide: {count}.", count=len(questions) - room + 1)
            questions[room - 1 :] = [(words(further), True)]
        counts = {tier: len(of_tier(findings, tier)) for tier in TIERS}
        rest_told = say(
            "Assumptions: {assumed}. Limits of the methods: {limits}. See the note, or add --verbose.",
            assumed=counts[ASSUMED],
            limits=counts[METHOD],
        )
        lines = [*answer, *questions, (words(rest_told), False)]
    for text, is_error in (*lines, (written, False)):
        print(text, file=sys.stderr if is_error else sys.stdout, flush=True)


def _inputs(arguments: Namespace) -> dict[str, FileSource]:
    inputs: dict[str, FileSource] = {}
    for key, port in INPUTS.items():
        inputs |= numbered(key, sources_of(port, arguments))
    if not arguments.layer:
        return inputs
    if "tanks" not in inputs:
        raise InputError("--layer goes with TANKS. Give that file too, or write FILE::LAYER in study.json.")
    return inputs | {"tanks": inputs["tanks"]._replace(layer=arguments.layer)}
