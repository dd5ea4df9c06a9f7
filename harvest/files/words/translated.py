"""The names that a workbook has in Portuguese and Spanish. They are here, not in the catalogues, because the reader
takes them all as firm names, whatever language it speaks."""

import re
from typing import Any

from harvest.languages import current
from harvest.model.schema import Column


def _pairs(listed: str) -> dict[str, tuple[str, ...]]:
    rows = ([name.strip() for name in line.split("|")] for line in listed.strip().splitlines())
    return {english: tuple(others) for english, *others in rows}


TABLE_NAMES = _pairs("""
scenario | Cenário | Escenario
products | Produtos | Productos
stands | Talhões | Rodales
volumes | Volumes | Volúmenes
crews | Frentes | Faenas
rates | Produtividade | Rendimientos
clients | Clientes | Clientes
demand | Demanda | Demanda
stock | Estoque | Existencias
closures | Bloqueios | Cierres
locks | Travas | Fijaciones
hauls | Fretes | Fletes
moves | Mudanças | Traslados
seasons | Estações | Temporadas
homes | Bases | Bases
blocks | Fazendas | Predios
downgrades | Rebaixamentos | Reclasificaciones
targets | Metas | Metas
yards | Pátios | Canchas
orders | Pedidos | Pedidos
purchases | Compras | Compras
transfers | Transferências | Transferencias
carriers | Transportadoras | Transportistas
routes | Rotas | Rutas
blends | Misturas | Mezclas
fleet_changes | Alterações de frota | Cambios de flota
""")
HEADINGS = _pairs("""
name | Nome | Nombre
start | Início | Inicio
days | Dias | Días
currency | Moeda | Moneda
haul_cost_per_m3 | Frete por m³ | Flete por m³
haul_cost_per_m3_km | Frete por m³ por km | Flete por m³ por km
road_factor | Fator de estrada | Factor de camino
truck_m3 | Caminhão (m³) | Camión (m³)
part_days | Dias parciais | Días parciales
decimal | Separador decimal | Separador decimal
date_order | Ordem da data | Orden de la fecha
encoding | Codificação | Codificación
hours_per_day | Horas por dia | Horas por día
tonnes_per_m3 | Toneladas por m³ | Toneladas por m³
crs | Sistema de coordenadas | Sistema de coordenadas
product | Produto | Producto
shelf_life_days | Validade (dias) | Vida útil (días)
min_age_days | Idade mínima (dias) | Edad mínima (días)
holding_cost | Custo de estocagem | Costo de almacenamiento
waste_cost | Custo de perda | Costo de pérdida
stand | Talhão | Rodal
type | Tipo | Tipo
lat | Latitude | Latitud
lon | Longitude | Longitud
area_ha | Área (ha) | Superficie (ha)
earliest | Data mínima | Fecha mínima
latest | Data limite | Fecha límite
uncut_cost | Custo não colhido | Costo sin cortar
forwarding_days | Baldeio (dias) | Madereo (días)
block | Fazenda | Predio
output_factor | Fator de produtividade | Factor de rendimiento
ready_share | Parte do dia já passada | Parte del día ya pasada
contractor | Prestadora | Contratista
factor | Fator | Factor
cost_per_km | Custo por km | Costo por km
max_km | Distância máxima (km) | Distancia máxima (km)
entry_cost | Custo de entrada | Costo de entrada
remnant_cost | Custo de remanescente | Costo de remanente
begun | Iniciada | Iniciado
sequence | Sequência | Secuencia
m3 | Volume (m³) | Volumen (m³)
crew | Frente de colheita | Faena
workdays | Dias de trabalho | Días de trabajo
move_days | Dias de mudança | Días de traslado
move_cost | Custo de mudança | Costo de traslado
move_cost_per_km | Custo de mudança por km | Costo de traslado por km
walk_km | Distância rodando (km) | Distancia caminando (km)
idle_cost_per_day | Custo ocioso por dia | Costo ocioso por día
ready | Pronta em | Lista desde
last_stand | Último talhão | Último rodal
m3_per_day | m³ por dia | m³ por día
cost_per_day | Custo por dia | Costo por día
client | Cliente | Cliente
from | De | Desde
to | Até | Hasta
weekdays | Dias da semana | Días de la semana
shortage_cost | Custo de falta | Costo de faltante
max_age_days | Idade máxima (dias) | Edad máxima (días)
max_m3_per_day | Máximo m³ por dia | Máximo m³ por día
price_per_m3 | Preço por m³ | Precio por m³
cover_days | Cobertura (dias) | Cobertura (días)
cut | Data de corte | Fecha de corte
kind | Tipo | Tipo
id | Código | Código
km | Distância (km) | Distancia (km)
cost_per_m3 | Custo por m³ | Costo por m³
max_m3 | Capacidade (m³) | Capacidad (m³)
opening_m3 | Estoque inicial (m³) | Stock inicial (m³)
low_cost | Custo de estoque baixo | Costo de stock bajo
closing_cost | Custo de estoque final | Costo de stock final
receive_days | Dias de recebimento | Días de recepción
order | Pedido | Pedido
supplier | Fornecedor | Proveedor
carrier | Transportadora | Transportista
trucks | Caminhões | Camiones
payload_m3 | Carga útil (m³) | Carga útil (m³)
speed_kmh | Velocidade (km/h) | Velocidad (km/h)
handling_hours | Carga e descarga (horas) | Carga y descarga (horas)
loaders | Gruas | Grúas
loader_move_cost | Custo de mudança da grua | Costo de traslado de grúa
tariff_factor | Fator de tarifa | Factor de tarifa
min_trucks | Frota mínima | Flota mínima
idle_cost_per_hour | Custo ocioso por hora | Costo ocioso por hora
whole_trips | Viagens inteiras | Viajes enteros
max_blocks | Máximo de fazendas | Máximo de predios
leave_cost | Custo de deixar madeira | Costo de dejar madera
trip_hours | Tempo de ciclo (horas) | Tiempo de ciclo (horas)
pattern | Padrão de corte | Patrón de corte
target | Meta | Meta
measure | Medida | Medida
per | Por | Por
quality | Qualidade | Calidad
min | Mínimo | Mínimo
max | Máximo | Máximo
miss_cost | Custo de desvio | Costo de desvío
""")
VALUES = _pairs("""
crew | frente | faena
stand | talhão | rodal
road | estrada | camino
client | cliente | cliente
carrier | transportadora | transportista
block | fazenda | predio
block_road | estradas da fazenda | caminos del predio
day | dia | día
week | semana | semana
month | mês | mes
cut | colhido | cosechado
delivered | entregue | entregado
roadside | estoque | existencias
mean | média | promedio
age | idade | edad
yes | sim | sí
no | não | no
none | sem estrada | sin camino
point | ponto | punto
comma | vírgula | coma
Mon | Seg | Lun
Tue | Ter | Mar
Wed | Qua | Mié
Thu | Qui | Jue
Fri | Sex | Vie
Sat | Sáb | Sáb
Sun | Dom | Dom
""")
PLAN_SHEETS = (  # that tell an exported plan
    ("Service by client", "Summary", "Calendar", "Uncut stands"),
    ("Atendimento por cliente", "Resumo", "Calendário", "Talhões não colhidos"),
    ("Servicio por cliente", "Resumen", "Calendario", "Rodales sin cortar"),
)


def as_spoken(names: dict[str, tuple[str, ...]], name: str) -> str:
    return dict(zip(("pt", "es"), names.get(name, ()), strict=False)).get(current(), name)


def spoken_cell(value: Any, column: Column) -> Any:
    """Put the words of a cell that are ours, such as weekdays, in the current language."""
    if isinstance(value, str) and column.kind in ("choice", "km", "weekdays"):
        return re.sub(r"\w+", lambda word: as_spoken(VALUES, word[0]), value)
    return value
