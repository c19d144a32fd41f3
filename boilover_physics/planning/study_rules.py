"""The rules by which people were counted and judged. They go with the count, so that a comparison can use them."""

from __future__ import annotations

import hashlib
import json
from typing import NamedTuple

import numpy as np

from ..core.layer import Layer
from ..core.messages import say, shown
from ..declarations.study_settings import ExposureSettings
from ..errors import InputError
from ..inventory.counting import read_rules
from ..run.stored_fields import stored_texts
from .pprt import CLASSES, LEVELS, PRINCIPLES, VERDICTS, WEIGHTS, Matrix, read_matrix

FIELD = "by_rules"


class StudyRules(NamedTuple):
    matrix: Matrix
    land_density: float
    counting: str  # an id of the rules and the defaults that turn targets into people, or "" if unknown

    @classmethod
    def of(cls, settings: ExposureSettings, matrix: Matrix) -> StudyRules:
        figures = [read_rules(settings.counting).rules, settings.default_count, settings.count_factor]
        counting = hashlib.sha256(json.dumps(figures, sort_keys=True).encode()).hexdigest()[:8]
        return cls(matrix, settings.land_density, counting)

    @property
    def text(self) -> str:
        """Write them short, since every row holds them: a letter for each level, zoning and verdict."""
        levels = "".join(map(str, self.matrix.ranks.ravel()))
        verdicts = "".join(str(VERDICTS.index(self.matrix.verdicts[row][name])) for row in CLASSES for name in WEIGHTS)
        zoning = "".join(self.matrix.zoning.values())
        return f"{levels} {zoning} {verdicts} {self.land_density:.10g} {self.counting}"


def stored_study_rules(exposed: Layer) -> StudyRules:
    """Read them from a layer `exposed`. One of 1.1.0 has none, and counted nobody on open ground."""
    ours, text = read_matrix(None), next(iter(stored_texts(exposed, FIELD, "")), "")
    if not text:
        return StudyRules(ours, 0.0, "")
    try:
        levels, codes, cells, density, counting = text.split()
        ranks = np.arange(len(LEVELS))[list(map(int, levels))].reshape(ours.ranks.shape)
        table = np.array(VERDICTS)[list(map(int, cells))].reshape(len(CLASSES), len(WEIGHTS)).tolist()
        verdicts = {row: dict(zip(WEIGHTS, words)) for row, words in zip(CLASSES, table)}
        zoning = {level: codes[rank] for rank, level in enumerate(LEVELS)}
        if not set(codes) <= set(PRINCIPLES):
            raise ValueError(codes)
        matrix = Matrix(ranks, zoning, verdicts, verdicts == ours.verdicts)
        return StudyRules(matrix, float(density), counting)
    except (ValueError, IndexError):
        raise InputError(
            say('The field "{name}" of {source} is damaged.', name=FIELD, source=shown(exposed.name))
        ) from None
