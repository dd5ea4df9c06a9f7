"""What a heading means in a table: which column, in which unit, and how surely."""

from dataclasses import dataclass, replace
from functools import lru_cache

from harvest.files.words.phrases import columns_meant, ideas
from harvest.files.words.units import Conversion, Misfit, Unit, bracketed, conversion, own_unit, split_unit, tokens
from harvest.files.words.vocabulary import column_named, plain
from harvest.languages import spoken, tr
from harvest.model.schema import Column, Table

OWN_NAME, FIRM, LOOSE = 0, 1, 2
NUMBER_KINDS = ("number", "whole", "km")


@dataclass(frozen=True)
class Meaning:
    column: Column
    firmness: int
    unit: Unit = Unit()
    conversion: Conversion = Conversion()
    misfit: str | None = None  # why the unit cannot be converted
    unknown: tuple[str, ...] = ()  # words in brackets that may be a unit
    vague: bool = False
    order: int = 0

    @property
    def rank(self) -> tuple[int, ...]:
        """Of two headings for one column, the lower is taken."""
        converted = not self.conversion.is_none
        return self.firmness != OWN_NAME, bool(self.misfit), converted, self.firmness, self.vague, self.order


def with_unit(column: Column, firmness: int, unit: Unit, unknown: list[str] | None = None) -> Meaning:
    if column.kind == "degrees" and any(measure.kind == "length" for measure in unit.measures):
        return Meaning(column, firmness, unit, misfit=tr("is in {unit}; expected degrees, or x_km and y_km", unit=unit))
    if column.kind not in NUMBER_KINDS:
        return Meaning(column, firmness)
    try:
        return Meaning(column, firmness, unit, conversion(unit, column), unknown=tuple(unknown or ()))
    except Misfit as fault:
        return Meaning(column, firmness, unit, misfit=str(fault))


def meaning_of(table: Table, heading: str) -> Meaning | None:
    return _meaning_of(table, heading, spoken())


@lru_cache(maxsize=16_384)
def _meaning_of(table: Table, heading: str, _language: str) -> Meaning | None:
    """Work out what a heading means. A misfit is in words."""
    if plain(heading) in table.names:
        return Meaning(table.column(plain(heading)), OWN_NAME, own_unit(table.column(plain(heading))))
    outside, unit, unknown = bracketed(heading)
    words, options = tokens(outside), []
    rest, loose_unit = split_unit(words)
    if name := column_named(table, heading):
        # A firm name holds its own unit, so only brackets and signs can add to it.
        signs = split_unit([word for word in words if not word[0].isalnum() and word != "/"])[1]
        stated = (loose_unit if loose_unit and not unit else signs) + unit
        options.append(with_unit(table.column(name), FIRM, stated, unknown))
        if options[0].misfit and not unit and not signs:
            options[0] = with_unit(table.column(name), FIRM, unit, unknown)
    for named, stated in ((words, unit), (rest, loose_unit + unit)):
        for name, order, vague in columns_meant(table, named):
            column = table.column(name)
            option = with_unit(column, LOOSE, stated, unknown)
            if column.kind not in NUMBER_KINDS and named is rest and loose_unit:
                continue
            if ideas(named) or (_states_top(stated, column) and not option.misfit):  # or the unit alone names it
                options.append(replace(option, vague=vague, order=order))
    if "cost_per_m3" in table.names:  # a crew's cost goes by the day or by the m³, as its unit says
        by_day = [option for option in options if option.column.name == "cost_per_day" and option.misfit]
        options += [with_unit(table.column("cost_per_m3"), own.firmness, own.unit, list(own.unknown)) for own in by_day]
    return min(options, key=_fit, default=None)


def _fit(option: Meaning) -> tuple[int, ...]:
    """Choose among the columns that a heading may mean.

    A unit decides between `Move cost (R$)` and `Move cost (R$/km)`.
    """
    return bool(option.misfit), option.firmness, option.conversion.unstated, option.order


def _states_top(unit: Unit, column: Column) -> bool:
    own = own_unit(column).measures[0].kind
    return any(not m.under and m.kind in (own, "mass" if own == "volume" else own) for m in unit.measures)
