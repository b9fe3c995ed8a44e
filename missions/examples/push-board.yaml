format: 1
name: Push a board
description: Stand on a 30 kg wheeled board and push it 1 m across the floor.

scene:
  - {id: board, type: board, center: [1.5, 0, 1], normal: [-1, 0, 0], size: [1.5, 1.9], mass: 30}

steps:
  - takeoff: {height: 1.2}
  - push: {board: board, distance: 1, offset: [0, 0.2]}
  - move: {position: [0, 0, 1.2], rpy: [0, 0, 0]}
  - land: {}
