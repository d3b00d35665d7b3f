"""One convex quadratic program, scaled and handed to PIQP."""

from typing import NamedTuple

import numpy as np
import piqp
from scipy import sparse

from deedev_cli.model.arrays import Floats


class QuadraticProgram(NamedTuple):
    """Minimise gradient·s + ½ sᵀ·hessian·s over 0 ≤ s ≤ span and row_lower ≤ matrix·s ≤ row_upper.

    `hessian` holds the upper triangle. `size` is about how far the objective can move.
    """

    hessian: sparse.coo_matrix
    gradient: Floats
    span: Floats
    matrix: sparse.coo_matrix
    row_lower: Floats
    row_upper: Floats
    size: float


class Optimum(NamedTuple):
    """A row's dual is positive where its upper limit binds and negative where its lower one does."""

    s: Floats
    duals: Floats


_ROW_ROUNDING = 1e-7
_USABLE_RESIDUAL = 1e-7


def solve_quadratic(program: QuadraticProgram, accuracy: float) -> Optimum | None:
    """None if no solution was found. `accuracy` is the duality gap allowed, as a share of `size`.

    PIQP sees no fixed variable and no empty row; each variable runs from 0 to 1, each row peaks at 1.
    """
    span, matrix, hessian = program.span, program.matrix, program.hessian
    free = span > 0
    entries = matrix.data * span[matrix.col]
    row_scale = np.zeros(matrix.shape[0])
    np.maximum.at(row_scale, matrix.row, np.abs(entries))
    empty = row_scale == 0
    if np.any(np.maximum(program.row_lower, -program.row_upper)[empty] > _ROW_ROUNDING):
        return None
    s, duals = np.zeros(len(span)), np.zeros(len(row_scale))
    if not free.any():
        return Optimum(s, duals)

    row_scale[empty] = 1.0
    entries /= row_scale[matrix.row]
    lower, upper = program.row_lower / row_scale, program.row_upper / row_scale
    equal = ~empty & (lower == upper)
    unequal = ~empty & ~equal
    count = int(free.sum())
    gain = count / program.size
    solver = _new_solver(accuracy * count)
    solver.setup(
        _select(hessian, gain * hessian.data * span[hessian.row] * span[hessian.col], free, free),
        gain * (program.gradient * span)[free],
        _select(matrix, entries, equal, free),
        lower[equal],
        _select(matrix, entries, unequal, free),
        lower[unequal],
        upper[unequal],
        np.zeros(count),
        np.ones(count),
    )
    status, result = solver.solve(), solver.result
    if status != piqp.PIQP_SOLVED and not _nearly_solved(result.info, count):
        return None
    s[free] = np.clip(result.x, 0.0, 1.0) * span[free]
    duals[equal], duals[unequal] = result.y, result.z_u - result.z_l
    return Optimum(s, duals / (gain * row_scale))


def _new_solver(gap: float) -> piqp.SparseSolver:
    solver = piqp.SparseSolver()
    settings = solver.settings
    settings.eps_abs, settings.eps_rel = 1e-8, 1e-12
    settings.eps_duality_gap_abs, settings.eps_duality_gap_rel = gap, 1e-13
    settings.max_iter = 100
    return solver


def _nearly_solved(info: piqp.Info, count: int) -> bool:
    """Rounding can keep PIQP from its last digits. What it returns is judged again by the caller."""
    return bool(max(info.primal_res, info.dual_res / count, info.duality_gap / count) < _USABLE_RESIDUAL)


def _select(
    pattern: sparse.coo_matrix, entries: Floats, rows: np.ndarray, columns: np.ndarray
) -> sparse.csc_matrix:
    # An explicit zero would cost as much fill in the factorisation as any other entry.
    kept = rows[pattern.row] & (entries != 0)
    places = (np.cumsum(rows) - 1)[pattern.row[kept]], (np.cumsum(columns) - 1)[pattern.col[kept]]
    return sparse.csc_matrix((entries[kept], places), shape=(rows.sum(), columns.sum()))
