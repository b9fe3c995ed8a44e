"""`morphquad experiments`."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from morphquad_backend.cli import options
from morphquad_backend.cli.output import FLIGHT_FAILED, remark

if TYPE_CHECKING:
    from morphquad_agent.experiments.running import Results

JSON_FORMAT = 1
DEFAULT_SEEDS = 5
_PIPED_WIDTH = 140


def experiments(
    seeds: Annotated[
        int | None,
        typer.Option(min=1, max=1000, help=f"How many seeds: {DEFAULT_SEEDS}, or 1 with --quick."),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Fly a few cases of each sweep.")] = False,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write the report.")] = Path(
        "experiments.html"
    ),
    as_json: options.JsonOption = False,
    jobs: Annotated[
        int | None, typer.Option(min=1, max=61, help="Processes; one a core, up to 16, by default.")
    ] = None,
) -> None:
    """Fly the paper's experiments in the simulator, check the targets and write a report."""
    from morphquad_backend.cli.output import output_file

    seeds = seeds or (1 if quick else DEFAULT_SEEDS)
    with output_file(out) as file:
        from morphquad_backend.reports.experiments import experiments_report, verdict

        results = _fly(seeds, quick, jobs or min(os.cpu_count() or 1, 16))
        file.write(experiments_report(results, seeds, quick).encode())
    if as_json:
        summary = {
            "format": JSON_FORMAT,
            "seeds": seeds,
            "quick": quick,
            "met": not results.misses,
            "targets": [row.model_dump() for row in results.rows],
            "measurements": [measurement.model_dump() for measurement in results.measurements],
        }
        print(json.dumps(summary))
    else:
        _print_table(results)
    remark(f"{verdict(results)} The report is {out}")
    raise typer.Exit(FLIGHT_FAILED if results.misses else 0)


def _fly(seeds: int, quick: bool, jobs: int) -> "Results":
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from morphquad_agent.experiments.running import run_trials
    from morphquad_agent.experiments.trials import plan_trials

    trials = plan_trials(seeds, quick)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True)) as progress:
        task = progress.add_task("Flying", total=len(trials))
        return run_trials(trials, jobs, lambda: progress.advance(task))


def _print_table(results: "Results") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from morphquad_backend.reports.experiments import TARGET_HEADS, target_cells

    styles = {"good": "green", "bad": "red", "": ""}
    caption = "Simulated. Each figure is that of the worst completed flight."
    table = Table(*TARGET_HEADS, box=box.SIMPLE_HEAD, caption=caption)
    for row in target_cells(results.rows):
        table.add_row(*(c if isinstance(c, str) else Text(c.text, styles[c.tone]) for c in row))
    console = Console()
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    console.print(table)
