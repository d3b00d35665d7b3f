"""Lower bounds by weak duality. They hold for any iterate, converged or not."""

import numpy as np

from deedev_cli.model.arrays import Floats
from deedev_cli.solver.exact.goals import Iterate
from deedev_cli.solver.exact.problem import Problem

_ROUNDING = 1e-11


def lower_bound(problem: Problem, at: Iterate) -> float:
    """No feasible schedule has a smaller `at.weights`·objectives. −inf if nothing can be proven.

    A feasible schedule can only lower the Lagrangian's added terms, so the Lagrangian's least value
    over the variables' bounds is a bound. That least value is in turn bounded from below by a separable
    quadratic that touches the Lagrangian at `at.x`.
    """
    system, x = problem.system, at.x
    if not problem.loss.convex and at.duals[problem.balance].any():
        return -np.inf
    limits = np.where(at.duals > 0, system.row_upper, system.row_lower)
    duals = np.where(np.isfinite(limits), at.duals, 0.0)
    terms = duals * (problem.activities(x) - np.where(np.isfinite(limits), limits, 0.0))
    objectives = problem.objectives(x)

    slopes = at.weights @ problem.gradients(x) + system.matrix.T @ duals
    slopes[problem.output] -= duals[problem.balance, None] * problem.loss.slopes(x[problem.output])
    curvature = np.zeros(len(x))
    # Where energy has a negative price the loss enters with a concave sign.
    concave_loss = np.maximum(duals[problem.balance, None], 0.0) * problem.loss.most_curvature
    curvature[problem.output] = at.weights[:2] @ problem.curves.least_curvature - concave_loss
    upper = system.upper.copy()
    upper[problem.slack] = 0.0
    descent = _least_of_parabolas(slopes, curvature, system.lower - x, upper - x)

    rounding = _ROUNDING * (at.weights @ np.abs(objectives) + np.abs(terms).sum())
    return float(at.weights @ objectives + terms.sum() + descent.sum() - rounding)


def _least_of_parabolas(slope: Floats, curvature: Floats, low: Floats, high: Floats) -> Floats:
    """The least of slope·s + ½·curvature·s² for low ≤ s ≤ high."""
    vertex = np.clip(-slope / np.where(curvature > 0, curvature, np.inf), low, high)
    return np.min([(slope + curvature * s / 2) * s for s in (low, high, vertex)], axis=0)
