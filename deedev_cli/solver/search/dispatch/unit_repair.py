"""Step 2 of the repair: one period's outputs are brought within limits, ramps and the balance [17-22]."""

import math

from deedev_cli.model.arrays import Floats
from deedev_cli.solver.compiling import inner
from deedev_cli.solver.search.dispatch.tables import CHARGE_MW, DISCHARGE_MW, Grid
from deedev_cli.solver.search.operators import clip
from deedev_cli.solver.search.pool import Record

# A breach this small is rounding, and a thousandth of what the checker allows.
ROUNDING_MW = 1e-6


@inner
def ramp_slack_mw(unit: Record, period: int) -> float:
    return unit.first_slack_mw if period == 0 else 0.0


@inner
def measure_loss(grid: Grid, mw: Floats) -> float:
    """The loss [19]. Also notes the share of each unit's next MW that reaches the load."""
    count = len(grid.units)
    loss_mw = grid.rules[0].loss_b00_mw
    for i in range(count):
        coupled = 0.0
        if len(grid.loss_b_per_mw):
            row = grid.loss_b_per_mw[i]
            for j in range(count):
                coupled += row[j] * mw[j]
        loss_mw += (coupled + grid.units[i].loss_b0) * mw[i]
        grid.sources[i].delivery = 1 - 2 * coupled - grid.units[i].loss_b0
    return loss_mw


@inner
def _balance(grid: Grid, mw: Floats, period: int, demand_mw: float) -> float:
    """Share the mismatch by headroom, corrected by the marginal loss: a Newton step. Returns what is left."""
    rules, count = grid.rules[0], len(grid.units)
    rounds_left = rules.repair_rounds
    while True:
        missing_mw = demand_mw + measure_loss(grid, mw) - mw[count]
        room_up_mw = room_down_mw = 0.0
        for i in range(count):
            source = grid.sources[i]
            missing_mw -= mw[i]
            room_up_mw += (source.high_mw - mw[i]) * source.delivery
            room_down_mw += (mw[i] - source.low_mw) * source.delivery
        if abs(missing_mw) <= rules.repair_tolerance or rounds_left == 0:
            return missing_mw
        rounds_left -= 1
        # Renewables are free: they rise first and fall last.
        wanted_mw = missing_mw if missing_mw > 0 else min(missing_mw + room_down_mw, 0.0)
        renewable_mw = clip(mw[count] + wanted_mw, 0.0, grid.periods[period].renewable_mw)
        missing_mw -= renewable_mw - mw[count]
        mw[count] = renewable_mw
        room_mw = room_up_mw if missing_mw > 0 else room_down_mw
        if room_mw <= 0:
            return missing_mw
        share = min(abs(missing_mw) / room_mw, 1.0)
        for i in range(count):
            source = grid.sources[i]
            mw[i] += share * ((source.high_mw if missing_mw > 0 else source.low_mw) - mw[i])


@inner
def spare_reserve_mw(
    grid: Grid, mw: Floats, before_mw: Floats, period: int, fleet_mw: float
) -> tuple[float, float]:
    """Up [21] and down [22] reserve beyond what is required."""
    rules = grid.rules[0]
    up_mw = -grid.periods[period].up_reserve_mw - rules.ev_up * fleet_mw
    down_mw = -rules.ev_down * fleet_mw
    for i in range(len(grid.units)):
        unit = grid.units[i]
        slack_mw = ramp_slack_mw(unit, period)
        up_mw += min(
            min(unit.max_mw, before_mw[i] + unit.reach_up_mw + slack_mw) - mw[i], unit.response_up_mw
        )
        lowest_mw = max(unit.min_mw, before_mw[i] - unit.reach_down_mw - slack_mw)
        down_mw += min(mw[i] - lowest_mw, unit.response_down_mw)
    return up_mw, down_mw


@inner
def _knee_mw(unit: Record, before_mw: float, period: int, side: float, for_next: bool) -> float:
    """The output past which each MW takes one from the unit's reserve, in this period or the next."""
    slack_mw = ramp_slack_mw(unit, period)
    if for_next:
        return unit.max_mw - unit.reach_up_mw if side > 0 else unit.min_mw + unit.reach_down_mw
    if side > 0:
        return min(unit.max_mw, before_mw + unit.reach_up_mw + slack_mw) - unit.response_up_mw
    return max(unit.min_mw, before_mw - unit.reach_down_mw - slack_mw) + unit.response_down_mw


@inner
def _free_reserve(
    grid: Grid, mw: Floats, before_mw: Floats, period: int, short_mw: float, for_next: bool
) -> None:
    """Pull the units that are past their knee back toward it, and keep the balance from undoing that."""
    side = 1.0 if short_mw > 0 else -1.0
    past_mw = 0.0
    for i in range(len(grid.units)):
        source = grid.sources[i]
        knee_mw = _knee_mw(grid.units[i], before_mw[i], period, side, for_next)
        source.knee_mw = clip(knee_mw, source.low_mw, source.high_mw)
        past_mw += max(side * (mw[i] - source.knee_mw), 0.0)
    kept = 1 - abs(short_mw) / past_mw if past_mw > abs(short_mw) else 0.0
    for i in range(len(grid.units)):
        source = grid.sources[i]
        limit_mw = source.knee_mw + side * kept * max(side * (mw[i] - source.knee_mw), 0.0)
        if side > 0 and not for_next:
            source.high_mw = limit_mw
        elif not for_next:
            source.low_mw = limit_mw
        mw[i] = min(mw[i], limit_mw) if side > 0 else max(mw[i], limit_mw)
        if for_next and side * (mw[i] - source.knee_mw) >= 0:
            if side > 0:
                source.high_mw = mw[i]
            else:
                source.low_mw = mw[i]


@inner
def repair_period(grid: Grid, genes: Floats, period: int, tally: Floats, next_short_mw: float) -> float:
    """Returns the MW by which balance and reserve are still missed: + for too little room up, − down.

    `next_short_mw` is such a result of the next period, for which this one then makes room.
    """
    rules = grid.rules[0]
    mw, before_mw = genes[period], genes[period - 1] if period else grid.initial_mw
    for i in range(len(grid.units)):
        unit, source = grid.units[i], grid.sources[i]
        slack_mw = ramp_slack_mw(unit, period)
        source.low_mw = max(unit.min_mw, before_mw[i] - unit.fall_mw - slack_mw)
        source.high_mw = min(unit.max_mw, before_mw[i] + unit.rise_mw + slack_mw)
        mw[i] = clip(mw[i], source.low_mw, source.high_mw)
    demand_mw = grid.periods[period].load_mw + tally[CHARGE_MW] - tally[DISCHARGE_MW]
    mends_left = 2 if rules.mends_reserve else 0
    short_mw, for_next = next_short_mw, next_short_mw != 0
    while True:
        if short_mw:
            _free_reserve(grid, mw, before_mw, period, short_mw * (1 + rules.t6), for_next)
        missing_mw = _balance(grid, mw, period, demand_mw)
        up_mw = down_mw = 0.0
        if rules.holds_reserve:
            up_mw, down_mw = spare_reserve_mw(grid, mw, before_mw, period, tally[CHARGE_MW] + tally[DISCHARGE_MW])
        if min(up_mw, down_mw) >= -ROUNDING_MW or mends_left == 0:
            lacking_up_mw = max(missing_mw, 0.0) + max(-up_mw, 0.0)
            lacking_down_mw = max(-missing_mw, 0.0) + max(-down_mw, 0.0)
            total_mw = lacking_up_mw + lacking_down_mw
            return math.copysign(total_mw, lacking_up_mw - lacking_down_mw) if total_mw > 3 * ROUNDING_MW else 0.0
        mends_left -= 1
        short_mw, for_next = -up_mw if up_mw < down_mw else down_mw, False
