"""The kinds of solve that make up a front. Each depends on its arguments alone, so any process can run it."""

from typing import NamedTuple

import numpy as np

from deedev_cli.model.arrays import Flags, Floats
from deedev_cli.solver.exact.bounds import least_possible
from deedev_cli.solver.exact.goals import COARSE, FINE, NORMAL, Caps, Goal, Iterate
from deedev_cli.solver.exact.problem import Problem
from deedev_cli.solver.exact.solutions import Solution, minimised, solve_goal
from deedev_cli.solver.exact.sqp import minimise
from deedev_cli.solver.exact.starts import informed_start

# The weight that an objective keeps where it is meant to have none, so that it breaks ties.
_TIE_WEIGHT = 1e-4
_TIE_TRIES = 3
_TIE_LOSS = 1e-7
# Among the schedules of most revenue, cost decides before emission does.
_TIE_ORDER = np.array([[0.0, 1.0, 1.0], [1.0, 0.0, 1.0], [1.0, 1e-2, 0.0]])


class Extreme(NamedTuple):
    solution: Solution
    least_possible: float | None


class Blend(NamedTuple):
    """A mix of solved neighbours. `scales` are the objectives' ranges; only those that vary are aimed at."""

    neighbours: tuple[Iterate, ...]
    shares: Floats
    scales: Floats
    varies: Flags


def solve_extreme(problem: Problem, objective: int) -> Extreme:
    """The best in one objective, with as much weight on the other two as costs it next to nothing."""
    least, tie_weight = least_possible(problem, objective), _TIE_WEIGHT
    best: Solution | None = None
    for _ in range(_TIE_TRIES):
        weights = (np.eye(3)[objective] + tie_weight * _TIE_ORDER[objective]) / problem.sizes
        start = best.relaxed if best and best.relaxed else informed_start(problem, weights)
        solution = solve_goal(problem, Goal(weights), start._replace(weights=weights), FINE)
        if best and not _is_better(solution, best, objective):
            break
        best = solution
        if least is None or solution.relaxed is None:
            break
        if problem.objectives(solution.relaxed.x)[objective] - least <= _TIE_LOSS * max(abs(least), 1.0):
            break
        tie_weight /= 30
    return Extreme(best or solution, least)


def _is_better(solution: Solution, other: Solution, objective: int) -> bool:
    if solution.point is None or other.point is None:
        return solution.point is not None
    value, other_value = minimised(solution.point)[objective], minimised(other.point)[objective]
    return bool(value < other_value - _TIE_LOSS * abs(other_value))


def solve_weighted(problem: Problem, blend: Blend) -> Solution:
    """The least sum of the scaled objectives, weighted by the blend's shares of the three extremes."""
    return solve_goal(problem, *_weighted_goal(problem, blend), NORMAL)


def sketch_weighted(problem: Problem, blend: Blend) -> Solution:
    """The same, but only roughly and with no schedule."""
    relaxed = minimise(problem, *_weighted_goal(problem, blend), COARSE)
    return Solution(relaxed, None, relaxed.solves if relaxed else 1)


def _weighted_goal(problem: Problem, blend: Blend) -> tuple[Goal, Iterate]:
    weights = np.maximum(blend.shares, _TIE_WEIGHT) / blend.scales
    return Goal(weights), _mix(problem, blend)._replace(weights=weights)


def solve_below(problem: Problem, blend: Blend) -> Solution:
    """The point of the front reached from the blend by gaining equally in all scaled objectives."""
    levels = blend.shares @ np.array([problem.objectives(neighbour.x) for neighbour in blend.neighbours])
    caps = Caps(
        np.where(blend.varies, levels, np.inf), blend.scales, price=1.0, least_excess=-2.0, most_excess=2.0
    )
    solution = solve_goal(problem, Goal(_TIE_WEIGHT / blend.scales, caps), _mix(problem, blend), NORMAL)
    return solution._replace(relaxed=None)  # it is large, and nothing starts from it


def _mix(problem: Problem, blend: Blend) -> Iterate:
    x, duals, weights = np.zeros(len(problem.span)), np.zeros(len(problem.system.row_group)), np.zeros(3)
    active = np.zeros(problem.system.groups, dtype=bool)
    for share, neighbour in zip(blend.shares, blend.neighbours, strict=True):
        per_weight = share / (neighbour.weights @ blend.scales)
        x += share * neighbour.x
        duals += per_weight * neighbour.duals
        weights += per_weight * neighbour.weights
        active |= neighbour.active
    active[problem.slack_group] = False
    return Iterate(x, duals, weights, active)
