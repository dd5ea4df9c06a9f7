"""Units as headings state them, and what it takes to turn one into a column's own."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import NamedTuple

from harvest.files.words.vocabulary import BRACKETS, plain
from harvest.languages import spoken_unit, tr
from harvest.model.schema import FACTORS, TABLES, Column


class Measure(NamedTuple):
    kind: str
    size: float  # in m³, tonnes, km, ha or days; 0 where only the planner or the row can say
    name: str
    under: bool = False  # it follows "per"


_MEASURES = {
    Measure("volume", 1, "m³"): "m3 cbm m3sc m3cc m3ssc m3scc m3sub m3sob m3ub m3ob m3f m3fub m3sk mc",
    Measure("volume", 1000, "dam³"): "dam3",
    Measure("volume", 0.028316846592, "ft³"): "ft3 cuft cft",
    Measure("volume", 2.8316846592, "cunits"): "cunit cunits ccf",
    Measure("volume", 0, "stacked m³"): "st mst stere steres estereo estereos estere esteres mr",
    Measure("volume", 0, "board feet"): "mbf bf fbm",
    Measure("volume", 0, "Mm³"): "mcubic",  # thousands to some, and millions to others
    Measure("volume", 0, "trees"): "tree trees arvore arvores arbol arboles",
    Measure("volume", 0, "cords"): "cord cords",
    Measure("volume", 0, "loads"): "loads truckloads cargas trip trips viagem viagens viaje viajes camionadas",
    Measure("mass", 1, "t"): "t tn ton tons tonne tonnes tonelada toneladas gmt",
    Measure("mass", 0.001, "kg"): "kg",
    Measure("mass", 1000, "kt"): "kt",
    Measure("length", 1, "km"): "km kms kilometre kilometres kilometer kilometers quilometros kilometros",
    Measure("length", 0.001, "m"): "m metre metres meter meters metro metros mts",
    Measure("length", 1.609344, "miles"): "mi mile miles milha milhas milla millas",
    Measure("length", 0.0003048, "ft"): "ft feet",
    Measure("area", 1, "ha"): "ha has hectare hectares hectarea hectareas",
    Measure("area", 0.40468564224, "acres"): "ac acre acres",
    Measure("area", 0.0001, "m²"): "m2",
    Measure("area", 100, "km²"): "km2",
    Measure("area", 0, "alqueires"): "alq alqueire alqueires",
    Measure("time", 1, "day"): "d day days dia dias daily diario diaria diarios",
    Measure("time", 0, "hour"): "h hr hrs hour hours hora horas hourly horario horaria pmh he",
    Measure("time", 0, "minute"): "mins minute minutes minuto minutos",
    Measure("time", 0, "shift"): "shift turno",
    Measure("time", 0, "fortnight"): "fortnight fortnightly quinzena quinzenal quincena quincenal",
    Measure("time", 0, "quarter"): "quarter quarterly trimestre trimestral",
    Measure("time", 7, "week"): "wk week weeks sem semana semanas weekly semanal",
    Measure("time", 30, "month"): "mo month months mes meses monthly mensal mensual",
    Measure("time", 365, "year"): "yr year years ano anos yearly annual anual",
    Measure("time", 0, "period"): "period periodo",
    Measure("percent", 1, "%"): "% pct",
    Measure("angle", 1, "°"): "° deg degree degrees grau graus grado grados dd dms gms",
    Measure("money", 1, "$"): "$ peso pesos",
    Measure("money", 0.01, "cents"): "cent cents centavo centavos",
    Measure("money", 0, "M$"): "mpesos",
    Measure("money", 1, "BRL"): "r$ brl reais",
    Measure("money", 1, "USD"): "us$ u$ usd dolares dollars",
    Measure("money", 1, "EUR"): "€ eur euro euros",
    Measure("money", 1, "GBP"): "£ gbp",
} | {
    Measure("money", 1, code): code.lower() for code in ("CLP", "UYU", "ARS", "COP", "MXN", "CAD", "AUD", "NZD", "SEK")
}
_MEASURE_OF = {word: measure for measure, words in _MEASURES.items() for word in words.split()}
_SCALES = {"k": 1e3} | dict.fromkeys(("mil", "thousand", "thousands", "milhar", "milhares"), 1e3)
_SCALES |= dict.fromkeys(("million", "millions", "milhao", "milhoes", "millon", "millones"), 1e6)
_ONLY_AFTER_PER = {"shift", "turno", "period", "periodo", "sem", "he", "mo", "trip", "viagem", "viaje"}
_PER = {"/", "per", "por", "each", "cada"}
_HARMLESS = set(
    "de of in em en a ao al sc cc ssc scc sub sob ub ob solid solido solidos com sem con sin casca corteza total "
    "decimal decimais decimales wgs84 wgs utm sirgas corridos calendar working uteis habiles move job".split()
)
_TOKEN = re.compile(r"(?<![a-z])(?:r|us|u)\$|[$€£%/°]|\d+(?:[.,]\d+)*|m3[a-z]*|(?:k?m|ft|dam)[23](?!\d)|wgs84|[a-z]+")
_SPELLINGS = (
    (r"10\^3", " 1000 "),
    (r"\bn\.? ?°|#|(?<=[a-z] )no\.?$|^no\.? (?=of |de )", " numero "),
    (
        r"(?<![a-z])(vol|volume|volumen)((?:[ _.]+[a-z]+)??)[ _.]+ha$",
        r"\1\2 m3/ha",
    ),  # a field's name cannot hold a slash
    (r"\bhh?:mm(:ss)?\b", "h"),
    (r"\^(?=[23])", ""),
    (r"[ .·](ha|d|h|dia|day|m3)\^?[-−]1\b", r"/\1"),  # as foresters write m³ ha⁻¹
    (r"\bx ?(?=1[.,]?000\b)", " "),
    (r"\bmm3\b", " mcubic "),
    (r"cubic met(re|er)s?|metros? cubicos?", "m3"),
    (r"cubic f(ee|oo)t", "ft3"),
    (r"(?<![\d.,])['’]?000'?s?\b|\b1[.,]000\b", " 1000 "),
    (r"\bp/", "/"),
    (r"(/ ?|\bp[eo]r )(dia (util|habil|trabalhado|trabajado|laborable)|work(ing)? ?day|jornada)\b", "/day"),
    (r"\bm+\$", " mpesos "),  # thousands in Chile, and millions elsewhere
    (r"\bm3km\b", "m3 km"),
    (r"\b(kmh|kph)\b", "km/h"),
    (r"\bmph\b", "miles/h"),
    (r"[(\[] ?min ?[)\]]|^ ?min ?$", " minutes "),  # elsewhere it is the least
)
_TARGET_LIMITS = [TABLES["targets"].column(name) for name in ("min", "max")]  # each row's measure sets their unit
_OF_TARGETS = {"m³", "km", "day", "kg", "minute"}  # kg of a density; and "min" alone reads as minutes


@dataclass(frozen=True)
class Unit:
    measures: tuple[Measure, ...] = ()
    scale: float = 1.0

    def __bool__(self) -> bool:
        return bool(self.measures) or self.scale != 1

    def __str__(self) -> str:
        has_amount = any(m.kind != "time" for m in self.measures)  # then a time goes last, as in Monthly demand (t)
        in_order = sorted(self.measures, key=lambda m: has_amount and m.kind == "time" and not m.under)
        names = "".join(f"/{m.name}" if m.under or k else m.name for k, m in enumerate(in_order))
        return f"{self.scale:.12g} {names}".strip() if self.scale != 1 else names

    def __format__(self, spec: str) -> str:
        """Write the unit for a message.

        The reader knows these words in every language, so advice that has them can be followed.
        """
        return spoken_unit(str(self))

    def __add__(self, other: "Unit") -> "Unit":
        stated = {measure[:3] for measure in other.measures}
        return Unit((*(m for m in self.measures if m[:3] not in stated), *other.measures), self.scale * other.scale)


@dataclass(frozen=True)
class Conversion:
    """Says how to convert a number: multiply by `factor`, and by what the other fields ask for, which depends on the
    row.
    """

    factor: float = 1.0
    density: int = 0  # the power of tonnes per m³
    hours: int = 0  # the power of working hours a day
    per_area: bool = False
    share: bool = False  # of the stand's whole volume
    percent: bool = False  # a factor, given in per cent
    period: str | None = None  # week, month, year or period: an amount to spread over its days
    unstated: int = 0  # how many of the column's "per"s the unit leaves out

    @property
    def is_none(self) -> bool:
        return replace(self, unstated=0) == Conversion()


class Misfit(Exception):
    """Is raised for a unit that cannot be converted. The message says what is missing to convert the unit."""


@lru_cache(maxsize=4096)
def tokens(text: str) -> list[str]:
    text = plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:200].replace("10³", " 1000 ").replace("º", "°")))
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text)
    return _TOKEN.findall(text)


def split_unit(words: list[str], numbers_scale: bool = False) -> tuple[list[str], Unit]:
    """Give the words that are not part of a unit, and the unit. Any number scales it only if `numbers_scale`."""
    rest, measures, scale, under = [], list[Measure](), 1.0, False
    for k, word in enumerate(words):
        later = [
            _MEASURE_OF[other] for other in words[k + 1 : k + 3] if other in _MEASURE_OF and "/" not in words[k:][:2]
        ]
        after_money = any(measure.kind == "money" for measure in measures) and not under
        if word in _PER:
            under = True
        elif word == "miles" and later and later[0].kind in ("volume", "mass", "money"):  # Spanish for thousands
            scale *= 1e-3 if under else 1e3
        elif word == "mi" and after_money:
            scale *= 1e6
        elif word in _SCALES or word == "1000" or (numbers_scale and _is_factor(word)):
            scale *= (_SCALES.get(word) or float(word.replace(",", "."))) ** (-1 if under else 1)
        elif word in _MEASURE_OF and (under or word not in _ONLY_AFTER_PER) and (word != "peso" or k):
            if (measure := _MEASURE_OF[word]._replace(under=under)) not in measures:
                measures.append(measure)
        else:
            rest.append(word)
    return rest, Unit(tuple(measures), scale)


@lru_cache(maxsize=4096)
def bracketed(heading: str) -> tuple[str, Unit, list[str]]:
    """Give a heading without its brackets, the unit that they state, and their words that mean nothing to us."""
    inside = " ".join(re.findall(BRACKETS, heading[:200]))
    rest, unit = split_unit(tokens(inside))
    if re.match(r"[(\[]\s*[x×]?\s*\d[\d.,]*\s+[^\d\s]", inside) and unit.measures:  # as in (0.7 m³)
        rest, unit = split_unit(tokens(inside), numbers_scale=True)
    unknown = [word for word in rest if word not in _HARMLESS and not re.fullmatch(r"(19|20)\d\d", word)]
    return re.sub(BRACKETS, " ", heading[:200]), unit, unknown


@cache
def own_unit(column: Column) -> Unit:
    if column.name == "days":
        return Unit((_MEASURE_OF["day"],))
    return bracketed(column.label.replace("{cur}", "$"))[1]


def conversion(unit: Unit, column: Column) -> Conversion:
    own = own_unit(column).measures
    if column in _TARGET_LIMITS and (
        unit.scale != 1 or {m.name for m in unit.measures} - _OF_TARGETS or _is_a_rate(unit)
    ):
        raise Misfit(tr("is in {unit}; a target's limits are in m³, km or days, and its period goes in per", unit=unit))
    if not own:
        is_percent = column.name in FACTORS and any(measure.kind == "percent" for measure in unit.measures)
        return Conversion(0.01, percent=True) if is_percent else Conversion()
    result, top, wanted = Conversion(unit.scale), own[0], list(own[1:])
    has_top = False
    if column.name == "tonnes_per_m3" and [m.kind for m in unit.measures] == ["volume", "mass"]:
        raise Misfit(tr("is in {unit}; expected t/m³, which is 1 divided by it", unit=unit))
    for given in unit.measures:
        if not given.size and given.kind != "time":
            raise Misfit(tr("is in {name}, whose size only you know", name=given.name))
        per = next((measure for measure in wanted if _same_kind(measure, given)), None)
        if not given.under and not has_top and _same_kind(top, given) and (given.kind == top.kind or not per):
            result, has_top = _top(result, top, given, column), True
        elif per:
            wanted.remove(per)
            result = _per_hour(result, given) if per.name == "hour" else _per(result, given, column)
        elif column.name == "m3" and given.kind == "area" and not result.per_area and (given.under or has_top):
            result = replace(result, factor=result.factor / given.size, per_area=True)
        elif column.name == "m3" and given.kind == "percent":
            result = replace(result, factor=result.factor / 100, share=True)
        elif not (top.kind == "money" == given.kind):
            raise Misfit(tr("is in {unit}, which cannot be turned into {wanted}", unit=unit, wanted=own_unit(column)))
    return replace(result, unstated=len(wanted))


def _is_a_rate(unit: Unit) -> bool:
    return any(measure.kind == "time" and measure.under for measure in unit.measures)


def _same_kind(own: Measure, given: Measure) -> bool:
    return own.kind == given.kind or (own.kind, given.kind) == ("volume", "mass")


def _top(result: Conversion, own: Measure, given: Measure, column: Column) -> Conversion:
    if own.name == "hour" and given.name != "hour":
        if given.name != "minute":
            raise Misfit(tr("counts by the {name}; expected hours or minutes", name=tr(given.name)))
        return replace(result, factor=result.factor / 60)
    if given.kind == "time" and given.name != own.name and given.name != "week":
        if given.name == "hour":
            return replace(result, hours=-1) if column.name == "move_days" else replace(result, factor=1 / 24)
        if column.name == "days" or not given.size or not own.size:
            raise Misfit(
                tr(
                    "counts by the {period}, which has no fixed length; expected {wanted}s",
                    period=tr(given.name),
                    wanted=tr(own.name),
                )
            )
    return replace(result, factor=result.factor * (given.size or 1), density=-(given.kind != own.kind))


def _per(result: Conversion, given: Measure, column: Column) -> Conversion:
    if given.kind != "time" or given.name == "day":
        return replace(result, factor=result.factor / given.size, density=result.density + (given.kind == "mass"))
    if column.name == "holding_cost" and given.size:  # it runs on every day of the calendar
        return replace(result, factor=result.factor / given.size)
    if given.name == "hour" and column.name != "holding_cost":
        return replace(result, hours=1)
    if given.name in ("shift", "hour", "minute", "fortnight", "quarter") or column.name in (
        "holding_cost",
        "hours_per_day",
    ):
        raise Misfit(tr("is for each {name}, and only you know how many days that is", name=tr(given.name)))
    return replace(result, period=given.name)


def _per_hour(result: Conversion, given: Measure) -> Conversion:
    if given.name not in ("hour", "minute"):
        raise Misfit(tr("is for each {name}; expected a figure for each hour", name=tr(given.name)))
    return replace(result, factor=result.factor * (60 if given.name == "minute" else 1))


def _is_factor(word: str) -> bool:
    return bool(re.fullmatch(r"\d{1,9}([.,]\d{1,12})?", word)) and float(word.replace(",", ".")) > 0
