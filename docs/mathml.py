"""A hook for MkDocs that turns the manual's formulas into MathML, which a browser draws with nothing to fetch."""

import re

from latex2mathml.converter import convert


def on_page_markdown(markdown: str, **_: object) -> str:
    """Convert fenced `math` blocks, and inline formulas that are written as GitHub takes them."""
    blocks = re.sub(
        r"(?s)```math\n(.*?)\n```", lambda found: f"<div>{convert(found[1], display='block')}</div>", markdown
    )
    return re.sub(r"\$`(.+?)`\$", lambda found: convert(found[1]), blocks)
