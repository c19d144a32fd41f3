"""The calculation note: one HTML file from which an inspector can redo the sums."""

from __future__ import annotations

from dataclasses import asdict
from datetime import date

import numpy as np

from .. import __version__
from ..core.causes import ASSUMED, ERROR, MISSING, UNASSESSED, WARNING
from ..core.feedback import Feedback
from ..core.layer import Geometry, Layer
from ..core.messages import DATA, say
from ..core.settings import LanguageSettings, setting
from ..errors import InputError
from ..hazards.distance_settings import DistanceSettings
from ..hazards.phenomena import PHENOMENA
from ..hazards.phenomena.base import Phenomenon
from ..hazards.scenarios import Rules
from ..inventory.products import PROPERTIES, Product
from ..planning.pprt import RECALLED
from ..results.run import Run
from ..results.tank_fields import stored_texts
from ..results.workings import Workings
from .given_pages import given_section
from .markup import Html, bullets, table, tag
from .note_domino import domino_section
from .note_tanks import TankPages
from .wording import METHODS, Words

MAX_TANKS = 2000
_NOT_SAFE_TIME = say("The onset is an upper bound and the earliest time an estimate. Neither is safe time.")


class NoteSettings(LanguageSettings):
    title: str | None = setting("text", "Title", "Such as the name of the site.")


def calculation_note(
    run: Run, settings: NoteSettings, geometry: Geometry, feedback: Feedback, domino: Layer | None = None
) -> str:
    tanks, workings, words = run.tanks, run.workings, Words(settings.language)
    if tanks is None or workings is None or len(tanks) > MAX_TANKS:
        raise InputError(say("A note takes 1 to {limit} tanks. Run one site at a time.", limit=MAX_TANKS))
    pages = TankPages(run.circles, workings, run.heats, tanks, words)
    phenomena = [phenomenon for name, phenomenon in PHENOMENA.items() if name in set(run.circles.texts("phenomenon"))]
    title = " – ".join(filter(None, [words(say("Calculation note")), settings.title]))
    body = [
        tag("h1", title),
        tag("p", f"{words.run(run.id)}. {words(_versions(tanks))}"),
        tag("h2", words(say("Findings"))),
        bullets([words(finding.text) for finding in run.with_findings(MISSING, ERROR, UNASSESSED)], class_="alert"),
        bullets(words(finding.text) for finding in run.with_findings(ASSUMED, WARNING)),
        tag("h2", words(say("Results"))),
        pages.summary(),
        given_section(run.circles, words),
        Html() if domino is None else domino_section(domino, words),
        tag("h2", words(say("Method and limits"))),
        _limits(phenomena, pages, tanks, words),
        tag("h2", words(say("Settings"))),
        _settings(workings.rules, words),
        tag("h2", words(say("Equations"))),
        *(_equations(phenomenon, words) for phenomenon in phenomena),
        tag("h2", words(say("Products"))),
        *(_product(product, words) for product in _products_used(workings)),
    ]
    for row in range(len(tanks)):
        feedback.progress(row / len(tanks))
        body.append(pages.section(row))
    return _document(title, body, settings.language)


def _document(title: str, body: list[Html], language: str) -> str:
    style = Html((DATA / "note.css").read_text(encoding="utf-8"))
    head = tag(
        "head",
        Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width">'),
        tag("title", title),
        tag("style", style),
    )
    return "<!DOCTYPE html>\n" + tag("html", head, tag("body", *body), lang=language)


def _versions(tanks: Layer) -> str:
    return say(
        "Zones computed by boilover {computed}. Note written on {date} by boilover {written}, with numpy {numpy}.",
        computed=stored_texts(tanks, "version")[0],
        date=date.today().isoformat(),
        written=__version__,
        numpy=np.__version__,
    )


def _limits(phenomena: list[Phenomenon], pages: TankPages, tanks: Layer, words: Words) -> Html:
    limits = [*words.limits(phenomenon.name for phenomenon in phenomena), words(_NOT_SAFE_TIME)]
    if pages.ranges:
        limits.append(words(stored_texts(tanks, "ranges")[0]))
    if pages.circles.thresholds.is_french:
        limits.append(words(RECALLED))
    return bullets(limits)


def _equations(phenomenon: Phenomenon, words: Words) -> Html:
    equations = bullets(map(words, phenomenon.equations), class_="equations")
    return tag("div", tag("h3", words(phenomenon.label)), equations)


def _products_used(workings: Workings) -> list[Product]:
    keys = set(workings.tanks.product[workings.rows[workings.rows >= 0]])
    return [product for key, product in workings.rules.products.items() if key in keys]


def _settings(rules: Rules, words: Words) -> Html:
    declared, thresholds = DistanceSettings.declared(), rules.used_thresholds
    numbers = {**rules.used_conditions, "round_up": rules.round_up}
    rows = [
        (words(declared[name].label), f"{words.number(value)} {declared[name].unit}", words(declared[name].help))
        for name, value in numbers.items()
        if value is not None
    ]
    rows += [
        (words(say("Water vapour in the air")), f"{words.number(rules.conditions.air(1)[1][0])} Pa", "p_w (Magnus)"),
        (words(declared["phenomena"].label), ", ".join(words(p.label) for p in rules.phenomena), ""),
        (words(declared["method"].label), words(METHODS.get(rules.method, METHODS["calibrated"])), ""),
        *((zone.name, words(zone.criterion), words(thresholds.source)) for zone in thresholds.zones),
    ]
    return table([words(say("Setting")), words(say("Value")), words(say("Remark"))], rows)


def _product(product: Product, words: Words) -> Html:
    properties = asdict(product.oil) if product.oil else {"density": product.density}
    listed = [
        f"{name} = {words.number(value)} {PROPERTIES[name][2] if name in PROPERTIES else ''}".strip()
        for name, value in properties.items()
    ]
    listed += [
        f"{zone}: A = {words.number(a)}, B = {words.number(b)}"
        for zone, (a, b) in zip(("SELS", "SEL", "SEI"), product.correlation)
    ]
    source = words(say("Source: {cause}", cause=product.source or "–"))
    return tag("div", tag("h3", words.product(product.key)), tag("p", source), bullets(listed, class_="properties"))
