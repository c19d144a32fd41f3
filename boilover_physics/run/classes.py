"""The class and the kinetics of each scenario of a tank, and the early part of a slow boil-over (GTDLI §2.4)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.arrays import take
from ..core.findings import ASSUMED, UNASSESSED, Cause, Finding, finding_of, grouped
from ..core.layer import texts
from ..declarations.zone_settings import ZoneSettings
from ..hazards.rules import Batch, Rules
from ..inventory.stated import for_phenomenon, stated_of
from ..inventory.table import UserTable
from ..inventory.tanks import Tanks
from ..models.base import HOUR, FloatArray
from ..models.roots import falling_root
from ..tables.remarks import Remarks

_LOWEST = 0.01  # m; levels are rounded up to it

_ASSUMED_CLASS = Cause("assumed_prob_class", "Probability class taken as {value}.", ASSUMED, "default_prob_class")
_ASSUMED_KINETICS = Cause("assumed_kinetics", "Kinetics taken as fast.", ASSUMED, "slow")
_ASSUMED_SLOW = Cause("assumed_slow", "Kinetics taken as slow for {names}, and otherwise as fast.", ASSUMED, "slow")
_CLASS_OF = Cause("class_of_phenomenon", "{cause}: class {value}, as given for the site.", ASSUMED, "class_of")
_CLASS_LOWERED = Cause(
    "class_of_is_rarer",
    "{cause}: the class given for the site is rarer than the tank's own.",
    option="class_of",
    group_by=("cause",),
)
_SHARED_CLASS = Cause(
    "fire_shares_class",
    "A tank fire has the same class as the tank's other phenomena, though it is likelier than what follows from it.",
    option="class_of",
)
_SLOW_UNUSED = Cause(
    "slow_is_of_boilover",
    "The column kinetics speaks of the boil-over alone. The tank's other phenomena stay fast, unless a column such as "
    "kinetics_pressurisation says otherwise.",
    option="slow",
    tier=ASSUMED,
)
_SLOW_WHEN_LOW = Cause(
    "slow_at_every_level",
    "The boil-over is taken as slow at every level, though a low tank boils over sooner (GTDLI §2.4). Give the time "
    "that it takes to shelter people.",
    UNASSESSED,
    "evacuation_time",
)
_EARLY_PART = Cause(
    "early_part",
    "A slow boil-over that can come within {hours:g} h, from a low level, is a fast scenario of its own.",
    ASSUMED,
    "evacuation_time",
)
_NEVER_THAT_LOW = Cause(
    "never_that_low", "The tank is taken never to run so low that it boils over within {hours:g} h.", ASSUMED
)
_NOT_SLOW = Cause(
    "sooner_than_evacuation",
    "The boil-over is stated as slow, but can come within {hours:g} h at today's level, so it is taken as fast.",
    option="evacuation_time",
    tier=ASSUMED,
)


def _first(chosen: np.ndarray, *others: np.ndarray | str | None) -> np.ndarray:
    """For each row, the first text that is not empty."""
    for other in others:
        chosen = np.where(
            chosen.astype(bool), chosen, other if isinstance(other, np.ndarray) else texts(1, other or "")
        )
    return chosen


class Classes:
    """The most particular statement counts: of a tank's phenomenon, of the phenomenon, of the tank, of the site."""

    def __init__(self, tanks: Tanks, settings: ZoneSettings) -> None:
        self.tanks, self.settings = tanks, settings

    def _own(self, batch: Batch, aspect: str) -> np.ndarray:
        return stated_of(self.tanks.stated[batch.rows], batch.phenomenon.name, aspect)

    def _of_site(self, batch: Batch) -> str:
        return for_phenomenon(self.settings.class_of, batch.phenomenon.name) or ""

    def prob_class(self, batch: Batch) -> np.ndarray:
        plain = self.tanks.prob_class[batch.rows]
        return _first(self._own(batch, "prob_class"), self._of_site(batch), plain, self.settings.default_prob_class)

    def _stated_kinetics(self, batch: Batch) -> np.ndarray:
        plain = self.tanks.kinetics[batch.rows] if batch.phenomenon.is_boilover else ""
        return _first(
            self._own(batch, "kinetics"), plain, "slow" if batch.phenomenon.name in self.settings.slow else "fast"
        )

    def kinetics(self, batch: Batch) -> np.ndarray:
        is_early = batch.is_early | (self.tanks.early_level[batch.rows] >= self.tanks.level[batch.rows])
        return np.where(is_early & batch.phenomenon.is_boilover, texts(1, "fast"), self._stated_kinetics(batch))

    def with_early_levels(self, batches: list[Batch], rules: Rules, table: UserTable) -> Tanks:
        """Give the tanks with the highest level from which each slow boil-over can come before people are sheltered."""
        tanks, hours, levels = self.tanks, self.settings.evacuation_time, np.full(len(self.tanks), np.nan)
        is_slow = np.zeros(len(tanks), bool)
        for batch in (batch for batch in batches if batch.phenomenon.is_boilover):
            rows = batch.rows[self._stated_kinetics(batch) == "slow"]
            is_slow[rows] = True
            if hours is not None and len(rows):
                levels[rows] = _level_within(hours, batch, take(tanks, rows), rules)
        if hours is None:
            table.warnings.add(is_slow, _SLOW_WHEN_LOW())
            return tanks
        is_never = (tanks.min_level > levels) & (levels < tanks.level)
        levels[is_never] = np.nan
        table.assumptions.add(is_never, _NEVER_THAT_LOW(hours=hours))
        table.assumptions.add(levels < tanks.level, _EARLY_PART(hours=hours))
        table.warnings.add(levels >= tanks.level, _NOT_SLOW(hours=hours))
        return replace(tanks, early_level=levels)

    def findings(self, batches: list[Batch], table: UserTable, has_zones: np.ndarray) -> list[Finding]:
        """Note the defaults in the table, and give the other findings."""
        tanks, settings, remarks = self.tanks, self.settings, Remarks(table.count)
        lacks_class, lacks_kinetics, stays_fast, shares_fire, shares_other = np.zeros((5, table.count), bool)
        of_site = {}
        for batch in (batch for batch in batches if not batch.is_early):
            rows, label = batch.rows[batch.has_zones], batch.phenomenon.label
            has_own = self._own(batch, "prob_class")[batch.has_zones].astype(bool)
            if value := self._of_site(batch):
                of_site[label] = finding_of(_CLASS_OF(cause=label, value=value))
                is_rarer = (tanks.prob_class[rows] != "") & (tanks.prob_class[rows] < value) & ~has_own
                remarks.include_at(rows[is_rarer], texts(int(is_rarer.sum()), _CLASS_LOWERED(cause=label)))
            else:
                lacks_class[rows[~has_own]] = True
                (shares_fire if batch.phenomenon.is_steady else shares_other)[rows[~has_own]] = True
            unstated = rows[~self._own(batch, "kinetics")[batch.has_zones].astype(bool)]
            lacks_kinetics[unstated] = True
            if not batch.phenomenon.is_boilover and not batch.phenomenon.is_steady:
                stays_fast[unstated] |= batch.phenomenon.name not in settings.slow
        if settings.default_prob_class:
            is_assumed = has_zones & lacks_class & (tanks.prob_class == "")
            table.assume(is_assumed, _ASSUMED_CLASS, value=settings.default_prob_class)
        lacks_kinetics &= has_zones & (tanks.kinetics == "")
        table.assumed.add(lacks_kinetics, "kinetics")
        slow = ", ".join(settings.slow)
        table.assumptions.add(lacks_kinetics, _ASSUMED_SLOW(names=slow) if slow else _ASSUMED_KINETICS())
        has_class = (tanks.prob_class != "") | bool(settings.default_prob_class)
        remarks.add(has_zones & has_class & shares_fire & shares_other, _SHARED_CLASS())
        remarks.add(has_zones & stays_fast & (tanks.kinetics == "slow"), _SLOW_UNUSED())
        return [*of_site.values(), *grouped(remarks.texts, table.ids)]


def _level_within(hours: float, batch: Batch, tanks: Tanks, rules: Rules) -> FloatArray:
    """The highest level [m], up to today's, at which the earliest time is within `hours`; NaN if there is none."""

    def to_spare(level: FloatArray) -> FloatArray:
        filled, unheard = tanks.filled_to(level, rules.products), Remarks(len(tanks))
        earliest = batch.phenomenon.effects(filled, batch.product, rules.conditions, unheard).earliest
        return hours - np.asarray(earliest) / HOUR

    lowest = np.full(len(tanks), _LOWEST)
    level = falling_root(to_spare, lowest, np.maximum(tanks.level, lowest))
    level = np.minimum(np.ceil(np.round(level / _LOWEST, 4)) * _LOWEST, tanks.level)
    return np.where(to_spare(lowest) > 0, level, np.nan)
