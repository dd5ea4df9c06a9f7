"""Variants for a sweep, from a few values of one or more columns."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from harvest.errors import HarvestError, did_you_mean
from harvest.files.in_memory import apply_changes
from harvest.files.variants import Change
from harvest.files.words.vocabulary import column_named, table_named
from harvest.languages import ENGLISH, current, tr
from harvest.model.scenario import Scenario
from harvest.model.schema import SETTINGS, TABLES
from harvest.reports.labels import with_currency

MOST_VARIANTS = 200
Axis = Sequence[tuple[str, Sequence[Change]]]  # each value's name, and the changes that it stands for
_SPEC = re.compile(r"(?:(?P<table>[^.\[=]+)\.)?(?P<column>[^.\[=]+)(?:\[(?P<key>[^=]+)=(?P<id>.+)\])?=(?P<values>.+)")


def read_axis(spec: str, action: str) -> Axis:
    """Read an axis of a sweep from `TABLE.COLUMN[KEY=ID]=V1,V2`.

    The table may be left out for a setting, and the brackets for all rows.
    """
    match = _SPEC.fullmatch(spec.strip())
    if not match:
        raise HarvestError(
            tr(
                'Cannot read --{action} "{spec}"; expected something like demand.m3_per_day[client=M1]=0.9,1.1',
                action=action,
                spec=spec,
            )
        )
    column = match["column"].strip()
    if not match["table"] and not column_named(SETTINGS, column):
        known = [*SETTINGS.names, *(f"{table.name}.{name}" for table in TABLES.values() for name in table.names)]
        raise HarvestError(
            tr(
                '"{column}" is not a setting; for a column write TABLE.COLUMN{hint}',
                column=column,
                hint=did_you_mean(column, known),
            )
        )
    where = {match["key"].strip(): match["id"].strip()} if match["key"] else {}
    table = TABLES.get(table_named(match["table"] or "") or "", SETTINGS)
    meaning = column_named(table, column)
    words = with_currency(table.column(meaning).label, "") if meaning else column
    subject, axis = tr("{subject} of {names}", subject=words, names=match["id"]) if where else words, []
    for text in (value.strip() for value in match["values"].split(",")):
        value: Any = float(text) if re.fullmatch(r"-?(0|[1-9]\d*)?\.\d+|[1-9]\d*|0", text) else text
        change = Change(match["table"] or "scenario", where, **{action: {column: value}})
        axis.append((f"{subject} {'×' if action == 'scale' else '='} {text}", [change]))
    return axis


def comma_warning(spec: str, action: str) -> str | None:
    """Warn of a decimal comma.

    Commas part the values, so 0,9 is two of them. Say so where decimals may have been meant.
    """
    values = spec.rpartition("=")[2].strip()
    if not re.fullmatch(r"\d+,\d+(, *\d+,\d+)*", values) or (action == "set" and current() == ENGLISH):
        return None
    return tr(
        '"{values}" is read as {count} whole numbers. For decimals write a point, as in 0.9,1.1.',
        values=values,
        count=values.count(",") + 1,
    )


def grid(base: Scenario, axes: Sequence[Axis]) -> dict[str, Scenario]:
    """Make a variant for each combination of one value from every axis."""
    if (count := math.prod(map(len, axes))) > MOST_VARIANTS:
        raise HarvestError(
            tr(
                "That is {count:,} variants, past the limit of {most_variants} in a sweep.",
                count=count,
                most_variants=MOST_VARIANTS,
            )
        )
    variants = {}
    for combination in itertools.product(*axes) if axes else ():
        name = ", ".join(name for name, _ in combination)
        variants[name] = named_variant(base, name, [change for _, changes in combination for change in changes])
    return variants


def named_variant(base: Scenario, name: str, changes: Sequence[Change]) -> Scenario:
    varied = apply_changes(base, [*changes, Change("scenario", set={"name": f"{base.name}: {name}"[:200]})], name)
    return replace(varied, _what_if_of=base._what_if_of or base.name)
