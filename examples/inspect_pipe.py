"""Circles a pipe. Start `morphquad up`, then run: python inspect_pipe.py [URL]"""

import sys

import morphquad

mission = morphquad.Mission("Scripted pipe")
mission.add("pipe", "main", from_=[1, -1, 1.2], to=[1, 1, 1.2], diameter=0.2)
mission.takeoff(1.2).inspect_pipe("main", turns=1, radius=0.55)
mission.move([0, 0, 1.2], rpy=[0, 0, 0]).land()

report = morphquad.check(mission)
if not report.ok:
    sys.exit("\n".join(finding.message for finding in report.findings))
print("Predicted:", morphquad.simulate(mission).summary.position_rmse_m)

station = morphquad.Station(sys.argv[1] if len(sys.argv) > 1 else None)
flight = station.fly(mission)
print(f"Flown, {flight.summary.outcome}:", flight.summary.position_rmse_m)
print("Samples:", station.table(flight.id).num_rows)
