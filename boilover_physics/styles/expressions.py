"""QGIS expressions by which a style follows the map's scale, its CRS and the selected tanks."""

from __future__ import annotations

# Variables of a layer, which the plugin keeps up to date. The styles also work without them.
SELECTED = "boilover_selected"  # values of tank_no, each between commas
ROWS = "boilover_rows"

NO_SIZE = 1e-9  # in map units. QGIS would not draw a size of zero.
_FEW_SCENARIOS = 30  # QGIS takes minutes to place a thousand curved labels that overlap
_FEW_TANKS = 60
_CLOSE_SCALE = 10_000
_MIDDLE = 40  # m around the middle of the map. On the ground, so that it holds few tanks on any screen.

# QGIS 3.22 transforms only between CRSs that have a code.
_MIDDLE_IN_LAYER = (
    "if(@map_crs <> @layer_crs and @map_crs <> '' and @layer_crs <> '', "
    "transform(@map_extent_center, @map_crs, @layer_crs), @map_extent_center)"
)

# As with QGIS's own selection, a print layout does not show it.
_HAS_SELECTION = f"(@{SELECTED} is not null and @layout_name is null)"
IS_SELECTED = f"({_HAS_SELECTION} and strpos(@{SELECTED}, ',' || tank_no || ',') > 0)"
_FEW_SELECTED = f"length(@{SELECTED}) - length(replace(@{SELECTED}, ',', '')) <= {_FEW_SCENARIOS}"
# A circle's own width is the ruler, since the layer may be in any unit.
_IS_IN_MIDDLE = (
    f"with_variable('middle', {_MIDDLE_IN_LAYER}, "
    "((2 * x(@middle) - x_min($geometry) - x_max($geometry)) / bounds_width($geometry)) ^ 2 + "
    "((2 * y(@middle) - y_min($geometry) - y_max($geometry)) / bounds_height($geometry)) ^ 2 "
    f"< ({_MIDDLE} / radius_m) ^ 2)"
)
_IS_ZOOMED_TO = f"if(@map_scale <= {_CLOSE_SCALE + 1} and not {_HAS_SELECTION}, try({_IS_IN_MIDDLE}, false), false)"
FEW_ZONES = f"scenarios <= {_FEW_SCENARIOS}"


def few_circles(count: int) -> str:
    """Give FEW_ZONES for a layer of `count` rows. A rerun keeps the style, so the variable goes before `count`."""
    return f"coalesce(@{ROWS}, {count}) <= {3 * _FEW_SCENARIOS}"


def is_picked(is_small_site: str) -> str:
    """Give an expression for whether a circle stands out. A small site shows all its circles anyway."""
    return f"{IS_SELECTED} or if({is_small_site}, false, {_IS_ZOOMED_TO})"


def circle_label(label: str, is_small_site: str) -> str:
    """Give an expression for a circle's label, which only fits on one that is some centimetres across on the map."""
    return (
        f"case when ({is_small_site} or ({IS_SELECTED} and {_FEW_SELECTED}) or {_IS_ZOOMED_TO}) and "
        f"radius_m * 1000 / @map_scale > if({IS_SELECTED}, 9, 18) then {label} else '' end"
    )


def tank_label(count: int) -> str:
    """Give an expression for a tank's id, mostly left out on a large site, where ids would cover the zones."""
    return (
        f"if(coalesce(@{ROWS}, {count}) <= {_FEW_TANKS} or @map_scale <= {_CLOSE_SCALE // 2 + 1} "
        f"or status = 'invalid' or ({IS_SELECTED} and {_FEW_SELECTED}), tank_id, '')"
    )


def label_of_few(label: str, count: int) -> str:
    """Give an expression for the label of circles other than zones, of which there are `count`."""
    return f"if({few_circles(count)} or ({IS_SELECTED} and {_FEW_SELECTED}), {label}, '')"


def room_for_text(font: float) -> str:
    """Give an expression for an area without the strips that are too thin for text of size `font` [pt].

    QGIS would search each strip for seconds. The stored area is the ruler, since the layer may be in any unit.
    """
    margin = f"{font / 8:.2f} * @map_scale / 1000 * sqrt(area($geometry) / attribute('area_m2'))"
    opened = "buffer(buffer(simplify($geometry, @margin / 10), -@margin, 2), @margin, 2)"
    is_worth_it = f"@map_scale >= {_CLOSE_SCALE // 2} and attribute('area_m2') > 0"
    return f"if({is_worth_it}, with_variable('margin', {margin}, {opened}), $geometry)"


def true_size(field: str, least: float) -> dict[str, str]:
    """Express in map units the width and height of a tank of diameter `field` [m], where they may exceed `least` [mm].

    QGIS's own "metres at scale" takes a metre of Mercator for one on the ground.
    """
    # From the metres in a degree of longitude and of latitude on WGS 84, to 0.02 %.
    east = f"{field} / (111413 * cos(radians(y(@place))) - 94 * cos(radians(3 * y(@place))))"
    north = f"{field} / (111133 - 560 * cos(radians(2 * y(@place))))"
    return {
        name: f"case when not coalesce({field} * 1000 / @map_scale > {least / 6:.3f}, false) then {NO_SIZE:.9f} "
        f"when @map_crs_definition like '%=longlat%' then with_variable('place', @map_extent_center, {degrees}) "
        "when @map_crs <> '' then with_variable('place', transform(@map_extent_center, @map_crs, 'EPSG:4326'), "
        "distance(transform(@place, 'EPSG:4326', @map_crs), "
        f"transform(translate(@place, {step}), 'EPSG:4326', @map_crs))) "
        f"else {field} / if(@map_crs_definition like '%units=%ft%', 0.3048, 1) end"  # a user's own local grid
        for name, degrees, step in (("width", east, f"{east}, 0"), ("height", north, f"0, {north}"))
    }
