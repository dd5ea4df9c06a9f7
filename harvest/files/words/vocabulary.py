"""The firm names of tables, columns, weekdays and months: those that can mean nothing else."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache

from harvest.files.words.translated import HEADINGS
from harvest.model.schema import FACT_TABLES, SCHEDULE, SETTINGS, TABLES, Table

_TABLE_WORDS = {
    "scenario": "settings, cenario, escenario, configuracao, configuracoes, configuracion, parametros",
    "products": "produtos, productos, sortimentos",
    "stands": "talhoes, rodales, lotes",
    "volumes": "volumenes",
    "crews": "equipes, equipas, equipos, cuadrillas, frentes, turmas, brigadas, faenas",
    "rates": "produtividade, produtividades, rendimentos, rendimientos, productividad, taxas, tasas",
    "clients": "clientes, fabricas, plantas, mills",
    "demand": "demanda, demandas, procura",
    "stock": "estoque, estoques, existencias, inventario",
    "closures": "fechamentos, bloqueios, interdicoes, paradas, cierres",
    "locks": "travas, fixos, fixacoes, fijos, fijaciones",
    "hauls": "transportes, fretes, fletes, distancias",
    "moves": "deslocamentos, mudancas, traslados, movimientos",
    "seasons": "estacoes, epocas, sazonalidade, temporadas, estaciones, estacionalidad, seasonality",
    "homes": "bases, sedes, alojamentos, campamentos, home bases",
    "blocks": "fazendas, predios, fundos, blocos, bloques, farms, tracts",
    "downgrades": "rebaixamentos, reclassificacoes, desclassificacoes, degradaciones, reclasificaciones",
    "targets": "metas, objetivos, goals",
    "yards": "patios, canchas",
    "orders": "pedidos, encomendas, ordenes, contratos",
    "purchases": "compras",
    "transfers": "transferencias",
    "carriers": "transportadoras, transportadores, transportistas, hauliers, frotas, flotas",
    "routes": "rotas, rutas",
    "blends": "misturas, mezclas",
    "fleet_changes": "alteracoes frota, cambios flota",
    "schedule": "programacao, programacion, cronograma, agenda",
}
_COLUMN_WORDS = {
    "name": "nome, nombre",
    "start": "inicio, data inicio, fecha inicio, data inicial, fecha inicial, start date",
    "end": "fim, fin, termino",
    "date": "data, fecha, dia, day, data hora, data e hora, fecha hora, fecha y hora, date time, timestamp",
    "finished": "done, complete, completed, concluido, finalizado, encerrado, terminado, terminou, acabado",
    "days": "dias, horizonte",
    "currency": "moeda, moneda",
    "haul_cost_per_m3": "frete m3, flete m3, custo transporte m3, costo transporte m3",
    "haul_cost_per_m3_km": "frete m3 km, flete m3 km, custo transporte m3 km, costo transporte m3 km",
    "road_factor": "fator estrada, factor camino, factor ruta",
    "truck_m3": "caminhao m3, camion m3",
    "part_days": "partial days, fracoes dia, fracao dia, fracciones dia, dias fracionados",
    "decimal": "separador decimal",
    "date_order": "ordem data, orden fecha",
    "encoding": "codificacao, codificacion",
    "crs": "epsg, src, sistema coordenadas, projection, projecao, proyeccion",
    "hours_per_day": "horas dia, horas trabalho dia, horas trabajo dia",
    "tonnes_per_m3": "tons m3, t m3, toneladas m3",
    "product": "produto, producto, sortimento",
    "shelf_life_days": "shelf life, validade, validade dias, prazo validade, vida util, vida util dias",
    "min_age_days": "min age, idade minima, idade minima dias, edad minima, edad minima dias",
    "holding_cost": "custo estoque, custo estocagem, custo armazenagem, costo almacenamiento, costo inventario",
    "waste_cost": "custo perda, custo descarte, custo desperdicio, costo perdida, costo merma, costo desperdicio",
    "stand": "talhao, rodal, lote, stand id",
    "type": "tipo, terreno, tipo terreno",
    "lat": "latitude, latitud",
    "lon": "longitude, longitud, long, lng",
    "area_ha": "area, superficie, superficie ha, hectares, hectareas",
    "earliest": "mais cedo, liberacao, inicio minimo, data minima, fecha minima, mas temprano",
    "latest": "mais tarde, data limite, fecha limite, data maxima, fecha maxima, mas tarde",
    "uncut_cost": "custo nao colhido, custo nao cortado, custo em pe, costo sin cortar, costo en pie",
    "output_factor": "productivity factor, fator rendimento, fator producao, factor productividad",
    "factor": "fator, output factor, productivity factor, fator produtividade, factor rendimiento, multiplier",
    "cost_per_km": "custo km, costo km",
    "max_km": "max distance, max distance km, raio, raio km, raio maximo, radio maximo, "
    "radio, radio km, radius, radius km",
    "entry_cost": "custo abertura, costo ingreso, costo apertura",
    "remnant_cost": "custo retorno, costo retorno, return cost",
    "begun": "started, em andamento, en curso, iniciada, iniciado, aberta, abierto",
    "sequence": "sequencia, secuencia",
    "m3": "volume, volumen, volume m3, volumen m3, vol",
    "crew": "equipe, equipa, equipo, cuadrilla, frente, turma, brigada, faena",
    "workdays": "dias trabalho, dias uteis, dias trabajo, dias laborales, dias laborables, dias habiles",
    "move_days": "dias mudanca, dias deslocamento, dias traslado",
    "move_cost": "custo mudanca, custo deslocamento, costo traslado",
    "move_cost_per_km": "custo mudanca km, custo deslocamento km, costo traslado km",
    "walk_km": "distancia rodando, deslocamento rodando, km rodando, distancia caminando, traslado caminando",
    "idle_cost_per_day": "custo ocioso dia, custo ociosidade dia, costo ocioso dia, costo inactivo dia",
    "m3_per_day": "m3 dia, volume dia, volumen dia, produtividade, productividad, rendimento, rendimiento, demanda",
    "cost_per_day": "custo dia, custo diario, costo dia, costo diario",
    "client": "cliente, fabrica, planta, mill, customer",
    "from": "de, desde, inicio, data inicio, fecha inicio, data inicial, fecha inicial",
    "to": "ate, hasta, a, para, fim, fin, data fim, fecha fin, data final, fecha final",
    "weekdays": "dias semana, dias",
    "shortage_cost": "custo falta, multa, penalidade, costo falta, costo faltante, costo escasez, penalizacion",
    "max_age_days": "max age, idade maxima, idade maxima dias, edad maxima, edad maxima dias",
    "cut": "cut on, corte, corta, data corte, fecha corte, fecha corta",
    "kind": "tipo, clase, categoria",
    "id": "codigo, nome, nombre",
    "km": "distancia, distancia km, distance",
    "cost_per_m3": "custo m3, costo m3",
    "max_m3_per_day": "maximo m3 dia, max m3 dia, m3 dia maximo",
    "price_per_m3": "preco m3, precio m3, price m3",
    "cover_days": "cobertura, cobertura dias, dias cobertura",
    "max_m3": "capacidade, capacidad, capacity, estoque maximo, stock maximo",
    "opening_m3": "estoque inicial, stock inicial, inventario inicial, existencia inicial, opening stock",
    "low_cost": "custo estoque baixo, costo stock bajo",
    "closing_cost": "custo estoque final, costo stock final",
    "receive_days": "dias recebimento, dias recepcao, dias recepcion",
    "order": "pedido, encomenda, orden, contrato, contract",
    "supplier": "fornecedor, proveedor, vendor",
    "carrier": "transportadora, transportador, transportista, haulier, hauler",
    "trucks": "caminhoes, camiones, camioes, veiculos, vehiculos",
    "payload_m3": "payload, carga util, carga m3, capacidade, capacidad",
    "speed_kmh": "speed, velocidade, velocidad",
    "handling_hours": "carga e descarga, carga y descarga, horas carga, tempo carga e descarga, "
    "tiempo carga y descarga, loading and unloading",
    "loaders": "gruas, carregadores, carregadeiras, cargadores",
    "loader_move_cost": "custo mudanca grua, custo deslocamento grua, costo traslado grua",
    "tariff_factor": "fator tarifa, fator frete, factor tarifa, factor flete",
    "min_trucks": "frota minima, flota minima, minimo caminhoes, minimo camiones",
    "idle_cost_per_hour": "custo ocioso hora, custo hora parada, costo ocioso hora, costo hora detenida",
    "whole_trips": "single trucks, full trips, viagens completas, viajes completos",
    "max_blocks": "max farms, most blocks, most farms, maximo blocos, maximo bloques, maximo fundos",
    "leave_cost": "leaving cost, custo abandono, costo abandono",
    "trip_hours": "tempo ciclo, tiempo ciclo, horas viagem, horas viaje, tempo viagem, tiempo viaje, cycle time",
    "pattern": "cutting pattern, bucking pattern, bucking, padrao, padrao tracamento, tracamento, patron, "
    "patron corte, esquema trozado, pauta trozado, trozado",
    "target": "objetivo, goal, name, nome, nombre",
    "measure": "indicador, metric, metrica",
    "per": "period, periodo, cada, a cada, periodicidade, periodicidad, frequency, frequencia, frecuencia",
    "quality": "qualidade, calidad, propriedade, propiedad",
    "min": "minimo, minima, minimum",
    "max": "maximo, maxima, maximum",
    "miss_cost": "custo desvio, costo desvio, multa, penalidade, penalizacion, penalty",
}
_CHOICE_WORDS = {
    "crew": _COLUMN_WORDS["crew"],
    "stand": _COLUMN_WORDS["stand"],
    "client": _COLUMN_WORDS["client"],
    "carrier": _COLUMN_WORDS["carrier"],
    "block": "fazenda, predio, fundo, bloco, bloque, farm, tract",
    "block_road": "block roads, farm road, farm roads, estrada fazenda, "
    "estradas fazenda, camino predio, caminos predio",
    "road": "estrada, camino, ruta, carretera, via",
    "yes": "y, x, 1, 1.0, true, finished, done, sim, s, si, verdadeiro, verdadero, concluido, finalizado, terminado",
    "no": "n, 0, 0.0, false, nao, falso, under way, em andamento, en curso",
    "left": "paused, interrompido, parado, pausado, interrumpido, suspendido, suspenso",
    "day": "daily, dia, diario, diaria",
    "week": "weekly, semana, semanal",
    "month": "monthly, mes, mensal, mensual",
    "point": "dot, ponto, punto",
    "comma": "virgula, coma",
    "day-first": "dmy, dd mm yyyy, dd mm aaaa",
    "month-first": "mdy, mm dd yyyy, mm dd aaaa",
    "none": "no road, nenhum, nenhuma, sem estrada, ninguno, ninguna, sin camino",
}
_WEEKDAY_WORDS = (
    "mon monday mo seg segunda 2a lun lunes lu",
    "tue tues tuesday tu ter terca 3a mar martes ma",
    "wed wednesday we qua quarta 4a mie mier miercoles mi",
    "thu thur thurs thursday th qui quinta 5a jue jueves ju",
    "fri friday fr sex sexta 6a vie viernes vi",
    "sat saturday sa sab sabado",
    "sun sunday su dom domingo do",
)
_MONTH_STARTS = (
    "jan ene",
    "feb fev",
    "mar",
    "apr abr",
    "may mai",
    "jun",
    "jul",
    "aug ago",
    "sep set",
    "oct out",
    "nov",
    "dec dez dic",
)
WEEKDAYS = {word: day for day, words in enumerate(_WEEKDAY_WORDS) for word in words.split()}
MONTHS = {word: month for month, words in enumerate(_MONTH_STARTS, start=1) for word in words.split()}
BRACKETS = r"\(.*\)|\[.*\]"
_FILLERS = {"de", "do", "da", "del", "la", "por", "per"}


def plain(text: str) -> str:
    """Give text in lower case, without accents."""
    if text.isascii():
        return text.lower().strip()
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold().strip()


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """Give what is left of a name without case, accents, spacing and filler words."""
    words = re.findall("[a-z0-9]+", plain(name[:100]).replace("coste", "costo"))
    return "".join(word for word in words if word not in _FILLERS) or "".join(words)


def _index(words: Mapping[str, str], names: Iterable[str]) -> dict[str, str]:
    names = list(names)
    aliases = {key(alias): name for name in names for alias in words.get(name, name).split(",")}
    return aliases | {key(name): name for name in names}


_TABLES = _index(_TABLE_WORDS, _TABLE_WORDS)


@cache
def _columns(table: Table) -> dict[str, str]:
    labels = {key(column.label.replace("{cur}", "")): column.name for column in table.columns}
    translated = {key(heading): name for name in table.names for heading in HEADINGS.get(name, ())}
    return labels | translated | _index(_COLUMN_WORDS, table.names)


def firm_names(table: Table) -> Mapping[str, str]:
    """Give the columns, by the key of each of their names."""
    return _columns(table)


def table_named(name: str) -> str | None:
    return _TABLES.get(key(name))


def column_named(table: Table, name: str) -> str | None:
    """Give the column that a firm name means.

    A unit in brackets, as in `Volume (m³)`, is tried both as part of the name and left off.
    """
    return _columns(table).get(key(name)) or _columns(table).get(key(re.sub(BRACKETS, "", name[:100])))


@cache
def _all_columns() -> set[str]:
    return {name for table in (*TABLES.values(), SETTINGS, SCHEDULE, *FACT_TABLES.values()) for name in _columns(table)}


def is_column_name(name: str) -> bool:
    return key(name) in _all_columns() or key(re.sub(BRACKETS, "", name[:100])) in _all_columns()


def choice_named(choices: Iterable[str], word: str) -> str | None:
    return _index(_CHOICE_WORDS, choices).get(key({".": "point", ",": "comma"}.get(word, word)))


def nearest_table(name: str, among: Iterable[str]) -> tuple[str, float]:
    return _nearest(name, _TABLES, set(among))


def nearest_column(table: Table, name: str, among: Iterable[str]) -> tuple[str, float]:
    return _nearest(name, _columns(table), set(among))


def _nearest(name: str, index: Mapping[str, str], among: set[str]) -> tuple[str, float]:
    """Give the most alike of the names `among`, and how alike from 0 to 1. Two letters swapped count as very alike."""
    word, scores = key(name), [(0.0, "")]
    for alias, meaning in index.items():
        if meaning in among:
            matcher = difflib.SequenceMatcher(None, word, alias)
            score = matcher.ratio() if matcher.quick_ratio() >= 0.6 else 0.0
            scores.append((max(score, 0.9) if score >= 0.65 and sorted(word) == sorted(alias) else score, meaning))
    score, meaning = max(scores)
    return meaning, score
