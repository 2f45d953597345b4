"""Dynamic time warping."""

import numpy as np

from elder.dsp.types import Floats


def warp_onto(first: Floats, second: Floats) -> Floats:
    """At every sample of the first, the mean of the second's samples that match it. For a step or so of signal."""
    cost = [[0.0] + [np.inf] * len(second)]
    for local in ((first[:, None] - second) ** 2).tolist():
        row = [np.inf]
        for here, diagonal, above in zip(local, cost[-1], cost[-1][1:], strict=False):
            row.append(here + min(diagonal, above, row[-1]))
        cost.append(row)
    path = [(len(first), len(second))]
    while path[-1] != (1, 1):
        i, j = path[-1]
        path.append(min((i, j - 1), (i - 1, j - 1), (i - 1, j), key=lambda cell: cost[cell[0]][cell[1]]))
    rows, columns = np.array(path).T - 1
    return np.bincount(rows, second[columns]) / np.bincount(rows)
