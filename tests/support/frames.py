"""Made-up live frames."""

from morphquad_agent.protocol.telemetry import ErrorRange, LoopTiming, Telemetry
from morphquad_backend.models.vehicles import Vehicle


def frame(name, error=0.0, connected=True, age_s=0.0, **telemetry):
    fields = dict.fromkeys(Telemetry.model_fields) | {
        "phase": "flying",
        "allowed": [],
        "checklist": [],
        "tasks": [],
        **dict.fromkeys(["clock", "settings_version", "thrust_limit_n", "gimbal_range"], 1),
        "loop": LoopTiming(period_s=1, busy_mean_s=0, busy_max_s=0, late_max_s=0),
        "mission_complete": False,
        "recording": True,
        "errors": {"error_x_m": ErrorRange(value=error, min=error, max=error)},
    }
    about = {"simulated": True, "profile": "default", "software_version": "1"}
    about |= {"connected": connected, "age_s": age_s, "alerts": [], "commander": None}
    return Vehicle(id=name, telemetry=Telemetry(**fields | telemetry), **about)
