"""A table of text, and its forms in Markdown and LaTeX. Whatever a cell holds stays text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass


class Best(str):
    """A cell that holds the best value of its group, set in bold."""


@dataclass(frozen=True)
class TextTable:
    """The first `labels` columns are set left, and the others right."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    labels: int = 1


_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "×": r"$\times$"}
    # After a line break, LaTeX would take these for the start of an option.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
)


def markdown_text(text: str) -> str:
    """An underscore inside a word is safe as it is."""
    return re.sub(r"[\\`*\[\]<>|~&#$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))


def latex_text(text: str) -> str:
    return re.sub(r"^-(?=[\d.,]+$)", "$-$", " ".join(text.split()).translate(_LATEX))


def to_markdown(title: str, tables: Sequence[TextTable], notes: Sequence[str]) -> str:
    blocks = [f"# {markdown_text(title)}", *map(markdown_text, notes)]
    for table in tables:
        blocks += [f"## {markdown_text(table.title)}", _markdown_table(table), markdown_text(table.note)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _markdown_table(table: TextTable) -> str:
    rules = ["---" if column < table.labels else "---:" for column in range(len(table.headers))]
    header, *body = (
        [f"**{markdown_text(cell)}**" if isinstance(cell, Best) else markdown_text(cell) for cell in row]
        for row in (table.headers, *table.rows)
    )
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rules, *body))


def to_latex(tables: Sequence[TextTable]) -> str:
    return "\n\n".join(["% Needs \\usepackage{booktabs}.", *map(_latex_table, tables)]) + "\n"


def _latex_table(table: TextTable) -> str:
    columns = "l" * table.labels + "r" * (len(table.headers) - table.labels)
    lines = [
        *(r"\begin{table}", r"\centering", rf"\caption{{{latex_text(f'{table.title}. {table.note}')}}}"),
        *(rf"\begin{{tabular}}{{{columns}}}", r"\toprule", _latex_row(table.headers), r"\midrule"),
        *map(_latex_row, table.rows),
        *(r"\bottomrule", r"\end{tabular}", r"\end{table}"),
    ]
    return "\n".join(lines)


def _latex_row(row: Sequence[str]) -> str:
    cells = [
        rf"\textbf{{{latex_text(cell)}}}" if isinstance(cell, Best) else latex_text(cell) for cell in row
    ]
    return " & ".join(cells) + r" \\"
