"""The dispatch problem: scores a candidate by re-evaluating only the periods that changed."""

from typing import NamedTuple

from deedev_cli.model.arrays import Floats
from deedev_cli.solver.compiling import ZERO, inner
from deedev_cli.solver.randomness import Stream, below, uniform
from deedev_cli.solver.search.dispatch.corridor import Corridor
from deedev_cli.solver.search.dispatch.curves import (
    cost_derivatives,
    emission_derivatives,
    emission_per_h,
    smooth_cost_per_h,
    valve_cost_per_h,
)
from deedev_cli.solver.search.dispatch.fleet_move import move_fleet
from deedev_cli.solver.search.dispatch.fleet_repair import repair_fleet
from deedev_cli.solver.search.dispatch.tables import (
    CHANGED,
    COST,
    EMISSION,
    FOLLOWS_CHANGE,
    MARGINAL_COST,
    MARGINAL_EMISSION,
    REVENUE,
    ROUNDING_MW,
    SHORTFALL_MW,
    Grid,
)
from deedev_cli.solver.search.dispatch.unit_move import redispatch
from deedev_cli.solver.search.dispatch.unit_repair import repair_period, still_holds
from deedev_cli.solver.search.pool import Pool, mark_changed
from deedev_cli.solver.search.problem import Space

FLEET_MOVE_SHARE = 0.4
LONGEST_UNIT_MOVE_H = 4
STEPS_BACK = 6
# Room is made for a little more than was missing, since losses and other limits take some of it.
ROOM_MARGIN = 1.3


class Dispatch(NamedTuple):
    space: Space
    grid: Grid
    corridor: Corridor

    def evaluate(self, pool: Pool, row: int, start: int, stop: int) -> None:
        grid, tally = self.grid, pool.tally[row]
        genes = pool.genes[row].reshape(len(tally), grid.block_size)
        for period in range(start // grid.block_size, stop // grid.block_size):
            grid.periods[period].units_stale, grid.periods[period].fleet_stale = CHANGED, True
        if self.corridor.rates.shape[1]:
            repair_fleet(grid, self.corridor, genes, tally)
        _repair_units(grid, genes, tally)
        pool.violation[row] = _score(grid, tally, pool.objectives[row])
        for period in range(len(genes)):
            if grid.periods[period].touched:
                grid.periods[period].touched = False
                mark_changed(pool, row, period)

    def move(self, pool: Pool, row: int, weights: Floats, stream: Stream) -> None:
        grid, periods, rules = self.grid, len(self.grid.periods), self.grid.rules[0]
        genes, tally = pool.genes[row].reshape(periods, grid.block_size), pool.tally[row]
        tries_fleet = self.space.varies[2] > 0 and uniform(stream) < FLEET_MOVE_SHARE
        first, length = -1, 1
        if not (tries_fleet and move_fleet(grid, self.corridor, genes, tally, weights, stream)):
            length = min(1 + int(uniform(stream) ** 3 * LONGEST_UNIT_MOVE_H / rules.step_h), periods)
            first = below(stream, periods - length + 1)
        for period in range(periods):
            extra_mw, grid.periods[period].extra_mw = grid.periods[period].extra_mw, 0.0
            if period == first or abs(extra_mw) > ROUNDING_MW:
                redispatch(grid, genes, (period, period + length), weights, extra_mw, stream)


@inner
def _repair_units(grid: Grid, genes: Floats, tally: Floats) -> None:
    """Go through the stale periods. One that falls short sends the repair back to make room for it."""
    steps_back_left = STEPS_BACK if grid.rules[0].mends_reserve else 0
    period, next_short_mw = ZERO, 0.0
    while period < len(genes):
        facts = grid.periods[period]
        stale, facts.units_stale = facts.units_stale, 0
        was_sound = stale == FOLLOWS_CHANGE and tally[period, SHORTFALL_MW] == 0
        if not stale or (was_sound and still_holds(grid, genes, period, tally[period])):
            period += 1
            continue
        facts.touched = True
        short_mw = repair_period(grid, genes, period, tally[period], next_short_mw)
        tally[period, SHORTFALL_MW], next_short_mw = abs(short_mw), 0.0
        if short_mw and period > 0 and steps_back_left > 0:
            steps_back_left -= 1
            facts.units_stale = grid.periods[period - 1].units_stale = CHANGED
            period, next_short_mw = period - 1, ROOM_MARGIN * short_mw
            continue
        _price_period(grid, genes[period], period, tally[period])
        period += 1
        if period < len(genes) and not grid.periods[period].units_stale:
            grid.periods[period].units_stale = FOLLOWS_CHANGE


@inner
def _price_period(grid: Grid, mw: Floats, period: int, tally: Floats) -> None:
    """Cost and emission, and a rough marginal value of each to guide the fleet's moves."""
    rules, count = grid.rules[0], len(grid.units)
    cost = emission = marginal_cost = marginal_emission = all_free_mw = 0.0
    for i in range(count):
        unit = grid.units[i]
        cost += smooth_cost_per_h(unit, mw[i])
        emission += emission_per_h(unit, mw[i])
        free_mw = min(unit.max_mw - mw[i], mw[i] - unit.min_mw) + ROUNDING_MW
        marginal_cost += free_mw * cost_derivatives(unit, mw[i])[0]
        marginal_emission += free_mw * emission_derivatives(unit, mw[i])[0]
        all_free_mw += free_mw * grid.sources[i].delivery
    if rules.valve_points:
        for i in range(count):
            cost += valve_cost_per_h(grid.units[i], mw[i])
    tally[COST], tally[EMISSION] = cost * rules.step_h, emission * rules.step_h
    # While renewables are curtailed, one more MW is free.
    per_mw = 0.0 if mw[count] < grid.periods[period].renewable_mw - 1e-3 else 1 / all_free_mw
    tally[MARGINAL_COST], tally[MARGINAL_EMISSION] = marginal_cost * per_mw, marginal_emission * per_mw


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
    penalised_mw = violation_mw + rules.surcharge_mw if violation_mw else 0.0
    objectives[0] = cost + rules.cost_penalty_per_mw * penalised_mw
    objectives[1] = emission + rules.emission_penalty_per_mw * penalised_mw
    objectives[2] = -revenue + rules.revenue_penalty_per_mw * penalised_mw
    return violation_mw
