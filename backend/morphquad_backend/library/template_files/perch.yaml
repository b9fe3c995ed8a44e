format: 1
name: Perch on a wall
description: Stand on a wall and press on it.

scene:
  - {id: wall, type: wall, center: [2, 0, 1.5], normal: [-1, 0, 0], size: [3, 3]}

steps:
  - takeoff: {height: 1.5}
  # This step follows the wall when it moves. For a nail, set nail here and foam on the wall.
  - perch: {wall: wall, force: 15, duration: 3}
  - move: {position: [0, 0, 1.5], rpy: [0, 0, 0]}
  - land: {}
