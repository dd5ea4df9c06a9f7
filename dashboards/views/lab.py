"""Solve a transport problem by either method, see its tableau and basis, and run batches."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import streamlit as st

from dashboards.charts import plots
from dashboards.shell import session, widgets
from harvest.languages import formatted, mark, tr
from transport_solver import generate
from transport_solver.lab import display, formats
from transport_solver.lab.experiments import read_script, run_batch, timed_solve
from transport_solver.lab.formats import NamedProblem
from transport_solver.lab.generator import MOST_LIMIT, random_limits

EXAMPLE = ",D1,D2,D3,D4,supply\nO1,2,3,,6,5\nO2,2,1,3,,10\nO3,3,,4,6,15\ndemand,12,8,4,6,"
SCRIPT = "\n".join(f"100,100,{density},5" for density in (0.05, 0.1, 0.3, 0.6, 1))
METHODS = {
    mark("Both methods"): ("sparse", "traditional"),
    mark("Sparse"): ("sparse",),
    mark("Traditional"): ("traditional",),
}
STARTS = {
    mark("Default"): None,
    mark("Least cost"): "least_cost",
    mark("North-west corner"): "northwest",
    "Vogel": "vogel",
    "Russell": "russell",
}
LARGEST_DRAWN, LARGEST_SIDE = 40, 1000
HEADINGS = {
    "f1": "F1",
    "f2": "F2",
    "infeasible": mark("Infeasible (%)"),
    "density": mark("Density asked (%)"),
    "real_density": mark("Real density (%)"),
    "sparse_seconds": mark("Sparse time (ms)"),
    "traditional_seconds": mark("Traditional time (ms)"),
    "time_ratio": mark("Time ratio"),
}


@contextmanager
def refusals() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        widgets.notice(str(error), "error")


def ask_for_problem() -> NamedProblem:
    if st.radio(tr("Problem"), [tr("Type it"), tr("Generate it")], horizontal=True) == tr("Type it"):
        text = session.kept_text(
            tr("A tableau with blanks for missing arcs (you can paste from a spreadsheet), or DIMACS"),
            "tableau",
            EXAMPLE,
        )
        st.caption(tr("To limit what an arc can carry, write the limit after its cost: 4<=10."))
        return formats.read_problem_text(text)
    columns = st.columns(6, vertical_alignment="bottom")
    size = [
        columns[k].number_input(name, 1, LARGEST_SIDE, 8) for k, name in enumerate((tr("Origins"), tr("Destinations")))
    ]
    with columns[2]:
        density = widgets.number(tr("Density"), "density", 0.5, 0, 1, whole=False)
    seed = columns[3].number_input(tr("Seed"), 0, value=1)
    most = columns[4].number_input(tr("Limits on arcs, up to"), 1, MOST_LIMIT, None, placeholder=tr("No limits"))
    made = generate(size[0], size[1], density, seed, balanced=columns[5].checkbox(tr("Equal totals")))
    return formats.with_names(made, random_limits(made, most, seed) if most else None)


def one_problem() -> None:
    problem = ask_for_problem()
    columns = st.columns(3, vertical_alignment="bottom")
    methods: Any = METHODS[columns[0].selectbox(tr("Method"), METHODS, format_func=tr)]
    start, textbook = (
        STARTS[columns[1].selectbox(tr("Starting basis"), STARTS, format_func=tr)],
        columns[2].checkbox(tr("Textbook pricing"), True),
    )
    with st.spinner(tr("Solving...")):
        solved = {method: timed_solve(problem, method, textbook, start) for method in methods}
    first = solved[methods[0]][0]
    rows = [
        (tr(m.capitalize()), s.status.capitalize(), formatted(s.f1, ",.12g"), formatted(s.f2, ",.12g"))
        + (100 * s.density, s.pivots, 1000 * t)
        for m, (s, t) in solved.items()
    ]
    widgets.table(
        pd.DataFrame(rows, columns=["method", "status", "F1", "F2", tr("Real density (%)"), "pivots", tr("Time (ms)")]),
        tr("results"),
    )
    st.caption(
        tr(
            "F1 is the cost on real arcs. F2 adds M = {big_m:,.12g} for each unit that could not be moved.",
            big_m=first.big_m,
        )
    )
    if sentence := formats.bottleneck_sentence(problem, first):
        widgets.notice(tr("Infeasible. {sentence}", sentence=sentence), "warning")
    for kind, (solution, _) in solved.items():
        method = tr(kind.capitalize()).lower()
        st.subheader(tr("Final tableau and basis: {method} method", method=method))
        if max(solution.basis.shape) <= LARGEST_DRAWN:
            st.caption(
                tr("A cell shows its cost, and its flow in brackets if it is in the basis. [0] is a degenerate cell.")
            )
            if problem.capacity is not None and np.isfinite(problem.capacity).any():
                st.caption(tr("A flow in round brackets is at its limit, and outside the basis."))
            header, *cells = display.tableau_rows(problem, solution)
            header[0], header[-3:] = tr("From"), (tr("Surplus"), tr("Supply"), tr("Dual u"))
            header[1:-3] = (tr("To {name}", name=name.removeprefix("To ")) for name in header[1:-3])
            cells[-3][0], cells[-2][0] = tr("Shortage"), tr("Demand")
            widgets.table(pd.DataFrame(cells, columns=header), tr("{method} tableau", method=method), height=600)
        else:
            header, *cells = display.basis_rows(problem, solution)
            widgets.table(pd.DataFrame(cells, columns=header), tr("{method} basis", method=method))


def batch() -> None:
    experiments = read_script(
        session.kept_text(tr("One experiment a line: origins, destinations, density, repeats"), "batch", SCRIPT)
    )
    textbook = st.checkbox(tr("Textbook start and pricing"), True)
    if st.button(tr("Run the batch"), type="primary"):
        bar, trials, count = (
            st.progress(0.0, tr("Solving...")),
            [],
            sum(experiment.repeats + 1 for experiment in experiments),
        )
        for trial in run_batch(experiments, textbook=textbook):
            trials.append(trial)
            bar.progress(len(trials) / count, tr("Solving..."))
        bar.empty()
        st.session_state["batch"] = pd.DataFrame(trials).astype({"trial": str})
    if "batch" not in st.session_state:
        return
    results = st.session_state["batch"]
    means = results[results["trial"] == "mean"]
    points = means.assign(size=means["origins"].astype(str) + " × " + means["destinations"].astype(str))
    st.subheader(tr("Sparse time as a share of traditional time"))
    chart = (
        alt.Chart(points)
        .mark_line(point=True)
        .encode(
            x=alt.X("density:Q", title=tr("Density"), axis=alt.Axis(tickCount=10)),
            y=alt.Y("time_ratio:Q", title=tr("Time ratio")),
            color=plots.colour_by("size", points["size"].unique()),
            tooltip=plots.tooltips(points, ["size", "time_ratio"]),
        )
    )
    plots.draw(chart, 320)
    scaled = {
        name: results[name] * (1000 if "seconds" in name else 100)
        for name, heading in HEADINGS.items()
        if "(" in heading
    }
    shown = results.assign(**scaled).rename(columns={name: tr(heading) for name, heading in HEADINGS.items()})
    widgets.table(shown[shown["trial"] == "mean"].drop(columns="trial"), tr("means"))
    widgets.table(shown[shown["trial"] != "mean"], tr("trials"))


st.title(tr("Solver lab"))
st.caption(
    tr(
        "The transport solver on its own. The sparse method prices only the arcs that exist; the traditional one "
        "fills the tableau with cost M."
    )
)
with refusals():
    widgets.tabs("lab", {mark("One problem"): one_problem, mark("A batch"): batch})
