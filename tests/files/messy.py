"""A synthetic workbook as a Brazilian planner might keep it, and what it means."""

from datetime import date

from harvest.files.in_memory import from_rows
from tests.files.saving import xlsx

CHOICES = {"sheets.Plan3": "closures", "columns.rates.Apontamento": "m3_per_day (m³/hour)", "hours_per_day": "10"}


def messy_workbook(april=3000):
    sheets = {
        "Capa": [["Planejamento de colheita"], ["Dados sintéticos"]],
        "Premissas": [
            ["Parâmetro", "Unidade", "Valor"],
            ["Nome", None, "Fazenda Sul"],
            ["Início", None, date(2027, 3, 1)],
            ["Horizonte", "semanas", 6],
            ["Moeda", None, "BRL"],
            ["Frete", "R$/m³/km", "0,40"],
        ],
        "Produtos": [
            ["Produto", "Validade (semanas)", "Custo de estocagem (R$/m³/mês)"],
            ["Pinus", 3, 3],
            ["Euca", 4, "-"],
        ],
        "Talhões": [
            ["Cadastro de talhões"],
            [],
            ["Talhão", "Relevo", "Coordenadas", None, "Área (ha)", "Volume (m³/ha)", None, "Disponível a partir de"],
            [None, None, "Latitude", "Longitude", None, "Pinus", "Euca", None],
            ["T1", "plano", "24°06'S", "50°36'W", 10, 300, "-", "n/a"],
            ["T2", None, "24°12'S", "50°42'W", 8, 100, 200, "15/03/2027"],
            ["T3", "morro", "24°18'S", "50°30'W", 12.5, None, 240, None],
            ["Total", None, None, None, 30.5],
        ],
        "Equipes": [
            ["Equipe", "Escala", "Custo diário", "Mudança (dias)"],
            ["E1", "2ª a sábado", "R$ 4.500,00", 1],
            ["E2", "Seg-Sex", "R$ 3.900,00", 1],
        ],
        "Produtividade": [
            ["Equipe", "Relevo", "Apontamento"],
            ["E1", "plano", 22],
            ["E1", "morro", 15],
            ["E2", "plano", 18],
        ],
        "Fábricas": [
            ["Fábrica", "Localização", "Multa (R$/m³)"],
            ["Serraria São João", "-24.3, -50.6", 120],
            ["Celulose", "-24.0, -50.4", 90],
        ],
        "Demanda": [
            ["Demanda (m³/mês)"],
            ["Cliente", "Produto", "mar/27", "abr/27", "Total"],
            ["Serraria São João", "Pinus", 2480, 2400, 4880],
            ["Celulose", "Euca", 3100, april, 3100 + april],
            ["Fonte: comercial"],
        ],
        "Plan3": [
            ["Tipo", "Código", "Data inicial", "Data final"],
            ["equipe", "E2", date(2027, 3, 22), date(2027, 3, 26)],
        ],
    }

    def merge(book):
        for cells in ("A3:A4", "B3:B4", "C3:D3", "E3:E4", "F3:G3", "H3:H4", "B5:B6"):
            book["Talhões"].merge_cells(cells)

    return xlsx(sheets, merge)


def meant(april=3000):
    def rows(header, *values):
        return [dict(zip(header.split(), row, strict=True)) for row in values]

    months = (date(2027, 3, 1), date(2027, 3, 31)), (date(2027, 4, 1), date(2027, 4, 30))
    mill = "Serraria São João"
    return from_rows(
        {"name": "Fazenda Sul", "start": date(2027, 3, 1), "days": 42, "currency": "BRL", "haul_cost_per_m3_km": 0.4},
        {
            "products": rows("product shelf_life_days holding_cost", ("Pinus", 21, 0.1), ("Euca", 28, 0)),
            "stands": rows(
                "stand type lat lon area_ha earliest",
                ("T1", "plano", -24.1, -50.6, 10, None),
                ("T2", "plano", -24.2, -50.7, 8, date(2027, 3, 15)),
                ("T3", "morro", -24.3, -50.5, 12.5, None),
            ),
            "volumes": rows(
                "stand product m3",
                ("T1", "Pinus", 3000),
                ("T2", "Pinus", 800),
                ("T2", "Euca", 1600),
                ("T3", "Euca", 3000),
            ),
            "crews": rows("crew workdays move_days", ("E1", "Mon-Sat", 1), ("E2", "Mon-Fri", 1)),
            "rates": rows(
                "crew type m3_per_day cost_per_day",
                ("E1", "plano", 220, 4500),
                ("E1", "morro", 150, 4500),
                ("E2", "plano", 180, 3900),
            ),
            "clients": rows("client lat lon", (mill, -24.3, -50.6), ("Celulose", -24.0, -50.4)),
            "demand": rows(
                "client product from to m3_per_day shortage_cost",
                *((mill, "Pinus", *month, 80, 120) for month in months),
                ("Celulose", "Euca", *months[0], 100, 90),
                ("Celulose", "Euca", *months[1], april / 30, 90),
            ),
            "closures": rows("kind id from to", ("crew", "E2", date(2027, 3, 22), date(2027, 3, 26))),
        },
    )
