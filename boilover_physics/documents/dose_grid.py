"""A raster of the worst dose, flux or lethality over all scenarios. Each host writes it, tile by tile."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import METHOD, UNASSESSED, Cause, Finding, few_of, finding_of
from ..core.layer import Crs, Geometry
from ..core.messages import say
from ..declarations.study_settings import GridSettings
from ..errors import InputError
from ..ground import earth, wkb
from ..ground.circles import unit_steps
from ..ground.nearby import Nearby
from ..hazards.thresholds import DOSE_UNIT
from ..models import probit
from ..models.base import FloatArray
from ..run.model import Run
from ..run.physics import DOSE_REACH, Heat
from ..run.scenarios import Scenarios
from ..styles.layers import raster_qml
from .framing import round_up
from .wording import Words

MAX_CELLS = 100_000_000
NO_DATA = -9999.0
TILE = 256  # cells
_PROBITS = {"eisenberg": probit.EISENBERG, "tsao_perry": probit.TSAO_PERRY}
# Only classes of the legend.
_DOSES, _FLUXES, _SHARES = (100, 250, 500, 1000, 2000), (2, 5, 10, 20, 50), (0.01, 0.05, 0.1, 0.5, 0.9)

_FIRES_LEFT_OUT = Cause(
    "raster_without_fires",
    "The raster leaves out tank and bund fires: their steady flux is not a dose.",
    UNASSESSED,
    tier=METHOD,
)
_GIVEN_LEFT_OUT = Cause(
    "raster_without_given",
    "The raster leaves out given scenarios, of which only distances are known: {names}.",
    UNASSESSED,
    tier=METHOD,
)


@dataclass(frozen=True)
class Grid:
    """Each cell holds the value at its centre, or `NO_DATA` beyond `DOSE_REACH` times every outermost zone."""

    crs: Crs
    corner: tuple[float, float]  # top left
    step: tuple[float, float]  # a cell's width and height, in the CRS's unit
    shape: tuple[int, int]  # rows, columns
    description: str
    qml: str
    legend: list[str]
    tags: dict[str, str]  # the run and its findings
    scenarios: Scenarios
    with_dose: np.ndarray  # the scenarios that have a dose
    curves: list[Callable[[FloatArray], FloatArray]]  # for each of them, falling with the distance [m]

    def tiles(self, feedback: Feedback) -> Iterator[tuple[int, int, np.ndarray]]:
        """Yield the first row and column of each tile, and its values."""
        centres = earth.in_space(self.scenarios.lon[self.with_dose], self.scenarios.lat[self.with_dose])
        limits = DOSE_REACH * self.scenarios.reach[self.with_dose]
        nearby = Nearby(centres, limits)
        starts = [(row, column) for row in range(0, self.shape[0], TILE) for column in range(0, self.shape[1], TILE)]
        for done, (row, column) in enumerate(starts):
            feedback.progress(done / len(starts))
            x, y = np.meshgrid(
                self.corner[0] + (np.arange(column, min(column + TILE, self.shape[1])) + 0.5) * self.step[0],
                self.corner[1] - (np.arange(row, min(row + TILE, self.shape[0])) + 0.5) * self.step[1],
            )
            points = earth.in_space(*self.crs.to_lonlat(x.ravel(), y.ravel()))
            yield row, column, self._worst(points, nearby, centres, limits).reshape(x.shape).astype(np.float32)

    def _worst(self, points: FloatArray, nearby: Nearby, centres: FloatArray, limits: FloatArray) -> FloatArray:
        middle = np.nanmean(points, axis=0)
        points = (points - middle).T.copy()
        spread = float(np.sqrt(np.nanmax((points**2).sum(axis=0))))
        near, distance = nearby.within(middle, spread)
        most = np.array([self.curves[n](np.array([max(far - spread, 0.0)]))[0] for n, far in zip(near, distance)])
        worst = np.full(points.shape[1], NO_DATA)
        # The strongest go first, so that most of the others are seen to matter nowhere in the tile.
        for scenario, bound in sorted(zip(near, most), key=lambda pair: -pair[1]):
            cells = np.flatnonzero(worst < bound)
            ground = np.sqrt(((points[:, cells] - (centres[scenario] - middle)[:, None]) ** 2).sum(axis=0))
            cells, ground = cells[ground <= limits[scenario]], ground[ground <= limits[scenario]]
            worst[cells] = np.maximum(worst[cells], self.curves[scenario](ground))
        return worst


def dose_grid(run: Run, settings: GridSettings, geometry: Geometry, feedback: Feedback) -> Grid:
    scenarios = run.scenarios
    if not len(scenarios):
        raise InputError(say("There are no zones to map."))
    with_dose = np.flatnonzero([heat.has_dose for heat in run.heats])
    if not len(with_dose):
        raise InputError(say("There is no dose to map: tank fires and given scenarios have none."))
    heats, ids = [run.heats[scenario] for scenario in with_dose], scenarios.name[with_dose]
    curves = [_curve(heat, settings) for heat in heats]
    _refuse_unknown(curves, ids, settings.quantity)
    _warn_of_lower_bounds(heats, ids, feedback)
    left_out = _left_out(run)
    for finding in left_out.values():
        feedback.warn(finding.text)
    corner, step, shape = _layout(scenarios, with_dose, settings.cell, feedback)

    words = Words(settings.language)
    description, classes = _legend(scenarios, settings)
    zones = scenarios.thresholds if settings.quantity == "dose" else None
    omissions = [words(name) for name in left_out]
    tags = {name: column[0] for name, column in run.with_more_findings(list(left_out.values())).stamp(1).items()}
    return Grid(
        crs=scenarios.crs,
        corner=corner,
        step=step,
        shape=shape,
        description=", ".join([words(description), *omissions]),
        qml=raster_qml(classes, zones, ", ".join([words.run(run), *omissions]), tags),
        legend=[*classes.values(), *omissions],
        tags=tags,
        scenarios=scenarios,
        with_dose=with_dose,
        curves=curves,
    )


def _left_out(run: Run) -> dict[str, Finding]:
    """The scenarios that have no dose, by the words of the legend."""
    ids, is_fire = run.scenarios.name, run.scenarios.is_steady
    is_given = ~is_fire & ~run.scenarios.has_dose
    kinds = {
        say("without steady fires"): finding_of(_FIRES_LEFT_OUT(), ids[is_fire]),
        say("without given scenarios"): finding_of(_GIVEN_LEFT_OUT(names=few_of(ids[is_given]))),
    }
    return {name: finding for (name, finding), where in zip(kinds.items(), (is_fire, is_given)) if where.any()}


def _refuse_unknown(curves: list[Callable[[FloatArray], FloatArray]], ids: np.ndarray, quantity: str) -> None:
    unknown = np.array([np.isnan(curve(np.ones(1))[0]) for curve in curves])
    if unknown.any():
        raise InputError(
            say(
                "The method gives no {name} for: {tanks}. Leave out that phenomenon.",
                name=quantity,
                tanks=few_of(ids[unknown]),
            )
        )


def _warn_of_lower_bounds(heats: list[Heat], ids: np.ndarray, feedback: Feedback) -> None:
    if capped := [name for name, heat in zip(ids, heats) if heat.is_capped]:
        feedback.warn(
            say(
                "No SELS is published, so values inside the SEL are only lower bounds for: {tanks}.",
                tanks=few_of(np.array(capped)),
            )
        )


def _curve(heat: Heat, settings: GridSettings) -> Callable[[FloatArray], FloatArray]:
    if settings.quantity == "flux":
        return lambda distance: heat.flux(distance) / 1e3
    if settings.quantity == "lethality":
        return lambda distance: probit.lethality(heat.dose(distance), _PROBITS[settings.probit])
    return heat.dose


def _bounds(scenarios: Scenarios, with_dose: np.ndarray) -> tuple[FloatArray, FloatArray]:
    """The least and the greatest x and y that get a value."""
    limits = DOSE_REACH * scenarios.reach
    xy = wkb.read(scenarios.ground(scenarios.crs, limits).discs(with_dose, limits[with_dose])).xy
    if scenarios.crs.is_geographic and np.ptp(xy[:, 0]) > 180:  # across the antimeridian, longitudes run on past 180°
        xy[:, 0] %= 360
    return xy.min(axis=0), xy.max(axis=0)


def _units_per_metre(scenarios: Scenarios) -> FloatArray:
    """The CRS's units per metre along x and y. Near 1 they are taken as 1, so that a grid in metres has round cells."""
    steps = unit_steps(scenarios.crs, scenarios.lon[0], scenarios.lat[0])
    per_metre = np.array([np.hypot(*((axis + 180) % 360 - 180)) for axis in (steps.real, steps.imag)])
    return np.ones(2) if np.allclose(per_metre, 1, atol=0.01) else per_metre


def _cell_size(chosen: float | None, span: float, smallest_radius: float, feedback: Feedback) -> float:
    """The side of a cell, `chosen` or else fitted to `span`, the grid's longer side. All are in metres."""
    if chosen is None:
        return round_up(min(span / 1500, max(smallest_radius / 4, 1.0)), (1, 2, 2.5, 5, 10))
    if chosen > smallest_radius:
        feedback.warn(
            say(
                "Cells of {cell:g} m can miss a zone with a radius of {radius:.0f} m.",
                cell=chosen,
                radius=smallest_radius,
            )
        )
    return chosen


def _layout(
    scenarios: Scenarios, with_dose: np.ndarray, chosen_cell: float | None, feedback: Feedback
) -> tuple[tuple[float, float], tuple[float, float], tuple[int, int]]:
    """The grid's corner, step and shape."""
    low, high = _bounds(scenarios, with_dose)
    per_metre = _units_per_metre(scenarios)
    span = float(np.max((high - low) / per_metre))
    cell = _cell_size(chosen_cell, span, float(np.nanmin(scenarios.radii[with_dose])), feedback)
    step = cell * per_metre
    first, last = np.floor(low / step), np.ceil(high / step)
    columns, rows = (last - first).tolist()
    if not rows * columns <= MAX_CELLS:
        raise InputError(
            say(
                "The grid would have {columns:.0f} × {rows:.0f} cells of {cell:g} m, and the limit is {limit} million. "
                "Choose larger cells, one site at a time, or a CRS made for the place.",
                columns=columns,
                rows=rows,
                cell=cell,
                limit=MAX_CELLS // 10**6,
            )
        )
    feedback.inform(say("Grid: {columns:.0f} × {rows:.0f} cells of {cell:g} m", columns=columns, rows=rows, cell=cell))
    return (first[0] * step[0], last[1] * step[1]), (step[0], step[1]), (int(rows), int(columns))


def _legend(scenarios: Scenarios, settings: GridSettings) -> tuple[str, dict[float, str]]:
    """What the values are, and the label of the class that each limit begins."""
    if settings.quantity == "flux":
        return say("Peak flux, kW/m²"), {flux: f"≥ {flux} kW/m²" for flux in _FLUXES}
    if settings.quantity == "lethality":
        name = settings.probit.replace("_", "-").title()
        return say("Lethality by the probit of {name}", name=name), {
            share: f"≥ {100 * share:g} % ({name})" for share in _SHARES
        }
    named = {
        zone.dose: f"≥ {zone.dose:g} {DOSE_UNIT}, {zone.name}" for zone in scenarios.thresholds.zones if zone.dose > 0
    }
    lower = {dose: f"≥ {dose} {DOSE_UNIT}" for dose in _DOSES if not named or dose < min(named) / 1.5}
    return say("Worst dose, {unit}", unit=DOSE_UNIT), lower | named
