"""Numbers and angles as people write them."""

import re

import numpy as np

from harvest.files.cells.readings import Readings, Unreadable
from harvest.languages import tr

_CURRENCY = re.compile(r"R\$|US\$|U\$S?|CLP\$?|BRL|USD|EUR|[$€£]")
_NUMBER = {
    "point": re.compile(r"[+-]?([1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?|(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?)", re.ASCII),
    "comma": re.compile(r"[+-]?([1-9]\d{0,2}([. '’]\d{3})+(,\d*)?|(\d+(,\d*)?|,\d+)([eE][+-]?\d+)?)", re.ASCII),
}
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEWOL]?) ?([+-]?) ?{_PART}(?: ?[°º˚: ] ?(?:{_PART} ?(?:['′’´: ] ?(?:{_PART} ?(?:[\"″”]|['′’´]{{2}})?)?)?)?)?"
    r" ?([NSEWOL]?)"
)
_HEMISPHERES = {"lat": {"N": 1, "S": -1}, "lon": {"E": 1, "L": 1, "W": -1, "O": -1}}  # with leste and oeste
LONGEST_NUMBER = 400


def read_number(text: str, expected: str = "") -> float | Readings:
    if text.isascii() and text.isdigit():
        return float(text)
    if len(text) > LONGEST_NUMBER:
        raise Unreadable(expected or tr("expected a number"))
    text = re.sub("[−–]", "-", text)
    signed = _CURRENCY.split(text, maxsplit=1)
    if len(signed) == 2 and not all(re.search(r"\d", side) for side in signed):
        text = "".join(side.strip() for side in signed)
        if text == "-":  # the accounting format's zero
            return 0.0
    if negative := re.fullmatch(r"\( ?([\d.,][^()]*?) ?\)|([\d.,].*?) ?-", text):
        text = f"-{negative[1] or negative[2]}"
    text = text.removesuffix("°")
    values = {}
    for mark, sign in (("point", "."), ("comma", ",")):
        if _NUMBER[mark].fullmatch(text):
            values[mark] = float(re.sub(f"[^0-9eE+{sign}-]", "", text).replace(",", "."))
    if not values:
        raise Unreadable(expected or tr("expected a number"))
    if len(values) == 2 and values["point"] == values["comma"]:
        return values["point"]
    return Readings("decimal", values)


def read_angle(text: str, axis: str) -> float | Readings:
    """Read an angle: decimal degrees, or degrees with minutes and seconds; with a sign or a hemisphere."""
    try:
        value = read_number(text)
    except Unreadable:
        return _sexagesimal(text, axis)
    if isinstance(value, Readings) and len(value.values) == 2:  # no angle is in the thousands
        return min(value.values.values(), key=abs)
    return value


def _sexagesimal(text: str, axis: str) -> float:
    match = _ANGLE.fullmatch(" ".join(text[:80].replace("−", "-").upper().split()))
    if not match or (match[1] and match[6]):
        raise Unreadable(tr("expected degrees such as -24.137, 24.137 S or 24°08'13\"S"))
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.group(3, 4, 5))
    if max(minutes, seconds) > 60 or (match[4] and degrees % 1) or (match[5] and minutes % 1):
        raise Unreadable(tr("expected whole degrees, then minutes and seconds of at most 60"))
    sign, letter = -1 if match[2] == "-" else 1, match[1] or match[6]
    if letter and letter not in _HEMISPHERES[axis]:
        kind = tr("latitude") if axis == "lat" else tr("longitude")
        raise Unreadable(tr("is not a {kind}; the two columns may be swapped", kind=kind))
    if letter and sign < 0 < _HEMISPHERES[axis][letter]:
        raise Unreadable(tr("has a minus sign and a hemisphere that disagree"))
    return round((_HEMISPHERES[axis][letter] if letter else sign) * (degrees + minutes / 60 + seconds / 3600), 9)


def unambiguous(value: float) -> str:
    """Write a number in the fewest digits that read back the same under either decimal mark: 1.234 becomes 1.2340."""
    text = np.format_float_positional(value, trim="-")
    return f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
