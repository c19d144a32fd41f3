"""The note's maps, as SVG in millimetres, on the plane that touches the Earth at the site. North is up."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ...core.layer import Layer
from ...core.messages import say, shown
from ...ground import earth, wkb
from ...models.base import FloatArray
from ...run.scenarios import Scenarios
from ...run.stored_fields import stored_numbers, stored_texts
from ...styles.layers import Colour, Swatch, tank_swatches, zone_swatches
from ..framing import round_up
from ..given import given_mark, origins_label
from ..markup import Html, picture, tag, text_width
from ..wording import Words

MOST_TARGETS = 5000  # more would hide the zones, and take longer than the rest of the note
_WIDEST = 300e3  # m
_LETTER = 2.4  # mm
_TARGET, _SITE = "#1b3f8f", "#111"
_ROUND: dict[str, object] = {"stroke_linecap": "round", "stroke_linejoin": "round"}


@dataclass(frozen=True)
class Places:
    """What the maps show. A tank without a position has NaN."""

    scenarios: Scenarios
    tanks: Layer
    tank_lon: FloatArray
    tank_lat: FloatArray
    site: Layer | None
    targets: Layer | None


def lonlat_of(points: Layer) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Give each row's longitude, latitude, and x and y in the layer's CRS. They are NaN where it has no position."""
    paths, xy = wkb.read(points.geometry or []), np.full((len(points), 2), np.nan)
    xy[paths.owner] = paths.xy[paths.start]
    if points.crs is None:
        return xy[:, 0] * np.nan, xy[:, 1] * np.nan, xy
    return (*earth.on_earth(points.crs, *xy.T), xy)


def _hex(colour: Colour, opacity: float = 1.0) -> str:
    """The code of a colour, as it looks on white paper."""
    return "#{:02x}{:02x}{:02x}".format(*(round(255 - opacity * (255 - part)) for part in colour))


def _discs(centres: np.ndarray, radii: FloatArray) -> str:
    listed = zip(np.round(centres, 2).tolist(), np.round(radii, 2).tolist())
    return "".join(
        f"M{at.real - r:.2f} {at.imag}a{r} {r} 0 0 0 {2 * r} 0a{r} {r} 0 0 0 {-2 * r} 0z" for at, r in listed
    )


class _Frame:
    """A point on the page is across + i·down [mm]."""

    def __init__(self, lon: FloatArray, lat: FloatArray, reach: FloatArray, width: float, height: float) -> None:
        self.width, self.height = width, height
        centres = earth.in_space(lon, lat)
        self.is_one_site = bool(np.ptp(centres, axis=0).max() <= _WIDEST)
        self._centre = earth.to_lonlat(centres.mean(axis=0))
        xy = np.column_stack(earth.offsets(*self._centre, centres))
        low, high = (xy - reach[:, None]).min(axis=0), (xy + reach[:, None]).max(axis=0)
        self.metres = float(np.max((high - low) / (width - 8, height - 16)))  # in a millimetre
        self._middle = complex(*(low + high) / 2)

    def at(self, lon: FloatArray, lat: FloatArray) -> np.ndarray:
        points = earth.in_space(lon, lat)
        east, north = earth.offsets(*self._centre, points)
        is_near = np.linalg.norm(points - earth.in_space(*self._centre), axis=-1) < 10 * _WIDEST
        on_page = np.conj(east + 1j * north - self._middle) / self.metres + complex(self.width, self.height - 4) / 2
        return np.where(is_near, on_page, np.nan)

    def outlines(self, paths: wkb.Paths, lon: FloatArray, lat: FloatArray) -> list[str]:
        """Give SVG path data for the points, the lines and the rings. A point is a line of no length."""
        points, drawn = np.round(self.at(lon, lat), 2).tolist(), ["", "", ""]
        for start, size, dimension in zip(paths.start.tolist(), paths.size.tolist(), paths.dimension.tolist()):
            corners = [f"{at.real} {at.imag}" for at, _ in groupby(points[start : start + size]) if at == at]
            if corners:
                drawn[dimension] += f"M{' '.join(corners)}{('h0', '', 'z')[dimension]}"
        return drawn

    def layer(self, layer: Layer | None) -> list[str]:
        if layer is None or layer.crs is None or not len(layer):
            return ["", "", ""]
        paths = wkb.read(layer.geometry or [])
        return self.outlines(paths, *earth.on_earth(layer.crs, *paths.xy.T))


class SiteMap:
    """Each method that draws something adds its line to the `legend`."""

    def __init__(self, places: Places, words: Words) -> None:
        self.places, self.words = places, words
        self.legend: list[Html] = []

    def of_zones(self, named: Iterable[int], width: float, height: float) -> Html:
        """Draw the merged zones, with the names of the scenarios `named`."""
        scenarios = self.places.scenarios
        if not len(scenarios):
            return tag("p", self.words(say("There are no zones to draw.")))
        frame, ids = _Frame(scenarios.lon, scenarios.lat, scenarios.reach, width, height), scenarios.name
        centres = frame.at(scenarios.lon, scenarios.lat)
        labels = dict.fromkeys((ids[scenario], complex(np.round(centres[scenario], 1))) for scenario in named)
        return self._drawing(frame, self._zones(frame, centres), _callouts(labels, frame))

    def of_levels(self, levels: Layer, swatches: list[Swatch], width: float, height: float) -> Html:
        """Draw the hazard levels of the `places`' scenarios."""
        scenarios, areas = self.places.scenarios, []
        frame = _Frame(scenarios.lon, scenarios.lat, scenarios.reach, width, height)
        shapes = dict(zip(stored_texts(levels, "level"), levels.geometry or ()))
        for swatch in (each for each in swatches if each.value in shapes):
            pen = {"fill": _hex(swatch.colour, swatch.opacity), "stroke": _hex(swatch.outline), "stroke_width": 0.2}
            rings = frame.layer(Layer("", {}, [shapes[swatch.value]], levels.crs))[2]
            areas.append(tag("path", d=rings, fill_rule="evenodd", **pen))
            self._key(swatch.label, **pen)
        return self._drawing(frame, areas, [])

    def beside_legend(self, drawing: Html, *more: Html) -> Html:
        return tag("div", drawing, tag("div", tag("ul", *self.legend, class_="legend"), *more), class_="overview")

    def of_tanks(self, width: float, height: float) -> Html:
        """Draw the tanks, with as many names as there is room for."""
        places = self.places
        has_place, radii = np.isfinite(places.tank_lon), self._tank_radii()
        if not has_place.any():
            return Html()
        lon, lat = places.tank_lon[has_place], places.tank_lat[has_place]
        frame = _Frame(lon, lat, radii[has_place] + 30.0, width, height)
        ids = stored_texts(places.tanks, "tank_id")[has_place]
        labels = zip(ids, frame.at(lon, lat).tolist(), radii[has_place] / frame.metres)
        return self._drawing(frame, [], _names(labels, frame))

    def _tank_radii(self) -> FloatArray:
        return np.clip(np.nan_to_num(stored_numbers(self.places.tanks, "diameter_m")), 0, 200) / 2

    def _drawing(self, frame: _Frame, zones: list[Html], labels: list[Html]) -> Html:
        if not frame.is_one_site:
            self.legend.clear()
            return tag("p", self.words(say("The tanks are too far apart for one map.")))
        parts = [*zones, *self._surroundings(frame), *self._tanks(frame), *labels]
        parts += _scale_and_north(frame, self.words)
        parts.append(
            tag("path", d=f"M0 0h{frame.width}v{frame.height}H0z", fill="none", stroke="#111", stroke_width=0.4)
        )
        look = _ROUND | {"font_size": _LETTER, "text_anchor": "middle"}
        return picture(parts, (frame.width, frame.height), frame.width, look, alt=self.words(say("Map")), class_="map")

    def _key(self, label: str, shape: str = "M1 .5h6v3h-6z", /, **pen: object) -> None:
        self.legend.append(tag("li", picture([tag("path", d=shape, **pen)], (8, 4), 7, _ROUND), tag("span", label)))

    def _zones(self, frame: _Frame, centres: np.ndarray) -> list[Html]:
        """A zone is drawn in its outline's colour, then a little smaller in its own, which merges those that meet."""
        scenarios = self.places.scenarios
        shapes = {
            scenario: frame.outlines(origin.paths, *origin.places(*origin.paths.xy.T))
            for scenario, origin in scenarios.origins.items()
        }
        zones: list[Html] = []
        for swatch, radii in zip(
            zone_swatches(scenarios.thresholds, self.words.language), scenarios.radii.T / frame.metres
        ):
            fill, outline = _hex(swatch.colour, swatch.opacity), _hex(swatch.outline)
            both = [_within(centres, shapes, radii + more, colour) for more, colour in ((0.3, outline), (0.0, fill))]
            zones.insert(0, tag("g", *both))
            self._key(
                self.words.zone_in_full(swatch.value, scenarios.thresholds), fill=fill, stroke=outline, stroke_width=0.3
            )
        if scenarios.is_given.any() or shapes:
            mark = given_mark(self.words.language)
            points = _discs(centres[scenarios.is_given & scenarios.is_round], np.full(len(scenarios), 0.4))
            pen = {"fill": "none", "stroke": _hex(mark.colour), "stroke_width": 0.5}
            zones.append(tag("path", d=points + "".join(map("".join, shapes.values())), **pen))
            self._key(self.words(origins_label(scenarios)) if shapes else mark.label, "M1 2h6", **pen)
        return zones

    def _surroundings(self, frame: _Frame) -> list[Html]:
        parts, targets = [], self.places.targets
        if targets is not None and len(targets) > MOST_TARGETS:
            self._key(self.words(say("Targets: too many to draw")), "")
        elif any(drawn := frame.layer(targets)):
            dot = 1.0 if len(targets or ()) < 300 else 0.5  # or they would hide the zones
            pens = zip(drawn, (dot, 0.35, 0.25))
            parts += [
                tag("path", d=shapes, stroke=_TARGET, stroke_width=pen, fill="none") for shapes, pen in pens if shapes
            ]
            self._key(self.words(say("Homes and other targets")), "M2 2h0M4 2h3", stroke=_TARGET, stroke_width=0.8)
        if boundary := "".join(frame.layer(self.places.site)):
            pen = {"fill": "none", "stroke": _SITE, "stroke_width": 0.35, "stroke_dasharray": "1.4 .9"}
            parts.append(tag("path", d=boundary, **pen))
            self._key(self.words(say("Site boundary")), **pen)
        return parts

    def _tanks(self, frame: _Frame) -> list[Html]:
        """Draw the tanks at their true size, where that can be seen. An invalid one is never that small."""
        places, parts = self.places, []
        centres, status = frame.at(places.tank_lon, places.tank_lat), stored_texts(places.tanks, "status")
        for swatch in tank_swatches(self.words.language):
            if (chosen := (status == swatch.value) & np.isfinite(centres)).any():
                true = self._tank_radii()[chosen] / frame.metres
                radii = np.maximum(np.where(true > 0, true, 0.6), 0.9 if swatch.value == "invalid" else 0.25)
                pen = _tank_pen(swatch)
                parts.append(tag("path", d=_discs(centres[chosen], radii), **pen))
                self._key(swatch.label, _discs(np.array([4 + 2j]), np.array([1.1])), **pen)
        return parts


def _tank_pen(swatch: Swatch) -> dict[str, object]:
    return {"fill": _hex(swatch.colour), "stroke": "#111", "stroke_width": 0.1}


def _within(centres: np.ndarray, shapes: dict[int, list[str]], radii: FloatArray, colour: str) -> Html:
    """All within each scenario's radius. A round pen as wide as that draws it around a line or a polygon."""
    is_disc = np.isfinite(radii) & ~np.isin(np.arange(len(radii)), list(shapes))
    parts = [tag("path", d=_discs(centres[is_disc], radii[is_disc]), fill=colour)]
    for scenario, (points, lines, rings) in shapes.items():
        if np.isfinite(radii[scenario]):
            pen = {"stroke": colour, "stroke_width": round(2 * float(radii[scenario]), 2)}
            parts.append(tag("path", d=points + lines, fill="none", **pen))
            parts.append(tag("path", d=rings, fill=colour, fill_rule="evenodd", **pen))
    return Html("".join(parts))


def _haloed(text: str, **place: object) -> Html:
    return Html(tag("text", text, stroke="#fff", stroke_width=0.5, **place) + tag("text", text, **place))


def _callouts(labels: Iterable[tuple[str, complex]], frame: _Frame) -> list[Html]:
    """Write the labels at the map's sides, each with a line to its place, so that none hides the site."""
    eastwards, parts = sorted(labels, key=lambda label: label[1].real), []
    middle = len(eastwards) // 2
    for side, edge, inwards in ((eastwards[:middle], 2.0, 1), (eastwards[middle:], frame.width - 2.0, -1)):
        for rank, (name, at) in enumerate(sorted(side, key=lambda label: label[1].imag)):
            text, down = shown(name, 20), round(frame.height / 2 + 12 * (rank - (len(side) - 1) / 2), 1)
            width = inwards * text_width(text) * _LETTER
            line = f"M{edge} {down}h{width:.1f}L{at.real} {at.imag}"
            parts.append(tag("path", d=line, fill="none", stroke="#111", stroke_width=0.12))
            parts.append(_haloed(text, x=f"{edge + width / 2:.1f}", y=down - 0.7))
    return parts


def _names(labels: Iterable[tuple[str, complex, float]], frame: _Frame) -> list[Html]:
    """Write each name beside its place and clear of the others and their places, or else leave it out."""
    labels, names = list(labels), []
    centres, radii = np.array([at for _, at, _ in labels], complex), np.array([r for _, _, r in labels], float)
    half_sizes = radii * (0.8 + 0.8j)
    for name, at, radius in labels:
        text = shown(name, 20)
        half = complex(text_width(text) * _LETTER / 2, _LETTER / 2)
        across, down = half.real + radius + 0.5, half.imag + radius + 0.3
        for middle in (at + across, at - across, at - down * 1j, at + down * 1j):
            gaps, least = centres - middle, half_sizes + half
            is_inside = half.real < middle.real < frame.width - half.real
            if is_inside and not ((abs(gaps.real) < least.real) & (abs(gaps.imag) < least.imag)).any():
                centres, half_sizes = np.append(centres, middle), np.append(half_sizes, half)
                names.append(_haloed(text, x=f"{middle.real:.1f}", y=f"{middle.imag + 0.35 * _LETTER:.1f}"))
                break
    return names


def _scale_and_north(frame: _Frame, words: Words) -> list[Html]:
    metres = round_up(frame.metres * 14, (1, 2, 5, 10))
    half, low, right = round(metres / frame.metres / 2, 2), frame.height - 3, frame.width - 5
    length = f"{words.number(metres / 1000)} km" if metres >= 1000 else f"{words.number(metres)} m"
    return [
        tag(
            "path", d=f"M4 {low}h{2 * half}v1h{-2 * half}z", fill="#fff", stroke="#111", stroke_width=0.2, class_="bar"
        ),
        tag("path", d=f"M4 {low}h{half}v1h{-half}z", fill="#111"),
        tag("text", "0", x=4, y=low - 0.8),
        tag("text", length, x=4 + 2 * half, y=low - 0.8),
        tag("path", d=f"M{right} 5l1.8 6l-1.8 -1.4l-1.8 1.4z", fill="#111"),
        tag("text", "N", x=right, y=4),
    ]
