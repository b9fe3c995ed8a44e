"""Shows and confirms the cable winding, whether or not an agent has the servos."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from morphquad_agent.vehicles.servos.bus import ALREADY_CONFIRMED, CONNECTING, ServoBus
from morphquad_agent.vehicles.servos.config import AXES, ServoConfig, ServoError
from morphquad_agent.vehicles.servos.turn_count import refuse_beyond_range
from morphquad_agent.vehicles.servos.winding import (
    Confirmation,
    Winding,
    confirmation_file,
    load,
    save,
)
from morphquad_agent.vehicles.servos.wire import PortInUse, Wire

_PATIENCE_S = 3.0
_LOOK_S = 0.02


@contextmanager
def running_bus(config: ServoConfig, gimbal_range: float, path: Path) -> Iterator[ServoBus]:
    """Leaves the gimbals where they are, as someone may have a hand on them."""
    bus = ServoBus(config, gimbal_range, path)
    bus.start()
    try:
        while bus.fault == CONNECTING:
            time.sleep(_LOOK_S)
        if bus.fault:
            raise ServoError(bus.fault)
        yield bus
    finally:
        bus.stop(unwind=False)


@contextmanager
def present_winding(config: ServoConfig, gimbal_range: float, path: Path) -> Iterator[Winding]:
    """For as long as the block lasts a bus keeps the file: the agent's, or else one of ours."""
    try:
        Wire(config.port, config.baud).close()
    except PortInUse:
        yield _kept(path)
        return
    with running_bus(config, gimbal_range, path):
        yield _kept(path)


def turns_to_add(corrections: Sequence[str]) -> list[int]:
    """From corrections such as alpha2=-1."""
    turns: dict[str, int] = {}
    for correction in corrections:
        axis, _, number = (part.strip() for part in correction.lower().partition("="))
        try:
            count = int(number)
        except ValueError:
            count = None
        if axis not in AXES or count is None or abs(count) > 1000:
            raise ServoError(
                f"{correction[:40]!r} is not a correction. Write an axis, alpha1 to beta4, "
                "and the whole turns to add, such as alpha2=-1."
            )
        if axis in turns:
            raise ServoError(f"{axis} is corrected twice.")
        turns[axis] = count
    return [turns.get(axis, 0) for axis in AXES]


def corrected_deg(shown: Winding, added_turns: list[int], gimbal_range: float) -> list[float]:
    # A running agent may be in flight, where a changed count would spin a gimbal.
    if shown.confirmed and any(added_turns):
        raise ServoError(ALREADY_CONFIRMED)
    angles = np.radians(shown.angles_deg) + math.tau * np.array(added_turns)
    refuse_beyond_range(angles, gimbal_range)
    return list(np.degrees(angles))


def confirm(path: Path, shown: Winding, added_turns: list[int]) -> None:
    """Returns once the bus has taken the confirmation."""
    left = confirmation_file(path)
    save(left, Confirmation(count_id=shown.count_id, added_turns=added_turns))
    deadline = time.monotonic() + _PATIENCE_S
    while left.exists() and time.monotonic() < deadline:
        time.sleep(_LOOK_S)
    if left.exists():
        left.unlink(missing_ok=True)
        raise ServoError("No agent took the confirmation. Give the agent's --name and --data.")
    if not _kept(path).confirmed:
        raise ServoError("The servos restarted or fell silent meanwhile. Try again.")


def _kept(path: Path) -> Winding:
    if (winding := load(path, Winding)) is None:
        raise ServoError(
            f"Another program has the servos, and there is no {path}. "
            "If it is the agent, give its --name and --data."
        )
    return winding
