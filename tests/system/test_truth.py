"""A truth file's scene reaches the server, and is kept with the vehicle's flights."""

from support.processes import HOP, station_in

TRUTH = """\
format: 1
scene:
  - {id: crate, type: box, center: [3, 0, 0.5], size: [1, 2, 1]}
"""


def test_the_true_scene_is_served_and_archived(tmp_path):
    (truth := tmp_path / "truth.yaml").write_text(TRUTH)
    with station_in(tmp_path) as station:
        station.serve("up", "--no-browser", "--speed=10", f"--truth={truth}")
        station.wait_until(lambda telemetry: "load" in telemetry["allowed"])
        (solid,) = station.get("/vehicles/sim-1/true-scene")
        assert (solid["object_id"], solid["size"]) == ("crate", [0.5, 1, 0.5])
        flight = station.archived(station.start(HOP))
        assert flight["true_scene"] == [solid]
        assert flight["plan"]["scene"] == []
