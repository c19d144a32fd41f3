"""Tanks to distances. A scenario is one phenomenon at one tank."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..inventory.layer import texts
from ..inventory.positions import Positions
from ..inventory.products import Product
from ..inventory.remarks import Remarks
from ..inventory.settings import InventorySettings
from ..inventory.table import Table
from ..inventory.tanks import Tanks, by_product, holding, read_tanks, take
from ..messages import say
from ..models.base import HOUR, FloatArray
from .phenomena.base import Conditions, Effects, Phenomenon
from .phenomena.bleve import BLEVE
from .thresholds import ThresholdSet, built_in_sets

_TOLERATED_SHORTFALL = 0.05  # of the model against Table 2
_BATCH = 16_384  # tanks; arrays of this size stay in the processor's cache


@dataclass(frozen=True)
class Scenarios:
    """One phenomenon at some tanks of one product."""

    phenomenon: Phenomenon
    product: Product
    rows: np.ndarray  # of the tanks
    effects: Effects
    unrounded: FloatArray  # (tanks, zones) [m], NaN where the method gives no such zone
    radii: FloatArray  # the same, as drawn
    method: np.ndarray
    warnings: np.ndarray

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

    def concerns(self, product: Product) -> bool:
        return any(phenomenon.concerns(product) for phenomenon in self.phenomena)

    def omitted(self, product: Product) -> str:
        """The name of the product's own fireball, a boil-over or a BLEVE, if that was not chosen."""
        name = BLEVE.name if BLEVE.concerns(product) else product.boilover
        return "" if name in ("none", *(phenomenon.name for phenomenon in self.phenomena)) else name

    def pairs(self, tanks: Tanks) -> Iterator[tuple[Phenomenon, Product, np.ndarray]]:
        for product, where in by_product(tanks.product, self.products):
            yield from ((phenomenon, product, where) for phenomenon in self.phenomena if phenomenon.concerns(product))

    def read(self, table: Table, settings: InventorySettings, outlines: Positions | None = None) -> Tanks:
        """Every row as a tank. Each one that the models cannot take gets an error."""
        tanks, errors = read_tanks(table, settings, self.products, self.concerns, outlines), table.errors
        for phenomenon in self.phenomena:
            concerned = holding(tanks.product, self.products, phenomenon.concerns)
            if phenomenon.read:
                tanks = replace(tanks, **phenomenon.read(table, settings, concerned))
            phenomenon.check(tanks, errors, concerned)
        for product, where in by_product(tanks.product, self.products):
            errors.add(
                where & (product.boilover == "none") & ~np.isnan(tanks.official[:, 0]),
                say("Official boil-over distances are given, but this product does not boil over."),
            )
        return tanks

    def assess(self, tanks: Tanks, valid: np.ndarray | bool = True, reasons: Remarks | None = None) -> list[Scenarios]:
        """The scenarios of the `valid` tanks. Why a phenomenon is ruled out at a tank is added to `reasons`."""
        # Official distances stand for the tank's use, not for today's contents.
        has_official = ~np.isnan(tanks.official[:, 0])
        found = []
        for phenomenon, product, where in self.pairs(tanks):
            where = where & valid & ((tanks.mass > 0) | (has_official & phenomenon.is_boilover))
            ruled_out = Remarks(len(tanks))
            phenomenon.rule_out(tanks, ruled_out, where)
            if reasons:
                reasons.include(ruled_out.texts)
            rows = np.flatnonzero(where & ~ruled_out.present)
            for start in range(0, len(rows), _BATCH):
                batch = rows[start : start + _BATCH]
                found.append(self.scenarios(phenomenon, product, batch, take(tanks, batch)))
        return found

    def scenarios(self, phenomenon: Phenomenon, product: Product, rows: np.ndarray, tanks: Tanks) -> Scenarios:
        warnings = Remarks(len(tanks))
        tanks = replace(tanks, mass=np.maximum(tanks.mass, 1e-3))
        effects = phenomenon.effects(tanks, product, self.conditions, warnings)
        method = texts(len(tanks), effects.method)
        if effects.flame is not None and (self.method == "model" or effects.published is None):
            radii = self.thresholds.radii(effects.flame)
            if effects.published is not None:
                french = radii if self.thresholds.is_french else built_in_sets()["fr"].radii(effects.flame)
                _warn_of_shortfall(french, effects.published, warnings)
            elif self.method == "correlation" and product.boilover == "standard":
                warnings.add(
                    np.ones(len(tanks), bool), say("Table 2 does not cover this product, so the model is used.")
                )
        elif effects.published is not None:
            radii = effects.published
            method = method if effects.flame is None else texts(len(tanks), "correlation")

        shell = np.nan_to_num(tanks.diameter[:, None] / 2)
        warnings.add(
            (radii < shell).any(axis=1),
            say("A threshold is not reached on the ground outside the tank. That zone is drawn at the shell."),
        )
        unrounded = np.maximum(radii, shell)
        radii = np.ceil(unrounded / self.round_up) * self.round_up if self.round_up else unrounded.copy()

        official = ~np.isnan(tanks.official[:, 0]) & phenomenon.is_boilover
        if self.thresholds.is_french:
            warnings.clear(official)
            warnings.add(official, say("Official distances, drawn as given."))
            model_radii = unrounded.copy()
            warnings.add(
                (tanks.official < model_radii * 0.8).any(axis=1) & official,
                lambda row: say(
                    "They are well below our own: {sels:.0f} / {sel:.0f} / {sei:.0f} m.", **_named(model_radii[row])
                ),
            )
            unrounded[official] = radii[official] = tanks.official[official]
            method[official] = "official"
        else:
            warnings.add(official, say("The official distances are for the French thresholds, and are not used."))
        return Scenarios(phenomenon, product, rows, effects, unrounded, radii, method, warnings.texts)


def _named(distances: FloatArray) -> dict[str, float]:
    return dict(zip(("sels", "sel", "sei"), distances.tolist()))


def _warn_of_shortfall(radii: FloatArray, published: FloatArray, warnings: Remarks) -> None:
    warnings.add(
        (radii < published * (1 - _TOLERATED_SHORTFALL)).any(axis=1),
        lambda row: say(
            "The model is more than 5 % below the correlation of Ω-13 Table 2, which gives "
            "SELS {sels:.0f} m, SEL {sel:.0f} m, SEI {sei:.0f} m.",
            **_named(published[row]),
        ),
    )
