"""Sequential quadratic programming with the balance as an equality.

The result may still charge and discharge a cohort at once; `recovery` ends that.
"""

from dataclasses import replace

import numpy as np

from deedev_cli.model.arrays import Flags, Floats
from deedev_cli.solver.exact.certificate import duality_gap
from deedev_cli.solver.exact.goals import Goal, Iterate, Precision
from deedev_cli.solver.exact.problem import Problem
from deedev_cli.solver.exact.step import StepSettings, take_step

_MAX_STEPS = 30
_UNDAMPED_STEPS = 6
_FEW_UNITS = 30
_LEAST_DAMPING = 1e-8
_HOLDING_DAMPING = 1e-4  # keeps a point in its place where the goal is flat
_SLACK_PRICE = 1e3  # times the objective's largest slope per MW
_NEAR_SHARE = 0.1  # of the reserve needed


def minimise(problem: Problem, goal: Goal, start: Iterate, precision: Precision) -> Iterate | None:
    """The last iterate, or None if no step could be taken. `miss_mw` says whether it is feasible."""
    if not start.weights.any():
        return _iterate(problem, goal, with_slack(problem, start), precision)
    reached = _iterate(problem, goal, start, precision)
    if reached is None and not start.active[problem.slack_group]:
        return _iterate(problem, goal, with_slack(problem, start), precision)
    return reached


def _iterate(
    problem: Problem, goal: Goal, at: Iterate, precision: Precision, damping: float = _LEAST_DAMPING
) -> Iterate | None:
    if not at.weights.any():
        damping = _HOLDING_DAMPING
    elif at.active[problem.slack_group]:
        goal = _with_slack_price(problem, goal, at)
    for step in range(_MAX_STEPS):
        # The loss's cross terms fill the factorisation, and many units converge nearly as fast without.
        coupled = len(problem.scenario.units) <= _FEW_UNITS or step >= _UNDAMPED_STEPS
        taken = take_step(problem, goal, at, StepSettings(damping, coupled, min(precision.gap / 10, 1e-6)))
        if taken is None:
            return None
        reached, slope_error = taken
        settled = step > 2 * _UNDAMPED_STEPS or slope_error <= precision.slope
        if (settled and _meets_rows(problem, reached, precision)) or _goal_is_met(
            problem, reached, precision
        ):
            break
        # Most of a step's work is the fleet, which the nonlinear terms hardly move.
        if polished := _settle_units(problem, goal, _widened(problem, reached, precision), precision):
            reached = polished
            close = duality_gap(problem, goal, reached) <= precision.gap
            if (close and _meets_rows(problem, reached, precision)) or _goal_is_met(
                problem, reached, precision
            ):
                break
        at = _widened(problem, reached, precision)
        if step >= _UNDAMPED_STEPS:
            damping *= 4  # ends the cycles that plain Newton steps can fall into
    return reached


def _settle_units(problem: Problem, goal: Goal, at: Iterate, precision: Precision) -> Iterate | None:
    """Converges the units with the fleet held. The duals stay, since only they can price the fleet."""
    if np.count_nonzero(problem.span[problem.cohorts.charge]) < problem.output.size:
        return None
    held = problem.holding_fleet(at.x)
    columns, rows, groups = len(held.span), len(held.system.row_group), held.system.groups
    surcharge = (np.zeros(len(at.x)) + goal.surcharge)[:columns]
    start = Iterate(at.x[:columns], at.duals[:rows], at.weights, at.active[:groups])
    damping = _LEAST_DAMPING if goal.caps is None else _HOLDING_DAMPING
    reached = _iterate(held, Goal(at.weights, surcharge=surcharge), start, precision, damping)
    if reached is None:
        return None
    return at._replace(
        x=np.append(reached.x, at.x[columns:]), active=np.append(reached.active, at.active[groups:])
    )


def _goal_is_met(problem: Problem, at: Iterate, precision: Precision) -> bool:
    """A goal with no weight on any objective asks only for a feasible point."""
    return (
        not at.weights.any()
        and miss_mw(problem, at.x) <= precision.mw
        and _meets_rows(problem, at, precision)
    )


def _meets_rows(problem: Problem, at: Iterate, precision: Precision) -> bool:
    balanced = np.abs(problem.imbalance_mw(at.x)).max() <= precision.mw
    return balanced and not _missed_groups(problem, at, precision.mw).any()


def _widened(problem: Problem, at: Iterate, precision: Precision) -> Iterate:
    return at._replace(
        active=at.active | _missed_groups(problem, at, precision.mw) | tight_reserves(problem, at.x)
    )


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
    surcharge = np.zeros(len(at.x)) + goal.surcharge
    surcharge[problem.slack] = _SLACK_PRICE * largest_slope_per_mw(problem, at)
    return replace(goal, surcharge=surcharge)


def _missed_groups(problem: Problem, at: Iterate, tolerance_mw: float) -> Flags:
    missed = np.zeros(len(at.active), dtype=bool)
    for side, spare_mw in zip(problem.reserves, problem.spare_reserve_mw(at.x), strict=True):
        missed[side.groups] = spare_mw < -tolerance_mw
    missed[problem.cohorts.cut_groups] = problem.overlap_mw(at.x).sum(axis=1) > max(tolerance_mw, 1e-2)
    return missed & ~at.active


def tight_reserves(problem: Problem, x: Floats) -> Flags:
    """Reserve rows that nearly bind join early: finding them one solve at a time costs more."""
    tight = np.zeros(problem.system.groups, dtype=bool)
    for side, spare_mw in zip(problem.reserves, problem.spare_reserve_mw(x), strict=True):
        offered_mw = side.offered_mw(x[problem.output], problem.units.initial_mw)
        tight[side.groups] = spare_mw < _NEAR_SHARE * (offered_mw - spare_mw)
    return tight
