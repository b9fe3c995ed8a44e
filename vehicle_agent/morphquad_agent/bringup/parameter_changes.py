"""Changes PX4's parameters on the bench: shown first, with the old values saved."""

import math
import time
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from morphquad_agent.bringup.bench_link import PARAMETERS_WAIT_S, BenchLink, bench_link
from morphquad_agent.bringup.dialogue import Operator, Stopped, agrees
from morphquad_agent.bringup.parameter_file import format_parameters
from morphquad_agent.durable import sync
from morphquad_agent.vehicles.px4.parameters import firmware_complaint, unmet_requirements
from morphquad_agent.vehicles.px4.requirement import Values
from morphquad_agent.vehicles.real.config import VehicleConfig

_WRITE_S = 2.0
_READ_S_EACH = 0.02


def fix_parameters(config: VehicleConfig, backups: Path, operator: Operator, ask: bool) -> None:
    """Sets those that the doctor complains of. Raises Stopped or LinkError.

    The old values go to a new file whose name begins with `backups`.
    """
    with bench_link(config) as link:
        values = _read(link)
        if complaint := firmware_complaint(config.mode, values):
            raise Stopped(f"Nothing was changed. {complaint}")
        wrong = unmet_requirements(config.mode, bool(config.vio), values)
        wanted = {each.name: each.cure(values) for each in wrong if each.name in values}
        reasons = {each.name: f"  ({each.why})" for each in wrong}
        _change(link, wanted, reasons, backups, operator, ask)


def load_parameters(
    config: VehicleConfig, wanted: Mapping[str, float], backups: Path, operator: Operator, ask: bool
) -> None:
    """Sets the parameters of a file, as `fix_parameters` sets its own."""
    with bench_link(config) as link:
        link.session.parameters.names = lambda _: wanted
        values = _read(link, len(wanted))
        if absent := [name for name in wanted if name not in values]:
            operator.say(f"This firmware does not have {', '.join(absent)}; they are left out.")
        for name, value in wanted.items():
            if name in values and isinstance(value, int) != isinstance(values[name], int):
                raise Stopped(f"Nothing was changed. The file gives {name} the wrong type.")
        differing = {
            name: value
            for name, value in wanted.items()
            if name in values and not _same(value, values[name])
        }
        _change(link, differing, {}, backups, operator, ask)


def _same(one: float, other: float) -> bool:
    return one == other if isinstance(one, int) else math.isclose(one, other, rel_tol=1e-7)


def _read(link: BenchLink, count: int = 0) -> Values:
    _require_disarmed(link)
    table = link.session.parameters
    if not (link.wait(PARAMETERS_WAIT_S + count * _READ_S_EACH, lambda: table.complete)):
        raise Stopped("PX4's parameters could not be read. Run `morphquad doctor`.")
    return table.values


def _require_disarmed(link: BenchLink) -> None:
    if not link.hears_px4():
        raise Stopped("There is no heartbeat from PX4. Run `morphquad doctor`.")
    if link.session.armed:
        raise Stopped("PX4 is armed. Disarm it first.")


def _change(
    link: BenchLink,
    wanted: Mapping[str, float],
    reasons: Mapping[str, str],
    backups: Path,
    operator: Operator,
    ask: bool,
) -> None:
    if not wanted:
        operator.say("No parameter needs to change.")
        return
    table = link.session.parameters
    old = {name: table.values[name] for name in wanted}
    for name, value in wanted.items():
        operator.say(f"{name:<17} {old[name]:g} -> {value:g}{reasons.get(name, '')}")
    if ask and not agrees(operator, "Are the propellers off, and shall these be set?"):
        raise Stopped("Nothing was changed.")
    _require_disarmed(link)
    saved = _save(old, link.session.wire.target[0], backups)
    operator.say(f"The old values are in {saved}. `morphquad doctor --load` puts them back.")
    for name, value in wanted.items():
        table.keep_at(name, value, time.monotonic())
    link.wait(_WRITE_S + len(wanted) * _READ_S_EACH, lambda: not table.busy)
    kept = [name for name in wanted if not _same(wanted[name], table.values.get(name, math.nan))]
    if kept:
        raise Stopped(f"PX4 did not confirm {', '.join(kept)}. The others are set.")
    operator.say(f"{len(wanted)} parameters are set. Restart PX4, since some act only then.")


def _save(old: Values, system_id: int, backups: Path) -> Path:
    """Never over an earlier backup, which may be the only record of how things were."""
    now = datetime.now()
    text = format_parameters(old, system_id, f"PX4's values before {now:%Y-%m-%d %H:%M:%S}.")
    stem, copy = f"{backups.name}-{now:%Y%m%d-%H%M%S}", 1
    while (path := backups.with_name(f"{stem}{f'-{copy}' if copy > 1 else ''}.params")).exists():
        copy += 1
    try:
        path.write_text(text, encoding="utf-8")
        sync(path)
    except OSError as error:
        words = f"Nothing was changed, since the old values cannot be saved in {path}"
        raise Stopped(f"{words}: {error.strerror}.") from None
    return path
