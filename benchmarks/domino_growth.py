"""The domino effects' time against the number of tanks, at one density."""

from collections.abc import Callable
from functools import partial

import geopandas as gpd
from measure import best_times, report

import boilover_physics as boilover

SPACING = 150.0  # m; a tank in each square of this side, on average


def domino_growth(frame: Callable[[int, float], gpd.GeoDataFrame]) -> None:
    counts = (100_000, 10_000, 1000)
    works = [partial(boilover.domino, frame(count, SPACING * count**0.5)) for count in counts]
    pairs, times = [len(work()["domino"]) for work in works], best_times(*works, repeats=2)
    for n in range(len(counts) - 1):
        target, remark = f"≤ {pairs[n] / pairs[n + 1]:.1f} ×, as the pairs grow", f"{pairs[n]:,} pairs."
        report(f"Domino effects, {counts[n]:,} tanks", "ten times fewer", times[n], times[n + 1], target, remark)
