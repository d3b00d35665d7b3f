"""One step of sequential quadratic programming: the problem to second order around an iterate."""

import numpy as np
from scipy import sparse

from deedev_cli.model.arrays import Floats
from deedev_cli.solver.exact.goals import Caps, Goal, Iterate
from deedev_cli.solver.exact.problem import Problem
from deedev_cli.solver.exact.quadratic import QuadraticProgram, solve_quadratic

_EXCESS_SPAN = 100.0


def take_step(
    problem: Problem, goal: Goal, at: Iterate, damping: float, accuracy: float
) -> tuple[Iterate, float] | None:
    """The next iterate, and the share by which the model misjudged the units' slopes there."""
    gradients = problem.gradients(at.x)
    size = float(at.weights @ problem.sizes) or float(np.max(goal.surcharge * problem.span))
    hessian = _hessian(problem, at, damping * size)
    program = _linearise(problem, goal, at, gradients, hessian, size)
    if goal.caps is not None:
        program = _with_caps(program, problem, goal.caps, at.x, gradients)
    optimum = solve_quadratic(program, accuracy)
    if optimum is None:
        return None

    rows = at.active[problem.system.row_group]
    duals = np.zeros(len(rows))
    duals[rows] = optimum.duals[: rows.sum()]
    weights = goal.weights.copy()
    if goal.caps is not None:
        weights[np.isfinite(goal.caps.levels)] += np.maximum(optimum.duals[rows.sum() :], 0.0)
    x = problem.system.lower + optimum.s[: len(at.x)]
    reached = Iterate(x, duals, weights, at.active, at.solves + 1)
    return reached, _slope_error(problem, at, reached, hessian, size)


def _linearise(
    problem: Problem, goal: Goal, at: Iterate, gradients: Floats, hessian: sparse.coo_matrix, size: float
) -> QuadraticProgram:
    """The program's variables are the distances from the lower bounds."""
    system, unit_mw = problem.system, at.x[problem.output]
    places = np.repeat(problem.balance, unit_mw.shape[1]), problem.output.ravel()
    loss = sparse.csr_matrix((problem.loss.slopes(unit_mw).ravel(), places), shape=system.matrix.shape)
    matrix = system.matrix - loss
    offset = matrix @ system.lower
    offset[problem.balance] += problem.loss.mw(unit_mw)
    rows = at.active[system.row_group]
    return QuadraticProgram(
        hessian=hessian,
        gradient=goal.weights @ gradients + goal.surcharge - _times(hessian, at.x - system.lower),
        span=problem.span * at.active[system.column_group],
        matrix=matrix[rows].tocoo(),
        row_lower=(system.row_lower - offset)[rows],
        row_upper=(system.row_upper - offset)[rows],
        size=size,
    )


def _with_caps(
    program: QuadraticProgram, problem: Problem, caps: Caps, x: Floats, gradients: Floats
) -> QuadraticProgram:
    """Appends the excess as a column and each finite cap as a row."""
    capped = np.isfinite(caps.levels)
    at_lower = problem.objectives(x) + gradients @ (problem.system.lower - x)
    room = caps.levels + caps.least_excess * caps.scales - at_lower
    rows = sparse.coo_matrix(np.column_stack([gradients, -caps.scales])[capped])
    matrix = program.matrix.copy()
    matrix.resize(matrix.shape[0], len(x) + 1)
    return program._replace(
        gradient=np.append(program.gradient, caps.price),
        span=np.append(program.span, _EXCESS_SPAN),
        matrix=sparse.vstack([matrix, rows], format="coo"),
        row_lower=np.append(program.row_lower, np.full(capped.sum(), -np.inf)),
        row_upper=np.append(program.row_upper, room[capped]),
    )


def _hessian(problem: Problem, at: Iterate, damping: float) -> sparse.coo_matrix:
    """The upper triangle of the Lagrangian's curvature, less whatever of it is concave."""
    output = problem.output
    curvature = np.tensordot(at.weights[:2], problem.curves.curvatures(at.x[output]), 1)
    pull = damping / output.size / np.maximum(problem.span[output], 1e-6) ** 2
    entries, rows, columns = [np.maximum(curvature, 0.0) + pull], [output], [output]
    if problem.loss.present:
        first, second = np.nonzero(np.triu(problem.loss.convex_part))
        energy_price = np.maximum(-at.duals[problem.balance], 0.0)
        entries.append(2 * energy_price[:, None] * problem.loss.convex_part[first, second])
        rows.append(output[:, first])
        columns.append(output[:, second])
    data, row, column = (np.concatenate(parts, axis=1).ravel() for parts in (entries, rows, columns))
    return sparse.coo_matrix((data, (row, column)), shape=(len(at.x), len(at.x)))


def _times(upper_triangle: sparse.coo_matrix, vector: Floats) -> Floats:
    return upper_triangle @ vector + upper_triangle.T @ vector - upper_triangle.diagonal() * vector


def _slope_error(
    problem: Problem, at: Iterate, to: Iterate, hessian: sparse.coo_matrix, size: float
) -> float:
    output, energy_price = problem.output, -to.duals[problem.balance, None]

    def slopes(x: Floats) -> Floats:
        own = np.tensordot(to.weights[:2], problem.curves.slopes(x[output]), 1)
        return own - energy_price * (1 - problem.loss.slopes(x[output]))

    error = slopes(to.x) - slopes(at.x) - _times(hessian, to.x - at.x)[output]
    # Where cost and emission carry no weight, the units' slopes are rounding and need not settle.
    scale = to.weights[:2] @ problem.sizes[:2] + np.sum(np.abs(energy_price) * problem.span[output])
    return float(np.sum(np.abs(error) * problem.span[output]) / max(scale, 1e-5 * size))
