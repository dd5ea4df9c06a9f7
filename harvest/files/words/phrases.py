"""Looser names, in planners' own words. Each word stands for an idea, and a name is a set of ideas in any order.

They give way to a firm name, and an optional column is taken by one only if its cells are of the right kind.
"""

import re
from collections.abc import Iterable
from functools import cache

from harvest.files.words.vocabulary import plain
from harvest.model.schema import Table

_IDEAS = {
    "cost": "costs custo custos costo costos coste costes tarifa tariff fee charge valor gasto gastos",
    "rate": "rates taxa tasa",
    "move": "moves moving mudanca mudancas deslocamento deslocamentos traslado traslados relocation mobilizacao "
    "mobilisation mobilization movilizacion translado",
    "walk": "walks walking rodando caminhamento caminhada caminando caminata rodado",
    "price": "prices preco precos precio precios",
    "sale": "sales selling venda venta",
    "cover": "coverage cobertura",
    "yard": "yards patio patios terminal terminals",
    "order": "orders pedido pedidos contract contrato",
    "supplier": "suppliers fornecedor proveedor",
    "haul": "hauls haulage hauling freight frete fretes flete fletes transport transporte transportation trucking",
    "hold": "holding storage carrying estocagem armazenagem armazenamento almacenamiento almacenaje acopio",
    "stock": "stocks estoque estoques existencias inventory inventario piles pilhas pilas",
    "waste": "wastage spoilage spoil loss losses perda perdas descarte desperdicio perdida perdidas merma deterioro",
    "short": "shortage shortfall deficit falta faltante escasez unmet desabastecimento desabastecimiento stockout",
    "penalty": "penalties fine multa multas penalidade penalizacao penalizacion penalidad",
    "idle": "standby downtime ocioso ociosa ociosidade parado parada inactivo inactividad detencion espera",
    "uncut": "unharvested",
    "standing": "pe pie",
    "output": "productivity production capacity producao produtividade capacidade produccion productividad "
    "capacidad rendimento rendimiento",
    "demand": "demands need needs requirement requirements required consumption demanda demandas consumo "
    "necessidade necesidad requerimiento requerido",
    "volume": "volumes vol volumen volumenes quantity qty amount quantidade qtd qtde cantidad wood madeira madera",
    "share": "proportion percentage percent participacao proporcao porcentaje percentual",
    "start": "starts starting begin begins beginning first opening initial inicio inicial ini comeco comienzo "
    "primeiro primer abertura",
    "from": "since desde partir",
    "end": "ends ending finish last final fim fin termino ultimo",
    "to": "until till through thru ate hasta",
    "available": "availability release released disponivel disponibilidade disponible disponibilidad liberado "
    "liberacao habilitado ready",
    "deadline": "due prazo plazo limite",
    "window": "janela ventana",
    "period": "periodo vigencia valid validity horizon horizonte duration duracao duracion length",
    "cut": "cutting harvest harvested harvesting felled felling corte corta colheita cosecha derrubada volteo",
    "work": "working worked trabalho trabalhados trabajo trabajados operating operation operacao operacional "
    "operacion operativo",
    "shift": "shifts roster calendar schedule escala turno turnos jornada calendario",
    "delivery": "deliveries receiving entrega entregas recebimento recepcion",
    "day": "days dia dias",
    "week": "semana",
    "weekday": "weekdays",
    "month": "mes",
    "time": "tempo tiempo",
    "age": "idade edad",
    "max": "maximum maxima maximo greatest oldest",
    "min": "minimum minima minimo least",
    "dry": "drying secagem secado",
    "life": "vida validade caducidad expiry durabilidade",
    "stand": "stands block blocks compartment compartments coupe plot parcel talhao talhoes rodal rodales lote "
    "parcela gleba quadra",
    "crew": "crews team teams contractor machine equipe equipes equipa equipo equipos cuadrilla cuadrillas frente "
    "frentes modulo modulos faena faenas",
    "farm": "farms tract estate fazenda fazendas horto bloco predio predios fundo bloque",
    "firm": "company empresa empreiteira empreiteiro contratista prestador terceiro",
    "entry": "entrada ingreso",
    "remnant": "remanescente remanente",
    "commute": "commuting",
    "client": "clients customer customers mill mills buyer buyers plant factory cliente clientes fabrica fabricas "
    "planta plantas industria comprador aserradero serraria",
    "destination": "destino destinos",
    "origin": "source origem origen",
    "product": "products assortment assortments produto produtos producto productos sortimento sortimentos surtido",
    "type": "types class kind category tipo classe clase categoria",
    "terrain": "slope terreno relevo relieve topografia declividade pendiente",
    "id": "code no number num name codigo cod cd numero nro nome nm nombre",
    "distance": "distances dist distancia distancias",
    "road": "roads estrada estradas camino caminos ruta rodoviaria",
    "factor": "fator coeficiente",
    "winding": "tortuosity detour circuity tortuosidade tortuosidad sinuosidade sinuosidad",
    "truck": "lorry caminhao camion",
    "trucks": "lorries caminhoes camiones fleet frota flota",
    "loader": "loaders grua gruas crane cranes carregador carregadores cargador cargadores",
    "trip": "cycle ciclo viagem viaje",
    "speed": "velocidade velocidad",
    "handling": "loading carregamento carguio",
    "load": "payload truckload carga",
    "fixed": "fixo fijo base",
    "area": "superficie sup size",
    "net": "productive planted plantada util liquida neta efetiva liquido neto liq",
    "x": "east easting e este leste",
    "y": "north northing n norte",
    "lat": "latitude latitud",
    "lon": "longitude longitud long lng",
    "current": "atual actual",
    "scenario": "plan plano cenario escenario planning planejamento planificacion",
    "setting": "settings parameter parameters config configuration parametro parametros premissas supuestos",
    "closure": "closures closed shutdown shutdowns stoppages outages paradas cierres bloqueios fechamentos",
    "lock": "locks locked travas",
    "density": "densidade densidad",
    "matrix": "matriz",
    "roadside": "campo beira orilla cancha",
    "ticket": "tickets tiquete tiquet boleto boleta romaneio docket guia",
    "weighing": "weighed pesagem pesaje",
    "date": "dates data datas fecha fechas dt",
}
_IDEA_OF = {word: idea for idea, words in _IDEAS.items() for word in (idea, *words.split())}
_FILLERS = {
    "de",
    "do",
    "da",
    "dos",
    "das",
    "del",
    "la",
    "el",
    "a",
    "of",
    "the",
    "in",
    "em",
    "en",
    "on",
    "no",
    "at",
    "for",
}
_SILENT = {"date", "total", "estimated", "estimado", "planned", "previsto", "prevista", "mean", "average", "medio",
           "media", "coord", "coordinate", "coordenada", "utm", "point", "centroid", "table", "tabela", "tabla",
           "list", "lista", "cadastro", "unit", "unitario", "weight", "peso"}  # fmt: skip

# `~` marks a name too vague to say what the figure is for each of: the reader warns unless a unit says it.
_FIRST = "start, from, period start, period from, start day, delivery start, delivery from, closure from, date, day"
_HAUL_COST = "haul cost, haul rate, ~haul, ~cost, ~rate, ~"
_COLUMNS = {
    "stand": "stand, stand id, origin, origin stand",
    "crew": "crew, crew id",
    "client": "client, client id, destination",
    "product": "product, product id",
    "type": "type, stand type, terrain, terrain type",
    "block": "farm, farm id",
    "contractor": "firm, firm id",
    "blocks.block": "id, stand, stand id",
    "entry_cost": "entry cost, entry, move cost",
    "remnant_cost": "remnant cost, remnant, remnant penalty",
    "cost_per_km": "~cost, ~commute, ~commute cost, ~move cost, ~haul cost",
    "max_km": "distance max, ~max, commute max",
    "factor": "output, output factor",
    "seasons.from": f"{_FIRST}, month, week, period",
    "stands.stand": "id",
    "stand_shapes.stand": "id",
    "client_shapes.client": "id",
    "crews.crew": "id",
    "clients.client": "id",
    "products.product": "id",
    "shelf_life_days": "life, shelf life, life net, age max, time max, deadline life, stock time max",
    "min_age_days": "age min, dry, dry time, dry time min, time min",
    "holding_cost": "hold cost, hold, stock cost, stock hold cost, hold rate",
    "waste_cost": "waste cost, waste penalty, ~waste",
    "x_km": "x",
    "y_km": "y",
    "lat": "lat, lat y",
    "lon": "lon, lon x",
    "area_ha": "area, net area, stand area, ~",
    "earliest": "available, available from, available start, window start, window from, not before, earliest, "
    "earliest cut, earliest start, cut from, start min, from",
    "latest": "deadline, deadline end, available to, window end, window to, not after, latest, latest cut, "
    "latest end, cut by, cut to, cut deadline, end by, end max, to",
    "uncut_cost": "uncut cost, uncut penalty, standing cost, not cut cost, not cut penalty, nao cut cost, sin cut cost",
    "m3": "volume, standing volume, stock volume, stock, cut volume, share, share volume, ",
    "workdays": "work day, work week, week day, weekday, work weekday, shift, work shift, day",
    "move_days": "move day, move time, move period, ~move",
    "move_cost": "move cost, move fixed cost, ~move",
    "move_cost_per_km": "move cost, move rate, ~move",
    "walk_km": "walk, walk distance, walk max, walk distance max, walk move, walk move max, walk limit",
    "idle_cost_per_day": "idle cost, idle rate, idle",
    "ready": "available, available from",
    "last_stand": "current stand, end stand",
    "rates.m3_per_day": "output, cut output, output rate, cut rate, work rate, ~rate, ~volume, ~",
    "demand.m3_per_day": "demand, demand volume, delivery volume, ~volume, ~",
    "cost_per_day": "cost, cut cost, work cost, crew cost, rate, diaria, ~",
    "demand.from": f"{_FIRST}, delivery, month, week, week start, period",
    "closures.from": _FIRST,
    "to": "end, to, period end, period to, end day, delivery end, delivery to, closure to",
    "moves.from": "from stand, origin, origin stand",
    "moves.to": "to stand, destination, destination stand",
    "weekdays": "week day, weekday, delivery day, delivery weekday, work day",
    "shortage_cost": "short cost, short penalty, penalty, penalty cost, short",
    "max_age_days": "age max, age max volume, age deadline, time max",
    "cut": "cut, date",
    "kind": "type, closure type",
    "closures.id": "id, item, resource, recurso",
    "locks.start": "start, start day, from, date",
    "schedule.start": "start, cut start, start day, from, date",
    "km": "distance, road distance, haul distance, move distance, ",
    "hauls.cost_per_m3": _HAUL_COST,
    "transfers.cost_per_m3": _HAUL_COST,
    "max_m3_per_day": "~max, ~volume max, ~demand max, ~delivery max",
    "price_per_m3": "~price, ~sale price",
    "cover_days": "cover, cover day, stock day, stock cover",
    "max_m3": "stock max, volume max, yard output, output",
    "opening_m3": "start stock, current stock, stock, start volume",
    "receive_days": "week day, weekday, delivery day",
    "order": "order id, order",
    "orders.to": "deadline, delivery deadline, deadline end",
    "ticket": "ticket, ticket id, load id, ticket weighing, ticket weighbridge",
    "supplier": "supplier id",
    "purchases.supplier": "origin",
    "yards.client": "yard",
    "orders.from": _FIRST,
    "purchases.from": _FIRST,
    "purchases.m3_per_day": "~volume, ~available volume, ~",
    "purchases.cost_per_m3": f"{_HAUL_COST}, ~price",
    "transfers.from": "from client, origin",
    "transfers.to": "to client, destination",
    "downgrades.from": "from product, origin, origin product, product",
    "downgrades.to": "to product, destination, destination product",
    "downgrades.cost_per_m3": "~cost, ~",
    "targets.from": "start, from, period start",
    "carriers.carrier": "id",
    "trucks": "trucks, trucks id, trucks area",
    "payload_m3": "load, load net, truck load, truck output, load output, truck volume",
    "speed_kmh": "speed, truck speed",
    "handling_hours": "handling, handling time, load time",
    "loaders": "loader, loader id",
    "loader_move_cost": "loader cost, loader move cost, move cost",
    "min_trucks": "trucks min",
    "idle_cost_per_hour": "~idle cost, ~idle rate, ~idle",
    "trip_hours": "trip, trip time, round trip, round trip time, time, ",
    "fleet_changes.from": _FIRST,
    "cutting.date": "date, day, cut, work, work day",
    "cutting.m3": "output, cut output",
    "hauled.date": "date, day, delivery, delivery day, haul, weighing",
    "hauled.m3": "net, net volume, delivery volume, haul volume, load, net load",
    "yard_count.client": "yard",
    "yard_count.date": "date, day, stock day",
    "yard_count.m3": "yard stock, current stock",
    "end": "end, cut end, end day, scenario end",
    "name": "scenario, scenario id",
    "scenario.start": "start, scenario start, period start, start day",
    "days": "period, scenario period, day id",
    "haul_cost_per_m3": "haul fixed cost, haul fixed, haul cost, haul rate, haul",
    "haul_cost_per_m3_km": "haul cost, haul rate, haul",
    "road_factor": "road factor, winding, winding factor, distance factor",
    "truck_m3": "truck, load, truck load, truck output, truck volume",
    "hours_per_day": "~work, ~shift, ",
    "tonnes_per_m3": "~density, ~volume density, ",
}
_TABLES = {
    "scenario": "setting, scenario setting",
    "products": "product",
    "stands": "stand",
    "volumes": "volume, stand volume, standing volume, product volume",
    "crews": "crew, cut crew",
    "rates": "rate, output, crew rate, crew output",
    "clients": "client, destination",
    "demand": "demand, client demand",
    "stock": "stock, start stock, current stock, roadside stock, volume stock, cut volume",
    "closures": "closure, road closure",
    "locks": "lock",
    "hauls": "haul, distance, haul distance, distance matrix, road distance, haul cost",
    "moves": "move, move distance",
    "yards": "yard, client yard, yard stock",
    "orders": "order, client order",
}


def ideas(words: Iterable[str]) -> frozenset[str]:
    found = {_IDEA_OF.get(word, word) for word in words if word not in _FILLERS}
    return frozenset(found - _SILENT or found & {"date"})


def ideas_in(text: str) -> frozenset[str]:
    return ideas(re.findall("[a-z]+", plain(text[:100])))


@cache
def _phrases(table: Table) -> dict[frozenset[str], list[tuple[str, int, bool]]]:
    index: dict[frozenset[str], list[tuple[str, int, bool]]] = {}
    for name in table.names:
        listed = ", ".join(filter(None, (_COLUMNS.get(name), _COLUMNS.get(f"{table.name}.{name}"))))
        for order, phrase in enumerate(listed.split(", ") if listed else ()):
            index.setdefault(frozenset(phrase.lstrip("~").split()), []).append((name, order, phrase.startswith("~")))
    return index


def columns_meant(table: Table, words: Iterable[str]) -> list[tuple[str, int, bool]]:
    """Give each column that the words may name, with how far down its list the name is and whether it is vague."""
    return _phrases(table).get(ideas(words), [])


def table_meant(name: str) -> str | None:
    found = ideas_in(name)
    return next((table for table, phrases in _TABLES.items() if found in map(ideas_in, phrases.split(","))), None)


def tables_mentioned(name: str) -> list[str]:
    found = ideas_in(name)
    return [table for table, phrases in _TABLES.items() if any(ideas_in(p) <= found for p in phrases.split(","))]
