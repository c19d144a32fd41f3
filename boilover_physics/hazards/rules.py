"""The rules that turn tanks into distances, applied to a batch of one product at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import take
from ..core.findings import ASSUMED, METHOD, MISSING, Cause
from ..core.layer import texts
from ..core.messages import say
from ..declarations.zone_settings import BOILOVER, DistanceSettings
from ..errors import InputError
from ..inventory.products import Product, catalogue
from ..inventory.stated import stated_distances, stated_of
from ..inventory.table import UserTable
from ..inventory.tanks import OFFICIAL_INCOMPLETE, OFFICIAL_OUT_OF_ORDER, OTHER_CRUDE, Tanks, by_product, holding
from ..models.base import HOUR, FloatArray
from ..models.radiation import Flame
from ..tables.remarks import Remarks
from .methods import Reach, reach_of
from .phenomena import PHENOMENA
from .phenomena.base import Conditions, Effects, Phenomenon, conditions_of
from .phenomena.bleve import BLEVE
from .thresholds import ThresholdSet, built_in_sets, threshold_set

_TOLERATED_SHORTFALL = 0.05  # of the model against Table 2
_WELL_BELOW = 0.8  # of official distances against ours
_BATCH = 16_384  # tanks; arrays of this size stay in the processor's cache

_OFFICIAL_WITHOUT_BOILOVER = Cause(
    "official_without_boilover", "Official boil-over distances are given, but this product does not boil over."
)
_NOT_ITS_PHENOMENON = Cause(
    "official_of_other_phenomenon", "{cause}: it has official distances, but is not this tank's."
)
_OFFICIAL_NOT_CHOSEN = Cause(
    "official_not_chosen",
    "{cause}: it has official distances, but was not chosen, so its zones are missing.",
    MISSING,
    "phenomena",
    ("cause",),
)
_INNER_ZONE_OF_OTHER_CRUDE = Cause(
    "inner_zone_of_other_crude", "An inner zone is that of {product}, which reaches further there.", tier=METHOD
)
_NOT_IN_TABLE_2 = Cause(
    "not_in_table_2", "Table 2 does not cover this product, so the model is used.", option="method", tier=METHOD
)
_TABLE_2_CARRIED_OVER = Cause(
    "table_2_carried_over",
    "Table 2 reaches further than the model, and is carried over to these thresholds by our own rule.",
    tier=METHOD,
)
_OFFICIAL_NOT_USED = Cause(
    "official_not_used", "The official distances are for the French thresholds, and are not used.", option="thresholds"
)
_OFFICIAL_DISTANCES = Cause("official_distances", "Official distances, drawn as given.", tier=ASSUMED)
_OFFICIAL_WELL_BELOW_OURS = Cause(
    "official_well_below_ours", "They are well below our own: {sels:.0f} / {sel:.0f} / {sei:.0f} m."
)
_DRAWN_AT_SHELL = Cause(
    "drawn_at_shell",
    "A threshold is not reached on the ground outside the tank. That zone is drawn at the shell.",
    tier=METHOD,
)
_MODEL_BELOW_TABLE_2 = Cause(
    "model_below_table_2",
    "The model is more than 5 % below the correlation of Ω-13 Table 2, which gives SELS {sels:.0f} m, SEL "
    "{sel:.0f} m, SEI {sei:.0f} m.",
    option="method",
)


@dataclass(frozen=True)
class Batch:
    """One phenomenon at some tanks of one product."""

    phenomenon: Phenomenon
    product: Product
    rows: np.ndarray  # of the tanks
    effects: Effects
    unrounded: FloatArray  # (tanks, zones) [m], NaN where the method gives no such zone
    radii: FloatArray  # the same, as drawn
    flame: Flame | None  # gives each threshold at its radius, unless the distances are official
    is_tabulated: np.ndarray  # (tanks, zones): Table 2 gave the radius
    is_official: np.ndarray
    warnings: np.ndarray
    is_early: bool = False  # the same boil-over from a lower level, before people are sheltered

    @property
    def zone_methods(self) -> np.ndarray:
        """Give the method of each zone, as (tanks, zones)."""
        methods = np.where(self.is_tabulated, texts(1, "correlation"), texts(1, self.effects.method))
        methods[self.is_official] = "official"
        return methods

    @property
    def method(self) -> np.ndarray:
        """Give, for each tank, the method of its zones, or "larger" where they differ."""
        methods = self.zone_methods
        return np.where((methods == methods[:, :1]).all(axis=1), methods[:, 0], texts(1, "larger"))

    @property
    def is_unreached(self) -> np.ndarray:
        """Tell, as (tanks, zones), where no place gets the threshold."""
        return np.isnan(self.radii) & self.phenomenon.is_steady

    @property
    def has_zones(self) -> np.ndarray:
        return ~np.isnan(self.radii[:, -1])

    def hours(self, seconds: FloatArray | None) -> FloatArray:
        return np.full(len(self.rows), np.nan) if seconds is None else seconds / HOUR


@dataclass(frozen=True)
class Rules:
    """All that turns a tank into distances."""

    products: Mapping[str, Product]
    phenomena: tuple[Phenomenon, ...]
    conditions: Conditions
    thresholds: ThresholdSet
    method: str
    round_up: float

    @property
    def used_thresholds(self) -> ThresholdSet:
        return self.thresholds.as_used_by(phenomenon.name for phenomenon in self.phenomena)

    @property
    def used_conditions(self) -> dict[str, float | None]:
        """Give those that the chosen phenomena rest on, by the name of their setting."""
        return {name: getattr(self.conditions, name) for name in conditions_of(each.name for each in self.phenomena)}

    @property
    def assumptions(self) -> list[str]:
        return list(dict.fromkeys(text for each in self.phenomena for text in each.assumptions(self.conditions)))

    def concerns(self, product: Product) -> bool:
        return any(phenomenon.concerns(product) for phenomenon in self.phenomena)

    def omitted(self, product: Product) -> str:
        """Give the name of the product's own fireball, a boil-over or a BLEVE, if that was not chosen."""
        name = BLEVE.name if BLEVE.concerns(product) else product.boilover
        return "" if name in ("none", *(phenomenon.name for phenomenon in self.phenomena)) else name

    def pairs(self, tanks: Tanks) -> Iterator[tuple[Phenomenon, Product, np.ndarray]]:
        for product, where in by_product(tanks.product, self.products):
            yield from ((phenomenon, product, where) for phenomenon in self.phenomena if phenomenon.concerns(product))

    def complete(self, tanks: Tanks, table: UserTable) -> Tanks:
        """Read the phenomena's own columns too. Each row that the models cannot take gets an error."""
        errors = table.errors
        for phenomenon in self.phenomena:
            concerned = holding(tanks.product, self.products, phenomenon.concerns)
            if phenomenon.read:
                tanks = replace(tanks, **phenomenon.read(table, self.conditions, concerned))
            phenomenon.check(tanks, errors, concerned)
        for product, where in by_product(tanks.product, self.products):
            errors.add(
                where & (product.boilover == "none") & ~np.isnan(tanks.official[:, 0]), _OFFICIAL_WITHOUT_BOILOVER()
            )
        if "stated" in tanks.present:
            for phenomenon in PHENOMENA.values():
                self._check_distances(phenomenon, tanks, table)
        return self._with_further_crude(tanks, ~errors.present)

    def _check_distances(self, phenomenon: Phenomenon, tanks: Tanks, table: UserTable) -> None:
        """Check the operator's distances for one phenomenon."""
        distances, errors = stated_distances(tanks.stated, phenomenon.name), table.errors
        is_given = ~np.isnan(distances).all(axis=1) & (tanks.product != "")
        is_concerned = holding(tanks.product, self.products, phenomenon.concerns)
        has_other_kind = holding(tanks.product, self.products, lambda product: product.boilover != "none")
        is_both = phenomenon.is_boilover & has_other_kind & stated_of(tanks.stated, BOILOVER, "official").astype(bool)
        errors.add(is_given & ~is_concerned & ~is_both, _NOT_ITS_PHENOMENON(cause=phenomenon.label))
        is_given &= is_concerned
        errors.add(is_given & np.isnan(distances[:, int(not phenomenon.has_sels) :]).any(axis=1), OFFICIAL_INCOMPLETE())
        is_unreached = (distances == 0) & phenomenon.is_steady & (np.arange(3) < 2)
        is_inside = (distances < np.fmax(tanks.diameter[:, None] / 2, 0.1)) & ~is_unreached
        errors.add(is_given & (is_inside.any(axis=1) | (np.diff(distances) < 0).any(axis=1)), OFFICIAL_OUT_OF_ORDER())
        if phenomenon not in self.phenomena:
            table.warnings.add(is_given, _OFFICIAL_NOT_CHOSEN(cause=phenomenon.label))

    def _with_further_crude(self, tanks: Tanks, valid: np.ndarray) -> Tanks:
        """Each tank that may hold either crude, with the one whose outermost zone reaches further."""
        undecided = valid & tanks.is_any_crude
        if not undecided.any():
            return tanks
        fireballs = tuple(phenomenon for phenomenon in self.phenomena if phenomenon.follows_mass)

        def reach(candidates: Tanks) -> FloatArray:
            unknown = np.full(len(tanks), np.nan)
            alone = replace(candidates.unofficial, other_mass=unknown)
            return outermost(replace(self, phenomena=fireballs, round_up=0.0).assess(alone, undecided), len(tanks))

        other = tanks.with_other_crude(undecided, self.products)
        return tanks.with_other_crude(reach(other) > reach(tanks), self.products)

    def assess(self, tanks: Tanks, valid: np.ndarray | bool = True, reasons: Remarks | None = None) -> list[Batch]:
        """Give the scenarios of the `valid` tanks. Why a phenomenon is ruled out at a tank is added to `reasons`."""
        batches = []
        stated: dict[str, tuple[np.ndarray, np.ndarray]] = {}
        for phenomenon, product, where in self.pairs(tanks):
            if phenomenon.name not in stated:
                stated[phenomenon.name] = (
                    ~np.isnan(official_of(tanks, phenomenon)[:, -1]),
                    is_excluded(tanks, phenomenon.name),
                )
            has_official, is_ruled_out = stated[phenomenon.name]
            # Official distances stand for the tank's use, not for today's contents.
            where = where & valid & ((tanks.mass > 0) | has_official) & ~is_ruled_out
            is_safe = Remarks(len(tanks))
            phenomenon.rule_out(tanks, is_safe, where & ~has_official)
            if reasons:
                reasons.include(is_safe.texts)
            for rows in _batches(where & ~is_safe.present, tanks):
                batches.append(self.batch(phenomenon, product, rows, take(tanks, rows)))
        return batches

    def early_parts(self, tanks: Tanks, batches: list[Batch]) -> list[Batch]:
        """Give the boil-overs of `batches` again, at the tanks that have an early level below today's."""
        parts = []
        for whole in batches:
            is_lower = (tanks.early_level[whole.rows] < tanks.level[whole.rows]) & whole.phenomenon.is_boilover
            if is_lower.any():
                rows = whole.rows[is_lower]
                part = self.batch(whole.phenomenon, whole.product, rows, self.at_early_level(take(tanks, rows)))
                # The operator's distances for the whole may be less than ours for a part.
                radii, unrounded = (np.minimum(each, whole.radii[is_lower]) for each in (part.radii, part.unrounded))
                parts.append(replace(part, radii=radii, unrounded=unrounded, is_early=True))
        return parts

    def at_early_level(self, tanks: Tanks) -> Tanks:
        return tanks.unofficial.filled_to(tanks.early_level, self.products)

    def rounded(self, radii: FloatArray) -> FloatArray:
        return np.ceil(radii / self.round_up) * self.round_up if self.round_up else radii.copy()

    def batch(self, phenomenon: Phenomenon, product: Product, rows: np.ndarray, tanks: Tanks) -> Batch:
        """Work out the zones of one phenomenon at `tanks` of one product, which are one of the batches of `assess`."""
        warnings = Remarks(len(tanks))
        effects = self._effects(phenomenon, product, tanks, warnings)
        reach = self._reach(phenomenon, product, tanks, effects, warnings)
        self._warn_of_method(effects, reach, warnings)
        if phenomenon.review:
            phenomenon.review(effects, reach.radii, self.thresholds.names, self.thresholds.steady_fluxes, warnings)
        unrounded = _outside_shell(reach.radii, tanks, warnings)
        official = official_of(tanks, phenomenon)
        is_official = self._official(official, unrounded, warnings)
        for message in filter(None, (other.if_empty for other in self.phenomena)):
            warnings.add(is_official & (tanks.mass == 0) & phenomenon.is_boilover, message)
        radii = self.rounded(unrounded)
        if is_official.any():
            unrounded[is_official] = radii[is_official] = np.where(official > 0, official, np.nan)[is_official]
        return Batch(
            phenomenon,
            product,
            rows,
            effects,
            unrounded,
            radii,
            reach.flame,
            reach.is_tabulated,
            is_official,
            warnings.texts,
        )

    def _effects(self, phenomenon: Phenomenon, product: Product, tanks: Tanks, warnings: Remarks) -> Effects:
        never_empty = replace(tanks, mass=np.maximum(tanks.mass, 1e-3))  # an empty tank may have official distances
        return phenomenon.effects(never_empty, product, self.conditions, warnings)

    def _reach(
        self, phenomenon: Phenomenon, product: Product, tanks: Tanks, effects: Effects, warnings: Remarks
    ) -> Reach:
        reach = reach_of(effects, self.method, self.thresholds)
        if not phenomenon.follows_mass or not tanks.is_any_crude.all():
            return reach
        other = self.products[OTHER_CRUDE[product.key]]
        others_tanks = tanks.with_other_crude(tanks.is_any_crude, self.products)
        others_warnings = Remarks(len(tanks))
        others_effects = self._effects(phenomenon, other, others_tanks, others_warnings)
        warnings.include(np.where(warnings.present, texts(1), others_warnings.texts))
        either = reach_of(effects, self.method, self.thresholds, others_effects)
        warnings.add(
            (either.radii > reach.radii * (1 + 1e-6)).any(axis=1), _INNER_ZONE_OF_OTHER_CRUDE(product=other.key)
        )
        return either

    def _warn_of_method(self, effects: Effects, reach: Reach, warnings: Remarks) -> None:
        if effects.tabulated is None or effects.flame is None or reach.flame is None:
            return
        if self.method == "correlation":
            warnings.add_to_all(_NOT_IN_TABLE_2())
        if self.method != "larger":
            french = reach.radii if self.thresholds.is_french else built_in_sets()["fr"].radii(reach.flame)
            _warn_of_shortfall(french, effects.tabulated, warnings)
        elif not self.thresholds.is_french:
            warnings.add(reach.is_tabulated.any(axis=1), _TABLE_2_CARRIED_OVER())

    def _official(self, official: FloatArray, ours: FloatArray, warnings: Remarks) -> np.ndarray:
        """Where official distances stand in for `ours`."""
        is_given = ~np.isnan(official[:, -1])
        if not self.thresholds.is_french:
            warnings.add(is_given, _OFFICIAL_NOT_USED())
            return np.zeros(len(official), bool)
        warnings.clear(is_given)
        warnings.add(is_given, _OFFICIAL_DISTANCES())
        warnings.add(
            is_given & (official < ours * _WELL_BELOW).any(axis=1),
            lambda row: _OFFICIAL_WELL_BELOW_OURS(**_named(np.nan_to_num(ours[row]))),
        )
        return is_given


def official_of(tanks: Tanks, phenomenon: Phenomenon) -> FloatArray:
    """Give the operator's distances [m] as (tanks, 3). The plain columns speak of the boil-over."""
    own = stated_distances(tanks.stated, phenomenon.name)
    return np.where(np.isnan(own[:, -1:]), tanks.official, own) if phenomenon.is_boilover else own


def is_excluded(tanks: Tanks, phenomenon: str) -> np.ndarray:
    return stated_of(tanks.stated, phenomenon, "excluded").astype(bool)


def outermost(batches: list[Batch], count: int) -> FloatArray:
    """Give the furthest radius [m] of each of `count` tanks, or 0."""
    reach = np.zeros(count)
    for batch in batches:
        reach[batch.rows] = np.fmax(reach[batch.rows], batch.radii[:, -1])
    return reach


def _batches(where: np.ndarray, tanks: Tanks) -> Iterator[np.ndarray]:
    """The rows `where`, with those that may hold either crude apart from the others."""
    for rows in (np.flatnonzero(where & ~tanks.is_any_crude), np.flatnonzero(where & tanks.is_any_crude)):
        for start in range(0, len(rows), _BATCH):
            yield rows[start : start + _BATCH]


def _outside_shell(radii: FloatArray, tanks: Tanks, warnings: Remarks) -> FloatArray:
    shell = np.nan_to_num(tanks.diameter[:, None] / 2)
    warnings.add((radii < shell).any(axis=1), _DRAWN_AT_SHELL())
    return np.maximum(radii, shell)


def _named(distances: FloatArray) -> dict[str, float]:
    return dict(zip(("sels", "sel", "sei"), distances.tolist()))


def _warn_of_shortfall(radii: FloatArray, published: FloatArray, warnings: Remarks) -> None:
    warnings.add(
        (radii < published * (1 - _TOLERATED_SHORTFALL)).any(axis=1),
        lambda row: _MODEL_BELOW_TABLE_2(**_named(published[row])),
    )


def rules_of(settings: DistanceSettings) -> Rules:
    phenomena = tuple(phenomenon for name, phenomenon in PHENOMENA.items() if name in settings.phenomena)
    if not phenomena:
        raise InputError(say("Choose at least one phenomenon."))
    thresholds = threshold_set(settings.thresholds)
    if settings.method == "correlation" and not thresholds.is_french:
        raise InputError(thresholds.not_french(say("The correlation of Table 2")))
    for phenomenon in phenomena:
        if not phenomenon.has_flame and not thresholds.is_french:
            raise InputError(thresholds.not_french(phenomenon.label))
        if phenomenon.is_steady and not thresholds.zones[0].steady_criterion:
            raise InputError(
                say(
                    'The thresholds "{name}" have no steady fluxes, which tank and bund fires need. Leave those out, '
                    'or use a file in which each zone has a "steady_flux".',
                    name=thresholds.name,
                )
            )
    conditions = settings.part(Conditions)
    return Rules(catalogue(settings.products), phenomena, conditions, thresholds, settings.method, settings.round_up)
