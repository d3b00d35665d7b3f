"""The rows that make one day, in order of time."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial
from typing import NamedTuple

from deedev_cli import limits
from deedev_cli.errors import InputError
from deedev_cli.files.cells import is_missing, quote
from deedev_cli.files.profiles.clock import DayRules, order_day
from deedev_cli.files.profiles.readings import Reading, place_rows, usual_step
from deedev_cli.files.profiles.request import Request
from deedev_cli.files.profiles.time_columns import TimeColumns
from deedev_cli.files.profiles.timeline import Timeline, from_start
from deedev_cli.files.profiles.value_column import keep_matching, refuse_stacked_zones
from deedev_cli.files.stamps import DATE_ORDERS
from deedev_cli.files.table import Row, Table
from deedev_cli.model.day import MINUTES_PER_DAY, Day

_MOST_VALUES = MINUTES_PER_DAY + 60  # a 25-hour day by the minute


_ORDINARY_COUNTS = (24, 48, 96, 144, 288)


class Selection(NamedTuple):
    rows: list[Row]
    day: Day | None
    remarks: tuple[str, ...] = ()  # whatever was concluded on the way, for the summary


def select_day(timeline: Timeline, day: date, column: int) -> Selection:
    """One day of a table with dates."""
    table, columns, request = timeline.table, timeline.columns, timeline.request
    keep = partial(keep_matching, table, request)
    if columns.clock is None and columns.counter is None:
        rows = keep(timeline.rows_under(day))
        _refuse_stacked_blocks(table, request, rows, columns.all | {column})
        step = next((minutes for minutes in (60, 30, 15, 10, 5) if len(rows) * minutes <= _MOST_VALUES), 1)
        readings = [Reading(row, index * step) for index, row in enumerate(rows)]
    else:
        readings = timeline.readings_of(day, keep)
    if not readings:
        raise InputError(
            f"{table.source}: no row of {day} has a time that can be read. Write times as 13:00."
        )
    is_short = len(timeline.days) == 1 and max(each.minute for each in readings) < MINUTES_PER_DAY / 2
    rules = DayRules(table.source, day, columns.clock is None and not request.timezone, is_short)
    remarks = []
    if request.timezone:
        remarks.append(f"local time in {request.timezone}")
    elif columns.is_utc:
        option = request.option("timezone", "Europe/Oslo")
        remarks.append(f"the UTC day ({request.key}.timezone gives a local one)")
        rules = replace(
            rules, gap_remedy=f"The stamps are in UTC: for a local day, name its zone, as in {option}."
        )
    if timeline.order != "ymd" and "." not in table.sample[0].cells[columns.date[0]][:3]:
        remarks.append(f"dates with the {DATE_ORDERS[timeline.order]}")
    if timeline.stamps == "end" and columns.clock is not None:
        remarks.append("stamped at the interval's end")
    selection = _arrange(table, columns, request, column, readings, rules)
    return selection._replace(remarks=(*selection.remarks, *remarks))


def select_undated(table: Table, columns: TimeColumns, request: Request, column: int) -> Selection:
    """The only day of a table without dates."""
    if len(table.lines) > limits.MAX_UNDATED_ROWS:
        raise _more_than_a_day(table, len(table.lines))
    rows = keep_matching(table, request, table.rows)
    if columns.clock is None and columns.counter is None:
        _refuse_stacked_blocks(table, request, rows, columns.all | {column})
        if len(rows) > _MOST_VALUES:
            raise _more_than_a_day(table, len(rows))
        _refuse_empty_cells(table, rows, column)
        return Selection(rows, None)
    readings = place_rows(table, columns, rows, None, "ymd")
    _require_times(table, columns, rows, readings)
    if max(each.minute for each in readings) >= _MOST_VALUES:
        raise _more_than_a_day(table, len(rows))
    readings, remarks = _undated_from_start(readings, columns, request)
    is_counted = columns.counter is not None and all(row.cells[columns.counter].isalnum() for row in rows)
    rules = DayRules(table.source, None, columns.clock is None, may_be_short=True, gap_remedy="Add the row.")
    selection = _arrange(table, columns, request, column, readings, rules)
    day = selection.day
    # Plain numbers tell the order of the periods, but not how long they are.
    if is_counted and day and columns.within_hour is None and _only_counts(columns, selection.rows):
        return Selection(selection.rows, None)
    return selection._replace(remarks=(*selection.remarks, *remarks))


def _only_counts(columns: TimeColumns, rows: list[Row]) -> bool:
    cells = [row.cells[columns.counter or 0] for row in rows]
    if not all(cell.isdecimal() for cell in cells):
        return False
    return int(cells[0]) <= 1 and int(cells[-1]) - int(cells[0]) + 1 == len(cells)


def _undated_from_start(
    readings: list[Reading], columns: TimeColumns, request: Request
) -> tuple[list[Reading], tuple[str, ...]]:
    step = usual_step(readings)
    if (
        columns.clock is not None
        and readings[0].minute == step
        and readings[-1].minute == 0
        and len(readings) > 2
    ):
        readings = [*readings[:-1], readings[-1]._replace(minute=MINUTES_PER_DAY)]
    minutes = {each.minute for each in readings}
    closes_day = max(minutes) == MINUTES_PER_DAY and (columns.clock is not None or 0 not in minutes)
    stamps = request.stamps or columns.stamps or ("end" if closes_day and 0 not in minutes else "start")
    moved = from_start(readings, columns, stamps)
    if columns.clock is None:
        return moved, ()
    kept = [each for each in moved if 0 <= each.minute < MINUTES_PER_DAY] or moved
    return kept, ("stamped at the interval's end",) if stamps == "end" else ()


def _arrange(
    table: Table,
    columns: TimeColumns,
    request: Request,
    column: int,
    readings: list[Reading],
    rules: DayRules,
) -> Selection:
    times = [each.minute if each.instant is None else each.instant for each in readings]
    refuse_stacked_zones(table, request, [each.row for each in readings], times, columns.all | {column})
    readings, remarks = _on_the_step(readings)
    # An empty row may stand for the skipped hour, and overlapping downloads repeat rows.
    filled = [each for each in readings if not is_missing(each.row.cells[column])]
    distinct = list({(each.minute, *each.row.cells): each for each in readings}.values())
    attempts = [(filled, "empty")] if rules.date and filled else [(readings, "")]
    for attempt, kind in [*attempts, (distinct, "repeated")] if rules.date else attempts:
        with suppress(InputError):
            day, ordered = order_day(attempt, replace(rules, may_be_short=False))
            left_out = len(readings) - len(attempt)
            remarks += [f"{left_out} {kind} row{'s' * (left_out > 1)} left out"] if left_out else []
            break
    else:
        day, ordered = order_day(readings, rules)
    hours = day.periods * day.step_h
    remarks += [f"a {hours:g}-hour day"] if hours != 24 else []
    return Selection([each.row for each in ordered], day, tuple(remarks))


def _on_the_step(readings: list[Reading]) -> tuple[list[Reading], list[str]]:
    """Meters stamp the middle of an interval, and real-time feeds add rows between the regular ones."""
    step = usual_step(readings)
    phase, count = Counter(each.minute % step for each in readings).most_common(1)[0]
    if phase and count == len(readings) > 2:
        moved = [each._replace(minute=each.minute - phase) for each in readings]
        return moved, [f"stamps moved back {phase:g} minutes to the interval's start"]
    if not phase and count < len(readings) and count * step >= MINUTES_PER_DAY - 60:
        regular = [each for each in readings if each.minute % step == 0]
        return regular, [f"{len(readings) - count} rows between the regular steps left out"]
    return readings, []


def _refuse_stacked_blocks(table: Table, request: Request, rows: list[Row], skipped: frozenset[int]) -> None:
    """Without times, stacked zones show as names that each have a whole day of rows."""
    for column in set(range(table.width)) - skipped:
        sizes = Counter(row.cells[column] for row in rows)
        if len(sizes) > 1 and set(sizes.values()) in [{count} for count in _ORDINARY_COUNTS]:
            seen: Counter[str] = Counter()
            places = []
            for row in rows:
                seen[row.cells[column]] += 1
                places.append(seen[row.cells[column]])
            refuse_stacked_zones(table, request, rows, places, skipped)


def _refuse_empty_cells(table: Table, rows: list[Row], column: int) -> None:
    """In a bare column an empty row is a missing value if it is all that the day lacks."""
    empty = (
        sorted(set(range(rows[0].line, rows[-1].line)) - {row.line for row in rows})
        if table.width == 1
        else []
    )
    if empty and len(rows) + len(empty) in _ORDINARY_COUNTS and 4 * len(empty) < len(rows):
        raise InputError(f"{table.place(Row(empty[0], []), column)}: the cell is empty. Put a number there.")


def _require_times(table: Table, columns: TimeColumns, rows: list[Row], readings: list[Reading]) -> None:
    placed = {id(each.row) for each in readings}
    column = columns.clock if columns.clock is not None else columns.counter or 0
    for row in rows:
        if id(row) not in placed:
            raise InputError(
                f"{table.place(row, column)}: {quote(row.cells[column])} is not a time or a period number. "
                "Correct or remove the row."
            )


def _more_than_a_day(table: Table, rows: int) -> InputError:
    return InputError(
        f"{table.source}: {rows:,} rows without dates run past one day. Keep one day, or add a column of dates."
    )
