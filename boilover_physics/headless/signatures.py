"""Shows a job's settings as the keywords of its Python function, for `help` and for editors."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from textwrap import fill
from typing import Any, TypeVar

from ..core.job import Job
from ..core.settings import Setting

Function = TypeVar("Function", bound=Callable[..., Any])
_TYPES = {
    "number": "float",
    "flag": "bool",
    "choices": "Sequence[str] | str",
    "columns": "Sequence[str] | str",
    "file": "File",
    "mapping": "Mapping[str, str] | Sequence[str] | str",
    "crs": "Any",
}


def takes_settings_of(job: Job) -> Callable[[Function], Function]:
    """Spells out the `**settings` of a function in its signature and its docstring."""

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
