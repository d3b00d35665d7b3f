"""Writes the section-1 man pages from the command line's own help: `python man/generate.py`.

deedev-formats.5 is not generated.
"""

import re
import textwrap
from pathlib import Path

import typer

from deedev_cli import __version__
from deedev_cli.cli.help import EXIT_CODES, Entry, Page, page_of
from deedev_cli.cli.main import app

DATE = "2026-12-21"
FORMATS_PAGE = "deedev-formats"
ENVIRONMENT = [
    ("NO_COLOR", "If set, output has no colour."),
    ("COLUMNS", "The width of tables and of the help."),
    ("DEEDEV_CACHE_DIR", "Where compiled code is kept. Default: deedev in XDG_CACHE_HOME, or in ~/.cache."),
]


def man_pages() -> dict[str, str]:
    """The roff source of each page, by file name."""
    group = typer.main.get_command(app)
    context = group.make_context("deedev", [], resilient_parsing=True)
    commands = {f"deedev-{name}": command for name, command in group.commands.items()}
    pages = {"deedev.1": _roff("deedev", page_of(group, context), list(commands), ENVIRONMENT)}
    for name, command in commands.items():
        pages[f"{name}.1"] = _roff(name, page_of(command, context), ["deedev"], [])
    return pages


def _roff(name: str, page: Page, related: list[str], environment: list[Entry]) -> str:
    summary = page.paragraphs[0].rstrip(".")
    lines = [
        '.\\" Made by man/generate.py from the help texts. Edit those, not this file.',
        f'.TH {name.upper()} 1 {DATE} "deedev {__version__}" "deedev manual"',
        *(".nh", ".ad l"),
        *(".SH NAME", f"{name} \\-", _prose(summary[0].lower() + summary[1:])),
        *(".SH SYNOPSIS", f".B {_escape(name.replace('-', ' ', 1))}", _escape(" ".join(page.usage))),
        *(".SH DESCRIPTION", "\n.PP\n".join(map(_prose, page.paragraphs))),
    ]
    for title, entries in page.sections.items():
        lines += [f".SS {title}", *_tagged(entries)]
    if environment:
        lines += [".SH ENVIRONMENT", *_tagged(environment)]
    exit_codes = [(str(code), f"{meaning.capitalize()}.") for code, meaning in EXIT_CODES.items()]
    lines += [".SH EXIT STATUS", *_tagged(exit_codes)]
    lines += [".SH EXAMPLES", "\n.PP\n".join(f"\\fB{_escape(example)}\\fR" for example in page.examples)]
    lines += [".SH SEE ALSO", *(f".BR {other} (1)," for other in sorted(related)), f".BR {FORMATS_PAGE} (5)"]
    return "\n".join(lines) + "\n"


def _tagged(entries: list[Entry]) -> list[str]:
    return [line for term, text in entries for line in (".TP", f"\\fB{_escape(term)}\\fR", _prose(text))]


def _prose(text: str) -> str:
    marked = re.sub(r"`([^`]+)`", r"\\fB\1\\fR", _escape(text))
    lines = textwrap.wrap(marked, 76, break_long_words=False, break_on_hyphens=False)
    return "\n".join(f"\\&{line}" if line.startswith((".", "'")) else line for line in lines)


def _escape(text: str) -> str:
    plain = text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq").replace("~", "\\(ti")
    return "".join(letter if letter.isascii() else f"\\[u{ord(letter):04X}]" for letter in plain)


if __name__ == "__main__":
    for file_name, source in man_pages().items():
        Path(__file__).with_name(file_name).write_text(source, encoding="ascii")
