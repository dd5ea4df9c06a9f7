"""Tableaux as people keep them in spreadsheets."""

import pytest

from transport_solver import solve
from transport_solver.lab.formats import read_problem_text


@pytest.mark.parametrize(
    "text",
    [
        ",P,Q,\nA,2,7,1500\nB,4,1,500\n,1000,1000,",
        ";P;Q;Oferta\nA;2,00;7,00;1.500\nB;4,00;1,00;500\nDemanda;1.000,00;1.000;",
        ',P,Q,supply\nA,$2,$7,"1,500.00"\nB,$4,$1,500\ndemand,"1,000",1000,2000',
        "Costs; draft,,,,\n\n,,P,Q,supply\n,A,2,7,1500\n,B,4,1,500\n,demand,1000,1000,\n,Source: our files",
        ",Supply (t),P,Q\nDemand (t),,1000,1000\nA,1500,2,7\nB,500,4,1",
        ",P,Q,supply,Total\nA,2,7,1500,1509\nB,4,1,500,505\ndemand,1000,1000,,\nTotal,1006,1008,2000,",
        ",P,Q,Total\nA,2,7,1500\nB,4,1,500\nTotal,1000,1000,2000",
        ",A,B,demand\nP,2,4,1000\nQ,7,1,1000\nsupply,1500,500,",
    ],
)
def test_each_layout_is_the_same_problem(text):
    problem = read_problem_text(text)
    assert (problem.origins, problem.destinations) == (["A", "B"], ["P", "Q"])
    assert solve(problem.supply, problem.demand, problem.cost).cost == 6000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",P,Q,supply\nA,2,7,1500\nB,4,1,500\nC,3,3,400", "line 4: is not a row of demands"),
        (",P,Q,R\nA,2,7,1\nB,4,1,5\ndemand,3,3,40", "line 4: is not a row of demands"),
        ("from,to,cost\n1,1,2\n1,2,7\n2,1,4\n2,2,1", "for a list of arcs, use DIMACS"),
        (";P;supply\nA;2;1.500\ndemand;1000;", "could be thousands or decimals"),
    ],
)
def test_what_is_not_a_whole_problem_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read_problem_text(text)
