"""What must hold of PX4 before the agent arms it."""

from morphquad_agent.flight.checklist import item
from morphquad_agent.protocol.telemetry import ChecklistItem, Grade
from morphquad_agent.vehicles.px4.outputs import missing_outputs
from morphquad_agent.vehicles.px4.parameters import firmware_complaint, unmet_requirements
from morphquad_agent.vehicles.px4.session import FULL_RATE_SHARE, Session
from morphquad_agent.vehicles.px4.vio import VioFeed
from morphquad_agent.vehicles.real.config import VehicleConfig

RIVAL = (
    "Another program, such as MAVROS, gives PX4 poses or the time. Two clocks stop PX4 fusing "
    "VIO: remove `vio` from the vehicle file, or stop that program."
)
_USABLE_RATE_SHARE = 0.35
_FIX = "`morphquad doctor --fix` sets them."


def px4_items(session: Session, config: VehicleConfig, fresh: bool) -> list[ChecklistItem]:
    """PX4's conditions for arming. `fresh` says whether its estimate is recent."""
    if not session.connected:
        problem = session.wire.transport.problem or ""
        silent = f"No heartbeat from PX4 system {config.system_id} on {config.link}. {problem}"
        return [item("Autopilot", False, "", silent.strip())]
    problem = "PX4 is armed already." if session.armed else "PX4's kill switch is engaged."
    ready = not (session.armed or session.killed)
    return [
        item("Autopilot", ready, f"Disarmed, in {session.mode_name}.", problem),
        *_parameter_items(session, config),
        _estimate_item(session, config, fresh),
    ]


def vio_items(
    vio: VioFeed | None, session: Session, config: VehicleConfig, now: float
) -> list[ChecklistItem]:
    """Once poses have come, their age is judged like any vehicle's."""
    if vio and session.has_rival(now):
        return [item("VIO feed", False, "", RIVAL)]
    if vio is None or (vio.age_s(now) >= 0 and not vio.problem):
        return []
    detail = f"No usable pose arrives on {config.vio}."
    return [item("VIO feed", False, "", f"{detail} {vio.problem}." if vio.problem else detail)]


def _parameter_items(session: Session, config: VehicleConfig) -> list[ChecklistItem]:
    if not session.parameters.complete:
        return [item("Parameters", False, "", "PX4's parameters are still being read.")]
    values = session.parameters.values
    complaint = firmware_complaint(config.mode, values)
    wrong = unmet_requirements(config.mode, bool(config.vio), values)
    blocking = " ".join(each.complaint(values) for each in wrong if each.blocks)
    items = [
        item("Firmware", complaint is None, f"It suits {config.mode} mode.", complaint or ""),
        item("Parameters", not blocking, "None forbids arming.", f"{blocking} {_FIX}"),
    ]
    if config.mode == "onboard":
        missing = missing_outputs(values)
        items.append(item("Outputs", not missing, "Each rotor has a pin.", missing or ""))
    if advice := " ".join(each.complaint(values) for each in wrong if not each.blocks):
        items.append(ChecklistItem(name="Advised parameters", grade="warning", detail=advice))
    return items


def _estimate_item(session: Session, config: VehicleConfig, fresh: bool) -> ChecklistItem:
    if not fresh or session.has_position is False:
        return item("Estimate", False, "", "PX4 has no valid estimate of its position.")
    share = session.estimate_hz / config.loop_rate_hz
    grade: Grade = "ok" if share >= FULL_RATE_SHARE else "warning"
    detail = f"PX4's estimate comes at {session.estimate_hz:.0f} of {config.loop_rate_hz:g} Hz."
    if grade != "ok" and not (config.router_baud or config.link.startswith("serial:")):
        detail += " If a serial port lies behind this link, give its rate as `router_baud`."
    return ChecklistItem(
        name="Estimate", grade=grade if share >= _USABLE_RATE_SHARE else "blocked", detail=detail
    )
