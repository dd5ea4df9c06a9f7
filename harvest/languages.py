"""The language that a planner is spoken to in, with its numbers and dates. The catalogues are in `locale/`."""

import gettext
import io
import logging
import re
import string
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from babel.dates import get_day_names, get_month_names
from babel.localedata import exists
from babel.messages import mofile, pofile
from babel.numbers import get_decimal_symbol, get_group_symbol

ENGLISH = "en"
LANGUAGES = {ENGLISH: "English", "pt": "Português", "es": "Español"}
LOCALES = {"pt": "pt_BR", "es": "es"}
_chosen: ContextVar[str | None] = ContextVar("language", default=None)
_usual: list[Callable[[], str]] = [lambda: ENGLISH]


def current() -> str:
    return spoken()[:2]


def spoken() -> str:
    """Give the current language with its country, if that changes how numbers are written: en, pt, es or es_MX."""
    return _chosen.get() or _usual[0]()


def follow(language: Callable[[], str]) -> None:
    """Say, for the whole process, what to speak outside `speaking`."""
    _usual[0] = language


@contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _chosen.set(language)
    try:
        yield
    finally:
        _chosen.reset(token)


def language_of(tag: str | None) -> str | None:
    """Give our language for a tag such as pt-BR or es_CL, if there is one."""
    code = re.split("[-_.]", (tag or "").strip().lower())[0]
    return code if code in LANGUAGES else None


def spoken_of(tag: str | None) -> str | None:
    """Give our language for a tag, with its country for Spanish: Mexico and Peru write 1,234.5, and Chile 1.234,5."""
    code, country = language_of(tag), re.split("[-_.]", f"{tag}-".strip())[1].upper()
    if code != "es" or not re.fullmatch(r"[A-Z]{2}", country):
        return code

    return f"es_{country}" if exists(f"es_{country}") else code


def tr(message: str, /, **values: Any) -> str:
    """Give the message in the current language.

    The values are put in afterwards, so users' text is never translated.
    """
    if (language := current()) == ENGLISH or not message:
        return message.format(**values) if values else message
    translated = _catalogue(language).gettext(message)
    return _FORMATTER.format(translated, **values) if values else translated


def trn(one: str, many: str, /, count: int, **values: Any) -> str:
    """Translate a message that has one form for a `count` of 1 and another for the rest."""
    if (language := current()) == ENGLISH:
        return (one if count == 1 else many).format(count=count, **values)
    return _FORMATTER.format(_catalogue(language).ngettext(one, many, int(count)), count=count, **values)


def sentences(*parts: str | None) -> str:
    """Join whole sentences, each translated alone, into one text.

    The first may follow the name of a file, with no stop.
    """
    *earlier, last = [part for part in parts if part] or [""]
    return " ".join([*(part if part[-1] in ".?!" else f"{part}." for part in earlier), last])


def spoken_unit(text: str) -> str:
    """Translate a unit such as m³/day."""
    return re.sub(r"\b(minute|hour|day|week|month|year|period)\b", lambda word: tr(word[0]), text)


def mark(message: str) -> str:
    """Mark a constant for the catalogues. `tr` is given it later."""
    return message


def formatted(value: Any, spec: str = "") -> str:
    """Write a value as `format` does, with the current language's signs, names and order of dates."""
    if (language := current()) == ENGLISH or isinstance(value, str):
        return format(value, spec)
    if isinstance(value, date):
        names, pattern = calendar_names(language), (spec or "%Y-%m-%d").replace("%Y-%m-%d", "%d/%m/%Y")
        place = {"a": value.weekday(), "b": value.month - 1}
        return format(value, re.sub("%([aAbB])", lambda code: names[code[1]][place[code[1].lower()]], pattern))
    text = format(value, spec)
    return text.translate(_signs(spoken())) if spec or isinstance(value, float) else text


@cache
def number_signs(language: str) -> tuple[str, str]:
    """Give the signs between thousands, and before decimals. `language` is as `spoken` gives it."""
    if language == ENGLISH:
        return ",", "."

    return get_group_symbol(LOCALES.get(language, language)), get_decimal_symbol(LOCALES.get(language, language))


@cache
def calendar_names(language: str) -> dict[str, list[str]]:
    """Give, by their letter in `strftime`: the days from Monday and the months, short and whole."""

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
    """Load a catalogue. It is compiled when first needed, so there is no build step and no binary file to go stale."""

    compiled = io.BytesIO()
    try:
        text = re.sub(r"charset=[\w-]+", "charset=utf-8", _as_saved(catalogue_path(language).read_bytes()), count=1)
        mofile.write_mo(compiled, pofile.read_po(io.StringIO(text), abort_invalid=True))
    except (OSError, ValueError, pofile.PoFileError) as error:
        logging.getLogger("harvest").warning("Cannot read %s (%s); using English.", catalogue_path(language), error)
        return gettext.NullTranslations()
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))


def _as_saved(data: bytes) -> str:
    """Decode a catalogue in any usual encoding. A planner who mends a word in Notepad may save it in any of these."""
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return formatted(value, format_spec)


_FORMATTER = _Formatter()
