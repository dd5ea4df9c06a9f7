"""From a schedule to its piles, its transport problem, its costs and its prices."""
