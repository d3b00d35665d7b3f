"""The candidates that a search holds, one a row. Compiled code works in these rows and allocates nothing."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deedev_cli.model.arrays import Floats
from deedev_cli.solver.compiling import inner

Records = NDArray[Any]
Record = Any

OBJECTIVE_COUNT = 3


class Pool(NamedTuple):
    """`objectives` are all minimised and include the penalty.

    `tally` is the problem's own record of each candidate; it lets a child reuse its parent's evaluation.
    """

    genes: Floats
    tally: Floats
    objectives: Floats
    violation: Floats


def new_pool(rows: int, genes: int, tally_size: int) -> Pool:
    return Pool(
        np.zeros((rows, genes)),
        np.zeros((rows, tally_size)),
        np.zeros((rows, OBJECTIVE_COUNT)),
        np.zeros(rows),
    )


def records(count: int, **fields: Any) -> Records:
    """An array of records with the given float fields. Compiled code reads them as attributes."""
    table = np.zeros(count, np.dtype([(name, float) for name in fields], align=True))
    for name, values in fields.items():
        table[name] = values
    return table


@inner
def copy_values(source: Floats, target: Floats) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inner
def copy_row(pool: Pool, source: int, target: int) -> None:
    copy_values(pool.genes[source], pool.genes[target])
    copy_values(pool.tally[source], pool.tally[target])
    copy_values(pool.objectives[source], pool.objectives[target])
    pool.violation[target] = pool.violation[source]
