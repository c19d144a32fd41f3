"""Lists of unequal length, laid end to end."""

from __future__ import annotations

import numpy as np


def repeated(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each index `counts` times, and beside it 0, 1, 2 and so on."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (np.cumsum(counts) - counts)[index]
