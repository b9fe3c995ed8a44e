format: 1
name: Pipe inspection
description: >-
  Two turns round a pipe on a 1 m circle with the nose at the pipe: 720° of pitch. A second pipe
  leaves a gap of 0.78 m, 1.3 times the vehicle's side.

scene:
  - {id: lower, type: pipe, from: [1.5, -1.5, 1.4], to: [1.5, 1.5, 1.4], diameter: 0.2}
  - {id: upper, type: pipe, from: [1.5, -1.5, 2.38], to: [1.5, 1.5, 2.38], diameter: 0.2}

steps:
  - takeoff: {height: 1.4}
  - inspect_pipe: {pipe: lower, radius: 0.5, turns: 2}
  - move: {position: [0, 0, 1.4]}
  - land: {}
