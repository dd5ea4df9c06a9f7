"""Match pandas inputs to a pandas table of costs by their labels. Pandas itself is not imported."""

import warnings
from typing import Any


def series_by_label(values: Any, labels: Any, name: str) -> Any:
    """Order a Series like one side of the cost table. With other labels it goes by position, and a warning says so."""
    if not hasattr(values, "reindex"):
        return values
    if _are_the_same(values.index, labels):
        return values.reindex(labels)
    if difference := _difference(values.index, labels):
        warnings.warn(f"{name} is not labelled as cost is, so it is read by position: {difference}", stacklevel=4)
    return values


def limits_by_label(capacity: Any, cost: Any) -> Any:
    """Order a table of limits like that of the costs, or refuse its labels."""
    for axis, (own, labels) in enumerate(zip(capacity.axes, cost.axes, strict=True)):
        if _are_the_same(own, labels):
            capacity = capacity.reindex(labels, axis=axis)
        elif difference := _difference(own, labels):
            side = ("rows", "columns")[axis]
            raise ValueError(f"the {side} of capacity are not labelled as those of cost: {difference}")
    return capacity


def _are_the_same(own: Any, labels: Any) -> bool:
    return labels.is_unique and len(own) == len(labels) and set(own) == set(labels)


def _difference(own: Any, labels: Any) -> str | None:
    """Say why two axes cannot be matched. One that is only numbered goes by position, so it never differs."""
    if own.equals(labels) or any(list(axis) == list(range(len(axis))) for axis in (own, labels)):
        return None
    odd = [label for label in (*own, *labels) if (label in own) != (label in labels)]
    return f"only one of them has {odd[0]!r}" if odd else "a label is repeated"
