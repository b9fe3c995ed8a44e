"""Runs every limit."""

from morphquad_agent.airframe import Airframe
from morphquad_agent.checks.battery import check_battery
from morphquad_agent.checks.cable_wind import check_cable_wind
from morphquad_agent.checks.collision import check_collision
from morphquad_agent.checks.demands import MissionDemands
from morphquad_agent.checks.geofence import check_geofence
from morphquad_agent.checks.servo_rate import check_servo_rate
from morphquad_agent.checks.thrust import check_thrust
from morphquad_agent.flight.preparation import prepare_mission
from morphquad_agent.protocol.findings import CheckReport
from morphquad_missions.mission import Mission

_LIMITS = (
    check_thrust,
    check_servo_rate,
    check_cable_wind,
    check_collision,
    check_geofence,
    check_battery,
)


def mission_demands(mission: Mission, airframe: Airframe) -> MissionDemands:
    """Raises MissionError if the mission cannot be planned."""
    return MissionDemands(prepare_mission(mission, airframe), airframe)


def judge(demands: MissionDemands) -> CheckReport:
    """Errors come first, each kind in order of time."""
    findings = [finding for limit in _LIMITS for finding in limit(demands)]
    findings.sort(key=lambda finding: (finding.severity != "error", finding.t))
    return CheckReport(ok=all(f.severity != "error" for f in findings), findings=findings)


def check_mission(mission: Mission, airframe: Airframe) -> CheckReport:
    """Plan a mission and judge it against every limit. Raises MissionError."""
    return judge(mission_demands(mission, airframe))
