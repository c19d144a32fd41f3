"""The calculation note: one HTML file from which an inspector can redo the sums."""

from __future__ import annotations

from dataclasses import asdict
from datetime import date

import numpy as np

from .. import __version__
from ..core.causes import ASSUMED, ERROR, MISSING, UNASSESSED, WARNING
from ..core.feedback import Feedback
from ..core.layer import Geometry
from ..core.messages import DATA, say
from ..core.settings import LanguageSettings, setting
from ..errors import InputError
from ..hazards.distance_settings import DistanceSettings
from ..hazards.phenomena import PHENOMENA
from ..hazards.scenarios import Rules
from ..inventory.products import PROPERTIES, Product
from ..planning.pprt import RECALLED
from ..results.run import Run
from ..results.tank_fields import stored_texts
from .markup import Html, bullets, table, tag
from .note_tanks import TankPages
from .wording import METHODS, Words

MAX_TANKS = 2000


class NoteSettings(LanguageSettings):
    title: str | None = setting("text", "Title", "Such as the name of the site.")


def calculation_note(run: Run, settings: NoteSettings, geometry: Geometry, feedback: Feedback) -> str:
    circles, tanks, again, words = run.circles, run.tanks, run.workings, Words(settings.language)
    if tanks is None or again is None or len(tanks) > MAX_TANKS:
        raise InputError(say("A note takes 1 to {limit} tanks. Run one site at a time.", limit=MAX_TANKS))
    pages = TankPages(circles, again, run.heats, tanks, words)
    sections = []
    for row in range(len(tanks)):
        feedback.progress(row / len(tanks))
        sections.append(pages.section(row))
    present = [phenomenon for name, phenomenon in PHENOMENA.items() if name in set(circles.texts("phenomenon"))]
    keys = set(again.tanks.product[again.rows])
    title = " – ".join(filter(None, [words(say("Calculation note")), settings.title]))
    versions = say(
        "Zones computed by boilover {computed}. Note written on {date} by boilover {written}, with numpy {numpy}.",
        computed=stored_texts(tanks, "version")[0],
        date=date.today().isoformat(),
        written=__version__,
        numpy=np.__version__,
    )
    body = [
        tag("h1", title),
        tag("p", f"{words.run(run.id)}. {words(versions)}"),
        tag("h2", words(say("Findings"))),
        bullets([words(finding.text) for finding in run.with_findings(MISSING, ERROR, UNASSESSED)], class_="alert"),
        bullets(words(finding.text) for finding in run.with_findings(ASSUMED, WARNING)),
        tag("h2", words(say("Results"))),
        pages.summary(),
        tag("h2", words(say("Method and limits"))),
        bullets(
            [
                *words.limits(p.name for p in present),
                words(_NOT_SAFE_TIME),
                words(stored_texts(tanks, "ranges")[0]) if pages.ranges else "",
                words(RECALLED) * circles.thresholds.is_french,
            ]
        ),
        tag("h2", words(say("Settings"))),
        _settings(again.rules, words),
        tag("h2", words(say("Equations"))),
        *(tag("div", tag("h3", words(p.label)), bullets(map(words, p.equations), class_="equations")) for p in present),
        tag("h2", words(say("Products"))),
        *(_product(product, words) for key, product in again.rules.products.items() if key in keys),
        *sections,
    ]
    style = Html((DATA / "note.css").read_text(encoding="utf-8"))
    head = tag(
        "head",
        Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width">'),
        tag("title", title),
        tag("style", style),
    )
    return "<!DOCTYPE html>\n" + tag("html", head, tag("body", *body), lang=settings.language)


_NOT_SAFE_TIME = say("The onset is an upper bound and the earliest time an estimate. Neither is safe time.")


def _settings(rules: Rules, words: Words) -> Html:
    declared, thresholds = DistanceSettings.declared(), rules.thresholds
    numbers = {**asdict(rules.conditions), "round_up": rules.round_up}
    rows = [
        (words(declared[name].label), f"{words.number(value)} {declared[name].unit}", words(declared[name].help))
        for name, value in numbers.items()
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
