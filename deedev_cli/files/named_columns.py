"""A table that deedev wrote itself, read back by the names of its columns."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import pairwise

from deedev_cli import limits
from deedev_cli.errors import InputError
from deedev_cli.files.cells import is_missing, quote
from deedev_cli.files.table import Table
from deedev_cli.files.writing import restore_cell
from deedev_cli.model.day import Day


class NamedColumns:
    def __init__(self, table: Table) -> None:
        self.source = table.source
        self._table = table
        self._names = [name.casefold() for name in table.header]

    def has(self, *names: str) -> bool:
        return all(name in self._names for name in names)

    def other_than(self, names: Collection[str]) -> list[str]:
        return [name for name in self._table.header if name and name.casefold() not in names]

    def texts(self, name: str) -> list[str]:
        column = self._index(name)
        return [restore_cell(row.cells[column]) for row in self._table.rows]

    def numbers(self, name: str) -> list[float]:
        return self._table.numbers(self._index(name))

    def optional_numbers(self, name: str) -> list[float | None]:
        column = self._index(name)
        filled = [row for row in self._table.rows if not is_missing(row.cells[column])]
        by_line = dict(zip((row.line for row in filled), self._table.numbers(column, filled), strict=True))
        return [by_line.get(row.line) for row in self._table.rows]

    def day(self) -> Day:
        """The periods that the column `start` lists."""
        column, starts = self._index("start"), []
        for row in self._table.rows:
            time = re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d)(:00)?", row.cells[column])
            if time is None:
                raise InputError(
                    f"{self._table.place(row, column)}: {quote(row.cells[column])} is not HH:MM."
                )
            starts.append(60 * int(time[1]) + int(time[2]))
        if len(starts) > limits.MAX_PERIODS:
            raise InputError(f"{self.source}: over the limit of {limits.MAX_PERIODS} periods. Give one day.")
        steps = Counter(later - earlier for earlier, later in pairwise(starts) if later > earlier)
        return Day(steps.most_common(1)[0][0] if steps else 60, tuple(starts))

    def _index(self, name: str) -> int:
        if name.casefold() not in self._names:
            raise InputError(
                f"{self.source}: the column {name} is missing. Give the file as deedev wrote it."
            )
        return self._names.index(name.casefold())
