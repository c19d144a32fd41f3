"""The command line, built from the table of jobs and the declared settings."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from ... import __version__
from ...core.job import MAX_ROWS, AnyJob, Port
from ...core.messages import shown
from ...core.settings import USUAL, Setting, Settings
from ...declarations.zone_settings import TankSettings
from ...jobs.table import JOBS

# For `tank`, these options are the cells of its one row.
TANK_CELLS = {
    "product": "such as diesel, heavy_fuel_oil or light_crude",
    "diameter": "in m, or with a unit",
    "height": "in m, or with a unit",
    "level": "in m, or such as 80%, 5000m3 or 4000t; full if not given",
    "temperature": "of the product, in °C",
}
TANK_SETTINGS = {
    name: setting
    for name, setting in TankSettings.declared().items()
    if setting.kind not in ("column", "columns", "crs") and not name.startswith(("default_", "skip_"))
}


class _Once(argparse.Action):
    """Stores an option that takes one value, where argparse would drop an earlier one in silence."""

    def __call__(
        self, parser: argparse.ArgumentParser, given: argparse.Namespace, value: object, option: str | None = None
    ) -> None:
        earlier = getattr(given, self.dest)
        if earlier is not self.default and earlier != value:
            twice = f"{option} is given twice, as {shown(earlier)} and as {shown(value)}."
            if self.metavar == "FILE" or self.dest in ("thresholds", "layer"):
                parser.error(f"{twice} It takes one, and the other would be left out.")
            print(f"Warning: {twice} The last one counts.", file=sys.stderr)
        setattr(given, self.dest, value)


def _lazy(module: str, function: str) -> Callable[[argparse.Namespace], int | None]:
    return lambda arguments: getattr(import_module(f".{module}", __package__), function)(arguments)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def placeholder(port: Port) -> str:
    return "TANKS" if port.name == "inventory" else port.name.upper()


def _add_settings(
    command: argparse.ArgumentParser, settings: type[Settings], names: Iterable[str], may_negate: bool = False
) -> None:
    """Add the settings' flags, under a heading for each topic, the usual ones first."""
    topics = {USUAL: command.add_argument_group(USUAL)}
    declared = settings.declared()
    for name in names:
        topic = settings.topic_of(name)
        if topic not in topics:
            topics[topic] = command.add_argument_group(topic)
        text = declared[name].description.replace("%", "%%")
        topics[topic].add_argument(flag(name), help=text, **_flag_options(declared[name], may_negate))


def _flag_options(setting: Setting, may_negate: bool) -> dict[str, Any]:
    if setting.kind == "flag":
        return {"action": argparse.BooleanOptionalAction if may_negate else "store_true"}
    if setting.kind == "mapping":
        return {"action": "append", "metavar": "=".join(header.split()[-1].upper() for header in setting.headers)}
    if setting.kind == "columns":
        return {"action": "append", "metavar": "COLUMN,…"}
    if setting.kind == "choices":
        return {"action": "append", "metavar": "A,B"}
    return {"metavar": setting.kind.upper()}


def _add_job(command: argparse.ArgumentParser, job: AnyJob) -> None:
    for port in job.inputs:
        if port.many:
            _add_many(command, port)
        elif port is job.inputs[0] or port.positional:
            command.add_argument(port.name, type=Path, metavar=placeholder(port), help=port.help)
        elif port.stored_with:
            command.add_argument(flag(port.name), type=Path, metavar="FILE", help=port.help)
        else:
            command.add_argument(flag(port.name), type=Path, metavar="FILE", required=not port.optional, help=port.help)
    command.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help="Its ending sets the format.")
    text = "Replace an existing output. In a GeoPackage, only the earlier result and tables of the same names."
    command.add_argument("--overwrite", action="store_true", help=text)
    if job.outputs:
        text = "The CRS to write in, such as EPSG:4326 for web maps. Default: the input's."
        command.add_argument("--output-crs", metavar="CRS", help=text)
    if not job.inputs[0].is_run:
        _add_layer(command)
    if job.command == "compare":
        text = "Exit status 3 if a place off site is in a more severe zone or level, or if zones have gone missing."
        command.add_argument("--fail-if-worse", action="store_true", help=text)
    if job.command == "map":
        _add_background(command)
        command.add_argument("--background-crs", metavar="CRS", help="Of the backgrounds that do not state their own.")
    _add_settings(command, job.settings, job.settings.declared())
    command.set_defaults(run=_lazy("jobs", "run_job"), job=job)


def _add_many(command: argparse.ArgumentParser, port: Port) -> None:
    options: dict[str, Any] = {"dest": port.name, "action": "extend", "type": Path, "default": []}
    if port.positional:  # the flag may stand in for it
        command.add_argument(**options, nargs="+", metavar=placeholder(port), help=port.help).required = False
    command.add_argument(flag(port.name), **options, nargs=1, metavar="FILE", help=f"{port.help} May be repeated.")


def _add_layer(command: argparse.ArgumentParser) -> None:
    text = f"The sheet or layer to read. For any other file, write FILE::LAYER. At most {MAX_ROWS:,} rows."
    command.add_argument("--layer", "--sheet", help=text)


def _add_background(command: argparse.ArgumentParser) -> None:
    text = "A vector file to draw in grey with the zones. May be repeated."
    command.add_argument("--background", action="append", default=[], metavar="FILE", help=text)


def _add_study(command: argparse.ArgumentParser, job: AnyJob) -> None:
    tanks, *others = job.inputs
    command.add_argument(tanks.name, type=Path, nargs="?", metavar=placeholder(tanks), help=tanks.help)
    for port in others:
        if port.many:
            _add_many(command, port)
        else:
            command.add_argument(flag(port.name), type=Path, metavar="FILE", help=port.help)
    text = "The study.json of an earlier study. Whatever else is given overrides it."
    command.add_argument("--settings", type=Path, metavar="FILE", help=text)
    text = "A key of that study.json to leave out, such as targets or default_prob_class."
    command.add_argument("--without", action="append", default=[], metavar="KEY,…", help=text)
    command.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER", help="It is made if need be.")
    command.add_argument("--overwrite", action="store_true", help="Replace the study in the folder, and nothing else.")
    command.add_argument("--verbose", action="store_true", help="Print every finding, and how each column was read.")
    _add_layer(command)
    _add_background(command)
    _add_settings(command, job.settings, job.settings.declared(), may_negate=True)
    command.set_defaults(run=_lazy("study", "run_study"))


def parser(chosen: str) -> argparse.ArgumentParser:
    """Build the parser, with the options of the `chosen` job alone, for a quick start."""
    top = argparse.ArgumentParser(
        prog="boilover",
        description="Thermal hazard zones of oil-tank boil-over (INERIS Ω-13).",
        epilog="Exit status: 0 done, 2 bad input, 3 worse (compare --fail-if-worse), 1 anything else.",
    )
    top.add_argument("--version", action="version", version=f"boilover {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add(name: str, summary: str, description: str = "") -> argparse.ArgumentParser:
        # Abbreviations would stop working as options are added.
        command = commands.add_parser(name, help=summary, description=description or summary, allow_abbrev=False)
        command.register("action", None, _Once)
        return command

    for job in JOBS:
        command = add(job.command, job.label, job.help)
        if job.command == chosen == "study":
            _add_study(command, job)
        elif job.command == chosen:
            _add_job(command, job)

    tank = add("tank", "Distances and times of one tank")
    for name, text in TANK_CELLS.items():
        tank.add_argument(flag(name), required=name == "product", help=text.replace("%", "%%"))
    tank.add_argument("--json", action="store_true", help="Print one JSON object.")
    tank.add_argument(
        "--plot", type=Path, metavar="FILE", help="Draw reach and time against the level: .png, .pdf, .svg."
    )
    tank.add_argument("--overwrite", action="store_true", help="Replace an existing plot.")
    _add_settings(tank, TankSettings, TANK_SETTINGS)
    tank.set_defaults(run=_lazy("tank", "print_tank"))

    products = add("products", "The products, and the names that they go by")
    _add_settings(products, TankSettings, ["products"])
    products.set_defaults(run=_lazy("listings", "print_products"))

    validate = add("validate", "Recompute the published cases; exit status 1 if one is past its tolerance")
    validate.set_defaults(run=_lazy("listings", "print_validation"))

    example = add("example", "Copy the fictional example depot into a folder")
    example.add_argument(
        "-o", "--output", type=Path, default=Path("example"), metavar="FOLDER", help="Default: example."
    )
    example.add_argument("--overwrite", action="store_true", help="Replace existing files.")
    example.set_defaults(run=_lazy("listings", "copy_example"))
    return top
