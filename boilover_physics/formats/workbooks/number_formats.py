"""A number as its owner sees it: 0.8 shown as 80 % is a percentage, and 7 shown as 007 an id."""

from __future__ import annotations

import operator
import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import lru_cache

from ...tables.units import unit_named

_PIECE = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General|E[-+]0+|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[ *(<=|>=|<>|<|>|=) *([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) *\]")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS |= {"=": operator.eq, "<>": operator.ne}
_PLACEHOLDERS = ("0", "#", "?", "general", "@")
_DECORATION = " \xa0\u202f+-−()$€£¥Øø⌀"  # says nothing of a number's unit
_NEGATIVE_HEMISPHERES = ("S", "W", "O")


class ShownCell(str):
    """A number with the text that its format adds."""

    stored: float | str  # as it is in a cell of Excel's, before any format


def as_shown(value: float, prefix: str = "", suffix: str = "", width: int = 0) -> float | str:
    """Show `value` with all its digits, whatever the format rounds away. A whole number is zero-padded to `width`."""
    before, after = prefix.strip(_DECORATION), suffix.strip(_DECORATION)
    if value < 0 and (before + after).strip("° ") in _NEGATIVE_HEMISPHERES:
        value = -value
    digits = _digits(value, width)
    if before and not after and unit_named(before) and not width:
        return ShownCell(f"{digits} {before}")
    if before:
        return ShownCell(f"{prefix.lstrip()}{digits} {after}".rstrip())
    if after:
        return ShownCell(f"{digits} {after}")
    return digits if width > 1 and value % 1 == 0 else value


def as_scaled(value: float, prefix: str, suffix: str) -> str:
    """Show a `value` that is not the stored one, but its hundredfold or its thousands."""
    cell = as_shown(value, prefix, suffix)
    return cell if isinstance(cell, str) else ShownCell(_digits(cell, 0))


def _digits(value: float, width: int) -> str:
    if value % 1 == 0:
        return f"{int(value):0{width}d}"
    digits = f"{value:.14g}"
    if re.search(r"\.\d{3}$", digits):
        return digits + "0"  # or its point could be taken for a thousands mark
    return digits


@dataclass(frozen=True)
class _Section:
    """The part of a format code that serves positive numbers, or negative ones, or zero, or text."""

    condition: tuple[str, float] | None = None
    has_number: bool = False
    is_date: bool = False
    is_for_text: bool = False
    scale: float = 1.0
    prefix: str = ""
    suffix: str = ""
    width: int = 0
    mask: tuple[str, ...] = ()  # where text stands among the digits, as in 00°00'00"

    def admits(self, value: float) -> bool:
        return self.condition is None or _COMPARISONS[self.condition[0]](value, self.condition[1])


def formatted(value: float | str, code: str, epoch: datetime) -> object:
    """Give a cell as it reads under one of Excel's format codes. Dates count days from `epoch`."""
    cell = _formatted(value, code, epoch)
    if isinstance(cell, ShownCell):
        cell.stored = value
    return cell


def _formatted(value: float | str, code: str, epoch: datetime) -> object:
    if code == "General":
        return value
    if isinstance(value, str):
        return _formatted_text(value, code)
    section = _section_for(value, _sections(code))
    if section.is_date:
        return _date(value, epoch)
    if section.mask:
        return ShownCell(section.prefix + _masked(value, section.mask) + section.suffix)
    if section.scale == 1:
        return as_shown(value, section.prefix, section.suffix, section.width)
    return as_scaled(value * section.scale, section.prefix, section.suffix)


def _formatted_text(text: str, code: str) -> str:
    section = _sections(code)[-1]
    if text and section.is_for_text and (section.prefix + section.suffix).strip(_DECORATION):
        return ShownCell(section.prefix + text + section.suffix)
    return text


def _section_for(value: float, sections: list[_Section]) -> _Section:
    if any(section.condition for section in sections):
        numeric = [section for section in sections if not section.is_for_text]
        if len(numeric) > 2 and numeric[1].condition is None:  # of three, the second is then for negative numbers
            numeric[1] = replace(numeric[1], condition=("<", 0))
        section = next((section for section in numeric if section.admits(value)), numeric[0] if numeric else _Section())
        if section.has_number:
            return section
        sections = [section for section in numeric if section.has_number] or [section]  # it shows only a word
    if value < 0 and len(sections) > 1 and not sections[1].is_for_text:
        return sections[1]
    return sections[0]  # for zero too, whose own section is a dash or a word


def _date(days: float, epoch: datetime) -> datetime | str:
    try:
        return epoch + timedelta(seconds=round(days * 86400))
    except OverflowError:
        return "#####"  # as Excel shows it


def _masked(value: float, mask: tuple[str, ...]) -> str:
    places = [n for n, part in enumerate(mask) if part in _PLACEHOLDERS]
    decimals = sum(place > mask.index(".") for place in places) if "." in mask else 0
    digits = list(f"{abs(value):.{decimals}f}".replace(".", "").zfill(len(places)))
    parts = list(mask)
    for place in reversed(places):
        parts[place] = digits.pop()
    return ("-" if value < 0 else "") + "".join(digits + parts)


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[_Section]:
    groups: list[list[str]] = [[]]
    for piece in _PIECE.findall(code):
        if piece == ";":
            groups.append([])
        else:
            groups[-1].append(piece)
    return [_section(group) for group in groups]


def _section(pieces: list[str]) -> _Section:
    conditions = [(match[1], float(match[2])) for match in map(_CONDITION.fullmatch, pieces) if match]
    condition = conditions[0] if conditions else None
    places = [n for n, piece in enumerate(pieces) if piece.lower() in _PLACEHOLDERS]
    if _is_date(pieces, places):
        return _Section(condition, has_number=True, is_date=True)
    if not places:
        return _Section(condition)
    before, number, after = pieces[: places[0]], pieces[places[0] : places[-1] + 1], pieces[places[-1] + 1 :]
    has_inner_text = any(_literal(piece).strip(" \xa0\u202f'") for piece in number if piece not in "0#?/")
    return _Section(
        condition,
        has_number=True,
        is_for_text="@" in number,
        scale=100.0 ** pieces.count("%") / 1000 ** after.count(","),
        prefix="".join(map(_literal, before)),
        suffix="".join(map(_literal, after)),
        width=len(number) if set(number) == {"0"} and len(number) > 1 else 0,
        mask=tuple(piece if piece == "." else _literal(piece) for piece in number) if has_inner_text else (),
    )


def _is_date(pieces: list[str], places: list[int]) -> bool:
    """Letters after the digits are a unit that a program did not quote, as in 0.0 m."""
    start = pieces[: places[0]] if places else pieces
    return any(re.fullmatch(r"[dmyhs]|\[[hms]+\]", piece, re.IGNORECASE) for piece in start)


def _literal(piece: str) -> str:
    """The text that a piece of a format code shows."""
    if piece.startswith('"'):
        return piece[1:-1]
    if piece.startswith("\\"):
        return piece[1:]
    if piece.startswith("[$"):  # a currency, which some use for a unit
        return piece[2:-1].partition("-")[0]
    return "" if len(piece) > 1 or piece in ".," else piece
