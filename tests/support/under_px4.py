"""`morphquad sitl`, a real PX4 SITL and the agent, set up with the shipped parameter files only."""

import re
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from morphquad_agent.bringup.parameter_file import read_parameters
from morphquad_agent.sitl.settings import PX4_LINK_PORT, px4_environment
from support.processes import Process, wait_for
from support.real_px4 import px4_command, px4_running
from support.real_vehicle import Operator
from support.router import SERIAL_BAUD, Router, behind_mavros

DEPLOY = Path(__file__).parents[2] / "deploy"
CAMERA_PORT, BEHIND_ROUTER_PORT, PX4_OWN_PORT = 14700, 14541, 14580


def shipped(*names):
    """Parameter files as PX4 SITL's environment variables."""
    files = [read_parameters(DEPLOY / f"px4-{name}.params") for name in names]
    return {f"PX4_PARAM_{name}": str(value) for each in files for name, value in each.items()}


@dataclass
class Rig:
    operator: Operator
    router: Router
    console: Path
    sitl: Process
    trace: Path

    def truth(self):
        """Rows of Unix time, the true pose and the thrust."""
        whole_lines = self.trace.read_text().split("\n")[1:-1]
        return np.loadtxt(whole_lines, delimiter=",", ndmin=2)

    def now(self):
        """The newest such row."""
        with self.trace.open("rb") as file:
            file.seek(-400, 2)
            return np.array(file.read().split(b"\n")[-2].split(b","), float)


@contextmanager
def under_px4(
    station, build, mode, parameters, scene=(), mavros=False, more="", vio_port=CAMERA_PORT
):
    """`more` is added to the vehicle file. With `mavros`, PX4's link has a serial port's budget."""
    folder = station.folder
    path, trace = folder / "vehicle.yaml", folder / "truth.csv"
    arguments = "--mode", mode, "--out", path, "--trace", trace
    sitl = Process(folder / "sitl.log", "sitl", *scene, *arguments)
    station.processes.append(sitl)
    station.serve()
    sitl.wait_for_log("Waiting for PX4")
    text = path.read_text().replace(f":{PX4_LINK_PORT}", f":{BEHIND_ROUTER_PORT}") + more
    if vio_port != CAMERA_PORT:
        text = text.replace(f":{CAMERA_PORT}", f":{vio_port}")
    path.write_text(behind_mavros(text) if mavros else text)
    # What describes SITL itself, and not how it must be set up to fly safely.
    wiring = {
        name: value
        for name, value in px4_environment(mode).items()
        if name == "PX4_SYS_AUTOSTART" or name.startswith("PX4_PARAM_PWM_")
    }
    servos = re.search(r"the servos at (\S+)\. ", sitl.log()) if mode == "reference" else None
    with ExitStack() as stack:
        running = px4_running(build, folder / "px4", wiring | parameters, servos and servos[1])
        console = stack.enter_context(running)
        wait_for(lambda: "Startup script returned" in console.read_text(), "PX4 to start")
        if mavros:
            px4_command(build, "mavlink", "stop", "-u", PX4_OWN_PORT)
            link = "-u", PX4_OWN_PORT, "-o", PX4_LINK_PORT, "-r", SERIAL_BAUD // 20
            px4_command(build, "mavlink", "start", "-x", "-m", "onboard", *link)
        router = Router(PX4_LINK_PORT, BEHIND_ROUTER_PORT, CAMERA_PORT if mavros else None)
        stack.enter_context(router)
        operator = Operator(station, path)
        try:
            yield Rig(operator, router, console, sitl, trace)
        finally:
            print(console.read_text(), sitl.log(), operator.agent.log(), sep="\n")
