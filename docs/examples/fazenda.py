"""Write the tutorial's synthetic files: a workbook kept the way planners keep theirs, and a shapefile.

python docs/examples/fazenda.py FOLDER
"""

import sys
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pyogrio
import shapely

START, EAST, NORTH, STANDS = date(2027, 3, 1), 540_000, 7_310_000, 60
rng = np.random.default_rng(7)
folder = Path(sys.argv[1])
folder.mkdir(parents=True)

farms = np.array([(0, 0), (3_200, 1_900), (6_500, 300), (3_600, -1_500)]) + (EAST, NORTH)
centres = farms[np.arange(STANDS) % 4] + rng.normal(0, 550, (STANDS, 2))
cells = shapely.voronoi_polygons(shapely.multipoints(centres), ordered=True).geoms
shapes = [cell.buffer(-15) & shapely.box(*(at - 280), *(at + 280)) for cell, at in zip(cells, centres, strict=True)]
names = np.array([f"T{k + 1:02}" for k in range(STANDS)], object)
pyogrio.raw.write(
    folder / "talhoes.shp", shapely.to_wkb(shapes), [names], ["CD_TALHAO"], geometry_type="Polygon", crs="EPSG:31982"
)

stands = [
    [name, "plano" if rng.random() < 0.7 else "morro", round(rng.uniform(40, 90)), round(rng.uniform(90, 160))]
    for name in names
]
sheets = {
    "Capa": [["Planejamento de colheita"], ["Dados sintéticos"]],
    "Premissas": [
        ["Parâmetro", "Unidade", "Valor"],
        ["Nome", None, "Fazenda Sul"],
        ["Início", None, START],
        ["Horizonte", "semanas", 12],
        ["Moeda", None, "BRL"],
        ["Frete", "R$/m³/km", "0,45"],
        ["Caminhão", "m³", 45],
        ["Sistema de coordenadas", None, "EPSG:31982"],
    ],
    "Produtos": [
        ["Produto", "Validade (semanas)", "Secagem (dias)", "Custo de estocagem (R$/m³/mês)"],
        ["Tora", 2, 1, 3],
        ["Celulose", 8, 10, "-"],
    ],
    "Talhões": [["Cadastro de talhões"], [], ["Talhão", "Relevo", "Tora (m³/ha)", "Celulose (m³/ha)"], *stands],
    "Equipes": [
        ["Equipe", "Escala", "Custo diário", "Mudança (dias)", "Custo de mudança (R$/km)"],
        *([crew, "2ª a sábado", "R$ 4.500,00", 1, 60] for crew in ("Frente 1", "Frente 2", "Frente 3")),
    ],
    "Produtividade": [
        ["Equipe", "plano", "morro"],
        ["Frente 1", 420, 300],
        ["Frente 2", 380, 280],
        ["Frente 3", 350, None],
    ],
    "Fábricas": [
        ["Fábrica", "UTM E", "UTM N", "Multa (R$/m³)"],
        ["Serraria São João", EAST - 9_000, NORTH + 12_000, 110],
        ["Celulose Tibagi", EAST + 22_000, NORTH - 6_000, 80],
    ],
    "Demanda": [
        ["Demanda (m³/mês)"],
        ["Cliente", "Produto", "mar/27", "abr/27", "mai/27"],
        ["Serraria São João", "Tora", 8_000, 8_500, 8_000],
        ["Celulose Tibagi", "Celulose", 14_000, 15_000, 15_500],
        ["Fonte: comercial"],
    ],
    "Metas": [
        ["Meta", "Medida", "Produto", "Mínimo", "Multa"],
        ["Tora para junho", "estoque", "Tora", 600, 45],
        ["Celulose para junho", "estoque", "Celulose", 5_000, 45],
    ],
    "Paradas": [
        ["Tipo", "Código", "Data inicial", "Data final"],
        ["equipe", "Frente 2", START + timedelta(21), START + timedelta(25)],
    ],
}
book = openpyxl.Workbook(write_only=True)
for title, rows in sheets.items():
    sheet = book.create_sheet(title)
    for row in rows:
        sheet.append(row)
book.save(folder / "fazenda.xlsx")
print(f"Wrote a synthetic workbook and shapefile to {folder}")
