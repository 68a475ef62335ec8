"""The commands. Nothing heavy is imported here, so that --help is quick."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from switchsim.cli import options as o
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


@app.command()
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


@app.command()
def sensitivity(
    config: o.Config,
    format: o.FormatOption = None,
    output: o.Output = None,
    set: o.Set = None,
    case: o.Case = None,
    plot: o.Plot = None,
    check: o.Check = False,
    jobs: o.Jobs = 0,
    records: o.Records = None,
) -> None:
    """How much each result depends on each parameter.

    \b
    Example:
      switchsim sensitivity bhatt2008_table1 --case 1 --plot indices.png
    """
    from switchsim.cli.actions import Request, compute
    from switchsim.commands.sensitivity import SENSITIVITY

    compute(SENSITIVITY, Request(config, format, output, set, case, plot, check, jobs, records))


@app.command()
def equilibrium(
    config: o.Config,
    format: o.FormatOption = None,
    output: o.Output = None,
    set: o.Set = None,
    case: o.Case = None,
    plot: o.Plot = None,
    check: o.Check = False,
    jobs: o.Jobs = 0,
    records: o.Records = None,
    prove: o.Prove = False,
) -> None:
    """Every equilibrium of each case, with no starting guess.

    \b
    Example:
      switchsim equilibrium braza2008_table --case 2 --set h=0.55
    """
    from switchsim.cli.actions import Request, compute
    from switchsim.commands.equilibrium import EQUILIBRIUM

    compute(EQUILIBRIUM, Request(config, format, output, set, case, plot, check, jobs, records, prove))


@app.command()
def stability(
    config: o.Config,
    format: o.FormatOption = None,
    output: o.Output = None,
    set: o.Set = None,
    case: o.Case = None,
    plot: o.Plot = None,
    check: o.Check = False,
    jobs: o.Jobs = 0,
    records: o.Records = None,
    prove: o.Prove = False,
    jacobian: Annotated[bool, Option("--jacobian", help="Show the Jacobian at each equilibrium.")] = False,
) -> None:
    """Eigenvalues and stability at each equilibrium.

    \b
    Example:
      switchsim stability bhatt1999_table3 --jacobian --plot eigenvalues.svg
    """
    from switchsim.cli.actions import Request, compute
    from switchsim.commands.stability import STABILITY

    compute(STABILITY, Request(config, format, output, set, case, plot, check, jobs, records, prove), details=jacobian)


@app.command()
def scan(
    config: o.Config,
    format: o.FormatOption = None,
    output: o.Output = None,
    set: o.Set = None,
    case: o.Case = None,
    plot: o.Plot = None,
    check: o.Check = False,
    jobs: o.Jobs = 0,
    records: o.Records = None,
    prove: o.Prove = False,
    vary: Annotated[str | None, Option("--vary", metavar="NAME", help="The parameter to vary.")] = None,
    range: Annotated[
        str | None, Option("--range", metavar="LOW HIGH", help="Its range; LOW:HIGH and LOW,HIGH work too.")
    ] = None,
    follow: Annotated[
        str | None, Option("--follow", metavar="WHAT", help="equilibria, attractors or trajectory.")
    ] = None,
    details: Annotated[
        bool, Option("--details", help="Show every point and claim, however many cases there are.")
    ] = False,
    start: o.Start = None,
    until: o.Until = None,
    tolerance: o.Tolerance = None,
    floor: o.Floor = None,
) -> None:
    """Intervals and bifurcations along a parameter.

    \b
    Examples:
      switchsim scan bhatt2008_table1 --output table1.csv
      switchsim scan bhatt2008_table3 --vary c1 --range 0 1 --plot diagram.pdf
      switchsim scan braza2008_table --check
    """
    from switchsim.cli.actions import Request, compute
    from switchsim.commands.scan import SCAN_COMMAND

    settings = {
        "vary": vary,
        "range": range,
        "follow": follow,
        "start": start,
        "until": until,
        "tolerance": tolerance,
        "floor": floor,
    }
    compute(
        SCAN_COMMAND, Request(config, format, output, set, case, plot, check, jobs, records, prove), settings, details
    )


@app.command()
def simulate(
    config: o.Config,
    format: o.FormatOption = None,
    output: o.Output = None,
    set: o.Set = None,
    case: o.Case = None,
    plot: o.Plot = None,
    check: o.Check = False,
    jobs: o.Jobs = 0,
    records: o.Records = None,
    start: o.Start = None,
    until: o.Until = None,
    samples: Annotated[
        str | None, Option("--samples", metavar="N", help="Rows of the CSV time series. Default 2001.")
    ] = None,
    tolerance: o.Tolerance = None,
    floor: o.Floor = None,
    no_outcome: Annotated[bool, Option("--no-outcome", help="Stop at the end time, and judge nothing.")] = False,
    lyapunov: Annotated[bool, Option("--lyapunov", help="Measure every Lyapunov exponent.")] = False,
) -> None:
    """Trajectories, and what they settle to.

    \b
    Examples:
      switchsim simulate naji_figures --case 2 --plot run.png
      switchsim simulate naji_figures --case 1 --start y1=2 --until 500 -f csv
    """
    from switchsim.cli.actions import Request, compute
    from switchsim.commands.simulate import SIMULATE

    settings = {"start": start, "until": until, "samples": samples, "tolerance": tolerance, "floor": floor}
    compute(
        SIMULATE,
        Request(config, format, output, set, case, plot, check, jobs, records),
        settings | {"outcome": not no_outcome, "lyapunov": lyapunov},
    )


@app.command("map")
def map_outcomes(
    config: o.Config,
    format: o.FormatOption = None,
    output: o.Output = None,
    set: o.Set = None,
    case: o.Case = None,
    plot: o.Plot = None,
    check: Annotated[bool, Option("--check", hidden=True)] = False,
    jobs: o.Jobs = 0,
    records: o.Records = None,
    start: o.Start = None,
    until: o.Until = None,
    tolerance: Annotated[str | None, Option("--tolerance", metavar="ERROR", help="Of a step. Default 1e-9.")] = None,
    floor: o.Floor = None,
) -> None:
    """Outcomes over a grid: maps, basins, orbit diagrams.

    \b
    Example:
      switchsim map naji_maps --case 1 --plot orbits.png
    """
    from switchsim.cli.actions import Request, compute
    from switchsim.commands.map import MAP_COMMAND

    settings = {"start": start, "until": until, "tolerance": tolerance, "floor": floor}
    compute(MAP_COMMAND, Request(config, format, output, set, case, plot, check, jobs, records), settings)


@app.command()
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


@app.command()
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


@app.command("import")
def import_file(
    file: Annotated[str, Argument(metavar="FILE", help="SBML, XPPAUT or LaTeX; - is standard input.")],
    output: Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write the config here.")] = None,
    set: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="Give a parameter, or a start, its value.")
    ] = None,
    jobs: Annotated[int, Option("--jobs", "-j", hidden=True)] = 0,
) -> None:
    """Make a config from SBML, XPPAUT or LaTeX.

    \b
    Examples:
      switchsim import model.xml --output my_paper.yaml
      switchsim import equations.tex --set r=1 --set K=10
    """
    from switchsim.cli.actions import Request, import_model

    import_model(Request(file, None, output, set, None, None, False, jobs))


@app.command("list")
def list_configs(format: o.FormatOption = None) -> None:
    """The bundled configs."""
    from switchsim.cli.actions import show_bundled

    show_bundled(format)


@app.command()
def init(
    path: Annotated[
        Path | None, Argument(metavar="[FILE]", help="The default is switchsim.yaml; - is standard output.")
    ] = None,
    output: Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="The same as FILE.")] = None,
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a short, commented config to start from.

    \b
    Example:
      switchsim init my_paper.yaml && switchsim check my_paper.yaml
    """
    from switchsim.cli.actions import write_template

    write_template(path or output or Path("switchsim.yaml"), force)


def run() -> None:
    from switchsim.cli.arguments import join_range

    app(join_range(sys.argv[1:]), prog_name="switchsim")
