import asyncio
import json

from morphquad_agent.link.telemetry import ErrorRange, LoopTiming, Telemetry
from morphquad_backend.api.models.live import VehicleFrame
from morphquad_backend.api.models.vehicles import Vehicle
from morphquad_backend.fleet.viewers import Viewers


def frame(name, error):
    fields = dict.fromkeys(Telemetry.model_fields) | {
        "phase": "flying",
        "allowed": [],
        "checklist": [],
        **dict.fromkeys(["clock", "settings_version", "thrust_limit_n", "gimbal_range"], 1),
        "loop": LoopTiming(period_s=1, busy_mean_s=0, busy_max_s=0, late_max_s=0),
        "mission_complete": False,
        "recording": True,
        "errors": {"error_x_m": ErrorRange(value=error, min=error, max=error)},
    }
    about = {"simulated": True, "connected": True, "profile": "default", "software_version": "1"}
    about |= {"age_s": 0, "alerts": [], "commander": None}
    return VehicleFrame(vehicle=Vehicle(id=name, telemetry=Telemetry(**fields), **about))


def test_a_slow_viewer_gets_each_vehicles_newest_frame_with_the_extremes_it_missed():
    async def watch():
        viewers = Viewers()
        with viewers.subscribe() as mailbox:
            for name, error in [("a", 0.1), ("a", 0.9), ("b", 5), ("a", -0.4), ("a", 0.2)]:
                viewers.publish(frame(name, error))
            got = [await mailbox.get(), await mailbox.get()]
            viewers.publish(frame("a", 0.3))
            return [*got, await mailbox.get()]

    frames = [json.loads(each)["vehicle"] for each in asyncio.run(watch())]
    assert [(each["id"], each["telemetry"]["errors"]["error_x_m"]) for each in frames] == [
        ("a", {"value": 0.2, "min": -0.4, "max": 0.9}),
        ("b", {"value": 5, "min": 5, "max": 5}),
        ("a", {"value": 0.3, "min": 0.3, "max": 0.3}),
    ]
