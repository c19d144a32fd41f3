"""A study's answer in a few lines, for the whole site and for one spot. Each is HTML for a narrow panel."""

from __future__ import annotations

import numpy as np

from ..core.findings import DECIDE, of_tier
from ..core.layer import Geometry, Layer
from ..core.messages import say, shown
from ..ground import earth, wkb
from ..ground.features import Features
from ..hazards.thresholds import DOSE_UNIT
from ..planning.areas import Planner
from ..planning.off_site import clearances, seen_from_scenario
from ..planning.pprt import LEVELS, PRINCIPLES, RECALLED_VERDICT, WEIGHTS, Matrix
from ..run.model import Run
from ..run.physics import Heat
from ..run.scenarios import Scenarios
from .markup import Html, table, tag, typeset
from .note.results import People, people_of
from .wording import Words

_MOST_SCENARIOS = 12
_TABLE = {"cellspacing": 0, "cellpadding": 2, "width": "100%"}


def _called(scenarios: Scenarios, scenario: int, words: Words) -> str:
    return f"{shown(scenarios.name[scenario], 24)}, {words.kind(scenarios, scenario)}"


def result_card(run: Run, exposure: Layer | None, site: Layer | None, geometry: Geometry, words: Words) -> Html:
    """Tell how far each zone goes, whether it leaves the `site`, its people, and the worst gravity."""
    scenarios = run.scenarios
    if not len(scenarios):
        return tag("p", words(say("There are no zones.")))
    people = None if exposure is None else people_of(scenarios, exposure)
    leaves = _leaves_site(scenarios, site, geometry)
    rows = []
    for zone, (name, radii) in enumerate(zip(scenarios.thresholds.names, scenarios.radii.T)):
        row: list[object] = [tag("b", words.zone(name)), "–", ""]
        if np.isfinite(radii).any():
            row[1:] = tag("b", words.distance(np.nanmax(radii))), _called(scenarios, int(np.nanargmax(radii)), words)
        row += [] if leaves is None else [words(say("yes") if leaves[zone] else say("no"))]
        rows.append(row + ([words.number(np.fmax.reduce(people.counts[:, zone]), 3)] if people else []))
    header = [
        say("Zone"),
        "m",
        say("Scenario"),
        *([] if leaves is None else [say("Off site")]),
        *([say("People")] if people else []),
    ]
    parts = [table(list(map(words, header)), rows, [1, len(header) - 1] if people else [1], (), **_TABLE)]
    if people:
        parts.append(tag("p", tag("small", words(say("People: the most in any one scenario, inner zones included.")))))
        parts += _gravity(scenarios, people, words)
    return Html("".join(parts))


def _leaves_site(scenarios: Scenarios, site: Layer | None, geometry: Geometry) -> np.ndarray | None:
    if site is None or site.crs is None:
        return None
    clearance = clearances(scenarios, Features(site.geometry or [], site.crs), geometry)
    return np.asarray((clearance[:, None] < scenarios.radii).any(axis=0))


def _gravity(scenarios: Scenarios, people: People, words: Words) -> list[Html]:
    worst = np.flatnonzero((people.rank == people.rank.min()) & (people.gravity != ""))
    if not len(worst):
        return []
    names = scenarios.named(worst)
    verdict = tag("p", words(say("Worst gravity")), words.colon, tag("b", people.gravity[worst[0]]), f" ({names})")
    return [
        verdict,
        *_verdict(scenarios, people, words),
        *(tag("p", tag("small", words(doubt))) for doubt in people.doubts),
    ]


def _verdict(scenarios: Scenarios, people: People, words: Words) -> list[Html]:
    worst = np.flatnonzero((people.urgency == people.urgency.min()) & (people.verdict != ""))
    if not len(worst):
        return []
    names = scenarios.named(worst)
    standing = tag("small", f" – {words(RECALLED_VERDICT)}") if people.is_recalled else ""
    return [
        tag("p", words(say("Worst verdict")), words.colon, tag("b", people.verdict[worst[0]]), f" ({names})", standing)
    ]


def open_points(run: Run, geometry: Geometry, words: Words) -> list[str]:
    """List what the user must decide before the map can be trusted, the gravest first."""
    points = [words.question(finding, 15) for finding in of_tier(run.findings, DECIDE)]
    planner = Planner(run.scenarios, run.scenarios.crs, geometry, words.language)
    return points + (
        [words(planner.why_no_levels())] if run.scenarios.thresholds.is_french and planner.why_no_levels() else []
    )


def spot_card(run: Run, lon: float, lat: float, matrix: Matrix, geometry: Geometry, words: Words) -> Html:
    """Tell the zone and the hazard level of a place, and the heat from each scenario that reaches it."""
    scenarios, names = run.scenarios, run.scenarios.thresholds.names
    spot = Features(wkb.points(np.array([lon]), np.array([lat])), geometry.crs("EPSG:4326"))
    apart = np.linalg.norm(earth.in_space(scenarios.lon, scenarios.lat) - spot.centres[0], axis=1)
    distance = np.full(len(scenarios), np.inf)
    for scenario in np.flatnonzero(apart <= 1.01 * scenarios.reach).tolist():
        distance[scenario] = seen_from_scenario(spot, scenarios, scenario, geometry).distance(np.array([0]))[0]
    is_within = distance[:, None] <= scenarios.radii
    reaching = np.flatnonzero(is_within.any(axis=1))
    if not len(reaching):
        return tag(
            "p", words(say("This spot is in no zone. A line on the map is an estimate, not a boundary of safety."))
        )
    rank = is_within.argmax(axis=1)
    reaching = reaching[np.lexsort((distance[reaching] / scenarios.radii[reaching, -1], rank[reaching]))]
    rows = [
        [
            _called(scenarios, each, words),
            words.zone(names[rank[each]]),
            words.number(round(distance[each])),
            _heat(run.heats[each], distance[each], words),
        ]
        for each in reaching[:_MOST_SCENARIOS]
    ]
    zone = words.zone_in_full(names[rank[reaching[0]]], scenarios.thresholds)
    header = [words(say("Scenario")), words(say("Zone")), "m", words(say("Dose or flux"))]
    parts = [
        tag(
            "p",
            words(say("Zone")),
            words.colon,
            tag("b", zone),
            Html("<br>"),
            _level(scenarios, is_within, matrix, geometry, words),
        ),
        table(header, rows, [2, 3], (), **_TABLE),
        tag("p", tag("small", typeset(words(say("A dose is in {unit}.", unit=DOSE_UNIT))))),
    ]
    if len(reaching) > len(rows):
        parts.append(tag("p", words(say("Further scenarios that reach it: {count}.", count=len(reaching) - len(rows)))))
    return Html("".join(parts))


def _heat(heat: Heat, distance: float, words: Words) -> str:
    at = np.array([distance])
    if heat.steady is not None:
        return f"{words.number(heat.flux(at)[0] / 1e3, 2)}\xa0kW/m²"
    is_bound = heat.is_capped and distance < heat.nearest
    return ("≥\xa0" if is_bound else "") + words.number(float(f"{heat.dose(at)[0]:.2g}"))


def _level(scenarios: Scenarios, is_within: np.ndarray, matrix: Matrix, geometry: Geometry, words: Words) -> str:
    planner = Planner(scenarios, scenarios.crs, geometry, words.language)
    if reason := planner.why_no_levels():
        return words(reason)
    weights = np.array([WEIGHTS.get(name, 0) for name in scenarios.prob_class]) * ~planner.is_slow
    (rank,) = matrix.levels((weights @ is_within)[None])
    if rank < 0:
        return words(say("No hazard level: only slow phenomena reach it."))
    level = list(LEVELS)[rank]
    standing = f" – {words(PRINCIPLES[matrix.zoning[level]])} ({words(say('not verified against the PPRT guide'))})"
    return Html(tag("span", words(say("Hazard level")), words.colon) + tag("b", level) + tag("span", standing))
