format: 1
name: Valve turning
description: >-
  Half a turn of a hand wheel 3 m up. Its 30 cm stem leaves the wall at 45°, so the vehicle works
  nose up.

scene:
  - {id: wall, type: wall, center: [2.2, 0, 2], normal: [-1, 0, 0], size: [3, 4]}
  - {id: valve, type: valve, center: [1.988, 0, 3], axis: [-1, 0, -1], stem: 0.3}

steps:
  - takeoff: {height: 2}
  - turn_valve: {valve: valve, angle: 180}
  - move: {position: [0, 0, 1.5], rpy: [0, 0, 0]}
  - land: {}
