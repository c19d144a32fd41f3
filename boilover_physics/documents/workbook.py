"""A study's tables for a report, with headings in words: the scenarios, the grid, the breakdown and the targets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..core.findings import DECIDE, of_tier
from ..core.layer import Layer
from ..core.messages import say
from ..formats.workbooks.writing import Rows, workbook
from ..planning.pprt import CLASSES, RECALLED, RECALLED_VERDICT, Matrix
from ..run.model import Run
from ..run.scenarios import Scenarios
from ..run.stored_fields import stored_numbers, stored_texts
from ..run.zones_layer import scenario_of_rows
from .note.extras import Extras
from .note.grid import PROBABILITIES, accidents_in
from .note.people import kind_in_words
from .note.results import People, people_of
from .targets import names_of
from .wording import Words

_MOST_ROWS = 1_000_000  # of a sheet


def study_workbook(run: Run, extras: Extras, matrix: Matrix, words: Words) -> bytes:
    scenarios = run.scenarios
    people = None if extras.exposure is None else people_of(scenarios, extras.exposure, matrix)
    sheets = {say("Scenarios"): _scenarios(run, people, words)}
    if people is not None and scenarios.thresholds.is_french:
        sheets[say("Grid")] = _grid(scenarios, people, words)
    if extras.breakdown is not None and extras.exposed is not None:
        sheets[say("Breakdown")] = _breakdown(scenarios, extras.breakdown, words)
        sheets[say("Exposed targets")] = _exposed(extras.exposed, words)
    sheets[say("Read this first")] = _caveats(run, people, matrix, words)
    order = sorted(sheets, key=lambda name: name != say("Read this first") or not of_tier(run.findings, DECIDE))
    return workbook({words(name): sheets[name] for name in order})


def _rows(columns: Mapping[str, Sequence[object] | np.ndarray], words: Words) -> Rows:
    cells = [column.tolist() if isinstance(column, np.ndarray) else column for column in columns.values()]
    return [list(map(words, columns)), *list(zip(*cells))[:_MOST_ROWS]]


def _kinds(scenarios: Scenarios, chosen: Sequence[int], words: Words) -> list[str]:
    kinds = [words.kind(scenarios, scenario) for scenario in range(len(scenarios))]
    return [kinds[scenario] for scenario in chosen]


def _scenarios(run: Run, people: People | None, words: Words) -> Rows:
    scenarios, names = run.scenarios, [words.zone(name) for name in run.scenarios.thresholds.names]
    columns: dict[str, Sequence[object] | np.ndarray] = {
        say("Scenario"): scenarios.name,
        say("Phenomenon"): _kinds(scenarios, range(len(scenarios)), words),
        say("Product"): words.products_of(scenarios, run.tanks),
        say("Probability class"): scenarios.prob_class,
        say("Kinetics"): list(map(words, scenarios.kinetics)),
        **{f"{name} (m)": np.ceil(np.round(radii, 6)) for name, radii in zip(names, scenarios.radii.T)},
    }
    if people is not None:
        columns |= {say("People in the {zone}", zone=name): cells for name, cells in zip(names, people.counts.T)}
        columns[say("Off site")] = [words(say("yes") if leaves else say("no")) for leaves in people.is_accident]
        columns |= {say("Gravity"): people.gravity, say("Verdict"): people.verdict}
        columns[say("Remark")] = list(map(words, people.warnings))
    return _rows(columns, words)


def _grid(scenarios: Scenarios, people: People, words: Words) -> Rows:
    def cell(gravity: str, letter: str) -> str:
        verdict, inside = accidents_in(scenarios, people, gravity, letter)
        names = "; ".join(f"{scenarios.name[each]}, {words.kind(scenarios, each)}" for each in inside)
        return " – ".join(filter(None, [verdict, names]))

    letters = {say("Class {name}", name=letter): letter for letter in PROBABILITIES}
    letters |= {say("No class"): ""} if "" in scenarios.prob_class else {}
    cells = {label: [cell(gravity, letter) for gravity in CLASSES] for label, letter in letters.items()}
    return _rows({say("Gravity"): CLASSES, **cells}, words)


def _breakdown(scenarios: Scenarios, layer: Layer, words: Words) -> Rows:
    return _rows(
        {
            say("Scenario"): stored_texts(layer, "tank_id"),
            say("Phenomenon"): _kinds(scenarios, scenario_of_rows(layer, scenarios).tolist(), words),
            say("Zone"): stored_texts(layer, "zone"),
            say("Layer of targets"): stored_texts(layer, "layer"),
            say("Counted as"): [kind_in_words(kind, words) for kind in stored_texts(layer, "kind")],
            say("Points"): stored_numbers(layer, "points"),
            say("Length (m)"): stored_numbers(layer, "length_m"),
            say("Area (m²)"): stored_numbers(layer, "area_m2"),
            say("Rule"): stored_texts(layer, "rule"),
            say("People"): stored_numbers(layer, "people"),
        },
        words,
    )


def _exposed(layer: Layer, words: Words) -> Rows:
    rows = np.flatnonzero(stored_texts(layer, "zone") != "")
    texts = {name: stored_texts(layer, name)[rows] for name in ("from_layer", "zone", "level", "zoning", "tank_id")}
    return _rows(
        {
            say("Name"): names_of(layer)[rows],
            say("Layer of targets"): texts["from_layer"],
            say("Counted as"): [kind_in_words(kind, words) for kind in stored_texts(layer, "counted_as")[rows]],
            say("People off site"): stored_numbers(layer, "off_site")[rows],
            say("Zone"): texts["zone"],
            say("Hazard level"): texts["level"],
            say("Zoning"): texts["zoning"],
            say("Worst scenario"): texts["tank_id"],
            say("Distance (m)"): np.floor(stored_numbers(layer, "distance_m")[rows]),
        },
        words,
    )


def _caveats(run: Run, people: People | None, matrix: Matrix, words: Words) -> Rows:
    """The tables travel without the note."""
    lines = [words.question(finding) for finding in of_tier(run.findings, DECIDE)]
    lines += [words(say("These are estimates. The note lists the assumptions, and what each method rests on."))]
    lines += [words(say("An empty distance: the threshold is not reached, or the method gives none."))]
    lines += [words(RECALLED)] * (people is not None and matrix.has_our_levels)
    lines += [words(say("Grid")) + words.colon + words(RECALLED_VERDICT)] * bool(people and people.is_recalled)
    return [[words.run(run)], *([line] for line in lines)]
