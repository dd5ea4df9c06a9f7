"""A layer's features as a sheet. Row numbers are those of the features, from 1."""

from collections.abc import Sequence
from typing import Any

from harvest.files import limits
from harvest.files.sheet import Layer, Sheet, is_blank
from harvest.languages import tr


def layer_sheet(
    label: str, names: Sequence[str], records: Sequence[Sequence[Any]], layer: Layer | None, doubts: Sequence[str] = ()
) -> Sheet:
    limits.require_within(len(names) * len(records), limits.MOST_CELLS, "cells", label)
    rows = [(number, list(cells)) for number, cells in enumerate(records, start=1) if not all(map(is_blank, cells))]
    if names and (blank := len(records) - len(rows)):
        doubts = [*doubts, tr("{blank:,} feature(s) have nothing in any field, and are not used", blank=blank)]
    return Sheet(label, [(0, list(names)), *rows], "typed", doubts=tuple(doubts), layer=layer)


def layer_of(shapes: Sequence[Any], system: str | None, label: str, has_short_names: bool = False) -> Layer:
    import numpy as np
    import shapely

    array = np.array([*shapes, None], object)[:-1]
    limits.require_within(int(shapely.get_num_coordinates(array).sum()), limits.MOST_VERTICES, "vertices", label)
    return Layer(array, system, has_short_names)
