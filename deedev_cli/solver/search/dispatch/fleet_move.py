"""A problem-aware move: each cohort that gains by it shifts energy between two periods."""

from deedev_cli.model.arrays import Floats
from deedev_cli.solver.compiling import inner
from deedev_cli.solver.randomness import Stream, below, uniform
from deedev_cli.solver.search.dispatch.corridor import (
    CEILING,
    FALL,
    FLOOR,
    MW_PER_KWH_DRAWN,
    MW_PER_KWH_STORED,
    RISE,
    TRIP,
    WEAR_PER_MWH,
    Corridor,
)
from deedev_cli.solver.search.dispatch.tables import Grid
from deedev_cli.solver.search.dispatch.unit_move import redispatch, survey

NEGLIGIBLE_KWH = 1e-9


@inner
def _offer(
    grid: Grid, corridor: Corridor, genes: Floats, period: int, side: float, prices: tuple[float, float]
) -> None:
    """Narrow the shift to what each cohort can store more (side 1) or less (−1) of in this period."""
    amounts, losses, extra_mw = corridor.shift[0], corridor.shift[1], corridor.shift[2 if side > 0 else 3]
    levels, before = genes[period, len(grid.sources) :], genes[period - 1, len(grid.sources) :]
    trip, limit = corridor.kwh[TRIP, period], corridor.kwh[RISE if side > 0 else FALL, period]
    rates = corridor.rates
    stored, drawn, wear = rates[MW_PER_KWH_STORED], rates[MW_PER_KWH_DRAWN], rates[WEAR_PER_MWH]
    for k in range(len(levels)):
        change = levels[k] - before[k]
        # Power against the shift is undone first, and only that far, since the rate changes at zero.
        opposed_kwh = -side * (change + trip[k])
        undoing = opposed_kwh > NEGLIGIBLE_KWH
        room = side * (limit[k] - change)
        amounts[k] = min(amounts[k], min(opposed_kwh, room) if undoing else room)
        discharging = undoing == (side > 0)
        extra_mw[k] = side * (drawn[k] if discharging else stored[k])
        losses[k] += extra_mw[k] * (prices[0] - (prices[1] * wear[k] if discharging else 0.0))


@inner
def move_fleet(grid: Grid, corridor: Corridor, genes: Floats, weights: Floats, stream: Stream) -> bool:
    periods = len(grid.periods)
    first = below(stream, periods)
    length = 1 + int(uniform(stream) ** 2 * (periods - 1))
    last = (first + length) % periods
    value_first = (
        survey(grid, genes, first, first + 1, weights) + weights[2] * grid.periods[first].price_per_mwh
    )
    value_last = survey(grid, genes, last, last + 1, weights) + weights[2] * grid.periods[last].price_per_mwh
    value_first *= 1 + grid.rules[0].t3 * (2 * uniform(stream) - 1) ** 3
    amounts, losses = corridor.shift[0], corridor.shift[1]
    side = 1.0 if uniform(stream) < 0.5 else -1.0
    total = 0.0
    for _ in range(2):
        side = -side
        for k in range(len(amounts)):
            amounts[k], losses[k] = 1e30, 0.0
        for period, sign, value in ((first, side, value_first), (last, -side, value_last)):
            _offer(grid, corridor, genes, period, sign, (value, weights[2]))
        for step in range(length):
            period = (first + step) % periods
            levels, limit = (
                genes[period, len(grid.sources) :],
                corridor.kwh[CEILING if side > 0 else FLOOR, period],
            )
            for k in range(len(amounts)):
                amounts[k] = min(amounts[k], side * (limit[k] - levels[k]))
        for k in range(len(amounts)):
            amounts[k] = amounts[k] if (losses[k] < 0) & (amounts[k] > NEGLIGIBLE_KWH) else 0.0
            total += amounts[k]
        if total > 0:
            break
    if total == 0:
        return False
    share = min(1.0, 2.0 ** (1 - grid.rules[0].t4 * uniform(stream)))
    for step in range(length):
        period = (first + step) % periods
        levels = genes[period, len(grid.sources) :]
        for k in range(len(amounts)):
            levels[k] += side * share * amounts[k]
        grid.periods[period].fleet_stale = True
    for period, sign in ((last, -side), (first, side)):
        rates = corridor.shift[2 if sign > 0 else 3]
        extra_mw = 0.0
        for k in range(len(amounts)):
            extra_mw += share * amounts[k] * rates[k]
        survey(grid, genes, period, period + 1, weights)
        redispatch(grid, genes, period, period + 1, extra_mw, 1.0)
    return True
