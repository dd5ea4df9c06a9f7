"""Columns under planners' own names, in their own units."""

from datetime import date

import pytest

from tests.files.saving import DEMAND, column, doubts, errors, files_of, read
from tests.forests import closure, crew, day, small


def renamed(table, old, new, scenario=None, **options):
    header, rest = files_of(scenario)[f"{table}.csv"].decode().split("\n", 1)
    header = ",".join(new if name == old else name for name in header.split(","))
    return read(scenario=scenario, **options, **{table: f"{header}\n{rest}"})


@pytest.mark.parametrize(
    ("table", "name", "headings"),
    [
        ("demand", "to", "End|End date|To date|Término|Fecha de término|Until|Período até"),
        ("demand", "client", "Destino"),
        ("demand", "from", "Start date|From date|Início|Vigência inicial"),
        ("demand", "shortage_cost", "Penalty (R$/m³)|Multa por falta|Costo de déficit"),
        ("demand", "m3_per_day", "Daily demand|Consumo diário (m³)|Demand (m³/day)|m³/día"),
        ("rates", "cost_per_day", "Daily cost|Cost (BRL/day)|Custo (R$/dia)|Costo de cosecha por día|R$/dia"),
        ("rates", "m3_per_day", "Productivity (m³/day)|Produção (m³/dia)|Output per day|m³/dia útil|m3/jornada"),
        ("crews", "workdays", "Working days|Escala|Dias da semana"),
        ("crews", "move_cost", "Move cost (R$)|Custo de mobilização"),
        ("crews", "move_cost_per_km", "Move cost (R$/km)|Costo de traslado por km|MovingCostPerKm"),
        ("products", "waste_cost", "Spoilage cost|Custo de perdas (R$/m³)"),
        ("products", "holding_cost", "Storage cost|Costo de acopio"),
        ("volumes", "m3", "Vol. m³|Volume total (m³ sc)|Quantidade"),
        ("stands", "stand", "Block|Cód. talhão|Name"),
    ],
)
def test_a_column_under_another_name_is_read_without_a_warning(table, name, headings):
    for heading in headings.split("|"):
        scenario = renamed(table, name, heading)
        assert (scenario, doubts(scenario)) == (small(), ""), heading


@pytest.mark.parametrize(
    ("table", "name", "heading", "setting", "first"),
    [
        ("volumes", "m3", "Volume (mil m³)", "", 250_000),
        ("volumes", "m3", "Volumen (miles de m³)", "", 250_000),
        ("volumes", "m3", "Volume ('000 m3)", "", 250_000),
        ("volumes", "m3", "Volume (10^3 m3)", "", 250_000),
        ("volumes", "m3", "Volume (m³) x 1000", "", 250_000),
        ("products", "waste_cost", "Waste cost (cents/m³)", "", 0.07),
        ("demand", "m3_per_day", "Demand (m³ d⁻¹)", "", 50),
        ("volumes", "m3", "Volume (t)", "tonnes_per_m3 = 0.8", 312.5),
        ("volumes", "m3", "Toneladas", "tonnes_per_m3 = 0.8", 312.5),
        ("volumes", "m3", "Volume (st)", 'columns.volumes."Volume (st)" = "m3 (0.7 m³)"', 175),
        ("demand", "m3_per_day", "Weekly demand", "", 50 / 7),
        ("demand", "m3_per_day", "Demand (m³/period)", "", 50 / 9),
        ("demand", "shortage_cost", "Multa (R$/t)", "tonnes_per_m3 = 0.8", 32),
        ("rates", "m3_per_day", "Produtividade (m³/h)", "hours_per_day = 9", 900),
        ("rates", "m3_per_day", "Output (m³/week)", "", 20),  # the crew works five days
        ("rates", "cost_per_day", "Custo (R$ mil/dia)", "", 1_000_000),
        ("products", "holding_cost", "Holding cost (R$/m³/month)", "", 0.5 / 30),
        ("products", "shelf_life_days", "Shelf life (weeks)", "", 21),
        ("crews", "move_cost_per_km", "Move cost ($/mile)", "", 2 / 1.609344),
        ("stands", "x_km", "East (m)", "", 0.003),
    ],
)
def test_a_unit_is_converted(table, name, heading, setting, first):
    scenario = renamed(table, name, heading, setting=setting)
    assert column(scenario, table, name)[0] == pytest.approx(first, rel=1e-10) and not doubts(scenario)


def test_areas_distances_and_volumes_by_the_hectare():
    scenario = read(
        stands="stand,type,x_km,y_km,Area (acres)\nA,flat,3,4,10\nB,flat,6,8,20\n",
        volumes="stand,product,Volume (m³/ha)\nA,pine,100\nB,pine,50\n",
        hauls="stand,client,Distance (miles)\nA,M,10\nB,M,none\n",
        moves="from,to,Distância (m)\nA,B,2500\n",
    )
    assert column(scenario, "volumes", "m3") == pytest.approx([404.68564224] * 2)
    assert (column(scenario, "hauls", "km"), column(scenario, "moves", "km")) == ([16.09344, "none"], [2.5])


def test_a_whole_volume_is_preferred_to_one_by_the_hectare_and_shares_apply_to_it():
    stands = "stand,type,x_km,y_km,area_ha,Volume (m³/ha),Volume total (m³)\nA,flat,3,4,3,83,250\nB,flat,6,8,3,33,100\n"
    assert column(read(stands=stands, volumes=None), "volumes", "m3") == [250, 100]
    shares = read(stands=stands, volumes="stand,product,Share (%)\nA,pine,100%\nB,pine,60\n")
    assert column(shares, "volumes", "m3") == [250, 60] and "those of B make 60" in doubts(shares)


def test_demand_by_the_week_or_month_falls_on_the_days_of_its_row():
    header = "client,product,from,to,weekdays,Demanda (m³/{}),shortage_cost\n"
    weekly = read(demand=header.format("semana") + "M,pine,2027-01-04,2027-01-17,Mon-Fri,500,9\n")
    monthly = read(demand=header.format("mês") + "M,pine,2027-01-01,2027-02-28,Mon-Fri,410,9\n")  # 41 such days
    part = read(demand=header.format("mês") + "M,pine,2027-01-04,2027-01-17,,3100,9\n")
    assert [column(scenario, "demand", "m3_per_day") for scenario in (weekly, monthly, part)] == [[100], [20], [100]]
    assert not doubts(weekly) + doubts(monthly) and "does not cover whole months" in doubts(part)


def test_what_converts_a_unit_may_differ_by_crew_or_product():
    scenario = read(
        products="product,shelf_life_days,Density (t/m³)\npine,3,0.5\n",
        crews="crew,Horas por dia\nC,16\n",
        volumes="stand,product,t\nA,pine,100\n",
        rates="crew,type,Output (t/h)\nC,flat,10\n",
    )
    assert (column(scenario, "volumes", "m3"), column(scenario, "rates", "m3_per_day")) == ([200], [320])


def test_a_crew_paid_by_the_m3():
    scenario = read(rates="crew,type,Custo (R$/m³),Output (m³/week)\nC,flat,10,500\n")
    assert scenario == small(rates=[{"crew": "C", "type": "flat", "m3_per_day": 100, "cost_per_m3": 10}])
    assert not doubts(scenario)


def test_closures_of_one_kind():
    assert read(closures="Equipe,De,Até\nC,2027-01-05,2027-01-06\n") == small(closures=[closure("crew", "C", 1, 2)])


def test_a_column_kept_in_another_table_is_used():
    scenario = read(
        crews="crew,x_km,y_km,workdays,move_days,move_cost,move_cost_per_km,Daily cost\nC,0,0,Mon-Fri,1,50,2,1000\n",
        rates="crew,type,m3_per_day\nC,flat,100\n",
        clients="client,x_km,y_km,Penalty\nM,0,0,40\n",
        demand="client,from,to,m3_per_day\nM,2027-01-05,2027-01-13,50\n",
    )
    assert (scenario, doubts(scenario)) == (small(), "")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"volumes": "stand,product,Volume (t)\nA,pine,1\n"}, "set tonnes_per_m3"),
        ({"volumes": "stand,product,Volume (m³/ha)\nA,pine,1\n"}, "give area_ha in stands"),
        ({"volumes": "stand,product,Volume (%)\nA,pine,100\n"}, "whole volume is not known"),
        ({"volumes": "stand,product,Volume (cords)\nA,pine,1\n"}, "is in cords, whose size only you know"),
        ({"volumes": "stand,product,m3\nA,pine,5 t\n"}, "a unit goes in the heading"),
        ({"volumes": "stand,product,m3\nA,pine,50%\n"}, "is a percentage"),
        ({"rates": "crew,type,Output (m³/h)\nC,flat,1\n"}, "set hours_per_day"),
        ({"rates": "crew,type,Output (ha/day)\nC,flat,1\n"}, "cannot be turned into m³/day"),
        ({"rates": "crew,type,Output (m³/shift)\nC,flat,1\n"}, "how many days that is"),
        ({"hauls": "stand,client,Ida e volta\nA,M,9\n"}, 'has no column "km"'),
        ({"volumes": "stand,product,Volume (Mm3)\nA,pine,1\n"}, "is in Mm³, whose size only you know"),
        ({"rates": "crew,type,Zq\nC,flat,1\n"}, 'as in columns.rates.Zq = "m3_per_day"'),
        ({"setting": 'columns.volumes.m3 = "m4"'}, 'is said to be "m4'),
    ],
)
def test_what_is_missing_to_convert_a_unit_is_named(files, message):
    assert message in errors(**files)


@pytest.mark.parametrize(
    ("heading", "warning"),
    [("Volume (bundles)", '"bundles" is no unit that is known'), ("Cost (USD/day)", "is in USD, and was read as BRL")],
)
def test_a_unit_that_is_taken_on_trust_is_a_warning(heading, warning):
    where = ("volumes", "m3") if "Volume" in heading else ("rates", "cost_per_day")
    assert warning in doubts(renamed(*where, heading))


def test_demand_in_plain_m3_over_several_days_is_a_warning():
    assert "for each row's total" in doubts(renamed("demand", "m3_per_day", "Volume (m³)"))


@pytest.mark.parametrize(
    "header",
    [
        "crew,x_km,y_km,workdays,Moving,,\n,,,,days,cost,cost per km",
        "Crew,East,North,Workdays,Move,Move cost,Move cost\n,(km),km,,days,R$,R$/km",
        ",Base,,,Move,,\ncrew,x_km,y_km,workdays,days,cost,cost per km",
    ],
)
def test_a_header_in_two_rows(header):
    scenario = read(crews=f"Our crews\n\n{header}\nC,0,0,Mon-Fri,1,50,2\n")
    assert (scenario, doubts(scenario)) == (small(), "")


def test_a_unit_in_the_second_row_is_converted():
    assert column(read(volumes="Stand,Product,Volume\n,,(mil m³)\nA,pine,2\n"), "volumes", "m3") == [2000]


@pytest.mark.parametrize("blank", ["-", "–", "n/a", "NA", "NULL"])
def test_marks_for_nothing(blank):
    scenario = read(
        crews=f"crew,last_stand,ready,move_days,workdays\nC,{blank},{blank},{blank},{blank}\n",
        volumes="stand,product,m3\nA,pine,-\nB,pine, R$ -  \n",
    )
    assert scenario.tables["crews"] == small(crews=[{"crew": "C"}]).tables["crews"]
    assert column(scenario, "volumes", "m3") == [0, 0]


def test_a_stand_named_na_is_not_a_blank():
    stands = "stand,type,x_km,y_km\nA,flat,3,4\nB,flat,6,8\nNA,flat,1,1\n"
    assert column(read(stands=stands, crews="crew,last_stand\nC,NA\n"), "crews", "last_stand") == ["NA"]


@pytest.mark.parametrize("cell", ["(12.50)", "-R$ 12,50", "R$ -12,50", "(R$ 12,50)", "12,50-", "−12.5", "-12.5 R$/m³"])
def test_negative_numbers(cell):
    scenario = read(products=f"product;shelf_life_days;waste_cost\npine;3 dias;{cell}\n")
    assert column(scenario, "products", "waste_cost") == [-12.5]


@pytest.mark.parametrize(
    "cell", ["2ª a sábado", "Monday through Saturday", "de lunes a sábado", "Lu-Ma-Mi-Ju-Vi-Sa", "L-S"]
)
def test_weekdays(cell):
    assert column(read(crews=f"crew,workdays\nC,{cell}\n"), "crews", "workdays") == ["Mon-Sat"]


def test_a_two_digit_year_may_come_first():
    scenario = read(stock="stand,product,cut,m3\nA,pine,27-01-03,5\nB,pine,26-12-27,5\n")
    assert column(scenario, "stock", "cut") == [day(-1), date(2026, 12, 27)] and "two-digit year" in doubts(scenario)


def test_a_heading_may_state_the_order_of_its_dates():
    demand = DEMAND.replace("from", "From (mm/dd/yyyy)") + "M,pine,01/05/2027,01/08/2027,1,1\n"
    assert column(read(demand=demand), "demand", "to") == [day(4)]


ON_THE_GLOBE = {"stands": "stand,type,lat,lon\nA,flat,-24.1,-50.6\nB,flat,-24.2,-50.7\n", "crews": "crew\nC\n"}


@pytest.mark.parametrize(
    "clients",
    [
        "client;lat;lon\nM;24°15'36\"S;50°30'W",
        "client;lat;lon\nM;S 24° 15,6';O 50º 30'",
        "client;lat;lon\nM;24,26° S;50.5 W",
        "client;lat;lon\nM;-24 15 36;-50:30",
        "client;Latitude (S);Longitude (W)\nM;24.26;50.5",
        "client;Coordinates\nM;-24.26, -50.5",
        "client;Lon/Lat\nM;-50.5,-24.26",
        "client;GPS\nM;24°15'36\"S 50°30'W",
    ],
)
def test_degrees(clients):
    scenario = read(clients=clients.replace('"', "″"), **ON_THE_GLOBE)
    assert scenario.tables["clients"][0] == {"client": "M", "x_km": None, "y_km": None, "lat": -24.26, "lon": -50.5}


def test_a_hemisphere_shows_swapped_columns():
    assert "may be swapped" in errors(clients="client,lat,lon\nM,50.5 W,24.26 S\n", **ON_THE_GLOBE)


def test_coordinates_with_no_unit_are_told_by_their_size():
    def placed(*points):
        stands = "stand,type,Coord X,Coord Y\nA,flat,{}\nB,flat,{}\n".format(*points)
        return read(stands=stands, clients=f"client,x,y\nM,{points[0]}\n", crews="crew\nC\n")

    metres, degrees = placed("528100,7356500", "517000,7327500"), placed("-50.6218,-23.991", "-50.7317,-24.2523")
    assert column(metres, "stands", "y_km") == [7356.5, 7327.5] and "read as metres" in doubts(metres)
    assert column(degrees, "stands", "lat") == [-23.991, -24.2523] and "read as degrees" in doubts(degrees)


def test_other_coordinates_beside_the_place_stay_notes():
    stands = "stand,type,lat,lon,UTM E,UTM N\nA,flat,-24.1,-50.6,528100,7356500\nB,flat,-24.2,-50.7,517000,7327500\n"
    scenario = read(stands=stands, clients="client,lat,lon\nM,-24,-50\n", crews="crew\nC\n")
    assert (column(scenario, "stands", "UTM E"), doubts(scenario)) == (["528100", "517000"], "")


def test_a_loose_name_over_other_cells_stays_a_note_with_a_warning():
    scenario = read(crews="crew,Escala\nC,6x1\n")
    assert scenario == small(crews=[{"crew": "C", "Escala": "6x1"}])
    assert 'it may be workdays, but holds cells such as "6x1"' in doubts(scenario)
    assert renamed("crews", "ready", "Available from", small(crews=[crew(ready=day(2))])).tables["crews"][0][
        "ready"
    ] == day(2)
