"""Commands that talk to a running server."""

from contextlib import ExitStack, closing
from typing import Annotated

import typer

from morphquad_backend.cli import options
from morphquad_backend.cli.output import FLIGHT_FAILED, complain, conclude, conclude_check, remark
from morphquad_backend.errors import Conflict, FailedCheck, StationError


def fly(
    mission: options.MissionArgument,
    server: options.ServerOption = None,
    as_json: options.JsonOption = False,
    vehicle: Annotated[str | None, typer.Option(help="Needed when there are several.")] = None,
    wait: Annotated[float, typer.Option(min=0, help="Seconds to wait for a ready vehicle.")] = 60,
    data: options.DataOption = None,
    ca: options.CaOption = None,
    take_over: Annotated[
        bool, typer.Option("--take-over", help="Take command even from someone else.")
    ] = False,
) -> None:
    """Upload a mission, arm, fly, land, and print the archived flight's summary."""
    from morphquad_backend import client, flying
    from morphquad_backend.accounts.token import client_token
    from morphquad_backend.settings import load_settings
    from morphquad_missions.reader import parse_mission

    settings = load_settings(data=data, ca=ca)
    url = options.server_url(server or settings.local_url)
    with options.mission_text(mission) as text:
        parse_mission(text)  # A typo is reported at once, not after the wait.
        with (
            closing(client.Client(url, client_token(settings, url), settings.ca)) as station,
            ExitStack() as lease,
        ):
            chosen = flying.wait_for_vehicle(station, vehicle, wait)
            lease.enter_context(station.commanding(chosen.id))
            if take_over:
                station.take_over(chosen.id)
            try:
                loaded = station.load(chosen.id, text)
            except FailedCheck as error:
                complain(str(error) if as_json else f"{chosen.id} refused the mission")
                conclude_check(error.report, as_json)
            except Conflict as error:
                complain(str(error))
                raise typer.Exit(FLIGHT_FAILED) from None
            for note in loaded.plan.notes:
                remark(f"note: {client.as_problem(note)}")
            kind = "simulated" if chosen.simulated else "REAL"
            remark(f"Flying {loaded.plan.name} on {chosen.id} ({kind})")
            try:
                flight = flying.fly(station, chosen.id, loaded.hash, lambda p: remark(f"  {p}"))
            except StationError as error:
                complain(str(error))
                raise typer.Exit(FLIGHT_FAILED) from None
            except KeyboardInterrupt:
                remark(f"If {chosen.id} took off, it flies on. Hold or land it from {url}")
                raise
    remark(f"Archived as {flight.id}")
    conclude(flight.summary, as_json)
