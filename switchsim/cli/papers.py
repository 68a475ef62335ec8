"""The commands that check a paper."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from switchsim.cli import options as o

commands = Typer()


@commands.command()
def check(
    config: o.Config,
    format: o.FormatOption = None,
    output: o.Output = None,
    set: o.Set = None,
    case: o.Case = None,
    plot: o.Plot = None,
    check: Annotated[bool, Option("--check", hidden=True)] = True,
    jobs: o.Jobs = 0,
    records: o.Records = None,
    prove: o.Prove = False,
) -> None:
    """Judge every printed claim; exit with 3 if one differs.

    \b
    Example:
      switchsim check bhatt1999_table2
    """
    from switchsim.cli.actions import Request, compute
    from switchsim.commands.check import CHECK

    compute(CHECK, Request(config, format, output, set, case, plot, True, jobs, records, prove))


@commands.command()
def diagnose(
    config: o.Config,
    format: o.FormatOption = None,
    output: o.Output = None,
    set: o.Set = None,
    case: o.Case = None,
    jobs: o.Jobs = 0,
    values_from: Annotated[
        list[str] | None,
        Option("--values-from", metavar="CONFIG", help="Other parameter sets that values may come from. Repeatable."),
    ] = None,
    budget: Annotated[float | None, Option("--budget", metavar="SECONDS", help="Time to search. Default 24.")] = None,
) -> None:
    """The likely misprint behind values that do not reproduce.

    \b
    Examples:
      switchsim diagnose bhatt2008_table2
      switchsim diagnose bhatt1999_table2 --values-from bhatt2008_table2
    """
    from switchsim.cli.actions import Request, find_misprints

    find_misprints(Request(config, format, output, set, case, None, False, jobs), values_from or [], budget)


@commands.command()
def reproduce(
    configs: Annotated[
        list[str] | None, Argument(metavar="[CONFIG]...", help="The default is every bundled config.")
    ] = None,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder of the report.")] = Path(
        "outputs"
    ),
    format: o.FormatOption = None,
    set: o.Set = None,
    case: o.Case = None,
    check: o.Check = False,
    jobs: o.Jobs = 0,
) -> None:
    """Run all that the configs ask for, and write a report.

    \b
    Example:
      switchsim reproduce bhatt1999_table1 bhatt1999_table2 --output report
    """
    from switchsim.cli.actions import Request, write_report

    write_report(configs or [], output, Request("", format, None, set, case, None, check, jobs))
