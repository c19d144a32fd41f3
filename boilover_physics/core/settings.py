"""How a setting is declared: once, for Python, the command line, the Processing dialogs and the reference page."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar, cast

from ..errors import InputError
from .messages import LANGUAGES, say, shown

if TYPE_CHECKING:
    from typing import ParamSpec, dataclass_transform

    Keywords = ParamSpec("Keywords")
else:

    def dataclass_transform(**_):  # tells mypy the keywords of a class; Python 3.9 lacks it
        return lambda cls: cls


USUAL, COLUMNS = "usual settings", "columns, where their names do not tell"
Part = TypeVar("Part", bound="Settings")
Value = TypeVar("Value")


@dataclass(frozen=True)
class Setting:
    """`kind` is number, flag, choice, choices, text, column, columns, file, mapping or crs."""

    kind: str
    label: str
    help: str
    default: Any = None
    unit: str = ""
    limits: tuple[float, float] = (0.0, 0.0)
    decimals: int = 2  # that a number box of QGIS keeps
    choices: tuple[str, ...] = ()
    advanced: bool = False
    topic: str = ""  # its heading in the command's help, if not that of its class
    layer: str = ""  # the input whose columns it names, if not the job's usual one

    @property
    def description(self) -> str:
        """Describe the setting, for a command's or a function's help."""
        unit = f" [{self.unit}]" if self.unit else ""
        sentences = [f"{self.label}{unit}.", self.help]
        if self.choices:
            sentences.append(f"Among: {', '.join(self.choices)}.")
        if self.default_text:
            sentences.append(f"Default: {self.default_text}.")
        return " ".join(sentences)

    @property
    def default_text(self) -> str:
        if self.kind == "number" and self.default is not None:
            return f"{self.default:g}"
        return ",".join(self.default) if self.kind == "choices" else str(self.default or "")

    def checked(self, value: Any) -> Any:
        """Check `value`, and give it in its one internal form. None stands for the default."""
        if value is None:
            return self.default
        if self.kind == "number":
            return self._number(value)
        if self.kind == "flag":
            return bool(value)
        if self.kind == "choice":
            return self._choice(value)
        if self.kind == "choices":
            return tuple(dict.fromkeys(self._choice(item) for item in _items(value)))
        if self.kind == "columns":  # not split here, since a column's name may hold a comma
            return (value,) if isinstance(value, str) else tuple(map(str, value))
        if self.kind == "mapping":
            return self._mapping(value)
        if self.kind == "crs":
            return f"EPSG:{value}" if str(value).isdigit() else str(value)
        return os.fspath(value) if isinstance(value, os.PathLike) else str(value)

    def _number(self, value: Any) -> float:
        low, high = self.limits
        try:
            number = float(value.replace(",", ".") if isinstance(value, str) else value)
        except (TypeError, ValueError):
            number = float("nan")
        if not low <= number <= high:
            raise InputError(
                say(
                    '"{cause}" must be a number from {low:g} to {high:g}{unit}, not {value}.',
                    cause=self.label,
                    low=low,
                    high=high,
                    unit=f" {self.unit}".rstrip(),
                    value=shown(value),
                )
            )
        return number

    def _choice(self, value: Any) -> str:
        for choice in self.choices:
            if choice.lower() == str(value).strip().lower():
                return choice
        raise InputError(
            say(
                '"{cause}" must be one of {choices}, not "{value}".',
                cause=self.label,
                choices=", ".join(self.choices),
                value=shown(value),
            )
        )

    def _mapping(self, value: Any) -> dict[str, str]:
        if isinstance(value, Mapping):
            return {str(name): str(target) for name, target in value.items()}
        pairs = [item.rpartition("=") for item in _items(value)]
        if not all(name.strip() and target.strip() for name, _, target in pairs):
            raise InputError(say('"{cause}" takes pairs written name=value.', cause=self.label))
        return {name.strip(): target.strip() for name, _, target in pairs}


def _items(value: str | Iterable[str]) -> list[str]:
    """The items of a list, of a comma-separated text, or of a list of such texts."""
    texts = [value] if isinstance(value, str) else value
    return [item for text in texts for item in ([text] if text.count("=") == 1 else text.split(",")) if item.strip()]


def setting(kind: str, label: str, help: str, default: Any = None, **details: Any) -> Any:
    """Declare an attribute of a `Settings` class. On an instance, it holds the checked value."""
    return Setting(kind, label, help, default, **details)


def like(declared: Value, **changes: object) -> Value:
    """Declare a setting or an input as another class does, but for some `changes`."""
    return replace(cast(Any, declared), **changes)


@dataclass_transform(kw_only_default=True)
class Settings:
    """The settings of one job, checked on creation."""

    TOPIC = USUAL  # of the settings that a class declares itself

    def __init__(self, **given: object) -> None:
        declared = self.declared()
        if unknown := sorted(set(given) - set(declared)):
            raise TypeError(f"There is no setting {unknown[0]!r}. The settings are: {', '.join(declared)}.")
        for name, declaration in declared.items():
            setattr(self, name, declaration.checked(given.get(name)))

    @classmethod
    def of(cls: type[Part], given: Mapping[str, object]) -> Part:
        """Check what a user has given, in whatever form."""
        return cls(**given)

    def part(self, kind: Callable[Keywords, Part], /, *_: Keywords.args, **changes: Keywords.kwargs) -> Part:
        """Give the settings of one step of this job."""
        step = cast("type[Part]", kind)
        declared = step.declared()
        return step.of({name: value for name, value in vars(self).items() if name in declared} | changes)

    def named_columns(self) -> list[str]:
        values = (getattr(self, name) for name, setting in self.declared().items() if setting.kind == "column")
        return [value for value in values if value]

    @classmethod
    def declared(cls) -> dict[str, Setting]:
        attributes = (item for base in reversed(cls.__mro__) for item in vars(base).items())
        return {name: value for name, value in attributes if isinstance(value, Setting)}

    @classmethod
    def topic_of(cls, name: str) -> str:
        owner = next(base for base in cls.__mro__ if name in vars(base))
        declaration = vars(owner)[name]
        if declaration.kind in ("column", "columns"):
            return COLUMNS
        return declaration.topic or vars(owner).get("TOPIC", USUAL)


class LanguageSettings(Settings):
    TOPIC = "output"

    language: str = setting("choice", "Language", "Of legends and documents.", "en", choices=LANGUAGES, advanced=True)
