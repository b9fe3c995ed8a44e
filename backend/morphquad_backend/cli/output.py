"""What the commands print. Results go to standard output, and everything else to standard error."""

import sys
from typing import TYPE_CHECKING, NoReturn

import typer

from morphquad_backend.monitoring.logs import printable

if TYPE_CHECKING:
    from morphquad_agent.metrics import Summary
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
    raise typer.Exit(0 if summary.outcome in ("completed", None) else FLIGHT_FAILED)


def conclude_check(report: "CheckReport", as_json: bool) -> NoReturn:
    print(report.model_dump_json() if as_json else printable(str(report)))
    raise typer.Exit(0 if report.ok else FLIGHT_FAILED)


def _describe(summary: "Summary") -> str:
    axes = ", ".join(
        f"{axis} " + ("none" if rmse is None else f"{100 * rmse:.2f} cm")
        for axis, rmse in zip("xyz", summary.position_rmse_m, strict=True)
    )
    attitude = summary.attitude_rmse_deg
    lines = [
        ("Outcome", summary.outcome),
        ("Duration", f"{summary.duration_s:.1f} s"),
        ("Position RMSE", axes),
        ("Attitude RMSE", "none" if attitude is None else f"{attitude:.2f} deg"),
        *((name, f"{value:.4g}") for name, value in summary.task.items()),
        *(("Warning", warning) for warning in summary.warnings),
    ]
    return "\n".join(f"{label:<16} {value}" for label, value in lines if value)
