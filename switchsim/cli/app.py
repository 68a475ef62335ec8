"""The program. Nothing heavy is imported here, or with its commands, so that --help is quick."""

import sys
from typing import Annotated

import typer
from typer import Option

from switchsim.cli import configs, models, papers
from switchsim.cli.help import Grouped
from switchsim.version import __version__

app = typer.Typer(
    cls=Grouped,
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for group in (models, papers, configs):
    app.add_typer(group.commands)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"switchsim {__version__}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    """Recompute a published stability or bifurcation table from its equations, and say which printed values hold.

    \b
    Examples:
      switchsim check bhatt2008_table1
      switchsim simulate naji_figures --case 2 --plot run.png
      switchsim init my_paper.yaml

    \b
    Exit status:
      0 computed, even where the paper is wrong    2 bad input
      1 a computation failed or stayed undecided   3 a checked claim differs
    """


def run() -> None:
    from switchsim.cli.arguments import join_range

    app(join_range(sys.argv[1:]), prog_name="switchsim")
