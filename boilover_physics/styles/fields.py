"""What QGIS calls the fields of each result, how many decimals it shows, and which of them a map tip holds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from html import escape
from typing import NamedTuple

from ..core.layer import Style
from ..core.messages import SEPARATOR, say, translate
from ..hazards.phenomena import PHENOMENA
from ..hazards.phenomena.base import conditions_of
from ..inventory.tanks import COLUMNS

_DOSE_UNIT = "(kW/m²)^(4/3)·s"
_DECIMALS_BY_UNIT = {
    "kg": 0,
    "K": 0,
    "J/kg/K": 0,
    "s": 1,
    "m": 2,
    "m/s": 2,
    "kg/m³": 2,
    "°": 1,
    "kW/m²": 2,
    "": 3,
}  # by unit
_SMALL_STEPS = {"layer_m": 4, "burn_m_s": 7}
EVENTS = {name: phenomenon.label for name, phenomenon in PHENOMENA.items()} | {"frothover": say("Froth-over")}
EVENTS["given"] = say("Given scenario")
_EVERY_ROW = "tank_id tank_no product status reason warnings assumed"

_SHIFT_TIP = "from to area_m2 off_m2 people"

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


class Field(NamedTuple):
    label: str
    unit: str = ""
    decimals: int | None = None  # None for a text, and for a number that is shown in full


_SHARED = {
    "tank_id": Field(say("Tank")),
    "tank_no": Field(say("Place in the input")),
    "product": Field(say("Product")),
    "status": Field(say("Status")),
    "reason": Field(say("Reason")),
    "warnings": Field(say("Warnings")),
    "assumed": Field(say("Assumed inputs")),
    "phenomenon": Field(say("Phenomenon")),
    "zone": Field(say("Zone")),
    "dose": Field(say("Dose threshold"), _DOSE_UNIT, 0),
    "flux_kw_m2": Field(say("Steady flux threshold"), "kW/m²", 1),
    "radius_m": Field(say("Radius"), "m", 1),
    "onset_h": Field(say("Onset, not safe time"), "h", 2),
    "earliest_h": Field(say("Earliest onset, not safe time"), "h", 2),
    "prob_class": Field(say("Probability class")),
    "kinetics": Field(say("Kinetics")),
    "method": Field(say("Method")),
    "thresholds": Field(say("Thresholds")),
    "area_m2": Field(say("Area"), "m²", 0),
    "event": Field(say("Event")),
    "reach_m": Field(say("Reach"), "m", 1),
    "run": Field(say("Run id")),
    "study": Field(say("Study id")),
    "old_run": Field(say("Id of the old run")),
    "findings": Field(say("Findings, as codes")),
}
_FAILURE_TIME = Field(say("Time to failure (second-hand), not safe time"), "min", 1)
_STANDING = Field(say("Standing"))


def _fields(shared: str, **own: Field) -> dict[str, Field]:
    return {name: _SHARED[name] for name in shared.split()} | own


def _of_phenomena() -> dict[str, Field]:
    """Phenomena may share a field under different names, which are then all given."""
    own = [COLUMNS[name] for each in PHENOMENA.values() for name in each.inputs]
    fields = {column.fields[0]: Field(column.label, column.unit) for column in own}
    fields |= {item.field: Field(item.label, item.unit) for item in conditions_of(PHENOMENA).values()}
    fields["set_power"] = Field(say("Emissive power chosen"), "kW/m²")  # beside the one that was used
    steps = [step for phenomenon in PHENOMENA.values() for step in phenomenon.steps]
    for step in steps:
        labels = dict.fromkeys(other.label for other in steps if other.field == step.field)
        decimals = _SMALL_STEPS.get(step.field, _DECIMALS_BY_UNIT.get(step.unit))
        fields[step.field] = Field(SEPARATOR.join(labels), step.unit, decimals)
    return fields


_ZONE_DISTANCES = {
    **{f"{name.lower()}_m": Field(name, "m", 1) for name in ("SELS", "SEL", "SEI")},
    **{f"zone{number}_m": Field(say("Zone no. {number}", number=number), "m", 1) for number in range(1, 7)},
}
_SHIFT = _fields(
    "area_m2 old_run run findings",
    map=Field(say("Zone or level")),
    **{"from": Field(say("Before"))},
    to=Field(say("After")),
    off_m2=Field(say("Area off site"), "m²", 0),
    people=Field(say("People off site"), "", 2),
)

# With every field that a layer may have, since it keeps its style from one run to the next.
FIELDS = {
    "zones": _fields(
        "tank_id tank_no product phenomenon zone dose radius_m onset_h earliest_h prob_class kinetics method "
        "thresholds warnings run findings flux_kw_m2",
        origin=Field(say("Shape that the distances run from, in WGS 84")),
        early_m=Field(say("Level of the early boil-over"), "m", 2),
        fuels=Field(say("Burning rate and emissive power of each product")),
        sides_m=Field(say("Reach opposite each side of the bund"), "m"),
        unreached=Field(say("Inner zones not reached")),
        low_m=Field(say("Radius, low end of the range"), "m", 1),
        high_m=Field(say("Radius, high end of the range"), "m", 1),
        driver=Field(say("Input that weighs most")),
        scenarios=Field(say("Scenarios in the run")),
    ),
    "tanks": _fields(
        f"{_EVERY_ROW} phenomenon method onset_h earliest_h prob_class kinetics thresholds run findings",
        **_ZONE_DISTANCES,
        **_of_phenomena(),
        product_as=Field(say("Product as named")),
        diameter_m=Field(say("Diameter"), "m", 2),
        height_m=Field(say("Height"), "m", 2),
        level_m=Field(say("Level"), "m", 2),
        mass_kg=Field(say("Mass stored"), "kg", 0),
        temp_c=Field(say("Product temperature"), "°C", 1),
        off_sels=Field(say("Official SELS"), "m"),
        off_sel=Field(say("Official SEL"), "m"),
        off_sei=Field(say("Official SEI"), "m"),
        other_kg=Field(say("Mass as the other crude"), "kg", 0),
        round_up=Field(say("Rounding"), "m"),
        set_method=Field(say("Method chosen")),
        phenomena=Field(say("Phenomena chosen")),
        definition=Field(say("Your product's definition")),
        version=Field(say("Program version")),
        input_file=Field(say("File of the tanks")),
        given_file=Field(say("File of the given scenarios")),
        bunds_file=Field(say("File of the bunds")),
        stated=Field(say("Stated of single phenomena")),
        min_level=Field(say("Lowest level"), "m", 2),
        early_m=Field(say("Level of the early boil-over"), "m", 2),
        not_run=Field(say("Phenomenon not assessed")),
        ranges=Field(say("Ranges of the inputs")),
        codes=Field(say("Reason and warnings, as codes")),
    ),
    "flames": _fields("tank_id tank_no phenomenon radius_m run findings"),
    "bands": _fields("zone dose flux_kw_m2 area_m2 run findings study"),
    "levels": _fields(
        "area_m2 run findings study",
        level=Field(say("Hazard level")),
        zoning=Field(say("Zoning")),
        principle=Field(say("Zoning principle")),
        standing=Field(say("Standing of the matrix")),
    ),
    "aggregated": _fields(
        "zone dose flux_kw_m2 area_m2 run findings study",
        classes=Field(say("Probability classes")),
        band=Field(say("Classes and zone")),
        slow=Field(say("Slow scenarios included")),
        slow_m2=Field(say("Area owed to slow scenarios"), "m²", 0),
        unclassed=Field(say("Left out, for want of a class")),
    ),
    "slow": _fields("zone area_m2 run findings study"),
    "exposure": _fields(
        "tank_id tank_no product phenomenon zone dose radius_m prob_class kinetics flux_kw_m2 "
        "warnings run findings study",
        early_m=Field(say("Level of the early boil-over"), "m", 2),
        people=Field(say("People, with the inner zones"), "", 2),
        in_band=Field(say("People, without the inner zones"), "", 2),
        gravity=Field(say("Gravity")),
        land_people=Field(say("People on open ground, with the inner zones"), "", 2),
        accident=Field(say("Reaches off site")),
        verdict=Field(say("Verdict")),
        standing=Field(say("Standing of the matrix")),
    ),
    "exposed": _fields(
        "zone tank_id phenomenon run findings study",
        dose=Field(say("Dose received"), _DOSE_UNIT, 0),
        name=Field(say("Name")),
        level=Field(say("Hazard level")),
        zoning=Field(say("Zoning")),
        from_layer=Field(say("Layer of targets")),
        from_file=Field(say("File of the targets")),
        counted_as=Field(say("Counted as")),
        by_rules=Field(say("Rules of the study")),
        dose_from=Field(say("Origin of the dose")),
        distance_m=Field(say("Distance to the tank"), "m", 1),
        off_site=Field(say("People off site"), "", 2),
        flux_kw_m2=Field(say("Steady flux received"), "kW/m²", 1),
    ),
    "changes": _fields(
        "tank_id phenomenon zone old_run run findings",
        old_id=Field(say("Tank in the old run")),
        old_m=Field(say("Old radius"), "m", 1),
        new_m=Field(say("New radius"), "m", 1),
        change=Field(say("Change")),
        inputs=Field(say("Inputs that differ")),
        due_to=Field(say("Due to")),
    ),
    "grown": _SHIFT,
    "shrunk": _SHIFT,
    "limits": _fields(
        f"{_EVERY_ROW} zone reach_m",
        max_level=Field(say("Highest level"), "m", 3),
        max_pct=Field(say("Highest level"), "%", 1),
        lost_m3=Field(say("Volume lost"), "m³", 0),
        target=Field(say("Nearest target")),
        target_row=Field(say("Row of the target")),
        distance_m=Field(say("Distance to the target"), "m", 1),
    ),
    "vents": _fields(
        _EVERY_ROW,
        wetted_m2=Field(say("Wetted area"), "m²", 0),
        flow_nm3_h=Field(say("Vapour flow"), "Nm³/h", 0),
        vent_m2=Field(say("Vents required"), "m²", 3),
        fitted_m2=Field(say("Vents fitted"), "m²", 3),
        suffices=Field(say("Are the vents enough?")),
        dp_mbar=Field(say("Design pressure"), "mbar", 1),
        vent_cd=Field(say("Discharge coefficient")),
        article_15=Field(say("Duty under article 15")),
    ),
    "frequency": _fields(f"{_EVERY_ROW} prob_class", freq_year=Field(say("BLEVEs a year"))),
    "projections": _fields(
        "tank_id tank_no event reach_m assumed warnings",
        thrown=Field(say("What is thrown")),
        range_m=Field(say("Range, integrated"), "m", 1),
        closed_m=Field(say("Range, in closed form"), "m", 1),
        speed_m_s=Field(say("Speed"), "m/s", 1),
        mass_kg=Field(say("Mass thrown"), "kg", 0),
        steam_m3=Field(say("Steam"), "m³", 0),
        flash_kg=Field(say("Fireball's mass, by the flash"), "kg", 0),
        omega_kg=Field(say("Fireball's mass, by Ω-13"), "kg", 0),
        inside_kg=Field(say("Oil inside the bund"), "kg", 0),
        outside_kg=Field(say("Oil outside the bund"), "kg", 0),
    ),
    "spills": _fields(
        "tank_id tank_no event",
        tube=Field(say("Tube")),
        shape=Field(say("Shape")),
        azimuth=Field(say("Azimuth"), "°", 0),
        side=Field(say("Side of the bund")),
        mass_kg=Field(say("Mass thrown"), "kg", 0),
    ),
    "domino": _fields(
        "phenomenon warnings run findings study",
        source=Field(say("Source")),
        target=Field(say("Target")),
        flux_kw_m2=Field(say("Flux, with no cooling"), "kW/m²", 1),
        ttf_min=_FAILURE_TIME,
        reach_m=Field(say("Reach of the thrown oil"), "m", 1),
        distance_m=Field(say("Distance between the centres"), "m", 1),
        gap_m=Field(say("Gap between the shells"), "m", 1),
        boilover=Field(say("Target's boil-over")),
        escalates=Field(say("Graver boil-over")),
        arrow=Field(say("Effect")),
        source_no=Field(say("Source's place in the input")),
        target_no=Field(say("Target's place in the input")),
        src_prod=Field(say("Source's product")),
        tgt_prod=Field(say("Target's product")),
        standing=_STANDING,
    ),
    "domino_tanks": _fields(
        f"{_EVERY_ROW} run findings study",
        reaches=Field(say("Tanks that it reaches")),
        reached_by=Field(say("Tanks that reach it")),
        flux_kw_m2=Field(say("Highest flux received, if 8 or more"), "kW/m²", 1),
        ttf_min=_FAILURE_TIME,
        diameter_m=Field(say("Diameter"), "m", 2),
        height_m=Field(say("Height"), "m", 2),
        standing=_STANDING,
    ),
    "projections/tanks": _fields(
        f"{_EVERY_ROW} reach_m", roof=Field(say("Roof")), water_cm=Field(say("Water depth"), "cm", 1)
    ),
}
TIPS = {
    "zones": "tank_id product phenomenon zone flux_kw_m2 radius_m low_m high_m method early_m earliest_h warnings",
    "tanks": f"tank_id product status level_m {' '.join(_ZONE_DISTANCES)} method earliest_h not_run reason warnings",
    "flames": "tank_id phenomenon radius_m",
    "bands": "zone dose area_m2",
    "levels": "level zoning principle standing",
    "slow": "zone area_m2",
    "aggregated": "classes zone area_m2 slow slow_m2 unclassed",
    "exposure": "tank_id phenomenon zone radius_m people land_people gravity verdict standing warnings",
    "exposed": "name level zoning zone dose flux_kw_m2 tank_id phenomenon distance_m off_site",
    "changes": "tank_id phenomenon zone change old_m new_m inputs due_to",
    "grown": _SHIFT_TIP,
    "shrunk": _SHIFT_TIP,
    "limits": "tank_id status zone max_level max_pct lost_m3 target distance_m reason warnings",
    "vents": "tank_id suffices vent_m2 fitted_m2 article_15 reason warnings",
    "frequency": "tank_id status freq_year prob_class reason warnings",
    "projections": "tank_id thrown reach_m mass_kg warnings",
    "domino": "source target phenomenon arrow gap_m flux_kw_m2 ttf_min reach_m warnings standing",
    "domino_tanks": "tank_id product status reaches reached_by flux_kw_m2 ttf_min reason warnings standing",
    "spills": "tank_id side mass_kg",
    "projections/tanks": "tank_id status reach_m reason warnings",
}


def described(style: Style, kind: str, language: str, users_fields: Iterable[str] = ()) -> Style:
    """Add to a style the fields of `kind`, a key of FIELDS. `users_fields` keep their names, even if we use one too."""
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
    """An expression for one row of a map tip. It is NULL, and so leaves no row, where the field is empty or absent."""
    cell = f"attribute('{name}')"
    shown = _text(cell, words) if field.decimals is None else _number(name, cell, field.decimals)
    heading = _literal(f'<tr><th align="left" valign="top">{escape(_alias(field, language))}</th><td>')
    return f"[% {heading} || {shown} || '</td></tr>' %]"


def _text(cell: str, words: Mapping[str, str]) -> str:
    """An expression for a cell's text, with HTML escaped, since a tip is a web page and the text may be a user's."""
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
    """Give an expression that writes the expression `number`, rounded up to `decimals`."""
    return f"format_number(ceil(round({number} * {10**decimals}, 6)) / {10**decimals}, {decimals})"


def rounded_down(number: str, decimals: int) -> str:
    return f"format_number(floor(round({number} * {10**decimals}, 6)) / {10**decimals}, {decimals})"


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
