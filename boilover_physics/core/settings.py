"""How a setting is declared: once, for Python, the command line, the Processing dialogs and the reference page."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any, Literal, TypeVar, cast

from ..errors import InputError
from .messages import LANGUAGES, say, shown

if TYPE_CHECKING:
    from typing import ParamSpec, dataclass_transform

    Keywords = ParamSpec("Keywords")
else:

    def dataclass_transform(**_):  # tells mypy the keywords of a class; Python 3.9 lacks it
        return lambda cls: cls


USUAL, COLUMNS = "usual settings", "columns, where their names do not tell"
TWO_READINGS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # the mark may be for decimals or for thousands
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_FLAGS = {
    **dict.fromkeys(("true", "yes", "on", "1", "1.0", "vrai", "oui"), True),
    **dict.fromkeys(("false", "no", "off", "0", "0.0", "faux", "non", ""), False),
}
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
    decimals: int = 2  # that a number box of QGIS keeps; with 0, it is a whole number
    choices: tuple[str, ...] = ()
    advanced: bool = False
    topic: str = ""  # its heading in the command's help, if not that of its class
    layer: str = ""  # the input whose columns it names, if not the job's usual one
    # Ids take its value, what it reads, or nothing. One that came later leaves the ids of earlier runs as they were.
    affects: Literal["figures", "figures if set", "reading", "look"] = "figures"
    phenomena: tuple[str, ...] = ()  # the only ones that rest on it, if not all do
    field: str = ""  # of a condition: where the layer `tanks` stores it
    keys: tuple[str, ...] = ()  # of a mapping that takes no others
    values: tuple[str, ...] = ()  # likewise
    headers: tuple[str, str] = ("", "")  # of a mapping, over its keys and its values
    counts_thousands: bool = False  # so that 1.200 has two readings, as 1,200 always has

    @property
    def description(self) -> str:
        """Describe the setting, for a command's or a function's help."""
        unit = f" [{self.unit}]" if self.unit else ""
        sentences = [f"{self.label}{unit}.", self.help]
        if self.choices:
            sentences.append(f"Among: {', '.join(self.choices)}.")
        if self.keys:
            sentences.append(f"For: {', '.join(self.keys)}.")
        if self.default_text:
            sentences.append(f"Default: {self.default_text}.")
        return " ".join(sentences)

    @property
    def default_text(self) -> str:
        if self.kind == "number" and self.default is not None:
            return f"{self.default:g}"
        return ",".join(self.default) if self.kind == "choices" else str(self.default or "")

    def checked(self, value: object) -> object:
        """Give `value` in its one internal form. None stands for the default. What has two readings is refused."""
        if value is None:
            return self.default
        if self.kind == "number":
            return self._number(value)
        if self.kind == "flag":
            return _FLAGS[self._choice(value, _FLAGS, "true, false")]
        if self.kind == "choice":
            return self._choice(value, self.choices)
        if self.kind == "choices":
            return tuple(dict.fromkeys(self._choice(item, self.choices) for item in self._items(value)))
        if self.kind == "columns":  # not split here, since a column's name may hold a comma
            return tuple(self._texts(value))
        if self.kind == "mapping":
            return self._mapping(value)
        text = self._text(value)
        return f"EPSG:{text}" if self.kind == "crs" and text.isdigit() else text

    def _number(self, value: object) -> float:
        low, high = self.limits
        text, number = str(value).strip(), float("nan")
        if isinstance(value, str) and TWO_READINGS.fullmatch(text.lstrip("+-")):
            self._refuse_two_readings(text)
        if _NUMBER.fullmatch(text):
            number = float(text.replace(",", "."))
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
        if not self.decimals and not number.is_integer():
            raise InputError(say('"{cause}" must be a whole number, not {value}.', cause=self.label, value=text))
        return number

    def _refuse_two_readings(self, text: str) -> None:
        if "," in text or self.counts_thousands:
            raise InputError(
                say(
                    '"{cause}" is ambiguous: the mark in {value} may be for decimals or for thousands. Write it '
                    "without a thousands mark, or with one more decimal.",
                    cause=self.label,
                    value=text,
                )
            )

    def _choice(self, value: object, choices: Iterable[str], listed: str = "") -> str:
        for choice in choices:
            if choice.lower() == str(value).strip().lower():
                return choice
        raise InputError(
            say(
                '"{cause}" must be one of {choices}, not "{value}".',
                cause=self.label,
                choices=listed or ", ".join(choices),
                value=shown(value),
            )
        )

    def _mapping(self, value: object) -> dict[str, str]:
        if isinstance(value, Mapping):
            pairs = [(self._text(name), self._text(target)) for name, target in value.items()]
        else:
            pairs = [(name.strip(), key.strip()) for name, _, key in self._pairs(value)]
        if not isinstance(value, Mapping) or self.keys:
            self._require_both(pairs)
        if self.keys:
            pairs = [(self._choice(name, self.keys), target) for name, target in pairs]
        if self.values:
            pairs = [(name, self._choice(target, self.values)) for name, target in pairs]
        return self.one_each(pairs)

    def _require_both(self, pairs: list[tuple[str, str]]) -> None:
        if not all(name.strip() and target.strip() for name, target in pairs):
            raise InputError(say('"{cause}" takes pairs written name=value.', cause=self.label))

    def _pairs(self, value: object) -> list[tuple[str, str, str]]:
        """Where the keys are known, a value may be any text."""
        if not self.keys:
            return [item.rpartition("=") for item in self._items(value)]
        before_a_key = re.compile(r",(?=\s*\w+\s*=)" if self.values else rf",(?=\s*(?:{'|'.join(self.keys)})\s*=)")
        return [item.partition("=") for text in self._texts(value) if text for item in before_a_key.split(text)]

    def one_each(self, pairs: list[tuple[str, str]]) -> dict[str, str]:
        """Make a mapping, and refuse a name that is given two values."""
        mapping = dict(pairs)
        for name, key in pairs:
            if mapping[name] != key:
                raise InputError(say('"{cause}" gives "{name}" two values.', cause=self.label, name=shown(name)))
        return mapping

    def _text(self, value: object) -> str:
        if isinstance(value, (bool, bytes, list, tuple, set)) or (isinstance(value, dict) and self.kind != "crs"):
            raise InputError(say('"{cause}" takes one text, not {value}.', cause=self.label, value=shown(value)))
        return os.fspath(value) if isinstance(value, os.PathLike) else str(value)

    def _texts(self, value: object) -> list[str]:
        is_list = isinstance(value, Iterable) and not isinstance(value, (str, bytes))
        return [self._text(item) for item in (cast(Iterable[object], value) if is_list else [value])]

    def _items(self, value: object) -> list[str]:
        """Split a comma-separated text, or each of a list of them."""
        groups = ([text] if text.count("=") == 1 else text.split(",") for text in self._texts(value))
        return [item for group in groups for item in group if item.strip()]


def setting(kind: str, label: str, help: str, default: Any = None, **details: Any) -> Any:
    """Declare an attribute of a `Settings` class. On an instance, it holds the checked value."""
    if kind in ("column", "columns", "crs", "file"):
        details.setdefault("affects", "reading")
    return Setting(kind, label, help, default, **details)


def number(
    label: str, help: str, default: float | None, limits: tuple[float, float], unit: str = "", **details: Any
) -> Any:
    """Declare a setting that is a number. It is advanced unless it says otherwise."""
    return setting("number", label, help, default, limits=limits, unit=unit, **{"advanced": True, **details})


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

    def in_use(self) -> dict[str, Setting]:
        """Give all but those of phenomena that are not chosen."""
        chosen, declared = set(vars(self).get("phenomena", ())), self.declared().items()
        return {name: item for name, item in declared if not item.phenomena or chosen & set(item.phenomena)}

    def figures(self) -> dict[str, object]:
        """Give the values that go into an id."""
        values = ((name, item.affects, getattr(self, name)) for name, item in self.in_use().items())
        return {
            name: value for name, kind, value in values if kind == "figures" or (kind == "figures if set" and value)
        }

    @classmethod
    @cache
    def declared(cls) -> dict[str, Setting]:
        attributes = (item for base in reversed(cls.__mro__) for item in vars(base).items())
        return {name: value for name, value in attributes if isinstance(value, Setting)}

    @classmethod
    def topic_of(cls, name: str) -> str:
        owner = next(base for base in cls.__mro__ if name in vars(base))
        declaration = vars(owner)[name]
        if declaration.kind in ("column", "columns") and not (declaration.layer or declaration.topic):
            return COLUMNS
        return declaration.topic or vars(owner).get("TOPIC", USUAL)


class LanguageSettings(Settings):
    TOPIC = "output"

    language: str = setting(
        "choice", "Language", "Of legends and documents.", "en", choices=LANGUAGES, advanced=True, affects="look"
    )
