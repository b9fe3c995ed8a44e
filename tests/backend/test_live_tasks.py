import time

from morphquad_agent.protocol.messages import Hello, StateMessage
from morphquad_backend.fleet.vehicle import LinkedVehicle
from support.frames import frame
from support.records import make_vehicle
from support.tasks import turned


def test_results_that_were_sent_once_stay_in_the_telemetry_until_they_change():
    vehicle = LinkedVehicle(Hello(instance="one", vehicle=make_vehicle()), None, planner=None)

    def shown(tasks, **state):
        telemetry = frame("bench", tasks=tasks).telemetry
        vehicle.on_state(StateMessage(clock=time.monotonic(), telemetry=telemetry, **state))
        return vehicle.view().telemetry.tasks

    ended = [turned("HV-101", torque_curve=[])]
    assert shown([], same_tasks=True) == []
    assert shown(ended) == shown([], same_tasks=True) == ended
    assert shown([]) == []
