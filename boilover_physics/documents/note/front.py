"""The note's first page, for a reader in a hurry. Whatever the run, it fits on one sheet of A4."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from datetime import date

import numpy as np

from ...core.findings import ASSUMED, ERROR, MISSING, UNASSESSED, WARNING, Finding
from ...core.messages import say
from ...declarations.study_settings import TitleBlockSettings
from ...run.model import Run
from ..logo import read_logo
from ..markup import Html, bullets, tag, text_width
from ..wording import Words
from .grid import counted_grid
from .maps import Places, SiteMap
from .results import NOBODY_COUNTED, Results

_MAP = (104, 86)  # mm
_MOST_SCENARIOS = 6
_LINES = 31  # that the findings share with the scenarios
_LINE = 59.0  # letter heights across the page, less what wrapping wastes


def front_page(
    run: Run, results: Results, places: Places, settings: TitleBlockSettings, words: Words
) -> tuple[Html, list[Finding]]:
    """Write the note's front page, and give with it the findings for which it has no room."""
    governing = results.governing(_MOST_SCENARIOS)
    box = 3 if run.with_findings(MISSING, ERROR) else 0
    fitting = _fitting(run.findings, _LINES - len(governing) - box, words)
    shown_here, further = run.findings[:fitting], run.findings[fitting:]
    site_map = SiteMap(places, words)
    drawing = site_map.of_zones(governing, *_MAP)
    side = tag("div", tag("ul", *site_map.legend, class_="legend"), _gravity(results, words))
    page = tag(
        "section",
        _title_block(run, settings, words),
        _gaps(shown_here, further, words),
        tag("div", drawing, side, class_="overview"),
        *_governing(results, governing, places.site is not None, words),
        *_findings([item for item in shown_here if item.severity not in (MISSING, ERROR)], len(further), words),
        class_="front",
    )
    return page, further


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


def _fitting(findings: Sequence[Finding], lines: float, words: Words) -> int:
    """How many of the findings there is room for, the gravest first. Assumptions run on in one paragraph."""
    for count, finding in enumerate(findings):
        if finding.severity == ASSUMED:
            lines -= text_width(words.assumption(finding) + "; ") / _LINE
        else:
            bold = 1.2 if finding.severity in (MISSING, ERROR) else 1.0
            lines -= np.ceil(bold * text_width(words.finding(finding)) / _LINE)
        if lines < 0:
            return count
    return len(findings)


def _gaps(here: Sequence[Finding], further: Sequence[Finding], words: Words) -> Html:
    """The box of what is missing or wrong. It goes above the map, which these gaps make untrustworthy."""
    gaps = [words.finding(finding) for finding in here if finding.severity in (MISSING, ERROR)]
    if any(finding.severity in (MISSING, ERROR) for finding in further):
        gaps.append(words(say("More is missing: see the further findings.")))
    if not gaps:
        return Html()
    return tag("div", tag("h2", words(say("Incomplete: read this first"))), bullets(gaps), class_="missing")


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


def findings_lists(findings: Sequence[Finding], words: Words) -> list[Html]:
    def listed(*severities: str) -> list[str]:
        return [words.finding(finding) for finding in findings if finding.severity in severities]

    assumed = [finding for finding in findings if finding.severity == ASSUMED]
    return [
        bullets(listed(MISSING, ERROR), class_="missing"),
        bullets(listed(UNASSESSED), class_="alert"),
        tag("p", words.assumptions(assumed)) if assumed else Html(),
        bullets(listed(WARNING)),
    ]


def _findings(findings: Sequence[Finding], further: int, words: Words) -> list[Html]:
    parts = [tag("h2", words(say("Findings"))), *findings_lists(findings, words)]
    if further:
        more = say("Further findings ({count}): see section 1.", count=further)
        parts.append(tag("p", tag("a", tag("em", words(more)), href="#section1")))
    return parts
