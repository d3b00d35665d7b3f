"""From a solution that may charge and discharge a cohort at once to one that does not."""

from dataclasses import replace

import numpy as np

from deedev_cli.model.arrays import Flags, Floats
from deedev_cli.solver.exact.goals import Goal, Iterate, Precision
from deedev_cli.solver.exact.problem import Problem
from deedev_cli.solver.exact.sqp import largest_slope_per_mw, minimise

_MAX_ROUNDS = 20
_PATIENT_ROUNDS = 3
_OVERLAP_MW = 2e-5
_WRONG_WAY_PRICE = 30.0  # times the objective's largest slope per MW
_CLEAR_SHARE = 0.2


def is_one_way(problem: Problem, x: Floats) -> bool:
    return not _overlapping(problem, x).any()


def make_one_way(problem: Problem, goal: Goal, relaxed: Iterate, precision: Precision) -> Iterate | None:
    """Gives each cohort and period that does both a direction, and solves again, until none is left.

    The other direction is made dear, not forbidden, so every round has a solution. Where it is used
    all the same, it is needed, and the direction turns.
    """
    at = relaxed
    direction = np.zeros(problem.cohorts.charge.shape)  # +1 charges, −1 discharges, 0 is open
    price_per_kw = _WRONG_WAY_PRICE * largest_slope_per_mw(problem, relaxed) * problem.cohorts.mw_per_kw
    for round_number in range(_MAX_ROUNDS):
        # Overlap can wander on to other cohorts for ever, so in the end all get a direction.
        open_cells = (direction == 0) & (_overlapping(problem, at.x) | (round_number >= _PATIENT_ROUNDS))
        direction[open_cells] = _rounded_directions(problem, at.x, open_cells)
        surcharge = np.zeros(len(at.x)) + goal.surcharge
        surcharge[problem.cohorts.charge] += price_per_kw * (direction < 0)
        surcharge[problem.cohorts.discharge] += price_per_kw * (direction > 0)
        reached = minimise(problem, replace(goal, surcharge=surcharge), at, precision)
        if reached is None:
            return None
        at = reached
        wrong_kw = at.x[np.where(direction > 0, problem.cohorts.discharge, problem.cohorts.charge)]
        turned = _matters(wrong_kw * np.abs(direction) * problem.cohorts.mw_per_kw)
        if not turned.any() and is_one_way(problem, at.x):
            return at
        direction[turned] *= -1
    return at if is_one_way(problem, at.x) else None


def net_cohort_kw(problem: Problem, x: Floats) -> Floats:
    """One signed power a cohort and period that stores exactly the energy that x does."""
    fleet, cohorts = problem.fleet, problem.cohorts
    stored_kw = (
        x[cohorts.charge] * fleet.charge_efficiency - x[cohorts.discharge] / fleet.discharge_efficiency
    )
    return (
        np.where(stored_kw > 0, -stored_kw / fleet.charge_efficiency, -stored_kw * fleet.discharge_efficiency)
        + 0.0
    )


def _overlapping(problem: Problem, x: Floats) -> Flags:
    return _matters(problem.overlap_mw(x))


def _matters(cell_mw: Floats) -> Flags:
    """The cells to blame in each period whose total is too large to ignore."""
    too_large = cell_mw.sum(axis=1, keepdims=True) > _OVERLAP_MW
    return too_large & (cell_mw * cell_mw.shape[1] > _OVERLAP_MW)


def _rounded_directions(problem: Problem, x: Floats, cells: Flags) -> Floats:
    """Where the two are close, sum-up rounding lets cohorts and periods take turns."""
    charge_kw, discharge_kw = x[problem.cohorts.charge], x[problem.cohorts.discharge]
    share = (charge_kw + 1e-6) / (charge_kw + discharge_kw + 1e-6)
    share = np.where(np.minimum(share, 1 - share) < _CLEAR_SHARE, np.round(share), share) * cells
    turns = np.diff(np.floor(np.cumsum(share.T) + 0.5), prepend=0.0).reshape(share.T.shape).T
    return np.where(turns[cells] > 0, 1.0, -1.0)
