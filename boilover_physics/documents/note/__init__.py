"""The calculation note: one HTML file from which an inspector can redo the sums."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ...core.feedback import Feedback
from ...core.layer import Layer
from ...core.messages import DATA, say
from ...declarations.study_settings import NoteSettings
from ...errors import InputError
from ...hazards.phenomena import PHENOMENA
from ...hazards.phenomena.base import Phenomenon
from ...inventory.counting import without_ground
from ...planning.pprt import read_matrix
from ...run.model import Run
from ...run.physics import Workings
from ...run.scenarios import Scenarios
from ...run.stored_fields import stored_texts
from ..given import given_section
from ..markup import Html, bullets, table, tag
from ..wording import Words
from .bunds import bunds_section
from .domino import domino_section, has_thrown_oil
from .extras import Extras
from .front import findings_lists, front_page
from .grid import named_grid
from .inputs import coordinates, inputs_section
from .maps import Places, lonlat_of
from .method import (
    equations_of,
    equations_section,
    products_section,
    references_section,
    settings_section,
    symbols_section,
)
from .results import Results, people_of, tank_link
from .tanks import TankPages

MAX_TANKS = 2000
_NOT_SAFE_TIME = say("The onset is an upper bound and the earliest time an estimate. Neither is safe time.")
_TANK_PAGES = say("Tank by tank")


def calculation_note(run: Run, extras: Extras, settings: NoteSettings, feedback: Feedback) -> str:
    tanks, workings, words = run.tanks, run.workings, Words(settings.language)
    if tanks is None or workings is None or len(tanks) > MAX_TANKS:
        raise InputError(say("A note takes 1 to {limit} tanks. Run one site at a time.", limit=MAX_TANKS))
    people = (
        None if extras.exposure is None else people_of(run.scenarios, extras.exposure, read_matrix(settings.matrix))
    )
    results = Results(run.scenarios, workings.rows, tanks, people, words)
    places = Places(run.scenarios, tanks, *lonlat_of(tanks)[:2], extras.site, without_ground(extras.exposed))
    positions = coordinates(tanks, words)
    front, further = front_page(run, results, places, settings, words)
    sections = {
        say("Further findings"): findings_lists(further, words),
        say("Input data"): inputs_section(run, places, positions, words),
        say("Settings"): settings_section(workings, words),
        **_results(results, extras, words),
        say("Bund fires"): bunds_section(run.scenarios, workings.bunds, words),
    }
    method, references = _method(run, tanks, workings, extras.domino, words)
    sections = {label: parts for label, parts in (sections | method).items() if any(parts)}
    number, pages = len(sections) + 1, TankPages(run.scenarios, workings, run.heats, tanks, positions, words)
    sections[_TANK_PAGES] = [_index(stored_texts(tanks, "tank_id"), number)]
    for row in range(len(tanks)):
        feedback.progress(row / len(tanks))
        sections[_TANK_PAGES].append(pages.section(row, f"{number}.{row + 1}"))
    sections |= {say("References"): references, say("Approval"): [_approval(run, settings, words)]}
    body = [front, _contents(sections, words)]
    for number, (label, parts) in enumerate(sections.items(), 1):
        body.append(tag("section", tag("h2", f"{number}. {words(label)}"), *parts, id=f"section{number}"))
    return _document(body, run, settings, words)


def _results(results: Results, extras: Extras, words: Words) -> dict[str, list[Html]]:
    sections = {say("Distances"): [results.by_tank(), given_section(results.scenarios, words)]}
    if results.people is not None and len(results.scenarios):
        scale = say("The worst verdict first. Gravity follows the scale of the arrêté of 29 September 2005.")
        sections[say("People and gravity")] = [
            tag("p", words(scale)) if results.scenarios.thresholds.is_french else Html(),
            results.footnote(extras.site is not None),
            results.overview(results.by_gravity().tolist()),
            *(named_grid(results.scenarios, results.people, words) if results.scenarios.thresholds.is_french else ()),
        ]
    if extras.domino is not None:
        sections[say("Domino effects")] = domino_section(extras.domino, words)
    return sections


def _method(
    run: Run, tanks: Layer, workings: Workings, domino: Layer | None, words: Words
) -> tuple[dict[str, list[Html]], list[Html]]:
    """The note's sections on the method, and the references."""
    present = set(run.scenarios.phenomenon)
    if domino is not None:
        present |= {name for name, phenomenon in PHENOMENA.items() if phenomenon.heating}
    phenomena = [phenomenon for name, phenomenon in PHENOMENA.items() if name in present]
    groups = equations_of(phenomena, domino is not None)
    equations = [equation for group in groups for equation in group.equations]
    sections = {
        say("Method and limits"): [_limits(phenomena, run.scenarios, tanks, words)],
        say("Equations"): equations_section(groups, words),
        say("Symbols"): symbols_section(equations, words),
        say("Products"): products_section(workings, words),
    }
    cites_piston = domino is not None and has_thrown_oil(domino)
    return sections, references_section(equations, run.scenarios.thresholds, cites_piston, words)


def _limits(phenomena: list[Phenomenon], scenarios: Scenarios, tanks: Layer, words: Words) -> Html:
    limits = words.limits(phenomenon.name for phenomenon in phenomena)
    if any(phenomenon.is_boilover for phenomenon in phenomena):
        limits.append(words(_NOT_SAFE_TIME))
    if "ranges" in tanks.columns and np.isfinite(scenarios.low).any():
        limits.append(words(stored_texts(tanks, "ranges")[0]))
    return bullets(limits)


def _contents(labels: Iterable[str], words: Words) -> Html:
    entries = [tag("li", tag("a", words(label), href=f"#section{n}")) for n, label in enumerate(labels, 1)]
    return tag("nav", tag("h2", words(say("Table of contents"))), tag("ol", *entries))


def _index(ids: Iterable[str], section: int) -> Html:
    """List the tanks by name, since the pages are in the order of the file. T2 comes before T10."""
    rows = sorted(enumerate(ids), key=lambda item: re.sub(r"\d+", lambda digits: digits[0].zfill(20), item[1].lower()))
    entries = [tag("li", tank_link(name, row), tag("span", f"{section}.{row + 1}")) for row, name in rows]
    return tag("ul", *entries, class_="index")


def _approval(run: Run, settings: NoteSettings, words: Words) -> Html:
    known = {say("Title"): settings.title, say("Reference"): settings.reference, say("Revision"): settings.revision}
    subject = [f"{words(label)}{words.colon}{value}" for label, value in known.items() if value]
    names = {say("Author"): settings.author, say("Checked by"): settings.checker, say("Approved by"): ""}
    header = ["", words(say("Name")), words(say("Date")), words(say("Signature"))]
    rows = [(words(role), name or "", "", "") for role, name in names.items()]
    return tag(
        "div", tag("p", " – ".join([*subject, words.run(run)])), table(header, rows, class_="sign"), class_="whole"
    )


def _document(body: Sequence[Html], run: Run, settings: NoteSettings, words: Words) -> str:
    # A page's margin takes only CSS, in which no text of the user's belongs. A stored id could be anything.
    footer = words.run(run) if re.fullmatch("[0-9a-f+]+", run.id + run.study) else ""
    style = (DATA / "note.css").read_text(encoding="utf-8") + f'@page {{ @bottom-left {{ content: "{footer}"; }} }}'
    head = tag(
        "head",
        Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width">'),
        tag("title", " – ".join(filter(None, [words(say("Calculation note")), settings.title]))),
        tag("style", Html(style)),
    )
    return "<!DOCTYPE html>\n" + tag("html", head, tag("body", *body), lang=settings.language)
