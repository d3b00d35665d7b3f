import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from deedev_cli import __version__
from deedev_cli.cli.help import page_of
from deedev_cli.cli.main import app
from tests.cli.plans import edit, plan
from tests.cli.running import deedev

GROUP = typer.main.get_command(app)
ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def spawn(*arguments, stdout=subprocess.PIPE, **variables):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **variables}
    command = [sys.executable, "-m", "deedev_cli", *arguments]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=environment, timeout=120)


def test_version():
    assert deedev("--version") == (0, f"deedev {__version__}\n", "")


def test_help_is_grouped_with_an_example_for_each_command():
    text = deedev("--help").out
    assert "Plan a day:" in text
    assert all(f"\n  deedev {name} " in text for name in GROUP.commands)


@pytest.mark.parametrize("name", GROUP.commands)
def test_each_command_has_help_whose_examples_parse(name):
    outcome, command = deedev(name, "--help"), GROUP.commands[name]
    assert outcome.code == 0
    assert max(map(len, outcome.out.splitlines())) <= 80
    examples = page_of(command, GROUP.make_context("deedev", [name])).examples
    assert examples
    for example in examples:
        assert shlex.split(example)[:2] == ["deedev", name]
        command.make_context(name, shlex.split(example)[2:])


@pytest.mark.parametrize(
    "arguments", [[], ["optimise"], ["optimize"], ["optimize", "10unit", "--evs", "many"]]
)
def test_bad_usage_exits_with_2(arguments):
    assert deedev(*arguments).code == 2


def test_help_imports_nothing_heavy():
    imports = spawn("optimize", "--help", PYTHONPROFILEIMPORTTIME="1").stderr.decode()
    packages = {line.rpartition("|")[2].strip().partition(".")[0] for line in imports.splitlines()}
    assert "typer" in packages
    assert not packages & {"numpy", "scipy", "numba", "matplotlib", "markdown_it"}


def test_completion():
    asked = {
        "_DEEDEV_COMPLETE": "complete_bash",
        "COMP_WORDS": "deedev optimize --algorithm ex",
        "COMP_CWORD": "3",
    }
    assert spawn(**asked).stdout.split() == [b"exact"]


def test_a_closed_pipe_keeps_the_exit_code():
    plan()
    read_end, write_end = os.pipe()
    os.close(read_end)
    runs = [spawn(*words.split(), stdout=write_end) for words in ("--help", "check schedule.csv")]
    edit("schedule.csv", 1, 4, lambda mw: mw + 1)
    failed = spawn("check", "schedule.csv", "--json", stdout=write_end)
    os.close(write_end)
    assert [(run.returncode, run.stderr) for run in runs] == [(0, b"")] * 2
    assert failed.returncode == 1
    assert b"Error" not in failed.stderr


def test_an_ascii_locale_gets_a_summary_and_an_unharmed_table():
    plan()
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": "ascii"}
    summary = spawn("pick", "front.json", **ascii_only)
    assert summary.returncode == 0
    assert summary.stdout.isascii()
    assert spawn("pick", "front.json", "--out", "-", **ascii_only).stdout == Path("schedule.csv").read_bytes()


def test_a_kill_between_renames_is_noticed_and_mended_by_the_next_run():
    plan("--evs", 0)
    plan("--evs", 0, "--set", "units.1.cost.b=50", "--set", "units.1.emission.beta=0.5", "--out", "other")
    script = (
        "import os, pathlib, deedev_cli.cli.main as cli; rename = pathlib.Path.replace; "
        "pathlib.Path.replace = lambda *paths: (rename(*paths), os._exit(137)); cli.main()"
    )
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    killed = subprocess.run([sys.executable, "-c", script, "pick", "other/front.json"], env=environment)
    assert killed.returncode == 137
    assert "another run's" in deedev("check", "schedule.csv").err
    assert deedev("pick", "front.json").code == deedev("check", "schedule.csv").code == 0
    assert not list(Path().glob(".*"))
