"""The language that a planner is spoken to in, with its numbers and dates. The catalogues are in `locale/`."""

import gettext
import io
import re
import string
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

ENGLISH = "en"
LANGUAGES = {ENGLISH: "English", "pt": "Português", "es": "Español"}
LOCALES = {"pt": "pt_BR", "es": "es"}
_chosen: ContextVar[str | None] = ContextVar("language", default=None)
_usual: list[Callable[[], str]] = [lambda: ENGLISH]


def current() -> str:
    return _chosen.get() or _usual[0]()


def follow(language: Callable[[], str]) -> None:
    """For the whole process: what to speak outside `speaking`."""
    _usual[0] = language


@contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _chosen.set(language)
    try:
        yield
    finally:
        _chosen.reset(token)


def language_of(tag: str | None) -> str | None:
    """Ours for a tag such as pt-BR or es_CL, if there is one."""
    code = re.split("[-_.]", (tag or "").strip().lower())[0]
    return code if code in LANGUAGES else None


def tr(message: str, /, **values: Any) -> str:
    """The message in the current language. The values are put in afterwards, so users' text is never translated."""
    if (language := current()) == ENGLISH or not message:
        return message.format(**values) if values else message
    translated = _catalogue(language).gettext(message)
    return _FORMATTER.format(translated, **values) if values else translated


def mark(message: str) -> str:
    """For the catalogues: a constant that `tr` is given later."""
    return message


def formatted(value: Any, spec: str = "") -> str:
    """As `format` does, with the current language's signs, names and order of dates."""
    if (language := current()) == ENGLISH or isinstance(value, str):
        return format(value, spec)
    if isinstance(value, date):
        names, pattern = calendar_names(language), (spec or "%Y-%m-%d").replace("%Y-%m-%d", "%d/%m/%Y")
        place = {"a": value.weekday(), "b": value.month - 1}
        return format(value, re.sub("%([aAbB])", lambda code: names[code[1]][place[code[1].lower()]], pattern))
    text = format(value, spec)
    return text.translate(_signs(language)) if spec or isinstance(value, float) else text


def number_signs(language: str) -> tuple[str, str]:
    """Between thousands, and before decimals."""
    if language == ENGLISH:
        return ",", "."
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return get_group_symbol(LOCALES[language]), get_decimal_symbol(LOCALES[language])


@cache
def calendar_names(language: str) -> dict[str, list[str]]:
    """By their letter in `strftime`: the days from Monday and the months, short and whole."""
    from babel.dates import get_day_names, get_month_names

    locale, widths = LOCALES.get(language, language), {"abbreviated": str.lower, "wide": str.upper}
    return {
        case(letter): [name.rstrip(".") for _, name in sorted(names(width, locale=locale).items())]  # type: ignore[arg-type]
        for letter, names in (("a", get_day_names), ("b", get_month_names))
        for width, case in widths.items()
    }


def catalogue_path(language: str) -> Path:
    return Path(__file__).with_name("locale") / f"{LOCALES[language]}.po"


@cache
def _signs(language: str) -> dict[int, int]:
    return str.maketrans(",.", "".join(number_signs(language)))


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    """Compiled as it is first needed, so that there is no build step and no binary file to go stale."""
    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    with catalogue_path(language).open("rb") as file:
        mofile.write_mo(compiled, pofile.read_po(file))
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return formatted(value, format_spec)


_FORMATTER = _Formatter()
