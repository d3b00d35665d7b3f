"""A terminal table that breaks no word or number to fit, as long as there is another way."""

from rich import box
from rich.console import Console, ConsoleOptions, RenderResult
from rich.measure import Measurement, measure_renderables
from rich.table import Table

_GAP = 2  # between columns


class FittingTable(Table):
    """Wraps between words first, and then continues its figures in further tables, with the labels again."""

    def __init__(self, labels: int) -> None:
        super().__init__()
        self._labels = labels

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        sizes = [measure_renderables(console, options, [each.header, *each.cells]) for each in self.columns]
        for number, part in enumerate(self._parts(sizes, options.max_width)):
            if number:
                yield ""
            yield self._table_of(part, _widths([sizes[index] for index in part], options.max_width))

    def _parts(self, sizes: list[Measurement], width: int) -> list[list[int]]:
        labels = list(range(min(self._labels, len(sizes))))
        parts = [labels.copy()]
        for index in range(len(labels), len(sizes)):
            needed = sum(sizes[each].minimum + _GAP for each in parts[-1]) + sizes[index].minimum
            if needed > width and parts[-1] != labels:
                parts.append(labels.copy())
            parts[-1].append(index)
        return parts

    def _table_of(self, part: list[int], widths: list[int]) -> Table:
        made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        columns = [self.columns[index] for index in part]
        for column, width in zip(columns, widths, strict=True):
            made.add_column(column.header, justify=column.justify, overflow=column.overflow, max_width=width)
        for row, *cells in zip(self.rows, *(column.cells for column in columns), strict=True):
            made.add_row(*cells, end_section=row.end_section)
        return made


def _widths(sizes: list[Measurement], width: int) -> list[int]:
    """Each column's longest word, and then the spare room to those that need least to stay unwrapped."""
    widths = [size.minimum for size in sizes]
    spare = max(width - sum(widths) - _GAP * (len(sizes) - 1), 0)
    for index in sorted(range(len(sizes)), key=lambda index: sizes[index].span):
        extra = min(sizes[index].span, spare)
        widths[index] += extra
        spare -= extra
    return widths
