"""Made-up task results."""

from morphquad_agent.metrics import TaskResult
from support.records import SUMMARY

ODD_ID = "HV/1 <b>50%_'&Ü?#"


def turned(name, torque_nm=1.5, **changes):
    fields = {
        "step": 1,
        "kind": "turn_valve",
        "object": name,
        "result": "done",
        "asked": {"valve_angle_deg": 90},
        "measured": {"valve_angle_deg": 89.2, "peak_torque_nm": torque_nm},
        "torque_curve": [(angle, torque_nm * (0.6 + angle / 225)) for angle in range(0, 91, 5)],
    }
    return TaskResult(**fields | changes)


def summary_with(*tasks):
    return SUMMARY.model_copy(update={"tasks": list(tasks)})
