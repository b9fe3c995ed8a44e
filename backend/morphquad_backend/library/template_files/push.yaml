format: 1
name: Push a board
description: Stand on a wheeled board and roll it across the floor.

scene:
  - {id: board, type: board, center: [1.5, 0, 1], normal: [-1, 0, 0], size: [1.5, 1.9], mass: 30}

steps:
  - takeoff: {height: 1.2}
  # This step follows the board when it moves.
  - push: {board: board, distance: 0.5, offset: [0, 0.2]}
  - move: {position: [0, 0, 1.2], rpy: [0, 0, 0]}
  - land: {}
