"""The job that writes the calculation note."""

from __future__ import annotations

from ..core.job import Job
from ..core.messages import say
from ..documents.note import NoteSettings, calculation_note
from ..results.run import on_stored_run
from .ports import TANKS, ZONES

CALCULATION_NOTE = Job(
    command="note",
    algorithm="calculationnote",
    label=say("Calculation note"),
    help=say(
        "Writes one printable HTML file with the inputs, assumptions, equations and intermediate results of every tank."
    ),
    settings=NoteSettings,
    inputs=(ZONES, TANKS),
    outputs=(),
    run=on_stored_run(calculation_note),
    endings=(".html",),
)
