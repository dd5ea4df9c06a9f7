from datetime import date

import pytest

from tests.files.saving import column, doubts, errors, read, xlsx
from tests.forests import day, small

TWO = {
    "products": "product,shelf_life_days\npine,3\nPulp wood,3\n",
    "clients": "client,x_km,y_km\nM,0,0\nM3,1,1\n",
}


def rows(scenario, table, names):
    return [tuple(row[name] for name in names.split()) for row in scenario.tables[table]]


def test_a_column_for_each_product():
    scenario = read(volumes="stand,PINE (mil m³),Volume pulp wood,Total\nA,0.25,-,250\nB,,40,40\n", **TWO)
    assert (rows(scenario, "volumes", "stand product m3"), doubts(scenario)) == (
        [("A", "pine", 250), ("B", "Pulp wood", 40)],
        "",
    )
    assert "may be for a product that is not listed" in doubts(read(volumes="stand,pine,oak\nA,1,2\n"))


@pytest.mark.parametrize("hauls", ["stand,M,M3\nA,1,none\nB,3,\n", "Mill,A,B\nM,1,3\nM3,none,\n"])
def test_a_matrix_of_distances_either_way_round(hauls):
    assert set(rows(read(hauls=hauls, **TWO), "hauls", "stand client km")) == {
        ("A", "M", 1),
        ("A", "M3", "none"),
        ("B", "M", 3),
    }


def test_volumes_distances_and_tariffs_in_the_stands():
    stands = "stand,type,pine,Pulp wood,km M,Distance to M3 (miles),M3 R$/m³\nA,flat,5,6,7,10,9\nB,flat,1,,2,,4\n"
    scenario = read(stands=stands, volumes=None, crews="crew\nC\n", **TWO)
    assert rows(scenario, "volumes", "stand m3") == [("A", 5), ("A", 6), ("B", 1)]
    assert rows(scenario, "hauls", "client km cost_per_m3") == [
        ("M", 7, None),
        ("M3", 16.09344, 9),
        ("M", 2, None),
        ("M3", None, 4),
    ]
    assert scenario.tables["stands"][0].keys() == small().tables["stands"][0].keys() and not doubts(scenario)


def test_rates_by_type_and_moves_as_a_matrix():
    scenario = read(rates="crew,cost_per_day,flat\nC,1000,100\n", moves="from,A,B\nA,-,4\nB,5,-\n")
    assert scenario.tables["rates"] == small().tables["rates"]
    assert rows(scenario, "moves", "from to km") == [("A", "B", 4), ("B", "A", 5)]


JANUARY, FEBRUARY = (date(2027, 1, 1), date(2027, 1, 31)), (date(2027, 2, 1), date(2027, 2, 28))
WEEKS = (day(0), day(6)), (day(7), day(13))


@pytest.mark.parametrize(
    ("headings", "spans"),
    [
        (["Jan 2027", "Feb 2027"], (JANUARY, FEBRUARY)),
        (["jan/27", "fev/27"], (JANUARY, FEBRUARY)),
        (["Enero", "Febrero"], (JANUARY, FEBRUARY)),
        (["2027-01", "02/2027"], (JANUARY, FEBRUARY)),
        ([JANUARY[0], FEBRUARY[0]], (JANUARY, FEBRUARY)),
        (["Dez", "Jan"], ((date(2026, 12, 1), date(2026, 12, 31)), JANUARY)),
        (["2027-W01", "2027-W02"], WEEKS),
        (["Semana 1", "Semana 2"], WEEKS),
        (["4 Jan 2027", "11 Jan 2027"], WEEKS),
        (["11/01/2027", "18/01/2027"], (WEEKS[1], (day(14), day(20)))),
        ([day(1), day(2)], ((day(1), day(1)), (day(2), day(2)))),
    ],
)
def test_a_column_for_each_period_holds_its_total(headings, spans):
    book = xlsx({"any": [["client", "shortage_cost", *headings], ["M", 9, 868, 434]]})
    scenario = read(demand=None, **{"demand.xlsx": book})
    assert tuple(rows(scenario, "demand", "from to")) == spans
    totals = [row["m3_per_day"] * ((row["to"] - row["from"]).days + 1) for row in scenario.tables["demand"]]
    assert totals == pytest.approx([868, 434])
    assert ("read as the total of each period" in doubts(scenario)) == (spans[0][0] < spans[0][1])


def test_a_title_a_heading_or_a_choice_says_that_periods_hold_daily_figures():
    for title, unit, setting in (
        ("Demand (m³/day)\n", "", ""),
        ("", " (m³/day)", ""),
        ("", "", 'columns.demand."*" = "m³/day"'),
    ):
        scenario = read(setting, demand=f"{title}client,shortage_cost,Jan 2027{unit}\nM,9,50\n")
        assert (column(scenario, "demand", "m3_per_day"), doubts(scenario)) == ([50], "")


def test_dates_as_headings_that_read_two_ways_are_an_error():
    assert "are ambiguous dates" in errors(demand="client,shortage_cost,01/02/2027,01/03/2027,01/04/2027\nM,9,1,2,3\n")


def test_clients_over_products_and_a_row_for_each_month():
    demand = "Month,shortage_cost,M,,M3\n,,pine,Pulp wood,pine\njan/27,9,31,62,93\n"
    expected = [("M", "pine", 1), ("M", "Pulp wood", 2), ("M3", "pine", 3)]
    scenario = read(demand=demand, **TWO)
    assert rows(scenario, "demand", "client product m3_per_day") == expected
    assert set(rows(scenario, "demand", "from to")) == {JANUARY}


def test_a_column_for_each_weekday():
    scenario = read(
        crews="crew,Seg,Ter,Qua,Qui,Sex,Sáb,Dom\nC,x,X,,x,x,-,\n",
        demand="client,from,to,shortage_cost,Mon,Tue,Sat\nM,2027-01-04,2027-01-13,9,10,20,\n",
    )
    assert column(scenario, "crews", "workdays") == ["Mon-Tue Thu-Fri"] and not doubts(scenario)
    assert rows(scenario, "demand", "weekdays m3_per_day") == [("Mon", 10), ("Tue", 20)]


def test_a_matrix_may_be_said_to_hold_tariffs():
    scenario = read('columns.hauls."*" = "R$/m³"', hauls="stand,M\nA,45\n")
    assert rows(scenario, "hauls", "km cost_per_m3") == [(None, 45)]


def test_a_range_of_months():
    scenario = read(demand="client,from,to,m3_per_day,shortage_cost\nM,jan/27,fev/27,5,9\n")
    assert rows(scenario, "demand", "from to m3_per_day") == [(JANUARY[0], FEBRUARY[1], 5)]
