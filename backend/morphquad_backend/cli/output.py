"""What the commands print and write. Results go to standard output, the rest to standard error."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NoReturn

import typer

from morphquad_agent.durable import replacing
from morphquad_backend.errors import StationError
from morphquad_backend.log_output import printable

if TYPE_CHECKING:
    from morphquad_agent.metrics import Summary, TaskResult
    from morphquad_agent.protocol.findings import CheckReport

FLIGHT_FAILED = 1
UNUSABLE_INPUT = 2


def remark(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def complain(text: str) -> None:
    remark(f"error: {text}")


def explain(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error)


def conclude(summary: "Summary", as_json: bool) -> NoReturn:
    """Prints a flight's summary and exits with its status."""
    print(summary.model_dump_json() if as_json else printable(_describe(summary)))
    went_well = summary.outcome in ("completed", None) and not summary.task_failed
    raise typer.Exit(0 if went_well else FLIGHT_FAILED)


def conclude_check(report: "CheckReport", as_json: bool) -> NoReturn:
    print(report.model_dump_json() if as_json else printable(str(report)))
    raise typer.Exit(0 if report.ok else FLIGHT_FAILED)


def _describe(summary: "Summary") -> str:
    from morphquad_backend.reports.task_text import TRUTH, outcome_text

    axes = ", ".join(
        f"{axis} " + ("none" if rmse is None else f"{100 * rmse:.2f} cm")
        for axis, rmse in zip("xyz", summary.position_rmse_m, strict=True)
    )
    attitude = summary.attitude_rmse_deg
    lines = [
        ("Outcome", outcome_text(summary)),
        ("Duration", f"{summary.duration_s:.1f} s"),
        ("Position RMSE", axes),
        ("Attitude RMSE", "none" if attitude is None else f"{attitude:.2f} deg"),
        *((name, f"{value:.4g} ({TRUTH})") for name, value in summary.task.items()),
        *(line for task in summary.tasks for line in _task_lines(task)),
        *(("Warning", warning) for warning in summary.warnings),
    ]
    return "\n".join(f"{label:<16} {value}" for label, value in lines if value)


def _task_lines(task: "TaskResult") -> list[tuple[str, str]]:
    from morphquad_backend.reports.task_text import figures_text

    mark = "FAILED" if task.result == "failed" else task.result
    truth = figures_text(task.truth or {})
    return [
        (f"Step {task.step + 1}", f"{task.kind} {task.object}: {mark}"),
        ("", task.message),
        ("  Asked", figures_text(task.asked)),
        ("  Measured", figures_text(task.measured)),
        ("  Truth", truth and f"{truth} (known only to the simulator)"),
    ]


@contextmanager
def output_file(path: Path) -> Iterator[BinaryIO]:
    """An unwritable path fails before any work is done."""
    try:
        with ExitStack() as stack:
            # A pipe or a device cannot be replaced, and a directory fails to open.
            special = path.exists() and not path.is_file()
            target = path if special else stack.enter_context(replacing(path.resolve()))
            yield stack.enter_context(target.open("wb"))
    except OSError as error:
        raise StationError(f"cannot write {path}: {error.strerror or error}") from None
