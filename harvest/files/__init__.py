"""Read a planner's files. It is a pipeline, wired together in `scenarios.py`, and each stage gives the next one type:

1. `formats/` turns bytes into a `Source` of sheets: grids of cells that mean nothing yet.
2. `mapping/` makes a `ScenarioMap`: which sheet is which table, which heading which column, and which rows are data.
   Every guess about what something is, is made there.
3. `tables/` makes `TypedTables`: cells as values, in our units and on one map.
4. `account/` says what was used and what was not, and `in_memory.assemble` checks the whole and gives a `Scenario`.

`cells/` and `words/` serve them all. A schedule or a log takes the same stages, in `beside.py`.
"""
