format: 1
name: Turn a valve
description: Give a hand wheel on a wall half a turn.

scene:
  - {id: wall, type: wall, center: [2.3, 0, 1.5], normal: [-1, 0, 0], size: [3, 3]}
  - {id: valve, type: valve, center: [2, 0, 1.5], axis: [-1, 0, 0], diameter: 0.3, stem: 0.3}

steps:
  - takeoff: {height: 1.5}
  # This step follows the valve when it moves. A negative angle turns it clockwise.
  - turn_valve: {valve: valve, angle: 180}
  - move: {position: [0, 0, 1.5], rpy: [0, 0, 0]}
  - land: {}
