"""Commands that need no server."""

import math
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from morphquad_backend.cli import options
from morphquad_backend.cli.output import conclude, conclude_check, remark

PLAN_RATE_HZ = 100
CHUNK_ROWS = 20_000


def plan(
    mission: options.MissionArgument,
    csv: Annotated[Path, typer.Option(metavar="OUT", help="Where to write the reference.")],
    airframe: options.AirframeOption = None,
) -> None:
    """Write a mission's reference at 100 Hz."""
    import numpy as np

    from morphquad_backend.cli.csv_output import csv_output
    from morphquad_backend.library.planning import plan_text
    from morphquad_missions.reader import locate
    from morphquad_missions.reference import REFERENCE_COLUMNS

    with options.mission_text(mission) as text:
        _, planned = plan_text(text, options.read_airframe(airframe))
    for note in locate(planned.notes, text):
        remark(f"note: {note}")
    # Rounded up, so that the last row is the final pose.
    count = math.ceil(planned.duration * PLAN_RATE_HZ - 1e-6) + 1
    with csv_output(csv, ("t", *REFERENCE_COLUMNS), mission) as write:
        for first in range(0, count, CHUNK_ROWS):
            times = np.arange(first, min(first + CHUNK_ROWS, count)) / PLAN_RATE_HZ
            reference = planned.sample_many(times)[:, : len(REFERENCE_COLUMNS)]
            write(np.column_stack([times, reference]))


def check(
    mission: options.MissionArgument,
    as_json: options.JsonOption = False,
    airframe: options.AirframeOption = None,
) -> None:
    """Check that the vehicle can fly a mission."""
    from morphquad_missions.reader import parse_mission

    with options.mission_text(mission) as text:
        parsed = parse_mission(text)

        from morphquad_agent.checks.check import check_mission

        report = check_mission(parsed, options.read_airframe(airframe))
    conclude_check(report, as_json)


def simulate(
    mission: options.MissionArgument,
    profile: options.ProfileOption = "default",
    seed: options.SeedOption = 0,
    csv: Annotated[Path | None, typer.Option(metavar="OUT", help="Write every tick.")] = None,
    as_json: options.JsonOption = False,
    airframe: options.AirframeOption = None,
    truth: options.TruthOption = None,
    rate: options.RateOption = 400,
) -> None:
    """Fly a mission in the simulator, as fast as possible."""
    from morphquad_missions.reader import parse_mission

    with options.mission_text(mission) as text:
        parsed = parse_mission(text)
        options.check_profile(profile)
        true_world = options.read_truth(truth)
        options.check_rate(rate)

        from morphquad_agent import simulation
        from morphquad_agent.trace import COLUMNS
        from morphquad_backend.cli.csv_output import csv_output

        with csv_output(csv, COLUMNS, mission) if csv else nullcontext() as write:
            frame = options.read_airframe(airframe)
            flight = simulation.simulate(parsed, frame, profile, seed, rate, truth=true_world)
            if write:
                for first in range(0, len(flight.trace), CHUNK_ROWS):
                    write(flight.trace[first : first + CHUNK_ROWS])
    conclude(flight.summary, as_json)
