"""The French catalogue against every text that the source can show."""

import ast
import json
import re
from string import Formatter

import pytest
from depots import depot
from host_cases import ROOT

from boilover_physics import calculation_note, hazard_zones, plot_zones
from boilover_physics.core.messages import DATA, translate
from boilover_physics.hazards.thresholds import built_in_sets
from boilover_physics.inventory.products import built_in

CATALOGUE = json.loads((DATA / "fr.json").read_text("utf-8"))
TEXT_ARGUMENTS = {
    "say": slice(0, 1),
    "setting": slice(1, 3),
    "Cause": slice(1, 2),
    "number": slice(0, 2),
    "port": slice(0, 2),
    "output": slice(1, 3),
}


def english():
    found = [item.source for item in (*built_in().values(), *built_in_sets().values())]
    for path in sorted([*(ROOT / "boilover_physics").rglob("*.py"), *(ROOT / "ui").rglob("*.py")]):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            name = getattr(node.func, "id", "") if isinstance(node, ast.Call) else ""
            if name in TEXT_ARGUMENTS and (name in ("say", "Cause", "setting") or path.parent.name == "declarations"):
                # number() hands its own arguments on to setting().
                texts = [text for text in node.args[TEXT_ARGUMENTS[name]] if ast.unparse(text) not in ("label", "help")]
                found += [ast.literal_eval(text) for text in texts]
    return [text for text in dict.fromkeys(found) if text not in ("", "{cause}")]


def fields(template):
    return {name: spec for _, name, spec, _ in Formatter().parse(template) if name}


def test_every_text_is_translated_and_none_is_left_over():
    assert sorted(set(english()) - set(CATALOGUE)) == []
    assert sorted(set(CATALOGUE) - set(english())) == []


def test_each_message_finds_its_own_translation():
    for template, french in CATALOGUE.items():
        values = {name: 12 if spec else f"‹{name}›" for name, spec in fields(template).items()}
        filled = {name: format(values[name], spec).replace(".", ",") for name, spec in fields(template).items()}
        assert set(fields(french)) == set(values)
        assert translate(template.format(**values), "fr") == french.format(**filled)


def test_the_documents_hold_no_english():
    settings = {"phenomena": "standard,thin_layer,pressurisation,bleve", "sensitivity": True, "skip_invalid": True}
    tanks = depot(product=["crude", "GO", "petrol", "propane", "oil", "water"], mass_t=900, vent_m2=2, prob_class="E")
    with pytest.warns(UserWarning):
        zones = hazard_zones(tanks, **settings)
        note = calculation_note(zones, language="fr").partition("<body>")[2]
        note = re.sub("<cite>.*?</cite>", "", note)  # titles stay in their language
        sheet = " ".join(text.get_text() for text in plot_zones(zones, language="fr", show="levels").axes[0].texts)
    for document in (note, sheet):
        assert [word for word in ("the", "of", "is", "and", "with", "not", "tank") if f" {word} " in document] == []
    assert "Note de calcul" in note
