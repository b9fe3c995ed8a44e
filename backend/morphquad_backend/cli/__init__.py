"""The `morphquad` command. Each command imports what it needs, so that --help is instant."""

import sys
from typing import Annotated

import typer

from morphquad_backend.cli import (
    accounts,
    agent,
    backups,
    bringup,
    convert,
    doctor,
    experiments,
    logs,
    offline,
    remote,
    sitl,
    station,
    vio,
)
from morphquad_backend.cli.output import UNUSABLE_INPUT, complain, explain
from morphquad_backend.errors import StationError

app = typer.Typer(
    help="Ground control for MorphQuad, a quadrotor with gimballed rotors.",
    epilog="Exit status: 0 fine, 1 the check or the flight failed, 2 unusable input.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (station.up, station.serve, agent.agent, remote.fly):
    app.command()(command)
app.command()(offline.plan)
app.command()(offline.check)
app.command()(offline.simulate)
app.command()(sitl.sitl)
app.command()(vio.vio_forwarder)
app.command()(convert.convert)
app.command()(logs.analyze)
app.command("import")(logs.import_logs)
app.command()(experiments.experiments)
for bench in (doctor.doctor, bringup.setup, bringup.winding, bringup.fit_thrust):
    app.command()(bench)
app.command()(backups.backup)
app.command()(backups.restore)
app.add_typer(accounts.users, name="user")
app.add_typer(accounts.tokens, name="token")


def _print_version(asked: bool) -> None:
    if asked:
        from morphquad_agent.version import software_version

        print(f"morphquad {software_version()}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    """Runs the `morphquad` command, and prints an expected failure as one line."""
    try:
        app(prog_name="morphquad")
    except (StationError, OSError) as error:
        complain(explain(error))
        sys.exit(UNUSABLE_INPUT)
