"""Reads `--over KEY=V1,V2,...`, where any value may be a range of numbers or dates."""

import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from deedev_cli.errors import InputError
from deedev_cli.limits import MAX_GRID_CELLS

_NUMBER = r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d{1,2})?"
_DATE = r"\d{4}-\d\d-\d\d"
_NUMBER_RANGE = re.compile(rf"({_NUMBER})(?:\.\.|:)({_NUMBER})(?::({_NUMBER}))?")
_DATE_RANGE = re.compile(rf"({_DATE})(?:\.\.|:)({_DATE})(?::(\d{{1,6}}))?")
_CLOCK_TIME = re.compile(r"\d\d?:[0-5]\d")
_LIKE_A_RANGE = re.compile(r"[-+\d.:\s]*\d[-+\d.:\s]*")
# A quoted string, or any one other character.
_TOKEN = re.compile(r"""(?<!\w)(?:"(?:\\.|[^"\\])*"|'[^']*')|.""", re.DOTALL)
_EXAMPLE = "as in fleet.battery_cost_per_kwh=200,500,800 or =200..800:100 or time.date=2024-05-01..2024-05-07"


@dataclass(frozen=True)
class Axis:
    """A scenario key and its values, each written as `--set` would take it."""

    key: str
    values: tuple[str, ...]


def parse_axes(options: Sequence[str]) -> tuple[Axis, ...]:
    axes = tuple(_parse_axis(option) for option in options)
    if not axes:
        raise InputError(f"Name what to vary with --over KEY=VALUES, {_EXAMPLE}.")
    keys = [axis.key for axis in axes]
    if repeated := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"--over names {repeated[0]} twice. Give all its values in one list.")
    _require_few_cells(math.prod(len(axis.values) for axis in axes), "--over")
    return axes


def name_cell(keys: Sequence[str], values: Sequence[str]) -> str:
    return ", ".join(f"{key}={value}" for key, value in zip(keys, values, strict=True))


def name_cells(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{names[0]} (and {len(names) - 1:,} more)"


def _parse_axis(option: str) -> Axis:
    key, _, listed = option.partition("=")
    place, values = f"--over {option}", []
    for item in _split_list(listed):
        if not key.strip() or not item:
            raise InputError(f"{place}: a key or a value is missing. Write it {_EXAMPLE}.")
        values += _expand(item, place)
        _require_few_cells(len(values), place)
    return Axis(key.strip(), tuple(dict.fromkeys(values)))


def _split_list(text: str) -> list[str]:
    """At the commas that stand outside quotes and brackets."""
    items, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and depth == 0:
            items.append("")
        else:
            items[-1] += token
    return [item.strip() for item in items]


def _expand(item: str, place: str) -> list[str]:
    if _CLOCK_TIME.fullmatch(item):
        return [item]
    if match := _DATE_RANGE.fullmatch(item):
        first, last = (_day_number(text, place) for text in match.groups()[:2])
        days = _steps(Decimal(first), Decimal(last), Decimal(match[3] or 1), place)
        return [datetime.date.fromordinal(int(day)).isoformat() for day in days]
    if match := _NUMBER_RANGE.fullmatch(item):
        start, stop, step = (Decimal(text) for text in match.groups("1"))
        if match[3] is None and (stop - start) != (stop - start).to_integral_value():
            raise InputError(f"{place}: the range {item} needs a step, as in 0.5..2:0.25.")
        return [f"{number.normalize():f}" for number in _steps(start, stop, step, place)]
    if _LIKE_A_RANGE.fullmatch(item) and (".." in item or ":" in item):
        raise InputError(f"{place}: {item} is not a range. Write FIRST..LAST:STEP, {_EXAMPLE}.")
    return [item]


def _steps(start: Decimal, stop: Decimal, step: Decimal, place: str) -> list[Decimal]:
    """Both ends included. Decimal arithmetic makes three steps of 0.1 come to 0.3."""
    if step == 0 or not (stop - start) / step >= 0 or abs(step) > abs(stop - start) > 0:
        raise InputError(
            f"{place}: steps of {step} do not lead from the range's first value to its last. "
            f"Write FIRST..LAST:STEP, {_EXAMPLE}."
        )
    count = int((stop - start) / step) + 1
    _require_few_cells(count, place)
    return [start + index * step for index in range(count)]


def _day_number(text: str, place: str) -> int:
    try:
        return datetime.date.fromisoformat(text).toordinal()
    except ValueError as error:
        raise InputError(f"{place}: {text} is not a date ({error}). Write it as YYYY-MM-DD.") from error


def _require_few_cells(count: int, place: str) -> None:
    if count > MAX_GRID_CELLS:
        raise InputError(
            f"{place}: the grid has {count:,} cells, and the limit is {MAX_GRID_CELLS:,}. "
            "Take larger steps or fewer keys."
        )
