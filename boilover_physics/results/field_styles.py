"""The part of a QGIS style that is about fields: their aliases, their decimals and the map tip."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from html import escape

from ..core.layer import Style
from ..core.messages import translate
from .field_labels import EVENTS, FIELDS, TIPS, Field

# So that a tip agrees with the labels, and never errs on the unsafe side.
_ROUNDED_UP = ("radius_m", "high_m", "reach_m", "old_m", "new_m", "sels_m", "sel_m", "sei_m")
_ROUNDED_DOWN = {
    "earliest_h": 1,
    "max_level": 2,
    "low_m": 0,
    "distance_m": 0,
    "gap_m": 0,
    "ttf_min": 1,
}  # to so many decimals
_OUR_OWN_WORDS = (
    "status",
    "suffices",
    "change",
    "thrown",
    "side",
    "arrow",
)  # fields whose legend holds no text of a user's


def described(style: Style, kind: str, language: str, users_fields: Iterable[str] = ()) -> Style:
    """`kind` is a key of FIELDS. `users_fields` keep their names, even if a run could have such a field of ours."""
    legend = tuple(zip(style.colours, style.legend)) if style.field in _OUR_OWN_WORDS else ()
    elements = _elements(kind, language, frozenset(users_fields), style.field, legend)
    qml = style.qml.replace('styleCategories="', 'styleCategories="Fields|Forms|MapTips|', 1)
    return replace(style, qml=qml.removesuffix("</qgis>") + elements + "</qgis>")


@lru_cache(maxsize=64)
def _elements(
    kind: str, language: str, users_fields: frozenset[str], drawn_by: str, legend: tuple[tuple[str, str], ...]
) -> str:
    fields = {name: field for name, field in FIELDS[kind].items() if name not in users_fields}
    aliases = "".join(
        f'<alias field="{name}" name="{escape(_alias(field, language))}"/>' for name, field in fields.items()
    )
    rounded = {name: field.decimals for name, field in fields.items() if field.decimals is not None}
    widgets = "".join(_number_widget(name, decimals) for name, decimals in rounded.items())
    # A form would save the rounded number that it shows.
    locks = "".join(f'<field name="{name}" editable="0"/>' for name in rounded)
    words = {"phenomenon": {name: translate(label, language) for name, label in EVENTS.items()}}
    if legend:
        words[drawn_by] = dict(legend)
    rows = "".join(
        _tip_row(name, fields[name], words.get(name, {}), language) for name in TIPS[kind].split() if name in fields
    )
    tip = f'<table cellpadding="2">{rows}</table>'
    return (
        f"<aliases>{aliases}</aliases><fieldConfiguration>{widgets}</fieldConfiguration><editable>{locks}</editable>"
        f"<mapTip>{escape(tip)}</mapTip>"
    )


def _alias(field: Field, language: str) -> str:
    label = translate(field.label, language)
    if not field.unit:
        return label
    return f"{label}, {field.unit}" if "(" in field.unit else f"{label} ({field.unit})"


def _number_widget(name: str, decimals: int) -> str:
    return (
        f'<field name="{name}"><editWidget type="Range"><config><Option type="Map">'
        f'<Option type="int" name="Precision" value="{decimals}"/><Option type="bool" name="AllowNull" value="true"/>'
        "</Option></config></editWidget></field>"
    )


def _tip_row(name: str, field: Field, words: Mapping[str, str], language: str) -> str:
    """An expression. It is NULL, and so leaves no row, where the field is empty or absent."""
    cell = f"attribute('{name}')"
    shown = _text(cell, words) if field.decimals is None else _number(name, cell, field.decimals)
    heading = _literal(f'<tr><th align="left" valign="top">{escape(_alias(field, language))}</th><td>')
    return f"[% {heading} || {shown} || '</td></tr>' %]"


def _text(cell: str, words: Mapping[str, str]) -> str:
    """With its signs of HTML escaped, since a tip is a web page and the text may be a user's."""
    text = f"to_string({cell})"
    if words:
        pairs = ", ".join(_literal(part) for pair in words.items() for part in pair)
        text = f"coalesce(map_get(map({pairs}), {text}), {text})"
    return f"replace(replace(nullif({text}, ''), '&', '&amp;'), '<', '&lt;')"


def _number(name: str, cell: str, decimals: int) -> str:
    if name in _ROUNDED_UP or name.startswith("zone"):
        return rounded_up(cell, 0)
    if name == "vent_m2":
        return rounded_up(cell, 2)
    if name == "flux_kw_m2":
        return rounded_up(cell, 1)
    if name in _ROUNDED_DOWN:
        return rounded_down(cell, _ROUNDED_DOWN[name])
    return f"format_number({cell}, {decimals})"


def rounded_up(number: str, decimals: int) -> str:
    """An expression that writes the expression `number`."""
    return f"format_number(ceil(round({number} * {10**decimals}, 6)) / {10**decimals}, {decimals})"


def rounded_down(number: str, decimals: int) -> str:
    return f"format_number(floor(round({number} * {10**decimals}, 6)) / {10**decimals}, {decimals})"


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
