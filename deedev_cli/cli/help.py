"""`--help` as plain grouped text. The man pages are made from the same `Page`.

typer's own panels import a Markdown parser and a syntax highlighter, which would triple the wait.
"""

import inspect
import shutil
import sys
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin, get_type_hints

import typer
from typer.core import TyperCommand, TyperGroup

EXIT_CODES = {
    0: "done",
    1: "no feasible schedule, or the check failed",
    2: "bad input or usage",
    130: "interrupted",
}
_EXAMPLE = "Example: "

Entry = tuple[str, str]


@dataclass(frozen=True)
class Page:
    """The first paragraph is the command in one sentence."""

    usage: list[str]
    paragraphs: list[str]
    sections: dict[str, list[Entry]]
    examples: list[str]


# Commands, contexts and formatters are click's, which newer versions of typer keep private: hence Any.
def page_of(command: Any, context: Any) -> Page:
    paragraphs = [" ".join(part.split()) for part in inspect.cleandoc(command.help or "").split("\n\n")]
    examples = [part.removeprefix(_EXAMPLE) for part in paragraphs if part.startswith(_EXAMPLE)]
    sections: dict[str, list[Entry]] = {}
    for name, subcommand in getattr(command, "commands", {}).items():
        page = page_of(subcommand, context)
        sections.setdefault(subcommand.rich_help_panel, []).append((name, page.paragraphs[0]))
        examples += page.examples[:1]
    usage = ["COMMAND"] if sections else []
    for parameter in command.get_params(context):
        if parameter.param_type_name == "argument":
            name = (parameter.metavar or parameter.name.upper()).strip("[]")
            usage.append(name if parameter.required else f"[{name}]")
            sections.setdefault("Arguments", []).append((name, _explain(parameter)))
        else:
            entry = (_flags(command, parameter), _explain(parameter))
            sections.setdefault(getattr(parameter, "rich_help_panel", None) or "Options", []).append(entry)
    prose = [part for part in paragraphs if not part.startswith(_EXAMPLE)]
    titles = sorted(sections, key=lambda title: (title != "Arguments", title == "Options"))
    return Page([*usage, "[OPTIONS]"], prose, {title: sections[title] for title in titles}, examples)


def _flags(command: Any, option: Any) -> str:
    flags = ", ".join(sorted([*option.opts, *option.secondary_opts], key=len))
    if option.is_flag:
        return flags
    value = option.metavar or "|".join(_choices(get_type_hints(command.callback).get(option.name)))
    return f"{flags} {value or option.name.upper()}"


def _choices(annotation: object) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _explain(parameter: Any) -> str:
    default = parameter.default
    stated = not (default is None or default is False or parameter.required) and parameter.show_default
    return f"{parameter.help} Default: {default}." if stated else parameter.help or ""


class _PlainHelp:
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)  # type: ignore[misc]
        except BrokenPipeError:  # while printing the help or the version; typer would exit with 1
            from deedev_cli.views.console import discard_output

            discard_output(sys.stdout)
            raise typer.Exit from None

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return page_of(self, ctx).usage

    def format_help(self, ctx: Any, formatter: Any) -> None:
        page = page_of(self, ctx)
        formatter.width = min(max(shutil.get_terminal_size().columns - 1, 30), 100)
        formatter.write_usage(ctx.command_path, " ".join(page.usage))
        for paragraph in page.paragraphs:
            formatter.write_paragraph()
            formatter.write_text(paragraph)
        for title, entries in page.sections.items():
            with formatter.section(title):
                formatter.write_dl(entries, col_max=formatter.width // 3)
        with formatter.section("Examples" if len(page.examples) > 1 else "Example"):
            for example in page.examples:
                formatter.write(f"  {_continued(example, formatter.width)}\n")
        formatter.write_paragraph()
        formatter.write_text(
            f"Exit codes: {'; '.join(f'{code} {text}' for code, text in EXIT_CODES.items())}."
        )


def _continued(example: str, width: int) -> str:
    """Broken before its flags, so that it still runs when pasted."""
    first, *flags = example.split(" --")
    lines = [first]
    for flag in flags:
        if len(f"  {lines[-1]} --{flag} \\") > width:
            lines.append(f"    --{flag}")
        else:
            lines[-1] += f" --{flag}"
    return " \\\n  ".join(lines)


class Command(_PlainHelp, TyperCommand):
    pass


class Group(_PlainHelp, TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # These are all flags. One left at None would make typer import pydantic before any help is shown.
        for flag in self.get_params(ctx):
            flag.default = False
        return super().parse_args(ctx, args)
