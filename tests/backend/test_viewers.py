import asyncio
import json

from morphquad_backend.fleet.viewers import Glances, Viewers
from support.frames import frame


def test_a_slow_viewer_gets_each_vehicles_newest_frame_with_the_extremes_it_missed():
    async def watch():
        viewers = Viewers()
        with viewers.subscribe() as mailbox:
            for name, error in [("a", 0.1), ("a", 0.9), ("b", 5), ("a", -0.4), ("a", 0.2)]:
                viewers.show(frame(name, error), glance=False)
            got = await mailbox.get(everything=True)
            viewers.show(frame("a", 0.3), glance=False)
            return got + await mailbox.get(everything=False)

    frames = [json.loads(each)["vehicle"] for each in asyncio.run(watch())]
    assert [(each["id"], each["telemetry"]["errors"]["error_x_m"]) for each in frames] == [
        ("a", {"value": 0.2, "min": -0.4, "max": 0.9}),
        ("b", {"value": 5, "min": 5, "max": 5}),
        ("a", {"value": 0.3, "min": 0.3, "max": 0.3}),
    ]


def test_a_viewer_gets_every_frame_of_its_vehicle_and_glances_of_the_others():
    viewers, glances, seen = Viewers(), Glances(), []

    async def show(*vehicles):
        for vehicle in vehicles:
            viewers.show(vehicle, glances.is_due(vehicle))
        frames = [json.loads(each)["vehicle"] for each in await mailbox.get(everything=True)]
        seen.append("".join(each["id"] for each in frames))

    async def watch():
        await show(frame("a"), frame("b"))
        await show(frame("a"), frame("b"))
        await show(frame("a"), frame("b", phase="landing"))
        viewers.watch(mailbox, "b")
        await show(frame("a"), frame("b", phase="landing"))

    with viewers.subscribe("a") as mailbox:
        asyncio.run(watch())
        assert viewers.watched() == {"b"}
    assert seen == ["ab", "a", "ab", "b"]
    assert viewers.watched() == set() and len(viewers) == 0
