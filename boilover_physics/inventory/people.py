"""What each row of one layer of targets is, and how many people it holds."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..core.findings import ASSUMED, MISSING, Cause
from ..core.messages import say, shown
from ..declarations.study_settings import CountSettings
from ..errors import InputError
from ..ground.features import Features
from ..models.base import FloatArray
from ..tables.cells import Quantities, distinct_texts, quantities
from ..tables.columns import Columns, listed
from ..tables.remarks import Remarks, refuse_rows
from ..tables.roles import ID, LAT, LON, Role, X, Y
from ..tables.units import UNITS, folded, words
from .counting import ANY, AREA, KEYS, KINDS, PEOPLE, CountingRules

_LAND = Role("land", "land,landuse,land use,land cover,occupation sol,terrain", fallbacks=("kind,type,nature,usage",))
_DENSITY = re.compile(
    r"(dens\w*|hab\w*|pers\w*|people|inhab\w*|pop\w*)\W*(?:_?(?:per|par))?[\W_]*(?P<unit>ha|hectare|km2)\W*$"
)
_SMALLEST_FIELD = 5000.0  # m²; a smaller "Champs sud" may be a house of that name

_COUNT_MISSING = Cause("count_missing", 'The count in "{column}" is empty.', option="default_count")
_AMOUNT_MISSING = Cause(
    "amount_missing", '"{column}" is empty. For a default, give {place}:default_count=….', option="per_layer"
)
_COUNT_NEGATIVE = Cause("count_negative", 'The count in "{column}" is negative.')
_NOT_A_LINE = Cause("not_a_line", "Traffic is counted by the km, so it needs a line.")
_NOT_AN_AREA = Cause("not_an_area", "Land is counted by its area, so it needs a polygon.")
_ONE_PERSON_EACH = Cause(
    "one_person_each", "There is no count column, so each target counts as one person.", MISSING, "default_count"
)
_COULD_COUNT = Cause("could_count", "These columns hold numbers, and could be the count: {columns}.", option="count")
_ASSUMED_COUNT = Cause(
    "assumed_count", "Count taken as {value:g} for {count} of {total} targets.", ASSUMED, "default_count"
)
COUNT_FACTOR = Cause("count_factor", "Each count is multiplied by {value:g}.", ASSUMED, "count_factor")
_DWELLINGS_AS_PEOPLE = Cause(
    "dwellings_as_people",
    'The column "{column}" counts dwellings, and each is taken as one person.',
    MISSING,
    "count_factor",
)
_RULE_UNUSED = Cause(
    "rule_unused",
    'The column "{column}" is not counted, since a default count or a factor is given. To count it, give {option}.',
    option="per_layer",
)
_LAND_BY_NAME = Cause(
    "land_by_name", "Areas taken for land by their names: {count}, such as {name}.", ASSUMED, "per_layer"
)


@dataclass(frozen=True)
class Counting:
    """How the user wants one layer counted."""

    settings: CountSettings
    kind: str = ""
    place: int = 1  # among the layers
    default_amount: float | None = None  # of whatever a rule takes
    is_by_hand: bool = False  # a lone layer with a default or a factor, which the user has converted


class Headcounts:
    """Each row's `kind`, as an index among KEYS, its `amount` of what that kind counts, and its `people`."""

    def __init__(
        self, columns: Columns, shapes: Features, names: np.ndarray, how: Counting, rules: CountingRules
    ) -> None:
        count = len(columns.layer)
        self._columns, self._shapes, self._how, self._errors = columns, shapes, how, Remarks(count)
        self.kind, self.amount = np.full(count, -1), np.full(count, np.nan)
        self.columns_of: dict[str, str] = {}  # by kind
        kind = how.kind or self._kind_of_named()
        if kind and kind != "people":
            self._all_of(kind)
        else:
            self._each_by_its_columns(names, has_rules=not kind)
        self._errors.add(self.amount < 0, lambda row: _COUNT_NEGATIVE(column=self._column_of(row)))
        refuse_rows(columns.layer, self._errors, columns.feedback, columns.advice)
        is_whole = np.array([each.dimension == ANY for each in KINDS.values()])[self.kind]
        rates = np.array([rules.rate(key) for key in KEYS])[self.kind]
        self.people: FloatArray = self.amount * rates * np.where(is_whole, 1.0, shapes.size)
        if how.settings.count_factor is not None:
            self.people *= np.where(self.kind == 0, how.settings.count_factor, 1.0)
            columns.notices += [COUNT_FACTOR(value=how.settings.count_factor)] if (self.kind == 0).any() else []

    def _column_of(self, row: int) -> str:
        return shown(self.columns_of.get(KEYS[self.kind[row]], ""))

    def _fits(self, key: str) -> np.ndarray:
        return (self._shapes.dimension == KINDS[key].dimension) | (KINDS[key].dimension == ANY)

    def _kind_of_named(self) -> str:
        """Traffic or a density that is named as the count is still not people, unless a factor converts it."""
        settings = self._how.settings
        if not settings.count or settings.count_factor is not None:
            return ""
        key = kind_of_column(self._columns, self._columns.called(settings.count)[0])
        return key if key != "dwellings" and key and self._fits(key).all() else ""

    def _all_of(self, key: str) -> None:
        kind, columns, named = KINDS[key], self._columns, self._how.settings.count
        self._errors.add(~self._fits(key), _NOT_AN_AREA() if kind.dimension == AREA else _NOT_A_LINE())
        everything = np.ones(len(self.kind), bool)
        if kind.words:
            self._take(key, everything, 1.0)
            return
        name = columns.called(named)[0] if named else self._find(key)
        default = self._how.settings.default_count
        if name is None and default is None and key != "dwellings":
            raise InputError(
                say(
                    '{source} has no column for "{role}". Name it, or give a default. Its columns are: {columns}.',
                    source=shown(columns.layer.name),
                    role=key,
                    columns=listed(list(columns.headers)),
                )
            )
        if name is not None:
            self._take_column(key, name)
        self._take_default(key, everything, 1.0 if name is None and default is None else default)

    def _find(self, key: str) -> str | None:
        columns, role = self._columns, KINDS[key].role
        if role is not None:
            return columns.find(role)
        return next((name for name in columns.headers if kind_of_column(columns, name) == key), None)

    def _each_by_its_columns(self, names: np.ndarray, has_rules: bool) -> None:
        """People that are stated come first. Then come the rules, and last the default."""
        columns, how, settings = self._columns, self._how, self._how.settings
        stated = columns.find(PEOPLE, settings.count)
        if stated is None and settings.count_factor is not None:
            stated = self._find("dwellings")
        if stated is not None:
            self._take_column("people", stated)
            if settings.count_factor is None and kind_of_column(columns, stated) == "dwellings" and not how.kind:
                columns.notices.append(_DWELLINGS_AS_PEOPLE(column=shown(stated)))
        ruled = [
            key for key in KEYS[1 : KEYS.index("fields")] if has_rules and (self._fits(key) & (self.kind < 0)).any()
        ]
        found = {key: name for key in ruled if (name := self._find(key))}
        if how.is_by_hand:
            columns.notices += [
                _RULE_UNUSED(column=shown(name), option=f"{how.place}:kind={key}") for key, name in found.items()
            ]
        elif has_rules:
            for key, name in found.items():
                self._take_column(key, name)
            self._take_land(names)
            for key in sorted(found, key=lambda key: key == "jam") if stated is None else ():
                if how.default_amount is not None or settings.default_count is None:
                    self._take_default(key, self._fits(key), how.default_amount)
        self._take_rest_as_people(stated)

    def _take(self, key: str, rows: np.ndarray, amounts: FloatArray | float) -> None:
        rows = rows & (self.kind < 0)
        self.kind[rows], self.amount = KEYS.index(key), np.where(rows, amounts, self.amount)

    def _take_column(self, key: str, name: str) -> None:
        amounts, self.columns_of[key] = self._numbers(key, name), name
        rows = amounts.given & self._fits(key) & (self.kind < 0)
        if key == "jam":  # a road with no lane that jams counts by its traffic
            rows &= amounts.values != 0
        self._errors.include(np.where(rows, amounts.errors, ""))
        self._take(key, rows, amounts.values)

    def _numbers(self, key: str, name: str) -> Quantities:
        columns, role = self._columns, KINDS[key].role
        if role is not None and KINDS[key].dimension == ANY:
            return columns.numbers(columns.find(role, name) if name not in columns.used else name, role)
        # The name of a rate holds a unit that no count has.
        columns.used.add(name)
        columns.doubt_zeros(name)
        return quantities(columns.layer.columns[name], shown(name), UNITS[""], ("count",), set())

    def _take_default(self, key: str, rows: np.ndarray, default: float | None) -> None:
        rows = rows & (self.kind < 0)
        if default is None:
            self._errors.add(rows, _AMOUNT_MISSING(column=shown(self.columns_of[key]), place=self._how.place))
        elif rows.any():
            self._columns.notices.append(_ASSUMED_COUNT(value=default, count=rows.sum(), total=len(rows)))
        self._take(key, rows, default or 0.0)

    def _take_land(self, names: np.ndarray) -> None:
        columns, is_area = self._columns, self._shapes.dimension == AREA
        if not (is_area & (self.kind < 0)).any():
            return
        for name in columns.candidates(_LAND):
            distinct, indices = distinct_texts(columns.layer.columns[name])
            self._take_named_land(np.array([_land_in(words(text)) for text in distinct])[indices], is_area)
        is_large = is_area & (self._shapes.size > _SMALLEST_FIELD) & (self.kind < 0)
        kinds = np.array([_land_in(words(name)[:1]) if large else "" for name, large in zip(names, is_large)])
        if len(guessed := np.flatnonzero(kinds != "")):
            columns.notices.append(_LAND_BY_NAME(count=len(guessed), name=shown(names[guessed[0]], 30)))
            self._take_named_land(kinds, is_large)

    def _take_named_land(self, kinds: np.ndarray, rows: np.ndarray) -> None:
        for key in set(kinds.tolist()) - {""}:
            self._take(key, rows & (kinds == key), 1.0)

    def _take_rest_as_people(self, stated: str | None) -> None:
        columns, settings, rest = self._columns, self._how.settings, self.kind < 0
        default = settings.default_count
        if not rest.any():
            return
        if stated is not None and default is None:
            self._errors.add(rest, _COUNT_MISSING(column=shown(stated)))
        elif stated is None and default == 0 and rest.all():
            raise InputError(
                say(
                    "{source} has no count column, so a default of 0 counts nobody. Name one with {option}: {columns}.",
                    source=shown(columns.layer.name),
                    option=columns.feedback.option("count"),
                    columns=listed(list(columns.headers)),
                )
            )
        elif default is None and settings.count_factor is None:
            columns.notices.append(_ONE_PERSON_EACH())
            self._take("people", rest, 1.0)
        self._take_default("people", rest, 1.0 if default is None else default)
        if stated is None and (names := [name for name in columns.headers if _could_count(columns, name)]):
            columns.notices.append(_COULD_COUNT(columns=listed(names)))


def _land_in(own: list[str]) -> str:
    """Give the most peopled kind of land that one of these words names, or ""."""
    return next((key for key in reversed(KEYS) if not set(own).isdisjoint(KINDS[key].words.split())), "")


def kind_of_column(columns: Columns, name: str) -> str:
    """Give the kind whose amount a column holds by its name, or ""."""
    if density := _DENSITY.search(folded(name)):
        return "per_km2" if density["unit"] == "km2" else "per_ha"
    header = columns.headers[name]
    return next((key for key, kind in KINDS.items() if kind.role and header.is_one_of(kind.role.names)), "")


def _could_count(columns: Columns, name: str) -> bool:
    header = columns.headers[name]
    other_roles = ",".join([LON.names, LAT.names, X.names, Y.names, *ID.fallbacks, "fid,objectid"])
    traffic = ",".join(kind.role.names for kind in KINDS.values() if kind.role and kind.dimension != ANY)
    if name in columns.used or header.units or header.is_one_of(other_roles) or header.mentions(traffic):
        return False
    cells = columns.layer.columns[name]
    sample = quantities(cells[:: len(cells) // 1000 + 1], name, UNITS[""], ("count",), set())
    return bool((sample.values > 0).any() and not (sample.values < 0).any() and (sample.errors == "").all())
