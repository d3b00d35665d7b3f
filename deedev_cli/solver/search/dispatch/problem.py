"""The dispatch problem: scores a candidate by re-evaluating only the periods that changed."""

from typing import NamedTuple

from deedev_cli.model.arrays import Floats
from deedev_cli.solver.compiling import inner
from deedev_cli.solver.randomness import Stream, uniform
from deedev_cli.solver.search.dispatch.corridor import Corridor
from deedev_cli.solver.search.dispatch.curves import emission_per_h, smooth_cost_per_h, valve_cost_per_h
from deedev_cli.solver.search.dispatch.fleet_move import move_fleet
from deedev_cli.solver.search.dispatch.fleet_repair import repair_fleet
from deedev_cli.solver.search.dispatch.tables import (
    CHARGE_MW,
    COST,
    DISCHARGE_MW,
    EMISSION,
    REVENUE,
    SHORTFALL_MW,
    TALLY_FIELDS,
    Grid,
)
from deedev_cli.solver.search.dispatch.unit_move import move_units
from deedev_cli.solver.search.dispatch.unit_repair import repair_period
from deedev_cli.solver.search.pool import Pool
from deedev_cli.solver.search.problem import Space


class Dispatch(NamedTuple):
    space: Space
    grid: Grid
    corridor: Corridor

    def evaluate(self, pool: Pool, row: int, start: int, stop: int) -> None:
        grid, genes, tally = (
            self.grid,
            pool.genes[row].reshape(len(self.grid.periods), -1),
            pool.tally[row].reshape(-1, TALLY_FIELDS),
        )
        for period in range(start // grid.block_size, stop // grid.block_size):
            grid.periods[period].units_stale = grid.periods[period].fleet_stale = True
        if self.corridor.rates.shape[1]:
            repair_fleet(grid, self.corridor, genes, tally)
        _repair_units(grid, genes, tally)
        pool.violation[row] = _score(grid, tally, pool.objectives[row])

    def move(self, pool: Pool, row: int, weights: Floats, stream: Stream) -> None:
        genes = pool.genes[row].reshape(len(self.grid.periods), -1)
        if self.corridor.rates.shape[1] and uniform(stream) < self.grid.rules[0].t5:
            if move_fleet(self.grid, self.corridor, genes, weights, stream):
                return
        move_units(self.grid, genes, weights, stream)


@inner
def _repair_units(grid: Grid, genes: Floats, day: Floats) -> None:
    """A period is redone if it is stale or the one before has changed, as that moves its ramps and reserve."""
    rules = grid.rules[0]
    before_changed = False
    period, stepped_back_from, next_short_mw = -1, -1, 0.0
    while period + 1 < len(grid.periods):
        period += 1
        stale = grid.periods[period].units_stale != 0 or next_short_mw != 0
        if not (stale or before_changed):
            continue
        grid.periods[period].units_stale = False
        tally, mw = day[period], genes[period]
        for i in range(len(grid.units)):
            grid.coupling[i] = mw[i]
        short_mw = repair_period(grid, genes, period, tally, next_short_mw)
        tally[SHORTFALL_MW], next_short_mw = abs(short_mw), 0.0
        if short_mw and rules.mends_reserve and period > max(stepped_back_from, 0):
            grid.periods[period].units_stale = True
            stepped_back_from, next_short_mw = period, rules.t7 * short_mw
            period -= 2
            before_changed = False
            continue
        before_changed = stale
        for i in range(len(grid.units)):
            before_changed |= grid.coupling[i] != mw[i]
        if not before_changed:
            continue
        cost = emission = 0.0
        for i in range(len(grid.units)):
            cost += smooth_cost_per_h(grid.units[i], mw[i])
            emission += emission_per_h(grid.units[i], mw[i])
        if rules.valve_points:
            for i in range(len(grid.units)):
                cost += valve_cost_per_h(grid.units[i], mw[i])
        tally[COST], tally[EMISSION] = cost * rules.step_h, emission * rules.step_h


@inner
def _score(grid: Grid, day: Floats, objectives: Floats) -> float:
    """Sum the periods and add the penalty [26]. Returns the violation in MW."""
    cost = emission = revenue = violation_mw = 0.0
    for period in range(len(day)):
        cost += day[period, COST]
        emission += day[period, EMISSION]
        revenue += day[period, REVENUE]
        violation_mw += day[period, SHORTFALL_MW]
    rules = grid.rules[0]
    objectives[0] = cost + rules.cost_penalty_per_mw * violation_mw
    objectives[1] = emission + rules.emission_penalty_per_mw * violation_mw
    objectives[2] = -revenue + rules.revenue_penalty_per_mw * violation_mw
    return violation_mw
