"""How a job is declared: once, for its Processing algorithm, its command and its Python function."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from .settings import Settings, dataclass_transform

if TYPE_CHECKING:  # these would load numpy
    from .feedback import Feedback
    from .layer import Geometry, Layer

MAX_ROWS = 2_000_000  # of any input
Item = TypeVar("Item")
Takes = TypeVar("Takes", bound="Inputs")
Chosen = TypeVar("Chosen", bound=Settings)
Gives = TypeVar("Gives", covariant=True)


@dataclass(frozen=True)
class Port:
    """A layer that a job reads."""

    label: str
    help: str
    name: str = ""  # that of its attribute
    optional: bool = False
    positional: bool = False  # on the command line, where a job's first input always is
    kind: str = ""  # Point, or "" for any
    is_run: bool = False  # the zones of a run, or the file that holds it
    stored_with: str = ""  # where it need not be given: the input in whose run it is found
    table: str = ""  # and its name there
    advanced: bool = False  # a dialog need not show it at once
    many: bool = False  # further layers, rasters too, go by its name and a number: targets, targets_2 and so on


def numbered(name: str, items: Iterable[Item]) -> dict[str, Item]:
    """Give each layer of an input that takes `many` its key."""
    return {name if place == 1 else f"{name}_{place}": item for place, item in enumerate(items, 1)}


def input_of(key: str) -> str:
    """Give the name of the input that one of the `numbered` keys belongs to."""
    name, _, place = key.rpartition("_")
    return name if place.isdigit() else key


def all_under(name: str, entries: Mapping[str, Item | None]) -> list[Item]:
    """Undo `numbered`."""
    keys = sorted((key for key in entries if input_of(key) == name), key=lambda key: (len(key), key))
    return [item for key in keys if (item := entries[key]) is not None]


def port(label: str, help: str, **details: Any) -> Any:
    """Declare an attribute of an `Inputs` class. On an instance, it holds the layer."""
    return Port(label, help, **details)


@dataclass_transform(kw_only_default=True)
class Inputs:
    """The layers that one job reads. They go by name alone, so that no two can be swapped."""

    def __init__(self, **layers: Layer | None) -> None:
        ports = {port.name: port for port in self.ports()}
        for key in layers:
            if key not in ports and not (input_of(key) in ports and ports[input_of(key)].many):
                raise TypeError(f"There is no input {key!r}.")
        vars(self).update(dict.fromkeys(ports), **layers)

    def all_of(self, name: str) -> list[Layer]:
        """Give the layers of an input that takes many."""
        return all_under(name, vars(self))

    @classmethod
    def of(cls: type[Takes], layers: Mapping[str, Layer | None]) -> Takes:
        return cls(**layers)

    @classmethod
    def ports(cls) -> tuple[Port, ...]:
        declared = {name: value for base in reversed(cls.__mro__) for name, value in vars(base).items()}
        return tuple(replace(value, name=name) for name, value in declared.items() if isinstance(value, Port))


@dataclass(frozen=True)
class Output:
    """A layer that a job writes."""

    name: str
    label: str
    help: str
    kind: str = ""  # Point, LineString, MultiPolygon, or "" for any
    summary: str = ""  # the fields that the command prints
    job: str = ""  # where another job's output has the same name

    @property
    def role(self) -> str:
        """Give its name among all the layers of a study."""
        return f"{self.job}/{self.name}" if self.job else self.name


@dataclass(frozen=True)
class Job(Generic[Takes, Chosen, Gives]):
    """It gives the layers of its `outputs`; a job without any gives a document for its host to render."""

    command: str
    algorithm: str
    label: str
    help: str
    takes: type[Takes]
    settings: type[Chosen]
    step: Callable[[], Callable[[Takes, Chosen, Geometry, Feedback], Gives]]  # loads the engine
    outputs: tuple[Output, ...] = ()
    answer: Callable[[list[Layer]], list[str]] | None = None  # in sentences, for a log that cannot show a table
    endings: tuple[str, ...] = ()  # of a document
    prominent: tuple[str, ...] = ()  # advanced settings that this job's dialog shows at once
    columns_of: str = ""  # the input that column settings refer to, if not the first

    @cached_property
    def inputs(self) -> tuple[Port, ...]:
        return self.takes.ports()

    def run(self, inputs: Takes, settings: Chosen, geometry: Geometry, feedback: Feedback) -> Gives:
        return self.step()(inputs, settings, geometry, feedback)


AnyJob = Job[Any, Any, Any]
