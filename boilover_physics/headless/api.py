"""The Python functions. `make docs` writes their full signatures to __init__.pyi, for editors."""

from __future__ import annotations

import inspect
import logging
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any, TypeVar, Union

import geopandas as gpd
import pandas as pd

from ..comparison.verdict import reasons_among
from ..core.feedback import Feedback
from ..core.findings import MISSING, Finding
from ..core.job import AnyJob, Chosen, Gives, Job, Takes, numbered
from ..core.layer import Layer
from ..core.settings import Setting
from ..declarations.inputs import (
    CompareInputs,
    ExposureInputs,
    FillInputs,
    FrequencyInputs,
    MapInputs,
    NoteInputs,
    ProjectionInputs,
    RunInputs,
    TankInputs,
    WholeRunInputs,
    ZoneInputs,
)
from ..declarations.study_settings import CompareSettings
from ..errors import BoiloverWarning, InputError
from ..formats.paths import FileSource
from ..formats.staging import check_ending
from ..jobs.table import (
    BLEVE_FREQUENCY,
    CALCULATION_NOTE,
    COMPARE,
    DOMINO,
    DOSE_GRID,
    EXPOSURE,
    FILL_LIMIT,
    HAZARD_ZONES,
    MAP_SHEET,
    PLANNING_ZONES,
    PROJECTIONS,
    STUDY,
    VENT_SIZING,
)
from ..run.bookkeeping import BOOKKEEPING, findings_table, read_findings
from ..run.format_1 import outgrown_zones
from ..run.reading import read_run
from .documents import as_backgrounds, write_document
from .frames import to_frame, to_layer
from .geometry import ProjCrs, ShapelyGeometry
from .reading import read_layer, read_people
from .results import Compared, carried_layer, carrier, layers_of, missing_tanks, read_result, users_frames
from .study import write_study
from .writing import with_ending, write_layers, writing
from .writing.projection import in_crs

Function = TypeVar("Function", bound=Callable[..., object])
_TYPES = {
    "number": "float",
    "flag": "bool",
    "choices": "Sequence[str] | str",
    "columns": "Sequence[str] | str",
    "file": "File",
    "mapping": "Mapping[str, str] | Sequence[str] | str",
    "crs": "Any",
}

File = Union[str, PathLike]
Source = Union[pd.DataFrame, str, PathLike]
Sources = Union[Source, Sequence[Source]]


def takes_settings_of(job: AnyJob) -> Callable[[Function], Function]:
    """Spell out the `**settings` of a function in its signature and its docstring."""

    def spell_out(function: Function) -> Function:
        declared, signature = job.settings.declared(), inspect.signature(function)
        own = [parameter for parameter in signature.parameters.values() if parameter.kind is not parameter.VAR_KEYWORD]
        keywords = [_keyword(name, setting) for name, setting in declared.items()]
        vars(function)["__signature__"] = signature.replace(parameters=[*own, *keywords])
        described = [_described(keyword, declared[keyword.name]) for keyword in keywords]
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Parameters", "----------", *described])
        return function

    return spell_out


def _keyword(name: str, setting: Setting) -> inspect.Parameter:
    annotation = _TYPES.get(setting.kind, "str")
    if setting.default is None and annotation != "Any":
        annotation += " | None"
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=setting.default, annotation=annotation)


def _described(keyword: inspect.Parameter, setting: Setting) -> str:
    text = fill(setting.description, 110, initial_indent="    ", subsequent_indent="    ")
    return f"{keyword.name} : {keyword.annotation}\n{text}"


if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Log(Feedback):
    def __init__(self) -> None:
        self.findings: list[Finding] = []

    def inform(self, message: str) -> None:
        logging.getLogger("boilover_physics").info("%s", message)

    def warn(self, message: str) -> None:
        warnings.warn(message, BoiloverWarning, stacklevel=2)

    def report(self, findings: Sequence[Finding]) -> None:
        self.findings += findings
        for finding in findings:
            tell = self.warn if finding.severity == MISSING else self.inform
            tell(self.with_remedy(finding.text, finding))


def _layer(source: Source, name: str) -> Layer:
    return to_layer(source, name) if isinstance(source, pd.DataFrame) else read_layer(*FileSource.parse(source))


def _optional(source: Source | None, name: str) -> Layer | None:
    return None if source is None else _layer(source, name)


def _file_or_layer(source: Source, name: str) -> FileSource | Layer:
    return to_layer(source, name) if isinstance(source, pd.DataFrame) else FileSource.parse(source)


def _each(sources: Sources | None, name: str) -> dict[str, Source]:
    return {} if sources is None else numbered(name, _listed(sources))


def _listed(sources: Sources) -> Sequence[Source]:
    return [sources] if isinstance(sources, (pd.DataFrame, str, PathLike)) else sources


def _run(job: Job[Takes, Chosen, Gives], inputs: Takes, settings: Mapping[str, object]) -> Gives:
    return job.run(inputs, job.settings.of(settings), ShapelyGeometry(), _Log())


def _with_stored(
    takes: type[Takes], runs: Mapping[str, Source | Mapping[str, pd.DataFrame]], **given: Sources | None
) -> Takes:
    """Read the `runs`, and take from them each other input that is not `given`."""
    layers: dict[str, Layer | None] = {}
    for name, run in runs.items():
        ports = [port for port in takes.ports() if port.stored_with == name and port.name in given]
        stored = _study_layers(run, [port.table for port in ports])
        layers |= {name: stored["zones"]} | {port.name: stored.get(port.table) for port in ports}
    for port in takes.ports():
        sources = _each(given.get(port.name), port.name)
        if len(sources) > 1 and not port.many:
            raise InputError(f"{port.name}= takes one layer.")
        for key, source in sources.items():
            is_file = port.many and not isinstance(source, pd.DataFrame)
            name = key if port.many and len(sources) > 1 else port.table or key
            layers[key] = read_people(*FileSource.parse(source)) if is_file else _layer(source, name)
        if port.many and not port.optional and not sources:
            raise InputError(f"Give the {port.name}: one layer or several.")
        if layers.get(port.name) is None and port.stored_with and not port.optional:
            raise missing_tanks()
    return takes.of(layers)


def _study_layers(study: Source | Mapping[str, pd.DataFrame], tables: Sequence[str]) -> dict[str, Layer | None]:
    """The zones of a run, and those of the `tables` that it has."""
    if isinstance(study, Mapping):
        if "zones" not in study:
            raise InputError(f'These frames have no "zones": {", ".join(map(str, study))}.')
        given = {name: _layer(study[name], name) for name in tables if name in study}
        return _study_layers(study["zones"], tables) | given
    if isinstance(study, pd.DataFrame):
        return {"zones": _layer(study, "zones")} | {name: carried_layer(study, name) for name in tables}
    return dict(read_result(Path(study), [name for name in tables if name != "tanks"]))


def _frames(layers: list[Layer]) -> dict[str, pd.DataFrame]:
    """The layers as frames, by name. The first carries the run's record and findings."""
    first, *others = (layer for layer in layers if layer.name not in BOOKKEEPING)
    bookkeeping = [layer for layer in layers if layer.name in BOOKKEEPING]
    return {first.name: carrier(first, bookkeeping)} | {layer.name: carrier(layer) for layer in others}


def _save(job: AnyJob, document: Any, path: File | None, overwrite: bool) -> None:
    if path is not None:
        check_ending(Path(path), job.endings)
        with writing(Path(path), overwrite, (), _Log()) as staging:
            write_document(document, Path(path), staging, _Log())


def read_tanks(path: File, layer: str | None = None) -> pd.DataFrame:
    """Read an inventory from any accepted file, or from its sheet or `layer`, with its cells as they were written."""
    source = FileSource.parse(path)
    table = read_layer(source.path, layer or source.layer)
    if table.faults is not None and any(table.faults):
        problems = [f"row {number}: {fault}" for number, fault in zip(table.row_numbers, table.faults) if fault]
        raise InputError(f"{table.name} has damaged rows.", problems)
    return to_frame(table, typed=False)


@takes_settings_of(STUDY)
def run_study(
    tanks: Source | None = None,
    output: File | None = None,
    *,
    targets: Sources | None = None,
    site: Source | None = None,
    scenarios: Source | None = None,
    bunds: Source | None = None,
    background: Sequence[Source] = (),
    settings: File | None = None,
    without: Sequence[str] = (),
    overwrite: bool = False,
    **overrides: object,
) -> dict[str, gpd.GeoDataFrame]:
    """Write a whole study to the folder `output`, and give its layers by name. `settings` is a study.json.

    Whatever else is given overrides that file, and `without` names keys of it to leave out. An input that is a frame
    is saved in the folder too.
    """
    if output is None:
        raise TypeError("run_study needs output=, the folder to write.")
    given = {"tanks": tanks, **_each(targets, "targets"), "site": site, "scenarios": scenarios, "bunds": bunds}
    inputs = {name: _file_or_layer(source, name) for name, source in given.items() if source is not None}
    backgrounds = [_file_or_layer(source, "background") for source in _listed(background)]
    settings_file = None if settings is None else Path(settings)
    study, _ = write_study(settings_file, inputs, backgrounds, overrides, Path(output), overwrite, _Log(), without)
    zones, *others = study.layers
    return _frames(study.layers) | {"zones": carrier(zones, others)}


@takes_settings_of(COMPARE)
def compare(
    old: Source | Mapping[str, pd.DataFrame],
    new: Source | Mapping[str, pd.DataFrame],
    *,
    targets: Sources | None = None,
    site: Source | None = None,
    old_targets: Sources | None = None,
    old_site: Source | None = None,
    old_tanks: Source | None = None,
    new_tanks: Source | None = None,
    **settings: object,
) -> Compared:
    """Give the frames "changes", "grown" and "shrunk", from two studies or two runs' zones.

    The result's `is_worse` is the verdict of `--fail-if-worse`, and its `reasons` say why.
    """
    given = {"targets": targets, "site": site, "old_targets": old_targets, "old_site": old_site}
    inputs = _with_stored(CompareInputs, {"old": old, "new": new}, old_tanks=old_tanks, new_tanks=new_tanks, **given)
    log = _Log()
    frames = _frames(COMPARE.run(inputs, CompareSettings.of(settings), ShapelyGeometry(), log))
    return Compared(frames, [finding.text for finding in reasons_among(log.findings)])


@takes_settings_of(HAZARD_ZONES)
def hazard_zones(
    gdf: Source, *, scenarios: Source | None = None, bunds: Source | None = None, **settings: object
) -> gpd.GeoDataFrame:
    """Give a row for each tank, phenomenon and zone, in the CRS of `gdf`, which may also be a table or a file.

    Raises `InputError` with all bad rows, unless `skip_invalid=True`. `tank_results` gives the fate of every row.
    `scenarios` are your own: shapes with the columns name, sels, sel, sei, prob_class and kinetics.
    `bunds` are outlines whose fires are computed too.
    """
    inputs = ZoneInputs(
        inventory=_layer(gdf, "tanks"), scenarios=_optional(scenarios, "scenarios"), bunds=_optional(bunds, "bunds")
    )
    zones, *others = _run(HAZARD_ZONES, inputs, settings)
    return carrier(zones, others)


def tank_results(zones: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Give a point for every input row behind `zones`, with its status, inputs and intermediate results."""
    tanks = carried_layer(zones, "tanks")
    if tanks is None:
        raise missing_tanks()
    return carrier(tanks)


def flame_footprints(zones: gpd.GeoDataFrame) -> gpd.GeoDataFrame | None:
    """Give the ground under each LPG fireball behind `zones`, or None if there is none."""
    flames = carried_layer(zones, "flames")
    return None if flames is None else carrier(flames)


def findings(result: pd.DataFrame | Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """List what to know before trusting the zones, or a plan or an exposure made from them: a row for each cause."""
    frame = result if isinstance(result, pd.DataFrame) else next(iter(result.values()))
    table = carried_layer(frame, "findings")
    if table is None and "findings" in frame.columns:
        table = findings_table(
            [finding for text in frame["findings"].dropna().unique() for finding in read_findings(text)]
        )
    if table is None:
        table = findings_table(read_run(to_layer(frame, "zones"), carried_layer(frame, "tanks")).findings)
    return to_frame(table)


def read_zones(path: File) -> gpd.GeoDataFrame:
    """Read stored zones, as `hazard_zones` gave them."""
    layers = read_result(Path(path))
    if "tanks" in layers:
        _Log().report(outgrown_zones(layers["zones"], layers["tanks"]))
    zones, *others = (replace(layer, name=name) for name, layer in layers.items())
    return carrier(zones, others)


def write_result(
    result: pd.DataFrame | Mapping[str, pd.DataFrame], path: File, *, overwrite: bool = False, output_crs: Any = None
) -> None:
    """Write what one of these functions gave, with all its layers and styles, whole or not at all.

    A GeoPackage keeps your own tables. Several runs in one mapping are named by their keys.
    """
    frames = {"result": result} if isinstance(result, pd.DataFrame) else result
    layers = layers_of(frames)
    if output_crs is not None:
        crs = ProjCrs(output_crs)
        layers = [in_crs(layer, crs) for layer in layers]
    output = with_ending(Path(path))
    with writing(output, overwrite, (), _Log()) as staging:
        write_layers(layers, output, staging, _Log(), users_frames(frames))


@takes_settings_of(PLANNING_ZONES)
def planning_zones(zones: Source, *, tanks: Source | None = None, **settings: object) -> dict[str, gpd.GeoDataFrame]:
    """Give the frames "bands", "levels", "slow", "aggregated" and "scenario_list".

    Without probability classes, "levels" and "aggregated" are empty, with a warning.
    """
    return _frames(_run(PLANNING_ZONES, _with_stored(RunInputs, {"zones": zones}, tanks=tanks), settings))


@takes_settings_of(EXPOSURE)
def exposure(
    zones: Source, targets: Sources, *, site: Source | None = None, tanks: Source | None = None, **settings: object
) -> dict[str, gpd.GeoDataFrame]:
    """Give the frames "exposure" (people and gravity by scenario and zone), "exposed" (by target) and "breakdown".

    `targets` may be a list of layers.
    """
    inputs = _with_stored(ExposureInputs, {"zones": zones}, tanks=tanks, targets=targets, site=site)
    return _frames(_run(EXPOSURE, inputs, settings))


@takes_settings_of(MAP_SHEET)
def plot_zones(
    zones: Source,
    path: File | None = None,
    *,
    background: Sequence[Source] = (),
    background_crs: str | None = None,
    tanks: Source | None = None,
    targets: Source | None = None,
    site: Source | None = None,
    exposure: Source | None = None,
    overwrite: bool = False,
    **settings: object,
) -> Figure:
    """Draw the map sheet, as a matplotlib figure. With `path`, it is also saved as PDF or PNG.

    Of several pages, the figure is the first, and the PDF holds them all.
    """
    from .sheet import first_figure, save_sheets

    layers = [layer for source in _listed(background) if (layer := _layer(source, "background"))]
    layers = as_backgrounds(layers, background_crs, "background_crs=", _Log())
    given = {"targets": targets, "site": site, "exposure": exposure}
    if isinstance(zones, pd.DataFrame):  # a frame is drawn alone
        given = {name: source for name, source in given.items() if source is not None}
    document = _run(MAP_SHEET, _with_stored(MapInputs, {"zones": zones}, tanks=tanks, **given), settings)
    if path is None:
        return first_figure(document, layers)
    check_ending(Path(path), MAP_SHEET.endings)
    with writing(Path(path), overwrite, (), _Log()) as staging:
        return save_sheets(document, staging.file(Path(path)), layers, _Log())


@takes_settings_of(CALCULATION_NOTE)
def calculation_note(
    zones: Source,
    path: File | None = None,
    *,
    tanks: Source | None = None,
    targets: Sources | None = None,
    site: Source | None = None,
    exposure: Source | None = None,
    domino: Source | None = None,
    breakdown: Source | None = None,
    overwrite: bool = False,
    **settings: object,
) -> str:
    """Give the note, as HTML. With `path`, it is also saved. Its people are those of `targets`, or else the study's.

    For more than 30 tanks, their pages are in the result's `annex`, which is saved beside `path`.
    """
    given = {"tanks": tanks, "targets": targets, "site": site, "exposure": exposure, "domino": domino}
    note = _run(CALCULATION_NOTE, _with_stored(NoteInputs, {"zones": zones}, breakdown=breakdown, **given), settings)
    _save(CALCULATION_NOTE, note, path, overwrite)
    return note


@takes_settings_of(DOSE_GRID)
def dose_grid(
    zones: Source, path: File, *, tanks: Source | None = None, overwrite: bool = False, **settings: object
) -> Path:
    """Write a GeoTIFF of the worst dose, the peak flux or lethality, and give its path."""
    inputs = _with_stored(WholeRunInputs, {"zones": zones}, tanks=tanks)
    _save(DOSE_GRID, _run(DOSE_GRID, inputs, settings), path, overwrite)
    return Path(path)


@takes_settings_of(FILL_LIMIT)
def fill_limit(gdf: Source, protect: Source, **settings: object) -> gpd.GeoDataFrame:
    """Give a row for each tank, with the `max_level` [m] at which its zone reaches nothing in `protect`."""
    inputs = FillInputs(inventory=_layer(gdf, "tanks"), protect=_layer(protect, "protect"))
    return _frames(_run(FILL_LIMIT, inputs, settings))["limits"]


@takes_settings_of(VENT_SIZING)
def vent_sizing(gdf: Source, **settings: object) -> pd.DataFrame:
    """Give a row for each tank, with the area required as `vent_m2`. The tanks need no position."""
    return _frames(_run(VENT_SIZING, TankInputs(inventory=_layer(gdf, "tanks")), settings))["vents"]


@takes_settings_of(PROJECTIONS)
def projections(gdf: Source, *, bunds: Source | None = None, **settings: object) -> dict[str, pd.DataFrame]:
    """Give the frames "projections" (reaches), "spills", "tubes" and "tanks"."""
    inputs = ProjectionInputs(inventory=_layer(gdf, "tanks"), bunds=_optional(bunds, "bunds"))
    return _frames(_run(PROJECTIONS, inputs, settings))


@takes_settings_of(DOMINO)
def domino(gdf: Source, **settings: object) -> dict[str, gpd.GeoDataFrame]:
    """Give the frames "domino" (a line per pair) and "domino_tanks". A screening list, with no cooling credited."""
    return _frames(_run(DOMINO, TankInputs(inventory=_layer(gdf, "tanks")), settings))


@takes_settings_of(BLEVE_FREQUENCY)
def bleve_frequency(vessels: Source, routes: Source, **settings: object) -> dict[str, pd.DataFrame]:
    """Give the frames "frequency" (for `hazard_zones`, with its `prob_class`) and "times". A screening estimate."""
    inputs = FrequencyInputs(inventory=_layer(vessels, "vessels"), routes=_layer(routes, "routes"))
    return _frames(_run(BLEVE_FREQUENCY, inputs, settings))
