"""The calculation note: one HTML file from which an inspector can redo the sums."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ...core.feedback import Feedback
from ...core.layer import Layer
from ...core.messages import DATA, say
from ...declarations.study_settings import NoteSettings
from ...errors import InputError
from ...formats.staging import Staging
from ...hazards.phenomena import PHENOMENA
from ...inventory.counting import without_ground
from ...planning.pprt import Matrix
from ...run.model import Run
from ...run.physics import Workings
from ...run.stored_fields import stored_texts
from ..given import given_section
from ..markup import Html, bullets, table, tag
from ..wording import Words
from .bunds import bunds_section
from .domino import domino_section, has_thrown_oil
from .extras import Extras, matrix_of
from .findings import assumptions_table, ruled_out, ruled_out_table, sources_section
from .front import ASSUMPTIONS, QUESTIONS, RULED_OUT, SOURCES, Front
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
from .people import count_section
from .planning import aggregated_section, levels_section
from .results import Results, people_of, tank_link
from .tanks import TankPages

MAX_TANKS = 2000
_MOST_IN_NOTE = 30  # tanks; the pages of more go to an annex
_TANK_PAGES, _ANNEX = say("Tank by tank"), say("Annex to the calculation note: tank by tank")
_TANK_LINK = re.compile(r'<a href="#tank\d+">')

Sections = dict[str, list[Html]]  # by their titles


class Note(str):
    """The note's HTML, and that of its annex if it has one."""

    annex = ""

    def files(self, name: str) -> dict[str, bytes]:
        """Give the contents of the note's file of this `name`, and of the annex's beside it."""
        texts = {name: self, annex_name(name): self.annex}
        return {file: text.encode(errors="replace") for file, text in texts.items() if text}

    def stage(self, path: Path, staging: Staging) -> None:
        for name, content in self.files(path.name).items():
            staging.file(path.with_name(name)).write_bytes(content)
        if not self.annex and path.exists():  # that of the note which this one replaces
            staging.remove(path.with_name(annex_name(path.name)))


def annex_name(name: str) -> str:
    return f"{Path(name).stem}_annex.html"


def calculation_note(run: Run, extras: Extras, settings: NoteSettings, feedback: Feedback) -> Note:
    tanks, workings, words = run.tanks, run.workings, Words(settings.language)
    if tanks is None or workings is None or len(tanks) > MAX_TANKS:
        raise InputError(say("A note takes 1 to {limit} tanks. Run one site at a time.", limit=MAX_TANKS))
    matrix, has_annex = matrix_of(extras, settings), len(tanks) > _MOST_IN_NOTE
    people = None if extras.exposure is None else people_of(run.scenarios, extras.exposure, matrix)
    results = Results(run.scenarios, workings.rows, tanks, people, words)
    places = Places(run.scenarios, tanks, *lonlat_of(tanks)[:2], extras.site, without_ground(extras.exposed))
    positions, front = coordinates(tanks, words), Front(run, results, ruled_out(run, tanks, words), words)
    method, references = _method(run, tanks, workings, extras, matrix, words)
    parts: list[Sections] = [
        {
            QUESTIONS: [bullets(front.further_questions, class_="missing")],
            RULED_OUT: [ruled_out_table(front.further_exclusions, words)],
            ASSUMPTIONS: [assumptions_table(run, words) or tag("p", "–")],
            say("Input data"): inputs_section(run, places, positions, words),
            say("Settings"): settings_section(workings, words),
        },
        _results(results, extras, workings, words),
        {
            say("Hazard levels"): levels_section(places, extras.levels, matrix, words),
            say("Aggregated zones"): aggregated_section(places, words),
        },
        method,
    ]
    parts = [kept for part in parts if (kept := {title: body for title, body in part.items() if any(body)})]
    number = "A" if has_annex else str(sum(map(len, parts)) + 1)
    pages = _tank_pages(TankPages(run.scenarios, workings, run.heats, tanks, positions, words), tanks, number, feedback)
    elsewhere = tag("p", words(say("The annex, a file beside this one, has a page for each tank.")))
    parts += [{_TANK_PAGES: [elsewhere] if has_annex else pages}]
    parts[-1] |= {say("References"): references, say("Approval"): [_approval(run, settings, words)]}

    numbers = {title: place for place, title in enumerate((title for part in parts for title in part), 1)}
    body = [front.page(places, settings, numbers), *_with_contents(parts, numbers, words)]
    heads = ["  ·  ".join(f"{numbers[title]}. {words(title)}" for title in part) for part in parts]
    html = _document(say("Calculation note"), body, heads, run, settings, words)
    note = Note(_TANK_LINK.sub("<a>", html) if has_annex else html)
    if has_annex:
        heading = tag("h1", words(_ANNEX)), tag("p", " – ".join(filter(None, [settings.title, words.run(run)])))
        note.annex = _document(_ANNEX, [*heading, *pages], [], run, settings, words)
    return note


def _tank_pages(pages: TankPages, tanks: Layer, number: str, feedback: Feedback) -> list[Html]:
    written = [_index(stored_texts(tanks, "tank_id"), number)]
    for row in range(len(tanks)):
        feedback.progress(row / len(tanks))
        written.append(pages.section(row, f"{number}.{row + 1}"))
    return written


def _results(results: Results, extras: Extras, workings: Workings, words: Words) -> Sections:
    sections = {say("Distances"): [results.by_tank(), given_section(results.scenarios, words)]}
    if results.people is not None and len(results.scenarios):
        scale = say("The worst verdict first. Gravity follows the scale of the arrêté of 29 September 2005.")
        sections[say("People and gravity")] = [
            tag("p", words(scale)) if results.scenarios.thresholds.is_french else Html(),
            results.footnote(extras.site is not None),
            results.overview(results.by_gravity().tolist()),
            *(named_grid(results.scenarios, results.people, words) if results.scenarios.thresholds.is_french else ()),
        ]
        sections[say("The count")] = count_section(results, extras, words)
    sections[say("Bund fires")] = bunds_section(results.scenarios, workings.bunds, words)
    if extras.domino is not None:
        sections[say("Domino effects")] = domino_section(extras.domino, words)
    return sections


def _method(
    run: Run, tanks: Layer, workings: Workings, extras: Extras, matrix: Matrix, words: Words
) -> tuple[Sections, list[Html]]:
    """The note's sections on the method, and the references."""
    present, domino = set(run.scenarios.phenomenon), extras.domino
    if domino is not None:
        present |= {name for name, phenomenon in PHENOMENA.items() if phenomenon.heating}
    phenomena = [phenomenon for name, phenomenon in PHENOMENA.items() if name in present]
    groups = equations_of(phenomena, domino is not None)
    equations = [equation for group in groups for equation in group.equations]
    sections = {
        SOURCES: sources_section(run, tanks, phenomena, matrix if extras.levels else None, words),
        say("Equations"): equations_section(groups, words),
        say("Symbols"): symbols_section(equations, words),
        say("Products"): products_section(workings, words),
    }
    cites_piston = domino is not None and has_thrown_oil(domino)
    return sections, references_section(equations, run.scenarios.thresholds, cites_piston, words)


def _with_contents(parts: list[Sections], numbers: Mapping[str, int], words: Words) -> list[Html]:
    """Each part starts a page, and heads its pages with its sections, since print cannot look up a page's number."""
    entries = [tag("li", tag("a", words(title), href=f"#section{number}")) for title, number in numbers.items()]
    written = []
    for place, part in enumerate(parts):
        contents = [] if place else [tag("nav", tag("h2", words(say("Table of contents"))), tag("ol", *entries))]
        sections = [
            tag("section", tag("h2", f"{numbers[title]}. {words(title)}"), *body, id=f"section{numbers[title]}")
            for title, body in part.items()
        ]
        written.append(tag("div", *contents, *sections, style=f"page: part{place}"))
    return written


def _index(ids: Iterable[str], section: str) -> Html:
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


def _document(
    title: str, body: Sequence[Html], heads: Sequence[str], run: Run, settings: NoteSettings, words: Words
) -> str:
    # A page's margin takes only CSS, in which no text of the user's belongs. A stored id could be anything.
    footer = words.run(run) if re.fullmatch("[0-9a-f+]+", run.id + run.study) else ""
    style = (DATA / "note.css").read_text(encoding="utf-8") + f'@page {{ @bottom-left {{ content: "{footer}"; }} }}'
    style += "".join(f'@page part{n} {{ @top-left {{ content: "{text}"; }} }}' for n, text in enumerate(heads))
    head = tag(
        "head",
        Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width">'),
        tag("title", " – ".join(filter(None, [words(title), settings.title]))),
        tag("style", Html(style)),
    )
    return "<!DOCTYPE html>\n" + tag("html", head, tag("body", *body), lang=settings.language)
