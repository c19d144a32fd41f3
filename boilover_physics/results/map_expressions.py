"""QGIS expressions by which a style follows the map's scale, its CRS and the selected tanks."""

from __future__ import annotations

# Variables of a layer, which the plugin keeps up to date. The styles also work without them.
SELECTED = "boilover_selected"  # values of tank_no, each between commas
ROWS = "boilover_rows"

NO_SIZE = 1e-9  # in map units. QGIS would not draw a size of zero.
_FEW_SCENARIOS = 30  # QGIS takes minutes to place a thousand curved labels that overlap
_FEW_TANKS = 60
_CLOSE_SCALE = 10_000
_MIDDLE = 100  # m around the middle of the map. On the ground, so that it holds few tanks on any screen.

_MAP_CRS = "coalesce(nullif(@map_crs, ''), 'PROJ4:' || @map_crs_definition)"
_LAYER_CRS = "coalesce(nullif(@layer_crs, ''), 'PROJ4:' || layer_property(@layer, 'crs_definition'))"

# As with QGIS's own selection, a print layout does not show it.
_HAS_SELECTION = f"(@{SELECTED} is not null and @layout_name is null)"
IS_SELECTED = f"({_HAS_SELECTION} and strpos(@{SELECTED}, ',' || tank_no || ',') > 0)"
_FEW_SELECTED = f"length(@{SELECTED}) - length(replace(@{SELECTED}, ',', '')) <= {_FEW_SCENARIOS}"
# A circle's own width is the ruler, since the layer may be in any unit.
_IS_IN_MIDDLE = (
    f"with_variable('middle', transform(@map_extent_center, {_MAP_CRS}, {_LAYER_CRS}), "
    "((2 * x(@middle) - x_min($geometry) - x_max($geometry)) / bounds_width($geometry)) ^ 2 + "
    "((2 * y(@middle) - y_min($geometry) - y_max($geometry)) / bounds_height($geometry)) ^ 2 "
    f"< ({_MIDDLE} / radius_m) ^ 2)"
)
_IS_ZOOMED_TO = f"if(@map_scale <= {_CLOSE_SCALE + 1} and not {_HAS_SELECTION}, try({_IS_IN_MIDDLE}, false), false)"
_IS_SMALL_SITE = f"scenarios <= {_FEW_SCENARIOS}"

HAS_OWN_CIRCLES = f"{_IS_SMALL_SITE} or {IS_SELECTED} or {_IS_ZOOMED_TO}"
# Labels only fit on a circle that is some centimetres across on the map.
CIRCLE_LABEL = (
    f"if(radius_m * 1000 / @map_scale > if({IS_SELECTED}, 9, 18) and "
    f"({_IS_SMALL_SITE} or ({IS_SELECTED} and {_FEW_SELECTED}) or {_IS_ZOOMED_TO}), "
    "tank_id || ' ' || zone || ' ' || ceil(radius_m) || ' m', '')"
)


def tank_label(count: int) -> str:
    """On a large site, ids would cover the zones. A rerun keeps the style, so the variable goes before `count`."""
    return (
        f"if(coalesce(@{ROWS}, {count}) <= {_FEW_TANKS} or @map_scale <= {_CLOSE_SCALE // 2 + 1} "
        f"or status = 'invalid' or ({IS_SELECTED} and {_FEW_SELECTED}), tank_id, '')"
    )


def label_of_few(label: str, count: int) -> str:
    """For other circles than zones, of which there are `count`."""
    is_few = f"coalesce(@{ROWS}, {count}) <= {3 * _FEW_SCENARIOS}"
    return f"if({is_few} or ({IS_SELECTED} and {_FEW_SELECTED}), {label}, '')"


def true_size(least: float) -> dict[str, str]:
    """A tank's width and height in map units, where it may exceed `least` [mm].

    QGIS's own "metres at scale" takes a metre of Mercator for one on the ground.
    """
    # Metres in a degree of longitude and of latitude on WGS 84, to 0.02 %.
    east = "diameter_m / (111413 * cos(radians(y(@place))) - 94 * cos(radians(3 * y(@place)))), 0"
    north = "0, diameter_m / (111133 - 560 * cos(radians(2 * y(@place))))"
    return {
        name: f"if(diameter_m * 1000 / @map_scale > {least / 6:.3f}, "
        f"with_variable('place', transform(@map_extent_center, {_MAP_CRS}, 'EPSG:4326'), "
        f"distance(transform(@place, 'EPSG:4326', {_MAP_CRS}), "
        f"transform(translate(@place, {step}), 'EPSG:4326', {_MAP_CRS}))), {NO_SIZE:.9f})"
        for name, step in (("width", east), ("height", north))
    }
