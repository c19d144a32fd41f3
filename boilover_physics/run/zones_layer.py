"""The layer `zones`: written from scenarios, and read back as them."""

from __future__ import annotations

import numpy as np

from ..core.layer import Crs, Geometry, Layer, column_of, plain_texts, texts
from ..core.messages import say, shown
from ..declarations.zone_settings import ZoneSettings
from ..errors import InputError
from ..ground import earth, wkb
from ..ground.buffers import Origin
from ..ground.earth import on_earth
from ..hazards.thresholds import stored_set
from ..models.base import FloatArray
from .model import Run
from .physics import bund_fires
from .scenarios import GIVEN, Scenarios
from .stored_fields import only_value, stored_numbers, stored_texts

_TEXTS = ("phenomenon", "product", "prob_class", "kinetics", "warnings", "fuels")
_ROUNDNESS = 0.01  # how far a zone's outline may be from its radius_m


def zone_fields(scenarios: Scenarios, scenario: np.ndarray, zone: np.ndarray) -> dict[str, np.ndarray]:
    """Give the fields that tell which zone of which scenario a row is, in any layer."""
    thresholds = scenarios.thresholds
    doses = np.array([threshold.dose for threshold in thresholds.zones])
    product, prob_class = (
        np.where(cells == "", texts(1, None), cells) for cells in (scenarios.product, scenarios.prob_class)
    )
    return {
        "tank_id": scenarios.name[scenario],
        "tank_no": scenarios.number[scenario],
        "product": product[scenario],
        "phenomenon": scenarios.phenomenon[scenario],
        "zone": column_of(thresholds.names)[zone],
        "dose": np.where(scenarios.has_dose[scenario], doses[zone], np.nan),
        "radius_m": scenarios.radii[scenario, zone],
        "prob_class": prob_class[scenario],
        "kinetics": scenarios.kinetics[scenario],
        "flux_kw_m2": np.where(scenarios.is_steady[scenario], thresholds.steady_fluxes[zone], np.nan),
        **({"early_m": scenarios.early_level[scenario]} if scenarios.is_early.any() else {}),
    }


def rows_in(layer: Layer, scenarios: Scenarios) -> np.ndarray:
    """Give, as (scenarios, zones), the row of each zone in a layer that has the `zone_fields`, or -1."""
    rows, scenario = np.full(scenarios.radii.shape, -1), scenario_of_rows(layer, scenarios)
    for rank, zone in enumerate(scenarios.thresholds.names):
        own = np.flatnonzero((scenario >= 0) & (stored_texts(layer, "zone", "") == zone))
        rows[scenario[own], rank] = own
    return rows


def scenario_of_rows(layer: Layer, scenarios: Scenarios) -> np.ndarray:
    """Give the scenario of each row of a layer that has the `zone_fields`, or -1."""
    keys = zip(scenarios.keys, scenarios.phenomenon, scenarios.is_early.tolist())
    scenario_of = {(*key, name, early): scenario for scenario, (key, name, early) in enumerate(keys)}
    fields = (stored_texts(layer, name, "") for name in ("tank_no", "tank_id", "phenomenon"))
    is_early = np.isfinite(stored_numbers(layer, "early_m", np.nan)).tolist()
    return np.array([scenario_of.get(key, -1) for key in zip(*fields, is_early)], int)


def zones_layer(run: Run, settings: ZoneSettings, geometry: Geometry) -> Layer:
    """Write a row for each zone, the largest first, so that none hides another."""
    scenarios, radii = run.found, run.found.radii
    scenario, zone = np.nonzero(~np.isnan(radii))
    largest_first = np.lexsort((-zone, -radii[scenario, zone] - scenarios.extent[scenario]))
    scenario, zone = scenario[largest_first], zone[largest_first]
    shared = zone_fields(scenarios, scenario, zone)
    ranges = {"low_m": scenarios.low, "high_m": scenarios.high, "driver": scenarios.driver}
    columns = {
        **{name: shared[name] for name in ("tank_id", "tank_no", "product", "phenomenon", "zone", "dose", "radius_m")},
        **{name: values[scenario, zone] for name, values in ranges.items() if settings.sensitivity},
        "onset_h": scenarios.onset[scenario],
        "earliest_h": scenarios.earliest[scenario],
        **{name: shared[name] for name in ("prob_class", "kinetics")},
        "method": scenarios.method[scenario, zone],
        "thresholds": texts(len(zone), scenarios.thresholds.spec),
        "warnings": plain_texts(scenarios.warnings)[scenario],
        "scenarios": np.full(len(zone), len(scenarios)),
        "flux_kw_m2": shared["flux_kw_m2"],
        "unreached": scenarios.is_unreached.sum(axis=1)[scenario],
        **{name: values for name, values in shared.items() if name == "early_m"},
        **run.stamp(len(zone)),
    }
    inner = np.zeros(radii.shape)
    if settings.rings:
        inner[:, 1:] = np.nan_to_num(radii[:, :-1])
    inner[inner >= radii] = 0.0  # a ring of no width would have no geometry, so it stays whole
    shapes = scenarios.shapes(scenario, radii[scenario, zone], geometry, inner[scenario, zone])
    if scenarios.origins or scenarios.is_given.any():
        columns["origin"] = column_of([origin and origin.text for origin in scenarios.origin])[scenario]
    if run.known_physics and (fires := bund_fires(scenarios, run.known_physics.rules)):
        sides = texts(radii.size, None).reshape(radii.shape)
        for index, fire in fires.items():
            sides[index] = [", ".join(f"{reach:.1f}" for reach in reaches) for reaches in fire.by_side.T]
        columns |= {"fuels": scenarios.fuels[scenario], "sides_m": sides[scenario, zone]}
    return Layer("zones", columns, shapes, scenarios.crs, "MultiPolygon")


def read_scenarios(zones: Layer, tanks: Layer | None) -> Scenarios:
    """Refuse zones that are not whole, or not as they were made."""
    radius, names = stored_numbers(zones, "radius_m"), stored_texts(zones, "zone")
    if zones.crs is None or zones.geometry is None:
        raise InputError(say("{source} has no geometry or no CRS.", source=shown(zones.name)))
    described = zones if len(zones) or tanks is None else tanks
    spec = only_value(described, stored_texts(described, "thresholds", "fr")) if len(described) else "fr"
    thresholds = stored_set(str(spec))
    if not set(names) <= set(thresholds.names) or not (radius > 0).all():
        raise InputError(say("{source} has a zone or a radius that is not valid.", source=shown(zones.name)))

    rows = _rows(zones, [thresholds.names.index(name) for name in names], len(thresholds.zones))
    is_drawn, outermost = rows >= 0, rows.max(axis=1)
    origins = _origins(zones)
    lon, lat = _centres(zones, zones.crs, radius, origins)
    words = {name: stored_texts(zones, name, "")[outermost] for name in _TEXTS}
    scenarios = Scenarios.of(
        zones.crs,
        thresholds,
        np.where(is_drawn, radius[rows], np.nan),
        name=stored_texts(zones, "tank_id", "")[outermost],
        number=np.nan_to_num(stored_numbers(zones, "tank_no", 0))[outermost].astype(int),
        onset=stored_numbers(zones, "onset_h", np.nan)[outermost],
        earliest=stored_numbers(zones, "earliest_h", np.nan)[outermost],
        early_level=stored_numbers(zones, "early_m", np.nan)[outermost],
        lon=lon[outermost],
        lat=lat[outermost],
        origin=column_of([origins.get(row) for row in outermost.tolist()]),
        # The inner zones that do not exist, which a filter cannot have removed.
        is_unreached=np.arange(rows.shape[1]) < stored_numbers(zones, "unreached", 0)[outermost, None],
        method=stored_texts(zones, "method", "")[rows],
        low=np.where(is_drawn, stored_numbers(zones, "low_m", np.nan)[rows], np.nan),
        high=np.where(is_drawn, stored_numbers(zones, "high_m", np.nan)[rows], np.nan),
        driver=stored_texts(zones, "driver", "")[rows],
        **words,
    )
    lacks = ~is_drawn & ~scenarios.is_unreached
    lacks[:, 0] &= ~scenarios.where(lambda phenomenon: not phenomenon.has_sels)
    if lacks.any():
        zone = thresholds.names[np.flatnonzero(lacks.any(axis=0))[-1]]
        raise InputError(say("Some tanks lack their zone {zone}. Use all their zones.", zone=zone))
    return scenarios


def _rows(zones: Layer, ranks: list[int], count: int) -> np.ndarray:
    """Give the row of each of the `count` zones of each scenario, or -1."""
    keys = list(zip(*(stored_texts(zones, field, "") for field in ("tank_no", "tank_id", "phenomenon", "early_m"))))
    scenario_of = {key: index for index, key in enumerate(sorted(set(keys)))}
    rows = np.full((len(scenario_of), count), -1)
    rows[[scenario_of[key] for key in keys], ranks] = np.arange(len(zones))
    if (rows >= 0).sum() < len(zones):
        raise InputError(say("{source} holds the same zone twice. Run all tanks together.", source=shown(zones.name)))
    return rows


def _origins(zones: Layer) -> dict[int, Origin]:
    """The shapes from which distances run, by row, for the zones that are not around one point."""
    if "origin" not in zones.columns:
        return {}
    written = stored_texts(zones, "origin", "")
    try:
        by_text = {text: Origin(text) for text in set(written) if text}
    except ValueError:
        raise InputError(say("The field origin is damaged. A shapefile may have cut it; use a GeoPackage.")) from None
    return {row: by_text[text] for row, text in enumerate(written) if text}


def _centres(zones: Layer, crs: Crs, radius: FloatArray, origins: dict[int, Origin]) -> tuple[FloatArray, FloatArray]:
    """The middle of each zone, once it is seen to be the circle or the buffer that its radius says."""
    if not len(zones):
        return radius, radius
    paths = wkb.read(list(zones.geometry or []))
    owner = np.repeat(paths.owner, paths.size)
    is_circle = np.bincount(owner, minlength=len(zones)) > 0
    if is_circle.all():
        start = np.searchsorted(owner, np.arange(len(zones)))
        lon, lat = on_earth(crs, *paths.xy.T)
        from_lon, from_lat = lon[start], lat[start]
        for row, origin in origins.items():
            from_lon[row], from_lat[row] = origin.lon, origin.lat
        offsets = np.column_stack(earth.offsets(from_lon[owner], from_lat[owner], earth.in_space(lon, lat)))
        low, high = np.minimum.reduceat(offsets, start), np.maximum.reduceat(offsets, start)
        misfit = np.abs((high - low) / 2 - radius[:, None]).max(axis=1)
        for row, origin in origins.items():
            margins = [origin.paths.xy.min(axis=0) - low[row], high[row] - origin.paths.xy.max(axis=0)]
            misfit[row] = np.abs(np.array(margins) - radius[row]).max()
            low[row] = high[row] = 0.0
        is_circle = misfit < _ROUNDNESS * radius + 0.25
    if not is_circle.all():
        tank = shown(stored_texts(zones, "tank_id", "")[~is_circle][0])
        if stored_texts(zones, "phenomenon", "")[~is_circle][0] == GIVEN or int(np.argmin(is_circle)) in origins:
            raise InputError(
                say("A zone of {name} no longer lies radius_m from its origin. Use zones as they were made.", name=tank)
            )
        raise InputError(
            say(
                "A zone of tank {tank} is no longer the circle of its radius_m. Use zones as they were made.", tank=tank
            )
        )
    return earth.displaced(from_lon, from_lat, *((low + high) / 2).T)
