"""Bytes to text. A code page is told by which one turns the accented words into words of some language."""

import codecs
import re
from collections import Counter
from typing import NamedTuple

from harvest.errors import refuse
from harvest.languages import tr

CODE_PAGES = {  # the likeliest first
    "cp1252": "Windows-1252",
    "mac_roman": "Mac Roman",
    "cp850": "DOS code page 850",
    "cp1250": "Windows-1250",
    "cp1257": "Windows-1257",
    "cp1254": "Windows-1254",
    "cp1251": "Windows-1251",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_IBERIAN = ("áàâãçéêíóôõúü", "áéíóúñü")
_OTHER_ALPHABETS = (
    "àâçéèêëîïôùûœ", "äöüßé", "àèéìòù", "åäöøæé", "áéíóúýþæöð", "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž",
    "áéíóöőúüű", "ăâîşţ", "čćđšž", "āčēģīķļņšūž", "ąčęėįšųūž", "äõöüšž", "çğıöşü",
)  # fmt: skip
_CYRILLIC = re.compile("[а-яёіїєґ]{3,}")
_SIGNS = re.compile("[\xa0°ºª²³§€£–—‘’“”«»·×…´½¼¾®™±]")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
MOST_WORDS_JUDGED = 500


class Decoded(NamedTuple):
    text: str
    warning: str | None = None  # set where the code page is a guess that the planner should check


def decode(data: bytes, label: str, stated: str | None = None) -> Decoded:
    """Decode text by its byte-order mark, else as UTF-8, else in the code page that is stated or fits best."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and data[:200].count(0) > len(data[:200]) // 4:
        encodings = ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
    if (text := _as_text(data, encodings[0] if encodings else "utf-8")) is not None:
        return Decoded(text)
    if not encodings:
        for encoding, warning in [(stated, None)] if stated else _guesses(data):
            if (text := _as_text(data, encoding)) is not None:
                return Decoded(text, warning)
    raise refuse(
        (
            tr("is not readable text in the encoding {stated}; save it as CSV (UTF-8)", stated=stated)
            if stated
            else tr("is not readable text; save it as CSV (UTF-8)")
        ),
        label,
    )


def is_encoding(name: str) -> bool:
    try:
        return b"a,b".decode(name) == "a,b" and b"\\x41".decode(name) == "\\x41"
    except (LookupError, ValueError):
        return False


def _as_text(data: bytes, encoding: str) -> str | None:
    try:
        text = data.decode(encoding).rstrip("\x1a\x00")
    except UnicodeError:
        return None
    if "\x00" in text:
        return None
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _guesses(data: bytes) -> list[tuple[str, str | None]]:
    """List code pages from the best fit down. Only Windows-1252, when its words make sense, is beyond doubt."""
    counts = Counter(word[:60] for word in _WORD.findall(data[:2_000_000]) if not word.isascii())
    words = [word for word, _ in counts.most_common(MOST_WORDS_JUDGED)]
    oddness = {page: sum(_oddness(word.decode(page, "replace")) for word in words) for page in CODE_PAGES}
    western_is_sound = all(_oddness(word.decode("cp1252", "replace")) <= 1 for word in words)
    guesses: list[tuple[str, str | None]] = []
    for page in sorted(CODE_PAGES, key=lambda page: (not (page == "cp1252" and western_is_sound), oddness[page])):
        sample = ", ".join(word.decode(page, "replace") for word in words[:3])
        warning = tr(
            'is not UTF-8, and its encoding was taken to be {code_page}, which gives "{sample}". If that is wrong, '
            'save it as CSV (UTF-8); if it is right, set encoding = "{page}"',
            code_page=CODE_PAGES[page],
            sample=sample,
            page=page,
        )
        guesses.append((page, None if page == "cp1252" and western_is_sound else warning))
    return guesses


def _oddness(word: str) -> int:
    """Score a word: 0 for a word that could be Portuguese or Spanish, 1 for another language, and more for none."""
    if re.search(r"[^\W\d_ºª][°§€£·×½¼¾®™±²³][^\W\d_]|^[£²³½¼¾][^\W\d_]{2}", word):
        return 5
    worst = 0
    for part in _SIGNS.split(word):
        accented = {letter for letter in part.lower() if not letter.isascii()}
        if not accented:
            continue
        if not (part.isupper() or part[1:].islower() or len(part) == 1) or "\ufffd" in part:
            return 5
        if _CYRILLIC.fullmatch(part.lower()):
            worst = max(worst, 1)
        elif len(part) > 3 and not any(letter.isascii() for letter in part):
            return 5
        elif not any(accented <= set(alphabet) for alphabet in _IBERIAN):
            worst = max(worst, 1 if any(accented <= set(alphabet) for alphabet in _OTHER_ALPHABETS) else 5)
    return worst
