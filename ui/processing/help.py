"""The text beside a dialog, and the page that its Help button opens. Both come from the declarations."""

from __future__ import annotations

from html import escape
from pathlib import Path

from qgis.core import QgsProcessingParameterDefinition, QgsProcessingUtils

from ...boilover_physics.core.job import AnyJob
from ...boilover_physics.core.messages import say
from ...boilover_physics.core.settings import Setting
from ...boilover_physics.documents.wording import FRENCH_ZONES, Words
from ...boilover_physics.hazards.phenomena import PHENOMENA
from ...boilover_physics.hazards.thresholds import built_in_sets
from ..text import language, tr
from .algorithm import JobAlgorithm
from .choices import choice_labels

_ZONES = say(
    "The French zones (arrêté of 29 September 2005) are where a person in the open gets at least a given dose of heat. "
    "From the tank outwards:"
)
_STYLE = (
    "body{font-family:sans-serif;max-width:60em;margin:2em auto;padding:0 1em;line-height:1.4}"
    "table{border-collapse:collapse;width:100%}th{text-align:left;width:32%}code{color:#555;font-weight:normal}"
    "th,td{border-top:1px solid #ccc;padding:.4em;vertical-align:top}ul{margin:.3em 0}"
)


def side_text(job: AnyJob) -> str:
    """Write a job's help in plain lines, which the dialog makes paragraphs of and qgis_process prints."""
    zones = [f"{zone.name} – {tr(FRENCH_ZONES[zone.name])}, {zone.criterion}" for zone in built_in_sets()["fr"].zones]
    return "\n".join([tr(job.help), tr(_ZONES), *zones])


def help_url(algorithm: JobAlgorithm) -> str:
    """Write the help to Processing's temporary folder and give its URL, or "" on failure: the dialog must open."""
    path = Path(QgsProcessingUtils.tempFolder(), f"boilover-{algorithm.name()}.html")
    try:
        path.write_text(_page(algorithm), encoding="utf-8")
    except OSError:
        return ""
    return path.absolute().as_uri()


def _page(algorithm: JobAlgorithm) -> str:
    title = escape(algorithm.displayName())
    parts = [f"<h1>{title}</h1>", *_paragraphs(side_text(algorithm.job).splitlines())]
    settings = algorithm.job.settings.declared()
    for heading, parameters in _sections(algorithm).items():
        rows = "".join(_row(parameter, settings.get(parameter.name().lower())) for parameter in parameters)
        if rows:
            parts.append(f"<h2>{escape(tr(heading))}</h2><table>{rows}</table>")
    if "phenomena" in settings or algorithm.job.inputs[0].is_run:
        parts += [f"<h2>{escape(tr(say('Limits of the method')))}</h2>"]
        parts += _paragraphs(Words(language()).limits(PHENOMENA))
    scripts = say(
        "In a script, this is {id}. The names in grey are its parameters and their values.", id=algorithm.id()
    )
    parts += _paragraphs([tr(scripts)])
    return (
        f'<!DOCTYPE html><html lang="{language()}"><head><meta charset="utf-8"><title>{title}</title>'
        f"<style>{_STYLE}</style></head><body>{''.join(parts)}</body></html>"
    )


def _paragraphs(lines: list[str]) -> list[str]:
    return [f"<p>{escape(line)}</p>" for line in lines]


def _sections(algorithm: JobAlgorithm) -> dict[str, list[QgsProcessingParameterDefinition]]:
    usual, advanced, outputs = [], [], []
    for parameter in algorithm.parameterDefinitions():
        if parameter.isDestination():
            outputs.append(parameter)
        elif parameter.flags() & parameter.Flag.FlagAdvanced:
            advanced.append(parameter)
        else:
            usual.append(parameter)
    return {say("Parameters"): usual, say("Outputs"): outputs, say("Advanced parameters"): advanced}


def _row(parameter: QgsProcessingParameterDefinition, setting: Setting | None) -> str:
    details = _values(parameter, setting) if setting else ""
    return (
        f"<tr><th>{escape(parameter.description())}<br><code>{parameter.name()}</code></th>"
        f"<td>{escape(parameter.help())} {details}</td></tr>"
    )


def _values(parameter: QgsProcessingParameterDefinition, setting: Setting) -> str:
    """What a setting takes, and its default."""
    labels, words = choice_labels(parameter.name().lower(), setting), Words(language())
    default, sentences = language() if parameter.name() == "LANGUAGE" else setting.default, []
    if setting.kind == "number":
        low, high = map(words.number, setting.limits)
        sentences.append(words(say("Takes {low} to {high}.", low=low, high=high)))
    if setting.kind == "number" and setting.default is not None:
        sentences.append(words(say("By default: {value}.", value=words.number(setting.default))))
    elif setting.kind != "flag" and setting.default:
        keys = default if isinstance(default, tuple) else [default]
        sentences.append(words(say("By default: {value}.", value=", ".join(labels.get(key, str(key)) for key in keys))))
    items = "".join(f"<li>{escape(label)} <code>{key}</code></li>" for key, label in labels.items())
    return escape(" ".join(sentences)) + (f"<ul>{items}</ul>" if items else "")
