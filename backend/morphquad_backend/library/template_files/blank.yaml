format: 1
name: New mission
description: Take off, hover and land in an empty room.

scene: []

steps:
  - takeoff: {height: 1.5}
  - hold: {duration: 2}
  - land: {}
