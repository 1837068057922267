"""The commands and their flags."""

import atexit
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from . import options
from .streams import Utf8Group


class _Commands(Utf8Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except ValueError as fault:
            from ..engine.core.errors import InputError

            if not isinstance(fault, InputError):
                raise
            click.echo(fault, err=True)
            context.exit(2)
        except KeyboardInterrupt:
            click.echo("\nStopped.", err=True)
            _exit_at_once(0 if context.invoked_subcommand in (None, "serve") else 1)


def _exit_at_once(code: int) -> None:
    """Python would wait for threads that cannot be stopped: those compiling, or deep in HiGHS."""
    sys.stdout.flush()
    atexit._run_exitfuncs()  # noqa: SLF001 (Python has no public way to run them early)
    os._exit(code)


def _run(name: str, flags: dict[str, Any], module: str = ".handlers") -> None:
    from .scenario_flags import with_its_what_ifs

    getattr(import_module(module, __package__), name)(with_its_what_ifs(flags))


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="river-explorer")
@click.pass_context
def main(context: click.Context) -> None:
    """Find the barriers, road crossings or land that do the most for the money.

    With no command, opens the dashboard on a synthetic sample. A STUDY is a study file (TOML);
    leave it out to give files by flags, or to use the sample.
    """
    if context.invoked_subcommand is None:
        serve.invoke(serve.make_context("serve", [], parent=context))


@main.command()
@options.study
@options.scenario
@options.sampling
@options.time_limit
@options.scheduler
@click.option("--port", type=click.IntRange(0, 65535), default=8050, help="The first port to try.")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--token",
    envvar="RIVER_EXPLORER_TOKEN",
    default="",
    help="Visitors must give this. Needed beyond 127.0.0.1; safer in $RIVER_EXPLORER_TOKEN.",
)
@click.option("--allow-host", metavar="NAME", multiple=True, help="A name that visitors will type.")
@click.option(
    "--keep-projects/--no-keep-projects",
    default=None,
    help="Save what is opened, for Recent.  [default: yes, but not with a token]",
)
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
def serve(**flags: Any) -> None:
    """Open the dashboard."""
    from . import serving

    serving.serve(flags)


@main.command()
@options.study
@click.option("--budget", metavar="B[,B...]", multiple=True, help="Such as 250000, 2.5M or 10%.")
@click.option("--target", metavar="VALUE", help="Find the cheapest plan that reaches this value.")
@click.option("--price", metavar="P", help="Do what pays if a unit of value is worth this much.")
@options.scenario
@options.accuracy
@options.sampling
@options.scheduler
@click.option(
    "--replications",
    type=int,
    metavar="N",
    help="Small roads, land, graphs: bound the optimum statistically, from N samples.",
)
@options.out("the plan as .csv, .xlsx, .geojson, .gpkg or .gpx, or a briefing as .html")
@options.sheets
@options.stretches
@options.streams
@options.totals_by
@options.save_scenario
@options.as_json
def solve(**flags: Any) -> None:
    """Find the best plan for a budget, a target or a price."""
    _run("solve", flags)


@main.command()
@options.study
@options.scenario
@options.accuracy
@options.sampling
@options.scheduler
@click.option("--shares", is_flag=True, help="Show each barrier's share of budgets instead.")
@options.out("the curve as .csv or .xlsx")
@options.as_json
def curve(**flags: Any) -> None:
    """Show the best value at every budget."""
    _run("curve", flags)


@main.command("trade-off")
@options.study
@click.option("--budget", metavar="B", help="Such as 250000, 2.5M or 10%.")
@options.scenario
@options.sampling
@options.out("the trade-off as .csv or .xlsx")
@options.as_json
def trade_off(**flags: Any) -> None:
    """Show how much of a second goal each share of the first leaves room for."""
    _run("trade_off", flags, ".rule_results")


@main.command()
@options.study
@click.option("--plan", required=True, metavar="FILE", help="A column id, and optionally action.")
@options.scenario
@options.sampling
@options.out("the scored list as .csv, .xlsx, .geojson, .gpkg, .gpx or .html")
@options.sheets
@options.stretches
@options.streams
@options.totals_by
@options.save_scenario
@options.as_json
def evaluate(**flags: Any) -> None:
    """Score anyone's list of projects."""
    _run("evaluate", flags)


@main.command()
@options.study
@options.objective
@options.out("every finding as .csv, .xlsx, .geojson, .gpkg or .json, or the study as .toml")
@click.option("--interactive", is_flag=True, help="Ask the questions, and write the study file.")
@click.option("--save-profile", metavar="FILE", type=options.FILE, help="Save the answers (TOML).")
@options.no_cache
@options.as_json
def check(**flags: Any) -> None:
    """Show how the files were read, and the questions that are open."""
    _run("check", flags, ".checking.command")


@main.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path, file_okay=False))
@click.option("--barriers", type=click.IntRange(1, 2_000_000), default=2000, show_default=True)
@click.option("--seed", type=click.IntRange(0), default=1, show_default=True)
def sample(**flags: Any) -> None:
    """Write a synthetic study."""
    _run("sample", flags)


@main.command()
@click.option("-f", "--file", required=True, type=options.FILE, help="The OptiPass barrier file.")
@click.option("-o", "--out", required=True, type=options.FILE, help="Where to write the result.")
@click.option("-b", "--budget", required=True, help="One budget, or several joined by commas.")
@click.option("-t", "--targets", type=click.IntRange(1), help="The number of targets.")
@click.option("-w", "--weights", help="A weight for each target, joined by commas or spaces.")
@click.option(
    "-d",
    "--downstream",
    type=click.IntRange(0, 2),
    default=1,
    help="Barriers with FOCUS 0: 0 may be fixed, 1 count but stay (default), 2 are ignored.",
)
@click.argument("more_weights", nargs=-1, metavar="")
def optipass(**flags: Any) -> None:
    """Take OptiPass's flags and write its output format."""
    _run("run", flags, ".optipass")


@main.command()
@options.study
@click.option("--barrier", required=True, metavar="ID", help="The barrier or crossing to explain.")
@click.option("--budget", metavar="B", help="Such as 250000, 2.5M or 10%.")
@options.scenario
@options.as_json
def why(**flags: Any) -> None:
    """Explain why a barrier or crossing is in the plan, or is not."""
    _run("why", flags, ".what_if_handlers")


@main.command()
@options.study
@click.option("--budget", required=True, multiple=True, metavar="B,B...", help="One for each year.")
@options.scenario
@options.sampling
@options.out("the programme as .csv, .xlsx, .geojson or .gpkg")
@options.as_json
def phases(**flags: Any) -> None:
    """Plan several years, in which earlier projects stay."""
    _run("phases", flags, ".what_if_handlers")


@main.command()
@options.study
@click.option("--budget", metavar="B", help="Such as 250000, 2.5M or 10%.")
@click.option("--passability-range", default="0.15", show_default=True, help="Plus or minus this.")
@click.option("--cost-range", default="30%", show_default=True, help="Plus or minus this share.")
@click.option("--assumed-range", help="For assumed passabilities.  [default: three times as much]")
@options.cost_spread
@click.option("--samples", type=int, default=100, show_default=True, help="How many redraws.")
@click.option("--seed", type=int, default=0, show_default=True)
@options.scenario
@options.scheduler
@options.out("how often each barrier is chosen, as .csv or .xlsx")
@click.option("--out-least-regret", type=options.FILE, help="Write the plan of least regret.")
@click.option("--out-within-budget", type=options.FILE, help="Write the plan that keeps to budget.")
@options.as_json
def redraw(**flags: Any) -> None:
    """See how sure a plan is, by redrawing passabilities and costs."""
    _run("redraw", flags, ".what_if_handlers")


@main.command()
@options.study
@click.option("--budget", metavar="B", help="Such as 250000, 2.5M or 10%.")
@click.option(
    "--prior",
    metavar="KIND=P:CHANCE,...",
    multiple=True,
    help="What a dam, waterfall or other may pass, such as dam=0:90%,1:10%. Repeatable.",
)
@options.cost_spread
@click.option("--leaders", type=int, default=40, show_default=True, help="How many to solve again.")
@options.scenario
@options.scheduler
@options.out("the field list as .csv, .xlsx, .gpx, .geojson or .gpkg")
@options.as_json
def survey(**flags: Any) -> None:
    """Rank the assumed passabilities and costs by what knowing each would add."""
    _run("survey", flags, ".what_if_handlers")


@main.command()
@options.study
@click.option("--plan", multiple=True, metavar="FILE", help="Twice: a scenario (.json) or a list.")
@options.scenario
@options.out("the comparison as .csv or .xlsx")
@options.as_json
def compare(**flags: Any) -> None:
    """Set two scenarios or lists side by side."""
    _run("compare", flags, ".what_if_handlers")


@main.command()
@options.study
@click.option("--budget", metavar="B", help="Mark the plan for this budget, such as 2.5M or 10%.")
@options.scenario
@options.out("every barrier as .csv, .xlsx, .geojson or .gpkg")
@options.streams
@options.as_json
def metrics(**flags: Any) -> None:
    """List every barrier's lengths, gain and least budget."""
    _run("metrics", flags, ".metrics")


@main.command()
@options.study
@options.out("the explorer as one .html page, or the whole workspace as .zip")
@click.option("--budget", metavar="B", help="Where the slider starts, such as 2.5M or 10%.")
@click.option("--include", metavar="COLUMN", multiple=True, help="Put in this column of yours.")
@click.option("--with-notes", is_flag=True, help="Put in the import's warnings and assumptions.")
@click.option("--tributary", metavar="ID", multiple=True, help="Offer all above this barrier.")
@click.option("--plans", type=int, metavar="N", help="About how many budgets.  [default: 300]")
@options.scenario
@options.accuracy
@options.sampling
def share(**flags: Any) -> None:
    """Make one file to send: a page that needs no Python, or the project."""
    _run("share", flags, ".sharing")
