"""One tank of a run that has just been computed, in a few lines and two plots."""

from __future__ import annotations

import numpy as np

from ..core.arrays import take
from ..core.messages import say
from ..hazards.level_curve import level_curves
from ..hazards.rules import Batch
from ..run.bookkeeping import tank_messages
from ..run.model import Run
from ..run.physics import Physics
from ..run.stored_fields import stored_texts
from .markup import Html, plot, tag
from .wording import NOT_REACHED, Words


def tank_card(run: Run, row: int, words: Words) -> tuple[Html, list[Html]]:
    """Give a tank's card: its text as HTML, and its plots against the level as pictures."""
    if run.tanks is None or run.known_physics is None:
        return Html(), []
    physics = run.known_physics
    names = ("tank_id", "product", "status", "codes", "reason", "warnings")
    tank = {name: stored_texts(run.tanks, name)[row] for name in names}
    parts = [tag("p", tag("b", tank["tank_id"]), f" – {words.product(tank['product'])}" if tank["product"] else "")]
    plots: list[Html] = []
    for batch in physics.batches if tank["status"] == "ok" else ():
        for index in np.flatnonzero(batch.rows == row).tolist():
            parts.append(_scenario(batch, index, physics, words))
            plots = plots or _plots(batch, row, physics, words)
    messages = tank_messages(tank["codes"], tank["reason"], tank["warnings"])
    parts += [tag("p", tag("small", words(message))) for message in messages]
    return Html("".join(parts)), plots


def _scenario(batch: Batch, index: int, physics: Physics, words: Words) -> Html:
    zones = list(zip(physics.rules.thresholds.names, batch.radii[index], batch.is_unreached[index]))
    unreached = [f"{name}\xa0{words(NOT_REACHED)}" for name, _, never in zones if never]
    reached = [f"{name}\xa0{words.distance(radius)}\xa0m" for name, radius, _ in zones if radius > 0]
    distances = " · ".join(unreached + reached)
    lines = [words(batch.phenomenon.label), Html("<br>"), tag("b", distances)]
    onset, earliest = (batch.hours(times)[index] for times in (batch.effects.onset, batch.effects.earliest))
    if np.isfinite(onset):
        times = say(
            "Onset {onset:.1f} h, earliest {earliest:.1f} h. Neither is safe time.", onset=onset, earliest=earliest
        )
        lines += [Html("<br>"), words(times)]
    return tag("p", *lines)


def _plots(batch: Batch, row: int, physics: Physics, words: Words) -> list[Html]:
    (curve,) = level_curves(take(physics.tanks, [row]), physics.rules, batch.phenomenon.name)
    if curve is None:
        return []
    level, reach = words(say("Level (m)")), words(say("Distance from the centre (m)"))
    radii = dict(zip(physics.rules.thresholds.names, curve.radii.T))
    times = {words(say("Onset (h)")): curve.onset, words(say("Earliest (h)")): curve.earliest}
    return [
        plot(curve.level, radii, (level, reach), words),
        plot(curve.level, times, (level, words(say("Time (h)"))), words),
    ]
