"""Where each page's script is, from `app.py`. A page's address is its script's name."""

from pathlib import Path

_TOP = Path(__file__).parents[1]
SCRIPTS = {path.stem: path.relative_to(_TOP).as_posix() for path in sorted((_TOP / "views").rglob("[a-z]*.py"))}
