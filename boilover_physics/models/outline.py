"""Plane geometry of a bund's outline. A place is east + i·north [m], and a ring runs anticlockwise and is closed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .base import FloatArray


def cross(first: np.ndarray, second: np.ndarray) -> FloatArray:
    return np.imag(np.conj(first) * second)


def area(ring: np.ndarray) -> float:
    """Area [m²], negative for a ring that runs clockwise.

    >>> area(np.array([0, 2, 2 + 3j, 3j, 0]))
    6.0
    """
    return float(cross(ring[:-1], ring[1:]).sum() / 2)


def perimeter(ring: np.ndarray) -> float:
    return float(np.abs(np.diff(ring)).sum())


def _offsets(places: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """From each place to the nearest point of each edge."""
    step = end - start
    return start + np.clip(((places - start) / step).real, 0, 1) * step - places


def corners_of(ring: np.ndarray, tolerance: float, most: int) -> np.ndarray:
    """The ring with the corners alone that stand out by `tolerance` [m], and at `most` so many (Douglas and Peucker).

    >>> len(corners_of(np.array([1, 2, 2 + 3j, 3j, 0, 1]), 0.01, 64)) - 1
    4
    """
    first = int(np.abs(ring[:-1] - ring[:-1].mean()).round(2).argmax())  # a true corner
    ring = np.concatenate([ring[first:-1], ring[: first + 1]])
    kept = [0, int(np.abs(ring - ring[0]).round(2).argmax()), len(ring) - 1]
    while len(kept) <= most:
        edge = np.minimum(np.searchsorted(kept, np.arange(len(ring)), "right"), len(kept) - 1)
        apart = np.abs(_offsets(ring, ring[kept][edge - 1], ring[kept][edge]))
        if apart.max() < tolerance and len(kept) > 3:
            break
        kept = sorted([*kept, int(apart.round(3).argmax())])
    return ring[kept]


def hull(places: np.ndarray) -> np.ndarray:
    """The ring of a band stretched around the places (Andrew's chain)."""

    def chain(ordered: Sequence[complex]) -> list[complex]:
        kept: list[complex] = []
        for place in ordered:
            while len(kept) > 1 and ((kept[-1] - kept[-2]).conjugate() * (place - kept[-1])).imag <= 1e-6:
                kept.pop()
            kept.append(place)
        return kept

    ordered = np.sort_complex(places).tolist()
    return np.array(chain(ordered)[:-1] + chain(ordered[::-1]))


class Walls(NamedTuple):
    """The edges of some rings, with the inside on their left."""

    start: np.ndarray
    end: np.ndarray

    @classmethod
    def of(cls, rings: Sequence[np.ndarray]) -> Walls:
        return cls(np.concatenate([ring[:-1] for ring in rings]), np.concatenate([ring[1:] for ring in rings]))

    @property
    def lengths(self) -> FloatArray:
        return np.abs(self.end - self.start)

    @property
    def normals(self) -> np.ndarray:
        return -1j * (self.end - self.start) / self.lengths

    def surround(self, places: np.ndarray) -> np.ndarray:
        """Tell which places are inside, by the angle that the walls turn around each."""
        turns = np.angle((self.end - places[..., None]) * np.conj(self.start - places[..., None]))
        return turns.sum(axis=-1) > 1

    def offset(self, places: np.ndarray) -> np.ndarray:
        """From each place to the nearest point of the walls."""
        offsets = _offsets(places[..., None], self.start, self.end)
        return np.take_along_axis(offsets, np.abs(offsets).argmin(axis=-1)[..., None], -1)[..., 0]

    def distance(self, places: np.ndarray) -> FloatArray:
        """Distance [m] to the walls, or 0 inside."""
        return np.where(self.surround(places), 0.0, np.abs(self.offset(places)))

    def facing(self, places: np.ndarray) -> Walls:
        """The walls from each place, as (places, walls). One that turns its back has no length."""
        start, end = self.start - places[..., None], self.end - places[..., None]
        return Walls(start, np.where(cross(start, end) < 0, end, start))

    def in_sight(self, places: np.ndarray) -> Walls:
        """Likewise, but only the stretches that no other wall hides: the nearest, between each two corners."""
        start, end = self.start - places[..., None], self.end - places[..., None]
        low = np.sort(np.angle(start), axis=-1)
        high = np.concatenate([low[..., 1:], low[..., :1] + 2 * np.pi], axis=-1)
        middle, step = np.exp(0.5j * (low + high))[..., None], (end - start)[..., None, :]
        across = cross(start, end)
        with np.errstate(divide="ignore", invalid="ignore"):
            apart, share = across[..., None, :] / cross(middle, step), cross(start[..., None, :], middle)
            share = share / cross(middle, step)
            apart = np.where((apart > 0) & (share >= 0) & (share <= 1), apart, np.inf)
            nearest, is_seen = apart.argmin(axis=-1), np.isfinite(apart.min(axis=-1)) & (high - low > 1e-9)
            across, step = np.take_along_axis(across, nearest, -1), np.take_along_axis(end - start, nearest, -1)
            ends = [ray * across / cross(ray, step) for ray in (np.exp(1j * high), np.exp(1j * low))]
        return Walls(*(np.where(is_seen, each, 1.0) for each in ends))
