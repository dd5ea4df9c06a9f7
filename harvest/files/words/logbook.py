"""The words of logs and order books: those that tell one figure from another, and the states of a row."""

import re

from harvest.files.words.units import Unit, bracketed, split_unit, tokens
from harvest.files.words.vocabulary import key, plain


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# A figure under one of these is wood, but not what was cut or delivered in that row.
NOT_THE_ROWS_OWN = _words(
    "opening inicial entrada saida salida gross bruto bruta laden pbt pbtc tare tara empty vazio vacio planned plan "
    "planejado planejada planificado "
    "planificada previsto prevista programado programada target meta objetivo budget orcado presupuesto estimated "
    "estimado estimada expected forecast mean average avg medio media promedio vmi individual unitario cumulative "
    "cum accumulated running acumulado acumulada acum ytd mtd balance saldo remaining restante difference diferenca "
    "diferencia desvio discount desconto descuento deduction reject rejected rejeitado rechazo capacity capacidade"
)
# One under these is no wood at all.
NOT_WOOD = _words(
    "id code codigo cod numero number num nr nro ticket nota nf nfe romaneio guia invoice order pedido plate placa "
    "patente truck caminhao camion driver motorista year ano month mes week semana shift turno time hora price preco "
    "precio cost custo costo valor value frete flete freight rate tarifa stems trees arvores arboles fustes logs toras "
    "trozas pieces pecas piezas moisture umidade humedad density densidade densidad length comprimento largo diameter "
    "diametro dap dbh height altura width largura lat lon latitude longitude age idade edad fuel diesel litros litres "
    "temperature odometer horimetro distance distancia row linha line item seq"
)
NET = _words("net neto neta liquido liquida liq")
TARE, GROSS = _words("tare tara"), _words("gross bruto bruta laden pbt pbtc")
VOLUME = _words(
    "volume volumes vol volumen volumenes cubagem cubicacion stock estoque existencia existencias inventario"
)
FACTOR = _words(
    "factor fator coefficient coeficiente coef multiplier multiplicador share fraction fracao fraccion percent "
    "percentage percentual porcentaje efficiency eficiencia availability disponibilidade disponibilidad reduction "
    "reducao reduccion"
)
STATUS = _words("status situacao situacion estado state estatus")
VOID = _words(
    "void voided cancel cancelled canceled deleted rejected refused annulled reversed invalid cancelado cancelada "
    "anulado anulada nulo nula excluido excluida eliminado eliminada rejeitado rejeitada recusado recusada rechazado "
    "rechazada estornado estornada estorno invalido invalida"
)
VALID = _words(
    "ok valid normal open active confirmed approved accepted firm released valido valida aberto aberta abierto abierta "
    "ativo ativa activo activa confirmado confirmada aprovado aprovada aprobado aprobada aceito aceita aceptado "
    "aceptada vigente liberado liberada"
)
DONE = _words(  # of a ticket, these too say that it counts
    "closed complete completed done delivered received weighed posted invoiced paid fechado fechada cerrado cerrada "
    "concluido concluida finalizado finalizada entregue entregado entregada recebido recebida recibido recibida pesado "
    "pesada faturado faturada facturado facturada pago pagado"
)
YES = _words("yes y sim s si true verdadeiro verdadero x 1")
NO = _words("no n nao false falso 0")
PLACES = _words(
    "district distrito region regiao regional zone zona sector setor area side lado aspect exposicao exposicion face "
    "hemisphere hemisferio direction direcao direccion location local ubicacion nucleo unidade unidad farm fazenda "
    "predio"
)
_UNIT_HEADINGS = _words("unit units uom unidade unidad un um und unid unidademedida unidadmedida unitofmeasure medida")


def words_in(text: str) -> set[str]:
    return {*re.findall("[a-z]+", plain(text[:200])), *tokens(text)}


def is_not_the_rows_own(heading: str) -> bool:
    """Tell whether a heading names some figure other than the row's own volume.

    Also a figure for each load or tree, and one to date.
    """
    is_for_each = re.search(
        r"(/|\bper |\bpor ) ?(load|trip|truck|stem|tree|carga|viage|viaje|cami|arvore|arbol)", plain(heading)
    )
    is_to_date = re.search(r"to date|so far|ate hoje|a la fecha", plain(heading))
    return bool(words_in(heading) & NOT_THE_ROWS_OWN or is_for_each or is_to_date)


def unit_in(heading: str) -> Unit:
    outside, unit, _ = bracketed(heading)
    return split_unit(tokens(outside))[1] + unit


def heads_units(heading: str) -> bool:
    return key(heading) in _UNIT_HEADINGS


def unit_named(cell: str) -> Unit:
    """Read a unit as a column of units writes it. TO is a tonne in SAP."""
    _, unit, unknown = bracketed("(t)" if plain(cell) == "to" else f"({cell})")
    return Unit() if unknown else unit


def is_void(cell: str) -> bool:
    words = re.findall("[a-z]+", plain(cell[:60]))
    return 0 < len(words) <= 3 and bool(VOID.intersection(words)) and not {"not", "no", "nao"}.intersection(words)
