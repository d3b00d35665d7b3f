"""How much better a given schedule could be."""

from dataclasses import dataclass

import numpy as np

from deedev_cli.model.arrays import Floats
from deedev_cli.model.front import MINIMISING_SIGNS
from deedev_cli.model.scenario import Scenario
from deedev_cli.solver.exact.bounds import nonconvexity_notes, provable
from deedev_cli.solver.exact.certificate import lower_bound
from deedev_cli.solver.exact.goals import FINE, Caps, Goal
from deedev_cli.solver.exact.problem import Problem, oversize_reason
from deedev_cli.solver.exact.recovery import is_one_way
from deedev_cli.solver.exact.sqp import minimise
from deedev_cli.solver.exact.starts import informed_start

# What a loss in a held objective costs, against a gain of the same share of its size.
_HOLDING_PRICE = 1e6
_TIGHT_SHARE = 1e-6


@dataclass(frozen=True)
class Gains:
    """The most that each objective could gain with no loss in the other two; None where unproven.

    Each is a proven upper limit. If `attainable`, some schedule also gains that much; `notes` say why not.
    """

    cost: float | None
    emission: float | None
    revenue: float | None
    attainable: bool
    notes: tuple[str, ...]


def possible_gains(scenario: Scenario, cost: float, emission: float, revenue: float) -> Gains:
    """The figures are those of a feasible schedule."""
    if reason := oversize_reason(scenario):
        return Gains(None, None, None, False, (f"No gain is proven: {reason}.",))
    problem = Problem(scenario)
    if not all(provable(problem)):
        return Gains(None, None, None, False, tuple(nonconvexity_notes(problem)))
    held = np.array([cost, emission, revenue]) * MINIMISING_SIGNS
    gains, tight = zip(*(_gain(problem, held, objective) for objective in range(3)), strict=True)
    notes = []
    if problem.units.d.any():
        notes.append("These are upper limits: they leave out the valve points, which only add cost.")
    elif not all(tight):
        notes.append("These are upper limits: the relaxation behind them is not tight in this scenario.")
    return Gains(gains[0], gains[1], gains[2], not notes, tuple(notes))


def _gain(problem: Problem, held: Floats, objective: int) -> tuple[float | None, bool]:
    if objective == 2 and not problem.scenario.cohorts:
        return 0.0, True
    aimed = np.arange(3) == objective
    caps = Caps(
        np.where(aimed, np.inf, held), problem.sizes, _HOLDING_PRICE, least_excess=0.0, most_excess=1e-4
    )
    reached = minimise(
        problem, Goal(aimed / problem.sizes, caps), informed_start(problem, 1 / problem.sizes), FINE
    )
    if reached is None:
        return None, False
    # Any schedule has weights·objectives ≥ the bound, and the other two may be no worse than held.
    gain = (reached.weights @ held - lower_bound(problem, reached)) / reached.weights[objective]
    found = held[objective] - problem.objectives(reached.x)[objective]
    tight = gain - found <= _TIGHT_SHARE * problem.sizes[objective] and is_one_way(problem, reached.x)
    return float(max(gain, 0.0)), bool(tight)
