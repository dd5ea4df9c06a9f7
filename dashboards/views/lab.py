"""Solve a transport problem by either method, see its tableau and basis, and run batches."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import altair as alt
import pandas as pd
import streamlit as st

from dashboards import charts, session, widgets
from transport_solver import generate
from transport_solver.lab import display, formats
from transport_solver.lab.experiments import read_script, run_batch, timed_solve
from transport_solver.lab.formats import NamedProblem
from transport_solver.lab.generator import Generated

EXAMPLE = ",D1,D2,D3,D4,supply\nO1,2,3,,6,5\nO2,2,1,3,,10\nO3,3,,4,6,15\ndemand,12,8,4,6,"
SCRIPT = "\n".join(f"100,100,{density},5" for density in (0.05, 0.1, 0.3, 0.6, 1))
METHODS = {"Both methods": ("sparse", "traditional"), "Sparse": ("sparse",), "Traditional": ("traditional",)}
STARTS = {
    "Default": None,
    "Least cost": "least_cost",
    "North-west corner": "northwest",
    "Vogel": "vogel",
    "Russell": "russell",
}
LARGEST_DRAWN, LARGEST_SIDE = 40, 1000
HEADINGS = {
    "f1": "F1",
    "f2": "F2",
    "infeasible": "Infeasible (%)",
    "density": "Density asked (%)",
    "real_density": "Real density (%)",
    "sparse_seconds": "Sparse time (ms)",
    "traditional_seconds": "Traditional time (ms)",
    "time_ratio": "Time ratio",
}


@contextmanager
def refusals() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        widgets.notice(str(error), "error")


def ask_for_problem() -> NamedProblem:
    if st.radio("Problem", ["Type it", "Generate it"], horizontal=True) == "Type it":
        text = session.kept_text(
            "A tableau with blanks for missing arcs (you can paste from a spreadsheet), or DIMACS", "tableau", EXAMPLE
        )
        return formats.read_problem_text(text)
    columns = st.columns(5, vertical_alignment="bottom")
    size = [columns[k].number_input(name, 1, LARGEST_SIDE, 8) for k, name in enumerate(("Origins", "Destinations"))]
    with columns[2]:
        density = widgets.number("Density", "density", 0.5, 0, 1, whole=False)
    seed = columns[3].number_input("Seed", 0, value=1)
    return formats.with_names(generate(size[0], size[1], density, seed, balanced=columns[4].checkbox("Equal totals")))


def one_problem() -> None:
    problem = ask_for_problem()
    columns = st.columns(3, vertical_alignment="bottom")
    methods: Any = METHODS[columns[0].selectbox("Method", METHODS)]
    start, textbook = (
        STARTS[columns[1].selectbox("Starting basis", STARTS)],
        columns[2].checkbox("Textbook pricing", True),
    )
    with st.spinner("Solving..."):
        solved = {
            method: timed_solve(Generated(problem.supply, problem.demand, problem.cost), method, textbook, start)
            for method in methods
        }
    first = solved[methods[0]][0]
    problem.require_capacities_hold(first)
    rows = [
        (m.capitalize(), s.status.capitalize(), f"{s.f1:,.12g}", f"{s.f2:,.12g}", 100 * s.density, s.pivots, 1000 * t)
        for m, (s, t) in solved.items()
    ]
    widgets.table(
        pd.DataFrame(rows, columns=["method", "status", "F1", "F2", "Real density (%)", "pivots", "Time (ms)"]),
        "results",
    )
    st.caption(f"F1 is the cost on real arcs. F2 adds M = {first.big_m:,.12g} for each unit that could not be moved.")
    if sentence := formats.bottleneck_sentence(problem, first):
        widgets.notice(f"Infeasible. {sentence}", "warning")
    for method, (solution, _) in solved.items():
        st.subheader(f"Final tableau and basis: {method} method")
        if max(solution.basis.shape) <= LARGEST_DRAWN:
            st.caption(
                "A cell shows its cost, and its flow in brackets if it is in the basis. [0] is a degenerate cell."
            )
            header, *cells = display.tableau_rows(problem, solution)
            widgets.table(pd.DataFrame(cells, columns=header), f"{method} tableau", height=600)
        else:
            header, *cells = display.basis_rows(problem, solution)
            widgets.table(pd.DataFrame(cells, columns=header), f"{method} basis")


def batch() -> None:
    experiments = read_script(
        session.kept_text("One experiment a line: origins, destinations, density, repeats", "batch", SCRIPT)
    )
    textbook = st.checkbox("Textbook start and pricing", True)
    if st.button("Run the batch", type="primary"):
        bar, trials, count = (
            st.progress(0.0, "Solving..."),
            [],
            sum(experiment.repeats + 1 for experiment in experiments),
        )
        for trial in run_batch(experiments, textbook=textbook):
            trials.append(trial)
            bar.progress(len(trials) / count, "Solving...")
        bar.empty()
        st.session_state["batch"] = pd.DataFrame(trials).astype({"trial": str})
    if "batch" not in st.session_state:
        return
    results = st.session_state["batch"]
    means = results[results["trial"] == "mean"]
    points = means.assign(size=means["origins"].astype(str) + " × " + means["destinations"].astype(str))
    st.subheader("Sparse time as a share of traditional time")
    chart = (
        alt.Chart(points)
        .mark_line(point=True)
        .encode(
            x=alt.X("density:Q", title="Density", axis=alt.Axis(tickCount=10)),
            y=alt.Y("time_ratio:Q", title="Time ratio"),
            color=charts.colour_by("size", points["size"].unique()),
            tooltip=charts.tooltips(points, ["size", "time_ratio"]),
        )
    )
    charts.draw(chart, 320)
    scaled = {
        name: results[name] * (1000 if "seconds" in name else 100)
        for name, heading in HEADINGS.items()
        if "(" in heading
    }
    shown = results.assign(**scaled).rename(columns=HEADINGS)
    widgets.table(shown[shown["trial"] == "mean"].drop(columns="trial"), "means")
    widgets.table(shown[shown["trial"] != "mean"], "trials")


st.title("Solver lab")
st.caption(
    "The transport solver on its own. The sparse method prices only the arcs that exist; the traditional one "
    "fills the tableau with cost M."
)
with refusals():
    widgets.tabs("lab", {"One problem": one_problem, "A batch": batch})
