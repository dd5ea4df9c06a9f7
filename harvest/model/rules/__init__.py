"""The rules of the model, each stated once, and numbered as in the manual.

`jobs.py` and `moves.py` say what a crew may do and what that costs. `deliveries.py` and `roadside.py` say the same of a
pile. `mills.py` has all that happens behind a gate, and `fleet.py` the trucks. `blocks.py`, `downgrades.py` and
`targets.py` have theirs. A rule is a plain function of the arrays that an `Instance` holds. Python calls it as it is,
and a kernel inlines it if it is marked `@inlined`.
"""
