"""Recover a known wind field from two synthetic radar images by matching each cell to one within 5 cells of it."""

import time

import numpy as np

from transport_solver import assign

REACH, PATCH = 5, 2


def radar_images(size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rain before and after a vortex has turned it, with noise, and the wind by cell as (down, across)."""
    rng = np.random.default_rng(0)
    y, x = np.indices((size, size))
    waves = zip(rng.normal(0, 0.5, (60, 2)), rng.uniform(0, 2 * np.pi, 60), strict=True)
    north, east = np.pi * y / (size - 1), np.pi * x / (size - 1)
    wind = 4 * np.array([-np.sin(north) * np.cos(east), np.cos(north) * np.sin(east)])
    before, after = np.zeros((2, size, size))
    for (down, across), phase in waves:
        before += np.cos(down * y + across * x + phase)
        after += np.cos(down * (y - wind[0]) + across * (x - wind[1]) + phase)
    return before + rng.normal(0, 0.3, before.shape), after + rng.normal(0, 0.3, after.shape), wind


def patch_differences(before: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """An arc from each cell to each within reach, costing how unlike the 5 × 5 patches around them are."""
    size = len(before)
    first, second = (
        np.lib.stride_tricks.sliding_window_view(np.pad(image, PATCH, "edge"), (2 * PATCH + 1,) * 2)
        for image in (before, after)
    )
    cell, arcs = np.arange(size * size).reshape(size, size), []
    for down, across in np.argwhere(np.hypot(*np.ogrid[-REACH : REACH + 1, -REACH : REACH + 1]) <= REACH) - REACH:
        source = np.s_[max(-down, 0) : size - max(down, 0), max(-across, 0) : size - max(across, 0)]
        target = np.s_[max(down, 0) : size - max(-down, 0), max(across, 0) : size - max(-across, 0)]
        arcs.append((cell[source], cell[target], ((first[source] - second[target]) ** 2).sum(axis=(2, 3))))
    rows, cols, costs = (np.concatenate([arc[k].ravel() for arc in arcs]) for k in range(3))
    return rows, cols, costs


def recover(size: int = 200) -> tuple[float, float, int]:
    """The share of cells whose wind is found to within one cell, the seconds that `assign` took, and the arcs."""
    before, after, wind = radar_images(size)
    arcs = patch_differences(before, after)
    began = time.perf_counter()
    match = assign(arcs)
    seconds = time.perf_counter() - began
    found = np.subtract(np.divmod(match.cols, size), np.divmod(match.rows, size))
    error = np.hypot(*(found - wind.reshape(2, -1)[:, match.rows]))
    return float(np.mean(error <= 1)), seconds, len(arcs[0])


if __name__ == "__main__":
    recover(20)  # compiles, on first use
    share, seconds, count = recover()
    print(
        f"40,000 × 40,000 with {count:,} arcs in {seconds:.1f} s; {share:.1%} of cells within one cell of the true wind"
    )
