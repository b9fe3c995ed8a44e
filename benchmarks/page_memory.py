"""The page's memory in Chromium over half an hour of telemetry, fed faster than real time."""

import sys
import tempfile
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from support.page import launch
from support.processes import Station, receive, station_in

MINUTES, WARM_MINUTES, FRAMES_PER_S = 30, 5, 30
GROWTH_TARGET_MB = 2.0
LOOP = """\
format: 1
name: Loop
steps:
  - move: {position: [0, 0, 1], duration: 2}
  - move: {position: [1, 0, 1], rpy: [0, 0, 45], duration: 3}
  - hold: {duration: 60}
"""

# Stands in for the live socket. The frames become one endless flight, with a new alert each 10 s.
FEEDER = """
window.WebSocket = class {
  constructor() { window.socket = this; setTimeout(() => this.onopen()); }
  send() {}
  close() {}
};
let fed = 0;
window.feed = async (count, rate) => {
  for (const end = fed + count; fed < end; fed++) {
    const frame = recorded[fed % recorded.length], t = fed / rate;
    Object.assign(frame.vehicle.telemetry, {t, clock: t});
    const id = String(Math.floor(t / 10)), at = new Date().toISOString();
    frame.vehicle.alerts = [{id, at, t, level: "warning", code: "test", message: `Alert ${id}`}];
    socket.onmessage({data: JSON.stringify(frame)});
    if (fed % (3 * rate) === 0) await new Promise((done) => setTimeout(done, 20));
  }
};
"""


def record(station: Station) -> list[Any]:
    agent = station.add_agent()
    station.start(LOOP)
    frames: list[Any] = []
    with station.socket("/api/live") as socket:
        while not frames or frames[-1]["vehicle"]["telemetry"]["step"] != 2:
            frames.append(receive(socket))
    agent.kill()
    return [frame for frame in frames if frame["vehicle"]["telemetry"]["recording"]]


def main() -> None:
    heap_mb = {}
    with (
        tempfile.TemporaryDirectory() as folder,
        station_in(Path(folder)) as station,
        sync_playwright() as playwright,
    ):
        frames = record(station.serve())
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        page.add_init_script(FEEDER)
        page.goto(station.link)
        page.get_by_role("link", name="Fly", exact=True).click()
        page.evaluate("frames => { window.recorded = frames; return feed(1, 1); }", frames)
        page.get_by_role("region", name="Mission").get_by_text("Hold").wait_for()
        devtools = page.context.new_cdp_session(page)
        for minute in range(WARM_MINUTES, MINUTES + 1, WARM_MINUTES):
            page.evaluate(f"feed({WARM_MINUTES * 60 * FRAMES_PER_S}, {FRAMES_PER_S})")
            page.get_by_text(f"Alert {6 * minute}").wait_for()
            devtools.send("HeapProfiler.collectGarbage")
            heap = devtools.send("Runtime.getHeapUsage")
            heap_mb[minute] = (heap["usedSize"] + heap["backingStorageSize"]) / 1e6
            nodes = devtools.send("Memory.getDOMCounters")["nodes"]
            print(f"Minute {minute:2}: {heap_mb[minute]:.1f} MB, {nodes} DOM nodes", flush=True)
    flat = heap_mb[MINUTES] - heap_mb[WARM_MINUTES] <= GROWTH_TARGET_MB
    print(f"{'pass' if flat else 'MISS'}  the page grows by at most {GROWTH_TARGET_MB} MB")
    sys.exit(not flat)


if __name__ == "__main__":
    main()
