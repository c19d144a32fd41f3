"""How a job is declared: once, for its Processing algorithm, its command and its Python function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .layer import Layer
from .settings import Settings


@dataclass(frozen=True)
class Port:
    """A layer that a job reads or writes."""

    name: str
    label: str
    help: str
    optional: bool = False
    positional: bool = False  # on the command line, where a job's first input always is
    kind: str = ""  # of an output: Point, MultiPolygon, or "" for any
    is_run: bool = False  # of an input: the zones of a run, or the file that holds it
    stored_with: str = ""  # of an input that need not be given: the input in whose run it is found
    table: str = ""  # and its name there
    advanced: bool = False  # of an input that a dialog need not show at once


@dataclass(frozen=True)
class Job:
    """`run` takes a layer for each input (None for an absent one), then settings, geometry and feedback.

    It gives the layers named in `outputs`; a job without outputs gives a document for its host to render.
    """

    command: str
    algorithm: str
    label: str
    help: str
    settings: type[Settings]
    inputs: tuple[Port, ...]
    outputs: tuple[Port, ...]
    run: Callable[..., Any]
    summary: dict[str, str] = field(default_factory=dict)  # layers, and those of their fields that the command prints
    answer: Callable[[list[Layer]], list[str]] | None = None  # in sentences, for a log that cannot show that table
    endings: tuple[str, ...] = ()  # of a document
    prominent: tuple[str, ...] = ()  # advanced settings that this job's dialog shows at once
    columns_of: str = ""  # the input that column settings refer to, if not the first
