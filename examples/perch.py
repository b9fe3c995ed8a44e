"""Presses on a wall. Start `morphquad up`, then run: python perch.py [URL]"""

import sys

import morphquad

mission = morphquad.Mission("Scripted perch")
mission.add("wall", "east", center=[1.2, 0, 1.2], normal=[-1, 0, 0])
mission.takeoff(1.2).perch("east", force=15, duration=2)
mission.move([0, 0, 1.2], rpy=[0, 0, 0]).land()

report = morphquad.check(mission)
if not report.ok:
    sys.exit("\n".join(finding.message for finding in report.findings))
print("Predicted:", morphquad.simulate(mission).summary.task["press_force_n"])

station = morphquad.Station(sys.argv[1] if len(sys.argv) > 1 else None)
flight = station.fly(mission)
print(f"Flown, {flight.summary.outcome}:", flight.summary.task["press_force_n"])
print("Samples:", station.table(flight.id).num_rows)
