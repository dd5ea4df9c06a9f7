"""Why wood is short, low or wasted, ranked by cost (`ranking.py`), and what might be done about it."""
