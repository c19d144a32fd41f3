"""The note's first page, for a reader in a hurry. Whatever the run, it fits on one sheet of A4."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from ...core.findings import DECIDE, ERROR, MISSING, of_tier
from ...core.messages import say
from ...declarations.study_settings import TitleBlockSettings
from ...run.model import Run
from ..logo import read_logo
from ..markup import Html, bullets, tag, text_width
from ..wording import Words
from .findings import RuledOut, ruled_out_table
from .grid import counted_grid
from .maps import Places, SiteMap
from .results import NOBODY_COUNTED, Results

_MAP = (104, 86)  # mm
_MOST_SCENARIOS = 6
QUESTIONS, RULED_OUT = say("Further points to decide"), say("Ruled out")
ASSUMPTIONS, SOURCES = say("Assumptions"), say("Sources and limits")
_LINES = 29  # that the findings share with the scenarios
_LINE = 60.0  # letter heights across the page


class Front:
    """Shares the page's lines between the questions, which go first, and what was ruled out."""

    def __init__(self, run: Run, results: Results, exclusions: list[RuledOut], words: Words) -> None:
        self._run, self._results, self._words = run, results, words
        self._governing = results.governing(_MOST_SCENARIOS)
        questions = [words.question(finding) for finding in of_tier(run.findings, DECIDE)]
        lines: float = _LINES - len(self._governing) - 4 * bool(questions) - 4 * bool(exclusions)
        asked, lines = _fitting([_lines_of(text, _LINE / 1.2) for text in questions], lines)
        told, _ = _fitting(
            [0.3 + max(_lines_of(why, 0.6 * _LINE), _lines_of(tanks, 0.33 * _LINE)) for why, tanks in exclusions], lines
        )
        self._questions, self.further_questions = questions[:asked], questions[asked:]
        self._exclusions, self.further_exclusions = exclusions[:told], exclusions[told:]

    def page(self, places: Places, settings: TitleBlockSettings, numbers: Mapping[str, int]) -> Html:
        """Write the page. `numbers` are those of the note's sections, by their titles."""
        words, results, site_map = self._words, self._results, SiteMap(places, self._words)
        drawing = site_map.of_zones(self._governing, *_MAP)
        pointer = say(
            "The distances are estimates. Section {assumed} lists the assumptions, and section {sources} what each "
            "method rests on, which is partly calibrated or not verified.",
            assumed=numbers[ASSUMPTIONS],
            sources=numbers[SOURCES],
        )
        return tag(
            "section",
            _title_block(self._run, settings, words),
            self._box(numbers),
            site_map.beside_legend(drawing, _gravity(results, words)),
            *_governing(results, self._governing, places.site is not None, words),
            *self._ruled_out(numbers),
            tag("p", words(pointer)),
            class_="front",
        )

    def _box(self, numbers: Mapping[str, int]) -> Html:
        """It goes above the map, which these questions make untrustworthy."""
        words, questions = self._words, list(self._questions)
        if further := len(self.further_questions):
            more = say(
                "Further points to decide ({count}): see section {number}.", count=further, number=numbers[QUESTIONS]
            )
            questions.append(words(more))
        is_incomplete = self._run.with_findings(MISSING, ERROR)
        heading = say("Incomplete: read this first") if is_incomplete else say("To decide")
        return tag("div", tag("h2", words(heading)), bullets(questions), class_="missing") if questions else Html()

    def _ruled_out(self, numbers: Mapping[str, int]) -> list[Html]:
        words, parts = self._words, [ruled_out_table(self._exclusions, self._words)]
        if further := len(self.further_exclusions):
            more = say("Further reasons ({count}): see section {number}.", count=further, number=numbers[RULED_OUT])
            parts.append(tag("p", words(more)))
        return [tag("h2", words(RULED_OUT)), *parts] if any(parts) else []


def _title_block(run: Run, settings: TitleBlockSettings, words: Words) -> Html:
    fields = {
        say("Reference"): settings.reference,
        say("Revision"): settings.revision,
        say("Author"): settings.author,
        say("Checked by"): settings.checker,
        say("Date"): date.today().isoformat(),
    }
    cells = [tag("div", tag("dt", words(label)), tag("dd", value or "–")) for label, value in fields.items()]
    heading = tag(
        "div", tag("h1", words(say("Calculation note"))), tag("p", settings.title or ""), tag("p", words.run(run))
    )
    picture = Html()
    if logo := read_logo(settings.logo):
        picture = Html(f'<img alt="" src="data:{logo.media_type};base64,{b64encode(logo.content).decode()}">')
    return tag("header", tag("div", heading, picture), tag("dl", *cells))


def _lines_of(text: str, width: float) -> int:
    lines, used = 1, 0.0
    for word in text.split(" "):
        size = text_width(word + " ")
        if used and used + size > width:
            lines, used = lines + 1, 0.0
        more, used = divmod(used + size, width)
        lines += int(more)
    return lines


def _fitting(heights: Sequence[float], lines: float) -> tuple[int, float]:
    """How many texts of so many lines each there is room for, and the lines that they leave."""
    needs = np.cumsum([0, *heights])
    count = max(int((needs <= lines).sum()) - 1, 0)
    return count, lines - needs[count]


def _gravity(results: Results, words: Words) -> Html:
    if results.people is None:
        return tag("p", words(NOBODY_COUNTED), class_="alert")
    if not results.scenarios.thresholds.is_french:
        return tag("p", words(say("Gravity classes exist only for the French thresholds.")))
    return counted_grid(results.scenarios, results.people, words)


def _governing(results: Results, governing: list[int], has_site: bool, words: Words) -> list[Html]:
    if not governing:
        return []
    heading = say("Scenarios that govern: {count} of {total}", count=len(governing), total=len(results.scenarios))
    return [tag("h2", words(heading)), results.overview(governing), results.footnote(has_site)]
