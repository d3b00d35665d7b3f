"""The supply side: thermal units, renewables, losses and reserve. Brackets give the paper's equations."""

from dataclasses import dataclass

from deedev_cli.model.arrays import Floats


@dataclass(frozen=True)
class FuelCurve:
    """Cost per hour [6]: a + bP + cP², plus |d·sin(e·(Pmin − P))| with valve points."""

    a: float = 0.0
    b: float = 0.0
    c: float = 0.0
    d: float = 0.0
    e: float = 0.0


@dataclass(frozen=True)
class EmissionCurve:
    """Emission per hour [7]: alpha + beta·P + gamma·P² + zeta·exp(phi·P)."""

    alpha: float = 0.0
    beta: float = 0.0
    gamma: float = 0.0
    zeta: float = 0.0
    phi: float = 0.0


@dataclass(frozen=True)
class Unit:
    """A thermal unit that stays on all day. Ramps are finite."""

    name: str
    min_mw: float
    max_mw: float
    ramp_up_mw_per_h: float
    ramp_down_mw_per_h: float
    cost: FuelCurve
    emission: EmissionCurve
    initial_mw: float | None = None


@dataclass(frozen=True, eq=False)
class Renewable:
    """A free source that can be curtailed to any share of what is available."""

    name: str
    available_mw: Floats


@dataclass(frozen=True, eq=False)
class Losses:
    """Loss in MW [19] over the thermal units: PᵀBP + B0ᵀP + B00. B need not be symmetric."""

    b_per_mw: Floats | None
    b0: Floats
    b00_mw: float = 0.0


@dataclass(frozen=True)
class Reserve:
    """Spinning reserve [21, 22]. `ev_up` and `ev_down` are shares of the fleet's power."""

    up_share: float = 0.0
    response_minutes: float = 60.0
    ev_up: float = 0.0
    ev_down: float = 0.0
