"""A run's scenarios as the table of a French study, which can be given back as scenarios."""

from __future__ import annotations

import numpy as np

from ..core.layer import Layer, column_of, texts
from ..core.messages import say, translate
from ..hazards.phenomena import PHENOMENA
from ..run.model import Run
from ..run.scenarios import Scenarios

_DISTANCES = ("Effet Très Grave", "Effet Grave", "Effet Significatif")  # SIGALEA's headers, as we recall them
_KINETICS = {"fast": "Rapide", "slow": "Lente"}


def _comment(scenarios: Scenarios, scenario: int, language: str) -> str:
    phenomenon, parts = PHENOMENA.get(scenarios.phenomenon[scenario]), [scenarios.name[scenario]]
    if phenomenon is not None:
        parts.append(translate(phenomenon.label, language))
    if scenarios.is_early[scenario]:
        parts.append(translate(say("early, from {level:g} m", level=scenarios.early_level[scenario]), language))
    if scenarios.lacks_sels[scenario]:
        parts.append(translate(say("no SELS is published"), language))
    return " – ".join(parts)


def scenario_list(run: Run, language: str) -> Layer:
    """Give a row for each scenario. Its distances run from its shape, and 0 stands for none."""
    scenarios = run.scenarios.take(np.full(len(run.scenarios), run.scenarios.thresholds.is_french))
    count, radii = len(scenarios), np.nan_to_num(np.ceil(np.round(scenarios.radii * 1e3, 3)) / 1e3)
    shapes = [
        f"SRID=4326;{origin.text if origin else f'POINT({lon:.9f} {lat:.9f})'}"
        for origin, lon, lat in zip(scenarios.origin, scenarios.lon, scenarios.lat)
    ]
    columns = {
        "N° du PhD": np.arange(1, count + 1),
        "Commentaire": column_of([_comment(scenarios, scenario, language) for scenario in range(count)]),
        "Proba Indice": scenarios.prob_class,
        "Type d'effet": texts(count, "thermique"),
        **{name: radii[:, zone] if count else np.empty(0) for zone, name in enumerate(_DISTANCES)},
        "Cinétique": column_of([_KINETICS.get(name, "") for name in scenarios.kinetics]),
        "WKT": column_of(shapes),
    }
    return run.stamped(Layer("scenario_list", columns))
