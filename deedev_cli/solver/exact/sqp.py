"""Sequential quadratic programming with the balance as an equality.

The result may still charge and discharge a cohort at once; `recovery` ends that.
"""

from dataclasses import replace

import numpy as np

from deedev_cli.model.arrays import Flags, Floats
from deedev_cli.solver.exact.goals import Goal, Iterate, Precision
from deedev_cli.solver.exact.linear import ALWAYS
from deedev_cli.solver.exact.problem import Problem
from deedev_cli.solver.exact.step import take_step

_MAX_STEPS = 30
_UNDAMPED_STEPS = 6
_LEAST_DAMPING = 1e-8
_SLACK_PRICE = 1e3  # times the objective's largest slope per MW
_NEAR_SHARE = 0.1  # of the reserve needed


def first_guess(problem: Problem, weights: Floats) -> Iterate:
    """All units at the same share of their range, with the fleet idle."""
    x, span_mw = problem.system.lower.copy(), problem.span[problem.output]
    x[problem.renewable] += problem.span[problem.renewable] / 2
    share = -problem.imbalance_mw(x) / np.maximum(span_mw.sum(axis=1), 1e-9)
    x[problem.output] += np.clip(share, 0.0, 1.0)[:, None] * span_mw
    duals = np.zeros(len(problem.system.row_group))
    duals[problem.balance] = -np.median((weights @ problem.gradients(x))[problem.output], axis=1)
    active = np.arange(problem.system.groups) == ALWAYS
    return Iterate(x, duals, weights, active | _tight_reserves(problem, x))


def minimise(problem: Problem, goal: Goal, start: Iterate, precision: Precision) -> Iterate | None:
    """The last iterate, or None if no step could be taken. `miss_mw` says whether it is feasible."""
    at, reached = start, None
    for step in range(_MAX_STEPS):
        # Growing damping ends the cycles that plain Newton steps can fall into.
        damping = _LEAST_DAMPING * 4.0 ** max(step - _UNDAMPED_STEPS, 0)
        taken = take_step(problem, _with_slack_price(problem, goal, at), at, damping, precision.gap)
        if taken is None:
            if at.active[problem.slack_group]:
                break
            at = with_slack(problem, at)
            continue
        reached, slope_error = taken
        missed = _missed_groups(problem, reached, precision.mw)
        settled = step > 2 * _UNDAMPED_STEPS or slope_error <= precision.slope
        if settled and not missed.any() and np.abs(problem.imbalance_mw(reached.x)).max() <= precision.mw:
            break
        at = reached._replace(active=reached.active | missed | _tight_reserves(problem, reached.x))
    return reached


def with_slack(problem: Problem, at: Iterate) -> Iterate:
    """Lets balance and reserves be missed at a price, so that every step has a solution."""
    active = at.active.copy()
    active[problem.slack_group] = True
    return at._replace(active=active)


def miss_mw(problem: Problem, x: Floats) -> float:
    """The most by which x, without its slack, misses the balance or a reserve."""
    bare = x.copy()
    bare[problem.slack] = 0.0
    return max(np.abs(problem.imbalance_mw(bare)).max(), -problem.spare_reserve_mw(x).min(initial=0.0))


def largest_slope_per_mw(problem: Problem, at: Iterate) -> float:
    slopes = np.abs(at.weights @ problem.gradients(at.x))
    fleet = slopes[[problem.cohorts.charge, problem.cohorts.discharge]] / problem.cohorts.mw_per_kw
    return max(slopes[problem.output].max(), fleet.max(initial=0.0)) or 1.0


def _with_slack_price(problem: Problem, goal: Goal, at: Iterate) -> Goal:
    if not (at.active[problem.slack_group] and at.weights.any()):
        return goal
    surcharge = np.zeros(len(at.x)) + goal.surcharge
    surcharge[problem.slack] = _SLACK_PRICE * largest_slope_per_mw(problem, at)
    return replace(goal, surcharge=surcharge)


def _missed_groups(problem: Problem, at: Iterate, tolerance_mw: float) -> Flags:
    missed = np.zeros(len(at.active), dtype=bool)
    for side, spare_mw in zip(problem.reserves, problem.spare_reserve_mw(at.x), strict=True):
        missed[side.groups] = spare_mw < -tolerance_mw
    missed[problem.cohorts.cut_groups] = problem.overlap_mw(at.x).sum(axis=1) > max(tolerance_mw, 1e-2)
    return missed & ~at.active


def _tight_reserves(problem: Problem, x: Floats) -> Flags:
    """Reserve rows that nearly bind join early: finding them one solve at a time costs more."""
    tight = np.zeros(problem.system.groups, dtype=bool)
    for side, spare_mw in zip(problem.reserves, problem.spare_reserve_mw(x), strict=True):
        offered_mw = side.offered_mw(x[problem.output], problem.units.initial_mw)
        tight[side.groups] = spare_mw < _NEAR_SHARE * (offered_mw - spare_mw)
    return tight
