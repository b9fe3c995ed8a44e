"""Turns a valve. Start `morphquad up`, then run: python turn_valve.py [URL]"""

import sys

import morphquad

mission = morphquad.Mission("Scripted valve")
mission.add("valve", "inlet", center=[1.2, 0, 1.2], axis=[-1, 0, 0])
mission.takeoff(1.2).turn_valve("inlet", angle=90)
mission.move([0, 0, 1.2], rpy=[0, 0, 0]).land()

report = morphquad.check(mission)
if not report.ok:
    sys.exit("\n".join(finding.message for finding in report.findings))
print("Predicted:", morphquad.simulate(mission).summary.task["valve_angle_deg"])

station = morphquad.Station(sys.argv[1] if len(sys.argv) > 1 else None)
flight = station.fly(mission)
print(f"Flown, {flight.summary.outcome}:", flight.summary.task["valve_angle_deg"])
print("Samples:", station.table(flight.id).num_rows)
