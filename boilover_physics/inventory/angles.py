"""Longitudes and latitudes written with a hemisphere, or in degrees, minutes and seconds."""

from __future__ import annotations

import re

from .headers import HEMISPHERES
from .units import folded

_NUMBER = r"\d{1,3}(?:[.,]\d{1,20})?"
_ANGLE = re.compile(
    rf"(?P<before>[a-z]*) ?(?P<sign>[-+]?) ?(?P<degrees>{_NUMBER}(?:e[-+]\d\d)?)"
    rf"(?:(?P<mark>[°: -]+)(?P<minutes>{_NUMBER})(?:[': -]+(?P<seconds>{_NUMBER}))?)?[°'\" ]*(?P<after>[a-z]*)\.?",
    re.ASCII,
)
_LETTERED = re.compile(rf"(\d) ?d(?:eg)? ?({_NUMBER})(?: ?m(?: ?({_NUMBER}) ?s?)?)?")  # 49d28m30s; "S" is south
_MARKS = str.maketrans({"’": "'", "′": "'", "´": "'", "”": '"', "″": '"', "˚": "°"})
AXES = {"N": "latitude", "S": "latitude", "E": "longitude", "W": "longitude"}


def read_angle(text: str) -> tuple[float, str] | None:
    """Degrees, and "longitude" or "latitude" if the text has a hemisphere, or else "angle"."""
    text = _LETTERED.sub(lambda match: "{}°{}'{}".format(*match.groups("")), text.translate(_MARKS))
    match = _ANGLE.fullmatch(" ".join(folded(text).split()))
    if not match:
        return None
    side = match["before"] + match["after"]
    if side and side not in HEMISPHERES:
        return None
    if not (side or match["seconds"] or {"°", ":"} & set(match["mark"] or "")):
        return None  # "40-45" may be a range
    degrees = _sexagesimal([part for part in match.group("degrees", "minutes", "seconds") if part])
    if degrees is None:
        return None
    hemisphere = HEMISPHERES.get(side, "")
    if match["sign"] == "-" or hemisphere in ("S", "W"):
        degrees = -degrees
    return degrees, AXES.get(hemisphere, "angle")


def _sexagesimal(parts: list[str]) -> float | None:
    numbers = [float(part.replace(",", ".")) for part in parts]
    if not all(part.isdigit() for part in parts[:-1]) or any(number > 60 for number in numbers[1:]):
        return None
    return sum(number / 60**place for place, number in enumerate(numbers))
