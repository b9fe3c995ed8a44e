format: 1
name: Inspect a pipe
description: Circle a pipe once with the camera on it.

scene:
  - {id: pipe, type: pipe, from: [1.5, -1.5, 1.5], to: [1.5, 1.5, 1.5], diameter: 0.2}

steps:
  - takeoff: {height: 1.5}
  # This step follows the pipe when it moves.
  - inspect_pipe: {pipe: pipe, radius: 0.55, turns: 1}
  - move: {position: [0, 0, 1.5], rpy: [0, 0, 0]}
  - land: {}
