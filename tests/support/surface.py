"""All that a user's program can name, as lines of text. Run as a program, it prints them, to freeze at a release."""

import argparse
import contextlib
import importlib
import inspect
import io
import json
import pkgutil
import tempfile
from pathlib import Path

import host_cases
import pyogrio

import boilover_physics
from boilover_physics import errors, models
from boilover_physics.headless.cli import main
from boilover_physics.headless.cli.arguments import parser


def _callable(name, function):
    yield name
    with contextlib.suppress(ValueError):  # a built-in base class has no signature
        for place, parameter in enumerate(inspect.signature(function).parameters.values()):
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                yield f"{name}({place}: {parameter.name})"
            elif parameter.kind is parameter.KEYWORD_ONLY:
                yield f"{name}({parameter.name}=)"
            if parameter.default is not parameter.empty:
                yield f"{name}({parameter.name} is optional)"


def _module(module):
    assigned = {line.split("=")[0] for line in inspect.getsource(module).splitlines() if line[:1].isupper()}
    constants = " ".join(assigned).replace(",", " ").split()
    for name, value in vars(module).items():
        if name in constants:
            yield f"{module.__name__}.{name}"
        elif not name.startswith("_") and getattr(value, "__module__", "") == module.__name__ and callable(value):
            yield from _callable(f"{module.__name__}.{name}", value)
            members = vars(value) if inspect.isclass(value) else ()
            yield from (f"{module.__name__}.{name}.{member}" for member in members if not member.startswith("_"))


def python_names():
    for name in boilover_physics.__all__:
        yield from _callable(name, getattr(boilover_physics, name))
    yield from _module(errors)
    for item in pkgutil.iter_modules(models.__path__):
        yield from _module(importlib.import_module(f"{models.__name__}.{item.name}"))
    yield importlib.import_module("boilover_physics.headless.calibration").__name__


def _commands(chosen):
    return next(action for action in parser(chosen)._actions if isinstance(action, argparse._SubParsersAction)).choices


def flags():
    for name in _commands(""):
        command = _commands(name)[name]
        job = command.get_default("job")
        for place, action in enumerate(action for action in command._actions if not action.option_strings):
            yield f"boilover {name} {place}: {action.dest}"
        yield from (f"boilover {name} {flag}" for action in command._actions for flag in action.option_strings)
        for key, setting in job.settings.declared().items() if job else ():
            yield from (f"boilover {name} {key}={choice}" for choice in setting.choices)


def fields():
    with tempfile.TemporaryDirectory() as folder:
        host_cases.write_results(Path(folder))
        for file in Path(folder).glob("*.gpkg"):
            command = host_cases.CASES[file.stem][0]
            for layer, _ in pyogrio.list_layers(file):
                info = pyogrio.read_info(file, layer=layer)
                yield from (f"{command} {layer}.{field}" for field in info["fields"])
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        main(["tank", "--product", "HFO", "--diameter", "40", "--height", "15", "--sensitivity", "--json"])
    for key, value in json.loads(printed.getvalue()).items():
        yield from (f"tank --json {key}.{inner}" for inner in (value if isinstance(value, dict) else [""]))


def surface():
    return sorted({*python_names(), *flags(), *fields()})


if __name__ == "__main__":
    print("\n".join(surface()))
