format: 1
name: Perch and nail
description: Stand on a wall 2 m up, press with 15 N, and leave a nail in a foam block.

scene:
  - {id: wall, type: wall, center: [2, 0, 2], normal: [-1, 0, 0], size: [3, 4], foam: true}

steps:
  - takeoff: {height: 2}
  - perch: {wall: wall, force: 15, duration: 5, nail: true}
  - move: {position: [0, 0, 1.5], rpy: [0, 0, 0]}
  - land: {}
