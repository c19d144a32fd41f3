"""Text for users. It is written and stored in English, and translated where it is shown.

So a result made in one language can be reported in the other.
"""

from __future__ import annotations

import json
import re
from functools import cache
from pathlib import Path
from string import Formatter

DATA = Path(__file__).parents[1] / "data"
LANGUAGES = ("en", "fr")
SEPARATOR = " | "  # between the messages in one field


def say(template: str, **values: object) -> str:
    """Fill in a message. Every template given to this function has an entry in data/fr.json."""
    return template.format(**values)


def shown(value: object, limit: int = 80) -> str:
    """Give a user's text as one short line that cannot drive a terminal."""
    text = "".join(char if char.isprintable() else " " for char in str(value)[: limit + 1])
    return text if len(text) <= limit else text[: limit - 1] + "…"


def decimal(number: str, language: str) -> str:
    """Give a formatted number with the language's decimal mark."""
    return number.replace(".", ",") if language == "fr" else number


def translate(text: str, language: str) -> str:
    """Put `text`, made of messages from `say`, into `language`. What was filled in, and unknown text, are unchanged."""
    if language == "en":
        return text
    return "\n".join(_translate_line(line, language) for line in text.split("\n"))


def _translate_line(line: str, language: str) -> str:
    exact, patterns = _catalogue(language)
    if line in exact:
        return exact[line]
    for pattern, numbers, translation in patterns:
        match = pattern.fullmatch(line)
        # Only a field named "cause" holds further messages.
        if match and (SEPARATOR not in line or "cause" in match.groupdict()):
            values = {name: decimal(v, language) if name in numbers else v for name, v in match.groupdict().items()}
            if "cause" in values:
                values["cause"] = _translate_line(values["cause"], language)
            return translation.format(**values)
    if SEPARATOR in line:
        return SEPARATOR.join(_translate_line(part, language) for part in line.split(SEPARATOR))
    return line


@cache
def _catalogue(language: str) -> tuple[dict[str, str], list[tuple[re.Pattern[str], set[str], str]]]:
    # Results in format 1 store no codes, so the wording that they do store is kept. Today's is tried first.
    current, retired = (
        json.loads((DATA / name).read_text(encoding="utf-8"))
        for name in (f"{language}.json", f"{language}_format_1.json")
    )
    return retired | current, _patterns(current) + _patterns(retired)


def _patterns(entries: dict[str, str]) -> list[tuple[re.Pattern[str], set[str], str]]:
    """For each template with fields: what it matches, which fields are numbers, and its translation."""
    patterns = []
    # A template that wraps another message goes first, or the inner one could swallow the wrapping.
    for template in sorted(entries, key=lambda template: ("{cause}" in template, len(template)), reverse=True):
        pieces = list(Formatter().parse(template))
        if any(name for _, name, _, _ in pieces):
            regex = "".join(re.escape(text) + (f"(?P<{name}>.*?)" if name else "") for text, name, _, _ in pieces)
            numbers = {name for _, name, spec, _ in pieces if name and spec}
            patterns.append((re.compile(regex), numbers, entries[template]))
    return patterns
