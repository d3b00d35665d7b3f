"""Turns tables that run across the page into the usual form, with one row a period."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from deedev_cli import limits
from deedev_cli.errors import InputError
from deedev_cli.files.cells import Kind, is_missing, kind_of
from deedev_cli.files.profiles.time_columns import parse_period
from deedev_cli.files.stamps import parse_stamp
from deedev_cli.files.table import Row, Table
from deedev_cli.model.day import clock_label

_FEWEST_PERIODS = 23
_QUARTER = re.compile(r"(.*?) ?q([1-4])", re.IGNORECASE)


def one_row_a_period(table: Table) -> Table:
    """The table itself, unless it has a column for each period or for each date, or is one row of numbers."""
    if not table.sample:
        raise InputError(f"{table.source}: no rows of numbers were found. Give a table such as a CSV file.")
    first = table.sample[0]
    if table.width >= _FEWEST_PERIODS:
        if times := _period_columns(table.header):
            return _melt(table, table.rows, table.labels, times, "Hour")
        if len(table.sample) > 1 and (times := _period_columns(first.cells[: table.width])):
            return _melt(table, table.rows[1:], first.cells, times, "Hour")
    dates = {column: name for column, name in enumerate(table.header) if _is_date(name)}
    if dates and min(dates) > 0 and len(dates) == sum(map(bool, table.header[min(dates) :])) > 1:
        return _melt(table, table.rows, table.labels, dates, "Date")
    if len(table.sample) == 1 and not table.header and table.width > 2:
        cells = first.cells[1:] if kind_of(first.cells[0]) is Kind.TEXT else first.cells
        name = "" if cells is first.cells else first.cells[0]
        return _rebuild(
            table, [name], [Row(first.line, [cell]) for cell in (cells if cells[-1] else cells[:-1])]
        )
    return table


def _period_columns(names: Sequence[str]) -> dict[int, str]:
    """The columns named for the periods of a day, with each name as a time or a number."""
    times = {column: time for column, name in enumerate(names) if (time := _period_name(name))}
    if len(times) < _FEWEST_PERIODS or max(times) - min(times) != len(times) - 1:
        return {}
    numbers = [period[0] for period in map(parse_period, times.values()) if period]
    is_count = numbers == sorted(numbers) and numbers[:1] <= [1] and len(set(numbers)) >= len(numbers) - 1
    return times if is_count else {}


def _period_name(name: str) -> str | None:
    quarter = _QUARTER.fullmatch(name)
    if quarter and (hour := parse_period(quarter[1])):
        return f"{clock_label(60 * (hour[0] - 1) + 15 * (int(quarter[2]) - 1))} {hour[1]}"
    stamp = parse_stamp(name)
    return name if parse_period(name) or (stamp and stamp.date is None) else None


def _is_date(name: str) -> bool:
    stamp = parse_stamp(name)
    return bool(stamp and stamp.date and not stamp.minute and kind_of(name) is Kind.STAMP)


def _melt(table: Table, rows: list[Row], labels: Sequence[str], across: dict[int, str], name: str) -> Table:
    if len(rows) * len(across) > limits.MAX_CELLS_ACROSS:
        raise InputError(
            f"{table.source}: over the limit of {limits.MAX_CELLS_ACROSS:,} values for a table with its "
            f"{name.lower()}s in columns. Keep only the rows you need."
        )
    kept = min(across)
    # The columns of a 25th hour stay empty on all other days.
    spare = {column for column, text in across.items() if _is_extra_hour(text, len(across))}
    melted = (
        Row(row.line, [*row.cells[:kept], text, row.cells[column]])
        for row in rows
        for column, text in across.items()
        if not (column in spare and is_missing(row.cells[column]))
    )
    return _rebuild(table, [*labels[:kept], name, "Value"], melted)


def _is_extra_hour(text: str, columns: int) -> bool:
    period = parse_period(text)
    return text.lower().endswith(("b", "x", "*", "dst")) or bool(period and columns == 25 == period[0])


def _rebuild(table: Table, labels: list[str], rows: Iterable[Row]) -> Table:
    line_numbers, lines = [], []
    for row in rows:
        line_numbers.append(row.line)
        lines.append(table.delimiter.join('"' + cell.replace('"', '""') + '"' for cell in row.cells))
    return replace(table, header=(), labels=tuple(labels), lines=lines, line_numbers=line_numbers)
