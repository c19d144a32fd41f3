"""What a sheet says: its legend, its title block, and all that qualifies its zones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from ... import __version__
from ...core.findings import ASSUMED, DECIDE, ERROR, METHOD, WARNING, Finding, of_tier
from ...core.messages import say, shown
from ...declarations.study_settings import TitleBlockSettings
from ...hazards.thresholds import DOSE_UNIT, Threshold, ThresholdSet
from ...run.model import Run
from ...run.scenarios import Scenarios
from ...styles.layers import Swatch, zone_swatches
from ..framing import Framing
from ..given import GIVEN_LIMITS
from ..wording import FRENCH_ZONES, HEADINGS, Words
from .side_panel import legend_label

OTHER_ZONES = {
    "intervention": say("intervention zone"),
    "alert": say("alert zone"),
    "high_lethality": say("high lethality"),
    "lethality": say("start of lethality"),
    "irreversible": say("irreversible injuries"),
    "reversible": say("reversible injuries"),
    "inner": say("inner zone"),
    "middle": say("middle zone"),
    "outer": say("outer zone"),
}
_TYPESET_UNIT = "(kW/m²)⁴ᐟ³·s"
_MOST_DOUBTS = 3
_ASSUMPTIONS_ROOM = 1100  # letters


def zone_name(zone: Threshold, thresholds: ThresholdSet, words: Words) -> str:
    """Give a zone's name, spelt out unless the set is the user's own."""
    meaning = (FRENCH_ZONES | OTHER_ZONES).get(zone.name) if thresholds.spec == thresholds.name else None
    return f"{zone.name} – {words(meaning)}" if meaning else zone.name


def _criterion(zone: Threshold, words: Words) -> str:
    return words(zone.criterion).replace(DOSE_UNIT, _TYPESET_UNIT)


def band_swatches(thresholds: ThresholdSet, words: Words) -> list[Swatch]:
    return [
        replace(swatch, label=legend_label(zone_name(zone, thresholds, words), _criterion(zone, words)))
        for zone, swatch in zip(thresholds.zones, zone_swatches(thresholds, words.language))
    ]


def zones_in_words(thresholds: ThresholdSet, words: Words) -> str:
    """Define the zones in words, for a sheet whose legend does not show them."""
    listed = (zone_name(zone, thresholds, words) + words.colon + _criterion(zone, words) for zone in thresholds.zones)
    return ". ".join(listed) + "."


def title_block(settings: TitleBlockSettings, run: Run, framing: Framing, paper: str, words: Words) -> dict[str, str]:
    """Give the cells of the title block. One that was not given is left to be filled in by hand."""
    given = {
        "site": (say("Site"), settings.title),
        "author": (say("Author"), settings.author),
        "checker": (say("Checked by"), settings.checker),
        "reference": (say("Reference"), settings.reference),
        "revision": (say("Revision"), settings.revision),
        "date": (say("Date"), date.today().isoformat()),
    }
    cells = {name: words(label) + words.colon + shown(text or "", 200) for name, (label, text) in given.items()}
    scale = words(say("Scale 1:{scale} on {paper}", scale=words.number(framing.scale), paper=paper))
    grid = words(say("Grid: {crs}, in metres", crs=shown(framing.crs.name, 60)))
    return cells | {"run": f"{words.run(run)} · boilover {__version__}", "facts": f"{scale} · {grid}"}


def alerts(findings: Sequence[Finding], words: Words) -> list[str]:
    """List what must be decided. What is missing or not assessed is told in full, however long the list."""
    questions = [finding for finding in of_tier(findings, DECIDE) if finding.severity != ERROR]
    doubts = [finding for finding in questions if finding.severity == WARNING][_MOST_DOUBTS:]
    told = (finding for finding in questions if finding not in doubts)
    lines = list(
        dict.fromkeys(words(HEADINGS[item.severity]) + words.colon + words.question(item, 15) for item in told)
    )
    return lines + [words(say("Further points to decide: {count}.", count=len(doubts)))] * bool(doubts)


def assumptions(findings: Sequence[Finding], words: Words) -> str:
    """List the assumptions. If they are very many, those that concern the fewest tanks are left to the note."""
    assumed = {words.assumption(finding): finding.count for finding in of_tier(findings, ASSUMED)}
    listed = list(assumed)
    while sum(map(len, listed)) > _ASSUMPTIONS_ROOM:
        listed.remove(min(reversed(listed), key=lambda text: assumed[text] or float("inf")))
    if len(listed) < len(assumed):
        others = say("Further assumptions: {count}; see the calculation note", count=len(assumed) - len(listed))
        listed.append(words(others))
    return " ".join(f"{text[:1].upper()}{text[1:]}." for text in listed)


def limits(scenarios: Scenarios, findings: Sequence[Finding], words: Words) -> list[str]:
    thresholds = scenarios.thresholds
    notes = [] if scenarios.is_given.all() else words.limits(scenarios.phenomenon)
    notes[1:1] = words.crudes(scenarios)
    if scenarios.is_given.any():
        notes.append(words(GIVEN_LIMITS))
    last = [words(say("Thresholds: {cause}", cause=shown(thresholds.source, 200) or thresholds.name))]
    methods = scenarios.method[~np.isnan(scenarios.radii)]
    if tabulated := int((methods == "correlation").sum()):
        last.append(words(say("Zones drawn by the correlation of Table 2, not the model: {count}.", count=tabulated)))
    if others := sum(finding.severity == ERROR or finding.tier == METHOD for finding in findings):
        last.append(words(say("Further findings: {count}. See the calculation note.", count=others)))
    return [*notes, " ".join(last)]
