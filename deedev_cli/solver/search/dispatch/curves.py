"""Fuel and emission curves [6, 7] of one unit."""

import math

from deedev_cli.solver.compiling import inner
from deedev_cli.solver.search.pool import Record


@inner
def _exp(x: float) -> float:
    """e^x as a short series raised to the power 128: no library call, and good to 1e-9 for |x| < 20."""
    r = x / 128
    value = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r / 5040))))))
    for _ in range(7):
        value *= value
    return value


@inner
def smooth_cost_per_h(unit: Record, mw: float) -> float:
    return unit.a + (unit.b + unit.c * mw) * mw


@inner
def valve_cost_per_h(unit: Record, mw: float) -> float:
    return abs(unit.d * math.sin(unit.e * (unit.min_mw - mw)))


@inner
def emission_per_h(unit: Record, mw: float) -> float:
    return unit.alpha + (unit.beta + unit.gamma * mw) * mw + unit.zeta * _exp(unit.phi * mw)


@inner
def weighted_derivatives(
    unit: Record, mw: float, cost_weight: float, emission_weight: float
) -> tuple[float, float]:
    """Slope and curvature of the weighted sum of smooth cost and emission."""
    growth = unit.zeta * unit.phi * _exp(unit.phi * mw)
    slope = cost_weight * (unit.b + 2 * unit.c * mw) + emission_weight * (
        unit.beta + 2 * unit.gamma * mw + growth
    )
    return slope, cost_weight * 2 * unit.c + emission_weight * (2 * unit.gamma + unit.phi * growth)
